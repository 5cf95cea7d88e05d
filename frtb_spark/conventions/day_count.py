"""Date arithmetic and day counts on whole arrays."""

from collections.abc import Callable

import numpy as np

from frtb_spark.common.arrays import Bools, Dates, Floats, Ints

DayCount = Callable[[Dates, Dates], Floats]


def month_number(days: Dates) -> Ints:
    return days.astype("datetime64[M]").astype(np.int64)


def _first_of(month: Ints) -> Dates:
    return month.astype("datetime64[M]").astype("datetime64[D]")


def _day_of_month(days: Dates) -> Ints:
    return (days - _first_of(month_number(days))).astype(np.int64) + 1


def is_month_end(days: Dates) -> Bools:
    return _day_of_month(days + 1) == 1


def add_months(days: Dates, months: Ints | int, to_month_end: Bools | bool = False) -> Dates:
    """A day that the new month lacks becomes its last."""
    month = month_number(days) + months
    last = _first_of(month + 1) - 1
    return np.where(to_month_end, last, np.minimum(_first_of(month) + _day_of_month(days) - 1, last))


def actual_days(start: Dates, end: Dates) -> Floats:
    return (end - start) / np.timedelta64(1, "D")


def _thirty_day_months(start: Dates, end: Dates, first_day: Ints, last_day: Ints) -> Floats:
    return (30 * (month_number(end) - month_number(start)) + last_day - first_day) / 360


def _thirty_360(start: Dates, end: Dates, european: bool) -> Floats:
    first, last = np.minimum(_day_of_month(start), 30), _day_of_month(end)
    last = np.where(european | (first == 30), np.minimum(last, 30), last)
    return _thirty_day_months(start, end, first, last)


def _is_february_end(days: Dates) -> Bools:
    return is_month_end(days) & (month_number(days) % 12 == 1)


def _thirty_360_us(start: Dates, end: Dates) -> Floats:
    """The bond basis, but a start on February's last day is the 30th, and then so is such an end."""
    first = np.where(_is_february_end(start), 30, np.minimum(_day_of_month(start), 30))
    last = np.where(_is_february_end(start) & _is_february_end(end), 30, _day_of_month(end))
    return _thirty_day_months(start, end, first, np.where(first == 30, np.minimum(last, 30), last))


def thirty_e_360_isda(start: Dates, end: Dates, maturity: Dates) -> Floats:
    """Give the years when every month's last day is the 30th, but for a maturity in February."""
    first = np.where(is_month_end(start), 30, _day_of_month(start))
    stays = _is_february_end(end) & (end == maturity) & (start < end)
    return _thirty_day_months(start, end, first, np.where(is_month_end(end) & ~stays, 30, _day_of_month(end)))


def _no_leap_position(days: Dates) -> Floats:
    """Years of 365 days, in which 29 February is the 28th again."""
    year = days.astype("datetime64[Y]")
    first, following = year.astype("datetime64[D]"), (year + 1).astype("datetime64[D]")
    passed = actual_days(first, days)
    has_leapt = (actual_days(first, following) == 366) & (passed >= 31 + 28)
    return year.astype(np.int64) + (passed - has_leapt) / 365


def _year_position(days: Dates) -> Floats:
    year = days.astype("datetime64[Y]")
    first, following = year.astype("datetime64[D]"), (year + 1).astype("datetime64[D]")
    return year.astype(np.int64) + actual_days(first, days) / actual_days(first, following)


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
    """Years from the run date; zero for a blank date."""
    return DAY_COUNTS[day_count](np.full(len(days), today), np.where(np.isnat(days), today, days))
