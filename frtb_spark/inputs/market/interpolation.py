"""How a curve of rates or spreads is read between and beyond its points."""

import numpy as np

from frtb_spark.common.arrays import Floats


def log_linear_weight(lower: Floats, upper: Floats, time: Floats) -> Floats:
    """Give the share of the rate at the tenor `upper`, beside that at `lower`, in the zero rate at `time`.

    The log of the discount factor is linear between the two and beyond `upper`, so the forward rate is flat.
    Up to `lower`, and where the two are one point, the share is zero.
    """
    scale = (upper - lower) * time
    return np.divide(
        (time - lower) * upper, scale, out=np.zeros(len(time)), where=(time > lower) & (scale > 0)
    )


def curve_weights(times: Floats, tenors: Floats, *, log_linear: bool) -> Floats:
    """Give the share of each point of one curve in its level at each time, as (times, tenors)."""
    if not log_linear or len(tenors) == 1:
        return np.column_stack([np.interp(times, tenors, unit) for unit in np.eye(len(tenors))])
    lower = np.clip(np.searchsorted(tenors, times) - 1, 0, len(tenors) - 2)
    weight = log_linear_weight(tenors[lower], tenors[lower + 1], times)[:, None]
    points = np.eye(len(tenors))
    return np.asarray(points[lower] * (1 - weight) + points[lower + 1] * weight)
