"""Forward swap rates of many overlapping swaps, with each distinct date and period valued once.

The coupons of a constant-maturity leg are on swaps that share most of their dates, so a swap costs a
multiplication for each of its dates, and no reading of a curve.
"""

from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Floats, Ints, group_codes
from frtb_spark.pricing.discounting import exp_in_place
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.rate_option import FloatingPeriods
from frtb_spark.pricing.levels import Levels, Reading
from frtb_spark.pricing.options import UnderlyingFlows

_DAYS_PER_YEAR = 365
_DAYS_PER_KEY = 1 << 17  # more than any date of a swap is from the run date


class ForwardSwap(NamedTuple):
    """A swap of one of notional, on risk-free curves. Each is (legs, scenarios) or (legs, 1)."""

    rate: Floats
    annuity: Floats
    annuity_time: Floats  # the mean time of the fixed payments, weighted by their values, in years
    last_discount: Floats


def _market_codes(legs: Legs) -> Ints:
    """Give a number that legs share if they have the same curves, and every bump moves those alike."""
    return group_codes(legs.scale, *(curve for curve in legs.curves.values() if curve.any()))


def _distinct(market: Ints, *times: Floats) -> tuple[Ints, Ints]:
    """Give one entry for each distinct market and `times`, and the place among those of every entry."""
    key = market
    for time in times:
        key = key * _DAYS_PER_KEY + np.rint(time * _DAYS_PER_YEAR).astype(np.int64)
    _, first, place = np.unique(key, return_index=True, return_inverse=True)
    return first, place


def _sum_by_leg(row: Ints, place: Ints, weight: Floats, values: Floats, leg_count: int) -> Floats:
    """Give each leg the sum, over its entries of the rising `row`, of `weight` times `values[place]`."""
    from scipy.sparse import csr_array  # slow to import, and most books need none

    row_starts = np.searchsorted(row, np.arange(leg_count + 1))
    return np.asarray(csr_array((weight, place, row_starts), (leg_count, len(values))) @ values)


def _discount(legs: Legs, levels: Levels, time: Floats) -> Floats:
    # A published swap rate bears neither the credit nor the cross-currency basis of the leg that pays it.
    return exp_in_place(levels.weighted_sum(legs, [Reading("discount", time, -time)]))


def _floating_periods(legs: Legs, levels: Levels, market: Ints) -> tuple[Ints, Floats, Ints, Floats]:
    """Give each floating period's leg, end and place, and the values of the distinct periods."""
    row, time = legs.terms(FloatingPeriods).edges.flat()
    is_period = row[1:] == row[:-1]
    row, start, end = row[1:][is_period], time[:-1][is_period], time[1:][is_period]
    first, place = _distinct(market[row], start, end)
    owners = legs.take(row[first])
    growth = [
        Reading("projection", end[first], end[first]),
        Reading("projection", start[first], -start[first]),
    ]
    coupons = np.expm1(levels.weighted_sum(owners, growth)) * _discount(owners, levels, end[first])
    return row, end, place, coupons


def forward_swaps(legs: Legs, levels: Levels, *ends: Floats) -> list[ForwardSwap]:
    """Give the swap behind each leg, cut off at each of `ends`, which are (legs,) in years."""
    market = _market_codes(legs)
    period_row, period_end, period_place, coupons = _floating_periods(legs, levels, market)
    flows = legs.terms(UnderlyingFlows)
    row, time = flows.flow_times.flat()
    _, fraction = flows.flow_amounts.flat()
    first, place = _distinct(market[row], time)
    discounts = _discount(legs.take(row[first]), levels, time[first])

    def until(end: Floats) -> ForwardSwap:
        floats, pays = period_end <= end[period_row], time <= end[row]
        floating = _sum_by_leg(
            period_row[floats], period_place[floats], np.ones(floats.sum()), coupons, len(legs)
        )
        annuity, timed_annuity = (
            _sum_by_leg(row[pays], place[pays], weight[pays], discounts, len(legs))
            for weight in (fraction, fraction * time)
        )
        last = np.searchsorted(row[pays], np.arange(len(legs)), side="right") - 1
        return ForwardSwap(floating / annuity, annuity, timed_annuity / annuity, discounts[place[pays][last]])

    return [until(end) for end in ends]


def forward_swap(legs: Legs, levels: Levels) -> ForwardSwap:
    """Give the whole swap behind each leg."""
    return forward_swaps(legs, levels, np.full(len(legs), np.inf))[0]
