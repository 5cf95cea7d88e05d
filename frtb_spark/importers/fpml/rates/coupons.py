"""The interest of a fixed or a floating stream, as legs and single payments."""

from dataclasses import replace
from datetime import date
from itertools import pairwise
from math import prod

import numpy as np

from frtb_spark.conventions.day_count import DAY_COUNTS
from frtb_spark.importers.fpml.conventions import day, day_count
from frtb_spark.importers.fpml.indices import RateIndex
from frtb_spark.importers.fpml.rates import compounding, floating
from frtb_spark.importers.fpml.rates.schedules import Leg
from frtb_spark.importers.fpml.rates.steps import read_schedule
from frtb_spark.importers.fpml.rates.swap_rates import is_swap_rate, swap_rate_terms
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

WHOLE_PERIODS = "1/1"  # the day count under which each calculation period counts as a year


def year_fractions(source: Element, name: str, bounds: list[date]) -> list[float]:
    """Give the years between each of some dates and the next, under the day count `name`."""
    if name == WHOLE_PERIODS:
        return [1.0] * (len(bounds) - 1)
    if name not in DAY_COUNTS:
        source.refuse(f"has periods or payments that are too irregular for {name}")
    days = np.array(bounds, dtype="datetime64[D]")
    return [float(years) for years in DAY_COUNTS[name](days[:-1], days[1:])]


def fixed_amounts(leg: Leg, is_compounded: bool = False) -> list[float]:
    """Give what each period of a fixed leg pays, with no regard to its side."""
    amounts = []
    for period, notional, rate in zip(leg.periods, leg.values["notional"], leg.values["coupon"], strict=True):
        inner = map(leg.dates.accrual.adjust, compounding.inner_ends(leg.dates, period))
        years = year_fractions(leg.source, str(leg.terms["day_count"]), [period.start, *inner, period.end])
        growth = prod(1 + rate * each for each in years) - 1 if is_compounded else rate * sum(years)
        amounts.append(notional * growth)
    return amounts


def at_simple_rates(leg: Leg) -> Leg:
    """Give a fixed leg that compounds as one whose simple rates pay the same."""
    unit = replace(leg, values=leg.values | {"notional": [1.0] * len(leg.periods)})
    years = (
        year_fractions(leg.source, str(leg.terms["day_count"]), [each.start, each.end])[0]
        for each in leg.periods
    )
    rates = [
        growth / each if each else 0.0 for growth, each in zip(fixed_amounts(unit, True), years, strict=True)
    ]
    return replace(leg, values=leg.values | {"coupon": rates})


def fixed_leg(calculation: Element, bare: Leg) -> Leg:
    """Read a fixed rate. `bare` has the stream's periods and notionals."""
    stated = calculation.get("dayCountFraction")
    terms: Row = {
        "leg_type": "fixed",
        "day_count": stated.text if stated.text == WHOLE_PERIODS else day_count(stated),
    }
    coupons = read_schedule(calculation.get("fixedRateSchedule"), bare.periods)
    return replace(bare, terms=bare.terms | terms, values=bare.values | {"coupon": coupons})


def at_known_rate(leg: Leg, place: int, rate: float) -> Leg:
    """Give one period of a floating leg as a fixed one, where the confirmation states its index's rate."""
    period = leg.part(place, place + 1)
    values = {name: each[0] for name, each in period.values.items()}
    coupon = values.get("gearing", 1.0) * rate + values.get("margin", 0.0)
    coupon = max(min(coupon, values.get("cap_rate", coupon)), values.get("floor_rate", -np.inf))
    terms = {name: leg.terms[name] for name in ("currency", "side", "day_count")} | {"leg_type": "fixed"}
    return replace(period, terms=terms, values={"notional": [values["notional"]], "coupon": [coupon]})


def _swap_rate_leg(trade: FpmlTrade, calculation: Element, leg: Leg) -> Leg:
    terms = swap_rate_terms(trade, calculation.get("floatingRateCalculation"), leg)
    terms["day_count"] = day_count(calculation.get("dayCountFraction"))
    compounding.compounding_method(calculation, leg.dates)  # With one period to a payment it means nothing.
    return replace(leg, terms=leg.terms | terms)


def floating_leg(trade: FpmlTrade, calculation: Element, bare: Leg, has_limits: bool = True) -> Leg:
    """Read a floating rate. A cap's strikes are no limits of a coupon, so `has_limits` leaves them unread."""
    rate, stream = calculation.get("floatingRateCalculation"), bare.source
    values = floating.formula_values(trade, rate, bare.periods)
    if has_limits:
        values |= floating.limit_values(trade, rate, bare.periods, values)
    if is_swap_rate(rate):
        return _swap_rate_leg(trade, calculation, replace(bare, values=bare.values | values))
    index = floating.own_index(rate, str(bare.terms["currency"]))
    resets = None if index.is_overnight else floating.read_resets(trade, stream.get("resetDates"), index)
    if resets:
        observed = floating.term_rate_terms(trade, rate, index, resets, bare.dates)
    else:
        observed = floating.overnight_terms(trade, stream, rate, index)
    terms: Row = {"leg_type": "floating", "projection_curve": index.curve}
    terms |= {"day_count": day_count(calculation.get("dayCountFraction"))}
    terms |= {name: value for name, value in observed.items() if value is not None}
    leg = replace(bare, terms=bare.terms | terms, values=bare.values | values)
    compounding.check_floating_compounding(trade, calculation, leg)
    if max((end - start).days for start, end in pairwise(leg.bounds)) > 2 * 366:
        leg = _over_years(leg)
    if resets is None:
        return leg
    is_averaged = resets.frequency != leg.dates.calculation_frequency
    if is_averaged:
        _note_average(trade, rate, leg)
    if not has_limits and (is_averaged or compounding.has_inner_periods(leg.dates)):
        stream.refuse("has several resets for one payment")
    return compounding.with_running_period_split(trade, leg, resets, rate.has("initialRate"))


def _note_average(trade: FpmlTrade, rate: Element, leg: Leg) -> None:
    if method := rate.find("averagingMethod"):
        method.choice(dict.fromkeys(("Weighted", "Unweighted")))
    if leg.dates.calculation_frequency.rough_days > 185:
        rate.refuse("averages a term rate over more than six months")
    trade.translation.assume(
        "The average of a term rate's resets, over six months at most, is valued as if they compounded. At "
        "rates of 5% that adds up to about 6 basis points a year."
    )


def _over_years(leg: Leg) -> Leg:
    """Give a leg whose one period is too long for the fixings that a run holds as the type that knows so."""
    if leg.terms["fixing_type"] != "overnight":
        return leg
    if len(leg.periods) > 1 or set(leg.values) != {"notional", "margin"}:
        leg.source.refuse("has an overnight period of over two years, with others or with gearing or limits")
    terms = {name: value for name, value in leg.terms.items() if name != "fixing_type"}
    return replace(leg, terms=terms | {"leg_type": "zero_coupon_overnight"})


def check_stub_indices(trade: FpmlTrade, stub: Element, leg: Leg) -> None:
    """Read the indices of a stub, which must be the leg's own at other tenors."""
    own = leg.source.peek("calculationPeriodAmount/calculation/floatingRateCalculation/floatingRateIndex")
    for rate in stub.find_all("floatingRate"):
        if own is None or rate.get("floatingRateIndex").text != own.raw_text:
            rate.refuse("is not the stream's own index")
        if "fixing_lag" in leg.terms:
            trade.translation.assume(
                "A stub's rate is read from the leg's own index, and not interpolated between other tenors."
            )


def with_fallback(trade: FpmlTrade, fallback: Element, leg: Leg) -> list[Leg]:
    """Give the periods that fix before a term rate's end, and then those on the rate that replaces it."""
    if not fallback.has("effectiveDate"):
        fallback.refuse("has no effectiveDate")
    ends = day(fallback.get("effectiveDate"))
    index: RateIndex = floating.own_index(fallback, str(leg.terms["currency"]))
    is_plain = leg.terms.get("fixing_type") == "term" and "in_arrears" not in leg.terms
    if not (index.is_overnight and is_plain and set(leg.values) == {"notional", "margin"}):
        fallback.refuse("is not from a plain term rate to an overnight one")
    observed = floating.observation_terms(
        trade, fallback.get("calculationParameters"), index, is_fallback=True
    )
    spread = stated.number if (stated := fallback.find("spreadAdjustment")) else 0.0
    lag = int(str(leg.terms["fixing_lag"]))
    place = sum(leg.dates.accrual.business_days_after(period.start, -lag) < ends for period in leg.periods)
    before, after = leg.part(0, place), leg.part(place)
    terms: Row = {name: value for name, value in (leg.terms | observed).items() if value}
    terms.pop("fixing_lag", None)
    terms |= {"fixing_type": "overnight", "projection_curve": index.curve}
    margins = [margin + spread for margin in after.values["margin"]]
    trade.translation.assume(
        "A fallback rate applies from its effective date, and is observed over each period less its shift."
    )
    return [before, replace(after, terms=terms, values=after.values | {"margin": margins})]
