"""A table's files in a folder on this machine, with no JVM."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from deltalake import DeltaTable

from frtb_spark.lake.direct import data_files
from frtb_spark.lake.maintenance.files import StoredFile
from frtb_spark.lake.maintenance.retention import ReplacedFile

_COMMITS = f"_delta_log/{'[0-9]' * 20}.json"


def _name(path: str) -> str:
    return path.rpartition("/")[2]


def _date_of(action: dict[str, Any]) -> str | None:
    return (action.get("partitionValues") or {}).get("as_of")


@dataclass(frozen=True)
class LocalFiles:
    """`TableFiles`, whose docstrings say what each method gives."""

    folder: Path

    def compact(self) -> None:
        """Compact the table with delta-rs."""
        DeltaTable(self.folder).optimize.compact()

    def current_names(self) -> set[str]:
        """Name the files of the latest version."""
        return {_name(file.path) for file in data_files(DeltaTable(self.folder))}

    def _actions(self, kind: str) -> Iterator[tuple[Path, dict[str, Any]]]:
        """Give each action of a kind with its commit's file, oldest first."""
        for commit in sorted(self.folder.glob(_COMMITS)):
            for line in filter(bytes.strip, commit.read_bytes().splitlines()):
                if action := json.loads(line).get(kind):
                    yield commit, action

    def replaced(self) -> list[ReplacedFile]:
        """Read the removed files from the commits."""
        first_added: dict[str, tuple[int, str | None]] = {}
        for commit, action in self._actions("add"):
            first_added.setdefault(_name(action["path"]), (int(commit.stem), _date_of(action)))
        files = []
        for commit, action in self._actions("remove"):
            name = _name(action["path"])
            added_in, day = first_added.get(name, (None, None))
            milliseconds = action.get("deletionTimestamp") or commit.stat().st_mtime * 1000
            removed_at = datetime.fromtimestamp(milliseconds / 1000, UTC)
            files.append(ReplacedFile(name, day or _date_of(action), added_in, int(commit.stem), removed_at))
        return files

    def stored(self) -> list[StoredFile]:
        """List the folder. Like Spark, it passes over names that start with `_` or `.`."""
        files = []
        for path in self.folder.rglob("*"):
            is_hidden = any(part.startswith(("_", ".")) for part in path.relative_to(self.folder).parts)
            if not is_hidden and path.is_file():
                status = path.stat()
                written_at = datetime.fromtimestamp(status.st_mtime, UTC)
                files.append(StoredFile(path.name, str(path), status.st_size, written_at))
        return files

    def delete(self, files: Sequence[StoredFile]) -> None:
        """Delete those of `files` that the latest version does not hold."""
        current = self.current_names()
        for file in files:
            if file.name not in current:
                Path(file.path).unlink(missing_ok=True)
