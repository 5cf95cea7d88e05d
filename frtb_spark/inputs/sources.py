"""Finding a run's input files, and telling their formats."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, get_args

from frtb_spark.common.errors import InputError
from frtb_spark.inputs.settings import CATALOG, InputName, Settings

_TEXT = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".txt", ".txt.gz", ".xlsx")
DATE_MARK = "{as_of}"  # in a path of the `inputs` setting
_FOR_TRADES = ("desks", "risk_factors")


@dataclass(frozen=True)
class Source:
    path: Path
    format: Literal["text", "parquet", "delta", "catalog"]  # a workbook counts as text
    files: tuple[Path, ...]  # empty for Delta, whose log lists them

    @property
    def size(self) -> int:
        return sum(file.stat().st_size for file in self.files)

    def fingerprint(self) -> str:
        modified = datetime.fromtimestamp(max(file.stat().st_mtime for file in self.files), UTC)
        return f"{self.size} bytes, modified {modified.isoformat()}"


def source_at(path: Path) -> Source:
    """A file, a Delta table, or a folder of files of one format."""
    if str(path).startswith(CATALOG):
        return Source(path, "catalog", ())
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if (path / "_delta_log").is_dir():
        return Source(path, "delta", ())
    if path.is_file():
        return Source(path, "parquet" if path.suffix.lower() == ".parquet" else "text", (path,))
    files = tuple(
        file
        for file in sorted(path.rglob("*"))
        if file.is_file()
        and not any(part.startswith(("_", ".", "~$")) for part in file.relative_to(path).parts)
    )
    if files and all(file.suffix.lower() == ".parquet" for file in files):
        return Source(path, "parquet", files)
    if files and all(file.name.lower().endswith(_TEXT) for file in files):
        return Source(path, "text", files)
    raise InputError(
        f"{path}: expected a Delta table, or a folder of CSV and .xlsx files only or of Parquet files only"
    )


def _in_folder(folder: Path, name: str) -> Path | None:
    names = {name + suffix for suffix in ("", ".parquet", *_TEXT)}
    found = sorted(path for path in folder.iterdir() if path.name.lower() in names)
    if len(found) > 1:
        raise InputError(f"{folder}: both {found[0].name} and {found[1].name} could be the {name}; keep one")
    return found[0] if found else None


def find_sources(place: Path, settings: Settings) -> tuple[dict[str, Source], list[str]]:
    """The inputs of a folder, or one file of sensitivities, under the `inputs` setting; and warnings."""
    if not place.exists():
        raise InputError(f"{place}: no such file or folder")
    paths: dict[str, Path] = {"sensitivities": place} if place.is_file() else {}
    paths |= {
        str(name): Path(str(path).replace(DATE_MARK, str(settings.as_of)))
        for name, path in settings.inputs.items()
    }
    warnings = []
    if place.is_dir():
        names = get_args(InputName)
        paths |= {name: path for name in names if name not in paths and (path := _in_folder(place, name))}
        # "trades (2).csv" or "sensitivities.xls" is more likely a mistake than a bystander.
        used = {path.resolve() for path in paths.values()}
        warnings = [
            f"{path} looks like an input but was not read"
            for path in sorted(place.iterdir())
            if path.is_file() and path.name.lower().startswith(names) and path.resolve() not in used
        ]
    if not paths.keys() & {"trades", "sensitivities"}:
        raise InputError(f"{place}: found neither trades nor sensitivities (as CSV, .xlsx, Parquet or Delta)")
    if "trades" in paths and (missing := [name for name in _FOR_TRADES if name not in paths]):
        raise InputError(
            f"{place}: trades need {' and '.join(missing)} too (as CSV, .xlsx, Parquet or Delta)"
        )
    return {name: source_at(path) for name, path in paths.items()}, warnings
