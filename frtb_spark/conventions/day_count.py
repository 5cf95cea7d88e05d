"""Date arithmetic and day counts on whole arrays."""

from collections.abc import Callable

import numpy as np

from frtb_spark.common.arrays import Bools, Dates, Floats, Ints

DayCount = Callable[[Dates, Dates], Floats]


def month_number(days: Dates) -> Ints:
    """Give each day's month, counted from January 1970 as zero."""
    return days.astype("datetime64[M]").astype(np.int64)


def _first_day_of_month(month: Ints) -> Dates:
    return month.astype("datetime64[M]").astype("datetime64[D]")


def _day_of_month(days: Dates) -> Ints:
    return (days - _first_day_of_month(month_number(days))).astype(np.int64) + 1


def is_month_end(days: Dates) -> Bools:
    """Say which days are the last of their month."""
    return np.equal(_day_of_month(days + 1), 1)


def add_months(days: Dates, months: Ints | int, to_month_end: Bools | bool = False) -> Dates:
    """Move each day by some months, to the same day of the month or, where `to_month_end`, to the last.

    A day that the new month lacks becomes its last.
    """
    month = month_number(days) + months
    last = _first_day_of_month(month + 1) - 1
    return np.where(
        to_month_end, last, np.minimum(_first_day_of_month(month) + _day_of_month(days) - 1, last)
    )


def actual_days(start: Dates, end: Dates) -> Floats:
    """Count the calendar days from `start` to `end`: negative if it is earlier, and NaN for a blank."""
    return (end - start) / np.timedelta64(1, "D")


def _thirty_day_months(start: Dates, end: Dates, first_day: Ints, last_day: Ints) -> Floats:
    return (30 * (month_number(end) - month_number(start)) + last_day - first_day) / 360


def _thirty_360(start: Dates, end: Dates, european: bool) -> Floats:
    first = np.minimum(_day_of_month(start), 30)
    last = _day_of_month(end)
    last = np.where(european | (first == 30), np.minimum(last, 30), last)
    return _thirty_day_months(start, end, first, last)


def _is_february_end(days: Dates) -> Bools:
    return is_month_end(days) & np.equal(month_number(days) % 12, 1)


def _thirty_360_us(start: Dates, end: Dates) -> Floats:
    """Count as the bond basis does, but a start at February's end is the 30th, and then so is such an end."""
    first = np.where(_is_february_end(start), 30, np.minimum(_day_of_month(start), 30))
    last = np.where(_is_february_end(start) & _is_february_end(end), 30, _day_of_month(end))
    return _thirty_day_months(start, end, first, np.where(first == 30, np.minimum(last, 30), last))


def thirty_e_360_isda(start: Dates, end: Dates, maturity: Dates) -> Floats:
    """Give the years when every month's last day is the 30th, but for a maturity in February."""
    first = np.where(is_month_end(start), 30, _day_of_month(start))
    matures_in_february = _is_february_end(end) & (end == maturity) & (start < end)
    last = np.where(is_month_end(end) & ~matures_in_february, 30, _day_of_month(end))
    return _thirty_day_months(start, end, first, last)


def _place_in_year(days: Dates) -> tuple[Ints, Floats, Floats]:
    """Give each day's year from 1970, the days of it that have passed, and its length in days."""
    year = days.astype("datetime64[Y]")
    new_year = year.astype("datetime64[D]")
    next_new_year = (year + 1).astype("datetime64[D]")
    return year.astype(np.int64), actual_days(new_year, days), actual_days(new_year, next_new_year)


def _no_leap_position(days: Dates) -> Floats:
    """Give the time since 1970 in years of 365 days, in which 29 February is the 28th again."""
    year, days_passed, year_length = _place_in_year(days)
    has_leapt = (year_length == 366) & (days_passed >= 31 + 28)
    days_counted: Floats = days_passed - has_leapt
    return year + days_counted / 365


def _year_position(days: Dates) -> Floats:
    """Give the time since 1970 in years, each of its own length."""
    year, days_passed, year_length = _place_in_year(days)
    return year + days_passed / year_length


# ACT/ACT-ICMA depends on the coupon dates too, and 30E/360-ISDA on the maturity: see Schedule.fraction.
DAY_COUNTS: dict[str, DayCount] = {
    "ACT/360": lambda start, end: actual_days(start, end) / 360,
    "ACT/365F": lambda start, end: actual_days(start, end) / 365,
    "ACT/364": lambda start, end: actual_days(start, end) / 364,
    "NL/365": lambda start, end: _no_leap_position(end) - _no_leap_position(start),
    "ACT/ACT-ISDA": lambda start, end: _year_position(end) - _year_position(start),
    "30/360": lambda start, end: _thirty_360(start, end, european=False),
    "30/360-US": _thirty_360_us,
    "30E/360": lambda start, end: _thirty_360(start, end, european=True),
}


def years_from(today: np.datetime64, days: Dates, day_count: str = "ACT/365F") -> Floats:
    """Give the years from `today` to each day, and zero for a blank one."""
    return DAY_COUNTS[day_count](np.full(len(days), today), np.where(np.isnat(days), today, days))
