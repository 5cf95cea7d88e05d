"""A `BondData` element, with the reference data that it names, as a booking."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

from frtb_spark.importers.ore.conventions import ICMA, flag
from frtb_spark.importers.ore.legs import Leg, read_leg
from frtb_spark.importers.ore.tiers import tier_of
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.ranks import SENIOR
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element, Refusal
from frtb_spark.importers.xml.unread import passed_over, refuse_unread

_TYPES = {"fixed": "fixed_bond", "floating": "floating_bond"}


@dataclass(frozen=True)
class Bond:
    """A holding of a bond."""

    terms: Row  # the signed `notional`, `currency`, `issuer`, `seniority`, `security_id` and `discount_curve`
    legs: list[Leg]  # in order of date, on the notional that is held

    def booking(self) -> Booking:
        """Give the plainest type that holds it."""
        first, last = self.legs[0], self.legs[-1]
        if len(self.legs) == 1 and first.leg_type in _TYPES:
            return Booking({"type": _TYPES[first.leg_type]} | first.terms | self.terms, steps=first.steps())
        span: Row = {"start_date": first.bounds[0], "maturity": last.bounds[-1]}
        booking = Booking({"type": "bond"} | span | self.terms)
        outstanding = first.series["notional"][0]
        for number, leg in enumerate(self.legs, 1):
            own = {name: value for name, value in leg.terms.items() if name != "notional"}
            booking.legs.append({"leg": str(number), "leg_type": leg.leg_type} | own)
            for step in leg.steps(str(number)):
                step.pop("notional", None)
                if step.keys() - {"leg", "date"}:
                    booking.steps.append(step)
            for day, notional in zip(leg.bounds, leg.series["notional"], strict=False):
                if notional != outstanding:
                    booking.steps.append({"date": day, "notional": (outstanding := notional)})
        return booking


@contextmanager
def reference_datum(trade: OreTrade, kind: str, security: Element) -> Iterator[Element]:
    """Give the data of the entry that `security` names. All of it must be read within the block."""
    datum = trade.reference.entry(kind, security.text)
    if datum is None:
        security.refuse(f"'{security.text}' has no {kind} reference data: give it in a reference file")
    try:
        yield datum.get(f"{kind}ReferenceData")
        refuse_unread(datum, passed_over("ore"))
    except Refusal as refusal:
        security.refuse(f"'{security.text}', in its reference data, {refusal}")


def read_bond(trade: OreTrade, data: Element) -> Bond:
    """Read a bond that states its legs, or whose `SecurityId` names reference data."""
    if data.has("LegData"):
        return bond_of(trade, data, data)
    with reference_datum(trade, "Bond", data.get("SecurityId")) as static:
        return bond_of(trade, data, static)


def bond_of(trade: OreTrade, data: Element, static: Element) -> Bond:
    """Read a holding from `data`, and its legs from `static`. What `data` states comes first."""

    def stated(name: str) -> str | None:
        texts = [found.text for holder in (data, static) if (found := holder.find(name))]
        return texts[0] if texts else None

    curve, described, security = stated("CreditCurveId"), stated("IssuerId"), stated("SecurityId")
    issuer = curve or described or security or data.refuse("names no issuer")
    if not (flag(data, "CreditRisk", True) and curve):
        trade.translation.assume("A bond that ORE values with no credit risk still bears its issuer's.")
    if curve and described and curve != described:
        trade.translation.assume("A bond's issuer is its CreditCurveId, and not its IssuerId.")
    tier = tier_of(issuer)
    if tier is None:
        trade.translation.assume("A bond whose curve names no tier is senior debt.")
    held = found.number if (found := data.find("BondNotional")) else 1.0
    legs = _legs(trade, static, abs(held))
    terms: Row = {
        "currency": legs[0].terms["currency"],
        "notional": (-1 if held < 0 else 1) * legs[0].sign * legs[0].series["notional"][0],
        "issuer": issuer,
        "seniority": (tier or SENIOR).seniority,
        "security_id": security,
        "discount_curve": stated("ReferenceCurveId"),
    }
    return Bond(terms, legs)


def _legs(trade: OreTrade, static: Element, scale: float) -> list[Leg]:
    legs = [read_leg(trade, each) for each in static.find_all("LegData")] or static.refuse("has no LegData")
    legs.sort(key=lambda leg: leg.bounds[0])
    for before, after in pairwise(legs):
        if before.bounds[-1] != after.bounds[0]:
            after.element.refuse("does not start where the leg before it ends")
        if (before.sign, before.terms["currency"]) != (after.sign, after.terms["currency"]):
            after.element.refuse("has another side or currency than the leg before it")
    for leg in legs:
        # A bond repays its notional whatever the other two exchanges say.
        if leg.exchanges["initial_exchange"] and leg.schedule.dates[0] > trade.as_of:
            leg.element.refuse("has an initial exchange still to come, which a bond does not support")
        leg.series["notional"] = [scale * notional for notional in leg.series["notional"]]
        is_level = leg.terms["accrual_dates"] == "unadjusted" and leg.leg_type == "fixed"
        if is_level and not str(leg.terms["day_count"]).startswith(("30", ICMA)):
            trade.translation.assume(
                "A bond's regular coupons on unadjusted dates are equal, whatever their days."
            )
    return legs
