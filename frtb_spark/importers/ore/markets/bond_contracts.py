"""Forwards, options and repos on a bond."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from frtb_spark.importers.ore.bond_data import read_bond
from frtb_spark.importers.ore.conventions import ICMA, flag, shifted, year_fraction
from frtb_spark.importers.ore.leg_dates import coupon_period
from frtb_spark.importers.ore.legs import Leg, read_leg
from frtb_spark.importers.ore.markets.dates import allow_short_lag
from frtb_spark.importers.ore.markets.options import read_option
from frtb_spark.importers.ore.markets.terms import allow_only, number_or, positive
from frtb_spark.importers.ore.markets.underlyings import strike
from frtb_spark.importers.ore.payments import Payment, add_payments
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_IS_DIRTY = {"Dirty": True, "Clean": False}
_ODD_TERMS = {"first_regular_date", "last_regular_date", "payment_lag"}
_MONTH_END_SLACK_DAYS = 3  # by which whole months differ when they are counted from a month's last day


@dataclass(frozen=True)
class PlainBond:
    """A fixed bond that a contract is on."""

    element: Element
    leg: Leg
    face: float
    terms: Row  # in the contract's columns, without its `notional`

    def accrued(self, day: date) -> float:
        """Give the interest that is earned and unpaid on a day, for one of face, as the engine counts it."""
        leg = self.leg
        is_adjusted = leg.terms["accrual_dates"] == "adjusted" and leg.terms["day_count"] != ICMA
        periods = zip(
            pairwise(leg.schedule.dates if is_adjusted else leg.bounds), leg.schedule.dates[1:], strict=True
        )
        running = [(start, end) for (start, end), due in periods if start < day < leg.payments.day(due)]
        return leg.series["coupon"][0] * sum(self._years(start, min(day, end), end) for start, end in running)

    def _years(self, start: date, day: date, end: date) -> float:
        if self.leg.terms["day_count"] != ICMA:
            return year_fraction(self.leg.element.get("DayCounter"), start, day)
        period = coupon_period(self.leg.schedule)
        if not period.months or abs((shifted(start, period) - end).days) > _MONTH_END_SLACK_DAYS:
            self.element.refuse("has a dirty price in an odd ACT/ACT-ICMA period, which is not supported")
        return period.years * (day - start).days / (end - start).days

    def clean(self, price: float, is_dirty: bool, day: date) -> float:
        """Give a price on a day as a clean one."""
        return price - self.accrued(day) if is_dirty else price


def plain_bond(trade: OreTrade, holder: Element) -> PlainBond:
    """Read the `BondData` of a contract. Our contracts are on a bond with one coupon and one repayment."""
    element = holder.get("BondData")
    bond = read_bond(trade, element)
    leg, face = bond.legs[0], float(str(bond.terms["notional"]))
    if len(bond.legs) > 1 or leg.leg_type != "fixed" or leg.varies("notional") or leg.varies("coupon"):
        element.refuse("floats, steps or amortises, and this product is supported only on a plain fixed bond")
    if leg.lists_dates or _ODD_TERMS & leg.terms.keys():
        element.refuse("has irregular dates or a payment lag, which this product does not support")
    if face <= 0:
        element.refuse("is not a long position")
    terms = leg.terms | bond.terms
    dates: Row = {"underlying_start": terms.pop("start_date"), "underlying_maturity": terms.pop("maturity")}
    del terms["notional"]
    return PlainBond(element, leg, face, terms | dates)


def forward_bond(trade: OreTrade) -> None:
    """Translate a forward for a stated amount, which unless it says otherwise includes accrued interest."""
    holder = trade.element.get("ForwardBondData")
    bond, settlement = plain_bond(trade, holder), holder.get("SettlementData")
    if rate := settlement.peek("LockRate"):
        rate.refuse("makes it a forward on a yield, which is not supported")
    allow_only(settlement, Settlement=("Cash", "Physical"))
    delivery = settlement.get("ForwardMaturityDate").day
    if paid := settlement.find("ForwardSettlementDate"):
        allow_short_lag(trade, paid, delivery, paid.day)
    sign = 1 if holder.get("LongInForward").boolean else -1
    price = positive(settlement.get("Amount")) / bond.face
    own: Row = {
        "type": "bond_forward",
        "notional": sign * bond.face,
        "maturity": delivery,
        "strike": bond.clean(price, flag(settlement, "SettlementDirty", True), delivery),
    }
    trade.translation.bookings.append(Booking(own | bond.terms))
    if premium := holder.find("PremiumData"):
        payment = Payment(
            -sign * premium.get("Amount").number, str(bond.terms["currency"]), premium.get("Date").day
        )
        add_payments(trade.translation, [payment] if payment.amount else [])


def bond_option(trade: OreTrade) -> None:
    """Translate an option at a price. ORE's strike is for each one of `BondNotional`."""
    holder = trade.element.get("BondOptionData")
    option, bond = read_option(trade, holder), plain_bond(trade, holder)
    option.require_european()
    allow_only(holder, Redemption=100.0, KnocksOut=False)
    if rate := holder.peek("StrikeData/StrikeYield"):
        rate.refuse("is not supported: give the strike as a price")
    price = (
        strike(holder, str(bond.terms["currency"])) * number_or(bond.element, "BondNotional", 1.0) / bond.face
    )
    clean = bond.clean(price, holder.get("PriceType").choice(_IS_DIRTY), option.expiry)
    own: Row = {"type": "bond_option", "notional": option.sign * bond.face, "strike": clean}
    option.book(own | option.call_or_put() | bond.terms)


def bond_repo(trade: OreTrade) -> None:
    """Translate the cash of a repo at a fixed rate. The payer of its interest has borrowed."""
    leg = read_leg(trade, trade.element.get("BondRepoData/RepoData/LegData"))
    if leg.leg_type != "fixed" or len(leg.schedule.dates) > 2:
        leg.element.refuse("floats or pays interest before its end, and a repo has one repurchase amount")
    (start, end), cash = leg.schedule.dates, leg.series["notional"][0]
    interest = cash * leg.series["coupon"][0] * year_fraction(leg.element.get("DayCounter"), start, end)
    trade.translation.assume(
        "A repo is its cash alone. A bond that is lent must still be among the holdings."
    )
    terms: Row = {
        "type": "reverse_repo" if leg.sign > 0 else "repo",
        "currency": leg.terms["currency"],
        "start_date": start,
        "maturity": leg.payments.day(end),
        "purchase_amount": cash,
        "repurchase_amount": cash + interest,
    }
    trade.translation.bookings.append(Booking(terms))
