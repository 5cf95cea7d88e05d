"""Buckets and credit quality from issuer data."""

from collections import defaultdict
from collections.abc import Callable
from math import ceil

from frtb_spark.conventions.ratings import is_investment_grade
from frtb_spark.inputs.reference.records import Issuer, Reference
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.default_risk import DrcRules
from frtb_spark.rules.sbm import IndexTests, SbmRules
from frtb_spark.standardised.sbm.labels import ZERO_WEIGHT
from frtb_spark.standardised.shared.issuers import single_name_bucket


def _index_share(name: str, reference: Reference, test: Callable[[Issuer], bool]) -> float:
    """Give the weight of the members that pass, rounded so that a sum at a threshold meets it."""
    return round(
        sum(weight for member, weight in reference.members(name).items() if test(reference.issuers[member])),
        12,
    )


def _sector_bucket(
    name: str, reference: Reference, tests: IndexTests, bucket_of: Callable[[Issuer], str]
) -> str | None:
    """Give the bucket that holds most of an index, if one does (MAR21.33)."""
    shares: dict[str, float] = defaultdict(float)
    for member, weight in reference.constituents.get(name, {}).items():
        shares[bucket_of(reference.issuers[member])] += weight
    return next((bucket for bucket, share in shares.items() if round(share, 12) > tests.majority), None)


def equity_bucket(name: str, reference: Reference, rules: SbmRules) -> str:
    """Give the equity bucket of a single name or of an index kept whole (MAR21.72)."""
    equity = rules.equity

    def bucket_of(issuer: Issuer) -> str:
        return single_name_bucket(issuer, equity, small_in_any_sector=False) or equity.other_bucket

    def is_large_advanced(issuer: Issuer) -> bool:
        is_large = (issuer.market_cap_usd or 0) >= equity.large_cap_usd
        return is_large and issuer.country in equity.advanced_countries

    if not reference.issuers[name].is_index:
        return bucket_of(reference.issuers[name])
    other_indices, large_advanced_indices = equity.index_buckets
    mostly_large = _index_share(name, reference, is_large_advanced) >= rules.index.majority
    index_bucket = large_advanced_indices if mostly_large else other_indices
    return _sector_bucket(name, reference, rules.index, bucket_of) or index_bucket


def credit_bucket(name: str, seniority: str | None, reference: Reference, rules: SbmRules) -> str:
    """Give the credit spread bucket of an issuer's debt or of an index kept whole (MAR21.51)."""
    credit = rules.csr_ns

    def by_grade(sector: str, investment_grade: bool) -> str:
        investment_grade_bucket, high_yield_bucket = credit.sectors[sector]
        return investment_grade_bucket if investment_grade else high_yield_bucket

    def bucket_of(issuer: Issuer) -> str:
        investment_grade = is_investment_grade(issuer.rating_of(seniority))
        if seniority == "covered" and investment_grade:
            return credit.covered_bucket
        return by_grade(issuer.sector, investment_grade)

    if not reference.issuers[name].is_index:
        return bucket_of(reference.issuers[name])
    mostly_investment_grade = (
        _index_share(name, reference, lambda issuer: is_investment_grade(issuer.rating))
        >= rules.index.majority
    )
    return _sector_bucket(name, reference, rules.index, bucket_of) or by_grade(
        "index", mostly_investment_grade
    )


def default_bucket(issuer: Issuer, rules: DrcRules) -> str:
    """Give an obligor's default risk bucket: Corporate, Sovereign or Municipal."""
    return rules.sector_buckets.get(issuer.sector, "Corporate")


def default_quality(issuer: Issuer) -> str:
    """Give an obligor's `credit_quality`: its rating, unless it takes a zero weight."""
    return ZERO_WEIGHT if issuer.zero_default_weight else issuer.rating


def why_not_whole(name: str, reference: Reference, tests: IndexTests) -> str | None:
    """Give the reason why an index with constituents cannot be kept whole, if there is one (MAR21.31)."""
    weights = sorted(reference.constituents[name].values(), reverse=True)
    market_cap = reference.issuers[name].market_cap_usd or sum(
        reference.issuers[member].market_cap_usd or 0 for member in reference.constituents[name]
    )
    if len(weights) < tests.min_names:
        failure = f"it has fewer than {tests.min_names} names"
    elif round(weights[0], 12) > tests.max_weight:
        failure = f"one name is over {tests.max_weight:.0%}"
    elif round(sum(weights[: ceil(len(weights) / 10)]), 12) >= tests.max_top_tenth:
        failure = f"its top tenth is {tests.max_top_tenth:.0%} or more"
    elif market_cap < tests.min_market_cap_usd:
        failure = f"its capitalisation is under USD {tests.min_market_cap_usd:,.0f}"
    else:
        return None
    return f"is on {name}, which cannot be kept whole (MAR21.31): {failure}"


def why_no_bucket(
    name: str | None, seniority: str | None, reference: Reference, rules: SbmRules
) -> str | None:
    """Give the reason why a leg on an issuer cannot be put in a bucket, if there is one."""
    if name is None:
        return None
    for member in reference.members(name) if seniority == "equity" else ():
        issuer = reference.issuers[member]
        if issuer.market_cap_usd is None and (issuer.is_index or issuer.sector in rules.equity.sectors):
            return f"needs the market_cap_usd of {member} in issuers, for its equity bucket"
    kept_whole = name in reference.constituents and reference.issuers[name].look_through is False
    return why_not_whole(name, reference, rules.index) if kept_whole else None


def index_caution(name: str | None, reference: Reference) -> str | None:
    """Give the warning for a leg on an index with no constituents, and None for any other."""
    if name and reference.issuers[name].is_index and name not in reference.constituents:
        return (
            f"is on {name}, an index with no constituents: it is kept whole untested (MAR21.31), and "
            "is one obligor for default risk"
        )
    return None


def tranche_bucket(tranche: Tranche, rules: SbmRules) -> str:
    """Give the credit spread bucket of a tranche outside the correlation portfolio (MAR21.62)."""
    if tranche.asset_class not in rules.csr_snc.sectors:
        return rules.csr_snc.other_bucket
    senior, non_senior, high_yield = rules.csr_snc.sectors[tranche.asset_class]
    if not is_investment_grade(tranche.rating):
        return high_yield
    return senior if tranche.senior else non_senior


def correlation_bucket(name: str, reference: Reference, rules: SbmRules) -> str:
    """Give a name's bucket in the correlation portfolio: as outside it, with none for indices (MAR21.58)."""
    bucket = credit_bucket(name, None, reference, rules)
    return bucket if bucket in rules.csr_sc.risk_weights else rules.csr_ns.sectors["other"][0]


def tranche_default_bucket(tranche: Tranche) -> str:
    """Give a tranche's default risk bucket (MAR22.31, 22.40)."""
    if tranche.correlation_trading:
        return tranche.family
    worldwide = {"corporate_cdo": "corporates", "other": "other"}
    return worldwide.get(tranche.asset_class, f"{tranche.broad_class} {tranche.region}")
