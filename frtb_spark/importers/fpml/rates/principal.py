"""Exchanges of notional, notionals that reset to an FX rate, and the cash flows that a file lists."""

from dataclasses import replace
from datetime import date
from math import isclose

from frtb_spark.importers.fpml.conventions import day
from frtb_spark.importers.fpml.dates import offset
from frtb_spark.importers.fpml.rates.periods import NEAR, Period
from frtb_spark.importers.fpml.rates.schedules import Leg, Moves
from frtb_spark.importers.fpml.rates.streams import Stream
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_EXCHANGES = {
    "initial_exchange": "initialExchange",
    "interim_exchange": "intermediateExchange",
    "final_exchange": "finalExchange",
}
_ROUNDING = 1e-4  # How far a listed figure may be from the terms', as a share of it.
LINKED_NOTIONAL = "calculationPeriodAmount/calculation/fxLinkedNotionalSchedule"


def _exchanged(stream: Stream) -> dict[str, bool]:
    holder = stream.source.find("principalExchanges")
    return {ours: holder is not None and holder.get(name).boolean for ours, name in _EXCHANGES.items()}


def _exchanges(stream: Stream, exchanged: dict[str, bool]) -> list[tuple[date, float]]:
    """Give the principal that the stream's payer pays, which is negative at the start. It has no lag."""
    if not any(exchanged.values()):
        return []
    if not stream.notionals:
        stream.source.refuse("exchanges principal, and has no notional")
    dates, notionals = stream.dates, stream.notionals
    flows = []
    if exchanged["initial_exchange"]:
        flows.append((dates.payment.adjust(dates.effective.adjusted), -notionals[0]))
    for period, notional, following in zip(dates.periods, notionals, [*notionals[1:], 0.0], strict=True):
        is_last = period is dates.periods[-1]
        if notional != following and exchanged["final_exchange" if is_last else "interim_exchange"]:
            flows.append((dates.payment.adjust(period.unmoved_end), notional - following))
    return flows


def _can_carry_exchanges(stream: Stream) -> bool:
    """Say whether the stream is one leg, whose own exchanges would fall on the right days."""
    dates = stream.dates
    return (
        len(stream.legs) == 1
        and stream.legs[0].periods == dates.periods
        and stream.legs[0].terms["leg_type"] in ("fixed", "floating")
        and dates.effective.adjusted == dates.periods[0].start
        and all(period.pay == dates.payment.adjust(period.unmoved_end) for period in dates.periods)
    )


def _is_among(stated: Element, amounts: list[float]) -> bool:
    return any(isclose(abs(stated.number), abs(amount), rel_tol=_ROUNDING) for amount in amounts)


def _check_restated_flows(
    trade: FpmlTrade, stream: Stream, listed: Element, exchanges: list[tuple[date, float]]
) -> None:
    """Compare the amounts of cash flows that claim only to restate the terms."""
    if stream.source.has(LINKED_NOTIONAL):
        return  # Its later notionals are not known, so nothing that it lists can be checked.
    for stated in listed.find_all("principalExchange/principalExchangeAmount"):
        if stated.number and not _is_among(stated, [amount for _, amount in exchanges]):
            stated.refuse(f"'{stated.text}' is no exchange that the stream's terms give")
    rates = [rate for leg in stream.legs for rate in leg.values.get("coupon", [])]
    for name, ours in (("notionalAmount", stream.notionals), ("fixedRate", rates)):
        figures = listed.find_all(f"paymentCalculationPeriod/calculationPeriod/{name}")
        if ours and not all(_is_among(each, ours) for each in figures):
            trade.translation.assume(
                "A stream's terms hold, though a period that it lists has another notional or rate."
            )


def check_listed_flows(trade: FpmlTrade, stream: Stream, exchanges: list[tuple[date, float]]) -> None:
    """Refuse listed cash flows that override the terms, unless they are only exchanges that agree."""
    listed = stream.source.find("cashflows")
    if listed is None:
        return
    if listed.get("cashflowsMatchParameters").boolean:
        _check_restated_flows(trade, stream, listed, exchanges)
        return
    stated = listed.find_all("principalExchange")
    is_same = len(stated) == len(exchanges) and not listed.has("paymentCalculationPeriod")
    for flow, (when, amount) in zip(stated, exchanges, strict=False):
        stated_day = flow.find("adjustedPrincipalExchangeDate") or flow.get("unadjustedPrincipalExchangeDate")
        is_same &= stream.dates.payment.adjust(day(stated_day)) == when
        is_same &= isclose(flow.get("principalExchangeAmount").number, amount)
    if not is_same and len(listed.children) > 1:
        listed.refuse("override the stream's terms")


def add_exchanges(trade: FpmlTrade, stream: Stream) -> None:
    """Give a stream's exchanges to its leg, or else add them as payments."""
    exchanged = _exchanged(stream)
    flows = _exchanges(stream, exchanged)
    check_listed_flows(trade, stream, flows)
    resets = stream.source.has(LINKED_NOTIONAL)
    if resets and stream.dates.payment_lag:
        trade.translation.assume("A notional that resets is repaid with its coupon, after the payment lag.")
    if not (resets or _can_carry_exchanges(stream)):
        exchanged = dict.fromkeys(exchanged, False)
        for when, amount in flows:
            stream.pays(amount, when)
    stream.legs = [replace(leg, terms={**leg.terms, **exchanged}) for leg in stream.legs]


def _with_empty_period(leg: Leg) -> Leg:
    """Put a day on the token notional before a leg's start, since a leg's first period never resets."""
    first, moves = leg.periods[0], Moves.of(leg.dates).adjustments
    eve = moves.business_days_after(min(first.start, first.unmoved_start), -1)
    pay = moves.business_days_after(first.start, leg.dates.payment_lag)
    periods = [Period(eve, first.unmoved_start, eve, first.start, moves.adjust(pay)), *leg.periods]
    return replace(leg, periods=periods, values={name: [each[0], *each] for name, each in leg.values.items()})


def _check_reset_dates(trade: FpmlTrade, linked: Element) -> None:
    fixing = offset(trade, linked.get("varyingNotionalFixingDates"))
    paying = offset(trade, linked.get("varyingNotionalInterimExchangePaymentDates"))
    if fixing.unit != "D" or not -NEAR.days <= fixing.multiple <= 0 or paying.multiple:
        linked.refuse("is not fixed just before each period, and exchanged at its start")
    trade.translation.assume("A notional resets at the FX rate of its period's start, with no fixing lag.")


def link_notional(trade: FpmlTrade, stream: Stream, names: dict[Element, str]) -> None:
    """Make a stream reset to another. `names` gives our leg for each stream that is a single leg."""
    linked = stream.source.get(LINKED_NOTIONAL)
    _check_reset_dates(trade, linked)
    constant: Element | None = trade.follow(linked.get("constantNotionalScheduleReference"))
    while constant and constant.name != "swapStream":
        constant = constant.parent
    if constant not in names or stream.source not in names or stream.legs[0].terms["leg_type"] != "floating":
        linked.refuse("is supported only on a plain floating stream that resets to another plain stream")
    leg, periods = stream.legs[0], stream.dates.periods
    lag = int(str(leg.terms.get("fixing_lag", 0)))
    needs_from = periods[1:2] if linked.has("initialValue") else periods[:1]
    for period in needs_from:
        is_fixed = stream.dates.accrual.business_days_after(period.start, -lag) <= trade.as_of
        if is_fixed and periods[-1].pay > trade.as_of:
            linked.refuse("has reset by the date of the import, and the file does not give today's notional")
    if not linked.has("initialValue"):
        leg = _with_empty_period(leg)
    trade.translation.assume(
        "A notional that resets holds only until its next reset: import the trade again then."
    )
    link: Row = {"resets_to_leg": names[constant]}
    stream.legs = [replace(leg, terms=leg.terms | link)]
