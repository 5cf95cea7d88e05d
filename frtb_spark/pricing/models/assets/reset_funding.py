"""A later period of a total return swap on constant units, whose notional is their price on `start_date`.

The period's return is worth that notional's interest on the discount curve, and its funding is interest on
the projection curve plus a margin. The leg is the funding less the return, both paid on `pay_date`. `margin`
is the count of shares on which interest is received, and `amount` is that count times the accrued margin:
the only part that is a position in the shares while the two curves agree.
"""

from dataclasses import replace

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.floating import PROJECTED_RATE
from frtb_spark.pricing.legs.holding import ASSET_CURVES, HOLDING, forward_price
from frtb_spark.pricing.levels import Levels, Reading


def _interest(legs: Legs, levels: Levels, role: str, end: Floats) -> Floats:
    """Give the interest on one from each leg's start to `end`, on its curve in `role`."""
    readings = [Reading(role, end, end), Reading(role, legs.start, -legs.start)]
    return np.expm1(levels.weighted_sum(legs, readings))


def _value(legs: Legs, levels: Levels) -> Floats:
    basis = _interest(legs, levels, "projection", legs.end) - _interest(legs, levels, "discount", legs.time)
    shares = legs.amount[:, None] + legs.margin[:, None] * basis
    reset_price = forward_price(replace(legs, time=legs.start), levels)
    return shares * reset_price * discount_factor(legs, levels, legs.time)


RESET_FUNDING = replace(
    HOLDING, name="reset_funding", value=_value, curves=ASSET_CURVES | {"projection": PROJECTED_RATE}
)
