"""What keeps legs apart when they are netted before revaluation."""

from datetime import date, timedelta
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.legs.registry import PRICING_TERMS
from frtb_spark.pricing.roles import HOLDS_SPREAD, find_curves
from frtb_spark.rules.models import ShortfallRules

# Legs that agree on these have values in proportion to their amounts, so netting them is exact.
NETTING_KEYS = ("desk", "longest_horizon", HOLDS_SPREAD, *PRICING_TERMS)
NETTED_AMOUNTS = ("amount", "margin")
# A constant spread only scales a payment. On these kinds, or under any `model`, it has to stay.
KINDS_THAT_KEEP_SPREAD = ("protection", "rate_option")


class HorizonCap(NamedTuple):
    """A trade that matures by `last_maturity` stands still in the runs beyond `horizon`."""

    last_maturity: date
    horizon: int


def horizon_caps(rules: ShortfallRules, run_date: date) -> list[HorizonCap]:
    """Give the caps of MAR33.12, shortest first, or none unless the bank so elects.

    A trade takes the first that it fits, which is the first step of the cascade at or past its maturity.
    """
    if not rules.cap_horizon_at_maturity:
        return []
    return [HorizonCap(run_date + timedelta(step), step) for step in rules.cascade]


def moving_curves(legs: pa.Table, catalogue: Catalogue) -> list[CurveKey]:
    """Give the curves that history moves under the legs, which need only what `find_curves` reads."""
    curves = find_curves(legs, catalogue)
    keys = zip(curves.keys, curves.held, strict=True)
    return [key for key, held in keys if not held and key not in (ZERO, ONE)]
