"""The share, commodity or currency pair that a contract is on, and its strike."""

from frtb_spark.conventions.currencies import METALS, unit_of
from frtb_spark.importers.ore.conventions import currency
from frtb_spark.importers.ore.markets.terms import allow_only, positive
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_TYPES = {"equity": "Equity", "commodity": "Commodity"}


def size_in(quoted: Element | None, paid_in: str) -> float:
    """Give the worth of one unit of a price's currency in the trade's. It may be its minor or major unit."""
    if quoted is None:
        return 1.0
    theirs, ours = unit_of(currency(quoted)), unit_of(paid_in)
    if theirs.currency != ours.currency:
        quoted.refuse(f"is not {ours.currency}, and a quanto or composite payoff is not supported")
    return theirs.size / ours.size


def _asset_name(underlying: Element, asset_class: str) -> str:
    """Give the id under which ORE's market knows the asset, as in RIC:.SPX or ISIN:code:currency:exchange."""
    if not underlying.children:
        return underlying.text
    allow_only(underlying, Type=(_TYPES[asset_class],))
    name = underlying.get("Name").text
    if not (scheme := underlying.find("IdentifierType")):
        return name
    listing = (found.text if (found := underlying.find(part)) else "" for part in ("Currency", "Exchange"))
    return ":".join((scheme.text, name, *listing)).rstrip(":")


def sole_underlying(holder: Element) -> Element:
    """Give the `Underlying` of a contract on one asset, or else its `Name`."""
    underlying = holder.find("Underlying") or holder.get("Name")
    allow_only(underlying, Weight=1.0)
    return underlying


def asset(trade: OreTrade, underlying: Element, asset_class: str, paid_in: str) -> Row:
    """Give the `underlying` and `currency` of a contract on a share or a commodity, and state its price."""
    name, quoted = _asset_name(underlying, asset_class), underlying.find("Currency")
    size_in(quoted, paid_in)
    if quoted is None:
        trade.translation.assume("A share or commodity is taken to be priced in the currency of its trade.")
    priced_in = currency(quoted) if quoted else paid_in
    trade.translation.state("risk_factors", kind=f"{asset_class}_price", name=name, currency=priced_in)
    return {"underlying": name, "currency": paid_in}


def strike(holder: Element, paid_in: str) -> float:
    """Give a strike in the trade's currency, from any of the three ways to write it."""
    if stated := holder.find("StrikeData/StrikePrice") or holder.find("StrikeData"):
        return stated.get("Value").number * size_in(stated.find("Currency"), paid_in)
    return holder.get("Strike").number * size_in(holder.find("StrikeCurrency"), paid_in)


def units_at_strike(trade: OreTrade, holder: Element, asset_class: str, sign: int) -> Row:
    """Give the terms of a contract on a quantity of a share or a commodity, at a strike."""
    paid_in = currency(holder.get("Currency"))
    amounts: Row = {"quantity": sign * positive(holder.get("Quantity")), "strike": strike(holder, paid_in)}
    return asset(trade, sole_underlying(holder), asset_class, paid_in) | amounts


def exchange(holder: Element, sign: int = 1, prefix: str = "") -> Row:
    """Give an exchange of two currencies as so much of the bought one, at a strike in the sold one."""
    bought, sold = (positive(holder.get(f"{prefix}{side}Amount")) for side in ("Bought", "Sold"))
    return {
        "underlying": currency(holder.get(f"{prefix}BoughtCurrency")),
        "currency": currency(holder.get(f"{prefix}SoldCurrency")),
        "quantity": sign * bought,
        "strike": sold / bought,
    }


def inverted(terms: Row) -> Row:
    """Give the same exchange as so much of its other currency."""
    quantity, rate = float(str(terms["quantity"])), float(str(terms["strike"]))
    swapped: Row = {"underlying": terms["currency"], "currency": terms["underlying"]}
    return terms | swapped | {"quantity": -quantity * rate, "strike": 1 / rate}


def on_metal(trade: OreTrade, terms: Row) -> Row | None:
    """Give an exchange of a precious metal as so much of that commodity, or None if it is of currencies."""
    if terms["currency"] in METALS:
        terms = inverted(terms)
    metal = str(terms["underlying"])
    if metal not in METALS:
        return None
    price: Row = {"kind": "commodity_price", "name": metal, "currency": terms["currency"]}
    trade.translation.state("risk_factors", **price, commodity_group=METALS[metal])
    return terms


def fixed_pair(holder: Element, paid_in: str) -> Row:
    """Give the currencies of a rate named as SOURCE-EUR-USD, of which the second must be the one paid."""
    underlying = holder.get("Underlying")
    allow_only(underlying, Type=("FX",), Weight=1.0)
    name = underlying.get("Name")
    *_, foreign, domestic = ("", *name.text.split("-"))
    if domestic != paid_in:
        name.refuse(f"is no rate in {paid_in}, and the file lacks the correlation that a quanto needs")
    return {"underlying": foreign, "currency": paid_in}
