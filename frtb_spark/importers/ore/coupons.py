"""What a leg's coupons pay: the element such as `FloatingLegData`, in our columns."""

from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import pairwise

import numpy as np

from frtb_spark.conventions.calendars import business_days, fixing_calendar_name
from frtb_spark.conventions.periods import Period
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.amounts import by_period
from frtb_spark.importers.ore.conventions import flag, optional, refuse_if_true
from frtb_spark.importers.ore.indices import RateIndex, rate_index, swap_index
from frtb_spark.importers.ore.leg_dates import coupon_period
from frtb_spark.importers.ore.schedule import Schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_FORMULA = {
    "margin": "Spreads/Spread",
    "gearing": "Gearings/Gearing",
    "cap_rate": "Caps/Cap",
    "floor_rate": "Floors/Floor",
}


@dataclass
class Coupons:
    """A leg's type in our words, its terms that never change, and those with a value for each period."""

    leg_type: str
    terms: Row = field(default_factory=dict)
    series: dict[str, list[float]] = field(default_factory=dict)
    index: RateIndex | None = None
    is_naked: bool = False  # The leg pays only its cap or floor.


def formula(data: Element, schedule: Schedule) -> dict[str, list[float]]:
    """Read the margins, gearings, caps and floors that are given. A term with no effect is left out."""
    series = {name: by_period(data, path, schedule.dates[:-1]) for name, path in _FORMULA.items()}
    idle = {"margin": {0.0}, "gearing": {1.0}}
    return {name: values for name, values in series.items() if values and set(values) != idle.get(name)}


def fixed(_: OreTrade, leg: Element, schedule: Schedule) -> Coupons:
    """Read fixed rates."""
    data = leg.get("FixedLegData")
    rates = by_period(data, "Rates/Rate", schedule.dates[:-1]) or data.refuse("has no Rates")
    return Coupons("fixed", series={"coupon": rates})


@cache
def _are_alike(calendar: str, other: str, since: date) -> bool:
    days = np.arange(np.datetime64(since), np.datetime64(since) + 3653)
    ours, theirs = (np.is_busday(days, busdaycal=business_days(name)) for name in (calendar, other))
    return np.array_equal(ours, theirs)


def check_index(trade: OreTrade, leg: Element, index: RateIndex) -> None:
    """Check an index against the `Currency` of its leg, and against the calendar that we fix it on."""
    if index.currency != leg.get("Currency").text:
        leg.get("Currency").refuse(f"is not that of {index.name}, and a quanto coupon is not supported")
    ours = fixing_calendar_name(index.currency, index.name, index.calendar)
    if not _are_alike(ours, index.calendar, trade.as_of):
        trade.translation.assume(
            "A rate fixes on our calendar for its curve, and ORE's differs on some days."
        )


def _overnight(data: Element, index: RateIndex, series: dict[str, list[float]]) -> Row:
    if not flag(data, "IsInArrears", True):
        data.get("IsInArrears").refuse("is false, and an overnight rate set in advance is not supported")
    lag = optional(data, "FixingDays", conventions.days, index.fixing_days)
    shift = optional(data, "Lookback", conventions.days, 0)
    if lag and shift:
        data.refuse("has both fixing days and a Lookback, which is not supported")
    is_averaged = flag(data, "IsAveraged")
    if flag(data, "IncludeSpread") and "margin" in series and not is_averaged:
        data.get("IncludeSpread").refuse("compounds the spread, which is not supported")
    if flag(data, "LocalCapFloor") and series.keys() & {"cap_rate", "floor_rate"}:
        data.get("LocalCapFloor").refuse("limits each day's rate, which is not supported")
    flag(data, "HasSubPeriods")  # It does not apply to an overnight rate.
    return {
        "fixing_type": "overnight",
        "lookback_days": lag or shift or None,
        "observation_shift": bool(shift) or None,
        "lockout_days": optional(data, "RateCutoff", conventions.days, 0) or None,
        "overnight_averaging": is_averaged or None,
    }


def _weekly(trade: OreTrade, data: Element) -> Row:
    trade.translation.assume(
        "A weekly rate is averaged as an overnight one: its fixing on each day is the rate in force."
    )
    # Its resets have their own days, and are always averaged over the period.
    optional(data, "FixingDays", conventions.days, 0)
    flag(data, "IsInArrears")
    flag(data, "IsAveraged")
    return {"fixing_type": "overnight", "overnight_averaging": True}


def is_about(tenor: Period, start: date, end: date) -> bool:
    """Say whether two dates are a tenor apart, but for moves to business days."""
    return abs((end - conventions.shifted(start, tenor)).days) <= min(
        7, 2 * tenor.months + tenor.days // 7 + 3
    )


def _term(trade: OreTrade, data: Element, index: RateIndex, tenor: Period, schedule: Schedule) -> Row:
    periods = list(pairwise(schedule.dates))
    is_regular = [is_about(tenor, start, end) for start, end in periods]
    is_one_stub = len(periods) == 1 and periods[0][1] < conventions.shifted(periods[0][0], tenor)
    period = coupon_period(schedule)
    # We project a rate over its coupon's period, so that must be the index's term.
    if not (period == tenor or all(is_regular) or is_one_stub):
        refuse_if_true(data, "HasSubPeriods")
        data.get("Index").refuse(
            f"'{index.name}' is paid every {conventions.label(period)}, and not at its own term"
        )
    # With one fixing to a period, and no overnight rate, ORE heeds none of these.
    for name in ("HasSubPeriods", "IsAveraged", "IncludeSpread", "LocalCapFloor"):
        flag(data, name)
    optional(data, "Lookback", conventions.length, None)
    optional(data, "RateCutoff", conventions.days, 0)
    if not all(is_regular):
        refuse_if_true(data, "HasSubPeriods")
        trade.translation.assume("A stub's rate is projected over the stub, and not over the index's term.")
    return {
        "fixing_type": "term",
        "fixing_lag": optional(data, "FixingDays", conventions.days, index.fixing_days),
        "in_arrears": flag(data, "IsInArrears") or None,
    }


def floating(trade: OreTrade, leg: Element, schedule: Schedule) -> Coupons:
    """Read coupons on a term rate or an overnight rate."""
    data = leg.get("FloatingLegData")
    index, series = rate_index(trade, data.get("Index")), formula(data, schedule)
    check_index(trade, leg, index)
    if index.tenor:
        terms = _term(trade, data, index, index.tenor, schedule)
    else:
        terms = _weekly(trade, data) if index.is_weekly else _overnight(data, index, series)
    return Coupons(
        "floating", terms | {"projection_curve": index.name}, series, index, flag(data, "NakedOption")
    )


def constant_maturity(trade: OreTrade, leg: Element, schedule: Schedule) -> Coupons:
    """Read coupons on a swap rate, or on a spread of two."""
    data = leg.get(f"{leg.get('LegType').text}LegData")
    if optional(data, "Duration", lambda found: found.integer, 0):
        data.get("Duration").refuse("scales the rate by an annuity, which is not supported")
    is_spread = data.name == "CMSSpreadLegData"
    index, series = swap_index(trade, data.get("Index1" if is_spread else "Index")), formula(data, schedule)
    check_index(trade, leg, index.floating)
    terms: Row = {
        "projection_curve": index.floating.name,
        "swap_tenor": conventions.label(index.tenor),
        "swap_frequency": index.frequency,
        "swap_day_count": index.day_count,
        "swap_float_frequency": index.floating.tenor and conventions.label(index.floating.tenor),
        "fixing_lag": optional(data, "FixingDays", conventions.days, index.floating.fixing_days),
        "in_arrears": flag(data, "IsInArrears") or None,
    }
    if is_spread:
        less = swap_index(trade, data.get("Index2"))
        if (less.floating, less.frequency, less.day_count) != (
            index.floating,
            index.frequency,
            index.day_count,
        ):
            data.get("Index2").refuse("has other conventions than Index1, which is not supported")
        if series.keys() & {"cap_rate", "floor_rate"}:
            data.refuse("has a cap or floor, which needs the correlation of the two rates")
        terms["less_swap_tenor"] = conventions.label(less.tenor)
    return Coupons("swap_rate", terms, series, is_naked=flag(data, "NakedOption"))
