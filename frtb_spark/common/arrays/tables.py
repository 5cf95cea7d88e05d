"""Building, splitting, matching and netting Arrow tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays.columns import Column, Ints, as_floats, is_filled
from frtb_spark.common.arrays.groups import (
    distinct_rows,
    first_rows,
    group_codes,
    group_count,
    group_sum,
    repeats_one_label,
)

_SHARED_FROM = 50_000  # rows. A small table may be pickled, and would take the whole shared buffer along.
_longest_blanks: dict[pa.DataType | None, Column] = {}


def blank_column(length: int, kind: pa.DataType | None) -> Column:
    """Give a column of blanks. Long ones share their memory, since most optional columns are empty."""
    if length < _SHARED_FROM:
        return pa.nulls(length, kind)
    blanks = _longest_blanks.get(kind)
    if blanks is None or len(blanks) < length:
        blanks = _longest_blanks[kind] = pa.nulls(length, kind)
    return blanks.slice(0, length)


def rows_at(table: pa.Table, places: Ints) -> pa.Table:
    """Give what `table.take` does, without copying the columns that are wholly blank, or all alike."""

    def taken(column: Column) -> Column:
        if column.null_count == len(table):
            return blank_column(len(places), column.type)
        # A few rows are copied, since a slice would keep the whole column in memory.
        if len(table) / 2 < len(places) <= len(table) and repeats_one_label(column):
            return column.slice(0, len(places))
        return column.take(places)

    return pa.table([taken(column) for column in table.columns], schema=table.schema)


def _as_column(value: Any, length: int, kind: pa.DataType | None = None) -> Column:
    if isinstance(value, pa.Array | pa.ChunkedArray):
        return value if kind is None or value.type == kind else value.cast(kind)
    if isinstance(value, np.ndarray | list):
        return pa.array(value, kind)
    return blank_column(length, kind) if value is None else pa.repeat(pa.scalar(value, kind), length)


def with_columns(table: pa.Table, **columns: Any) -> pa.Table:
    """Add or replace columns; a scalar fills its column."""
    for name, value in columns.items():
        place = table.schema.get_field_index(name)
        if place < 0:
            table = table.append_column(name, _as_column(value, len(table)))
        else:
            table = table.set_column(place, name, _as_column(value, len(table), table.field(place).type))
    return table


def build_table(schema: pa.Schema, base: pa.Table, **columns: Any) -> pa.Table:
    """Build a table of `schema` from the named `columns`, then those that `base` has, then blanks."""
    if unknown := columns.keys() - set(schema.names):
        raise KeyError(f"not in the schema: {sorted(unknown)}")
    values: Mapping[str, Any] = dict(zip(base.column_names, base.columns, strict=True)) | columns
    blank = cache(partial(blank_column, len(base)))
    arrays = [
        _as_column(values[name], len(base), kind) if name in values else blank(kind)
        for name, kind in zip(schema.names, schema.types, strict=True)
    ]
    return pa.Table.from_arrays(arrays, schema=schema)


def stack_tables(schema: pa.Schema, tables: Iterable[pa.Table]) -> pa.Table:
    """Stack tables of one schema. With none, give an empty table."""
    # Each chunk costs time in every later step, even an empty one.
    return pa.concat_tables([schema.empty_table(), *(table for table in tables if len(table))])


def split_by(table: pa.Table, *keys: str) -> Iterator[tuple[tuple[Any, ...], pa.Table]]:
    """Give each distinct key with its rows. It is for keys with few values, such as types and buckets."""
    values, codes = distinct_rows(*(table[key] for key in keys))
    ordered = rows_at(table, np.argsort(codes, kind="stable")) if len(values) > 1 else table
    counts = np.bincount(codes)
    for value, stop, count in zip(values, np.cumsum(counts), counts, strict=True):
        yield value, ordered.slice(stop - count, count)


def matching_rows(table: pa.Table, rows: pa.Table, keys: Sequence[str]) -> Ints:
    """Give, for each of `rows`, the row of `table` with the same `keys`, or -1."""
    codes = group_codes(
        *(pa.chunked_array([*table[key].chunks, *rows[key].chunks], table[key].type) for key in keys)
    )
    place = np.full(group_count(codes), -1)
    place[codes[: len(table)]] = np.arange(len(table))
    return place[codes[len(table) :]]


def net_rows(table: pa.Table, keys: Sequence[str], amounts: Sequence[str]) -> pa.Table:
    """Give one row for each distinct key, with `amounts` summed. A blank amount counts as zero."""
    codes = group_codes(*(table[key] for key in keys))
    sums = {name: group_sum(codes, as_floats(table[name], 0.0)) for name in amounts}
    return with_columns(rows_at(table.select(keys), first_rows(codes)), **sums)


def summed_rows(table: pa.Table, keys: Sequence[str], amounts: Sequence[str]) -> pa.Table:
    """Do as `net_rows`, but as SQL does: a sum of nothing but blanks is blank."""
    codes = group_codes(*(table[key] for key in keys))
    first = first_rows(codes)

    def total(column: Column) -> Column:
        is_blank = np.bincount(codes[is_filled(column)], minlength=len(first)) == 0
        return pa.array(group_sum(codes, as_floats(column, 0.0)), mask=is_blank)

    return with_columns(rows_at(table.select(keys), first), **{name: total(table[name]) for name in amounts})
