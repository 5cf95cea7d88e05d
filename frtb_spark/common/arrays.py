"""Moving between Arrow columns and NumPy arrays, and grouping without a loop over rows."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from hashlib import blake2b
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Dates: TypeAlias = NDArray[np.datetime64]
Column: TypeAlias = Any  # an Arrow array, chunked or not


def as_floats(column: Column, blank: float = np.nan) -> Floats:
    return np.asarray(pc.fill_null(column.cast(pa.float64()), blank))


def as_dates(column: Column) -> Dates:
    """Blanks become NaT."""
    return np.asarray(column.to_numpy(zero_copy_only=False), dtype="datetime64[D]")


def as_flags(column: Column) -> Bools:
    """Blanks become False."""
    return np.asarray(pc.fill_null(column, False) if column.null_count else column, dtype=bool)


def is_filled(column: Column) -> Bools:
    if column.null_count in (0, len(column)):
        return np.full(len(column), column.null_count == 0)
    return as_flags(pc.is_valid(column))


def is_one_of(column: Column, *values: Any) -> Bools:
    if column.null_count == len(column):
        return np.full(len(column), None in values)
    return as_flags(pc.is_in(column, value_set=pa.array(values, column.type)))


def choose_text(mask: Bools, chosen: Column | str | None, otherwise: Column | str | None) -> Column:
    """`np.where` for text."""
    sides = [pa.scalar(x, pa.string()) if isinstance(x, str | None) else x for x in (chosen, otherwise)]
    return pc.if_else(pa.array(mask), *sides)


def join_texts(*columns: Column) -> Column:
    """Each row's texts that are not blank, with spaces between."""
    parts = [pc.fill_null(pc.binary_join_element_wise(column, "", " "), "") for column in columns]
    return pc.utf8_rtrim(pc.binary_join_element_wise(*parts, ""), " ")


def _dense(keys: Column) -> Ints:
    encoded = pc.dictionary_encode(keys, null_encoding="encode")
    chunks = encoded.chunks if isinstance(encoded, pa.ChunkedArray) else [encoded]  # with one dictionary
    return np.concatenate([np.zeros(0, np.int64), *(np.asarray(chunk.indices) for chunk in chunks)])


def _renumbered(codes: Ints, size: int) -> Ints:
    """In order of first appearance. A table of `size` places is quicker than hashing, unless it is sparse."""
    if size > 8 * len(codes):
        return _dense(pa.array(codes))
    first = np.full(size, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    is_first = np.zeros(len(codes) + 1, dtype=bool)
    is_first[first] = True
    in_order = codes[is_first[:-1]]
    first[in_order] = np.arange(len(in_order))
    return first[codes]


def _numbered(column: Column | Ints | Floats) -> Ints:
    if not isinstance(column, np.ndarray):
        return _dense(column)
    is_code = column.dtype == np.int64 and column.min(initial=0) == 0 and column.max(initial=0) < len(column)
    return np.asarray(column, np.int64) if is_code else _dense(pa.array(column))


def group_codes(*columns: Column | Ints | Floats) -> Ints:
    """Number the distinct rows 0, 1, ... in order of first appearance. A blank is a value like any other."""
    rows = len(columns[0])
    filled = [column for column in columns if getattr(column, "null_count", 0) < rows]
    if len(filled) == 1 and not isinstance(filled[0], np.ndarray):
        return _dense(filled[0])
    codes, size = np.zeros(rows, dtype=np.int64), 1
    for part in map(_numbered, filled):
        if size * (count := group_count(part)) >= 2**62:
            codes = _renumbered(codes, size)
            size = group_count(codes)
        if count > 1:
            codes *= count
            codes += part
            size *= count
    return _renumbered(codes, size)


def group_count(codes: Ints) -> int:
    return int(codes.max(initial=-1)) + 1


def first_rows(codes: Ints) -> Ints:
    """The first row of each group, for codes numbered as `group_codes` does."""
    highest = np.maximum.accumulate(codes)
    return np.flatnonzero(np.append(highest[:1] >= 0, highest[1:] != highest[:-1]))


def group_sum(codes: Ints, values: Floats, size: int = 0) -> Floats:
    return np.bincount(codes, values, size).astype(np.float64, copy=False)


def ratio_or_zero(top: Floats, bottom: Floats) -> Floats:
    """Zero where `bottom` is."""
    return np.divide(
        top, bottom, out=np.zeros(np.broadcast_shapes(top.shape, bottom.shape)), where=bottom != 0
    )


def matching_rows(table: pa.Table, rows: pa.Table, keys: Sequence[str]) -> Ints:
    """For each of `rows`, the row of `table` with the same `keys`, or -1."""
    codes = group_codes(
        *(pa.chunked_array([*table[key].chunks, *rows[key].chunks], table[key].type) for key in keys)
    )
    place = np.full(group_count(codes), -1)
    place[codes[: len(table)]] = np.arange(len(table))
    return place[codes[len(table) :]]


def group_max(codes: Ints, values: NDArray[Any]) -> NDArray[Any]:
    """A group with no rows gets the least of all values."""
    largest = np.full(group_count(codes), values.min() if len(values) else 0, dtype=values.dtype)
    np.maximum.at(largest, codes, values)
    return largest


def distinct_rows(*columns: Column) -> tuple[list[tuple[Any, ...]], Ints]:
    """The distinct rows as Python tuples, and each row's place among them."""
    codes = group_codes(*columns)
    first = first_rows(codes)
    return list(zip(*(column.take(first).to_pylist() for column in columns), strict=True)), codes


def map_text(function: Callable[..., str | None], *columns: Column) -> Column:
    """Call `function` once for each distinct row, and spread the answers over all rows."""
    keys, codes = distinct_rows(*columns)
    return pa.array([function(*key) for key in keys], pa.string()).take(codes)


def map_values(function: Callable[..., Any], *columns: Column, dtype: Any = np.float64) -> NDArray[Any]:
    """As `map_text`, into a NumPy array."""
    keys, codes = distinct_rows(*columns)
    return np.array([function(*key) for key in keys], dtype=dtype)[codes]


def row_hashes(*columns: Column) -> Ints:
    """64 bits for each row of texts, numbers and dates, the same in every process and version."""

    def of_text(text: str | None) -> int:
        return 0 if text is None else int.from_bytes(blake2b(text.encode(), digest_size=8).digest())

    mixed = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        if pa.types.is_string(column.type):
            mixed ^= map_values(of_text, column, dtype=np.uint64)
        else:
            numbers = column.cast(pa.int32()) if pa.types.is_date(column.type) else column
            mixed ^= (as_floats(numbers, np.inf) + 0.0).view(np.uint64)
        for shift, factor in (
            (30, 0xBF58476D1CE4E5B9),
            (27, 0x94D049BB133111EB),
            (31, 1),
        ):  # SplitMix64's mixer
            mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
        mixed += np.uint64(0x9E3779B97F4A7C15)
    return mixed.view(np.int64)


def split_by(table: pa.Table, *keys: str) -> Iterator[tuple[tuple[Any, ...], pa.Table]]:
    """Each distinct key with its rows. For keys with few values, such as types and buckets."""
    values, codes = distinct_rows(*(table[key] for key in keys))
    ordered = table.take(np.argsort(codes, kind="stable"))
    counts = np.bincount(codes)
    for value, stop, count in zip(values, np.cumsum(counts), counts, strict=True):
        yield value, ordered.slice(stop - count, count)


def net_rows(table: pa.Table, keys: Sequence[str], amounts: Sequence[str]) -> pa.Table:
    """One row for each distinct key, with `amounts` summed; a blank amount counts as zero."""
    codes = group_codes(*(table[key] for key in keys))
    sums = {name: group_sum(codes, as_floats(table[name], 0.0)) for name in amounts}
    return with_columns(table.select(keys).take(first_rows(codes)), **sums)


def repeat_rows(counts: Ints) -> tuple[Ints, Ints]:
    """Row i `counts[i]` times over: the row of each copy, and the copy's number from zero."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]


def expand_rows(sizes: Ints, codes: Ints, kept: Bools | bool = True) -> tuple[Ints, Ints]:
    """Row i once for each item of list `codes[i]`: each copy's row, and its item's place in all the lists."""
    row, number = repeat_rows(sizes[codes] * kept)
    return row, (np.cumsum(sizes) - sizes)[codes[row]] + number


def _column(value: Any, length: int, kind: pa.DataType | None = None) -> Column:
    if isinstance(value, pa.Array | pa.ChunkedArray):
        return value if kind is None else value.cast(kind)
    if isinstance(value, np.ndarray | list):
        return pa.array(value, kind)
    return pa.nulls(length, kind) if value is None else pa.repeat(pa.scalar(value, kind), length)


def with_columns(table: pa.Table, **columns: Any) -> pa.Table:
    """Add or replace columns; a scalar fills its column."""
    result = dict(zip(table.column_names, table.columns, strict=True))
    for name, value in columns.items():
        result[name] = _column(value, len(table), result[name].type if name in result else None)
    return pa.table(result)


def build_table(schema: pa.Schema, base: pa.Table, **columns: Any) -> pa.Table:
    """A table of `schema`: the named `columns`, then those that `base` has, then blanks."""
    if unknown := columns.keys() - set(schema.names):
        raise KeyError(f"not in the schema: {sorted(unknown)}")
    values: Mapping[str, Any] = dict(zip(base.column_names, base.columns, strict=True)) | columns
    return pa.table([_column(values.get(f.name), len(base), f.type) for f in schema], schema=schema)


def stack_tables(schema: pa.Schema, tables: Iterable[pa.Table]) -> pa.Table:
    return pa.concat_tables([schema.empty_table(), *tables])
