"""Month ends and quarters. A month's last business day counts as its end, and so does any day after it."""

from calendar import monthrange
from datetime import date

from frtb_spark.inputs.settings import Settings

_MONTH_ROWS = ("0010", "0030", "0020")  # by the month's number modulo 3: a quarter's third month comes first


def _last_day(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


def month_ends_of_quarter(day: date) -> list[date]:
    """Give the last calendar day of each month of the day's quarter, in order."""
    first_month = day.month - (day.month - 1) % 3
    return [_last_day(day.year, month) for month in range(first_month, first_month + 3)]


def quarter_end(day: date) -> date:
    """Give the reference date of the returns for the day's quarter."""
    return month_ends_of_quarter(day)[-1]


def closing_days(day: date, settings: Settings) -> list[date]:
    """List the dates that count as the end of the day's month, in order, on the settings' calendar."""
    last = _last_day(day.year, day.month)
    last_business_day: date = settings.days_between(day.replace(day=1), last)[-1].item()
    return [day.replace(day=number) for number in range(last_business_day.day, last.day + 1)]


def ends_month(settings: Settings) -> bool:
    """Say whether the run date counts as the end of its month."""
    return settings.run_date in closing_days(settings.run_date, settings)


def ends_quarter(settings: Settings) -> bool:
    """Say whether the run date counts as the end of its quarter."""
    return settings.run_date in closing_days(quarter_end(settings.run_date), settings)


def month_row(day: date) -> str:
    """Give the row of C 90.00 that holds the day's month."""
    return _MONTH_ROWS[day.month % 3]
