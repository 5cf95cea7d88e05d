"""The growth of a price index from `start_date` to `end_date`, paid on `pay_date`, and options on it.

A blank `start_date` means today's index. The expected growth is the ratio of the forward indices, with no
convexity adjustment. A volatility is that of the growth factor, so a lognormal one allows deflation.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.indexed import INDEXED
from frtb_spark.pricing.legs.kind import LegKind, SurfacePoint, curve_named_in
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.rates.quoted import deviation_at, quoted_payoff
from frtb_spark.pricing.options import OptionTerms, has_normal_volatility, implied_volatility

# An index moves by a few per cent a year. Far more is the volatility of the rate, or in another unit.
_LARGEST_VOLATILITY = 0.15
_TOO_VOLATILE = (
    f"reads an inflation_volatility above {_LARGEST_VOLATILITY:.0%}: give that of the index's growth factor, "
    "and not the lognormal volatility of the inflation rate"
)


@dataclass(frozen=True)
class GrowthSoFar(Terms):
    """Today's index over the base of a year that has begun; 1 for any other."""

    columns = ("index_ratio",)

    ratio: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's ratio."""
        return cls(ratio=columns.numbers("index_ratio", 1.0))


def _growth(legs: Legs, levels: Levels) -> Floats:
    """Give the index at each leg's end over that at its start."""
    to_start, to_end = (
        np.log1p(levels.at(legs, "projection", np.maximum(time, 0))) * time[:, None]
        for time in (legs.start, legs.end)
    )
    return np.asarray(np.exp(to_end - to_start))


def _year_on_year_value(legs: Legs, levels: Levels) -> Floats:
    payment = legs.amount[:, None] * _growth(legs, levels) + legs.margin[:, None]
    return payment * discount_factor(legs, levels, legs.time)


YEAR_ON_YEAR = replace(INDEXED, name="year_on_year", value=_year_on_year_value)


def _option_value(legs: Legs, levels: Levels, growth: Floats, strike: Floats, rate: Floats) -> Floats:
    """Value options on `growth` at `strike`, both factors. `rate` is the forward as the surface has it."""
    deviation = deviation_at(legs, levels, rate, legs.surface_strike, np.maximum(legs.end, 0))
    is_normal, call_sign = has_normal_volatility(legs, levels), legs.terms(OptionTerms).call_sign[:, None]
    payoff = quoted_payoff(is_normal, growth, strike[:, None], deviation, call_sign)
    return legs.amount[:, None] * payoff * discount_factor(legs, levels, legs.time)


def _year_on_year_option_value(legs: Legs, levels: Levels) -> Floats:
    growth = legs.terms(GrowthSoFar).ratio[:, None] * _growth(legs, levels)
    return _option_value(legs, levels, growth, 1 + legs.terms(OptionTerms).strike, growth - 1)


def _zero_coupon_option_value(legs: Legs, levels: Levels) -> Floats:
    rate = levels.at(legs, "projection", legs.end)
    return _option_value(legs, levels, (1 + rate) ** legs.end[:, None], legs.terms(OptionTerms).strike, rate)


def _yearly_strike(options: LegColumns) -> SurfacePoint:
    """Give the yearly inflation that would take today's index to the strike, as new options are quoted."""
    continuous = np.log(options.numbers("strike")) / options.years("end_date")
    # Just before expiry it is far off any surface, and must not overflow.
    return SurfacePoint(0.0, np.expm1(np.minimum(continuous, 1.0)))


def _is_too_volatile(legs: Legs, levels: Levels) -> Bools:
    volatility = implied_volatility(legs, levels, levels.at(legs, "projection", legs.time))
    return volatility[:, 0] > _LARGEST_VOLATILITY


# Its `amount` is at today's index, and its `strike` is a multiple of today's index.
ZERO_COUPON_OPTION = LegKind(
    name="zero_coupon_inflation_option",
    value=_zero_coupon_option_value,
    terms=(OptionTerms,),
    curves={**INDEXED.curves, "volatility": curve_named_in("underlying", "inflation_volatility")},
    surface_point=_yearly_strike,
    faults={_TOO_VOLATILE: _is_too_volatile},
)
# Its `amount` is the notional times the years of accrual, and its `strike` is a rate.
YEAR_ON_YEAR_OPTION = replace(
    ZERO_COUPON_OPTION,
    name="year_on_year_option",
    value=_year_on_year_option_value,
    terms=(OptionTerms, GrowthSoFar),
    surface_point=lambda options: SurfacePoint(0.0, options.numbers("strike")),
)
