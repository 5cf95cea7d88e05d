"""Finding the regular schedule of ours that gives a confirmation's own dates."""

from bisect import bisect
from collections.abc import Iterable
from datetime import date

from frtb_spark.importers.fpml.dates import add_length
from frtb_spark.importers.fpml.markets.terms import NEAR_DAYS
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_STUBS = ("short_front", "long_front", "short_back", "long_back")


def rolled(anchor: date, limit: date, months: int, roll_day: int | None = None) -> list[date]:
    """Give the dates at whole periods from `anchor` towards `limit`, strictly between the two."""
    step = months if limit > anchor else -months
    low, high = sorted((anchor, limit))
    dates: list[date] = []
    while low < (following := add_length(anchor, step * (len(dates) + 1), "M", roll_day)) < high:
        dates.append(following)
    return dates


def _our_dates(start: date, end: date, months: int, stub: str) -> list[date]:
    anchor, limit = (end, start) if stub.endswith("front") else (start, end)
    between = rolled(anchor, limit, months)
    is_whole = add_length(anchor, (len(between) + 1) * (months if limit > anchor else -months), "M") == limit
    return sorted([start, end, *(between[:-1] if stub.startswith("long") and not is_whole else between)])


def _widest_gap(dates: list[date], others: list[date]) -> int:
    """Give the most days from any of some dates to the nearest of the others, which are sorted."""

    def gap(day: date) -> int:
        place = bisect(others, day)
        return min(abs((day - other).days) for other in others[max(place - 1, 0) : place + 1])

    return max(map(gap, dates))


def fit_schedule(trade: FpmlTrade, element: Element, dates: list[date], lengths: Iterable[int]) -> Row:
    """Give the `frequency` and `stub` that come nearest to some dates, from a trade's start to its end.

    `lengths` are the periods to try, in months.
    """
    fits = []
    for months in lengths:
        for stub in _STUBS:
            ours = _our_dates(dates[0], dates[-1], months, stub)
            fits.append((max(_widest_gap(dates, ours), _widest_gap(ours, sorted(dates))), months, stub))
    gap, months, stub = min(fits, key=lambda fit: fit[0])
    if gap > NEAR_DAYS:
        element.refuse("has dates that are over a week from those of any regular schedule with one stub")
    if gap:
        trade.translation.assume("Payment dates are moved by up to a week, onto a regular schedule.")
    return {"frequency": f"{months}M", "stub": stub, "end_of_month": False}
