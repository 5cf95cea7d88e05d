"""What several methods read off an issuer: its equity bucket, its own currency, and its euro entry."""

from datetime import date

from babel.core import get_global

from frtb_spark.conventions.countries import domestic_currencies
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.fields import EquityBuckets


def single_name_bucket(issuer: Issuer, rules: EquityBuckets, small_in_any_sector: bool) -> str | None:
    """Give a share's bucket by size, economy and sector, or None where the table has no place for it."""
    if issuer.market_cap_usd is None:
        return None
    economy = 1 if issuer.country in rules.advanced_countries else 0
    has_listed_sector = issuer.sector in rules.sectors
    if issuer.market_cap_usd < rules.large_cap_usd and (small_in_any_sector or has_listed_sector):
        return rules.small[economy]
    return rules.sectors[issuer.sector][economy] if has_listed_sector else None


def is_domestic(issuer: Issuer, currency: str) -> bool:
    """Say whether paper is in its issuer's own currency, as relief needs (BCBS 265, 153; MAR40.7).

    A supranational has no currency of its own, and none is foreign to it.
    """
    home_currencies = domestic_currencies(issuer.country)
    return not home_currencies or currency in home_currencies


def euro_adoption(country: str) -> date | None:
    """Give the day on which a country took up the euro, if it has."""
    history = get_global("territory_currencies").get(country, ())
    return next((date(*start) for currency, start, _, _ in history if currency == "EUR"), None)
