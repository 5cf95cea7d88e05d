"""Reading input files and Arrow tables in this process."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import add
from os import PathLike
from typing import TypeAlias

import pyarrow as pa

from frtb_spark.common.arrays import as_flags, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import locate
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.inputs.extracts.headers import (
    expected_titles,
    foreign_headers,
    has_foreign_header,
    is_from_a_lake,
)
from frtb_spark.inputs.extracts.wording import Origins
from frtb_spark.inputs.local import source_rows, table_rows
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import source_at
from frtb_spark.inputs.tables.run_dates import extract_of, of_the_run_date
from frtb_spark.inputs.tables.screening import InputRows, read_extract
from frtb_spark.inputs.tables.valuation_dates import valuation_day

FilePath: TypeAlias = str | PathLike[str]
PathOrTable: TypeAlias = FilePath | pa.Table


def raw_rows(inputs: Sequence[PathOrTable], settings: Settings, *tables: str) -> Iterator[RawRows]:
    """Yield the rows of each file or Arrow table, which may hold any of the named input `tables`."""
    expected = reduce(add, (expected_titles(table, extract_of(table, settings)) for table in tables))
    path_counts = Counter(locate(path).resolve() for path in inputs if not isinstance(path, pa.Table))
    if repeated := [path for path, count in path_counts.items() if count > 1]:
        raise InputError(f"{repeated[0]}: is given twice, and would count twice")
    for number, path_or_table in enumerate(inputs, start=1):
        if isinstance(path_or_table, pa.Table):
            yield table_rows(f"table {number}", path_or_table)
        else:
            yield from source_rows(source_at(locate(path_or_table)), settings.text, expected, versions={})


def folder_warnings(inputs: Sequence[PathOrTable]) -> list[str]:
    """Warn of the data that any folder among `inputs` holds, and `raw_rows` passes over."""
    return [
        text for path in inputs if not isinstance(path, pa.Table) for text in source_at(locate(path)).warnings
    ]


def _read_proposal(raw: RawRows, table: str, settings: Settings) -> InputRows:
    """Read a file that may be an extract, or typed in the engine's columns. Say which, unless it shows."""
    extract = extract_of(table, settings)
    if extract is None or has_foreign_header(raw, table, extract) or is_from_a_lake(raw, table, extract):
        return read_extract(raw, table, settings)
    if not foreign_headers(table, extract):
        return read_extract(raw.with_warning("was read through the run's columns setting"), table, settings)
    reason = "has none of the extract's own headers, so it was read in the engine's columns and units"
    return read_extract(raw.with_warning(reason), table, settings.model_copy(update={"columns": {}}))


def read_rows(
    raws: Iterable[RawRows], table: str, settings: Settings, *, is_proposal: bool = False
) -> tuple[pa.Table, list[pa.Table], list[Origins]]:
    """Give the readable rows of an input `table`, each file's `PROBLEMS`, and the mapped files' origins.

    An empty file is refused. One that `is_proposal` need not have the column that `run_date_columns` names,
    nor the layout of the `columns` setting.
    """
    parts, faults, all_origins = [], [], []
    file_of_day: dict[str, str] = {}
    for raw in raws:
        if not settings.as_of and (day := valuation_day(raw, settings)):
            file_of_day.setdefault(day, raw.file)
        try:
            dated = of_the_run_date(raw, table, settings, may_be_undated=is_proposal)
            read = _read_proposal if is_proposal else read_extract
            rows, problems, origins = read(dated, table, settings)
        except UnreadableFile as error:
            raise InputError(f"{raw.file}: {error}") from None
        if not len(rows) and as_flags(problems.table()["warning"]).all():
            raise InputError(f"{raw.file}: has no rows")
        parts.append(rows.filter(~problems.bad) if problems.bad.any() else rows)
        faults.append(problems.table())
        all_origins += [origins] if origins else []
    if len(file_of_day) > 1:
        files = " and ".join(f"{file} is of {day}" for day, file in file_of_day.items())
        raise InputError(f"{files}, and they would be added together: give one day's files, or --as-of")
    return stack_tables(schema_of(table), parts), faults, all_origins
