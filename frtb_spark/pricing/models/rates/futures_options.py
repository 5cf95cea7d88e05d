"""Options, expiring on `pay_date`, on a rate future or a bond future. The future's price is the forward's.

A margined option has its expiry as its `futures_delivery`, so that its payoff is not discounted.
"""

from dataclasses import replace

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.discounting import exp_in_place
from frtb_spark.pricing.leg_arrays import LegColumns, Legs
from frtb_spark.pricing.legs.bond_option import BOND_OPTION
from frtb_spark.pricing.legs.kind import Forward, SurfacePoint
from frtb_spark.pricing.legs.rate_option import RATE_OPTION
from frtb_spark.pricing.levels import Levels, Reading
from frtb_spark.pricing.models.rates.quoted import NEEDS_NORMAL_VOLATILITY
from frtb_spark.pricing.options import (
    OptionTerms,
    UnderlyingFlows,
    has_normal_volatility,
    option_value,
    underlying_flows_value,
)


def _discount_to_expiry(legs: Legs, levels: Levels) -> Floats:
    years = legs.time - legs.futures_delivery
    return exp_in_place(levels.weighted_sum(legs, [Reading("discount", legs.time, -years)]))


def _futures_rate(legs: Legs, levels: Levels) -> Forward:
    """Give the rate from `start_date` to `end_date`, whose years of accrual are the leg's one flow."""
    _, fraction = legs.terms(UnderlyingFlows).flow_amounts.flat()
    growth = [Reading("projection", legs.end, legs.end), Reading("projection", legs.start, -legs.start)]
    rate = np.expm1(levels.weighted_sum(legs, growth)) / fraction[:, None]
    return Forward(rate, fraction[:, None] * _discount_to_expiry(legs, levels))


def _needs_normal_volatility(legs: Legs, levels: Levels) -> Bools:
    lowest = np.minimum(_futures_rate(legs, levels).level[:, 0], legs.terms(OptionTerms).strike)
    return np.asarray(~has_normal_volatility(legs, levels) & (lowest <= 0))


RATE_FUTURE_OPTION = replace(
    RATE_OPTION,
    name="rate_future_option",
    value=lambda legs, levels: option_value(legs, levels, *_futures_rate(legs, levels)),
    terms=(OptionTerms, UnderlyingFlows),
    forward=_futures_rate,
    dates_per_leg=None,
    faults={NEEDS_NORMAL_VOLATILITY: _needs_normal_volatility},
)


def _price_at_delivery(legs: Legs, levels: Levels) -> Forward:
    """Give the bond's forward price, with accrued interest, for delivery on `start_date`."""
    to_delivery = exp_in_place(levels.weighted_sum(legs, [Reading("discount", legs.start, -legs.start)]))
    price = underlying_flows_value(legs.as_forwards(), levels) / to_delivery
    return Forward(price, _discount_to_expiry(legs, levels))


def _bond_surface_point(options: LegColumns) -> SurfacePoint:
    return SurfacePoint(options.years("end_date") - options.years("start_date"), options.numbers("strike"))


BOND_FUTURE_OPTION = replace(
    BOND_OPTION,
    name="bond_future_option",
    value=lambda legs, levels: option_value(legs, levels, *_price_at_delivery(legs, levels)),
    surface_point=_bond_surface_point,
    forward=_price_at_delivery,
)
