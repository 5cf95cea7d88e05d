"""Streams on a constant-maturity swap rate."""

import re
from functools import cache
from typing import Any

from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.importers.fpml.conventions import length
from frtb_spark.importers.fpml.indices import RateIndex
from frtb_spark.importers.fpml.rates.compounding import has_inner_periods
from frtb_spark.importers.fpml.rates.floating import note_reset_rule, read_resets
from frtb_spark.importers.fpml.rates.periods import Frequency
from frtb_spark.importers.fpml.rates.schedules import Leg
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

# The whole name must fit, since any other word, such as Annual or 3M, may mean another swap.
_NAME = re.compile(
    r"(?P<currency>[A-Z]{3})-(?:ISDA(?:FIX)?-)?(?:(?P<floating>[A-Z]+) )??(?:ICE )?SWAP RATE(?:-\d\d?:\d\d)?"
)


@cache
def _usual() -> Any:
    return read_yaml(CONF / "importing" / "fpml_swap_rates.yaml")


def is_swap_rate(rate: Element) -> bool:
    """Say whether a `floatingRateCalculation` is on the rate of a swap."""
    return "SWAP RATE" in rate.get("floatingRateIndex").text.upper()


def _swap_conventions(index: Element, months: int) -> list[str]:
    """Give the curve of the floating leg, the fixed leg's frequency and its day count."""
    if match := _NAME.fullmatch(index.text.upper()):
        currency = match["currency"]
        # ISDA's older names, such as USD-ISDA-Swap Rate, leave LIBOR unsaid.
        floating = match["floating"] or ("LIBOR" if "ISDA" in match[0] and currency != "EUR" else "")
        for table in ("one_year_swaps", "swaps") if months == 12 else ("swaps",):
            if found := _usual()[table].get(currency, {}).get(floating):
                return list(found)
    return index.refuse(f"'{index.text}' is a swap rate whose conventions are not known")


def swap_rate_terms(trade: FpmlTrade, rate: Element, bare: Leg) -> Row:
    """Read which swap's rate a stream pays, and how it is fixed."""
    index, tenor = rate.get("floatingRateIndex"), rate.get("indexTenor")
    months = Frequency.of(*length(tenor)).months
    if months < 12:
        tenor.refuse("of a swap rate is not a year or more")
    curve, frequency, day_count = _swap_conventions(index, months)
    currency, floating_tenor = curve[:3], match[1] if (match := re.search(r"-(\d+M)$", curve)) else None
    if currency != bare.terms["currency"]:
        rate.refuse(f"pays a rate of {currency} in {bare.terms['currency']}")
    floating = RateIndex(currency, curve, floating_tenor, is_overnight=floating_tenor is None)
    resets = read_resets(trade, bare.source.get("resetDates"), floating)
    if has_inner_periods(bare.dates) or resets.frequency != bare.dates.calculation_frequency:
        rate.refuse("is a swap rate that does not have just one reset for each payment")
    note_reset_rule(trade, resets, bare.dates)
    trade.translation.assume("A swap rate is that of a swap with its market's usual conventions.")
    return {
        "leg_type": "swap_rate",
        "projection_curve": curve,
        "swap_tenor": f"{months}M" if months % 12 else f"{months // 12}Y",
        "swap_frequency": frequency,
        "swap_day_count": day_count,
        "swap_float_frequency": floating_tenor,
        "fixing_lag": resets.fixing_lag,
        "in_arrears": resets.is_at_end or None,
    }
