"""Swaps of any legs, in one currency or several."""

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.legs import Leg, read_leg
from frtb_spark.importers.ore.payments import Payment, swap_booking
from frtb_spark.importers.ore.rates.caps import naked_options
from frtb_spark.importers.ore.rates.inflation import InflationLegs, year_on_year_leg
from frtb_spark.importers.ore.rates.known_flows import ZeroCoupon, cash_flows, zero_coupon
from frtb_spark.importers.ore.rates.resets import apply_reset
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking
from frtb_spark.importers.xml.element import Element

_IS_CASH = {"Cash": True, "C": True, "Physical": False, "P": False}


def swap(trade: OreTrade) -> None:
    """Book a `swap`. Legs on inflation, and legs that are only options, have types of their own."""
    own = trade.element.find(f"{trade.element.get('TradeType').text}Data")
    data = own or trade.element.get("SwapData")
    legs: dict[str, Leg] = {}
    zeros: list[ZeroCoupon] = []
    payments: list[Payment] = []
    indexed: dict[str, Element] = {}
    apart: list[Booking] = []
    for number, element in enumerate(data.find_all("LegData") or data.refuse("has no LegData"), 1):
        kind = element.get("LegType").text
        if kind in ("CPI", "YY"):
            indexed[str(number)] = element
        elif kind == "Cashflow":
            payments += cash_flows(element)
        elif kind == "ZeroCouponFixed":
            zeros.append(zero_coupon(element))
        elif (leg := read_leg(trade, element, may_be_naked=True)).is_naked:
            apart += naked_options(leg, f"leg{number}")
        else:
            legs[str(number)] = leg
    apart += _on_inflation(InflationLegs(trade, legs, zeros, payments), indexed)
    payments += [payment for zero in zeros for payment in zero.principal]

    currencies = {leg.get("Currency").text for leg in data.find_all("LegData")}
    if indexed and len(currencies) > 1:
        data.refuse("has an inflation leg and several currencies, which is not supported")
    if conventions.code(data, "Settlement", _IS_CASH, False) and len(currencies) > 1:
        trade.translation.assume("A cross-currency swap that settles in cash is valued as if it delivered.")
    bookings = [*_interest(trade, legs, zeros, payments), *apart] or data.refuse("pays nothing")
    if len(bookings) == 1:
        bookings[0].part = ""
    trade.translation.bookings += bookings


def _on_inflation(inflation: InflationLegs, indexed: dict[str, Element]) -> list[Booking]:
    bookings = []
    for name, element in indexed.items():
        if element.get("LegType").text == "CPI":
            bookings += inflation.indexed(element, f"leg{name}")
        elif (leg := year_on_year_leg(inflation.trade, element, may_be_naked=True)).is_naked:
            bookings += naked_options(leg, f"leg{name}")
        else:
            bookings.append(inflation.year_on_year(leg, f"leg{name}"))
    return bookings


def _interest(
    trade: OreTrade, legs: dict[str, Leg], zeros: list[ZeroCoupon], payments: list[Payment]
) -> list[Booking]:
    for leg in legs.values():
        apply_reset(trade, leg, legs)
        if leg.payments.lag and (leg.exchanges["final_exchange"] or leg.exchanges["interim_exchange"]):
            trade.translation.assume("A notional is repaid with its coupon, after the payment lag.")
    rows = [leg.row(name) for name, leg in legs.items()]
    rows += [zero.row(f"zero{number}") for number, zero in enumerate(zeros, 1)]
    named = {f"payment{number}": payment for number, payment in enumerate(payments, 1) if payment.amount}
    if not rows:  # A `swap` must have a leg that accrues.
        return [payment.booking(name) for name, payment in named.items()]
    rows += [payment.row(name) for name, payment in named.items()]
    steps = [step for name, leg in legs.items() for step in leg.steps(name)]
    return [swap_booking(rows, steps, "interest")]
