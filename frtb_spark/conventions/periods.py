"""The length of a coupon period: some months, or some days."""

import re
from typing import NamedTuple

MOST_FLOWS_PER_TRADE = 20_000  # supplied or scheduled: daily for 75 years
_MONTHS_AND_DAYS = {"Y": (12, 0), "M": (1, 0), "W": (0, 7), "D": (0, 1)}
_SPARE_DAYS = 5  # a year of 360 or 364 days is still a year


class Period(NamedTuple):
    """A length in months or in days. The other of the two is zero."""

    months: int
    days: int

    @property
    def years(self) -> float:
        """Give one over the number of periods in a year, which is what ACT/ACT-ICMA counts for each."""
        if self.months:
            return self.months / 12
        per_year = round(365 / self.days)
        return 1 / per_year if abs(per_year * self.days - 365) <= _SPARE_DAYS else self.days / 365


def period_of(label: str) -> Period:
    """Give the period of a label such as 6M or 4W. Anything else is a ValueError."""
    match = re.fullmatch(r"([0-9]{1,4})([YMWD])", label)
    if not match:
        raise ValueError("is not a period: write a length (3M, 1Y, 28D, 4W) or a frequency (quarterly)")
    months, days = (int(match[1]) * unit for unit in _MONTHS_AND_DAYS[match[2]])
    # A run holds only enough past fixings for a long stub on an annual leg.
    if not (0 < months <= 12 or 0 < days <= 366):
        raise ValueError("is not a period from one day to one year")
    return Period(months, days)


def canonical_period(label: str | None) -> str | None:
    """Give one label for equal periods: 12M for 1Y, and 28D for 4W. A blank stays blank."""
    if label is None:
        return None
    months, days = period_of(label)
    return f"{months}M" if months else f"{days}D"
