"""Legs on inflation. `trade_legs` has none, so each is a trade, with its funding if that fits."""

from dataclasses import dataclass
from datetime import date, timedelta

from frtb_spark.conventions.periods import Period
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import flag, optional, shifted
from frtb_spark.importers.ore.coupons import Coupons, formula
from frtb_spark.importers.ore.leg_dates import Payments
from frtb_spark.importers.ore.legs import Leg, leg_sign, read_exchanges, read_leg, single_value
from frtb_spark.importers.ore.payments import Payment
from frtb_spark.importers.ore.rates.known_flows import ZeroCoupon
from frtb_spark.importers.ore.rates.price_index import PriceIndex
from frtb_spark.importers.ore.schedule import Schedule, read_schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_SHARED = (
    "currency",
    "notional",
    "start_date",
    "maturity",
    "calendar",
    "business_day",
    "accrual_dates",
    "stub",
    "end_of_month",
)
_FUNDING = ("frequency", "day_count", "coupon", "margin", "projection_curve", "fixing_type", "fixing_lag")


def _yearly_growth(trade: OreTrade, leg: Element, schedule: Schedule) -> Coupons:
    data = leg.get("YYLegData")
    index = PriceIndex.read(trade, leg, data)
    if optional(data, "FixingDays", conventions.days, 0):
        trade.translation.assume("Year-on-year inflation is observed at a period's end, with no fixing days.")
    for name in ("AddInflationNotional", "IrregularYoY"):
        conventions.refuse_if_true(data, name)
    terms: Row = {"underlying": index.name}
    next_end = next((end for end in schedule.dates[1:] if end > trade.as_of), None)
    if next_end and (base_day := shifted(next_end, Period(12, 0), -1)) < trade.as_of:
        terms["index_ratio"] = index.ratio(base_day)
    return Coupons("year_on_year", terms, formula(data, schedule), is_naked=flag(data, "NakedOption"))


def year_on_year_leg(trade: OreTrade, element: Element, may_be_naked: bool = False) -> Leg:
    """Read a leg of the type `YY`."""
    leg = read_leg(trade, element, readers={"YY": _yearly_growth}, may_be_naked=may_be_naked)
    leg.refuse_exchanges()
    return leg


def _real_rate(_: OreTrade, leg: Element, __: Schedule) -> Coupons:
    return Coupons("indexed", {"other_coupon": single_value(leg, "CPILegData/Rates/Rate")})


@dataclass(frozen=True)
class _Indexed:
    """What every leg of the type `CPI` has."""

    terms: Row  # `underlying` and `index_ratio`
    has_coupons: bool
    start: date
    principal: Payment  # the notional before inflation, on the last day of payment


def _read_indexed(trade: OreTrade, leg: Element) -> _Indexed:
    data, schedule = leg.get("CPILegData"), read_schedule(leg.get("ScheduleData"))
    for name in ("Caps", "Floors", "FinalFlowCap", "FinalFlowFloor"):
        if data.has(name):
            data.get(name).refuse("on a CPI leg is not supported")
    for name in ("SubtractInflationNotionalAllCoupons", "NakedOption"):
        conventions.refuse_if_true(data, name)
    has_coupons = len(schedule.dates) > 1
    start = data.get("StartDate").day if data.has("StartDate") or not has_coupons else schedule.dates[0]
    base = single_value(data, "BaseCPI") if data.has("BaseCPI") else None
    if base is not None and base <= 0:
        data.get("BaseCPI").refuse("is not positive")
    index = PriceIndex.read(trade, leg, data)
    day = Payments.read(leg, schedule.calendar).day(schedule.dates[-1])
    ratio = index.ratio(start, base) if day > trade.as_of else 1.0  # A leg that has ended needs no fixing.
    notional = leg_sign(leg) * single_value(leg, "Notionals/Notional")
    principal = Payment(notional, conventions.currency(leg.get("Currency")), day)
    return _Indexed({"underlying": index.name, "index_ratio": ratio}, has_coupons, start, principal)


def _single_period(leg: _Indexed, start: date) -> Row:
    return leg.terms | {
        "currency": leg.principal.currency,
        "start_date": start,
        "maturity": leg.principal.day,
        "business_day": "unadjusted",
        "day_count": "ACT/365F",
    }


def zero_coupon_option(trade: OreTrade, data: Element, strikes: str, sign: int) -> Row:
    """Give the terms of a `CapFloorData` on a leg of the type `CPI`. `strikes` is the path of its strike."""
    element = data.get("LegData")
    leg = _read_indexed(trade, element)
    if leg.has_coupons or single_value(element, "CPILegData/Rates/Rate") != 1:
        element.refuse("of an inflation cap or floor must have one date, and a rate of 1")
    # The option is on the index's growth, whichever way the leg would have paid its notional.
    read_exchanges(element)
    flag(element, "CPILegData/SubtractInflationNotional")
    trade.translation.assume(
        "An inflation option's strike compounds by ACT/ACT-ISDA from its start to its payment."
    )
    conventions.year_fraction(element.get("DayCounter"), leg.start, leg.principal.day)
    size: Row = {"notional": sign * abs(leg.principal.amount), "strike": single_value(data, strikes)}
    return _single_period(leg, leg.start) | size | {"day_count": "ACT/ACT-ISDA"}


@dataclass(frozen=True)
class InflationLegs:
    """Books a swap's inflation legs. It takes from the swap's other legs any that one of ours can hold."""

    trade: OreTrade
    legs: dict[str, Leg]
    zeros: list[ZeroCoupon]
    payments: list[Payment]

    def year_on_year(self, leg: Leg, part: str) -> Booking:
        """Give the trade that pays what a leg of the type `YY` does."""
        return self._coupons("yoy_inflation_swap", leg, {}, part)

    def indexed(self, element: Element, part: str) -> list[Booking]:
        """Give the trades that pay what a leg of the type `CPI` does."""
        indexed, exchanges, bookings = _read_indexed(self.trade, element), read_exchanges(element), []
        if exchanges["initial_exchange"]:
            element.refuse("has an initial exchange, which a CPI leg does not support")
        if indexed.has_coupons:
            leg = read_leg(self.trade, element, readers={"CPI": _real_rate})
            if leg.terms["other_coupon"]:
                bookings.append(self._coupons("indexed_coupon_swap", leg, indexed.terms, part))
        else:  # With one date there is no coupon, so ORE heeds neither of these.
            optional(element, "CPILegData/Rates/Rate", lambda found: found.number, 0.0)
            optional(element, "DayCounter", lambda found: found.text, "")
        is_growth_only = flag(element, "CPILegData/SubtractInflationNotional")
        if exchanges["final_exchange"]:
            bookings.append(Booking(self._growth(indexed), part=f"{part}-growth"))
            if not is_growth_only:
                self.payments.append(indexed.principal)
        return bookings

    def _growth(self, leg: _Indexed) -> Row:
        """Give the `inflation_swap` on a leg's notional, against a zero-coupon leg that matches it."""
        notional, currency, day = leg.principal
        start, coupon = min(leg.start, self.trade.as_of, day - timedelta(1)), 0.0
        for zero in self.zeros:
            is_alike = (zero.notional, *zero.interest[1:]) == (-notional, currency, day)
            if is_alike and not zero.principal and zero.start == start:
                coupon = zero.yearly_rate
                self.zeros.remove(zero)
                break
        return _single_period(leg, start) | {
            "type": "inflation_swap",
            "notional": -notional,
            "coupon": coupon,
        }

    def _funding(self, inflation: Leg) -> Row:
        """Take the leg that is paid against `inflation` on the same terms, or else give a coupon of zero."""
        for name, leg in self.legs.items():
            is_plain = leg.terms.keys() <= {*_SHARED, *_FUNDING} and not (
                leg.steps() or any(leg.exchanges.values())
            )
            is_alike = all(leg.terms.get(column) == inflation.terms.get(column) for column in _SHARED)
            if is_plain and is_alike and leg.sign != inflation.sign and not inflation.steps():
                del self.legs[name]
                return {column: leg.terms.get(column) for column in _FUNDING}
        return {
            "frequency": inflation.terms["frequency"],
            "day_count": inflation.terms["day_count"],
            "coupon": 0.0,
        }

    def _coupons(self, kind: str, leg: Leg, index: Row, part: str) -> Booking:
        if any(step.keys() - {"date", "notional"} for step in leg.steps()):
            leg.element.refuse("has listed dates or terms that step, which an inflation leg does not support")
        own: Row = {"type": kind, "notional": -leg.sign * leg.series["notional"][0]}
        terms = leg.terms | index | own
        for column in ("frequency", "day_count", "margin"):
            terms[f"other_{column}"] = terms.pop(column, None)
        return Booking(terms | self._funding(leg), steps=leg.steps(), part=part)
