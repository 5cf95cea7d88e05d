"""Moving between Arrow columns and NumPy arrays."""

from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from frtb_spark.common.arrays.encoding import is_encoded, values_and_places

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Dates: TypeAlias = NDArray[np.datetime64]
Column: TypeAlias = Any  # an Arrow array, chunked or not


def as_floats(column: Column, blank: float = np.nan) -> Floats:
    """Give a column as floats, with `blank` for each null."""
    return np.asarray(pc.fill_null(column.cast(pa.float64()), blank))


def as_dates(column: Column) -> Dates:
    """Give a column as NumPy days, with NaT for each blank."""
    return np.asarray(column.to_numpy(zero_copy_only=False), dtype="datetime64[D]")


def as_flags(column: Column) -> Bools:
    """Give a column as booleans, with False for each blank."""
    return np.asarray(pc.fill_null(column, False) if column.null_count else column, dtype=bool)


def is_filled(column: Column) -> Bools:
    """Say which cells are not null."""
    if column.null_count in (0, len(column)):
        return np.full(len(column), column.null_count == 0)
    return as_flags(pc.is_valid(column))


def is_one_of(column: Column, *values: Any) -> Bools:
    """Say which cells equal one of `values`. A blank matches None."""
    if column.null_count == len(column):
        return np.full(len(column), None in values)
    if is_encoded(column):
        texts, places = values_and_places(column)
        is_wanted = is_one_of(texts, *values)
        return is_wanted.take(places) if is_wanted.any() else np.zeros(len(column), dtype=bool)
    return as_flags(pc.is_in(column, value_set=pa.array(values, column.type)))


def choose_text(mask: Bools, chosen: Column | str | None, otherwise: Column | str | None) -> Column:
    """Give `chosen` where `mask` is true and `otherwise` elsewhere, as `np.where` does for numbers."""
    # Before version 24, Arrow garbles a slice of text beside a blank scalar, so a column stands in.
    sides = [pa.nulls(len(mask), pa.string()) if side is None else side for side in (chosen, otherwise)]
    return pc.if_else(pa.array(mask), *sides)


def join_texts(*columns: Column) -> Column:
    """Join each row's texts that are not blank, with spaces between."""
    parts = [pc.fill_null(pc.binary_join_element_wise(column, "", " "), "") for column in columns]
    return pc.utf8_rtrim(pc.binary_join_element_wise(*parts, ""), " ")


def ratio_or_zero(top: Floats, bottom: Floats) -> Floats:
    """Divide `top` by `bottom`, giving zero where `bottom` is zero."""
    return np.divide(
        top, bottom, out=np.zeros(np.broadcast_shapes(top.shape, bottom.shape)), where=bottom != 0
    )
