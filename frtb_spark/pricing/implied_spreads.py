"""The constant spread at which a trade is worth its market price."""

from dataclasses import replace

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints, group_sum
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.valuation import value

_NEWTON_STEPS = 100
_NEWTON_BUMP = 1e-7
_FIRST_REACH = 0.05  # the longest first step; later ones may double the spread
_TOLERANCE = 1e-13  # of the face amount, or of the legs' gross value if that is more
# At a spread far below zero, a bond and its call are both huge, and their difference cannot be relied on.
_MOST_GROSS = 200.0  # times the face amount


def implied_spreads(legs: Legs, levels: Levels, trade: Ints, target: Floats, face: Floats) -> Floats:
    """Give what each trade must add to its legs' spreads for them to be worth `target`; NaN if none will.

    A call bends a bond's price both ways, so Newton's method is kept between the last spreads that were too
    high and too low.
    """

    def error_and_gross(extra: Floats, is_open: Bools) -> tuple[Floats, Floats]:
        chosen, owner = legs.take(is_open[trade]), trade[is_open[trade]]
        values = value(replace(chosen, spread=chosen.spread + extra[owner]), levels, converted=False)[:, 0]
        total, gross = (group_sum(owner, part, len(target)) for part in (values, np.abs(values)))
        return ((total - target) / face)[is_open], (gross / face)[is_open]

    extra, error, gross = np.zeros((3, len(target)))
    too_dear, too_cheap = np.full((2, len(target)), np.nan)
    is_open = np.ones(len(target), dtype=bool)
    for _ in range(_NEWTON_STEPS):
        error[is_open], gross[is_open] = error_and_gross(extra, is_open)
        is_open &= np.abs(error) > _TOLERANCE * np.clip(gross, 1, _MOST_GROSS)
        if not is_open.any():
            break
        too_dear, too_cheap = np.where(error > 0, extra, too_dear), np.where(error < 0, extra, too_cheap)
        slope = (error_and_gross(extra + _NEWTON_BUMP, is_open)[0] - error[is_open]) / _NEWTON_BUMP
        reach = np.maximum(np.abs(extra[is_open]), _FIRST_REACH)
        extra[is_open] -= np.clip(error[is_open] / slope, -reach, reach)
        is_outside = is_open & ((extra - too_dear) * (extra - too_cheap) >= 0)
        extra[is_outside] = (too_dear + too_cheap)[is_outside] / 2
    is_matched = (np.abs(error) < 100 * _TOLERANCE * np.maximum(gross, 1)) & (gross < _MOST_GROSS)
    return np.where(is_matched, extra, np.nan)
