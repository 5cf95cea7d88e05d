"""An option on the rate of a swap to `end_date`, less that of its first part, to `shorter_end_date`.

Each rate has its own convexity adjustment and its volatility at the money. The two are jointly normal, or
jointly lognormal, as the surface is quoted.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.formulas import bachelier
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.rates.constant_maturity import (
    CMS_RATE,
    UNFIT_FOR_LOGNORMAL,
    is_unfit_for_lognormal,
    paid_rates,
    value_of_coupon,
)
from frtb_spark.pricing.models.rates.quoted import SMALLEST_DEVIATION, black_at_any_strike, by_model
from frtb_spark.pricing.options import OptionTerms, has_normal_volatility

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(16)
_PROBABILITIES = _WEIGHTS / _WEIGHTS.sum()


@dataclass(frozen=True)
class ShorterSwap(Terms):
    """The swap whose rate is taken off, and the correlation of the two rates."""

    columns = ("shorter_end_date", "correlation")

    end: Floats
    correlation: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's second swap."""
        return cls(end=columns.years("shorter_end_date"), correlation=columns.numbers("correlation"))


class _Spread(NamedTuple):
    """Options on the first rate less the second. Each array is (legs, scenarios) or (legs, 1)."""

    first: Floats
    first_deviation: Floats
    second: Floats
    second_deviation: Floats
    correlation: Floats
    strike: Floats
    call_sign: Floats

    def normal_payoff(self) -> Floats:
        """Give Bachelier's value at the deviation of the spread."""
        covariance = self.correlation * self.first_deviation * self.second_deviation
        variance = self.first_deviation**2 + self.second_deviation**2 - 2 * covariance
        deviation = np.sqrt(np.maximum(variance, SMALLEST_DEVIATION**2))
        return bachelier(self.first - self.second, self.strike, deviation, self.call_sign)

    def above_zero(self) -> "_Spread":
        """Give the same options with no strike below zero: such a call is a put on the opposite spread."""
        opposite = _Spread(
            *(self.second, self.second_deviation, self.first, self.first_deviation),
            *(self.correlation, -self.strike, -self.call_sign),
        )
        return _Spread(*(np.where(self.strike < 0, *pair) for pair in zip(opposite, self, strict=True)))

    def lognormal_payoff(self) -> Floats:
        """Average Black's formula on the first rate over the second. A strike below zero makes a kink."""
        shared = self.correlation * self.first_deviation
        own = np.maximum(self.first_deviation * np.sqrt(1 - self.correlation**2), SMALLEST_DEVIATION)
        total = np.zeros(1)
        for node, probability in zip(_NODES, _PROBABILITIES, strict=True):
            first = self.first * np.exp(shared * (node - shared / 2))
            second = self.second * np.exp(self.second_deviation * (node - self.second_deviation / 2))
            total = total + probability * black_at_any_strike(
                first, second + self.strike, own, self.call_sign
            )
        return total


def _value(legs: Legs, levels: Levels) -> Floats:
    second, option = legs.terms(ShorterSwap), legs.terms(OptionTerms)
    longer, shorter = paid_rates(legs, levels, legs.end, second.end)
    payoff = by_model(
        has_normal_volatility(legs, levels),
        lambda *arrays: _Spread(*arrays).normal_payoff(),
        lambda *arrays: _Spread(*arrays).above_zero().lognormal_payoff(),
        *(longer.expected, longer.deviation, shorter.expected, shorter.deviation),
        *(second.correlation[:, None], option.strike[:, None], option.call_sign[:, None]),
    )
    return value_of_coupon(legs, levels, payoff)


def _is_unfit(legs: Legs, levels: Levels) -> Bools:
    return is_unfit_for_lognormal(legs, levels, legs.end, legs.terms(ShorterSwap).end)


CMS_SPREAD_OPTION = replace(
    CMS_RATE,
    name="cms_spread_option",
    value=_value,
    terms=(*CMS_RATE.terms, ShorterSwap),
    faults={UNFIT_FOR_LOGNORMAL: _is_unfit},
)
