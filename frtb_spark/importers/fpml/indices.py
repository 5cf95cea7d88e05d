"""ISDA's floating rate options, as the names of our curves."""

import re
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import length
from frtb_spark.importers.xml.element import Element

# Our name for each overnight rate, by what follows the currency in ISDA's names. The first match counts.
_OVERNIGHT = {
    "EUROSTR|ESTR": "ESTER",
    "FEDERAL FUNDS|FED ?FUNDS?": "FedFunds",
    "TONAR?": "TONAR",
    "TOIS": "TOIS",
    "DKKOIS|TOM NEXT": "DKKOIS",
    "SIOR": "SIOR",
    "OVERNIGHT BANK FUNDING": "OBFR",
    "TIIE ON|F-TIIE": "TIIE-ON",
    "MIBOR": "MIBOR",
} | {
    name: name
    for name in "SOFR SONIA EONIA SARON CORRA AONIA NZIONA HONIA HONIX SORA THOR NOWA SWESTR DESTR POLONIA "
    "POLSTR WIRON CZEONIA HUFONIA RUONIA TLREF ZARONIA SHIR MYOR KOFR INDONIA RONIA EURONIA".split()
}
_TERM_RATES = {
    "BBR|BBSW": {"AUD": "BBSW", "NZD": "BKBM"},
    "BA|CDOR": {"CAD": "CDOR"},
    "CD": {"KRW": "CD"},
    "CNREPOFIX.*|FIXING": {"CNY": "REPOFIX"},
    "SIFMA|MUNICIPAL": {"USD": "SIFMA"},
}
_ONLY_TENORS = {"SIFMA": "1W", "REPOFIX": "1W"}
_TERM_NAMES = (
    "LIBOR EURIBOR TIBOR STIBOR NIBOR CIBOR CIBOR2 WIBOR PRIBOR BUBOR ROBOR HIBOR SIBOR SOR JIBAR TIIE TELBOR "
    "TELBOR01 KLIBOR SHIBOR TAIBOR THBFIX SAIBOR EIBOR MOSPRIME REIBOR JIBOR BKBM KORIBOR BSBY TORF TRLIBOR MIFOR"
).split()
# These are rates of swaps or bonds, averages that are already made, or rates that replace another.
_OTHER_KINDS = re.compile(r"SWAP RATE|ISDAFIX|\bTSR\b|\bCMT\b|\bCMS\b|AVERAGE \d|\d+D\b|FALLBACK")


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
    if first == "TIBOR" and re.search("ZTIBOR|17097|EUROYEN", name) or name.startswith("EUROYEN TIBOR"):
        return "EYTIBOR"
    if first in _TERM_NAMES and not re.search(r"OIS|COMPOUND|TIIE ON", name):
        return first.rstrip("012")
    known = (ours.get(currency) for names, ours in _TERM_RATES.items() if re.fullmatch(names, first))
    return next(known, None)


def rate_index(holder: Element) -> RateIndex:
    """Read the `floatingRateIndex` in `holder`, and its `indexTenor`."""
    element = holder.get("floatingRateIndex")
    currency, _, name = element.text.upper().partition("-")
    tenor = None
    if stated := holder.find("indexTenor"):
        count, unit = length(stated)
        tenor = f"{count * 12}M" if unit == "Y" else "1W" if (count, unit) == (7, "D") else f"{count}{unit}"
    if not _OTHER_KINDS.search(name):
        if family := _family(name, currency):
            tenor = tenor or _ONLY_TENORS.get(family)
            if tenor is None:
                holder.refuse(f"has no indexTenor for {element.text}")
            return RateIndex(currency, f"{currency}-{family}-{tenor}", tenor, False)
        for pattern, ours in _OVERNIGHT.items():
            if re.search(rf"\b({pattern})\b", name):
                is_compounded = bool(re.search("COMPOUND|OIS", name))
                return RateIndex(currency, f"{currency}-{ours}", None, True, is_compounded)
    element.refuse(f"'{element.text}' is not supported")
