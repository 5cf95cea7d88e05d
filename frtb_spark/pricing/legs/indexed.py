"""An indexed flow: `amount` at today's index, grown with inflation to `pay_date`, and `margin` in cash."""

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.kind import LegKind, curve_named_in
from frtb_spark.pricing.levels import Levels


def _value(legs: Legs, levels: Levels) -> Floats:
    growth = (1 + levels.at(legs, "projection", legs.time)) ** legs.time[:, None]
    payment = legs.amount[:, None] * growth + legs.margin[:, None]
    return payment * discount_factor(legs, levels, legs.time)


INDEXED = LegKind(
    name="indexed", value=_value, curves={"projection": curve_named_in("projection_curve", "inflation")}
)
