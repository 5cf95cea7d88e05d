"""Notionals and rates that change over a stream's life, as a value for each payment period."""

from datetime import date

from frtb_spark.importers.fpml.conventions import day
from frtb_spark.importers.fpml.rates.periods import NEAR, Period, StreamDates, nearest, read_frequency
from frtb_spark.importers.xml.element import Element

_IS_OF_INITIAL = {"Initial": True, "Previous": False}


def _stepped(
    source: Element, initial: float, steps: list[tuple[date, float]], periods: list[Period]
) -> list[float]:
    """Give each period's value. A step may be dated on a period's start, moved or not."""
    starts = [period.unmoved_start for period in periods]
    changes: dict[date, float] = {}
    for when, value in sorted(steps):
        start = nearest(starts, when)
        if when <= starts[0] or abs(start - when) <= NEAR:
            if start in changes and when > starts[0]:
                source.refuse(f"has two steps for the period from {start}")
            changes[start] = value
        elif when < periods[-1].unmoved_end - NEAR:
            source.refuse(f"steps on {when}, which is inside a payment period")
    values = [initial]
    for start in starts:
        values.append(changes.get(start, values[-1]))
    return values[1:]


def _listed_steps(schedule: Element) -> list[tuple[date, float]]:
    return [(day(step.get("stepDate")), step.get("stepValue").number) for step in schedule.find_all("step")]


def read_schedule(schedule: Element, periods: list[Period]) -> list[float]:
    """Read an `initialValue` and its steps."""
    return _stepped(schedule, schedule.get("initialValue").number, _listed_steps(schedule), periods)


def _regular_steps(rule: Element, initial: float, dates: StreamDates) -> list[tuple[date, float]]:
    """Read `notionalStepParameters`, whose changes are signed."""
    frequency = read_frequency(rule.get("stepFrequency"))
    first, last = day(rule.get("firstNotionalStepDate")), day(rule.get("lastNotionalStepDate"))
    if not any(frequency):
        rule.refuse("has no regular stepFrequency")
    amount, share = 0.0, 0.0
    if stated := rule.find("notionalStepAmount"):
        amount = stated.number
        if amount > 0:
            # Where a schema allows no minus sign here, a fall is written as positive too.
            stated.refuse("does not say whether the notional rises or falls: list its steps")
    elif rule.get("stepRelativeTo").choice(_IS_OF_INITIAL):
        amount = initial * rule.get("notionalStepRate").number
    else:
        share = rule.get("notionalStepRate").number
    steps: list[tuple[date, float]] = []
    notional = initial
    while (when := frequency.step(first, len(steps), dates.roll_day)) <= last + NEAR:
        notional += amount + share * notional
        steps.append((when, notional))
    return steps


def read_notionals(holder: Element, dates: StreamDates) -> tuple[str, list[float]]:
    """Read a `notionalSchedule`: its currency, and each period's notional."""
    schedule = holder.get("notionalStepSchedule")
    initial, steps = schedule.get("initialValue").number, _listed_steps(schedule)
    if not steps and (rule := holder.find("notionalStepParameters")):
        steps = _regular_steps(rule, initial, dates)
    notionals = _stepped(schedule, initial, steps, dates.periods)
    if min(notionals) < 0 or not notionals[0]:
        schedule.refuse("has a negative notional, or starts with none")
    return schedule.get("currency").text, notionals
