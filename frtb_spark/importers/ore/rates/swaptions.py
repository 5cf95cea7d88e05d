"""Swaptions and callable swaps."""

from datetime import date
from statistics import median_low

import numpy as np

from frtb_spark.conventions.calendars import business_days
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import NO_HOLIDAYS, code, flag, optional
from frtb_spark.importers.ore.payments import add_payments, read_premiums
from frtb_spark.importers.ore.rates.fixed_floating import FixedFloating
from frtb_spark.importers.ore.schedule import read_schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_STYLES = {"European": "european", "Bermudan": "bermudan", "American": "american"}
_SETTLEMENTS = {"Physical": "physical", "P": "physical", "Cash": "cash_par_yield", "C": "cash_par_yield"}
_METHODS = {
    "PhysicalOTC": "physical",
    "PhysicalCleared": "physical",
    "CollateralizedCashPrice": "cash",
    "ParYieldCurve": "cash_par_yield",
}
_NOTICE_SPREAD = 3  # business days by which a date's notice may differ from the one that we book


def _exercises(option: Element) -> list[tuple[Element, date, date]]:
    """Give each exercise's element, its date, and the earlier day of its notice."""
    period = optional(option, "NoticePeriod", conventions.length, None)
    calendar = optional(option, "NoticeCalendar", conventions.calendar, NO_HOLIDAYS)
    rule = optional(option, "NoticeConvention", conventions.business_day, "unadjusted")

    def notice(day: date) -> date:
        if period and any(period) and option.get("NoticePeriod").text[-1].upper() in "WMY":
            return conventions.adjusted(conventions.shifted(day, period, -1), calendar, rule)
        return conventions.advanced(day, -period.days if period else 0, calendar, rule)

    if schedule := option.find("ExerciseSchedule"):
        dated = [(schedule, day) for day in read_schedule(schedule).dates]
    else:
        dated = [(each, each.day) for each in option.find_all("ExerciseDates/ExerciseDate")]
    dated.sort(key=lambda pair: pair[1])
    return [(element, day, notice(day)) for element, day in dated] or option.refuse("has no ExerciseDates")


def _notice_days(trade: OreTrade, option: Element, swap: FixedFloating, notices: dict[date, date]) -> int:
    """Give the business days from notice to effect. `notices` has the day of each, by its effect."""
    calendar = business_days(swap.calendar)
    gaps = [
        max(int(np.busday_count(day, swap.moved(effect), busdaycal=calendar)), 0)
        for effect, day in notices.items()
    ]
    usual = median_low(gaps)
    if max(abs(gap - usual) for gap in gaps) > _NOTICE_SPREAD:
        option.refuse("has exercise dates at different distances from the periods that they start")
    if len(set(gaps)) > 1:
        trade.translation.assume("Every exercise has the same notice, within three business days of its own.")
    return usual


def _right(trade: OreTrade, option: Element, swap: FixedFloating, style: str) -> tuple[Row, list[date]]:
    """Give the columns of a right that the short-rate model values, and the dates on which it has effect."""
    exercises, start = _exercises(option), swap.fixed.bounds[0]
    trade.translation.assume("Early exercise is valued with our usual mean reversion.")
    if flag(option, "MidCouponExercise", style == "american") != (style == "american"):
        option.get("MidCouponExercise").refuse(
            "is supported only if true for an American right, and else false"
        )
    if style == "american":
        if len(exercises) != 2 or exercises[1][1] < start:
            option.refuse("of an American right must have two exercise dates, the last within the swap")
        (_, first, notice), (_, last, _) = exercises
        if first < start:
            trade.translation.assume("An American right is not exercised before its swap starts.")
        days = int(np.busday_count(notice, first, busdaycal=business_days(swap.calendar)))
        window: Row = {"first_exercise": max(first, start), "last_exercise": last}
        return window | {"exercise_style": style, "notice_days": days}, []
    # A right whose day has gone matters no more, unless it is the last.
    exercises = [each for each in exercises if each[2] > trade.as_of] or exercises[-1:]
    notices = {effect: notice for element, day, notice in exercises if (effect := swap.entered(element, day))}
    if not notices:
        option.refuse("has no exercise date with a whole period after it")
    return {"exercise_style": style, "notice_days": _notice_days(trade, option, swap, notices)}, list(notices)


def _read_option(trade: OreTrade, option: Element) -> tuple[str, str]:
    """Give the style and the settlement."""
    # The legs give the direction, and a swap is paid on its own dates.
    code(option, "OptionType", {"Call": "", "Put": ""}, "")
    flag(option, "PayOffAtExpiry")
    style = option.get("Style").choice(_STYLES)
    if style == "european" and len(_exercises(option)) > 1:
        option.refuse("of a European right has several exercise dates")
    settlement = code(option, "Settlement", _SETTLEMENTS, "physical")
    method = code(option, "SettlementMethod", _METHODS, settlement)
    if style == "european" and method != "physical" and not option.has("SettlementMethod"):
        trade.translation.assume("A cash swaption with no SettlementMethod settles at the par yield.")
    if (method == "physical") != (settlement == "physical"):
        option.get("SettlementMethod").refuse("does not go with the Settlement")
    if method != "physical" and option.has("PaymentData/Dates/Date"):
        for payment in option.find_all("PaymentData/Dates/Date"):
            if min(abs((payment.day - day).days) for _, day, _ in _exercises(option)) > 7:
                payment.refuse("is over a week from any exercise date, which is not supported")
        trade.translation.assume("A swaption's cash is paid when its swap starts.")
    return style, method


def _term_rate_only(trade: OreTrade, swap: FixedFloating, terms: Row) -> Row:
    """Take out the terms of fixing, which a swaption lacks. Its rates are all still to fix."""
    if (
        swap.floating.series.keys() & {"cap_rate", "floor_rate"}
        or terms.get("in_arrears")
        or terms.get("overnight_averaging")
    ):
        swap.floating.element.refuse(
            "has a cap, a floor, arrears or averaging, which a swaption does not support"
        )
    if terms.get("lookback_days") or terms.get("lockout_days"):
        trade.translation.assume("The swap under a swaption has no lookback or lockout.")
    fixing = ("fixing_type", "fixing_lag", "lookback_days", "observation_shift", "lockout_days")
    return {name: value for name, value in terms.items() if name not in fixing and value is not None}


def swaption(trade: OreTrade) -> None:
    """Book a `swaption`, or a `bermudan_swaption` if it has several dates or terms that step."""
    data = trade.element.get("SwaptionData")
    option, swap = data.get("OptionData"), FixedFloating.read(trade, data)
    (style, settlement), sign = _read_option(trade, option), conventions.long_short(option)
    terms = _term_rate_only(trade, swap, swap.terms())
    terms |= {
        "notional": sign * swap.fixed.series["notional"][0],
        "strike": terms.pop("coupon"),
        "option_type": "call" if swap.fixed.sign < 0 else "put",  # The legs are the holder's.
    }
    is_plain = not (swap.steps([]) or terms.keys() & {"gearing", "first_regular_date", "last_regular_date"})
    if style == "european" and is_plain:
        conventions.refuse_if_true(option, "MidCouponExercise")
        ((element, day, notice),) = _exercises(option)
        start = swap.entered(element, day) or element.refuse("has no whole period after it")
        if start != swap.fixed.bounds[0] and start.day != swap.fixed.bounds[0].day:
            element.refuse("enters the swap on a date from which it would roll differently")
        # ORE compares the exercise with the start after that has moved, so it may be a day or two later.
        span: Row = {
            "underlying_start": start,
            "underlying_maturity": terms["maturity"],
            "maturity": min(notice, start),
        }
        booking = Booking(terms | span | {"type": "swaption", "start_date": None, "settlement": settlement})
    else:
        if settlement == "cash_par_yield":
            trade.translation.assume("A cash swaption with several dates or steps pays its swap's value.")
        right, exercises = _right(trade, option, swap, style)
        booking = Booking(terms | right | {"type": "bermudan_swaption"}, steps=swap.steps(exercises))
    trade.translation.bookings.append(booking)
    add_payments(trade.translation, read_premiums(option, sign))


def callable_swap(trade: OreTrade) -> None:
    """Book a `cancellable_swap`. The legs are the bank's, and the long side may cancel."""
    data = trade.element.get("CallableSwapData")
    option, swap = data.get("OptionData"), FixedFloating.read(trade, data)
    (style, settlement), sign = _read_option(trade, option), conventions.long_short(option)
    if settlement != "physical":
        option.get("Settlement").refuse("of a callable swap must be Physical")
    right, exercises = _right(trade, option, swap, style)
    terms: Row = {
        "type": "cancellable_swap",
        "notional": swap.fixed.sign * swap.fixed.series["notional"][0],
        "cancelled_by": "fixed_receiver" if swap.fixed.sign == sign else "fixed_payer",
    }
    trade.translation.bookings.append(Booking(swap.terms() | right | terms, steps=swap.steps(exercises)))
    add_payments(trade.translation, read_premiums(option, sign))
