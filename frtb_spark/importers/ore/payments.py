"""Known amounts on known days: premiums, fees, and swaps made of such legs."""

from datetime import date
from typing import NamedTuple, cast

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.translation import Booking, Row, Translation
from frtb_spark.importers.xml.element import Element


class Payment(NamedTuple):
    """An amount that the bank receives. It is negative where the bank pays."""

    amount: float
    currency: str
    day: date

    def row(self, name: str) -> Row:
        """Give it as a row of `trade_legs`."""
        return {
            "leg": name,
            "leg_type": "single_payment",
            "side": "receive" if self.amount > 0 else "pay",
            "currency": self.currency,
            "notional": abs(self.amount),
            "maturity": self.day,
            "business_day": "unadjusted",
        }

    def booking(self, part: str) -> Booking:
        """Give it as a trade of its own, with no credit risk."""
        terms: Row = {
            "type": "cash_flow_schedule",
            "currency": self.currency,
            "notional": self.amount,
            "maturity": self.day,
        }
        return Booking(terms, cash_flows=[{"date": self.day, "principal": abs(self.amount)}], part=part)


def swap_booking(legs: list[Row], steps: list[Row], part: str = "") -> Booking:
    """Give a `swap` that spans some rows of `trade_legs`."""
    maturity = max(cast(date, leg["maturity"]) for leg in legs)
    start = min(cast(date, leg.get("start_date", leg["maturity"])) for leg in legs)
    terms: Row = {"type": "swap", "currency": legs[0]["currency"], "start_date": start, "maturity": maturity}
    return Booking(terms, legs, steps, part=part)


def read_premiums(holder: Element, sign: int) -> list[Payment]:
    """Read the premiums of an element such as `OptionData`, in either form. `sign` is 1 for their payer."""
    stated = [(premium, "") for premium in holder.find_all("Premiums/Premium")]
    if holder.has("PremiumAmount"):
        stated.append((holder, "Premium"))
    payments = []
    for element, prefix in stated:
        if amount := element.get(f"{prefix}Amount").number:
            currency = conventions.currency(element.get(f"{prefix}Currency"))
            payments.append(Payment(-sign * amount, currency, element.get(f"{prefix}PayDate").day))
        else:
            conventions.optional(element, f"{prefix}Currency", conventions.currency, "")
            conventions.optional(element, f"{prefix}PayDate", lambda found: found.day, date.min)
    return payments


def add_payments(translation: Translation, payments: list[Payment]) -> None:
    """Add payments to a derivative that is booked: one as its fee if that can be, and the rest apart."""
    terms, rest = translation.bookings[0].terms, list(payments)
    fee = next((payment for payment in rest if payment.currency == terms["currency"]), None)
    if fee and terms.get("fee_received") is None:
        terms |= {"fee_received": fee.amount, "fee_date": fee.day}
        rest.remove(fee)
    translation.bookings += [payment.booking(f"premium{number}") for number, payment in enumerate(rest, 1)]
