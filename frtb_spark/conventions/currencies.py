"""Currency codes: ISO 4217 as Unicode's CLDR keeps it, minor units, offshore codes and the metals."""

import re
from collections.abc import Mapping
from functools import cache
from math import nan
from typing import NamedTuple

from babel.core import get_global


class Unit(NamedTuple):
    """What a code counts in."""

    currency: str
    size: float  # in that currency: 0.01 for pence


# ISO 4217 lists these, but they are commodities (MAR21.82). Each has its group in the catalogue.
METALS = {"XAU": "gold", "XAG": "precious_metals", "XPT": "precious_metals", "XPD": "precious_metals"}
OFFSHORE = {"CNH": "CNY"}
_LOCAL_ISSUES = frozenset({"CNT", "GGP", "IMP", "JEP", "KID", "TVD"})  # in use, with no ISO code
_PLACEHOLDERS = frozenset({"XXX", "XTS"})  # ISO's codes for no currency, and for tests
_ALIASES = {"RMB": "CNY", "NTD": "TWD", "NIS": "ILS", "STG": "GBP", "UKP": "GBP", "YEN": "JPY"}
_MINOR_UNITS = {
    "GBX": Unit("GBP", 0.01),
    "USX": Unit("USD", 0.01),
    "USC": Unit("USD", 0.01),
    "EUX": Unit("EUR", 0.01),
    "EUC": Unit("EUR", 0.01),
    "ZAC": Unit("ZAR", 0.01),
    "ZAX": Unit("ZAR", 0.01),
    "ILA": Unit("ILS", 0.01),
    "ILX": Unit("ILS", 0.01),
    "KWF": Unit("KWD", 0.001),
}


@cache
def _currencies() -> frozenset[str]:
    """Give every known code, with retired currencies and units of account."""
    return frozenset(get_global("all_currencies")).union(OFFSHORE, _LOCAL_ISSUES) - _PLACEHOLDERS


def _decimal_places(currency: str) -> int:
    fractions = get_global("currency_fractions")
    return int(fractions.get(currency, fractions["DEFAULT"])[0])


def has_minor_unit_mark(code: str) -> bool:
    """Say whether a code has the small last letter of a minor unit, as GBp has."""
    return bool(re.fullmatch("[A-Z]{2}[a-z]", code))


def parse_currency(text: str) -> str:
    """Give the code as it is stored, or raise ValueError with the reason.

    That is in capitals, but for the small last letter with which price feeds mark a minor unit, as in GBp.
    """
    if not re.fullmatch("[A-Za-z]{3}", text):
        raise ValueError("has the wrong form: use an ISO 4217 code")
    code = text.upper()
    if has_minor_unit_mark(text) and code in _currencies() and code not in METALS:
        if not _decimal_places(code):
            raise ValueError(f"is written as a minor unit, and {code} has none: write {code}")
        return text
    return _ALIASES.get(code, code)


def unit_of(code: str) -> Unit:
    """Give the currency behind a stored code, and the code's size in it."""
    if has_minor_unit_mark(code):
        return Unit(code.upper(), 10.0 ** -_decimal_places(code.upper()))
    return _MINOR_UNITS.get(code) or Unit(_ALIASES.get(code, code), 1.0)


def why_unknown_currency(*codes: str) -> str | None:
    """Give a warning for those of the stored `codes` that are no currency, or None if all are."""
    unknown = [code for code in codes if unit_of(code).currency not in _currencies()]
    if not unknown:
        return None
    return f"names no currency of ISO 4217, so {' and '.join(unknown)} will net with no other code: check it"


def rate_of(code: str, rates: Mapping[str, float]) -> float:
    """Give the worth of one `code`, from the rate of any unit of its currency. It is NaN without one."""
    unit = unit_of(code)
    for quoted in (code, unit.currency, *rates):
        if quoted in rates and unit_of(quoted).currency == unit.currency:
            return rates[quoted] * (unit.size / unit_of(quoted).size)
    return nan


def rate_bucket(currency: str, reporting: str) -> str:
    """Give the currency's interest-rate bucket, which its onshore and offshore curves share (MAR21.8)."""
    onshore = OFFSHORE.get(currency, currency)
    return reporting if onshore == OFFSHORE.get(reporting, reporting) else onshore


def curve_label(currency: str, curve: str | None) -> str | None:
    """Give a name for the curve that tells an offshore one from its onshore namesake (MAR21.8)."""
    if currency not in OFFSHORE or currency in (curve or ""):
        return curve
    return f"{currency} {curve}" if curve else currency
