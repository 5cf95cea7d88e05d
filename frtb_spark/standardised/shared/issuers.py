"""What several methods read off an issuer: its equity bucket, its own currency, and a zero weight."""

from datetime import date

from babel.core import get_global

from frtb_spark.conventions.countries import SUPRANATIONAL, domestic_currencies
from frtb_spark.conventions.ratings import is_rated_at_least
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.fields import EquityBuckets
from frtb_spark.rules.rulebook import Rulebook


def is_large_cap(issuer: Issuer, rules: EquityBuckets) -> bool:
    """Say whether a listed company is large (MAR21.74; Regulation 2022/2058). One of unknown size is not."""
    if rules.main_index_is_large and issuer.main_index:
        return True
    market_cap = issuer.market_cap_usd or 0
    return (
        market_cap > rules.large_cap_usd if rules.large_above_threshold else market_cap >= rules.large_cap_usd
    )


def single_name_bucket(issuer: Issuer, rules: EquityBuckets, small_in_any_sector: bool) -> str | None:
    """Give a share's bucket by size, economy and sector, or None where the table has no place for it."""
    is_large = is_large_cap(issuer, rules)
    if issuer.market_cap_usd is None and not is_large:
        return None
    economy = 1 if issuer.country in rules.advanced_countries else 0
    has_listed_sector = issuer.sector in rules.sectors
    if not is_large and (small_in_any_sector or has_listed_sector):
        return rules.small[economy]
    return rules.sectors[issuer.sector][economy] if has_listed_sector else None


def is_domestic(issuer: Issuer, currency: str) -> bool:
    """Say whether paper is in its issuer's own currency, as relief needs (BCBS 265, 153; MAR40.7).

    A supranational has no currency of its own, and none is foreign to it.
    """
    home_currencies = domestic_currencies(issuer.country)
    return not home_currencies or currency in home_currencies


def has_zero_weight(issuer: Issuer, currency: str | None, rulebook: Rulebook) -> bool:
    """Say whether an issuer's debt in a currency weighs nothing for credit risk (CRR 114, 325y(2)).

    What `issuers` says comes first. With no `currency`, say whether its debt in every currency does.
    """
    rules = rulebook.zero_weights
    if issuer.zero_default_weight is not None or rules is None or issuer.sector != "sovereign":
        return bool(issuer.zero_default_weight)
    if issuer.country in SUPRANATIONAL:  # It is no central government, so its rating does not decide.
        return issuer.country in rules.always
    is_at_home = issuer.country in rulebook.home_countries and currency in domestic_currencies(issuer.country)
    return is_at_home or is_rated_at_least(issuer.rating, rules.lowest_rating)


def euro_adoption(country: str) -> date | None:
    """Give the day on which a country took up the euro, if it has."""
    history = get_global("territory_currencies").get(country, ())
    return next((date(*start) for currency, start, _, _ in history if currency == "EUR"), None)
