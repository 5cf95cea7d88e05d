"""Text columns that are hashed once, so that every later grouping or test is on integers.

An encoded column is an Arrow dictionary whose values are distinct, and none of them blank. `group_codes`,
`is_one_of` and all that is built on them give the same answers for it as for the plain column.
"""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

ENCODED_TEXT = pa.dictionary(pa.int32(), pa.string())


def is_encoded(column: pa.Array | pa.ChunkedArray) -> bool:
    """Say whether an Arrow column is encoded."""
    return bool(column.type == ENCODED_TEXT)


def encoded(column: pa.Array | pa.ChunkedArray) -> pa.DictionaryArray:
    """Give a text column encoded, in one chunk."""
    if not is_encoded(column):
        column = pc.dictionary_encode(column.cast(pa.string()))
    if isinstance(column, pa.Array):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def values_and_places(column: pa.Array | pa.ChunkedArray) -> tuple[pa.Array, NDArray[np.int32]]:
    """Give a text column's dictionary with a blank at its end, and each row's place in that.

    The dictionary may have values that no row has any longer.
    """
    whole = encoded(column)
    values = pa.concat_arrays([whole.dictionary, pa.nulls(1, pa.string())])
    places = pc.fill_null(whole.indices, len(whole.dictionary)) if whole.null_count else whole.indices
    return values, np.asarray(places)


def encoded_at(values: pa.Array, places: NDArray[np.integer[Any]]) -> pa.DictionaryArray:
    """Give `values.take(places)` encoded, without writing out any row's text."""
    return encoded(values).take(places)


def choose_encoded(
    mask: NDArray[np.bool_], chosen: pa.Array | pa.ChunkedArray, otherwise: pa.Array | pa.ChunkedArray | None
) -> pa.DictionaryArray:
    """Give what `choose_text` does, encoded."""
    values, places = values_and_places(chosen)
    if otherwise is None:
        return encoded_at(values, np.where(mask, places, len(values) - 1))
    other_values, other_places = values_and_places(otherwise)
    both = pa.concat_arrays([values, other_values])
    return encoded_at(both, np.where(mask, places, other_places + len(values)))


def with_encoded(table: pa.Table, names: Collection[str]) -> pa.Table:
    """Encode those of the named text columns that are not wholly blank, side by side on Arrow's cores."""
    filled = [name for name in names if table[name].null_count < len(table)]
    with ThreadPoolExecutor(pa.cpu_count()) as threads:
        columns = list(threads.map(encoded, table.select(filled).columns))
    for name, column in zip(filled, columns, strict=True):
        table = table.set_column(table.schema.get_field_index(name), name, column)
    return table


def decoded(table: pa.Table) -> pa.Table:
    """Give a table with plain text for each encoded column."""
    for place, column in enumerate(table.columns):
        if is_encoded(column):
            table = table.set_column(place, table.field(place).name, column.cast(pa.string()))
    return table
