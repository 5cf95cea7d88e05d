"""Forward rate agreements, deposits and single payments."""

from math import isclose

from frtb_spark.importers.fpml.conventions import UNADJUSTED, day, day_count, length, money
from frtb_spark.importers.fpml.dates import read_date
from frtb_spark.importers.fpml.payments import add_payments, payment_booking, read_payment
from frtb_spark.importers.fpml.rates.coupons import year_fractions
from frtb_spark.importers.fpml.rates.floating import check_tenor, fixing_lag, own_index
from frtb_spark.importers.fpml.rates.periods import NEAR
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Booking, Row

_IS_PAID_AT_START = {"ISDA": True, "AFMA": True, "NONE": False}


def translate_fra(trade: FpmlTrade) -> None:
    """Book a forward rate agreement. Its buyer pays the fixed rate."""
    fra = trade.product
    currency, notional = money(fra.get("notional"))
    start, end = day(fra.get("adjustedEffectiveDate")), day(fra.get("adjustedTerminationDate"))
    if (days := fra.find("calculationPeriodNumberOfDays")) and days.integer != (end - start).days:
        days.refuse("is not the days between the two dates")
    index = own_index(fra, currency)
    if index.is_overnight:
        fra.refuse("is on an overnight rate")
    tenors = fra.find_all("indexTenor")
    if len(tenors) == 1:
        check_tenor(fra, index, (end - start).days)
    for second in tenors[1:]:
        length(second)
        trade.translation.assume(
            "A FRA's rate is read from the first of its two tenors, and not interpolated."
        )
    is_at_start = fra.get("fraDiscounting").choice(_IS_PAID_AT_START)
    paid = fra.get("paymentDate")
    if abs(read_date(trade, paid).adjusted - (start if is_at_start else end)) > NEAR:
        paid.refuse("is not at the start of a FRA that is discounted, or at the end of one that is not")
    if not is_at_start and start <= trade.as_of < end:
        paid.refuse("is still to come, and our FRA is settled at its start")
    terms: Row = {
        "type": "fra",
        "currency": currency,
        "notional": trade.sign(fra, "seller", "buyer") * notional,
        "start_date": start,
        "maturity": end,
        "coupon": fra.get("fixedRate").number,
        "day_count": day_count(fra.get("dayCountFraction")),
        "business_day": UNADJUSTED,
        "fixing_lag": fixing_lag(trade, fra.get("fixingDateOffset"), index)[0],
        "projection_curve": index.curve,
    }
    trade.translation.bookings.append(Booking(terms))
    add_payments(trade, [read_payment(trade, each) for each in fra.find_all("additionalPayment")])


def translate_bullet_payment(trade: FpmlTrade) -> None:
    """Book one payment."""
    trade.translation.bookings.append(payment_booking(read_payment(trade, trade.product.get("payment"))))


def translate_term_deposit(trade: FpmlTrade) -> None:
    """Book a deposit. Its payer is the depositor, who pays the principal at the start."""
    deposit = trade.product
    currency, principal = money(deposit.get("principal"))
    start, end = day(deposit.get("startDate")), day(deposit.get("maturityDate"))
    rate, basis = deposit.get("fixedRate").number, day_count(deposit.get("dayCountFraction"))
    lent = trade.sign(deposit, "payer", "receiver") * principal
    earned = lent * rate * year_fractions(deposit, basis, [start, end])[0]
    # Amounts that are stated as well may be rounded to a whole unit, and must otherwise agree.
    if stated := deposit.find("interest"):
        interest = money(stated)
        if interest.currency != currency or not isclose(abs(interest.amount), abs(earned), abs_tol=1):
            stated.refuse("is not what the rate gives")
    for stated in deposit.find_all("payment"):
        # A deposit's payments are there for their accounts, and often have no date.
        paid = money(stated.get("paymentAmount"))
        by_day = {start: [-lent], end: [lent + earned, lent, earned]}
        amounts = [*by_day[start], *by_day[end]]
        if stated.has("paymentDate"):
            amounts = by_day.get(read_payment(trade, stated).day, [])
        received = trade.sign(stated) * paid.amount
        if paid.currency != currency or not any(isclose(received, each, abs_tol=1) for each in amounts):
            stated.refuse("is neither the deposit nor its repayment")
    terms: Row = {
        "type": "deposit",
        "currency": currency,
        "notional": lent,
        "start_date": start,
        "maturity": end,
    }
    terms |= {"coupon": rate, "day_count": basis, "business_day": UNADJUSTED}
    trade.translation.bookings.append(Booking(terms))
