"""ISDA's floating rate options, as the names of our curves."""

import re
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import length
from frtb_spark.importers.xml.element import Element

# Our name for each overnight rate that ISDA spells otherwise, by a pattern for what follows the currency.
_OVERNIGHT_SPELLINGS = {
    "EUROSTR|ESTR": "ESTER",
    "FEDERAL FUNDS|FED ?FUNDS?": "FedFunds",
    "TONAR?": "TONAR",
    "DKKOIS|TOM NEXT": "DKKOIS",
    "OVERNIGHT BANK FUNDING": "OBFR",
    "TIIE ON|F-TIIE": "TIIE-ON",
}
_OVERNIGHT_NAMES = re.compile(
    r"\b(SOFR|SONIA|EONIA|SARON|TOIS|CORRA|AONIA|NZIONA|HONIA|HONIX|SORA|THOR|NOWA|SWESTR|SIOR|DESTR|POLONIA"
    r"|POLSTR|WIRON|CZEONIA|HUFONIA|RUONIA|TLREF|ZARONIA|SHIR|MYOR|KOFR|INDONIA|RONIA|EURONIA|MIBOR)\b"
)
_TERM_RATES = {
    "BBR|BBSW": {"AUD": "BBSW", "NZD": "BKBM"},
    "BA|CDOR": {"CAD": "CDOR"},
    "CD": {"KRW": "CD"},
    "CNREPOFIX.*|FIXING": {"CNY": "REPOFIX"},
    "SIFMA|MUNICIPAL": {"USD": "SIFMA"},
}
_ONLY_TENORS = {"SIFMA": "1W", "REPOFIX": "1W"}
_TERM_NAMES = re.compile(
    "LIBOR|EURIBOR|TIBOR|STIBOR|NIBOR|CIBOR2?|WIBOR|PRIBOR|BUBOR|ROBOR|HIBOR|SIBOR|SOR|JIBAR|TIIE|TELBOR(01)?"
    "|KLIBOR|SHIBOR|TAIBOR|THBFIX|SAIBOR|EIBOR|MOSPRIME|REIBOR|JIBOR|BKBM|KORIBOR|BSBY|TORF|TRLIBOR|MIFOR"
)
# These are rates of swaps or bonds, averages that are already made, or rates that replace another.
_OTHER_KINDS = re.compile(r"SWAP RATE|ISDAFIX|\bICE SWAP|\bTSR\b|\bCMT\b|\bCMS\b|AVERAGE \d|\d+D\b|FALLBACK")


class RateIndex(NamedTuple):
    """A floating rate. `curve` is our `projection_curve`."""

    currency: str
    curve: str
    tenor: str | None  # of a term rate, such as 6M
    is_overnight: bool
    is_compounded: bool = False  # The name says that an overnight rate is compounded over each period.


def _family(name: str, currency: str) -> str | None:
    """Give our name for a term rate, without its publisher."""
    if match := re.search(r"\bTERM (SOFR|SONIA|ESTR|CORRA)|(SOFR|SONIA|ESTR|EUROSTR|CORRA) .*\bTERM\b", name):
        return f"TERM{(match[1] or match[2]).replace('EUROSTR', 'ESTR')}"
    first = re.split("[- ]", name)[0]
    if "TIBOR" in name and re.search("ZTIBOR|EUROYEN", name):
        return "EYTIBOR"
    if _TERM_NAMES.fullmatch(first) and not re.search(r"OIS|COMPOUND|TIIE ON", name):
        return first.rstrip("012")
    known = (ours.get(currency) for names, ours in _TERM_RATES.items() if re.fullmatch(names, first))
    return next(known, None)


def _overnight_name(name: str) -> str | None:
    if match := _OVERNIGHT_NAMES.search(name):
        return match[1]
    spelt = (ours for pattern, ours in _OVERNIGHT_SPELLINGS.items() if re.search(rf"\b({pattern})\b", name))
    return next(spelt, None)


def rate_index(holder: Element) -> RateIndex:
    """Read the `floatingRateIndex` in `holder`, and its `indexTenor`."""
    element = holder.get("floatingRateIndex")
    currency, _, name = element.text.upper().partition("-")
    tenor = None
    if stated := holder.find("indexTenor"):
        count, unit = length(stated)
        tenor = f"{count * 12}M" if unit == "Y" else "1W" if (count, unit) == (7, "D") else f"{count}{unit}"
    family, overnight = _family(name, currency), _overnight_name(name)
    if _OTHER_KINDS.search(name) or not (family or overnight):
        element.refuse(f"'{element.text}' is not supported")
    if family is None:
        return RateIndex(
            currency, f"{currency}-{overnight}", None, True, bool(re.search("COMPOUND|OIS", name))
        )
    tenor = tenor or _ONLY_TENORS.get(family) or holder.refuse(f"has no indexTenor for {element.text}")
    return RateIndex(currency, f"{currency}-{family}-{tenor}", tenor, False)
