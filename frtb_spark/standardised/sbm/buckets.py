"""Buckets and credit quality from issuer data."""

from collections import defaultdict
from collections.abc import Callable
from math import ceil

from frtb_spark.conventions.ratings import is_investment_grade
from frtb_spark.inputs.reference.records import Issuer, Reference
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.sbm import DrcRules, IndexTests, SbmRules
from frtb_spark.standardised.exposures import single_name_bucket
from frtb_spark.standardised.sbm.labels import ZERO_WEIGHT


def _share(name: str, reference: Reference, test: Callable[[Issuer], bool]) -> float:
    """Rounded, so that weights which add up to a threshold meet it."""
    return round(
        sum(weight for member, weight in reference.members(name).items() if test(reference.issuers[member])),
        12,
    )


def _sector_bucket(
    name: str, reference: Reference, tests: IndexTests, bucket_of: Callable[[Issuer], str]
) -> str | None:
    """MAR21.33: the bucket that holds most of an index, if one does."""
    shares: dict[str, float] = defaultdict(float)
    for member, weight in reference.constituents.get(name, {}).items():
        shares[bucket_of(reference.issuers[member])] += weight
    return next((bucket for bucket, share in shares.items() if round(share, 12) > tests.majority), None)


def equity_bucket(name: str, reference: Reference, rules: SbmRules) -> str:
    equity = rules.equity

    def single(issuer: Issuer) -> str:
        return single_name_bucket(issuer, equity, small_in_any_sector=False) or equity.other_bucket

    def is_large_advanced(issuer: Issuer) -> bool:
        return (
            issuer.market_cap_usd or 0
        ) >= equity.large_cap_usd and issuer.country in equity.advanced_countries

    if not reference.issuers[name].is_index:
        return single(reference.issuers[name])
    mostly_large = _share(name, reference, is_large_advanced) >= rules.index.majority
    return _sector_bucket(name, reference, rules.index, single) or equity.index_buckets[mostly_large]


def credit_bucket(name: str, seniority: str | None, reference: Reference, rules: SbmRules) -> str:
    credit = rules.csr_ns

    def single(issuer: Issuer) -> str:
        good = is_investment_grade(issuer.rating_of(seniority))
        return (
            credit.covered_bucket
            if seniority == "covered" and good
            else credit.sectors[issuer.sector][not good]
        )

    if not reference.issuers[name].is_index:
        return single(reference.issuers[name])
    mostly_good = (
        _share(name, reference, lambda issuer: is_investment_grade(issuer.rating)) >= rules.index.majority
    )
    return _sector_bucket(name, reference, rules.index, single) or credit.sectors["index"][not mostly_good]


def default_bucket(issuer: Issuer, rules: DrcRules) -> str:
    return rules.sector_buckets.get(issuer.sector, "Corporate")


def default_quality(issuer: Issuer) -> str:
    return ZERO_WEIGHT if issuer.zero_default_weight else issuer.rating


def why_not_whole(name: str, reference: Reference, tests: IndexTests) -> str | None:
    """MAR21.31, for an index with constituents."""
    weights = sorted(reference.constituents[name].values(), reverse=True)
    market_cap = reference.issuers[name].market_cap_usd or sum(
        reference.issuers[member].market_cap_usd or 0 for member in reference.constituents[name]
    )
    failures = {
        f"it has fewer than {tests.min_names} names": len(weights) < tests.min_names,
        f"one name is over {tests.max_weight:.0%}": round(weights[0], 12) > tests.max_weight,
        f"its top tenth is {tests.max_top_tenth:.0%} or more": round(
            sum(weights[: ceil(len(weights) / 10)]), 12
        )
        >= tests.max_top_tenth,
        f"its capitalisation is under USD {tests.min_market_cap_usd:,.0f}": market_cap
        < tests.min_market_cap_usd,
    }
    return next(
        (
            f"is on {name}, which cannot be kept whole (MAR21.31): {why}"
            for why, fails in failures.items()
            if fails
        ),
        None,
    )


def why_no_bucket(
    name: str | None, seniority: str | None, reference: Reference, rules: SbmRules
) -> str | None:
    if name is None:
        return None
    for member in reference.members(name) if seniority == "equity" else ():
        issuer = reference.issuers[member]
        if issuer.market_cap_usd is None and (issuer.is_index or issuer.sector in rules.equity.sectors):
            return f"needs the market_cap_usd of {member} in issuers, for its equity bucket"
    kept_whole = name in reference.constituents and reference.issuers[name].look_through is False
    return why_not_whole(name, reference, rules.index) if kept_whole else None


def index_caution(name: str | None, reference: Reference) -> str | None:
    if name and reference.issuers[name].is_index and name not in reference.constituents:
        return (
            f"is on {name}, an index with no constituents: it is kept whole untested (MAR21.31), and "
            "is one obligor for default risk"
        )
    return None


def tranche_bucket(tranche: Tranche, rules: SbmRules) -> str:
    """MAR21.62."""
    if tranche.asset_class not in rules.csr_snc.sectors:
        return rules.csr_snc.other_bucket
    return rules.csr_snc.sectors[tranche.asset_class][
        int(not tranche.senior) if is_investment_grade(tranche.rating) else 2
    ]


def correlation_bucket(name: str, reference: Reference, rules: SbmRules) -> str:
    """MAR21.58: as outside the correlation portfolio, but it has no index buckets."""
    bucket = credit_bucket(name, None, reference, rules)
    return bucket if bucket in rules.csr_sc.risk_weights else rules.csr_ns.sectors["other"][0]


def tranche_default_bucket(tranche: Tranche) -> str:
    """MAR22.31, 22.40."""
    if tranche.correlation_trading:
        return tranche.family
    worldwide = {"corporate_cdo": "corporates", "other": "other"}
    return worldwide.get(tranche.asset_class, f"{tranche.broad_class} {tranche.region}")
