"""The dates of an average price, and what has fixed of it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Dates, Floats, Ints, is_one_of, with_columns
from frtb_spark.inputs.bounds import plausible_bounds
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.trades import Trades, by_row

_BEFORE_ANY_DATE = np.datetime64("0001-01-01", "D")


class PriceDates(NamedTuple):
    """The dates of some averages, past ones included, in order within each."""

    average: Ints  # whose each date is
    day: Dates
    unadjusted: Dates

    def take(self, mask: Bools) -> "PriceDates":
        """Give the dates that `mask` selects."""
        return PriceDates(self.average[mask], self.day[mask], self.unadjusted[mask])

    def counts(self, averages: int) -> Ints:
        """Count the dates of each of so many averages."""
        return np.bincount(self.average, minlength=averages)


def price_dates(trades: Trades) -> PriceDates:
    """Give each trade's dates from `start_date` to `maturity`, both included, counted back from the end.

    A daily average leaves out the days that are closed. Any other moves them by the trade's rule.
    """
    terms = trades.having(
        start_date=trades.date("start_date") - 1, stub="short_front", accrual_dates="unadjusted"
    )
    schedule = Schedule(terms.table, "averaging_frequency")
    periods = schedule.periods(_BEFORE_ANY_DATE)
    is_closed = schedule.days.offset(periods.row, periods.end, 0, "following") != periods.end
    is_daily = is_one_of(trades.table["averaging_frequency"], "1D")[periods.row]
    return PriceDates(periods.row, periods.pay, periods.end).take(~(is_daily & is_closed))


def average_so_far(trades: Trades, has_begun: Bools) -> Floats:
    """Give each trade's `average_so_far`, which is zero unless some of its prices have fixed."""
    average = trades.number("average_so_far")
    trades.refuse_where(
        has_begun & np.isnan(average), "average_so_far", "is blank, and some of the prices have fixed"
    )
    trades.warn_where(~has_begun & ~np.isnan(average), "average_so_far", "is not used: no price has fixed")
    size, strike, ratio = np.abs(average), trades.number("strike"), plausible_bounds()["strike_ratio"]
    trades.warn_where(
        has_begun & (strike > 0) & ((size > ratio * strike) | (size < strike / ratio)),
        "average_so_far",
        "is far from the strike: check the unit of each",
    )
    return np.where(has_begun, np.nan_to_num(average), 0.0)


def with_price_dates(legs: pa.Table, to_come: PriceDates) -> pa.Table:
    """Give `legs` their lists of dates. There is a leg for each average that has any, in order."""
    leg = np.unique(to_come.average, return_inverse=True)[1]
    return with_columns(legs, price_dates=by_row(leg, to_come.day, len(legs)))
