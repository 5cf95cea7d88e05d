"""Past fixings of floating rates."""

import numpy as np

from frtb_spark.common.arrays import Dates, Floats, Ints, distinct
from frtb_spark.conventions.calendars import business_days
from frtb_spark.conventions.day_count import actual_days
from frtb_spark.instruments.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades

_OVERNIGHT_BASIS = {"ACT/360": 360, "ACT/365F": 365}


def _published(trades: Trades, name: str, days: Dates) -> Floats:
    if name not in trades.context.catalogue.fixings:
        return np.full(len(days), np.nan)
    known, values = trades.context.catalogue.fixings[name]
    nearest = np.minimum(np.searchsorted(known, days), len(known) - 1)
    return np.where(known[nearest] == days, values[nearest], np.nan)


def _refuse_missing(trades: Trades, row: Ints, name: str, days: Dates) -> None:
    trades.refuse(row, None, [f"needs the fixing of '{name}' on {day}" for day in days])


def term_fixings(trades: Trades, schedule: Schedule, periods: Periods) -> tuple[Dates, Floats]:
    """Each period's fixing date, and its rate or NaN if still to come. A missing one refuses its trade."""
    row = periods.row
    day = schedule.days.before(row, periods.start, trades.number("fixing_lag").astype(np.int64)[row])
    rates = np.full(len(row), np.nan)
    names, codes = distinct(trades.table["projection_curve"])
    for code, (name,) in enumerate(names):
        at = np.flatnonzero((codes[row] == code) & (day <= trades.today))
        rates[at] = _published(trades, name, day[at])
        missing = at[np.isnan(rates[at]) & (day[at] < trades.today)]
        _refuse_missing(trades, row[missing], name, day[missing])
    return day, rates


def compounded(trades: Trades, day_count: str, periods: Periods) -> tuple[Floats, Dates]:
    """What one unit has grown to in each period by the overnight fixings so far, and up to which day."""
    growth, until = np.ones(len(periods.row)), periods.start.copy()
    conventions, codes = distinct(
        *(trades.table[name] for name in ("projection_curve", "calendar", day_count))
    )
    for code, (name, calendar_name, count) in enumerate(conventions):
        own = codes[periods.row] == code
        if count not in _OVERNIGHT_BASIS:
            trades.refuse(periods.row[own], None, "has an overnight rate, which needs ACT/360 or ACT/365F")
            continue
        at = np.flatnonzero(own & (periods.start < trades.today))
        if not len(at):
            continue
        calendar = business_days(calendar_name)
        first, last = np.busday_offset(
            [periods.start[at].min(), trades.today], 0, "following", busdaycal=calendar
        )
        days = np.arange(first, last + 1)
        days = days[np.is_busday(days, busdaycal=calendar)]
        rates = _published(trades, name, days[:-1])
        logs = np.log1p(np.nan_to_num(rates) * actual_days(days[:-1], days[1:]) / _OVERNIGHT_BASIS[count])
        total, gaps = (np.concatenate([[0], np.cumsum(values)]) for values in (logs, np.isnan(rates)))
        start, end = (
            np.searchsorted(days, periods.start[at]),
            np.searchsorted(days, np.minimum(periods.end[at], last)),
        )
        growth[at], until[at] = np.exp(total[end] - total[start]), days[end]
        lacking = gaps[end] > gaps[start]
        _refuse_missing(
            trades,
            periods.row[at][lacking],
            name,
            days[:-1][np.isnan(rates)][gaps[start][lacking].astype(np.int64)],
        )
    return growth, until
