"""Periods whose rate or amount the confirmation states: stubs, and an initial rate."""

from frtb_spark.importers.fpml.conventions import Money, money
from frtb_spark.importers.fpml.dates import read_date
from frtb_spark.importers.fpml.rates.compounding import inner_ends
from frtb_spark.importers.fpml.rates.coupons import at_known_rate, check_stub_indices
from frtb_spark.importers.fpml.rates.periods import NEAR
from frtb_spark.importers.fpml.rates.schedules import Leg
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.xml.element import Element

_INITIAL_RATE = "calculationPeriodAmount/calculation/floatingRateCalculation/initialRate"


def _stubs(trade: FpmlTrade, leg: Leg) -> dict[int, Element]:
    """Give the `stubRate` or `stubAmount` of each period that has one, by its place."""
    stated = {}
    for name, end in (("initialStub", 0), ("finalStub", -1)):
        if not (stub := leg.source.find(f"stubCalculationPeriodAmount/{name}")):
            continue
        period = leg.dates.periods[end]
        for bound, ours in (("stubStartDate", period.start), ("stubEndDate", period.end)):
            if (given := stub.find(bound)) and abs(read_date(trade, given).adjusted - ours) > NEAR:
                given.refuse("is not a date of the stream's own stub")
        check_stub_indices(trade, stub, leg)
        if term := stub.find("stubAmount") or stub.find("stubRate"):
            place = end % len(leg.periods)
            if inner_ends(leg.dates, period) or leg.periods[end] != period or place in stated:
                stub.refuse("is paid together with other periods")
            stated[place] = term
    return stated


def _initial_rate(trade: FpmlTrade, leg: Leg) -> dict[int, Element]:
    """Give the `initialRate` by the place of the first regular period, unless that has been paid."""
    rate = leg.source.find(_INITIAL_RATE)
    if rate is None:
        return {}
    first = leg.dates.first_regular
    place = min(sum(period.unmoved_end <= first for period in leg.periods), len(leg.periods) - 1)
    if place:
        trade.translation.assume("An initial rate is for the first regular period, and not for a stub.")
    period = leg.periods[place]
    is_whole = period.unmoved_start == first and not inner_ends(leg.dates, period)
    if period.pay > trade.as_of and not (is_whole and "fixing_lag" in leg.terms):
        rate.refuse("is not a term rate or a swap rate for one whole period of its own")
    return {place: rate}


def _at_stated_rate(trade: FpmlTrade, leg: Leg, place: int, rate: Element) -> Leg:
    if abs(rate.number) > 1:
        rate.refuse(f"'{rate.text}' is over 100%: FpML writes 5% as 0.05")
    if rate.name == "stubRate" and any(leg.values.get("margin", [])):
        trade.translation.assume("A stream's spread is added to its stated stub rate.")
    return at_known_rate(leg, place, rate.number)


def cut_at_stated_periods(trade: FpmlTrade, leg: Leg) -> tuple[list[Leg], dict[int, Money]]:
    """Give the parts of a leg, with a fixed one for each stated rate, and the stated amounts by period."""
    stubs, initial = _stubs(trade, leg), _initial_rate(trade, leg)
    if stubs.keys() & initial.keys():
        leg.source.refuse("states one period's rate twice")
    legs, amounts, first = [], {}, 0
    for place, stated in sorted((stubs | initial).items()):
        if stated.name == "stubAmount":
            amounts[place], replacement = money(stated), []
        elif leg.periods[place].pay > trade.as_of:
            replacement = [_at_stated_rate(trade, leg, place, stated)]
        else:
            # A period that is paid has no part in the value, whatever its rate.
            stated.unread_parts.clear()
            continue
        legs += [leg.part(first, place), *replacement]
        first = place + 1
    return [each for each in (*legs, leg.part(first)) if each.periods], amounts
