"""Digital, touch, barrier and American options on an asset's price."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.leg_arrays import Legs, Terms
from frtb_spark.pricing.legs.holding import AssetTerms
from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.legs.option import OPTION
from frtb_spark.pricing.levels import Levels, Reading
from frtb_spark.pricing.models.barriers.american import CELLS_PER_VALUE, american
from frtb_spark.pricing.models.barriers.digitals import (
    digital_value,
    expiry_barrier_value,
    is_too_steep_at_barrier,
    is_too_steep_at_strike,
)
from frtb_spark.pricing.models.barriers.many_scenarios import barrier_value, touch_value
from frtb_spark.pricing.models.barriers.terms import BarrierTerms, PayoutTerms
from frtb_spark.pricing.options import OptionTerms, implied_volatility

_TOO_STEEP = (
    "is on a smile so steep that it implies a chance outside 0 to 1, so the chance is held at that bound and "
    "has no risk: check the volatilities"
)


def _american_value(legs: Legs, levels: Levels) -> Floats:
    """Value `amount` American options. One on a commodity is exercised into the future for its expiry."""
    option, time = legs.terms(OptionTerms), legs.time
    price = levels.at(legs, "price", time) / levels.at(legs, "denominator", time)
    rate, carry = (levels.weighted_sum(legs, [Reading(role, time, 1.0)]) for role in ("discount", "carry"))
    years = time[:, None]
    carry = np.where(legs.terms(AssetTerms).grows_from_spot[:, None], carry, rate)
    volatility = implied_volatility(legs, levels, price * np.exp((rate - carry) * years))
    one = american(price, option.strike[:, None], years, rate, carry, volatility, option.call_sign[:, None])
    return legs.amount[:, None] * one


def _model(name: str, value: Callable[[Legs, Levels], Floats], cells: int, *terms: type[Terms]) -> LegKind:
    """Give a kind that reads a vanilla option's curves. Its blocks are `cells` times smaller than that's."""
    return replace(
        OPTION,
        name=name,
        value=value,
        terms=(*OPTION.terms, *terms),
        dates_per_leg=lambda legs: np.full(len(legs), cells),
    )


KINDS: tuple[LegKind, ...] = (
    _model("american", _american_value, CELLS_PER_VALUE),
    replace(_model("digital", digital_value, 3, PayoutTerms), doubts={_TOO_STEEP: is_too_steep_at_strike}),
    _model("touch", touch_value, 3, BarrierTerms, PayoutTerms),
    _model("barrier", barrier_value, 3, BarrierTerms),
    replace(
        _model("expiry_barrier", expiry_barrier_value, 3, BarrierTerms),
        doubts={_TOO_STEEP: is_too_steep_at_barrier},
    ),
)
