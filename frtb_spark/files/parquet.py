"""Parquet files as pandas writes them: with an index, levels of columns, periods and time zones."""

import ast
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, Ints, is_filled
from frtb_spark.common.locations import Location, path_below
from frtb_spark.files.raw import RawRows, UnreadableFile

_UTC = ("UTC", "Etc/UTC", "GMT", "+00:00")
_BLANK_PARTITION = "__HIVE_DEFAULT_PARTITION__"


class Piece(NamedTuple):
    """One row group of a file, as the arguments of `read_parquet`."""

    source: Location
    file: Location
    row_group: int | None  # None for a file that has none
    rows_before: int
    working_folder: str  # where a relative path starts: an executor has another


@contextmanager
def opened_parquet(file: Location, **options: object) -> Iterator[Any]:
    """Give a `pyarrow.parquet.ParquetFile` with those options, on this machine or in a store."""
    import pyarrow.parquet  # slow to import, and seldom needed

    with pa.OSFile(str(file)) if isinstance(file, Path) else file.open("rb") as stream:
        yield pyarrow.parquet.ParquetFile(stream, **options)


@contextmanager
def _open(file: Location) -> Iterator[Any]:
    try:
        with opened_parquet(file) as parquet_file:
            yield parquet_file
    except (OSError, pa.ArrowException) as error:
        raise UnreadableFile(f"is no readable Parquet file: {error}") from error


def list_pieces(source: Location, file: Location) -> Iterator[Piece]:
    """List the row groups of one of a source's files."""
    with _open(file) as parquet_file:
        rows_before = 0
        if not parquet_file.num_row_groups:
            yield Piece(source, file, None, rows_before, str(Path.cwd()))
        for group in range(parquet_file.num_row_groups):
            yield Piece(source, file, group, rows_before, str(Path.cwd()))
            rows_before += parquet_file.metadata.row_group(group).num_rows


def _on_local_clock(column: Column) -> Column:
    """Drop a named zone, which says what day was meant. UTC stays: it may be only how the time was stored."""
    if pa.types.is_timestamp(column.type) and column.type.tz not in (None, *_UTC):
        return pc.local_timestamp(column)
    return column


def _periods_as_text(column: Column, period_type: str) -> Column:
    """Write pandas periods, which are saved as counts from 1970, as pandas does in a text file."""
    import pandas as pd  # slow to import, and seldom needed

    chunks = [getattr(chunk, "storage", chunk) for chunk in column.chunks]
    counts = pa.chunked_array(chunks, pa.int64())
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # of business-day periods
        frequency = pd.PeriodDtype(period_type).freq
        periods = pd.PeriodIndex.from_ordinals(np.asarray(pc.fill_null(counts, 0)), freq=frequency)
        return pa.array(periods.astype(str).to_numpy(), pa.string(), mask=~is_filled(counts))


def _titled_columns(table: pa.Table, row_places: Ints) -> list[tuple[str, Column]]:
    """List each column with its title. A pandas index comes first, unless it only counts the rows."""
    metadata = table.schema.pandas_metadata or {}
    index = metadata.get("index_columns", [])
    pandas_types = {entry.get("field_name"): entry["numpy_type"] for entry in metadata.get("columns", [])}
    columns = []
    for title, column in zip(table.column_names, table.columns, strict=True):
        if str(pandas_types.get(title)).startswith("period["):
            columns.append((title, _periods_as_text(column, pandas_types[title])))
        elif not (title.startswith("__index_level_") and pa.types.is_integer(column.type)):
            columns.append((title, _on_local_clock(column)))
    columns.sort(key=lambda titled: titled[0] not in index)
    # Evenly spaced ids are saved as their start and step alone.
    evenly_spaced = [
        (str(level["name"]), pa.array(level["start"] + level["step"] * row_places))
        for level in index
        if isinstance(level, dict) and level["name"] and level["name"] not in table.column_names
    ]
    return columns + evenly_spaced


def _names_by_level(title: str, levels: int) -> list[str]:
    """Split a title such as `('Close', 'AA')`. Any other, such as an index's, is the name at every level."""
    try:
        names = ast.literal_eval(title) if title.startswith("(") else None
    except (ValueError, SyntaxError):
        names = None
    if not isinstance(names, tuple) or len(names) != levels:
        return [title] * levels
    return [str(name or names[0] or "") for name in names]


def _header_rows(titles: list[str], table: pa.Table) -> list[list[str]]:
    """Give a row of names for each level of pandas' columns, the one with most distinct names first."""
    levels = len((table.schema.pandas_metadata or {}).get("column_indexes", []))
    if levels < 2 or not titles:
        return [titles]
    rows = zip(*(_names_by_level(title, levels) for title in titles), strict=True)
    return sorted(map(list, rows), key=lambda names: len(set(names)), reverse=True)


def arrow_rows(name: str, table: pa.Table, rows_before: int = 0) -> RawRows:
    """Give the rows of an Arrow table, numbered from `rows_before` + 1."""
    row_places = np.arange(rows_before, rows_before + len(table))
    titled_columns = _titled_columns(table, row_places)
    header, *other_headers = _header_rows([title for title, _ in titled_columns], table)
    columns = [column for _, column in titled_columns]
    return RawRows(name, header, None, columns, row_places + 1, other_headers=other_headers)


def read_parquet(
    source: Location,
    file: Location,
    row_group: int | None = None,
    rows_before: int = 0,
    working_folder: str = "",
) -> RawRows:
    """Give the rows of a file, or of one row group. Folders such as `desk=Rates` give columns too."""
    with _open(Path(working_folder, file) if isinstance(file, Path) else file) as parquet_file:
        try:
            table = parquet_file.read() if row_group is None else parquet_file.read_row_group(row_group)
        except (OSError, pa.ArrowException) as error:
            raise UnreadableFile(f"is a damaged Parquet file: {error}") from error
    for folder in path_below(source, file).parts[:-1]:
        title, equals_sign, value = map(unquote, folder.partition("="))
        if equals_sign and title not in table.column_names:
            text = pa.scalar(None if value == _BLANK_PARTITION else value, pa.string())
            table = table.append_column(title, pa.repeat(text, len(table)))
    return arrow_rows(str(file), table, rows_before)
