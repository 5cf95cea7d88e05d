"""Terms that may differ by period: listed or dated values, and notionals that amortise."""

from datetime import date, timedelta

from frtb_spark.conventions.periods import Period
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import optional, shifted
from frtb_spark.importers.xml.element import Element

_KINDS = ("FixedAmount", "RelativeToInitialNotional", "RelativeToPreviousNotional", "Annuity")
_ROLL = timedelta(4)  # by which moving to business days may shorten the time between two repayments


def by_period(holder: Element, path: str, starts: list[date]) -> list[float]:
    """Give a value for each period from a list such as `Rates/Rate`, or nothing if there is no list.

    The values go one to a period, with the last kept, or each holds from its `startDate`.
    """
    elements = holder.find_all(path)
    if not elements:
        return []
    values = [element.number for element in elements]
    dated = [each.as_day(text) if (text := each.attribute("startDate")) else None for each in elements]
    if not any(dated):
        if len(values) > len(starts):
            elements[len(starts)].refuse("is one more than there are periods")
        return values + values[-1:] * (len(starts) - len(values))
    changes = [day for day in dated[1:] if day]
    if len(changes) < len(values) - 1 or changes != sorted(changes):
        elements[1].refuse("needs a startDate, in order, on every value but the first")
    if dated[0] and dated[0] > starts[0]:
        elements[0].refuse("has a startDate after the first period's start")
    return [values[sum(day <= start for day in changes)] for start in starts]


def amortised(leg: Element, notionals: list[float], dates: list[date], coupons: list[float]) -> list[float]:
    """Give each period's notional after the leg's `Amortizations`. `coupons` are a fixed leg's rates."""
    notionals = list(notionals)
    for block in leg.find_all("Amortizations/AmortizationData"):
        kind, value = block.get("Type").choice({kind: kind for kind in _KINDS}), block.get("Value").number
        if kind == "Annuity" and not coupons:
            block.refuse("is an annuity on a floating rate, whose notionals are not known")
        first = optional(block, "StartDate", lambda found: found.day, date.min)
        end = optional(block, "EndDate", lambda found: found.day, date.max)
        every = optional(block, "Frequency", conventions.length, Period(0, 0))
        may_underflow = conventions.flag(block, "Underflow")
        latest = None
        for place, day in enumerate(dates[1:-1], 1):
            before = notionals[place - 1]
            if first <= day < end and (latest is None or day > shifted(latest, every) - _ROLL):
                if kind == "Annuity":
                    years = conventions.year_fraction(leg.get("DayCounter"), dates[place - 1], day)
                    repaid = value - before * coupons[place - 1] * years
                else:
                    base = {"FixedAmount": 1, "RelativeToInitialNotional": notionals[0]}.get(kind, before)
                    repaid = value * base
                if repaid > before and may_underflow:
                    block.refuse("takes the notional below zero")
                notionals[place], latest = max(before - repaid, 0.0), day
            elif latest:
                notionals[place] = before
    return notionals
