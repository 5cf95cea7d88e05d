"""Total return swaps on one share or index."""

from datetime import date
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import UNADJUSTED, Adjustments, Money, calendar, day_count, period
from frtb_spark.importers.fpml.dates import AdjustableDate, offset, read_date, read_dates
from frtb_spark.importers.fpml.indices import rate_index
from frtb_spark.importers.fpml.markets.equity import read_valuation
from frtb_spark.importers.fpml.markets.schedules import fit_schedule
from frtb_spark.importers.fpml.markets.shares import price_scale, share_terms, single_underlyer
from frtb_spark.importers.fpml.markets.terms import (
    NEAR_DAYS,
    allow,
    book,
    check_lag,
    check_money,
    check_number,
    is_set,
    positive,
    positive_money,
)
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_STANDARD_AMOUNTS = ("StandardISDA", "Standard ISDA", "ISDA Standard")
_PERIOD_MONTHS = (1, 2, 3, 4, 6, 12)
_DIVIDEND_WINDOW = {
    "dividendPeriodEffectiveDate": ("tradeDate", "effectiveDate"),
    "dividendPeriodEndDate": ("terminationDate", "valuationDate", "paymentDateFinal"),
}


class _Price(NamedTuple):
    """When a return leg's price is read, and when each return is paid."""

    valued: list[date]
    paid: list[AdjustableDate]


def _price_dates(trade: FpmlTrade, rate: Element) -> _Price:
    valued, paid = [], []
    if interim := rate.find("valuationPriceInterim"):
        valued = [each.adjusted for each in read_dates(trade, interim.get("valuationRules/valuationDates"))]
        paid = read_dates(trade, rate.get("paymentDates/paymentDatesInterim"))
    final = rate.get("valuationPriceFinal/valuationRules")
    valued.append(read_valuation(trade, final) or final.refuse("has no valuationDate"))
    paid.append(read_date(trade, rate.get("paymentDates/paymentDateFinal")))
    if len(valued) != len(paid) or valued != sorted(set(valued)):
        rate.get("paymentDates").refuse("does not have one date for each valuation, in order")
    for price_day, payment in zip(valued, paid, strict=True):
        check_lag(trade, rate.get("paymentDates"), price_day, payment.adjusted)
    if len(valued) > 1 and valued[0] <= trade.as_of < paid[-1].adjusted:
        rate.get("initialPrice").refuse("has been reset, and the file does not give the new price")
    return _Price(valued, paid)


def _check_total_return(trade: FpmlTrade, leg: Element) -> None:
    """Refuse a leg unless it passes on every dividend in full."""
    leg.get("return/returnType").choice({"Total": None})
    check_number(single_underlyer(leg), "dividendPayout/dividendPayoutRatio", 1, "the whole dividend")
    trade.translation.assume("A return swap passes on each dividend in full, when the share goes ex.")
    if conditions := leg.find("return/dividendConditions"):
        allow(conditions, "dividendReinvestment", "false", "0")
        for name in ("declaredCashDividendPercentage", "declaredCashEquivalentDividendPercentage"):
            check_number(conditions, name, 1, "the whole dividend")
        for name, ends in _DIVIDEND_WINDOW.items():
            if (reference := conditions.find(name)) and trade.follow(reference).name not in ends:
                reference.refuse("is not an end of the swap's life")


def _check_amount(trade: FpmlTrade, amount: Element, currency: str) -> None:
    """Refuse a leg's amount unless it is ISDA's standard one, in the swap's currency."""
    amount.get("referenceAmount").choice(dict.fromkeys(_STANDARD_AMOUNTS))
    allow(amount, "currency", currency)
    if reference := amount.find("currencyReference"):
        trade.follow(reference).choice({currency: None})


def _overnight_terms(trade: FpmlTrade, floating: Element, is_compounded: bool) -> Row:
    parameters = floating.find("calculationParameters")
    if parameters:
        parameters.get("calculationMethod").choice({"Compounding": None})
        if days := parameters.find("applicableBusinessDays"):
            calendar(trade, days)
        if (lookback := parameters.find("lookback/offsetDays")) and lookback.integer:
            if not 0 < lookback.integer <= 5:
                lookback.refuse("is not from 0 to 5")
            trade.translation.assume("A return swap's overnight rate is compounded with no lookback.")
    elif not is_compounded:
        floating.refuse("does not say that its overnight rate is compounded")
    return {"fixing_type": "overnight"}


def _fixing_lag(trade: FpmlTrade, resets: Element, currency: str) -> int:
    fixings = resets.find("fixingDates/relativeDate")
    if fixings is None:
        trade.translation.assume("A return swap's term rate fixes two days ahead, or for GBP on the day.")
        return 0 if currency == "GBP" else 2
    distance, anchor = offset(trade, fixings), trade.follow(fixings.get("dateRelativeTo"))
    if not anchor.name.startswith("interestLeg") or (distance.multiple and not distance.is_business):
        fixings.refuse("is not in business days from the dates of the interest leg")
    return -distance.multiple


def _rate_terms(trade: FpmlTrade, calculation: Element, resets: Element, terms: Row) -> Row:
    """Read the funding rate of a swap whose other `terms` are known."""
    if fixed := calculation.find("fixedRate"):
        return {"coupon": fixed.number}
    floating = calculation.get("floatingRateCalculation")
    index = rate_index(floating)
    if index.currency != terms["currency"] or index.tenor not in (None, terms["frequency"]):
        floating.refuse("is not of the swap's own currency and period")
    spread = floating.find("spreadSchedule/initialValue")
    rate: Row = {"projection_curve": index.curve, "margin": spread.number if spread else 0.0}
    if index.is_overnight:
        allow(resets, "resetRelativeTo", "CalculationPeriodStartDate", "CalculationPeriodEndDate")
        return rate | _overnight_terms(trade, floating, index.is_compounded)
    allow(resets, "resetRelativeTo", "CalculationPeriodStartDate")
    if (frequency := resets.find("resetFrequency")) and period(frequency) != terms["frequency"]:
        frequency.refuse("is not the frequency of the payments")
    return rate | {"fixing_type": "term", "fixing_lag": _fixing_lag(trade, resets, index.currency)}


def _interest_dates(trade: FpmlTrade, periods: Element, price: _Price) -> list[AdjustableDate]:
    payments = periods.get("interestLegPaymentDates")
    relative = payments.find("relativeDates")
    if relative and trade.follow(relative.get("dateRelativeTo")).name == "paymentDates":
        return [offset(trade, relative).after(each.adjusted) for each in price.paid]
    return read_dates(trade, payments)


def _check_near(trade: FpmlTrade, element: Element, dates: list[date], others: list[date]) -> None:
    if len(dates) != len(others) or any(
        abs((one - other).days) > NEAR_DAYS for one, other in zip(dates, others, strict=True)
    ):
        element.refuse("is not within a week of the other leg's")
    if dates != others:
        trade.translation.assume(
            "A return swap's legs are on its interest dates, if those are within a week."
        )


def _funding(trade: FpmlTrade, leg: Element, returns: Element, price: _Price, notional: Money) -> Row:
    """Read the interest leg, whose dates must be near those of the return leg."""
    reference = leg.find("notional/relativeNotionalAmount")
    stated = trade.follow(reference) if reference else leg.get("notional/notionalAmount")
    check_money(stated.find("notionalAmount") or stated, notional, "the return leg's")
    _check_amount(trade, leg.get("interestAmount"), notional.currency)
    periods, calculation = leg.get("interestLegCalculationPeriodDates"), leg.get("interestCalculation")
    start, end = (
        read_date(trade, periods.get(name)).adjusted for name in ("effectiveDate", "terminationDate")
    )
    paid = [each.adjusted for each in _interest_dates(trade, periods, price)]
    for name, ours in (("effectiveDate", start), ("terminationDate", end)):
        _check_near(trade, returns.get(name), [read_date(trade, returns.get(name)).adjusted], [ours])
    _check_near(trade, periods, [paid[-1], price.paid[-1].adjusted], [end, end])
    if len(price.paid) > 1:
        _check_near(trade, periods, paid, [each.adjusted for each in price.paid])
    if min(paid) <= start:
        periods.refuse("has a payment that is not after its start")
    terms: Row = {"currency": notional.currency, "start_date": start, "maturity": end}
    terms |= fit_schedule(trade, periods, [start, *paid[:-1], end], _PERIOD_MONTHS)
    terms |= Adjustments(UNADJUSTED).terms | {"day_count": day_count(calculation.get("dayCountFraction"))}
    return terms | _rate_terms(trade, calculation, periods.find("interestLegResetDates") or periods, terms)


def return_swap(trade: FpmlTrade) -> None:
    """Book a swap of a total return for interest. A positive quantity receives the return."""
    returns, interest = trade.product.get("returnLeg"), trade.product.get("interestLeg")
    sign = trade.sign(returns)
    if trade.sign(interest) == sign:
        interest.refuse("has the same payer as returnLeg")
    notional, rate = positive_money(returns.get("notional/notionalAmount")), returns.get("rateOfReturn")
    terms = share_terms(trade, returns, notional.currency)
    initial = rate.get("initialPrice").get("netPrice")
    initial.get("priceExpression").choice({"AbsoluteTerms": None})
    strike = positive(initial.get("amount")) * price_scale(returns, initial, notional.currency)
    units = notional.amount / strike
    check_number(single_underlyer(returns), "openUnits", units, "the notional over the initial price")
    _check_total_return(trade, returns)
    _check_amount(trade, returns.get("amount"), notional.currency)
    allow(returns, "settlementType", "Cash", "Physical", "Election", "CashOrPhysical")
    price, keeps_units = _price_dates(trade, rate), is_set(rate, "notionalReset")
    terms |= _funding(trade, interest, returns, price, notional)
    terms |= {"type": "equity_swap", "quantity": sign * units, "strike": strike}
    if len(price.valued) > 1:
        if not keeps_units and not single_underlyer(returns).has("index"):
            rate.refuse("resets a share's price but not its notional, so the units and the funding part")
        terms |= {"type": "index_total_return_swap", "held_constant": "units" if keeps_units else "notional"}
    may_end = [is_set(trade.product, name) for name in ("mutualEarlyTermination", "optionalEarlyTermination")]
    if any(may_end) or trade.product.has("earlyTermination"):
        trade.translation.assume("A right to end a return swap at its market value is not valued.")
    book(trade, terms)
