"""A `swapStream` as legs and single payments."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from frtb_spark.importers.fpml.payments import Payment
from frtb_spark.importers.fpml.rates import coupons
from frtb_spark.importers.fpml.rates.compounding import compounding_method, has_inner_periods
from frtb_spark.importers.fpml.rates.periods import NEAR, StreamDates, read_stream_dates
from frtb_spark.importers.fpml.rates.schedules import Leg, best_fit
from frtb_spark.importers.fpml.rates.stated_periods import cut_at_stated_periods
from frtb_spark.importers.fpml.rates.steps import read_notionals, read_schedule
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.xml.element import Element

# It stands in until a notional first resets. With none at all, the leg would have no side.
_TOKEN_NOTIONAL = 0.01


@dataclass
class Stream:
    """One side's interest. Periods at a stated rate or amount are legs and payments of their own."""

    source: Element
    sign: int  # 1 if the bank receives it
    currency: str
    dates: StreamDates
    notionals: list[float]  # of each of `dates.periods`
    legs: list[Leg] = field(default_factory=list)
    payments: list[Payment] = field(default_factory=list)

    def pays(self, amount: float, when: date) -> None:
        """Add a payment that goes the stream's way."""
        self.payments.append(Payment(self.currency, self.sign * amount, when))

    @property
    def bare_leg(self) -> Leg:
        """Give the stream's periods and notionals, with no rate yet."""
        side = "receive" if self.sign > 0 else "pay"
        terms = {"side": side, "currency": self.currency}
        return Leg(self.source, self.dates, self.dates.periods, dict(terms), {"notional": self.notionals})


def bare_stream(trade: FpmlTrade, source: Element) -> Stream:
    """Read a stream's side, dates and notionals. One that resets has the notional of its first period."""
    sign, dates = trade.sign(source), read_stream_dates(trade, source)
    calculation = source.get("calculationPeriodAmount/calculation")
    if linked := calculation.find("fxLinkedNotionalSchedule"):
        first = stated.number if (stated := linked.find("initialValue")) else _TOKEN_NOTIONAL
        if first <= 0:
            linked.refuse("has an initialValue that is not positive")
        currency, notionals = linked.get("varyingNotionalCurrency").text, [first] * len(dates.periods)
    else:
        currency, notionals = read_notionals(calculation.get("notionalSchedule"), dates)
    return Stream(source, sign, currency, dates, notionals)


def _known_amounts(trade: FpmlTrade, source: Element, schedule: Element) -> Stream:
    dates = read_stream_dates(trade, source)
    if has_inner_periods(dates) and len(dates.periods) > 1:
        schedule.refuse("does not say whether it is for each calculation period or for each payment")
    stream = Stream(source, trade.sign(source), schedule.get("currency").text, dates, [])
    for period, amount in zip(dates.periods, read_schedule(schedule, dates.periods), strict=True):
        stream.pays(amount, period.pay)
    return stream


def _add_fixed(stream: Stream, calculation: Element, leg: Leg) -> None:
    """Add a fixed leg, or its amounts one by one where no leg of ours would pay them."""
    is_compounded = compounding_method(calculation, leg.dates) is not None
    error = best_fit(leg)[0]
    if leg.terms["day_count"] == coupons.WHOLE_PERIODS or error > (timedelta(0) if is_compounded else NEAR):
        for period, amount in zip(leg.periods, coupons.fixed_amounts(leg, is_compounded), strict=True):
            stream.pays(amount, period.pay)
    else:
        stream.legs.append(coupons.at_simple_rates(leg) if is_compounded else leg)


def _note_settlement(trade: FpmlTrade, stream: Stream) -> None:
    """Read a `settlementProvision`. A stream that is in its settlement currency already is not converted."""
    provision = stream.source.find("settlementProvision")
    if provision is None:
        return
    reference = provision.find("nonDeliverableSettlement/referenceCurrency")
    is_in_reference = reference is not None and reference.text == stream.currency
    if provision.get("settlementCurrency").text == stream.currency:
        return
    if not is_in_reference:
        provision.refuse("does not have the stream's own currency as its referenceCurrency")
    trade.translation.assume(
        "A non-deliverable payment is taken as made in its own currency, although its FX rate is fixed "
        "some days earlier."
    )


def read_stream(trade: FpmlTrade, source: Element) -> Stream:
    """Read a stream's interest. Its exchanges of principal are still to be read."""
    if schedule := source.find("calculationPeriodAmount/knownAmountSchedule"):
        stream = _known_amounts(trade, source, schedule)
        _note_settlement(trade, stream)
        return stream
    stream = bare_stream(trade, source)
    calculation = source.get("calculationPeriodAmount/calculation")
    is_fixed = calculation.has("fixedRateSchedule")
    if is_fixed:
        whole = coupons.fixed_leg(calculation, stream.bare_leg)
    else:
        whole = coupons.floating_leg(trade, calculation, stream.bare_leg)
    legs, amounts = cut_at_stated_periods(trade, whole)
    for place, (currency, amount) in amounts.items():
        stream.payments.append(Payment(currency, stream.sign * amount, whole.periods[place].pay))
    fallback = calculation.find("floatingRateCalculation/fallbackRate")
    for leg in legs:
        if is_fixed:
            _add_fixed(stream, calculation, leg)
        elif fallback and leg.terms["leg_type"] != "fixed":
            stream.legs += [part for part in coupons.with_fallback(trade, fallback, leg) if part.periods]
        else:
            stream.legs.append(leg)
    _note_settlement(trade, stream)
    return stream
