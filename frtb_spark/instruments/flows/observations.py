"""Overnight rates with a lookback, an observation shift or a lockout, or averaged and not compounded."""

from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import (
    Bools,
    Dates,
    Floats,
    Ints,
    as_flags,
    as_floats,
    group_sum,
    ratio_or_zero,
    repeat_rows,
)
from frtb_spark.conventions.day_count import actual_days
from frtb_spark.instruments.flows.fixings import published_rates, refuse_missing
from frtb_spark.instruments.flows.schedule import Periods
from frtb_spark.instruments.trades import Trades


class Observed(NamedTuple):
    """What is known of each period's overnight rate, and which days' rates are still to come."""

    interest: Floats  # on one, from the fixings before the run date
    multiple: Floats  # of the interest on one that is still to fix
    rate_so_far: Floats  # a year, over the days that have accrued
    has_fixed: Bools
    first_fixing: Dates
    start: Dates  # the first fixing to come
    last_fixing: Dates
    end: Dates  # the day until which that one runs
    fixing_weight: Floats  # the days of interest that each day before the last fixing earns
    last_fixing_weight: Floats


def _days(trades: Trades, column: str) -> Ints:
    return as_floats(trades.table[column], 0.0).astype(np.int64)


def has_observation_terms(trades: Trades) -> Bools:
    """Say which trades' overnight rates are not simply compounded over the days of each period."""
    is_moved = (_days(trades, "lookback_days") > 0) | (_days(trades, "lockout_days") > 0)
    return is_moved | as_flags(trades.table["overnight_averaging"])


class _Window:
    """The business days that earn interest in each period, numbered from zero, and each one's fixing."""

    def __init__(self, trades: Trades, periods: Periods, calendar: np.busdaycalendar) -> None:
        self._calendar = calendar
        lookback = _days(trades, "lookback_days")[periods.row]
        # A shift moves the whole period back, and then each day has its own fixing and weight.
        shift = lookback * as_flags(trades.table["observation_shift"])[periods.row]
        self._lookback = lookback - shift
        self.start, self.end, self.today = (
            np.where(shift > 0, np.busday_offset(day, -shift, "following", busdaycal=calendar), day)
            for day in (periods.start, periods.end, np.full(len(shift), trades.today))
        )
        self._first = np.busday_offset(self.start, 0, "preceding", busdaycal=calendar)
        self.count = np.busday_count(self._first, self.end, busdaycal=calendar)
        self.last_observed = np.maximum(self.count - 1 - _days(trades, "lockout_days")[periods.row], 0)
        self.first_fixing = self.fixing_day(np.arange(len(shift)), np.zeros_like(shift))
        self.published = np.maximum(np.busday_count(self.first_fixing, trades.today, busdaycal=calendar), 0)

    def earns_from(self, period: Ints, number: Ints) -> Dates:
        """Give the day from which a business day earns interest, within its period."""
        day = np.busday_offset(self._first[period], number, busdaycal=self._calendar)
        return np.minimum(np.maximum(day, self.start[period]), self.end[period])

    def fixing_day(self, period: Ints, number: Ints) -> Dates:
        """Give the day whose rate a business day earns, but for a lockout."""
        moved = number - self._lookback[period]
        return np.asarray(np.busday_offset(self._first[period], moved, busdaycal=self._calendar))


def observe_overnight(
    trades: Trades, periods: Periods, name: str, calendar: np.busdaycalendar, basis: int
) -> Observed:
    """Follow the rate `name` through periods that are all on it. A gap refuses the trade."""
    window, every = _Window(trades, periods, calendar), np.arange(len(periods.row))
    has_fixed = (window.published > window.last_observed) | (window.start >= window.end)
    is_averaged = as_flags(trades.table["overnight_averaging"])[periods.row]

    period, number = repeat_rows(np.where(has_fixed, np.maximum(window.count, 0), window.published))
    fixing_day = window.fixing_day(period, np.minimum(number, window.last_observed[period]))
    rates = published_rates(trades, name, fixing_day)
    missing = np.flatnonzero(np.isnan(rates))
    missing = missing[np.unique(period[missing], return_index=True)[1]]
    refuse_missing(trades, periods.row[period[missing]], name, fixing_day[missing])
    earns_from, earns_to = window.earns_from(period, number), window.earns_from(period, number + 1)

    def interest_until(day: Dates) -> Floats:
        days = np.maximum(actual_days(earns_from, np.minimum(earns_to, day[period])), 0)
        daily = np.nan_to_num(rates) * days / basis
        compounded = np.expm1(group_sum(period, np.log1p(daily), len(every)))
        return np.where(is_averaged, group_sum(period, daily, len(every)), compounded)

    def years_until(day: Dates) -> Floats:
        return np.maximum(actual_days(window.start, np.minimum(day, window.end)), 0) / basis

    # A shifted period has other days than the one that accrues, and its rate is paid for those that accrue.
    scale = ratio_or_zero(periods.fraction, years_until(window.end))
    interest = interest_until(window.end)
    last = window.last_observed
    following = np.minimum(window.published, last)
    start, last_fixing, end = (window.fixing_day(every, number) for number in (following, last, last + 1))
    last_earns_from = window.earns_from(every, last)
    days_before_last = actual_days(window.earns_from(every, following), last_earns_from)
    return Observed(
        interest=interest * scale,
        multiple=np.where(is_averaged, 1.0, 1 + interest) * scale,
        rate_so_far=ratio_or_zero(interest_until(window.today), years_until(window.today)),
        has_fixed=has_fixed,
        first_fixing=window.first_fixing,
        start=start,
        last_fixing=last_fixing,
        end=end,
        fixing_weight=np.where(
            following < last, days_before_last / np.maximum(actual_days(start, last_fixing), 1), 1.0
        ),
        last_fixing_weight=actual_days(last_earns_from, window.end) / actual_days(last_fixing, end),
    )
