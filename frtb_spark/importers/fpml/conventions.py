"""FpML's calendars, business-day rules, day counts, periods and amounts, in our words."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np

from frtb_spark.common.errors import InputError
from frtb_spark.conventions.calendars import business_days
from frtb_spark.conventions.spellings import parse_day_count, parse_period
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

TERM = "1T"  # FpML's period for the whole life of a trade
UNADJUSTED = "unadjusted"
_RULES = {
    "NONE": UNADJUSTED,
    "NotApplicable": UNADJUSTED,
    "FOLLOWING": "following",
    "MODFOLLOWING": "modified_following",
    "PRECEDING": "preceding",
    "MODPRECEDING": "modified_preceding",
}
_UNITS = {unit: unit for unit in "DWMYT"}
_FURTHEST_YEAR, _LONGEST_MULTIPLE = 2200, 40_000


class Adjustments(NamedTuple):
    """Where a date that is no business day moves. With no `calendar`, only weekends are closed."""

    rule: str = UNADJUSTED
    calendar: str | None = None

    @property
    def terms(self) -> Row:
        """Give our columns for it."""
        return {"business_day": self.rule, "calendar": self.calendar}

    def adjust(self, day: date) -> date:
        """Move a date by the rule."""
        return day if self.rule == UNADJUSTED else self._offset(day, 0, self.rule)

    def business_days_after(self, day: date, count: int) -> date:
        """Count business days on from a date, or back. The date itself never counts."""
        return self._offset(day, count, "preceding" if count > 0 else "following") if count else day

    def _offset(self, day: date, count: int, rule: str) -> date:
        roll: Any = rule.replace("_", "")
        open_days = business_days(self.calendar or "WEEKENDS")
        moved: date = np.busday_offset(np.datetime64(day), count, roll, busdaycal=open_days).item()
        return moved


class Money(NamedTuple):
    """An amount as the file states it."""

    currency: str
    amount: float


def calendar(trade: FpmlTrade, holder: Element) -> str | None:
    """Read the business centres that `holder` lists or points to, as one calendar such as `GBLO+USNY`."""
    reference = holder.find("businessCentersReference")
    listing = trade.follow(reference) if reference else holder.find("businessCenters") or holder
    centres = listing.find_all("businessCenter")
    for centre in centres:
        try:
            business_days(centre.text)
        except InputError:
            centre.refuse(f"'{centre.text}' is not a known calendar")
    return "+".join(sorted({centre.text.upper() for centre in centres})) or None


def adjustments(trade: FpmlTrade, holder: Element) -> Adjustments:
    """Read the `businessDayConvention` and the business centres in `holder`."""
    return Adjustments(holder.get("businessDayConvention").choice(_RULES), calendar(trade, holder))


def day_count(element: Element) -> str:
    """Read a `dayCountFraction`."""
    try:
        return parse_day_count(element.text)
    except ValueError:
        element.refuse(f"'{element.text}' is not supported")


def length(holder: Element) -> tuple[int, str]:
    """Read the signed `periodMultiplier` and the `period` in `holder`, such as -2 and `D`."""
    multiplier = holder.get("periodMultiplier")
    if abs(multiplier.integer) > _LONGEST_MULTIPLE:
        multiplier.refuse(f"'{multiplier.text}' is too large")
    return multiplier.integer, holder.get("period").choice(_UNITS)


def period(holder: Element) -> str:
    """Read a frequency as ours, such as `6M`, which is a year at most. The whole life is `TERM`."""
    count, unit = length(holder)
    if unit == "T" and count == 1:
        return TERM
    try:
        return parse_period(f"{count}{unit}" if count > 0 else "0D")
    except ValueError:
        holder.refuse(f"of {count}{unit} is not from one day to one year")


def day(element: Element) -> date:
    """Read a date on which calendars can work."""
    if not 1900 <= element.day.year <= _FURTHEST_YEAR:
        element.refuse(f"'{element.text}' is not from 1900 to {_FURTHEST_YEAR}")
    return element.day


def money(holder: Element) -> Money:
    """Read the `currency` and the `amount` in `holder`."""
    return Money(holder.get("currency").text, holder.get("amount").number)
