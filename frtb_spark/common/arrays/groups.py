"""Grouping and repeating rows, without a loop over them."""

from collections.abc import Callable
from hashlib import blake2b
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from frtb_spark.common.arrays.columns import Bools, Column, Floats, Ints, as_floats
from frtb_spark.common.arrays.encoding import is_encoded, values_and_places

_LONG_COLUMN = 2_000  # rows
_SPLITMIX64_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))  # shifts and factors
_SPLITMIX64_INCREMENT = 0x9E3779B97F4A7C15


def repeats_one_label(column: Column) -> bool:
    """Say whether a long column repeats one text or flag, as a currency often does. It is quickly seen."""
    is_long = len(column) > _LONG_COLUMN and column.type in (pa.string(), pa.bool_())
    return is_long and column.slice(1).equals(column.slice(0, len(column) - 1))


def _hashed_codes(keys: Column) -> Ints:
    if repeats_one_label(keys):
        return np.zeros(len(keys), dtype=np.int64)
    encoded = pc.dictionary_encode(keys, null_encoding="encode")
    chunks = encoded.chunks if isinstance(encoded, pa.ChunkedArray) else [encoded]  # with one dictionary
    return np.concatenate([np.zeros(0, np.int64), *(np.asarray(chunk.indices) for chunk in chunks)])


def _fits_a_table(codes: Ints, size: int) -> bool:
    """Say whether a table of `size` places is quicker than hashing the codes. A sparse one is not."""
    return size <= 8 * len(codes)


def _renumbered(codes: Ints, size: int) -> Ints:
    """Renumber codes below `size` by first appearance."""
    if not _fits_a_table(codes, size):
        return _hashed_codes(pa.array(codes))
    # The narrowest type keeps more of the table in the processor's cache.
    rows = np.arange(len(codes), dtype=np.min_scalar_type(len(codes)))
    table = np.full(size, len(codes), dtype=rows.dtype)
    np.minimum.at(table, codes, rows)
    in_order = codes[table.take(codes) == rows]
    table[in_order] = rows[: len(in_order)]
    return table.take(codes).astype(np.int64)


def _without_gaps(codes: Ints, size: int) -> tuple[Ints, int]:
    """Renumber codes below `size` in their own order, so that none is unused, and count them."""
    is_used = np.zeros(size, dtype=bool)
    is_used[codes] = True
    used = np.flatnonzero(is_used)
    table = np.empty(size, dtype=np.min_scalar_type(len(used)))
    table[used] = np.arange(len(used))
    return table.take(codes).astype(np.int64), len(used)


def _column_codes(column: Column | Ints | Floats) -> NDArray[np.integer[Any]]:
    """Give equal values equal codes from zero, in any order."""
    if not isinstance(column, np.ndarray):
        return values_and_places(column)[1] if is_encoded(column) else _hashed_codes(column)
    is_code = column.dtype == np.int64 and column.min(initial=0) == 0 and column.max(initial=0) < len(column)
    return np.asarray(column, np.int64) if is_code else _hashed_codes(pa.array(column))


def group_codes(*columns: Column | Ints | Floats) -> Ints:
    """Give the distinct rows the codes 0, 1, ... by first appearance. A blank is a value like any other."""
    rows = len(columns[0])
    filled = [column for column in columns if getattr(column, "null_count", 0) < rows]
    if len(filled) == 1 and not isinstance(filled[0], np.ndarray) and not is_encoded(filled[0]):
        return _hashed_codes(filled[0])
    codes, size = np.zeros(rows, dtype=np.int64), 1
    for part in map(_column_codes, filled):
        count = group_count(part)
        if count <= 1:
            continue
        if size * count >= 2**62:
            codes = _renumbered(codes, size)
            size = group_count(codes)
        elif size > 1 and size * count > rows and _fits_a_table(codes, size):
            # Labels go together, so few of their combinations occur, and the rest need no place.
            codes, size = _without_gaps(codes, size)
        codes *= count
        codes += part
        size *= count
    return codes if size == 1 else _renumbered(codes, size)


def group_count(codes: NDArray[np.integer[Any]]) -> int:
    """Count the groups that `codes` number from zero."""
    return int(codes.max(initial=-1)) + 1


def first_rows(codes: Ints) -> Ints:
    """Give the first row of each group, for codes numbered as `group_codes` does."""
    last_new_row = codes.argmax() if len(codes) else 0
    highest = np.maximum.accumulate(codes[: last_new_row + 1])
    return np.flatnonzero(np.append(highest[:1] >= 0, highest[1:] != highest[:-1]))


def group_sum(codes: Ints, values: Floats, size: int = 0) -> Floats:
    """Sum `values` by group, into at least `size` sums. A group with no rows gets zero."""
    return np.bincount(codes, values, size).astype(np.float64, copy=False)


def group_max(codes: Ints, values: NDArray[Any]) -> NDArray[Any]:
    """Give each group's largest value. A group with no rows gets the least of all values."""
    largest = np.full(group_count(codes), values.min() if len(values) else 0, dtype=values.dtype)
    np.maximum.at(largest, codes, values)
    return largest


def distinct_rows(*columns: Column) -> tuple[list[tuple[Any, ...]], Ints]:
    """Give the distinct rows as Python tuples, and each row's place among them."""
    codes = group_codes(*columns)
    first = first_rows(codes)
    return list(zip(*(column.take(first).to_pylist() for column in columns), strict=True)), codes


def map_text(function: Callable[..., str | None], *columns: Column) -> Column:
    """Call `function` once for each distinct row, and spread the answers over all rows."""
    keys, codes = distinct_rows(*columns)
    return pa.array([function(*key) for key in keys], pa.string()).take(codes)


def map_values(function: Callable[..., Any], *columns: Column, dtype: Any = np.float64) -> NDArray[Any]:
    """Call `function` once for each distinct row, and spread the answers over a NumPy array."""
    keys, codes = distinct_rows(*columns)
    return np.array([function(*key) for key in keys], dtype=dtype)[codes]


def row_hashes(*columns: Column) -> Ints:
    """Hash each row of texts, numbers and dates to 64 bits, the same in every process and version."""

    def text_hash(text: str | None) -> int:
        return 0 if text is None else int.from_bytes(blake2b(text.encode(), digest_size=8).digest())

    mixed = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        if column.null_count == len(column):
            mixed ^= np.float64(0.0 if pa.types.is_string(column.type) else np.inf).view(np.uint64)
        elif pa.types.is_string(column.type):
            mixed ^= map_values(text_hash, column, dtype=np.uint64)
        else:
            numbers = column.cast(pa.int32()) if pa.types.is_date(column.type) else column
            mixed ^= (as_floats(numbers, np.inf) + 0.0).view(np.uint64)
        for shift, factor in _SPLITMIX64_ROUNDS:
            mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
        mixed += np.uint64(_SPLITMIX64_INCREMENT)
    return mixed.view(np.int64)


def repeat_rows(counts: Ints) -> tuple[Ints, Ints]:
    """Repeat row i `counts[i]` times, and give each copy's row and its number from zero."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]


def expand_rows(sizes: Ints, codes: Ints, kept: Bools | bool = True) -> tuple[Ints, Ints]:
    """Repeat row i once for each item of list `codes[i]`, where list j has `sizes[j]` items.

    Give each copy's row, and its item's place in all the lists end to end. Rows not `kept` get no copy.
    """
    if (sizes == 1).all():
        row = np.flatnonzero(np.broadcast_to(kept, len(codes)))
        return row, codes[row]
    row, number = repeat_rows(sizes[codes] * kept)
    return row, (np.cumsum(sizes) - sizes)[codes[row]] + number
