"""A `swapStream` as legs and single payments."""

from dataclasses import dataclass, field
from datetime import date

from frtb_spark.importers.fpml.conventions import money
from frtb_spark.importers.fpml.dates import read_date
from frtb_spark.importers.fpml.payments import Payment
from frtb_spark.importers.fpml.rates import coupons
from frtb_spark.importers.fpml.rates.compounding import compounding_method, has_inner_periods, inner_ends
from frtb_spark.importers.fpml.rates.periods import NEAR, StreamDates, read_stream_dates
from frtb_spark.importers.fpml.rates.schedules import Leg, best_fit
from frtb_spark.importers.fpml.rates.steps import read_notionals, read_schedule
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.xml.element import Element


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
        first = stated.number if (stated := linked.find("initialValue")) else 0.0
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
    if is_compounded or leg.terms["day_count"] == coupons.WHOLE_PERIODS or best_fit(leg)[0] > NEAR:
        for period, amount in zip(leg.periods, coupons.fixed_amounts(leg, is_compounded), strict=True):
            stream.pays(amount, period.pay)
    else:
        stream.legs.append(leg)


def _stated_periods(trade: FpmlTrade, stream: Stream, leg: Leg) -> dict[int, Leg | None]:
    """Read the stubs and the initial rate. Give what replaces each such period: a leg, or None for a payment."""
    stated: dict[int, Leg | None] = {}
    rates: dict[int, Element] = {}
    for name, place in (("initialStub", 0), ("finalStub", len(leg.periods) - 1)):
        if not (stub := stream.source.find(f"stubCalculationPeriodAmount/{name}")):
            continue
        period = leg.periods[place]
        for bound, ours in (("stubStartDate", period.start), ("stubEndDate", period.end)):
            if (given := stub.find(bound)) and abs(read_date(trade, given).adjusted - ours) > NEAR:
                given.refuse("is not a date of the stream's own stub")
        coupons.check_stub_indices(trade, stub, leg)
        if (stub.has("stubAmount") or stub.has("stubRate")) and inner_ends(leg.dates, period):
            stub.refuse("is paid together with other periods")
        if amount := stub.find("stubAmount"):
            stream.payments.append(
                Payment(money(amount).currency, stream.sign * money(amount).amount, period.pay)
            )
            stated[place] = None
        elif rate := stub.find("stubRate"):
            rates[place] = rate
    if rate := stream.source.find("calculationPeriodAmount/calculation/floatingRateCalculation/initialRate"):
        place = int(leg.dates.has_initial_stub)
        if (
            place in rates
            or place in stated
            or place >= len(leg.periods)
            or inner_ends(leg.dates, leg.periods[place])
        ):
            rate.refuse("is not for one whole period of its own")
        if place:
            trade.translation.assume(
                "An initial rate is for the first regular period, and not for the stub before it."
            )
        rates[place] = rate
    for place, rate in rates.items():
        if abs(rate.number) > 1 and leg.periods[place].pay > trade.as_of:
            rate.refuse(f"'{rate.text}' is over 100%: FpML writes 5% as 0.05")
        if rate.name == "stubRate" and any(leg.values.get("margin", [])):
            trade.translation.assume("A stream's spread is added to its stated stub rate.")
        # A period that is paid has no part in the value, whatever its rate.
        if leg.periods[place].pay > trade.as_of:
            stated[place] = coupons.at_known_rate(leg, place, rate.number)
    return stated


def _around(leg: Leg, stated: dict[int, Leg | None]) -> list[Leg]:
    """Cut a leg at the periods that are replaced."""
    legs, first = [], 0
    for place, replacement in sorted(stated.items()):
        legs += [leg.part(first, place), *([replacement] if replacement else [])]
        first = place + 1
    return [each for each in (*legs, leg.part(first)) if each.periods]


def _note_settlement(trade: FpmlTrade, stream: Stream) -> None:
    if provision := stream.source.find("settlementProvision"):
        if provision.get("settlementCurrency").text == stream.currency and not provision.has(
            "nonDeliverableSettlement"
        ):
            return
        reference = provision.get("nonDeliverableSettlement/referenceCurrency")
        if reference.text != stream.currency:
            if provision.get("settlementCurrency").text == stream.currency:
                return
            reference.refuse("is not the stream's own currency")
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
    if calculation.has("fixedRateSchedule"):
        whole = coupons.fixed_leg(calculation, stream.bare_leg)
        for leg in _around(whole, _stated_periods(trade, stream, whole)):
            _add_fixed(stream, calculation, leg)
    else:
        whole = coupons.floating_leg(trade, calculation, stream.bare_leg)
        fallback = calculation.find("floatingRateCalculation/fallbackRate")
        for leg in _around(whole, _stated_periods(trade, stream, whole)):
            has_fallback = fallback is not None and leg.terms["leg_type"] != "fixed"
            parts = coupons.with_fallback(trade, fallback, leg) if fallback and has_fallback else [leg]
            stream.legs += [part for part in parts if part.periods]
    _note_settlement(trade, stream)
    return stream
