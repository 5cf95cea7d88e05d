"""The strike that an option's delta stands for, under Black's model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Floats

_NEWTON_STEPS = 50
_TOLERANCE = 1e-12  # of the log of a strike


class DeltaPoint(NamedTuple):
    """A point of a surface by delta, with its convention."""

    delta: float  # to the forward: positive for a call, negative for a put, and zero at the money
    is_premium_adjusted: bool
    is_delta_neutral: bool  # at the money: the strike of a straddle with no delta, and not the forward


def _premium_adjusted(delta: Floats, deviation: Floats, unadjusted: Floats) -> Floats:
    """Solve K/F N(+-d2) = |delta| for log(K/F). A call has two solutions or none, and the higher is meant.

    The log of the left side is concave, so Newton's method goes straight to it from the `unadjusted` strike.
    """
    from scipy.special import log_ndtr  # slow to import, and most catalogues do not need it

    sign, log_moneyness = np.sign(delta), unadjusted.copy()
    for _ in range(_NEWTON_STEPS):
        d2 = -sign * (log_moneyness / deviation + deviation / 2)
        log_chance = log_ndtr(d2)
        slope = 1 - sign * np.exp(-(d2**2) / 2 - log_chance) / (np.sqrt(2 * np.pi) * deviation)
        # Past the top of a call's delta, there is no solution.
        step = (log_moneyness + log_chance - np.log(np.abs(delta))) / np.where(
            sign * slope < 0, slope, np.nan
        )
        log_moneyness -= step
        if not (np.abs(step) > _TOLERANCE).any():
            break
    return np.where(np.abs(step) <= _TOLERANCE, log_moneyness, np.nan)


def log_moneyness_of(points: Sequence[DeltaPoint], deviation: Floats) -> Floats:
    """Give the log of each point's strike over the forward, or NaN where no strike has its delta.

    `deviation` is the point's volatility times the root of its expiry, and both are (points, scenarios).
    """
    from scipy.special import ndtri

    delta, is_adjusted, is_neutral = (np.array(column) for column in zip(*points, strict=True))
    half_variance, is_wing = deviation**2 / 2, delta != 0
    result = half_variance * (is_neutral * np.where(is_adjusted, -1, 1))[:, None]
    with np.errstate(all="ignore"):
        d1 = np.sign(delta[is_wing]) * ndtri(np.abs(delta[is_wing]))
        result[is_wing] = half_variance[is_wing] - d1[:, None] * deviation[is_wing]
        if (solved := is_wing & is_adjusted).any():
            result[solved] = _premium_adjusted(delta[solved, None], deviation[solved], result[solved])
    return np.where(np.isfinite(result), result, np.nan)
