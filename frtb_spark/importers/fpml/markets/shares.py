"""The share, fund or index that a contract is on, and the unit in which its prices are written."""

import re

from frtb_spark.conventions.currencies import Unit, parse_currency, unit_of
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_ASSETS = ("equity", "index", "exchangeTradedFund")
_ISIN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")


def single_underlyer(holder: Element) -> Element:
    """Give the one share or index under a product or a leg, with its units."""
    if basket := holder.peek("underlyer/basket"):
        basket.refuse("is not supported: a derivative must be on one share or index")
    return holder.get("underlyer/singleUnderlyer")


def _asset(holder: Element) -> Element:
    single = single_underlyer(holder)
    if asset := next(filter(None, map(single.find, _ASSETS)), None):
        return asset
    other = next((child for child in single.children if child.has("instrumentId")), None)
    if other is None:
        single.refuse("has no equity, index or exchangeTradedFund")
    return other.refuse("is not supported: a derivative must be on one share, index or listed fund")


def _unit(source: Element, code: str) -> Unit:
    try:
        return unit_of(parse_currency(code))
    except ValueError:
        source.refuse(f"'{code}' is not a currency")


def _size_in(quoted: Element, currency: str) -> float:
    """Give the worth of one unit of a `currency` element in the trade's, such as 0.01 for pence in pounds."""
    theirs, ours = _unit(quoted, quoted.text), _unit(quoted, currency)
    if theirs.currency != ours.currency:
        quoted.refuse(f"'{quoted.text}' is not {currency}, so the trade needs a correlation with FX")
    return theirs.size / ours.size


def share_terms(trade: FpmlTrade, holder: Element, currency: str) -> Row:
    """Read the asset under `holder`, whose price must be in a unit of `currency`, and state what is known."""
    asset = _asset(holder)
    ids = [each.text for each in asset.find_all("instrumentId")] or asset.refuse("has no instrumentId")
    if quoted := asset.find("currency"):
        _size_in(quoted, currency)
    else:
        trade.translation.assume("A share or index with no currency is priced in that of its trade.")
    if asset.name == "exchangeTradedFund":
        trade.translation.assume("A listed fund is one share, and is not looked through.")
    # Two exchanges may use one ticker for different companies. An ISIN is the same share anywhere.
    if asset.name != "index" and (exchange := asset.find("exchangeId")) and not _ISIN.fullmatch(ids[0]):
        trade.translation.state_trait(ids[0], "exchangeId", exchange.text.upper())
    name = described.text if (described := asset.find("description")) else None
    sector = "index" if asset.name == "index" else None
    priced_in = quoted.text if quoted else currency
    trade.translation.state("issuers", issuer_id=ids[0], name=name, sector=sector)
    trade.translation.state("risk_factors", kind="equity_price", name=ids[0], currency=priced_in)
    return {"underlying": ids[0], "currency": currency}


def price_scale(holder: Element, price: Element, currency: str) -> float:
    """Give what turns a price of the asset under `holder` into the trade's `currency`.

    `price` holds the figure, and may have a `currency`. It needs one if the share has another unit.
    """
    if stated := price.find("currency"):
        return _size_in(stated, currency)
    quoted = _asset(holder).find("currency")
    if quoted and _size_in(quoted, currency) != 1:
        price.refuse(f"does not say whether its price is in {quoted.text} or in {currency}")
    return 1.0
