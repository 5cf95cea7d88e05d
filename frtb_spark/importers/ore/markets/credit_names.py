"""The reference name or index of a credit swap."""

from collections import defaultdict
from zlib import crc32

from frtb_spark.importers.ore.bond_data import reference_datum
from frtb_spark.importers.ore.markets.terms import positive
from frtb_spark.importers.ore.tiers import tier_of
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.ranks import SENIOR
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element


def _curve_id(holder: Element) -> str:
    """Give the id of the credit curve, which may be stated in parts: entity, tier, currency and clause."""
    parts = holder.find("ReferenceInformation")
    if parts is None:
        return holder.get("CreditCurveId").text
    needed = [parts.get(name) for name in ("ReferenceEntityId", "Tier", "Currency")]
    return "|".join(part.text for part in (*needed, *parts.find_all("DocClause")))


def _rank(trade: OreTrade, curve: str) -> Row:
    tier = tier_of(curve)
    trade.translation.assume("A credit swap's recovery is 40%, or 20% on subordinated debt.")
    if tier is None:
        trade.translation.assume("A credit swap whose curve names no tier is on senior debt.")
    return (tier or SENIOR)._asdict()


def single_name(trade: OreTrade, holder: Element) -> Row:
    """Give the name, which as for a bond is that of its credit curve."""
    curve, described = _curve_id(holder), holder.find("IssuerId")
    if described and described.text != curve:
        trade.translation.assume("A credit swap's issuer is its CreditCurveId, and not its IssuerId.")
    obligation = holder.find("ReferenceObligation")
    return {"issuer": curve, "security_id": obligation.text if obligation else None, **_rank(trade, curve)}


def _basket_weights(trade: OreTrade, basket: Element) -> dict[str, float]:
    """Give the share of each name in a basket, which states either weights or notionals."""
    names = basket.find_all("Name") or basket.refuse("has no Name")
    size_name = "Weight" if names[0].has("Weight") else "Notional"
    sizes: dict[str, float] = defaultdict(float)
    for name in names:
        sizes[_curve_id(name)] += positive(name.get(size_name))
    if len({found.text for found in basket.find_all("Name/Currency")}) > 1:
        basket.refuse("has notionals in several currencies")
    trade.translation.assume("A basket gives its names' shares, and the premium leg gives the notional.")
    return {name: size / sum(sizes.values()) for name, size in sizes.items()}


def credit_index(trade: OreTrade, holder: Element) -> Row:
    """Give the index, and state its names. A bespoke basket is an index of its own, on the stated curve."""
    curve = holder.get("CreditCurveId")
    index, weights = curve.text, {}
    if basket := holder.find("BasketData"):
        weights = _basket_weights(trade, basket)
        # Two baskets may name one curve, so the id follows from what each holds.
        index = f"{curve.text} basket {crc32(repr(sorted(weights.items())).encode()):08x}"
    elif trade.reference.entry("CreditIndex", curve.text):
        with reference_datum(trade, "CreditIndex", curve) as datum:
            names = datum.find_all("Underlying")
            weights = {name.get("Name").text: positive(name.get("Weight")) for name in names}
    else:
        trade.translation.assume(
            "A credit index with no reference data is kept whole, and has had no default."
        )
    trade.translation.state(
        "issuers", issuer_id=index, sector="index", spread_curve=curve.text if basket else None
    )
    for name, weight in weights.items():
        trade.translation.state("constituents", index_id=index, issuer_id=name, weight=weight)
    return {"issuer": index, **_rank(trade, curve.text)}
