"""The codes in the catalogue: their checks, and its series restated in whole currencies."""

import re
from collections.abc import Iterator
from typing import Any

from frtb_spark.conventions.currencies import METALS, parse_currency, unit_of, why_unknown

Row = dict[str, Any]
_PRICE_OF_VOLATILITY = {"equity_volatility": "equity_price", "commodity_volatility": "commodity_price"}
_PRICES = tuple(_PRICE_OF_VOLATILITY.values())
_METAL_HORIZON = "precious_metal"


def _stored_code(code: str) -> str:
    """Spell a code in a name as the currency column would store it, so that ZAc is ZAC."""
    try:
        return parse_currency(code) if code[-1].islower() else code
    except ValueError:
        return code


def _named_codes(row: Row) -> list[str]:
    """The currencies in the name of a series that is named after them."""
    is_named_so = row["kind"] in ("fx_rate", "basis_spread", "fx_volatility")
    codes = re.findall("[A-Z]{2}[A-Za-z]", row["name"]) if is_named_so else []
    return [_stored_code(code) for code in codes]


def code_faults(row: Row) -> Iterator[tuple[str, str]]:
    """Yield the column and the reason of each fault in the row's currencies."""
    if row["kind"] in _PRICES and row["currency"] in METALS:
        yield "currency", "is a metal, which is a commodity (MAR21.82): give the price in a currency"
    if row["kind"] == "fx_volatility" and any(unit_of(code).size != 1 for code in _named_codes(row)):
        yield "name", "has a minor unit: name the pair of whole currencies, and give the strikes in them"


def why_doubtful_name(row: Row) -> str | None:
    """Return a warning if the series is named after a currency that does not exist."""
    return why_unknown(*_named_codes(row))


def _in_whole_currency(row: Row, price_units: dict[tuple[str, str], str]) -> Row:
    kind, own = row["kind"], row["currency"]
    unit = unit_of(own) if own else None
    restated = row | {"currency": unit.currency if unit else None, "scale": 1.0}
    if codes := _named_codes(row):
        restated["name"] = "".join(unit_of(code).currency for code in codes)
    if unit and kind in _PRICES:
        restated["scale"] = unit.size
    elif unit and kind == "fx_rate":
        per_name = unit.size / unit_of(codes[0]).size
        restated["scale"] = per_name if row["quote"] == "direct" else 1 / per_name
    elif row["strike"] is not None and kind in (*_PRICE_OF_VOLATILITY, "fx_volatility"):
        # A strike with no currency of its own is in the unit of its underlying's price.
        code = own or price_units.get((_PRICE_OF_VOLATILITY.get(kind, ""), row["name"]))
        restated["strike"] = row["strike"] * (unit_of(code).size if code else 1.0)
    return restated


def _as_metal_price(row: Row) -> Row:
    """An FX rate that has a metal on either side is that metal's spot price."""
    if row["kind"] != "fx_rate" or (row["name"] in METALS) == (row["currency"] in METALS):
        return row
    if row["currency"] in METALS:
        other_way = "indirect" if row["quote"] == "direct" else "direct"
        row = row | {"name": row["currency"], "currency": row["name"], "quote": other_way}
    return row | {
        "kind": "commodity_price",
        "commodity_group": METALS[row["name"]],
        "horizon_category": _METAL_HORIZON,
    }


def restated_series(rows: list[Row]) -> list[Row]:
    """Return a faultless catalogue in whole currencies, with metals as commodities.

    Each row gains `scale`, which multiplies its published values as its unit does.
    """
    price_units = {(row["kind"], row["name"]): row["currency"] for row in rows if row["kind"] in _PRICES}
    commodities = {name for kind, name in price_units if kind == "commodity_price"}
    restated = []
    for row in (_in_whole_currency(row, price_units) for row in rows):
        # A metal needs one price. A further quote stays an FX rate, which no trade can reach.
        if (metal := _as_metal_price(row)) is not row and metal["name"] not in commodities:
            commodities.add(metal["name"])
            restated.append(metal)
        else:
            restated.append(row)
    return restated
