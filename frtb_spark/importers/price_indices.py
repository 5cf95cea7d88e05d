"""The currency whose prices an inflation index measures."""

import re
from functools import cache

from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.conventions.currencies import why_unknown_currency
from frtb_spark.importers.translation import Translation
from frtb_spark.importers.xml.element import Element


@cache
def _currencies() -> dict[str, str]:
    listed = read_yaml(CONF / "importing" / "price_indices.yaml")
    return {region: currency for currency, regions in listed.items() for region in regions}


def check_own_currency(index: Element, paid_in: str, translation: Translation) -> None:
    """Refuse an index that is paid in another currency than its own.

    A run puts inflation in the bucket of the trade's currency, where it would net with the wrong risk.
    """
    region = re.split("[- ]|CPI|RPI|HICP", index.text.upper())[0]
    own = _currencies().get(region, region)
    if why_unknown_currency(own):
        translation.assume(
            "An inflation index whose name shows no currency is of the one in which it is paid."
        )
    elif own != paid_in:
        index.refuse(f"'{index.text}' is inflation of {own} paid in {paid_in}, and a quanto is not supported")
