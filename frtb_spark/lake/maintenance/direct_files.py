"""A table's files on this machine or in an object store, with no JVM."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from frtb_spark.common.locations import Location, files_below, locate, path_below
from frtb_spark.files.delta import delta_table
from frtb_spark.lake.direct import compact_directly, data_files
from frtb_spark.lake.maintenance.files import StoredFile
from frtb_spark.lake.maintenance.retention import ReplacedFile

_COMMIT = re.compile(r"\d{20}\.json")


def _name(path: str) -> str:
    return path.rpartition("/")[2]


def _date_of(action: dict[str, Any]) -> str | None:
    return (action.get("partitionValues") or {}).get("as_of")


@dataclass(frozen=True)
class DirectFiles:
    """`TableFiles`, whose docstrings say what each method gives."""

    folder: Location

    def compact(self) -> None:
        """Compact the table with delta-rs."""
        compact_directly(str(self.folder))

    def current_names(self) -> set[str]:
        """Name the files of the latest version."""
        return {_name(file.path) for file in data_files(delta_table(self.folder))}

    def _actions(self) -> Iterator[tuple[Location, dict[str, Any]]]:
        """Give each action with its commit's file, oldest first."""
        for commit in files_below(self.folder / "_delta_log"):
            if _COMMIT.fullmatch(commit.name):
                for line in filter(bytes.strip, commit.read_bytes().splitlines()):
                    yield commit, json.loads(line)

    def replaced(self) -> list[ReplacedFile]:
        """Read the removed files from the commits."""
        first_added: dict[str, tuple[int, str | None]] = {}
        files = []
        for commit, action in self._actions():
            if added := action.get("add"):
                first_added.setdefault(_name(added["path"]), (int(commit.stem), _date_of(added)))
            if removed := action.get("remove"):
                name = _name(removed["path"])
                added_in, day = first_added.get(name, (None, None))
                milliseconds = removed.get("deletionTimestamp") or commit.stat().st_mtime * 1000
                moment = datetime.fromtimestamp(milliseconds / 1000, UTC)
                files.append(ReplacedFile(name, day or _date_of(removed), added_in, int(commit.stem), moment))
        return files

    def stored(self) -> list[StoredFile]:
        """List the folder. Like Spark, it passes over names that start with `_` or `.`."""
        files = []
        for path in files_below(self.folder):
            is_hidden = any(part.startswith(("_", ".")) for part in path_below(self.folder, path).parts)
            if not is_hidden:
                status = path.stat()
                written_at = datetime.fromtimestamp(status.st_mtime, UTC)
                files.append(StoredFile(path.name, str(path), status.st_size, written_at))
        return files

    def delete(self, files: Sequence[StoredFile]) -> None:
        """Delete those of `files` that the latest version does not hold."""
        current = self.current_names()
        for file in files:
            if file.name not in current:
                locate(file.path).unlink(missing_ok=True)
