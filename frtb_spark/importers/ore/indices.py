"""The conventions of rate indices and swap indices: from the reference files, or else the usual ones."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.conventions.periods import Period
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.xml.element import Element

_DAY, _YEAR = Period(0, 1), Period(12, 0)


@dataclass(frozen=True)
class RateIndex:
    """An interest rate that is published each day."""

    name: str  # of its curve and its fixings
    tenor: Period | None  # None for an overnight rate
    fixing_days: int
    calendar: str
    day_count: str
    is_weekly: bool = False  # It is taken as an overnight rate that changes once a week.

    @property
    def currency(self) -> str:
        """Give the currency, with which ORE starts the name."""
        return self.name[:3]


@dataclass(frozen=True)
class SwapIndex:
    """The par rate of a swap of a constant length."""

    tenor: Period
    floating: RateIndex
    frequency: str  # of the fixed leg
    day_count: str


@cache
def _usual() -> Any:
    return read_yaml(CONF / "importing" / "ore_indices.yaml")


def rate_index(trade: OreTrade, element: Element, name: str | None = None) -> RateIndex:
    """Give the index that an element names, or else the index `name`, on which that one rests."""
    name = name or element.text
    family, _, ending = name.rpartition("-")
    tenor = _DAY if ending == "ON" else conventions.length_of(ending)
    family = family if tenor else name
    tenor = None if tenor == _DAY else tenor
    if family in _usual()["refused"]:
        element.refuse(f"'{name}' {_usual()['refused'][family]}, which is not supported")
    if weekly := _usual()["weekly"].get(family):
        fixing_days, calendar, day_count = weekly
        return RateIndex(family, None, fixing_days, calendar, day_count, is_weekly=True)
    curve = name if tenor else family
    kind = "IborIndex" if tenor else "OvernightIndex"
    if stated := trade.reference.entry(kind, name) or trade.reference.entry(kind, curve):
        return RateIndex(
            curve,
            tenor,
            conventions.days(stated.get("SettlementDays")),
            conventions.calendar(stated.get("FixingCalendar")),
            conventions.day_count(stated.get("DayCounter")),
        )
    usual = _usual()["term" if tenor else "overnight"].get(family)
    if usual is None:
        element.refuse(f"'{name}' is not a known index: give its conventions in a reference file")
    return RateIndex(curve, tenor, *usual)


def swap_index(trade: OreTrade, element: Element) -> SwapIndex:
    """Give the swap index that an element names, such as EUR-CMS-10Y."""
    name = element.text
    tenor = conventions.length_of(name.rpartition("-")[2])
    if name[3:8] != "-CMS-" or not (tenor and tenor.months):
        element.refuse(f"'{name}' is not a swap index")
    if stated := trade.reference.entry("SwapIndex", name):
        swap = trade.reference.entry("Swap", stated.get("Conventions").text)
        if swap is None or swap.has("FloatFrequency"):
            element.refuse(f"'{name}' needs the conventions of a plain Swap in a reference file")
        return SwapIndex(
            tenor,
            rate_index(trade, element, swap.get("Index").text),
            conventions.frequency(swap.get("FixedFrequency")),
            conventions.day_count(swap.get("FixedDayCounter")),
        )
    by_currency = _usual()["swaps"] | (_usual()["one_year_swaps"] if tenor == _YEAR else {})
    if name[:3] not in by_currency or name.count("-") != 2:
        element.refuse(f"'{name}' is not a known index: give its conventions in a reference file")
    trade.translation.assume(
        "A swap index with no conventions in a reference file has its currency's usual ones."
    )
    floating, frequency, day_count = by_currency[name[:3]]
    return SwapIndex(tenor, rate_index(trade, element, floating), frequency, day_count)
