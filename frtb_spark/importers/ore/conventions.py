"""ORE's words for conventions, in ours, and the date arithmetic that they call for."""

import re
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from typing import Any, TypeVar, cast

import numpy as np

from frtb_spark.common.errors import InputError
from frtb_spark.conventions import day_count as day_counts
from frtb_spark.conventions.calendars import business_days
from frtb_spark.conventions.currencies import parse_currency
from frtb_spark.conventions.periods import Period
from frtb_spark.conventions.spellings import name_key, parse_business_day, parse_day_count, parse_period
from frtb_spark.importers.xml.element import Element

T = TypeVar("T")
NO_HOLIDAYS = "ALL-DAYS"
ICMA = "ACT/ACT-ICMA"
_MOST_DAYS = 36_600  # in a lag or a period, so that no date can overflow
# Where ORE means something else by a name than our own reader does, or has a name of its own.
_DAY_COUNTS = {
    **dict.fromkeys(("ACTACT", "ACT"), "ACT/ACT-ISDA"),
    **dict.fromkeys(("30360", "T360", "ACTNACT"), "30/360-US"),
    "30360AIBDEURO": "30E/360",
}
_CALENDARS = {
    "SS": "SEST",
    "SA": "ZAJO",
    "DEN": "DKCO",
    "FIN": "FIHE",
    "GBR": "GBLO",
    "USA": "US",
    "JPN": "JPTO",
    "CHE": "CHZU",
    "CAN": "CATO",
    "AUS": "AUSY",
    "SWE": "SEST",
    "NOR": "NOOS",
    "SANTIAGOSTOCKEXCHANGE": "CLSA",
    "MEXICANSTOCKEXCHANGE": "MXMC",
    "RUSSIANSETTLEMENT": "RUMO",
}


def _parsed(element: Element, parse: Callable[[str], T]) -> T:
    try:
        return parse(element.text)
    except ValueError:
        element.refuse(f"'{element.text}' is not supported")


def optional(holder: Element, path: str, read: Callable[[Element], T], default: T) -> T:
    """Read the element at a path, or give ORE's default for an absent one."""
    return read(found) if (found := holder.find(path)) else default


def flag(holder: Element, path: str, default: bool = False) -> bool:
    """Read a boolean that may be absent."""
    return optional(holder, path, lambda found: found.boolean, default)


def code(holder: Element, path: str, meanings: Mapping[str, T], default: T) -> T:
    """Read one of some codes, which may be absent."""
    return optional(holder, path, lambda found: found.choice(meanings), default)


def refuse_if_true(holder: Element, path: str) -> None:
    """Read a switch that is supported only when it is off."""
    if flag(holder, path):
        holder.get(path).refuse("is not supported when it is true")


def long_short(holder: Element) -> int:
    """Give 1 if the `LongShort` of `holder` is long, and else -1."""
    return holder.get("LongShort").choice({"Long": 1, "L": 1, "Short": -1, "S": -1})


def currency(element: Element) -> str:
    """Read a currency's code as a run would store it. `GBp` is not `GBP`, and `ZAc` is `ZAC`."""
    try:
        return parse_currency(element.text)
    except ValueError:
        element.refuse(f"'{element.text}' is not a currency")


def day_count(element: Element) -> str:
    """Read a day count."""
    key = name_key(element.text).replace("ACTUAL", "ACT")
    return _DAY_COUNTS.get(key) or _parsed(element, parse_day_count)


def business_day(element: Element) -> str:
    """Read a business-day rule."""
    return "unadjusted" if element.text == "INDIFF" else _parsed(element, parse_business_day)


def frequency(element: Element) -> str:
    """Read a coupon period of up to a year, as a label such as 6M."""
    return _parsed(element, parse_period)


def calendar(element: Element) -> str:
    """Read a calendar, or several joined."""
    joined = re.sub(r"(?i)^JoinHolidays\((.*)\)$", r"\1", element.text)
    name = "+".join(_CALENDARS.get(name_key(part), part.strip()) for part in joined.split(","))
    try:
        business_days(name)
    except InputError:
        element.refuse(f"'{element.text}' is not a known calendar")
    return name


def length_of(label: str) -> Period | None:
    """Give a length such as 3M, 1Y6M or 0D. A bare number is of days. Anything else gives None."""
    label = f"{label}D" if label.isdigit() else label.upper()
    if not re.fullmatch(r"([0-9]{1,5}[YMWD])+", label):
        return None
    counts = {unit: sum(map(int, re.findall(f"([0-9]+){unit}", label))) for unit in "YMWD"}
    period = Period(12 * counts["Y"] + counts["M"], 7 * counts["W"] + counts["D"])
    is_usable = not (period.months and period.days) and 30 * period.months + period.days <= _MOST_DAYS
    return period if is_usable else None


def length(element: Element) -> Period:
    """Read a length of time in months or in days, which may be zero or over a year."""
    return length_of(element.text) or element.refuse(f"'{element.text}' is not a period")


def days(element: Element) -> int:
    """Read a lag in days, as 2 or 2D."""
    if not re.fullmatch(r"[0-9]{1,3}[Dd]?|0[WMY]", element.text):
        element.refuse(f"'{element.text}' is not a number of days")
    return length(element).days


def label(period: Period) -> str:
    """Give a period as our columns write it."""
    return f"{period.months}M" if period.months else f"{period.days}D"


def adjusted(day: date, calendar: str, rule: str) -> date:
    """Move a day to a business day."""
    if rule == "unadjusted":
        return day
    roll: Any = rule.replace("_", "")
    return cast(date, np.busday_offset(day, 0, roll, busdaycal=business_days(calendar)).item())


def advanced(day: date, count: int, calendar: str, rule: str = "following") -> date:
    """Go `count` business days on, or back if it is negative. With none, move the day by `rule`."""
    if count == 0:
        return adjusted(day, calendar, rule)
    roll: Any = "preceding" if count > 0 else "following"
    return cast(date, np.busday_offset(day, count, roll, busdaycal=business_days(calendar)).item())


def month_end(day: date) -> date:
    """Give the last day of a day's month."""
    return date(day.year + day.month // 12, day.month % 12 + 1, 1) - timedelta(1)


def shifted(day: date, period: Period, times: int = 1) -> date:
    """Go some periods on. A day that the new month lacks becomes its last."""
    year, month = divmod(12 * day.year + day.month - 1 + times * period.months, 12)
    last = month_end(date(year, month + 1, 1))
    return last.replace(day=min(day.day, last.day)) + timedelta(times * period.days)


def year_fraction(counter: Element, start: date, end: date) -> float:
    """Give the years between two days, by a day count that needs no schedule."""
    if name_key(counter.text) in ("YEAR", "11"):
        return round((end - start).days / 365.25)
    name, first, last = (
        day_count(counter),
        np.array([start], "datetime64[D]"),
        np.array([end], "datetime64[D]"),
    )
    if name == "30E/360-ISDA":
        return float(day_counts.thirty_e_360_isda(first, last, last)[0])
    if name not in day_counts.DAY_COUNTS:
        counter.refuse(f"'{counter.text}' is not supported here")
    return float(day_counts.DAY_COUNTS[name](first, last)[0])
