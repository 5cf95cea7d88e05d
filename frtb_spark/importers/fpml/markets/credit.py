"""Default swaps on one name or an index, and options on them."""

import re
from datetime import date
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import (
    Adjustments,
    adjustments,
    day,
    day_count,
    length,
    money,
)
from frtb_spark.importers.fpml.dates import read_date
from frtb_spark.importers.fpml.markets.credit_names import ON_LOANS, reference_terms
from frtb_spark.importers.fpml.markets.schedules import fit_schedule, rolled
from frtb_spark.importers.fpml.markets.terms import (
    NEAR_DAYS,
    add_premiums,
    allow,
    book,
    bought,
    check_money,
    check_number,
    check_settlement,
    has_begun,
    positive,
    positive_money,
    trade_date,
)
from frtb_spark.importers.fpml.payments import Payment, add_payments, read_payment
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_ROLL_DAYS = {str(number): number for number in range(1, 31)} | {"EOM": 31}
_STANDARD_TERMS = "A CDS is quarterly, ACT/360 and following, as far as its file does not say."


class _Swap(NamedTuple):
    """What a default swap and an option on it have in common."""

    terms: Row  # without its size, dates and schedule
    is_index: bool
    notional: float  # with no sign
    effective: date
    dates: list[date]  # unadjusted, from the first accrual to the end
    months: int


def _months(trade: FpmlTrade, premium: Element) -> int:
    frequency = premium.find("paymentFrequency")
    if frequency is None:
        trade.translation.assume(_STANDARD_TERMS)
        return 3
    count, unit = length(frequency)
    months = count * {"M": 1, "Y": 12}.get(unit, 0)
    return months if 1 <= months <= 12 else frequency.refuse("is not from one month to one year")


def _payment_dates(premium: Element, start: date, end: date, months: int) -> list[date]:
    """Give the unadjusted payment dates strictly between the start and the end."""
    roll = premium.find("rollConvention")
    roll_day = roll.choice(_ROLL_DAYS) if roll else None
    first, last = premium.find("firstPaymentDate"), premium.find("lastRegularPaymentDate")
    last_regular = day(last) if last else end
    if first:
        regular = [day(first), *rolled(day(first), last_regular, months, roll_day)]
    else:
        regular = rolled(last_regular, start, months, roll_day)
    for stated in filter(None, (first, last)):
        if not start < day(stated) <= min(last_regular, end):
            stated.refuse("is outside the swap's life, or after its last regular payment")
    return sorted({*regular, last_regular} - {end})


def _unmoved(trade: FpmlTrade, element: Element) -> date:
    stated = read_date(trade, element)
    if stated.adjusted != stated.unadjusted:
        trade.translation.assume("A CDS starts and ends on its unadjusted dates.")
    return stated.unadjusted


def _conventions(trade: FpmlTrade, general: Element, calculation: Element) -> Row:
    moves, basis = general.find("dateAdjustments"), calculation.find("dayCountFraction")
    if not (moves and basis):
        trade.translation.assume(_STANDARD_TERMS)
    rule = adjustments(trade, moves) if moves else Adjustments("following")
    return rule.terms | {"day_count": day_count(basis) if basis else "ACT/360", "accrual_dates": "adjusted"}


def _read_swap(trade: FpmlTrade, swap: Element) -> _Swap:
    general = swap.get("generalTerms")
    reference, share_alive = reference_terms(trade, general)
    if lien := swap.peek("protectionTerms/obligations/designatedPriority"):
        lien.refuse(ON_LOANS)
    for name in ("recoveryFactor", "cashSettlementAmount"):
        if fixed := swap.peek(f"cashSettlementTerms/{name}"):
            fixed.refuse("is not supported: our swaps pay the actual loss")
    protected = positive_money(swap.get("protectionTerms/calculationAmount"))
    premium = swap.get("feeLeg").get("periodicPayment")
    calculation = premium.get("fixedAmountCalculation")
    check_money(calculation.find("calculationAmount"), protected, "the amount protected")
    for settlement in ("physicalSettlementTerms", "cashSettlementTerms"):
        allow(swap, f"{settlement}/settlementCurrency", protected.currency)
    effective = _unmoved(trade, general.get("effectiveDate"))
    end = _unmoved(trade, general.get("scheduledTerminationDate"))
    start = day(accrual) if (accrual := premium.find("firstPeriodStartDate")) else effective
    if end <= max(start, effective):
        general.get("scheduledTerminationDate").refuse("is not after the start")
    months = _months(trade, premium)
    terms = reference | _conventions(trade, general, calculation)
    terms |= {"currency": protected.currency, "coupon": calculation.get("fixedRate").number}
    dates = [start, *_payment_dates(premium, start, end, months), end]
    is_index = general.has("indexReferenceInformation")
    return _Swap(terms, is_index, protected.amount * share_alive, effective, dates, months)


def _usual_fee_day(trade: FpmlTrade) -> date:
    trade.translation.assume("An upfront fee with no date is paid three business days after the deal.")
    return Adjustments().business_days_after(trade_date(trade), 3)


def _quoted_payments(trade: FpmlTrade, fees: Element, swap: _Swap, sold: int) -> list[Payment]:
    """Give the upfront fee of a swap that states no amount, as far as the quote of its deal gives it."""
    if (points := fees.find("initialPoints")) and points.number:
        if abs(points.number) >= 1:
            points.refuse(f"'{points.text}' is not a fraction: FpML writes 5 points as 0.05")
        trade.translation.assume(
            "With no initialPayment, the buyer of protection pays initialPoints on the notional, and gets "
            "no accrued premium back."
        )
        amount = sold * points.number * swap.notional
        return [Payment(str(swap.terms["currency"]), amount, _usual_fee_day(trade))]
    at_par = {"marketFixedRate": (swap.terms["coupon"],), "marketPrice": (1, 100)}
    if any((quote := fees.find(name)) and quote.number not in par for name, par in at_par.items()):
        trade.translation.assume(
            "A CDS that was dealt off its coupon and has no initialPayment has no upfront fee. Set "
            "fee_received if one is still to be paid."
        )
    return []


def _upfront_payments(trade: FpmlTrade, fees: Element, sold: int) -> list[Payment]:
    payments = []
    if initial := fees.find("initialPayment"):
        if any(re.search("PaymentDate$", child.name) for child in initial.children):
            payments.append(read_payment(trade, initial))
        else:
            currency, amount = money(initial.get("paymentAmount"))
            payments.append(Payment(currency, trade.sign(initial) * amount, _usual_fee_day(trade)))
    for single in fees.find_all("singlePayment"):
        currency, amount = money(single.get("fixedAmount"))
        dates = [
            day(each) for name in ("adjustable", "adjusted") if (each := single.find(f"{name}PaymentDate"))
        ]
        paid = dates[-1] if dates else single.refuse("has no adjustablePaymentDate")
        payments.append(Payment(currency, sold * amount, paid))
    return payments


def credit_default_swap(trade: FpmlTrade) -> None:
    """Book a swap. A positive notional sells protection."""
    swap = _read_swap(trade, trade.product)
    general, fees = trade.product.get("generalTerms"), trade.product.get("feeLeg")
    start, sold = swap.dates[0], -bought(trade, general)
    if start != swap.effective and not has_begun(trade, max(start, swap.effective), NEAR_DAYS):
        general.get("effectiveDate").refuse("differs from firstPeriodStartDate, and one is over a week ahead")
    terms = swap.terms | fit_schedule(trade, fees, swap.dates, [swap.months])
    terms |= {"type": "cds_index" if swap.is_index else "cds", "notional": sold * swap.notional}
    book(trade, terms | {"start_date": start, "maturity": swap.dates[-1]})
    add_payments(trade, _upfront_payments(trade, fees, sold) or _quoted_payments(trade, fees, swap, sold))


def _is_payer(trade: FpmlTrade, general: Element) -> bool:
    """Say whether exercise buys protection. Markets differ on what a put is, so the parties decide."""
    is_payer = bought(trade, trade.product) == bought(trade, general)
    stated = trade.product.find("optionType")
    meanings = {"Payer": True, "Receiver": False, "Put": is_payer, "Call": is_payer}
    if stated and stated.choice(meanings) != is_payer:
        stated.refuse(f"'{stated.text}' contradicts the buyer and the seller of the swap")
    return is_payer


def _strike(trade: FpmlTrade) -> float:
    strike = trade.product.get("strike")
    if strike.has("price"):
        strike.get("price").refuse("is not supported as a strike: give the spread")
    reference = strike.find("strikeReference")
    return positive(trade.follow(reference) if reference else strike.get("spread"))


def _knocks_out(trade: FpmlTrade) -> bool:
    reference = trade.product.find("feature/knock/knockOut/trigger/creditEventsReference")
    if reference and trade.follow(reference).name != "creditEvents":
        reference.refuse("does not point to creditEvents")
    return reference is not None


def credit_default_swap_option(trade: FpmlTrade) -> None:
    """Book a European option. A call is a payer."""
    option, underlying = trade.product, trade.product.get("creditDefaultSwap")
    swap, general = _read_swap(trade, underlying), underlying.get("generalTerms")
    expiry = read_date(trade, option.get("europeanExercise").get("expirationDate")).adjusted
    if (swap.effective - expiry).days > NEAR_DAYS or swap.dates[-1] <= expiry:
        general.refuse("is not a swap that runs from within a week of the option's expiry")
    if swap.effective != expiry:
        trade.translation.assume("The swap under a credit option protects and accrues from the expiry.")
    reference = option.find("notionalReference")
    size = positive_money(underlying.get("protectionTerms/calculationAmount"))
    check_money(trade.follow(reference) if reference else option.find("notionalAmount"), size, "the swap's")
    allow(option, "settlementType", "Physical", "Cash")
    allow(option, "settlementCurrency", size.currency)
    check_settlement(trade, option.find("settlementDate"), expiry, ["europeanExercise"])
    is_payer, strike = _is_payer(trade, general), _strike(trade)
    dates = [expiry, *(each for each in swap.dates[1:] if each > expiry)]
    terms = swap.terms | fit_schedule(trade, underlying.get("feeLeg"), dates, [swap.months])
    terms |= {"type": "cds_index_option", "notional": bought(trade, option) * swap.notional, "strike": strike}
    terms |= {
        "maturity": expiry,
        "underlying_maturity": dates[-1],
        "option_type": "call" if is_payer else "put",
    }
    if not swap.is_index:
        check_number(
            underlying, "feeLeg/periodicPayment/fixedAmountCalculation/fixedRate", strike, "the strike"
        )
        del terms["coupon"]
        terms |= {"type": "cds_option", "front_end_protection": not _knocks_out(trade) and is_payer}
        if terms["front_end_protection"]:
            trade.translation.assume(
                "A payer option on one name that states no knock-out pays for a default before its expiry."
            )
    book(trade, terms)
    add_premiums(trade)
