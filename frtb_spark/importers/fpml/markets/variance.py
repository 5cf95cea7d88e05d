"""Variance swaps on shares, currencies and commodities. Ours have a vega notional, for one point."""

import math
from datetime import date

import numpy as np

from frtb_spark.importers.fpml.conventions import Money, calendar, day
from frtb_spark.importers.fpml.dates import offset, read_date, read_dates
from frtb_spark.importers.fpml.markets.commodity_terms import (
    Period,
    check_payments,
    commodity_name,
    pricing_calendar,
)
from frtb_spark.importers.fpml.markets.equity import read_valuation
from frtb_spark.importers.fpml.markets.fx import quoted_pair
from frtb_spark.importers.fpml.markets.shares import share_terms
from frtb_spark.importers.fpml.markets.terms import (
    add_premiums,
    allow,
    book,
    check_lag,
    check_money,
    check_number,
    check_settlement,
    is_set,
    positive,
    positive_money,
    trade_date,
)
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_POINT = 0.01  # of volatility
_USUAL_CAP = 2.5  # times the strike
_LOWEST_EQUITY_POINTS, _HIGHEST_FRACTION = 2, 2  # Past these, a strike is in the other unit.


def _observed(trade: FpmlTrade, holder: Element, start: date, end: date, count: Element | None) -> Row:
    """Give the dates of a swap with no past returns. `count` is the file's own number of returns."""
    if start < trade.as_of < end:
        holder.refuse("has begun, and the file does not give the volatility realised so far")
    if count:
        weekdays = int(np.busday_count(start, end))
        # Holidays take up to about a fifteenth of a year's weekdays, and more of a short life's.
        if not 0.9 * weekdays - 2 <= count.integer <= weekdays + 1:
            count.refuse(f"'{count.text}' is not about one for each of the {weekdays} weekdays")
    trade.translation.assume("A variance swap has a return for each business day, with no mean taken off.")
    return {"start_date": start, "maturity": end}


def _strike(holder: Element) -> tuple[Element, float]:
    """Read a strike as a volatility, in the file's own unit."""
    if variance := holder.find("varianceStrikePrice"):
        return variance, math.sqrt(positive(variance))
    return holder.get("volatilityStrikePrice"), positive(holder.get("volatilityStrikePrice"))


def _as_fraction(element: Element, volatility: float) -> float:
    if volatility > _HIGHEST_FRACTION:
        element.refuse(f"'{element.text}' is not a fraction: 20 points of volatility are 0.2")
    return volatility


def equity_variance_swap(trade: FpmlTrade) -> None:
    """Book a swap whose strike and variance amount are in points. The leg's receiver is long."""
    leg = trade.product.get("varianceLeg")
    amount, valuation = leg.get("amount"), leg.get("valuation")
    variance = amount.get("variance")
    currency, for_one_variance_point = positive_money(variance.get("varianceAmount"))
    stated, points = _strike(variance)
    if points < _LOWEST_EQUITY_POINTS:
        stated.refuse(f"'{stated.text}' is not in points: a volatility of 20% is 20, and its variance 400")
    vega = 2 * points * for_one_variance_point
    check_number(variance, "vegaNotionalAmount", vega, "twice the strike times varianceAmount")
    first = amount.find("observationStartDate")
    start = read_date(trade, first).adjusted if first else trade_date(trade)
    end = read_valuation(trade, valuation) or valuation.refuse("has no valuationDate")
    allow(leg, "settlementType", "Cash")
    allow(leg, "settlementCurrency", currency)
    check_settlement(trade, leg.find("settlementDate"), end, ["valuation"])
    terms = share_terms(trade, leg, currency) | _observed(trade, leg, start, end, variance.find("expectedN"))
    if is_set(variance, "varianceCap"):
        factor = variance.find("unadjustedVarianceCap")
        if factor is None:
            trade.translation.assume("A variance swap's cap is 2.5 times its strike, unless the file says.")
        terms["volatility_cap"] = (positive(factor) if factor else _USUAL_CAP) * points * _POINT
    terms |= {"notional": trade.sign(leg) * vega, "volatility_strike": points * _POINT}
    book(trade, terms | {"type": "equity_variance_swap"})


def fx_variance_swap(trade: FpmlTrade) -> None:
    """Book a swap in the currency of its notional: a rate and its inverse have the same variance."""
    swap, pair = trade.product, quoted_pair(trade.product)
    vega = positive_money(swap.get("vegaNotional"))
    pair = swap.get("vegaNotional/currency").choice({pair.currency: pair, pair.underlying: pair.inverse})
    rate = swap.get("fixedLeg/fixedRate")
    strike = _as_fraction(rate, positive(rate))
    for_all_variance = Money(vega.currency, vega.amount / (2 * strike * _POINT))
    check_money(swap.find("notional"), for_all_variance, "that of vegaNotional")
    payers = [swap.get(f"{leg}Leg/payerPartyReference").attribute("href") for leg in ("fixed", "floating")]
    if payers.count(trade.bank) != 1:
        swap.refuse("does not have the bank as the payer of just one leg")
    sign = 1 if payers[0] == trade.bank else -1
    for name, receives in (("fixedLeg", -sign), ("floatingLeg", sign)):
        if swap.has(f"{name}/receiverPartyReference") and trade.sign(swap.get(name)) != receives:
            swap.get(name).refuse("is not received by the other leg's payer")
    schedule = swap.get("fixingSchedule")
    allow(schedule, "dayType", "Business", "CurrencyBusiness")
    start, end = day(schedule.get("startDate")), day(schedule.get("endDate"))
    check_number(swap, "annualizationFactor", 252, "the days in our year")
    allow(swap, "cashSettlement/settlementCurrency", vega.currency)
    check_settlement(trade, swap.find("valuationDate"), end)
    if delay := swap.find("valuationDateOffset"):
        check_lag(trade, delay, end, offset(trade, delay).after(end).adjusted)
    check_settlement(trade, swap.find("settlementDate"), end)
    terms: Row = pair._asdict() | _observed(trade, schedule, start, end, swap.find("numberOfReturns"))
    terms |= {
        "notional": sign * vega.amount,
        "volatility_strike": strike,
        "calendar": calendar(trade, schedule),
    }
    book(trade, terms | {"type": "fx_variance_swap"})
    add_premiums(trade, "additionalPayment")


def commodity_variance_swap(trade: FpmlTrade) -> None:
    """Book a swap whose strike is a fraction, and whose notional is for a variance of one."""
    swap = trade.product
    leg = swap.get("commodityVarianceLeg")
    calculation, termination = leg.get("varianceCalculation"), swap.get("terminationDate")
    leg.get("calculationPeriodsSchedule/period").choice({"T": None})
    check_number(leg, "calculationPeriodsSchedule/periodMultiplier", 1, "one period for the whole life")
    if listed := calculation.find("valuationDates/valuationDates"):
        last, *others = read_dates(trade, listed)
        end = listed.refuse("has more than one date") if others else last.adjusted
    else:
        end = read_date(trade, termination).adjusted
    daily = calculation.get("pricingDates" if listed else "valuationDates")
    daily.get("dayDistribution").choice({"All": None})
    if pricing_calendar(trade, daily) != "WEEKENDS":
        daily.refuse("is not on business days")
    check_settlement(trade, termination, end, ["relativePaymentDates", "paymentDates"])
    start = read_date(trade, swap.get("effectiveDate")).adjusted
    life = [Period(start, end, start, end)]
    check_payments(trade, leg, life)
    check_number(calculation, "annualizationFactor", 252, "the days in our year")
    allow(calculation, "nAdjustment", "false", "0")
    allow(leg, "notionalAmount/reinvestmentFeature", "false", "0")
    currency, for_all_variance = positive_money(leg.get("notionalAmount"))
    allow(swap, "settlementCurrency", currency)
    strike = _as_fraction(*_strike(leg))
    terms: Row = {"type": "commodity_variance_swap", "currency": currency, "volatility_strike": strike}
    terms["underlying"] = commodity_name(trade, leg.get("commodity"), currency, life)
    terms["notional"] = trade.sign(leg) * for_all_variance * 2 * strike * _POINT
    book(trade, terms | _observed(trade, leg, start, end, None))
