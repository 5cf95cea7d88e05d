"""The terms of digital, touch and barrier legs, and the market in which they are valued."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints, is_one_of
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.holding import AssetTerms
from frtb_spark.pricing.levels import Levels, Reading

SMALLEST_DEVIATION = 1e-6
SMALLEST_PRICE = 1e-30  # stands for a price of zero or below, which a shock can reach
# A barrier that is watched once a day acts as a continuous one that is this many times the volatility
# further off: 0.5826 of a day's deviation (Broadie, Glasserman and Kou), with 252 days a year.
_DAILY_SHIFT = 0.5826 / np.sqrt(252)


@dataclass(frozen=True)
class BarrierTerms(Terms):
    """One barrier or two, and what a hit does."""

    columns = ("lower_barrier", "upper_barrier", "barrier_type", "barrier_monitoring")

    lower: Floats  # NaN if there is none
    upper: Floats
    needs_hit: Bools  # a knock-in or a one-touch; the others pay only if there is no hit
    is_daily: Bools

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's barriers."""
        return cls(
            lower=columns.numbers("lower_barrier"),
            upper=columns.numbers("upper_barrier"),
            needs_hit=is_one_of(columns.table["barrier_type"], "knock_in", "one_touch"),
            is_daily=is_one_of(columns.table["barrier_monitoring"], "daily"),
        )

    @property
    def is_double(self) -> Bools:
        """Which legs have both barriers."""
        return np.asarray(self.lower < self.upper)

    @property
    def origin(self) -> Floats:
        """The barrier that distances are measured from: the lower, or else the only one."""
        return np.fmin(self.lower, self.upper)

    @property
    def side(self) -> Floats:
        """1 where there is a lower barrier, and -1 where there is only an upper one."""
        return np.where(np.isnan(self.lower), -1.0, 1.0)


@dataclass(frozen=True)
class PayoutTerms(Terms):
    """What a digital or touch leg pays for each unit of `amount`, and when."""

    columns = ("paid_in", "paid_at")

    pays_asset: Bools  # one unit of the underlying; otherwise `strike` in cash
    pays_at_hit: Bools

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's payment."""
        return cls(
            pays_asset=is_one_of(columns.table["paid_in"], "underlying"),
            pays_at_hit=is_one_of(columns.table["paid_at"], "hit"),
        )


class Asset(NamedTuple):
    """An underlying from today to each leg's expiry, as (legs, scenarios) or (legs, 1)."""

    spot: Floats
    forward: Floats
    growth: Floats  # the log of the forward over the spot
    interest: Floats  # the zero rate times the years


def asset_of(legs: Legs, levels: Levels) -> Asset:
    """Read the underlying. A commodity's spot is its nearest price, which grows as its curve says."""
    time, today = legs.time, np.zeros(len(legs))
    grows = legs.terms(AssetTerms).grows_from_spot
    spot = levels.at(legs, "price", today) / levels.at(legs, "denominator", today)
    spot = np.maximum(spot, SMALLEST_PRICE, out=spot)
    interest = levels.weighted_sum(legs, [Reading("discount", time, time)])
    growth = interest - levels.weighted_sum(legs, [Reading("carry", time, time)])
    if not grows.all():
        on_curve = np.maximum(levels.at(legs, "price", time), SMALLEST_PRICE)
        growth = np.where(grows[:, None], growth, np.log(on_curve / spot))
    return Asset(spot, spot * np.exp(growth), growth, interest)


def deviation_of(legs: Legs, volatility: Floats) -> Floats:
    """Give the volatility times the root of the time to expiry, and above zero."""
    deviation = volatility * np.sqrt(legs.time)[:, None]
    return np.maximum(deviation, SMALLEST_DEVIATION, out=deviation)


def daily_shift(legs: Legs, distance: Floats, deviation: Floats) -> Floats | float:
    """Give how much further off a barrier acts for being watched daily. Both are logs of the price.

    The shift is never more than the `distance` to the barrier, since the run date's close is watched too.
    So the value is the knocked one at the contract's own barrier, and has no step there.
    """
    is_daily = legs.terms(BarrierTerms).is_daily
    if not is_daily.any():
        return 0.0
    shift: Floats = (is_daily * _DAILY_SHIFT / np.sqrt(legs.time))[:, None] * deviation
    return np.minimum(shift, distance)


def by_case(legs: Legs, levels: Levels, case: Ints, value: Callable[[Legs, Levels], Floats]) -> Floats:
    """Call `value` on the legs of each `case` apart, so that it evaluates only the terms that those need."""
    if (case == case[0]).all():
        return value(legs, levels)
    values = np.empty((len(legs), levels.scenarios))
    for number in np.unique(case):
        chosen = case == number
        values[chosen] = value(legs.take(chosen), levels)
    return values
