"""Importing other systems' trade files."""

from collections.abc import Sequence
from datetime import date
from os import PathLike
from pathlib import Path

import pyarrow as pa

from frtb_spark.common.errors import InputError
from frtb_spark.importers.importing import import_files
from frtb_spark.importers.outcome import RECORD
from frtb_spark.importers.translation import Request
from frtb_spark.inputs.settings import load_settings
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.importing import coverage_table, import_document

LocalPath = str | PathLike[str]


def _local(place: LocalPath) -> Path:
    if "://" in str(place):
        raise InputError("an import reads and writes only local files and folders, and no URI")
    return Path(place)


def import_trades(
    *files: LocalPath,
    source: str,
    as_of: date | str,
    output: LocalPath,
    reference: LocalPath | Sequence[LocalPath] = (),
    party: str | None = None,
) -> Answer:
    """Write the trades of `files`, which may be folders, as the inputs of a run in the folder `output`.

    `source` is "ore" or "fpml". The answer's table counts the `imported` and `refused` trades of each
    `product`, and `imported.csv` in `output` has a row for each trade. A refused trade raises no error.
    """
    references = [reference] if isinstance(reference, str | PathLike) else reference
    request = Request(load_settings(None, None, as_of=as_of).run_date, tuple(map(_local, references)), party)
    outcome = import_files([_local(file) for file in files], source, request, _local(output))
    return Answer(coverage_table(outcome), tuple(outcome.warnings), import_document(outcome, _local(output)))


def refuse_incomplete(coverage: pa.Table, output: LocalPath) -> None:
    """Raise `InputError` if an import has refused anything."""
    if count := sum(coverage["refused"].to_pylist()):
        raise InputError(f"{count:,} refused, so the book is incomplete: see {Path(output) / RECORD}")
