"""History that is no record of prices: repeated, drawn as a line, or copied (MAR31.26, 33.5(2))."""

from hashlib import blake2b

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.inputs.bounds import plausible_bounds

_RECENT_DAYS = 250
_DIGITS_COMPARED = 10
_CARRIED_SHARE = 0.5  # A weekly value that is written out daily repeats on four days in five.


def _in_long_stretch(is_steady: Bools, share: float | None = None) -> Bools:
    """Keep the steady days that lie in a stretch of which that share are, or by default nearly all."""
    bounds = plausible_bounds()["padding"]
    span = np.ones(bounds["days"])
    if len(is_steady) < len(span):
        return np.zeros(len(is_steady), dtype=bool)
    starts_a_stretch = np.convolve(is_steady, span, "valid") >= (share or bounds["share"]) * len(span)
    return np.asarray(is_steady & (np.convolve(starts_a_stretch, span) > 0))


def is_flat(pnl: Floats) -> Bools:
    """Mark the scenarios, from the second, that lie in a long stretch of one P&L."""
    return _in_long_stretch(np.diff(pnl) == 0)


def is_carried(observations: Floats) -> Bools:
    """Mark the observations that repeat the one before, in a stretch where most do."""
    return _in_long_stretch(np.diff(observations, prepend=np.nan) == 0, _CARRIED_SHARE)


def is_padded(level: Floats, relative: bool) -> Bools:
    """Mark the days of a daily series that lie in a stretch where it hardly ever changes course.

    That holds where a value is repeated, where a monthly one is carried, and between interpolated points.
    """
    with np.errstate(all="ignore"):
        moves = np.diff(np.log(level) if relative else level)
        turn = np.abs(np.diff(moves))
    if not np.isfinite(turn).any():
        return np.zeros(len(level), dtype=bool)
    usual_turn = turn[np.isfinite(turn)][-_RECENT_DAYS:].mean()
    # Rounding turns a gentle slope into steps, which have no one direction and are small.
    is_slight = turn <= plausible_bounds()["padding"]["of_usual_move"] * usual_turn
    return np.pad(_in_long_stretch((np.sign(moves[1:]) == np.sign(moves[:-1])) | is_slight), (2, 0))


def fingerprint(shocks: Floats) -> str | None:
    """Give a text that is the same for the same shocks, or None if nothing moves."""
    rounded = shocks.round(_DIGITS_COMPARED) + 0.0  # which turns -0.0 into 0.0
    return blake2b(rounded.tobytes(), digest_size=12).hexdigest() if rounded.any() else None
