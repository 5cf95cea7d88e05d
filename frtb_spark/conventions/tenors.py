"""Spreading a tenor over the points of a regulatory grid."""

from collections.abc import Sequence

import numpy as np

from frtb_spark.common.arrays import Floats, Ints


def grid_weights(tenor: Floats, grid: Sequence[float]) -> Floats:
    """Give each tenor's linear weights on the grid, with shape (tenors, grid points).

    Tenors and grid are in one unit. Each row sums to 1, and beyond an end all goes to that end.
    """
    return np.column_stack([np.interp(tenor, grid, unit) for unit in np.eye(len(grid))])


def spread_on_grid(tenor: Floats, grid: Sequence[float]) -> tuple[Ints, Ints, Floats]:
    """Give the non-zero `grid_weights` as three arrays: the tenor's row, the grid point and the weight."""
    position = np.interp(tenor, grid, np.arange(len(grid)))
    lower = position.astype(np.int64)
    upper_weight = position - lower
    between = np.flatnonzero(upper_weight)
    return (
        np.concatenate([np.arange(len(tenor)), between]),
        np.concatenate([lower, lower[between] + 1]),
        np.concatenate([1 - upper_weight, upper_weight[between]]),
    )
