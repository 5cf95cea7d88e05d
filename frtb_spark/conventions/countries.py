"""Country codes: ISO 3166 as Unicode's CLDR keeps it, and the codes that markets add."""

import re
from functools import cache

from babel.core import get_global

from frtb_spark.conventions.currencies import OFFSHORE

# The European Union, the euro area, the United Nations, and the prefix of international ISINs.
SUPRANATIONAL = frozenset({"EU", "EZ", "UN", "XS"})
_MARKET_ALIASES = {"UK": "GB", "EL": "GR", "XKX": "XK", "SNAT": "XS", "SUPRA": "XS"}
_UNKNOWN_REGION = "ZZ"


@cache
def _countries() -> frozenset[str]:
    former = get_global("territory_aliases")
    return frozenset(get_global("territory_currencies")).difference(former, [_UNKNOWN_REGION]) | SUPRANATIONAL


@cache
def _aliases() -> dict[str, str]:
    """Give the two-letter code for each three-letter code and market alias.

    CLDR's former two-letter codes are left out: they are so long out of use that one is likely a slip.
    """
    three_letters = {
        code: successors[0]
        for code, successors in get_global("territory_aliases").items()
        if re.fullmatch("[A-Z]{3}", code) and len(successors) == 1 and successors[0] in _countries()
    }
    return three_letters | _MARKET_ALIASES


def parse_country(text: str) -> str:
    """Give the two-letter code that `text` stands for, or raise ValueError with the reason."""
    code = _aliases().get(text.upper(), text.upper())
    if not re.fullmatch("[A-Z]{2}", code):
        raise ValueError("has the wrong form: use an ISO 3166 two-letter code")
    return code


def is_country(code: str) -> bool:
    """Say whether a two-letter code is that of a country today, or one of `SUPRANATIONAL`."""
    return code in _countries()


@cache
def domestic_currencies(country: str) -> frozenset[str]:
    """Give the country's legal tender today, with its offshore code. A supranational has none."""
    code = _aliases().get(country, country)  # An older lake may hold UK.
    if code in SUPRANATIONAL:
        return frozenset()
    history = get_global("territory_currencies").get(code, ())
    tender = {currency for currency, _, end, is_tender in history if is_tender and end is None}
    return frozenset(tender | {offshore for offshore, onshore in OFFSHORE.items() if onshore in tender})
