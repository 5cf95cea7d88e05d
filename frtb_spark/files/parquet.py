"""Parquet files as pandas writes them: with an index, and timestamps in nanoseconds or in a time zone."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column
from frtb_spark.files.raw import RawRows, UnreadableFile

_UTC = ("UTC", "Etc/UTC", "GMT", "+00:00")
_BLANK_PARTITION = "__HIVE_DEFAULT_PARTITION__"


class Piece(NamedTuple):
    """One row group of a file."""

    source: str
    file: str
    row_group: int | None  # None for a file that has none
    rows_before: int
    working_folder: str  # where a relative path starts: an executor has another


def _open(file: Path | str) -> Any:
    import pyarrow.parquet  # slow to import, and seldom needed

    try:
        return pyarrow.parquet.ParquetFile(file)
    except (OSError, pa.ArrowException) as error:
        raise UnreadableFile(f"is no readable Parquet file: {error}") from error


def needs_arrow(file: Path) -> bool:
    """Say whether a file has what Spark's reader refuses or loses: an index, timestamps, untyped blanks."""
    with _open(file) as opened:
        schema = opened.schema_arrow
        has_timestamps = any(column.logical_type.type == "TIMESTAMP" for column in opened.schema)
    return has_timestamps or schema.pandas_metadata is not None or pa.null() in schema.types


def pieces(source: Path, file: Path) -> Iterator[Piece]:
    """List the row groups of one of a source's files."""
    with _open(file) as opened:
        before = 0
        if not opened.num_row_groups:
            yield Piece(str(source), str(file), None, before, str(Path.cwd()))
        for group in range(opened.num_row_groups):
            yield Piece(str(source), str(file), group, before, str(Path.cwd()))
            before += opened.metadata.row_group(group).num_rows


def _on_local_clock(column: Column) -> Column:
    """A named zone says which day was meant. UTC does not, since it may be only how the time was stored."""
    if pa.types.is_timestamp(column.type) and column.type.tz not in (None, *_UTC):
        return pc.local_timestamp(column)
    return column


def arrow_rows(name: str, table: pa.Table, rows_before: int = 0) -> RawRows:
    """Give the rows of an Arrow table. A pandas index comes first, unless it only counts the rows."""
    places = np.arange(rows_before, rows_before + len(table))
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    columns = sorted(zip(table.column_names, table.columns, strict=True), key=lambda one: one[0] not in index)
    columns = [
        (title, _on_local_clock(column))
        for title, column in columns
        if not (title.startswith("__index_level_") and pa.types.is_integer(column.type))
    ]
    for steps in index:  # evenly spaced ids are saved as their start and step alone
        if isinstance(steps, dict) and steps["name"] and steps["name"] not in table.column_names:
            columns.append((str(steps["name"]), pa.array(steps["start"] + steps["step"] * places)))
    titles, cells = [title for title, _ in columns], [column for _, column in columns]
    return RawRows(name, titles, None, cells, places + 1)


def read_parquet(
    source: str, file: str, row_group: int | None = None, rows_before: int = 0, working_folder: str = ""
) -> RawRows:
    """Give the rows of a file, or of one row group. Folders such as `desk=Rates` give columns too."""
    with _open(Path(working_folder, file)) as opened:
        try:
            table = opened.read() if row_group is None else opened.read_row_group(row_group)
        except (OSError, pa.ArrowException) as error:
            raise UnreadableFile(f"is a damaged Parquet file: {error}") from error
    for folder in Path(file).relative_to(source).parts[:-1]:
        title, is_partition, value = map(unquote, folder.partition("="))
        if is_partition and title not in table.column_names:
            text = pa.scalar(None if value == _BLANK_PARTITION else value, pa.string())
            table = table.append_column(title, pa.repeat(text, len(table)))
    return arrow_rows(file, table, rows_before)
