"""Payments that gather the interest of several periods, or of several resets."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from frtb_spark.importers.fpml.rates.floating import Resets
from frtb_spark.importers.fpml.rates.periods import Period, StreamDates, dates_between
from frtb_spark.importers.fpml.rates.schedules import Leg
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.xml.element import Element

_METHODS = {"None": None} | {name: name for name in ("Flat", "Straight", "SpreadExclusive")}


def inner_ends(dates: StreamDates, period: Period) -> list[date]:
    """Give the unmoved ends of calculation periods that fall inside a payment period."""
    ends = dates.calculation_ends
    return ends[bisect_right(ends, period.unmoved_start) : bisect_left(ends, period.unmoved_end)]


def has_inner_periods(dates: StreamDates) -> bool:
    """Say whether any payment is for several calculation periods."""
    return len(dates.calculation_ends) > len(dates.periods)


def compounding_method(calculation: Element, dates: StreamDates) -> str | None:
    """Read the method. It means nothing where each payment is for one period."""
    method = stated.choice(_METHODS) if (stated := calculation.find("compoundingMethod")) else None
    return method if has_inner_periods(dates) else None


def check_floating_compounding(trade: FpmlTrade, calculation: Element, leg: Leg) -> None:
    """Allow the compounding that a projection over the whole payment period gives."""
    method = compounding_method(calculation, leg.dates)
    if not has_inner_periods(leg.dates):
        return
    if method is None:
        calculation.refuse("adds up floating periods without compounding them")
    has_formula = set(leg.values.get("gearing", [1.0])) != {1.0} or {"cap_rate", "floor_rate"} & set(
        leg.values
    )
    if has_formula or {"in_arrears", "overnight_averaging", "lockout_days"} & set(leg.terms):
        calculation.refuse("compounds a rate that is geared, limited, averaged, locked out or in arrears")
    if any(leg.values["margin"]) and method != "SpreadExclusive":
        if leg.dates.payment_frequency.label is None:
            calculation.refuse("compounds a spread for more than a year")
        trade.translation.assume("No interest is earned on the spread of a compounded rate.")


def _reset_dates(dates: StreamDates, resets: Resets, period: Period) -> list[date]:
    """Give the unmoved dates inside a payment period on which its rate is reset."""
    inner = inner_ends(dates, period)
    if resets.frequency == dates.calculation_frequency:
        return inner
    found = list(inner)
    for start, end in pairwise([period.unmoved_start, *inner, period.unmoved_end]):
        if resets.weekday is not None:
            start -= timedelta((start.weekday() - resets.weekday) % 7)
        found += dates_between(start, end, resets.frequency, dates.roll_day)
    return sorted(found)


def with_running_period_split(trade: FpmlTrade, leg: Leg, resets: Resets, has_initial_rate: bool) -> Leg:
    """Give a leg on a term rate that resets within payment periods.

    Over a period that has not fixed, the curve's projection is the compounded rate. One that has fixed would
    keep its first rate throughout, so it is cut at each reset.
    """
    dates, periods, places = leg.dates, [], []
    if not any(_reset_dates(dates, resets, period) for period in leg.periods):
        return leg
    if "in_arrears" in leg.terms or {"cap_rate", "floor_rate"} & set(leg.values):
        leg.source.refuse("averages a term rate that is limited or in arrears")
    if dates.payment_frequency.label is None and leg.periods[0].end - leg.periods[0].start > timedelta(371):
        leg.source.refuse("compounds a term rate for more than a year")
    trade.translation.assume(
        "A term rate that resets within a payment period is projected over the whole period. One that has "
        "fixed is cut at each reset, with each part paid at its end: import it again when the next fixes."
    )
    for place, period in enumerate(leg.periods):
        is_first_regular = period.unmoved_start == dates.first_regular
        has_fixed = resets.fixing_date(period.start) <= trade.as_of or (has_initial_rate and is_first_regular)
        cuts = _reset_dates(dates, resets, period) if has_fixed and period.pay > trade.as_of else []
        for cut in cuts:
            end = dates.accrual.adjust(cut)
            if end <= trade.as_of:
                leg.source.refuse(
                    "owes interest at past fixings of a term rate, which the file does not give"
                )
            if period.start < end < period.end:
                pay = dates.payment.business_days_after(end, dates.payment_lag)
                periods.append(period._replace(unmoved_end=cut, end=end, pay=dates.payment.adjust(pay)))
                places.append(place)
                period = period._replace(unmoved_start=cut, start=end)
        periods.append(period)
        places.append(place)
    values = {name: [each[place] for place in places] for name, each in leg.values.items()}
    return replace(leg, periods=periods, values=values)
