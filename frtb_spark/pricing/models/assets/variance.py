"""The variance a year of an asset's daily returns from `start_date`, or from today, to `pay_date`.

The leg pays that variance times `amount` times `strike`, and `margin` in cash. Its `strike` is a price near
today's, so that `amount` is in units of the asset, as every option's is.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.formulas import ndtr
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.holding import forward_price
from frtb_spark.pricing.legs.option import OPTION
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.assets.lognormal import deviation_of, implied_variance
from frtb_spark.pricing.options import OptionTerms

STRIKES = 33
_RETURNS_A_YEAR = 252
_REACH_IN_DEVIATIONS = 12.0
_LEAST_REACH = 2.0  # in the log of the strike, so that the strikes span any prescribed shock
_FURTHEST_REACH = 30.0
# A price of zero has no log return. This share of today's price is below any that a curvature shock leaves.
_LOWEST_PRICE = 0.1
_SMALLEST_STEP = 1e-6


@dataclass(frozen=True)
class VarianceTerms(Terms):
    """How many returns a leg's variance is the mean of, and its cap."""

    columns = ("returns_to_come", "variance_cap")

    returns: Floats
    cap: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's count of returns, and its cap, which is infinite where it has none."""
        return cls(columns.numbers("returns_to_come"), columns.numbers("variance_cap", np.inf))


def _strikes(legs: Legs, levels: Levels) -> Floats:
    """Give (legs, strikes), closest together at today's forward. No shock moves them, so none adds noise."""
    today = Levels(levels.market)
    forward = np.maximum(forward_price(legs, today), 1e-100)
    deviation = np.maximum(deviation_of(implied_variance(legs, today, forward, forward[:, 0])), 1e-3)
    reach = np.clip(_REACH_IN_DEVIATIONS * deviation, _LEAST_REACH, _FURTHEST_REACH)
    steps = np.linspace(-1, 1, STRIKES) * np.arcsinh(reach / deviation)
    return np.asarray(forward * np.exp(deviation * np.sinh(steps)))


def _mean_chance(d2: Floats) -> Floats:
    """Give the mean of N(d2) between each pair of neighbours along axis 1, with d2 linear between them."""
    chance = ndtr(d2)
    integral = d2 * chance + np.exp(-(d2**2) / 2) / np.sqrt(2 * np.pi)
    step = np.diff(d2, axis=1)
    is_wide = np.abs(step) > _SMALLEST_STEP
    return np.asarray(np.divide(np.diff(integral, axis=1), step, out=chance[:, 1:].copy(), where=is_wide))


def _replicated(legs: Legs, levels: Levels) -> Floats:
    """Give the total variance to each leg's `time`, from the strip of options that replicates it.

    The strip holds 2 / K^2 of the option out of the money at each strike K. Integrated by parts, its value is
    the implied variance at the lowest strike, plus each change in that variance times N(d2) there. So a flat
    surface gives exactly its own variance, and few strikes are enough.
    """
    forward, strikes = forward_price(legs, levels), _strikes(legs, levels)
    row = np.repeat(np.arange(len(legs)), STRIKES)
    forward = np.maximum(forward, 1e-100)
    variance = implied_variance(legs.take(row), levels, forward[row], strikes.ravel())
    variance = variance.reshape(len(legs), STRIKES, -1)
    deviation = deviation_of(variance)
    d2 = (np.log(forward)[:, None] - np.log(strikes)[..., None]) / deviation - deviation / 2
    return np.asarray(variance[:, 0] + (np.diff(variance, axis=1) * _mean_chance(d2)).sum(axis=1))


def _fair_variance(legs: Legs, levels: Levels) -> Floats:
    """Give the variance a year that the surface implies between each leg's start and its end."""
    total = _replicated(legs, levels)
    if (legs.start > 0).any():
        total = np.maximum(total - _replicated(replace(legs, time=legs.start), levels), 0)
    return np.asarray(total / (legs.time - legs.start)[:, None])


def _price(legs: Legs, levels: Levels) -> Floats:
    """Give the price whose returns count: the spot, or a commodity's for delivery on the leg's date."""
    return levels.at(legs, "price", legs.time) / levels.at(legs, "denominator", legs.time)


def _value(legs: Legs, levels: Levels) -> Floats:
    terms = legs.terms(VarianceTerms)
    # Once returns are being counted, a shock is one of them. That is the gamma of the replicating options.
    change = np.maximum(_price(legs, levels) / _price(legs, Levels(levels.market)), _LOWEST_PRICE)
    weight_of_return = (legs.start == 0) * _RETURNS_A_YEAR / terms.returns
    variance = _fair_variance(legs, levels) + weight_of_return[:, None] * np.log(change) ** 2
    notional = legs.amount * legs.terms(OptionTerms).strike
    paid = notional[:, None] * np.minimum(variance, terms.cap[:, None]) + legs.margin[:, None]
    return np.asarray(paid * discount_factor(legs, levels, legs.time))


def _has_no_log(legs: Legs, levels: Levels) -> Bools:
    return _price(legs, levels)[:, 0] <= 0


def _has_falling_variance(legs: Legs, levels: Levels) -> Bools:
    """Say which legs start later, on a surface whose total variance is no higher at their end."""
    is_later = legs.start > 0
    is_later[is_later] = is_later.any() and _fair_variance(legs.take(is_later), levels)[:, 0] <= 0
    return is_later


VARIANCE = replace(
    OPTION,
    name="variance",
    value=_value,
    terms=(*OPTION.terms, VarianceTerms),
    dates_per_leg=lambda legs: np.full(len(legs), STRIKES),
    faults={"is on a price that is not above zero, so it has no log returns": _has_no_log},
    doubts={
        "is on a surface whose variance falls from its start to its end, so it is valued at none and has no "
        "vega: check the volatilities": _has_falling_variance
    },
)
