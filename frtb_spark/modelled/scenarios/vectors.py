"""Scenario vectors in and out of Arrow list columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from frtb_spark.common.arrays import Column, Floats


def list_column(vectors: Sequence[NDArray[Any]]) -> Column:
    """Give a column with one list for each vector. Their lengths may differ."""
    offsets = np.cumsum([0, *map(len, vectors)], dtype=np.int32)
    return pa.ListArray.from_arrays(offsets, pa.array(np.concatenate(vectors) if vectors else []))


def as_matrix(column: Column) -> Floats:
    """Give a column of vectors of one length as an array of shape (rows, scenarios)."""
    return np.asarray(pa.chunked_array(column).combine_chunks().flatten()).reshape(len(column), -1)
