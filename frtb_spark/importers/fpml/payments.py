"""Fees, premiums and other single payments."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import UNADJUSTED, day, money
from frtb_spark.importers.fpml.dates import read_date
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_DATE_NAMES = ("paymentDate", "adjustablePaymentDate")


class Payment(NamedTuple):
    """An amount that the bank receives on a day, which is already moved. It is negative if the bank pays."""

    currency: str
    received: float
    day: date

    def leg(self, name: str) -> Row:
        """Give the payment as a leg of a `swap`."""
        side = "receive" if self.received > 0 else "pay"
        amount: Row = {"side": side, "currency": self.currency, "notional": abs(self.received)}
        dates: Row = {"maturity": self.day, "business_day": UNADJUSTED}
        return {"leg": name, "leg_type": "single_payment"} | amount | dates


def read_payment(trade: FpmlTrade, holder: Element, amount_name: str = "paymentAmount") -> Payment:
    """Read a payment's payer, receiver, amount and date."""
    currency, amount = money(holder.get(amount_name))
    dates = [read_date(trade, each).adjusted for name in _DATE_NAMES if (each := holder.find(name))]
    if stated := holder.find("adjustedPaymentDate"):
        dates.append(day(stated))
    if not dates:
        holder.refuse("has no paymentDate")
    return Payment(currency, trade.sign(holder) * amount, dates[-1])


def payment_booking(payment: Payment, part: str = "") -> Booking:
    """Book a payment by itself."""
    terms: Row = {"type": "cash_flow_schedule", "currency": payment.currency, "maturity": payment.day}
    flow: Row = {"date": payment.day, "principal": abs(payment.received)}
    return Booking(terms | {"notional": payment.received}, cash_flows=[flow], part=part)


def add_payments(trade: FpmlTrade, payments: Iterable[Payment], as_fee: bool = True) -> None:
    """Add payments to a trade that is booked already.

    One in the first booking's currency is its fee, unless `as_fee` is false, as it must be for a type that is
    no derivative. Each other is a booking of its own.
    """
    bookings = trade.translation.bookings
    for payment in payments:
        if not payment.received:
            continue
        terms = bookings[0].terms
        is_free = "fee_received" not in terms and terms["type"] != "cash_flow_schedule"
        if as_fee and is_free and terms["currency"] == payment.currency:
            terms.update(fee_received=payment.received, fee_date=payment.day)
        else:
            number = 1 + sum(booking.part.startswith("payment") for booking in bookings)
            bookings.append(payment_booking(payment, f"payment{number}"))
