"""Finding a run's input files, and telling their formats."""

import codecs
import csv
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from difflib import get_close_matches
from typing import Literal, get_args

from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import CATALOG, Location, files_below, locate, path_below, pinned
from frtb_spark.inputs.settings import InputName, Settings

_TEXT_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".txt", ".txt.gz", ".xlsx")
DATE_MARK = "{as_of}"  # in a path of the `inputs` setting
IMPORT_RECORD = "imported.csv"  # what became of each trade that `frtb import` met
_NEEDED_BY_TRADES = ("desks", "risk_factors")
_INPUT_NAMES: tuple[str, ...] = get_args(InputName)
_NEARLY_THE_SAME = 0.85  # on a scale of 0 to 1: about one letter in a name
_IN_ANY_FORMAT = "(as CSV, .xlsx, Parquet or Delta)"


@dataclass(frozen=True)
class Source:
    """Where one input is kept, and in which format."""

    path: Location
    format: Literal["text", "parquet", "delta", "catalog"]  # a workbook counts as text
    files: tuple[Location, ...]  # empty for Delta, whose log lists them
    passed_over: tuple[Location, ...] = ()  # files of data in the folder, whose names or folders start with _

    @property
    def warnings(self) -> list[str]:
        """Warn of data that is passed over, since a file that a person has named so may well be meant."""
        if not self.passed_over:
            return []
        others = f" (and {len(self.passed_over) - 1:,} more like it)" if self.passed_over[1:] else ""
        return [f"{self.passed_over[0]} was not read, since a name in its path starts with _{others}"]

    @property
    def size(self) -> int:
        """Give the size of the files in bytes."""
        return sum(file.stat().st_size for file in self.files)

    def fingerprint(self) -> str:
        """Describe the files' version for the run log, by their size and their last change."""
        modified = datetime.fromtimestamp(max(file.stat().st_mtime for file in self.files), UTC)
        return f"{self.size} bytes, modified {modified.isoformat()}"


def _starts(file: Location, folder: Location, *marks: str) -> bool:
    """Say whether the name of a file, or of a subfolder on the way to it, starts with any of `marks`."""
    return any(part.startswith(marks) for part in path_below(folder, file).parts)


def source_at(path: Location) -> Source:
    """Give the source at a path: a file, a Delta or catalog table, or a folder of files of one format."""
    if str(path).startswith(CATALOG):
        return Source(path, "catalog", ())
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_file():
        return Source(path, "parquet" if path.suffix.lower() == ".parquet" else "text", (pinned(path),))
    if (path / "_delta_log").is_dir():
        return Source(path, "delta", ())
    # Spark's markers and work in progress start with _, and editors' own files with . or ~$.
    shown = [file for file in files_below(path) if not _starts(file, path, ".", "~$")]
    files = tuple(file for file in shown if not _starts(file, path, "_"))
    data = (file for file in shown if file.name.lower().endswith((".parquet", *_TEXT_SUFFIXES)))
    passed_over = tuple(file for file in data if _starts(file, path, "_"))
    if files and all(file.suffix.lower() == ".parquet" for file in files):
        return Source(path, "parquet", files, passed_over)
    if files and all(file.name.lower().endswith(_TEXT_SUFFIXES) for file in files):
        return Source(path, "text", files, passed_over)
    raise InputError(
        f"{path}: expected a Delta table, or a folder of CSV and .xlsx files only or of Parquet files only"
    )


def _input_in_folder(folder: Location, entries: list[Location], name: str) -> Location | None:
    file_names = {name + suffix for suffix in ("", ".parquet", *_TEXT_SUFFIXES)}
    paths = [path for path in entries if path.name.lower() in file_names]
    if len(paths) > 1:
        raise InputError(f"{folder}: both {paths[0].name} and {paths[1].name} could be the {name}; keep one")
    return paths[0] if paths else None


def _unread_file_warnings(entries: list[Location], paths: Mapping[str, Location]) -> list[str]:
    """Warn of a file such as "trades (2).csv" or "limit.csv", more likely a slip than a bystander."""
    resolved = {path.resolve() for path in paths.values()}
    absent = [name for name in _INPUT_NAMES if name not in paths]

    def looks_like_an_input(name: str) -> bool:
        is_data = name.endswith((".parquet", *_TEXT_SUFFIXES))
        is_misspelt = is_data and get_close_matches(name.partition(".")[0], absent, 1, _NEARLY_THE_SAME)
        return name.startswith(_INPUT_NAMES) or bool(is_misspelt)

    return [
        f"{path} looks like an input but was not read"
        for path in entries
        if looks_like_an_input(path.name.lower()) and path.resolve() not in resolved and path.is_file()
    ]


def _refused_trade_warnings(entries: list[Location]) -> list[str]:
    """Warn if the import that wrote the folder refused anything, since its trades are then not the book."""
    for path in (path for path in entries if path.name == IMPORT_RECORD and path.is_file()):
        with path.open("rb") as file, suppress(csv.Error):  # A file of another layout is no such record.
            rows = csv.DictReader(codecs.iterdecode(file, "utf-8", "replace"))
            if count := sum(row.get("status") == "refused" for row in rows):
                return [f"{path} lists {count:,} refused trade(s) or file(s), which are not in trades"]
    return []


def entries_of(place: Location) -> list[Location]:
    """List what a folder holds, in order. A file holds nothing."""
    return sorted(place.iterdir(), key=str) if place.is_dir() else []


def input_paths(place: Location, entries: list[Location], settings: Settings) -> dict[str, Location]:
    """Give each input's path: from the `inputs` setting, or else among the `entries` of `place`."""
    paths: dict[str, Location] = {"sensitivities": place} if place.is_file() else {}
    for input_name, dated_path in settings.inputs.items():
        paths[input_name] = locate(str(dated_path).replace(DATE_MARK, str(settings.as_of)))
    in_folder = {name: _input_in_folder(place, entries, name) for name in _INPUT_NAMES if name not in paths}
    return paths | {name: path for name, path in in_folder.items() if path}


def find_sources(place: Location, settings: Settings) -> tuple[dict[str, Source], list[str]]:
    """Give a run's sources by the name of their input, and warnings of files that were passed over.

    `place` is a folder of inputs, or one file of sensitivities. The `inputs` setting comes before it.
    """
    if not place.exists():
        raise InputError(f"{place}: no such file or folder")
    entries = entries_of(place)
    paths = input_paths(place, entries, settings)
    warnings = _unread_file_warnings(entries, paths) + _refused_trade_warnings(entries)
    has_own_pnl = "scenario_pnl" in paths and "ima" in settings.approach
    if not (paths.keys() & {"trades", "sensitivities"} or has_own_pnl):
        raise InputError(f"{place}: found neither trades nor sensitivities {_IN_ANY_FORMAT}")
    missing = [name for name in _NEEDED_BY_TRADES if name not in paths]
    if "trades" in paths and missing:
        raise InputError(f"{place}: trades need {' and '.join(missing)} too {_IN_ANY_FORMAT}")
    if has_own_pnl and "desks" not in paths:
        raise InputError(f"{place}: scenario_pnl needs desks too {_IN_ANY_FORMAT}")
    sources = {name: source_at(path) for name, path in paths.items()}
    return sources, warnings + [text for source in sources.values() for text in source.warnings]
