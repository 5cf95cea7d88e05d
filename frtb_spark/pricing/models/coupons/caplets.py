"""Options on one period's rate, where that is overnight, part fixed, set in arrears or paid late.

The rate is `known_rate` plus `rate_multiple` times the interest on one from `start_date` to `end_date`.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.legs.rate_option import RATE_OPTION
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.coupons.overnight import (
    FixingWeights,
    Projection,
    averaged_interest,
    compounded_interest,
)
from frtb_spark.pricing.options import (
    OptionTerms,
    UnderlyingFlows,
    has_normal_volatility,
    implied_volatility,
    option_value,
    underlying_flows_value,
)


@dataclass(frozen=True)
class PeriodRate(Terms):
    """How the interest still to be fixed becomes a period's rate, and for how long that can move."""

    columns = ("known_rate", "rate_multiple", "variance_years")

    known: Floats
    multiple: Floats
    variance_years: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's known rate, multiple and time."""
        return cls(*(columns.numbers(name, 0.0) for name in cls.columns))


def _forward(interest: Projection, legs: Legs, levels: Levels) -> Floats:
    rate = legs.terms(PeriodRate)
    return rate.known[:, None] + rate.multiple[:, None] * interest(legs, levels)


_compounded_rate = partial(_forward, compounded_interest)


def _convexity(legs: Legs, levels: Levels, forward: Floats) -> Floats:
    """Give what a term rate is expected to exceed its `forward` by, when paid at the start of its term.

    That is its variance times the term, over its growth. The volatility is read at today's forward.
    """
    at_the_money = _compounded_rate(legs, Levels(levels.market))[:, 0]
    volatility = implied_volatility(legs, levels, forward, strike=at_the_money)
    normal_volatility = np.where(has_normal_volatility(legs, levels)[:, None], 1.0, forward) * volatility
    term = 1 / legs.terms(PeriodRate).multiple[:, None]
    return np.asarray(normal_volatility**2 * legs.time[:, None] * term / (1 + forward * term))


def _rate_in_arrears(legs: Legs, levels: Levels) -> Floats:
    forward = _compounded_rate(legs, levels)
    return forward + _convexity(legs, levels, forward)


def _convexity_value(legs: Legs, levels: Levels) -> Floats:
    gain = _convexity(legs, levels, _compounded_rate(legs, levels))
    return legs.amount[:, None] * underlying_flows_value(legs, levels) * gain


def _caplet_value(rate: Projection, legs: Legs, levels: Levels) -> Floats:
    """Value each as the European option that has the same variance at its expiry."""
    european = replace(legs, time=legs.terms(PeriodRate).variance_years)
    return option_value(european, levels, rate(legs, levels), underlying_flows_value(legs, levels))


def _needs_normal_volatility(rate: Projection, legs: Legs, levels: Levels) -> Bools:
    is_positive = np.minimum(rate(legs, levels)[:, 0], legs.terms(OptionTerms).strike) > 0
    return np.asarray(~is_positive & ~has_normal_volatility(legs, levels))


ARREARS_CONVEXITY = LegKind(
    name="arrears_convexity",
    value=_convexity_value,
    terms=(OptionTerms, UnderlyingFlows, FixingWeights, PeriodRate),
    curves=RATE_OPTION.curves,
    surface_point=RATE_OPTION.surface_point,
)


def _caplet(name: str, rate: Projection) -> LegKind:
    reason = "has a forward rate or strike of zero or below, which needs a normal volatility"
    faults = {reason: partial(_needs_normal_volatility, rate)}
    return replace(ARREARS_CONVEXITY, name=name, value=partial(_caplet_value, rate), faults=faults)


CAPLET = _caplet("caplet", _compounded_rate)
AVERAGED_CAPLET = _caplet("averaged_caplet", partial(_forward, averaged_interest))
CAPLET_IN_ARREARS = _caplet("caplet_in_arrears", _rate_in_arrears)
