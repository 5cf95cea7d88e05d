"""Business-day calendars, from the holidays package."""

from functools import cache

import holidays
import numpy as np

from frtb_spark.common.errors import InputError
from frtb_spark.common.resources import CONF, read_yaml

_YEARS = range(1985, 2101)  # the package knows no holidays after 2100


@cache
def _defaults() -> dict[str, dict[str, str]]:
    return read_yaml(CONF / "calendars.yaml")


def payment_calendar_name(currency: str) -> str:
    return _defaults()["payments"].get(currency, currency[:2])


def scenario_calendar_name(currency: str) -> str:
    return _defaults()["scenarios"].get(currency, payment_calendar_name(currency))


def _holidays(name: str) -> holidays.HolidayBase:
    country, _, subdivision = name.partition("-")
    try:
        if name in holidays.list_supported_financial():
            return holidays.financial_holidays(name, years=_YEARS)
        if country.isalpha() and len(country) == 2:
            return holidays.country_holidays(country, subdiv=subdivision or None, years=_YEARS)
    except NotImplementedError:
        pass
    raise InputError(
        f"'{name}' is not a calendar: use a market (NYSE, ECB), a country (US, GB-ENG) or WEEKENDS"
    )


@cache
def business_days(name: str) -> np.busdaycalendar:
    """The days on which every calendar of `name` is open, as in "US+GB-ENG"."""
    parts = [_holidays(part.strip()) for part in name.upper().split("+") if part.strip() != "WEEKENDS"]
    weekend = set().union(*(part.weekend for part in parts)) or {5, 6}
    return np.busdaycalendar(
        [day not in weekend for day in range(7)], [day for part in parts for day in part]
    )
