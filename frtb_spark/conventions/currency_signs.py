"""Currency signs and codes beside numbers. One is dropped only once it is checked against the currency."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, as_flags, choose_text, is_filled
from frtb_spark.conventions.currencies import has_minor_unit_mark

_CURRENCIES_BY_SIGN = {
    "$": "USD CAD AUD NZD HKD SGD TWD MXN ARS CLP COP UYU BRL BMD BSD BBD BND FJD JMD KYD NAD TTD XCD",
    "£": "GBP EGP GIP",
    "€": "EUR",
    "¥": "JPY CNY CNH",
    "\N{FULLWIDTH YEN SIGN}": "JPY CNY CNH",
    "円": "JPY",
    "元": "CNY CNH TWD",
    "RMB": "CNY CNH",
    "CN¥": "CNY CNH",
    "JP¥": "JPY",
    **dict.fromkeys(("US$", "U$S", "$US"), "USD"),
    **dict.fromkeys(("C$", "CA$", "Can$"), "CAD"),
    **dict.fromkeys(("A$", "AU$"), "AUD"),
    **dict.fromkeys(("S$", "SG$"), "SGD"),
    **dict.fromkeys(("MX$", "Mex$"), "MXN"),
    **dict.fromkeys(("kr", "kr."), "SEK NOK DKK ISK"),
    **dict.fromkeys(("Fr.", "SFr", "SFr."), "CHF"),
    **dict.fromkeys(("Rs", "Rs."), "INR PKR LKR"),
    **{"NZ$": "NZD", "HK$": "HKD", "NT$": "TWD", "R$": "BRL", "R": "ZAR", "RM": "MYR", "Rp": "IDR"},
    **{"₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS", "₱": "PHP", "₫": "VND", "₦": "NGN"},
    **{"₴": "UAH", "฿": "THB", "zł": "PLN", "Kč": "CZK", "Ft": "HUF", "lei": "RON"},
    # Minor units stand for themselves, never for the currency that they divide.
    **dict.fromkeys(("p", "GBp", "GBX"), "GBp GBX"),
    **dict.fromkeys(("¢", "c"), "USd USX ZAc ZAC ZAX"),
}
_SIGN = "|".join([*map(re.escape, sorted(_CURRENCIES_BY_SIGN, key=len, reverse=True)), "[A-Z]{2}[A-Za-z]"])
_GAP = "[ \u00a0\u202f]*"
_OPEN = "[-+(\u2212\u2013]?"
_DIGITS = r"[.,]?\d(?:.*\d)?\.?"
# Each has three groups: what stands before the sign, the sign, and what stands after it.
_SIGN_BEFORE = rf"^(?P<a>{_OPEN}){_GAP}(?P<sign>{_SIGN}){_GAP}(?P<b>{_OPEN}{_GAP}{_DIGITS}{_GAP}[-)]?)$"
_SIGN_AFTER = rf"^(?P<a>{_OPEN}{_GAP}{_DIGITS}[-)]?){_GAP}(?P<sign>{_SIGN})(?P<b>[-)]?)$"


def split_signs(written: Column) -> tuple[Column, Column]:
    """Give each number without its currency sign, and the sign, blank where it has none."""
    numbers = written
    signs = pa.nulls(len(written), pa.string())
    for pattern in (_SIGN_BEFORE, _SIGN_AFTER):
        has_sign = as_flags(pc.match_substring_regex(written, pattern)) & ~is_filled(signs)
        if has_sign.any():
            numbers = choose_text(has_sign, pc.replace_substring_regex(written, pattern, r"\1\3"), numbers)
            signs = choose_text(has_sign, pc.replace_substring_regex(written, pattern, r"\2"), signs)
    return numbers, signs


def why_sign_is_wrong(sign: str | None, currency: str | None) -> str | None:
    """Say how a sign contradicts the currency of its number, if it does."""
    if sign is None:
        return None
    if currency is None:
        return f"is marked {sign}, but is no amount in a known currency"
    # A small last letter marks a minor unit, so GBp is not GBP. Otherwise letter case does not matter.
    code = currency if has_minor_unit_mark(currency) else currency.upper()
    if code in _CURRENCIES_BY_SIGN.get(sign, sign).split():
        return None
    return f"is marked {sign}, but must be in {code}: correct the amount or its currency"
