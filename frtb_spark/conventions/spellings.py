"""The names that trading systems give to conventions, read as the engine's own."""

import re
from collections.abc import Callable

from frtb_spark.conventions.periods import period_of

# Each of the engine's names, with those of FpML, ISDA, ORE, QuantLib and Bloomberg. "Actual" is "ACT".
_DAY_COUNTS = {
    "ACT/360": "A360",
    "ACT/365F": "ACT/365.FIXED, A365F, A/365 (Fixed), ACT/365, A365",
    "ACT/364": "A364",
    "NL/365": "ACT/365 (No Leap), ACT/365NL, ACT/365 (NL), ACT/365 (JGB)",
    "ACT/ACT-ISDA": "ACT/365.ISDA, ACT/ACT (Historical), ISDA ACT/ACT",
    "ACT/ACT-ICMA": "ACT/ACT.ISMA, ACT/ACT (Bond), ICMA ACT/ACT, ISMA ACT/ACT",
    "30/360": "30/360 (Bond Basis), Bond Basis, 360/360, 30A/360, T360",
    "30/360-US": "30U/360, 30US/360, 30/360 SIA",
    "30E/360": "30E/360 (Eurobond Basis), Eurobond Basis, 30E/360.ICMA, 30/360 ICMA, 30/360 ISMA, "
    "ISMA-30/360, 30/360 European, 30S/360",
    "30E/360-ISDA": "30E/360E, 30/360 German, German",
}
_BUSINESS_DAYS = {
    "unadjusted": "NONE, U, No Adjustment, No Adjust",
    "following": "F, FOLLOW, FOLL",
    "modified_following": "MF, MODFOLLOWING, MODFOLLOW, MODFOLL",
    "preceding": "P, PRECEDE, Previous",
    "modified_preceding": "MP, MODPRECEDING, Modified Previous",
}
_FREQUENCIES = {
    "1Y": "Annual, Annually, Yearly, A",
    "6M": "Semiannual, Semiannually, Half-yearly, S, SA",
    "4M": "EveryFourthMonth",
    "3M": "Quarterly, Q",
    "2M": "Bimonthly",
    "1M": "Monthly, M",
    "4W": "EveryFourthWeek, Lunar month",
    "2W": "Biweekly, Fortnightly",
    "1W": "Weekly, W",
    "1D": "Daily",
}
_REFUSED_DAY_COUNTS = {
    "ACTACT": "is either of two day counts: write ACT/ACT-ICMA (most bonds) or ACT/ACT-ISDA (most swaps)",
    "30360ISDA": "is either of two day counts: write 30/360 (the bond basis) or 30E/360-ISDA",
}


def name_key(name: str) -> str:
    """Give a name in capitals, without spaces or punctuation. A plus stays: 30E+/360 is not 30E/360."""
    return re.sub(r"[^\w+]|_", "", name.upper())


def _engine_names(spellings: dict[str, str]) -> dict[str, str]:
    """Give the engine's name for the `name_key` of each spelling."""
    return {
        name_key(spelling): engine_name
        for engine_name, other_names in spellings.items()
        for spelling in (engine_name, *other_names.split(","))
    }


_DAY_COUNT_NAMES = _engine_names(_DAY_COUNTS)
_BUSINESS_DAY_NAMES = _engine_names(_BUSINESS_DAYS)
_FREQUENCY_NAMES = _engine_names(_FREQUENCIES)


def parse_day_count(text: str) -> str:
    """Give the engine's name for a day count."""
    key = name_key(text).replace("ACTUAL", "ACT")
    if key not in _DAY_COUNT_NAMES:
        raise ValueError(_REFUSED_DAY_COUNTS.get(key, f"is not one of {', '.join(_DAY_COUNTS)}"))
    return _DAY_COUNT_NAMES[key]


def parse_business_day(text: str) -> str:
    """Give the engine's name for a business-day rule."""
    if name_key(text) not in _BUSINESS_DAY_NAMES:
        raise ValueError(f"is not one of {', '.join(_BUSINESS_DAYS)}")
    return _BUSINESS_DAY_NAMES[name_key(text)]


def parse_period(text: str) -> str:
    """Give a period's label, such as 3M for "Quarterly", "3 months" or "P3M". The unit stays as written."""
    # Points and slashes stay, so that 1.2M is not read as 12M.
    label = re.sub(r"[\s_\-\ufeff\u200b]", "", text.upper())
    if label in _FREQUENCY_NAMES:
        return _FREQUENCY_NAMES[label]
    if match := re.fullmatch(r"P?0*([0-9]+)([YMWD]|YEARS?|MONTHS?|WEEKS?|DAYS?)", label):
        label = match[1] + match[2][0]
    period_of(label)  # It refuses what is no period.
    return label


# By column type of schemas/. Each gives the engine's spelling, or raises ValueError with the reason.
CONVENTION_PARSERS: dict[str, Callable[[str], str]] = {
    "period": parse_period,
    "day_count": parse_day_count,
    "business_day": parse_business_day,
}
