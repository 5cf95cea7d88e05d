"""History that is no record of prices: repeated, drawn as a line, or copied (MAR31.26, 33.5(2))."""

from hashlib import blake2b

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.inputs.bounds import plausible_bounds

_RECENT_DAYS = 250
_ROUNDING = 1e-12
_DIGITS_COMPARED = 10


def is_padded(level: Floats, relative: bool) -> Bools:
    """Mark the days of a daily series that lie in a stretch where it hardly ever changes course.

    That holds where a value is repeated, where a monthly one is carried, and between interpolated points.
    """
    bounds = plausible_bounds()["padding"]
    span = bounds["days"]
    with np.errstate(all="ignore"):
        turn = np.abs(np.diff(np.log(level) if relative else level, 2))
    if len(turn) < span or not np.isfinite(turn).any():
        return np.zeros(len(level), dtype=bool)
    usual_turn = turn[np.isfinite(turn)][-_RECENT_DAYS:].mean()
    is_steady = turn <= bounds["of_usual_move"] * usual_turn + _ROUNDING
    starts_a_stretch = np.convolve(is_steady, np.ones(span), "valid") >= bounds["share"] * span
    return np.pad(is_steady & (np.convolve(starts_a_stretch, np.ones(span)) > 0), (2, 0))


def fingerprint(shocks: Floats) -> str | None:
    """Give a text that is the same for the same shocks, or None if nothing moves."""
    rounded = shocks.round(_DIGITS_COMPARED) + 0.0  # which turns -0.0 into 0.0
    return blake2b(rounded.tobytes(), digest_size=12).hexdigest() if rounded.any() else None
