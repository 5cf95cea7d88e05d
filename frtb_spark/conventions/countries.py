"""Country codes: ISO 3166 as Unicode's CLDR keeps it, and the codes that markets add."""

from functools import cache

# Issuers that belong to no one country: the European Union, the prefix of international ISINs, and the
# user-assigned codes that reporting frameworks and data vendors give to international organisations.
SUPRANATIONAL = frozenset({"EU", "EZ", "UN", "XS", "XA", "XB", "XC", "XD", "XF", "XX", "QS", "ZZ"})
_MARKET_ALIASES = {"EL": "GR", "XKX": "XK", "SNAT": "XS", "SUPRA": "XS", "SUPRANATIONAL": "XS"}
_OFFSHORE = {"CN": "CNH"}


@cache
def _countries() -> frozenset[str]:
    from babel.core import get_global  # calc reads no countries, and should not wait for the import

    return frozenset(get_global("territory_currencies")) | SUPRANATIONAL


@cache
def _aliases() -> dict[str, str]:
    """Three-letter codes, and former codes that have one successor."""
    from babel.core import get_global

    former = {
        code: successors[0]
        for code, successors in get_global("territory_aliases").items()
        if len(successors) == 1 and successors[0] in _countries()
    }
    # The other former two-letter codes are long out of use, so one of them is more likely a slip.
    return {code: new for code, new in former.items() if len(code) == 3 or code == "UK"} | _MARKET_ALIASES


def parse_country(text: str) -> str:
    """Return the two-letter code that `text` stands for, or raise ValueError with the reason."""
    code = _aliases().get(text.upper(), text.upper())
    if code not in _countries():
        raise ValueError("is not a country of ISO 3166: write its two-letter code, or XS for a supranational")
    return code


@cache
def domestic_currencies(country: str) -> frozenset[str]:
    """Return the country's legal tender today, with its offshore code. A supranational has none."""
    from babel.core import get_global

    code = _aliases().get(country, country)  # an older lake may hold UK
    if code in SUPRANATIONAL:
        return frozenset()
    history = get_global("territory_currencies").get(code, ())
    tender = {currency for currency, _, end, is_tender in history if is_tender and end is None}
    return frozenset(tender | {_OFFSHORE[code]} if code in _OFFSHORE else tender)
