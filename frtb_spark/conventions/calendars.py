"""Business-day calendars: the holidays package, with the banking days of conf/calendars.yaml."""

import re
import warnings
from datetime import date, timedelta
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from frtb_spark.common.errors import InputError
from frtb_spark.common.resources import CONF, Model, read_yaml, validated
from frtb_spark.conventions.spellings import name_key

if TYPE_CHECKING:
    from holidays import HolidayBase

_YEARS = range(1985, 2101)  # the package knows no holidays after 2100
_SATURDAY, _SUNDAY = 5, 6
_WEEKEND = frozenset({_SATURDAY, _SUNDAY})
# Without a language, the names that `only` looks for would follow the machine's locale.
_LANGUAGE = "en_US"


class _HolidaySource(Model):
    place: str
    categories: tuple[str, ...] = ("public",)
    only: tuple[str, ...] = ()
    shift: int = 0


class _CalendarDefinition(Model):
    holidays: tuple[str | _HolidaySource, ...] = ()
    closed: tuple[str, ...] = ()
    weekend: frozenset[int] | None = None
    working_weekends: bool = False
    names: tuple[str, ...] = ()


class _CalendarFile(Model):
    """The content of conf/calendars.yaml, which explains each key."""

    payments: dict[str, str]
    fixings: dict[str, str]
    fixings_by_word: dict[str, str]
    scenarios: dict[str, str]
    calendars: dict[str, _CalendarDefinition]


class _Closures(NamedTuple):
    weekend: frozenset[int]
    holidays: set[date]
    working_weekend_days: set[date]


@cache
def _calendar_file() -> _CalendarFile:
    return validated(_CalendarFile, read_yaml(CONF / "calendars.yaml"), "conf/calendars.yaml")


def _calendar_key(name: str) -> str:
    # A hyphen counts: IT-RO is the province of Rovigo, and ITRO is Rome.
    return "-".join(map(name_key, name.split("-")))


@cache
def _definitions() -> dict[str, _CalendarDefinition]:
    return {
        _calendar_key(name): definition
        for code, definition in _calendar_file().calendars.items()
        for name in (code, *definition.names)
    }


def payment_calendar_name(currency: str) -> str:
    """Name the calendar on which `currency` settles. For a rare currency there may be none of that name."""
    return _calendar_file().payments.get(currency, currency[:2])


def scenario_calendar_name(currency: str) -> str:
    """Name the calendar of scenario dates for a bank that reports in `currency`."""
    return _calendar_file().scenarios.get(currency, payment_calendar_name(currency))


def fixing_calendar_name(currency: str, curve: str | None, otherwise: str) -> str:
    """Name the calendar on which a curve's rate is published; `otherwise` if its currency has none."""
    for word, name in _calendar_file().fixings_by_word.items():
        if word in name_key(curve or ""):
            return name
    name = _calendar_file().fixings.get(currency, payment_calendar_name(currency))
    try:
        business_days(name)
    except InputError:
        return otherwise
    return name


def _package_holidays(source: _HolidaySource) -> "HolidayBase":
    import holidays  # Every command loads this module with its settings, and few need a calendar.

    country, _, subdivision = source.place.partition("-")
    try:
        if source.place in holidays.list_supported_financial():
            return holidays.financial_holidays(
                source.place, years=_YEARS, categories=source.categories, language=_LANGUAGE
            )
        if country.isalpha() and len(country) == 2:
            return holidays.country_holidays(
                country, subdivision or None, years=_YEARS, categories=source.categories, language=_LANGUAGE
            )
    except NotImplementedError:
        pass
    raise InputError(
        f"'{source.place}' is not a calendar: use a business centre (EUTA, GBLO), a currency (CHF), "
        "a market (NYSE, ECB), a country (US, GB-ENG) or WEEKENDS"
    )


def _chosen_days(source: _HolidaySource, listed: "HolidayBase") -> set[date]:
    """Give the holidays that the source's `only` names, or else all, moved by its `shift` in days."""

    def is_chosen(day: date) -> bool:
        # A note such as "(observed)" follows the name.
        return any(name.partition(" (")[0] in source.only for name in listed.get_list(day))

    return {day + timedelta(source.shift) for day in list(listed) if not source.only or is_chosen(day)}


@cache
def _closures(name: str) -> _Closures:
    definition = _definitions().get(_calendar_key(name)) or _CalendarDefinition(holidays=(name,))
    sources = [
        _HolidaySource(place=entry) if isinstance(entry, str) else entry for entry in definition.holidays
    ]
    with warnings.catch_warnings():
        # Some lunar holidays are known for fewer years, as docs/reference/conventions.md says.
        warnings.filterwarnings("ignore", "Requested Holidays are available only")
        holiday_lists = [_package_holidays(source) for source in sources]
    closed = {date.fromisoformat(f"{year}-{day}") for day in definition.closed for year in _YEARS}
    closed.update(*map(_chosen_days, sources, holiday_lists))
    weekend = definition.weekend
    if weekend is None:
        # Where the law rests on Sunday, banks settle nothing on Saturday either.
        works_on_sunday = bool(holiday_lists) and _SUNDAY not in holiday_lists[0].weekend
        weekend = frozenset(holiday_lists[0].weekend) if works_on_sunday else _WEEKEND
    working_weekend_days = holiday_lists[0].weekend_workdays if definition.working_weekends else set()
    return _Closures(weekend, closed, working_weekend_days)


def _joined_calendars(name: str) -> list[str]:
    """Split a name such as "USNY+GBLO" into single calendars. A currency stands for its own."""
    joined = re.sub(r"^JOINHOLIDAYS\((.*)\)$", r"\1", name.strip().upper())
    parts = [part.strip() for part in re.split(r"[+,;&|]", joined)]
    return [place for part in parts for place in _calendar_file().payments.get(part, part).split("+")]


@cache
def weekend_of(name: str) -> frozenset[int]:
    """Give the days of the week on which calendar `name` is usually closed. Monday is 0."""
    return frozenset().union(*(_closures(part).weekend for part in _joined_calendars(name)))


@cache
def business_days(name: str) -> np.busdaycalendar:
    """Give the days on which every calendar of `name` is open, as in "USNY+GBLO"."""
    parts = [_closures(part) for part in _joined_calendars(name)]
    closed = np.array(list(set().union(*(part.holidays for part in parts))), dtype="datetime64[D]")
    weekmask = [day not in weekend_of(name) for day in range(7)]
    worked = set.intersection(*(part.working_weekend_days for part in parts))
    if not worked:
        return np.busdaycalendar(weekmask, closed)
    # NumPy cannot open one weekend day, so every other becomes a holiday of a seven-day week.
    days = np.arange(np.datetime64(f"{_YEARS.start}-01-01"), np.datetime64(f"{_YEARS.stop + 100}-01-01"))
    rests = ~np.is_busday(days, weekmask) & ~np.isin(days, np.array(list(worked), dtype="datetime64[D]"))
    return np.busdaycalendar([True] * 7, np.concatenate([closed, days[rests]]))
