"""Legs whose amounts are all known: listed cash flows, and a fixed rate that is paid once."""

from dataclasses import dataclass
from datetime import date

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import flag, optional
from frtb_spark.importers.ore.leg_dates import Payments
from frtb_spark.importers.ore.legs import leg_sign, read_exchanges, single_value
from frtb_spark.importers.ore.payments import Payment
from frtb_spark.importers.ore.schedule import read_schedule
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element


def cash_flows(leg: Element) -> list[Payment]:
    """Read a leg of the type `Cashflow`, which pays on its dates as they stand."""
    sign, currency = leg_sign(leg), conventions.currency(leg.get("Currency"))
    optional(leg, "DayCounter", lambda found: found.text, "")  # Nothing accrues.
    calendar = optional(leg, "PaymentCalendar", conventions.calendar, conventions.NO_HOLIDAYS)
    rule = optional(leg, "PaymentConvention", conventions.business_day, "unadjusted")
    flows = []
    for amount in leg.find_all("CashflowData/Cashflow/Amount") or leg.refuse("has no cash flows"):
        day = amount.as_day(amount.attribute("date") or amount.attribute("Date") or "")
        if conventions.adjusted(day, calendar, rule) != day:
            amount.refuse("is dated on a day that its leg's PaymentCalendar closes")
        flows.append(Payment(sign * amount.number, currency, day))
    return flows


@dataclass(frozen=True)
class ZeroCoupon:
    """A leg of the type `ZeroCouponFixed`."""

    notional: float  # positive if the bank receives the leg
    start: date
    interest: Payment
    principal: list[Payment]

    @property
    def yearly_rate(self) -> float:
        """Give the rate that pays the same, if compounded by ACT/365F from the start to the payment."""
        growth = 1 + self.interest.amount / self.notional
        return float(growth ** (365 / (self.interest.day - self.start).days) - 1)

    def row(self, name: str) -> Row:
        """Give the interest as a row of `trade_legs`."""
        return self.interest._replace(amount=self.notional).row(name) | {
            "leg_type": "zero_coupon",
            "start_date": self.start,
            "coupon": self.yearly_rate,
            "day_count": "ACT/365F",
            "final_exchange": False,
        }


def zero_coupon(leg: Element) -> ZeroCoupon:
    """Read a fixed rate that is paid once, at the end."""
    data, schedule = leg.get("ZeroCouponFixedLegData"), read_schedule(leg.get("ScheduleData"))
    if len(schedule.dates) != 2:
        leg.get("ScheduleData").refuse("of a zero-coupon leg must have one period")
    start, end = schedule.dates
    notional, rate = leg_sign(leg) * single_value(leg, "Notionals/Notional"), single_value(data, "Rates/Rate")
    if abs(rate) >= 1:
        data.get("Rates").refuse("has a rate of 100% or more")
    years = conventions.year_fraction(leg.get("DayCounter"), start, end)
    compounds = conventions.code(data, "Compounding", {"Compounded": True, "Simple": False}, True)
    growth = (1 + rate) ** years - 1 if compounds else rate * years
    currency, payments = conventions.currency(leg.get("Currency")), Payments.read(leg, schedule.calendar)
    exchanges = read_exchanges(leg)
    repaid = exchanges["final_exchange"] + (not flag(data, "SubtractNotional", True))
    principal = [
        Payment(-notional * exchanges["initial_exchange"], currency, payments.unlagged(start)),
        Payment(notional * repaid, currency, payments.day(end)),
    ]
    interest = Payment(notional * growth, currency, payments.day(end))
    if not notional or growth <= -1 or interest.day <= start:
        leg.refuse("has no notional, no time to accrue, or a rate that leaves nothing")
    principal = [payment for payment in principal if payment.amount]
    return ZeroCoupon(notional, start, interest, principal)
