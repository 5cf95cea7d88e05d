"""Reading input files and Arrow tables in this process."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import first_rows, group_codes, stacked
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.delimited import read_delimited
from frtb_spark.inputs.problems import summarise_warning
from frtb_spark.inputs.raw import RawRows, UnreadableFile
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import source_at
from frtb_spark.inputs.tables import read_table

Place: TypeAlias = str | PathLike[str]
Given: TypeAlias = Place | pa.Table


def _table_rows(name: str, table: pa.Table) -> RawRows:
    return RawRows(name, table.column_names, None, table.columns, np.arange(1, len(table) + 1))


def _stored_table(path: Path, kind: str) -> pa.Table:
    if kind == "delta":
        from deltalake import DeltaTable, QueryBuilder  # slow to import, and seldom needed

        return pa.table(QueryBuilder().register("t", DeltaTable(path)).execute("SELECT * FROM t").read_all())
    import pyarrow.parquet

    return pyarrow.parquet.read_table(path)


def raw_rows(inputs: Sequence[Given], settings: Settings) -> Iterator[RawRows]:
    paths = Counter(Path(one).resolve() for one in inputs if not isinstance(one, pa.Table))
    if twice := [path for path, count in paths.items() if count > 1]:
        raise InputError(f"{twice[0]}: is given twice, and would count twice")
    for number, one in enumerate(inputs, start=1):
        name = f"table {number}" if isinstance(one, pa.Table) else str(one)
        try:
            if isinstance(one, pa.Table):
                yield _table_rows(name, one)
            elif (source := source_at(Path(one))).format != "text":
                yield _table_rows(name, _stored_table(Path(one), source.format))
            else:
                for file in source.files:
                    yield read_delimited(file.read_bytes(), name := str(file), settings.text)
        except (UnreadableFile, OSError, pa.ArrowInvalid) as error:
            raise InputError(f"{name}: {error}") from None


def read_rows(raws: Iterable[RawRows], table: str, settings: Settings) -> tuple[pa.Table, list[pa.Table]]:
    """The readable rows of that input table, and the faults."""
    parts, faults = [], []
    for raw in raws:
        try:
            rows, problems = read_table(raw, table, settings.text)
        except UnreadableFile as error:
            raise InputError(f"{raw.file}: {error}") from None
        if not len(rows) and not len(raw.problems):
            raise InputError(f"{raw.file}: has no rows")
        parts.append(rows.filter(~problems.bad) if problems.bad.any() else rows)
        faults.append(problems.table())
    return stacked(schema_of(table), parts), faults


def summarised(found: pa.Table) -> list[str]:
    """A line for each kind of problem."""
    kind = group_codes(found["column"], found["reason"])
    return [
        summarise_warning(*pair)
        for pair in zip(found.take(first_rows(kind)).to_pylist(), np.bincount(kind), strict=True)
    ]
