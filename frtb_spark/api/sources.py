"""Reading input files and Arrow tables in this process."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pyarrow as pa

from frtb_spark.common.arrays import as_flags, stack_tables
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.inputs.local import source_rows, table_rows
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import source_at
from frtb_spark.inputs.tables.screening import read_input

Place: TypeAlias = str | PathLike[str]
Given: TypeAlias = Place | pa.Table


def raw_rows(inputs: Sequence[Given], settings: Settings, *tables: str) -> Iterator[RawRows]:
    """`tables` names the input tables that they may hold."""
    expected = [column for table in tables for column in declaration(table).columns]
    paths = Counter(Path(one).resolve() for one in inputs if not isinstance(one, pa.Table))
    if twice := [path for path, count in paths.items() if count > 1]:
        raise InputError(f"{twice[0]}: is given twice, and would count twice")
    for number, one in enumerate(inputs, start=1):
        if isinstance(one, pa.Table):
            yield table_rows(f"table {number}", one)
        else:
            yield from source_rows(source_at(Path(one)), settings.text, expected, {})


def read_rows(raws: Iterable[RawRows], table: str, settings: Settings) -> tuple[pa.Table, list[pa.Table]]:
    """The readable rows of that input table, and the faults."""
    parts, faults = [], []
    for raw in raws:
        try:
            rows, problems = read_input(raw, table, settings)
        except UnreadableFile as error:
            raise InputError(f"{raw.file}: {error}") from None
        if not len(rows) and as_flags(problems.table()["warning"]).all():
            raise InputError(f"{raw.file}: has no rows")
        parts.append(rows.filter(~problems.bad) if problems.bad.any() else rows)
        faults.append(problems.table())
    return stack_tables(schema_of(table), parts), faults
