"""Swaps of any streams, and those that one side may cancel or extend."""

from dataclasses import replace
from datetime import date

from frtb_spark.importers.fpml.payments import Payment, add_payments, payment_booking, read_payment
from frtb_spark.importers.fpml.rates.exercise import exercise_terms, read_exercise
from frtb_spark.importers.fpml.rates.inflation import inflation_swap
from frtb_spark.importers.fpml.rates.periods import NEAR
from frtb_spark.importers.fpml.rates.price_index import INFLATION_RATE
from frtb_spark.importers.fpml.rates.principal import LINKED_NOTIONAL, add_exchanges, link_notional
from frtb_spark.importers.fpml.rates.schedules import leg_rows
from frtb_spark.importers.fpml.rates.streams import Stream, read_stream
from frtb_spark.importers.fpml.rates.termination import read_early_termination
from frtb_spark.importers.fpml.rates.underlying import Underlying
from frtb_spark.importers.fpml.rates.year_on_year import is_year_on_year, year_on_year_booking
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_FIXING_TERMS = ("fixing_type", "fixing_lag", "lookback_days", "observation_shift", "lockout_days")


def _leg_by_leg(trade: FpmlTrade, streams: list[Stream], payments: list[Payment]) -> Booking:
    """Book a `swap`. The legs are named for their streams, as `1`, and then `1.2` for a second part."""
    names = {each.source: str(number) for number, each in enumerate(streams, 1) if len(each.legs) == 1}
    booking = Booking({"type": "swap", "currency": streams[0].currency})
    for number, stream in enumerate(streams, 1):
        if not stream.legs and len({each.currency for each in streams}) > 1:
            stream.source.refuse("is only known payments, which would bear no cross-currency basis")
        add_exchanges(trade, stream)
        if stream.source.has(LINKED_NOTIONAL):
            link_notional(trade, stream, names)
        for part, leg in enumerate(stream.legs, 1):
            name: Row = {"leg": f"{number}.{part}" if part > 1 else str(number)}
            row, steps = leg_rows(trade, leg)
            booking.legs.append(name | row)
            booking.steps += [name | step for step in steps]
    payments = [
        each for each in (*(p for stream in streams for p in stream.payments), *payments) if each.received
    ]
    booking.legs += [payment.leg(f"payment{number}") for number, payment in enumerate(payments, 1)]
    days = [
        day
        for leg in booking.legs
        for day in (leg.get("start_date"), leg["maturity"])
        if isinstance(day, date)
    ]
    if not days:
        trade.product.refuse("pays nothing")
    start = min(*days, *(stream.dates.periods[0].unmoved_start for stream in streams))
    booking.terms |= {"start_date": start, "maturity": max(days)}
    return booking


def _cancellable(trade: FpmlTrade, provision: Element, streams: list[Stream]) -> Booking:
    swap = Underlying.of(trade, provision, streams)
    exercise = read_exercise(trade, provision, streams)
    right, listed = exercise_terms(trade, exercise, swap.fixed.periods, swap.moves.adjustments)
    is_receivers = trade.sign(provision, "buyer", "seller") == swap.receives_fixed
    terms: Row = {
        "type": "cancellable_swap",
        "notional": swap.receives_fixed * swap.notional,
        "start_date": swap.fixed.bounds[0],
        "maturity": swap.fixed.bounds[-1],
        "coupon": swap.fixed.values["coupon"][0],
        "cancelled_by": "fixed_receiver" if is_receivers else "fixed_payer",
    }
    terms |= {name: swap.floating.terms[name] for name in _FIXING_TERMS if name in swap.floating.terms}
    return Booking(terms | swap.terms(trade, has_lag=True) | right, steps=swap.steps(listed))


def _extension(trade: FpmlTrade, provision: Element, streams: list[Stream]) -> Booking:
    """Book the right to extend a swap as a swaption on the added years, at the last period's terms."""
    swap = Underlying.of(trade, provision, [replace(stream) for stream in streams])
    exercise = read_exercise(trade, provision, streams)
    start, terms = swap.fixed.bounds[-1], swap.terms(trade)
    if exercise.style != "european" or not exercise.relevant:
        provision.refuse(
            "is supported only with a europeanExercise whose relevantUnderlyingDate is the new end"
        )
    frequency, end = swap.fixed.frequency, exercise.relevant[0]
    regular_end = frequency.step(start, round((end - start).days / frequency.rough_days))
    is_regular = abs(regular_end - end) <= NEAR and regular_end > start and terms.get("stub") != "short_back"
    if (
        not is_regular
        or exercise.notices[0] > swap.fixed.periods[-1].end
        or {"gearing", "first_regular_date"} & set(terms)
    ):
        provision.refuse("does not add whole periods to a plain swap that is still running")
    bought = trade.sign(provision, "buyer", "seller")
    terms |= {
        "type": "swaption",
        "notional": bought * swap.fixed.values["notional"][-1],
        "maturity": exercise.notices[0],
        "strike": swap.fixed.values["coupon"][-1],
        "margin": swap.floating.values["margin"][-1],
        "option_type": "put" if bought == swap.receives_fixed else "call",
        "underlying_start": start,
        "underlying_maturity": regular_end,
    }
    return Booking(terms, part="extension")


def _interest(trade: FpmlTrade, streams: list[Stream]) -> list[Booking]:
    """Book the streams beside inflation. A `swap` needs a leg that accrues, so bare amounts stand alone."""
    if any(stream.legs for stream in streams):
        return [replace(_leg_by_leg(trade, streams, []), part="interest")]
    for stream in streams:
        add_exchanges(trade, stream)
    payments = (payment for stream in streams for payment in stream.payments if payment.received)
    return [payment_booking(payment, f"interest{number}") for number, payment in enumerate(payments, 1)]


def _on_inflation(trade: FpmlTrade, sources: list[Element]) -> list[Booking]:
    """Book a zero-coupon swap, or else each year-on-year stream and then the other streams together."""
    indexed = [source for source in sources if source.has(INFLATION_RATE)]
    if not all(is_year_on_year(trade, source) for source in indexed):
        return [inflation_swap(trade, sources)]
    bookings = [
        year_on_year_booking(trade, source, f"inflation{number if number > 1 else ''}")
        for number, source in enumerate(indexed, 1)
    ]
    others = [read_stream(trade, source) for source in sources if source not in indexed]
    bookings += _interest(trade, others)
    if len({each.terms["currency"] for each in bookings} | {each.currency for each in others}) > 1:
        trade.product.refuse(
            "has inflation against another currency, which would bear no cross-currency basis"
        )
    return bookings


def translate_swap(trade: FpmlTrade) -> None:
    """Book a swap, with its additional payments."""
    swap, bookings = trade.product, trade.translation.bookings
    sources = swap.find_all("swapStream") or swap.refuse("has no swapStream")
    payments = [read_payment(trade, each) for each in swap.find_all("additionalPayment")]
    read_early_termination(trade, swap)
    if any(source.has(INFLATION_RATE) for source in sources):
        bookings += _on_inflation(trade, sources)
        add_payments(trade, payments)
        return
    streams = [read_stream(trade, source) for source in sources]
    if provision := swap.find("cancelableProvision"):
        bookings.append(_cancellable(trade, provision, streams))
        add_payments(trade, payments + [read_payment(trade, fee) for fee in provision.find_all("initialFee")])
    elif provision := swap.find("extendibleProvision"):
        extension = _extension(trade, provision, streams)
        bookings += [_leg_by_leg(trade, streams, payments), extension]
    else:
        bookings.append(_leg_by_leg(trade, streams, payments))
