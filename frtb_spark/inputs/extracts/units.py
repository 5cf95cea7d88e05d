"""The unit that a header states, as in `Coupon %` or `Nominal (000s)`."""

import re
from typing import NamedTuple


class StatedUnit(NamedTuple):
    """A header's unit, and what is left of the header without it."""

    name: str
    scale: float
    bare_title: str


_CURRENCY = r"(?:usd|eur|gbp|jpy|chf|[$€£¥])"


def _word(pattern: str) -> str:
    return rf"(?<![a-z0-9])(?:{_CURRENCY} ?)?(?:{pattern})(?: ?{_CURRENCY})?(?![a-z0-9])"


def _letter(letter: str) -> str:
    """Match a letter only in brackets or beside a currency, since K may be a strike and 3M a tenor."""
    beside_currency = rf"(?<![a-z0-9])(?:{_CURRENCY}[ _]?{letter}|{letter} ?{_CURRENCY})(?![a-z0-9])"
    return rf"(?<=[(\[]){letter}(?=[)\]])|{beside_currency}"


_UNITS = (
    ("basis points", 0.0001, _word(r"1?bps?|basis[ _]?points?")),
    ("percent", 0.01, "%(?: ?of par)?|" + _word(r"pct|per ?cent(?:age)?")),
    ("billions", 1e9, _word(r"bn|bln|billions?")),
    ("millions", 1e6, _word(r"mm(?!.*[a-z])|mn|mio|mln|millions?|000[,.' ]?000s?") + "|" + _letter("m")),
    ("thousands", 1e3, _word(r"(?:x ?)?1?[,.'\u2019]?000'?s?|thousands?|tsd") + "|" + _letter("k")),
)


def stated_unit(title: str) -> StatedUnit | None:
    """Give the unit that a header states, if it states one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title).lower()  # CouponPct is two words.
    for name, scale, pattern in _UNITS:
        bare, count = re.subn(rf"(?:\bin )?(?:{pattern})", "", spaced)
        if count:
            return StatedUnit(name, scale, re.sub(r"[^a-z0-9]+", " ", bare).strip())
    return None
