"""Past fixings of floating rates. A rate fixes on its own calendar, whatever the trade pays on."""

from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import (
    Column,
    Dates,
    Floats,
    Ints,
    distinct_rows,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.conventions.calendars import business_days, fixing_calendar_name, weekend_of
from frtb_spark.conventions.day_count import actual_days
from frtb_spark.instruments.flows.schedule import BusinessDays, Periods
from frtb_spark.instruments.trades import Trades

OVERNIGHT_BASIS = {"ACT/360": 360, "ACT/365F": 365}
NEEDS_OVERNIGHT_BASIS = "has an overnight rate, which needs ACT/360 or ACT/365F"


class Compounded(NamedTuple):
    """What one unit has grown to in each period, by the overnight fixings before the run date."""

    growth: Floats
    until: Dates  # the day that `growth` reaches, which is after the run date if that is a holiday
    growth_to_run_date: Floats


class _OvernightRate:
    """A rate on each of `days` but the last, which runs until the next of them. A missing one is NaN."""

    def __init__(self, days: Dates, rates: Floats, basis: int) -> None:
        self._days = days
        self._daily = np.nan_to_num(rates) / basis
        self._missing = days[:-1][np.isnan(rates)]
        logs = np.log1p(self._daily * actual_days(days[:-1], days[1:]))
        self._log_growth = np.concatenate([[0], np.cumsum(logs)])

    def _in_force(self, days: Dates) -> Ints:
        """Give the place of the rate that runs on each of `days`."""
        return np.searchsorted(self._days[:-1], days, side="right") - 1

    def growth(self, start: Dates, end: Dates) -> Floats:
        """Give what one unit grows to. The first and last rates may each run for only part of their days."""
        first = self._in_force(start)
        last = np.maximum(self._in_force(end - 1), first)
        head = 1 + self._daily[first] * actual_days(start, np.minimum(self._days[first + 1], end))
        between = np.exp(self._log_growth[last] - self._log_growth[first + 1])
        tail = 1 + self._daily[last] * actual_days(self._days[last], end)
        return np.where(last > first, head * between * tail, head)

    def first_missing(self, start: Dates, end: Dates) -> Dates:
        """Give the first day whose rate each span needs and lacks; NaT if there is none."""
        place = np.searchsorted(self._missing, self._days[self._in_force(start)])
        day = np.append(self._missing, np.datetime64("NaT"))[place]
        return np.where(day < end, day, np.datetime64("NaT"))


def fixing_calendars(trades: Trades) -> Column:
    """Give the name of the calendar on which each trade's rate is published."""
    columns = (trades.table[name] for name in ("currency", "projection_curve", "calendar"))
    return map_text(fixing_calendar_name, *columns)


def published_rates(trades: Trades, name: str, days: Dates) -> Floats:
    """Give the fixing of the rate `name` on each of `days`, or NaN where it has none."""
    if name not in trades.context.catalogue.fixings:
        return np.full(len(days), np.nan)
    known_days, values = trades.context.catalogue.fixings[name]
    nearest = np.minimum(np.searchsorted(known_days, days), len(known_days) - 1)
    return np.where(known_days[nearest] == days, values[nearest], np.nan)


def refuse_missing(trades: Trades, row: Ints, name: str, days: Dates) -> None:
    """Refuse the trades of `row`, each for want of the fixing on its one of `days`."""
    trades.refuse(row, None, [f"needs the fixing of '{name}' on {day}" for day in days])


def fixing_days(trades: Trades) -> BusinessDays:
    """Give the business days of each trade's rate."""
    return BusinessDays(with_columns(trades.table, calendar=fixing_calendars(trades)))


def latest_fixings(trades: Trades) -> Floats:
    """Give the last fixing of each trade's rate up to the run date, or NaN if it has none."""

    def latest(name: str) -> float:
        if name not in trades.context.catalogue.fixings:
            return np.nan
        days, values = trades.context.catalogue.fixings[name]
        return float(np.append(np.nan, values[days <= trades.today])[-1])

    return map_values(latest, trades.table["projection_curve"])


def term_fixings(trades: Trades, periods: Periods) -> tuple[Dates, Floats]:
    """Give each period's fixing date, and its rate or NaN if still to come. A gap refuses the trade."""
    row = periods.row
    day = fixing_days(trades).before(row, periods.start, trades.number("fixing_lag").astype(np.int64)[row])
    rates = np.full(len(row), np.nan)
    names, codes = distinct_rows(trades.table["projection_curve"])
    for code, (name,) in enumerate(names):
        due = np.flatnonzero((codes[row] == code) & (day <= trades.today))
        rates[due] = published_rates(trades, name, day[due])
        missing = due[np.isnan(rates[due]) & (day[due] < trades.today)]
        refuse_missing(trades, row[missing], name, day[missing])
    return day, rates


def _publication_days(
    trades: Trades, name: str, calendar: str, first: np.datetime64, last: np.datetime64
) -> Dates:
    """Give the calendar's days from the one that covers `first`, and other weekdays with a new fixing."""
    open_days = business_days(calendar)
    days: Dates = np.arange(np.busday_offset(first, 0, "preceding", busdaycal=open_days), last + 1)
    rates = published_rates(trades, name, days)
    is_weekday = np.is_busday(days, [day not in weekend_of(calendar) for day in range(7)])
    is_open = np.is_busday(days, busdaycal=open_days)
    candidates = np.flatnonzero(is_open | (is_weekday & ~np.isnan(rates) & (days < trades.today)))
    # Vendors fill a holiday with the fixing before it, and that is no publication.
    is_new = np.diff(rates[candidates], prepend=np.nan) != 0
    published: Ints = candidates[is_open[candidates] | is_new]
    return days[published]


def compound_overnight(trades: Trades, day_count_column: str, periods: Periods) -> Compounded:
    """Compound each period's overnight rate over the days of its publication. A gap refuses the trade."""
    count = len(periods.row)
    result = Compounded(np.ones(count), periods.start.copy(), np.ones(count))
    conventions, codes = distinct_rows(
        trades.table["projection_curve"], fixing_calendars(trades), trades.table[day_count_column]
    )
    for code, (name, calendar, day_count) in enumerate(conventions):
        is_on_rate = codes[periods.row] == code
        if day_count not in OVERNIGHT_BASIS:
            trades.refuse(periods.row[is_on_rate], None, NEEDS_OVERNIGHT_BASIS)
            continue
        next_fixing = np.busday_offset(trades.today, 0, "following", busdaycal=business_days(calendar))
        started = np.flatnonzero(is_on_rate & (periods.start < next_fixing))
        if not len(started):
            continue
        start = periods.start[started]
        end = np.minimum(periods.end[started], next_fixing)
        days = _publication_days(trades, name, calendar, start.min(), next_fixing)
        rate = _OvernightRate(days, published_rates(trades, name, days[:-1]), OVERNIGHT_BASIS[day_count])
        result.growth[started] = rate.growth(start, end)
        result.until[started] = end
        result.growth_to_run_date[started] = rate.growth(
            start, np.maximum(np.minimum(end, trades.today), start)
        )
        missing = rate.first_missing(start, end)
        has_gap = ~np.isnat(missing)
        refuse_missing(trades, periods.row[started][has_gap], name, missing[has_gap])
    return result
