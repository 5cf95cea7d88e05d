"""Credit protection: `amount`, paid on `pay_date` if default falls between `start_date` and `end_date`."""

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.discounting import risk_free_discount_factor, survival
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.levels import Levels


def _value(legs: Legs, levels: Levels) -> Floats:
    chance_of_default = survival(legs, levels, legs.start) - survival(legs, levels, legs.end)
    return legs.amount[:, None] * chance_of_default * risk_free_discount_factor(legs, levels)


PROTECTION = LegKind(name="protection", value=_value)
