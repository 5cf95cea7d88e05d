"""A floating flow: interest on `amount` from `start_date` to `end_date`, and `margin` in cash."""

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.kind import LegKind, curve_named_in
from frtb_spark.pricing.levels import Levels, Reading

PROJECTED_RATE = curve_named_in("projection_curve", "rate")


def _value(legs: Legs, levels: Levels) -> Floats:
    to_end = Reading("projection", tenor=legs.end, weight=legs.end)
    less_to_start = Reading("projection", tenor=legs.start, weight=-legs.start)
    log_growth = levels.weighted_sum(legs, [to_end, less_to_start])
    payment = legs.amount[:, None] * np.expm1(log_growth) + legs.margin[:, None]
    return payment * discount_factor(legs, levels, legs.time)


FLOATING = LegKind(name="floating", value=_value, curves={"projection": PROJECTED_RATE})
