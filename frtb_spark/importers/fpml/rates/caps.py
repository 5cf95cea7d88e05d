"""Caps, floors and collars."""

from dataclasses import replace

from frtb_spark.importers.fpml.payments import add_payments, read_payment
from frtb_spark.importers.fpml.rates.coupons import check_stub_indices, floating_leg
from frtb_spark.importers.fpml.rates.floating import strike_buyer
from frtb_spark.importers.fpml.rates.principal import check_listed_flows
from frtb_spark.importers.fpml.rates.schedules import Leg, leg_rows
from frtb_spark.importers.fpml.rates.steps import read_schedule
from frtb_spark.importers.fpml.rates.streams import bare_stream
from frtb_spark.importers.fpml.rates.termination import read_early_termination
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Booking
from frtb_spark.importers.xml.element import Element

_PREFIXES = {"floating": "", "swap_rate": "cms_"}  # of our types, by the type of the leg


def _option(trade: FpmlTrade, leg: Leg, schedule: Element, bought: int) -> Booking:
    name = schedule.name.removesuffix("RateSchedule")
    values = {"notional": leg.values["notional"], f"{name}_rate": read_schedule(schedule, leg.periods)}
    terms, steps = leg_rows(trade, replace(leg, values=values))
    del terms["side"]
    terms["type"] = _PREFIXES[str(terms.pop("leg_type"))] + name
    terms |= {"strike": terms.pop(f"{name}_rate"), "notional": bought * values["notional"][0]}
    return Booking(terms, steps=steps)


def translate_cap_floor(trade: FpmlTrade) -> None:
    """Book each cap and each floor of a `capFloor`."""
    product, bookings = trade.product, trade.translation.bookings
    source = product.get("capFloorStream")
    calculation = source.get("calculationPeriodAmount/calculation")
    calculation.get("notionalSchedule")
    stream = bare_stream(trade, source)
    leg = floating_leg(trade, calculation, stream.bare_leg, has_limits=False)
    rate = calculation.get("floatingRateCalculation")
    if (
        any(leg.values["margin"])
        or set(leg.values.get("gearing", [1.0])) != {1.0}
        or leg.terms["leg_type"] not in _PREFIXES
    ):
        rate.refuse("has a spread, a multiplier or a period of over two years, which a cap or floor cannot")
    for name in ("initialStub", "finalStub"):
        if stub := source.find(f"stubCalculationPeriodAmount/{name}"):
            check_stub_indices(trade, stub, leg)
    if treatment := rate.find("negativeInterestRateTreatment"):
        treatment.choice({"NegativeInterestRateMethod": None})
    check_listed_flows(trade, stream, [])
    read_early_termination(trade, product)
    schedules = rate.find_all("capRateSchedule") + rate.find_all("floorRateSchedule")
    for number, schedule in enumerate(schedules or rate.refuse("has no cap and no floor"), 1):
        buyer = strike_buyer(schedule)
        if buyer is None and len(schedules) > 1:
            schedule.refuse("has no buyer")
        booking = _option(trade, leg, schedule, stream.sign * (buyer or 1))
        if len(schedules) > 1:
            is_only = sum(each.name == schedule.name for each in schedules) == 1
            booking.part = f"{schedule.name.removesuffix('RateSchedule')}{'' if is_only else number}"
        bookings.append(booking)
    payments = product.find_all("premium") + product.find_all("additionalPayment")
    add_payments(trade, [read_payment(trade, each) for each in payments])
