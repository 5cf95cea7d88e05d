"""Options on the average of an asset's prices on `price_dates`, paid on `pay_date`.

The log prices of two dates have as their covariance the implied variance up to the earlier.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from frtb_spark.common.arrays import Floats, Ints, group_sum, repeat_rows
from frtb_spark.pricing.discounting import discounted_amount
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Ragged, Terms
from frtb_spark.pricing.legs.holding import forward_price
from frtb_spark.pricing.legs.kind import SurfacePoint
from frtb_spark.pricing.legs.option import OPTION
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.assets.lognormal import implied_variance, lognormal_payoff

MOST_GROUPS = 24  # so that a month of days, or two years of months, has a group for each date
_TINY = 1e-200
_FURTHEST_STRIKE = 5.0  # in the log, beyond the end of any surface


@dataclass(frozen=True)
class DateGroups(Terms):
    """Each leg's dates in at most `MOST_GROUPS` runs of neighbours, which bounds the cost of a leg."""

    columns = ("price_dates",)

    time: Ragged  # the mean of the group's
    weight: Ragged  # its share of the leg's dates
    # The variance of the group's own average, as a share of that of the price at `time`: 1 for one date.
    own_variance: Ragged

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Group each leg's dates."""
        dates = columns.year_lists("price_dates")
        count = np.minimum(dates.count, MOST_GROUPS)
        first = np.cumsum(count) - count
        leg, number = repeat_rows(dates.count)
        group = first[leg] + number * count[leg] // dates.count[leg]
        size = np.bincount(group)
        time = group_sum(group, dates.values) / size
        # Among all pairs of a group's dates, each is the earlier once with itself and twice with each later.
        later = np.cumsum(size)[group] - 1 - np.arange(len(group))
        earlier_of_pair = group_sum(group, dates.values * (1 + 2 * later)) / size**2
        weight = size / np.repeat(dates.count, count)
        return cls(*(Ragged(first, count, values) for values in (time, weight, earlier_of_pair / time)))


@dataclass(frozen=True)
class PastPrices(Terms):
    """What has fixed of a geometric average. An arithmetic one has that in its strike and amount."""

    columns = ("fixed_share", "average_so_far")

    share: Floats
    average: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read the share of each leg's dates that have passed, and their average."""
        return cls(columns.numbers("fixed_share", 0.0), columns.numbers("average_so_far", 1.0))


class _Prices(NamedTuple):
    """The groups of dates of some legs, in order. Each array is (groups, scenarios) or (groups, 1)."""

    groups: Ints  # (legs,): how many each has
    forward: Floats
    variance: Floats  # of the log price
    weight: Floats
    own_variance: Floats

    def total(self, values: Floats) -> Floats:
        """Sum `values` over each leg's groups."""
        return np.add.reduceat(values, np.cumsum(self.groups) - self.groups)

    def with_pairs(self, shares: Floats, covariance: Floats) -> Floats:
        """Sum, over all pairs of each leg's groups, both `shares` times the earlier one's `covariance`."""
        last = np.cumsum(self.groups) - 1
        later = np.zeros_like(shares)
        for steps_back in range(1, self.groups.max()):
            group = last[self.groups > steps_back] - steps_back
            later[group] = later[group + 1] + shares[group + 1]
        return self.total(covariance * (shares * (shares * self.own_variance + 2 * later)))


def _prices(legs: Legs, levels: Levels) -> _Prices:
    groups = legs.terms(DateGroups)
    row, time = groups.time.flat()
    dates = replace(legs.take(row), time=time)
    forward = forward_price(dates, levels)
    return _Prices(
        groups=groups.time.count,
        forward=forward,
        variance=implied_variance(dates, levels, forward),
        weight=groups.weight.flat()[1][:, None],
        own_variance=groups.own_variance.flat()[1][:, None],
    )


def _arithmetic_value(legs: Legs, levels: Levels) -> Floats:
    """Take the average as lognormal, with its true first two moments (Turnbull and Wakeman)."""
    prices = _prices(legs, levels)
    parts = prices.weight * prices.forward
    mean = prices.total(parts)
    # A price that a shock takes to zero or below has no lognormal variance.
    shares = np.maximum(parts, _TINY)
    shares /= np.repeat(prices.total(shares), prices.groups, axis=0)
    variance = np.log1p(prices.with_pairs(shares, np.expm1(prices.variance)))
    return discounted_amount(legs, levels) * lognormal_payoff(legs, mean, variance)


def _geometric_value(legs: Legs, levels: Levels) -> Floats:
    """Value the option exactly: a geometric average of lognormal prices is lognormal."""
    prices, past = _prices(legs, levels), legs.terms(PastPrices)
    with np.errstate(divide="ignore"):  # one price of zero makes the average zero
        log_prices = np.log(np.maximum(prices.forward, 0)) - prices.variance / 2
    to_come = 1 - past.share[:, None]
    log_mean = (past.share * np.log(past.average))[:, None] + to_come * prices.total(
        prices.weight * log_prices
    )
    variance = to_come**2 * prices.with_pairs(prices.weight, prices.variance)
    return discounted_amount(legs, levels) * lognormal_payoff(legs, np.exp(log_mean + variance / 2), variance)


def _geometric_surface_point(options: LegColumns) -> SurfacePoint:
    """Give the average that the prices to come must reach for the option to end at the money."""
    assert OPTION.surface_point
    point, past = OPTION.surface_point(options), PastPrices.read(options)
    catch_up = past.share / (1 - past.share) * np.log(point.strike / past.average)
    return point._replace(
        strike=point.strike * np.exp(np.clip(catch_up, -_FURTHEST_STRIKE, _FURTHEST_STRIKE))
    )


ARITHMETIC_AVERAGE = replace(
    OPTION,
    name="arithmetic_average",
    value=_arithmetic_value,
    terms=(*OPTION.terms, DateGroups),
    dates_per_leg=lambda legs: legs.terms(DateGroups).time.count,
)
GEOMETRIC_AVERAGE = replace(
    ARITHMETIC_AVERAGE,
    name="geometric_average",
    value=_geometric_value,
    terms=(*ARITHMETIC_AVERAGE.terms, PastPrices),
    surface_point=_geometric_surface_point,
)
