"""What maintenance needs of a table's files, whichever engine runs."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple, Protocol

from frtb_spark.lake.maintenance.retention import ReplacedFile


class StoredFile(NamedTuple):
    """A data file in a table's folder, whether or not any version holds it."""

    name: str  # Its UUID identifies it, however its folders are spelt.
    path: str
    size: int  # in bytes
    written_at: datetime


class TableFiles(Protocol):
    """The data files of one table."""

    def compact(self) -> None:
        """Commit the table's rows again, in fewer files."""

    def current_names(self) -> set[str]:
        """Name the files of the latest version."""

    def replaced(self) -> list[ReplacedFile]:
        """Read the removed files from the commits themselves, which keep what a checkpoint has forgotten."""

    def stored(self) -> list[StoredFile]:
        """List the files that are in the table's folder."""

    def delete(self, files: Sequence[StoredFile]) -> None:
        """Delete `files`, but never one of the latest version."""
