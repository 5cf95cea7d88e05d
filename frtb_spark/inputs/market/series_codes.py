"""The codes in the catalogue: their checks, and its series restated in whole currencies."""

import re
from collections.abc import Iterator, Mapping

from frtb_spark.conventions.currencies import METALS, parse_currency, unit_of, why_unknown_currency
from frtb_spark.inputs.market.entries import CatalogueEntry
from frtb_spark.inputs.market.strike_types import STRIKE, axis_of

_PRICE_OF_VOLATILITY = {"equity_volatility": "equity_price", "commodity_volatility": "commodity_price"}
_PRICES = tuple(_PRICE_OF_VOLATILITY.values())
_NAMED_AFTER_CURRENCIES = ("fx_rate", "basis_spread", "fx_volatility")
_METAL_HORIZON = "precious_metal"


def _stored_code(code: str) -> str:
    """Spell a code in a name as the currency column would store it, so that ZAc is ZAC."""
    try:
        return parse_currency(code) if code[-1].islower() else code
    except ValueError:
        return code


def _codes_in_name(entry: CatalogueEntry) -> list[str]:
    if entry.kind not in _NAMED_AFTER_CURRENCIES:
        return []
    return [_stored_code(code) for code in re.findall("[A-Z]{2}[A-Za-z]", entry.name)]


def code_faults(entry: CatalogueEntry) -> Iterator[tuple[str, str]]:
    """Yield the column and the reason of each fault in a series' currencies."""
    if entry.kind in _PRICES and entry.currency in METALS:
        yield "currency", "is a metal, which is a commodity (MAR21.82): give the price in a currency"
    if entry.kind == "fx_volatility" and any(unit_of(code).size != 1 for code in _codes_in_name(entry)):
        yield "name", "has a minor unit: name the pair of whole currencies, and give the strikes in them"


def why_doubtful_name(entry: CatalogueEntry) -> str | None:
    """Give a warning if the series is named after a currency that does not exist."""
    return why_unknown_currency(*_codes_in_name(entry))


def _in_whole_currency(
    entry: CatalogueEntry, price_currencies: Mapping[tuple[str, str], str | None]
) -> CatalogueEntry:
    unit = unit_of(entry.currency) if entry.currency else None
    named_units = [unit_of(code) for code in _codes_in_name(entry)]
    scale = 1.0
    strike = entry.strike
    if unit and entry.kind in _PRICES:
        scale = unit.size
    elif unit and entry.kind == "fx_rate":
        per_name = unit.size / named_units[0].size
        scale = per_name if entry.quote == "direct" else 1 / per_name
    elif (
        strike is not None
        and axis_of(entry.strike_type) == STRIKE
        and entry.kind in (*_PRICE_OF_VOLATILITY, "fx_volatility")
    ):
        # A strike with no currency of its own is in the unit of its underlying's price.
        code = entry.currency or price_currencies.get((_PRICE_OF_VOLATILITY.get(entry.kind, ""), entry.name))
        strike *= unit_of(code).size if code else 1.0
    return entry._replace(
        name="".join(named.currency for named in named_units) or entry.name,
        currency=unit.currency if unit else None,
        strike=strike,
        scale=scale,
    )


def _as_metal_price(entry: CatalogueEntry) -> CatalogueEntry | None:
    """Give an FX rate that has a metal on one side as that metal's spot price."""
    if entry.kind != "fx_rate" or (entry.name in METALS) == (entry.currency in METALS):
        return None
    if entry.currency in METALS:
        other_way = "indirect" if entry.quote == "direct" else "direct"
        entry = entry._replace(name=entry.currency, currency=entry.name, quote=other_way)
    return entry._replace(
        kind="commodity_price", commodity_group=METALS[entry.name], horizon_category=_METAL_HORIZON
    )


def restated_series(entries: list[CatalogueEntry]) -> list[CatalogueEntry]:
    """Give a faultless catalogue in whole currencies, with metals as commodities.

    Each entry's `scale` is set, which multiplies its published values as its unit does.
    """
    price_currencies = {
        (entry.kind, entry.name): entry.currency for entry in entries if entry.kind in _PRICES
    }
    commodities = {name for kind, name in price_currencies if kind == "commodity_price"}
    restated = []
    for entry in entries:
        in_whole_currency = _in_whole_currency(entry, price_currencies)
        metal_price = _as_metal_price(in_whole_currency)
        # A metal needs one price. A further quote stays an FX rate, which no trade can reach.
        if metal_price and metal_price.name not in commodities:
            commodities.add(metal_price.name)
            restated.append(metal_price)
        else:
            restated.append(in_whole_currency)
    return restated
