"""The dates of a `ScheduleData` element, from rules or from a list."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from frtb_spark.conventions.periods import MOST_FLOWS_PER_TRADE, Period
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import NO_HOLIDAYS, adjusted, flag, month_end, optional, shifted
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_RULES = {name: name for name in ("Forward", "Backward", "Zero", "CDS", "CDS2015")}
_QUARTER = Period(3, 0)
_YEARS = range(1901, 2200)  # those that ORE's dates can have


@dataclass(frozen=True)
class Schedule:
    """The bounds of some periods, in order."""

    unmoved: list[date]  # as the contract states them
    dates: list[date]  # moved to business days: interest accrues between these
    calendar: str
    business_day: str
    tenor: Period | None  # None for a single period, or for a list that gives no tenor
    rule: Row | None  # our columns that roll `unmoved` from its ends; None if they cannot


def read_schedule(holder: Element) -> Schedule:
    """Read the `Rules` and `Dates` of an element such as `ScheduleData`. Several must join end to end."""
    parts = [*map(_from_rules, holder.find_all("Rules")), *map(_from_list, holder.find_all("Dates"))]
    parts.sort(key=lambda part: part.dates[0])
    if len(parts) < 2:
        return parts[0] if parts else holder.refuse("has no Rules or Dates")
    if any(before.dates[-1] != after.dates[0] for before, after in pairwise(parts)):
        holder.refuse("has parts that do not join")
    first = parts[0]
    if len({part.calendar for part in parts} - {NO_HOLIDAYS}) > 1:
        holder.refuse("has parts with different calendars")
    return Schedule(
        [first.unmoved[0], *(day for part in parts for day in part.unmoved[1:])],
        [first.dates[0], *(day for part in parts for day in part.dates[1:])],
        next((part.calendar for part in parts if part.calendar != NO_HOLIDAYS), NO_HOLIDAYS),
        first.business_day,
        first.tenor if all(part.tenor == first.tenor for part in parts) else None,
        None,
    )


def _day(element: Element) -> date:
    return element.day if element.day.year in _YEARS else element.refuse(f"'{element.text}' is out of range")


def _tenor(element: Element) -> Period | None:
    period = Period(0, 0) if element.text.upper() == "1T" else conventions.length(element)
    return period if any(period) else None


def _from_list(holder: Element) -> Schedule:
    calendar = optional(holder, "Calendar", conventions.calendar, NO_HOLIDAYS)
    rule = optional(holder, "Convention", conventions.business_day, "unadjusted")
    conventions.refuse_if_true(holder, "EndOfMonth")
    conventions.refuse_if_true(holder, "IncludeDuplicateDates")
    listed = sorted(map(_day, holder.find_all("Dates/Date"))) or holder.refuse("has no Date")
    by_moved = {adjusted(day, calendar, rule): day for day in listed}
    tenor = optional(holder, "Tenor", _tenor, None)
    return Schedule(list(by_moved.values()), list(by_moved), calendar, rule, tenor, None)


def _rolled(anchor: date, limit: date, tenor: Period, to_month_end: bool) -> list[date]:
    """Give the regular dates from `anchor` towards `limit`, with both."""
    direction, found = (1 if limit > anchor else -1), [anchor]
    while True:
        day = shifted(anchor, tenor, direction * len(found))
        day = month_end(day) if to_month_end else day
        if direction * (limit - day).days <= 0:
            return [*found, limit]
        found.append(day)


def _twentieths(start: date, end: date, calendar: str, rule: str) -> tuple[date, date]:
    """Widen a credit swap's life to the 20th of March, June, September or December at both ends."""
    first, last = (date(day.year, 3 * ((day.month + 2) // 3), 20) for day in (start, end))
    while adjusted(first, calendar, rule) > start:
        first = shifted(first, _QUARTER, -1)
    return first, last if last >= end else shifted(last, _QUARTER)


def _from_rules(holder: Element) -> Schedule:
    start, end = _day(holder.get("StartDate")), _day(holder.get("EndDate"))
    calendar = optional(holder, "Calendar", conventions.calendar, NO_HOLIDAYS)
    rule = optional(holder, "Convention", conventions.business_day, "modified_following")
    last_rule = optional(holder, "TermConvention", conventions.business_day, rule)
    direction = conventions.code(holder, "Rule", _RULES, "Forward")
    tenor = _tenor(holder.get("Tenor"))
    first, last = (optional(holder, name, _day, None) for name in ("FirstDate", "LastDate"))
    for name in ("RemoveFirstDate", "RemoveLastDate", "AdjustEndDateToPreviousMonthEnd"):
        conventions.refuse_if_true(holder, name)
    if direction.startswith("CDS"):
        (start, end), first, last = _twentieths(start, end, calendar, rule), None, None
    if not (start < end and start <= (first or start) <= (last or end) <= end):
        holder.refuse("has dates that are out of order")
    anchor, limit = (
        (last or end, first or start) if direction == "Backward" else (first or start, last or end)
    )
    keeps_month_end = flag(holder, "EndOfMonth") and bool(tenor and tenor.months)
    month_end_rule = optional(holder, "EndOfMonthConvention", conventions.business_day, None)
    if tenor is None or direction == "Zero":
        dates = [adjusted(start, calendar, rule), adjusted(end, calendar, last_rule)]
        return Schedule([start, end], dates, calendar, rule, None, None)
    if (end - start).days > MOST_FLOWS_PER_TRADE * (tenor.days + 30 * tenor.months):
        holder.refuse(f"gives more than {MOST_FLOWS_PER_TRADE:,} periods")

    to_month_end = keeps_month_end and anchor >= adjusted(month_end(anchor), calendar, "preceding")
    regular = _rolled(anchor, limit, tenor, to_month_end)
    unmoved = sorted({start, *regular, end})
    inner_rule = (month_end_rule or "preceding") if to_month_end and rule != "unadjusted" else rule
    by_moved = {adjusted(day, calendar, inner_rule): day for day in unmoved[1:-1]}
    moved_start, moved_end = adjusted(start, calendar, rule), adjusted(end, calendar, last_rule)
    # A stub that closes up when its dates move is no period.
    inner = {moved: day for moved, day in by_moved.items() if moved_start < moved < moved_end}
    columns: Row = {
        "stub": "short_front" if direction == "Backward" else "short_back",
        "end_of_month": to_month_end,
        "first_regular_date": first if first != start else None,
        "last_regular_date": last if last != end else None,
    }
    is_whole = limit in _rolled(anchor, end if anchor < limit else start, tenor, to_month_end)
    is_stated_by_rule = (
        len(inner) == len(unmoved) - 2
        and (anchor == month_end(anchor) or not to_month_end)
        and (is_whole or not (last if anchor < limit else first))
    )
    return Schedule(
        [start, *inner.values(), end],
        [moved_start, *inner, moved_end],
        calendar,
        rule,
        tenor,
        columns if is_stated_by_rule else None,
    )
