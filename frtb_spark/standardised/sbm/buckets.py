"""Buckets and credit quality from issuer data."""

from collections import defaultdict
from collections.abc import Callable
from math import ceil

from frtb_spark.common.arrays import Column, map_text
from frtb_spark.conventions.ratings import UNRATED, is_investment_grade
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.records import Issuer, Reference
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.default_risk import DrcRules
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.sbm import Credit, IndexTests, SbmRules
from frtb_spark.rules.thresholds import why_undecided
from frtb_spark.standardised.sbm.labels import ZERO_WEIGHT
from frtb_spark.standardised.shared.issuers import has_zero_weight, is_large_cap, single_name_bucket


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
        return is_large_cap(issuer, equity) and issuer.country in equity.advanced_countries

    if not reference.issuers[name].is_index:
        return bucket_of(reference.issuers[name])
    other_indices, large_advanced_indices = equity.index_buckets
    mostly_large = _index_share(name, reference, is_large_advanced) >= rules.index.majority
    index_bucket = large_advanced_indices if mostly_large else other_indices
    return _sector_bucket(name, reference, rules.index, bucket_of) or index_bucket


def _by_grade(sector: str, investment_grade: bool, credit: Credit) -> str:
    investment_grade_bucket, high_yield_bucket = credit.sectors[sector]
    return investment_grade_bucket if investment_grade else high_yield_bucket


def _covered_bond_bucket(issuer: Issuer, credit: Credit) -> str:
    rating = issuer.rating_of("covered")
    if is_investment_grade(rating):
        at_home = credit.home_covered_bucket if issuer.country in credit.home_countries else None
        return at_home or credit.covered_bucket
    if rating == UNRATED and credit.unrated_covered_as_senior and is_investment_grade(issuer.rating):
        return _by_grade(issuer.sector, True, credit)
    return credit.high_yield_covered_bucket or _by_grade(issuer.sector, False, credit)


def _is_investment_grade_index(name: str, reference: Reference, tests: IndexTests) -> bool:
    if not tests.credit_by_count:
        return (
            _index_share(name, reference, lambda issuer: is_investment_grade(issuer.rating)) >= tests.majority
        )
    grades = [is_investment_grade(reference.issuers[member].rating) for member in reference.members(name)]
    return 2 * sum(grades) > len(grades)


def credit_bucket(name: str, seniority: str | None, reference: Reference, rules: SbmRules) -> str:
    """Give the credit spread bucket of an issuer's debt or of an index kept whole (MAR21.51; CRR 325ah)."""
    credit = rules.csr_ns

    def bucket_of(issuer: Issuer) -> str:
        if seniority == "covered":
            return _covered_bond_bucket(issuer, credit)
        if (
            credit.home_sovereign_bucket
            and issuer.sector == "sovereign"
            and issuer.country in credit.home_countries
        ):
            return credit.home_sovereign_bucket
        return _by_grade(issuer.sector, is_investment_grade(issuer.rating), credit)

    if not reference.issuers[name].is_index:
        return bucket_of(reference.issuers[name])
    index_bucket = _by_grade("index", _is_investment_grade_index(name, reference, rules.index), credit)
    return _sector_bucket(name, reference, rules.index, bucket_of) or index_bucket


def default_bucket(issuer: Issuer, rules: DrcRules) -> str:
    """Give an obligor's default risk bucket: Corporate, Sovereign or Municipal."""
    return rules.sector_buckets.get(issuer.sector, "Corporate")


def default_quality(issuer: Issuer, currency: str | None, rulebook: Rulebook) -> str:
    """Give the `credit_quality` of an obligor's debt in a currency: its rating, unless it weighs nothing."""
    return ZERO_WEIGHT if has_zero_weight(issuer, currency, rulebook) else issuer.rating


def default_qualities(names: Column, currencies: Column, context: Context) -> Column:
    """Give `default_quality` of each obligor's debt in its currency."""
    issuers = context.reference.issuers
    return map_text(
        lambda name, code: default_quality(issuers[name], code, context.rulebook), names, currencies
    )


def why_not_whole(name: str, reference: Reference, tests: IndexTests) -> str | None:
    """Give the reason why an index with constituents cannot be kept whole, if there is one (MAR21.31)."""
    weights = sorted(reference.constituents[name].values(), reverse=True)
    market_cap = reference.issuers[name].market_cap_usd or sum(
        reference.issuers[member].market_cap_usd or 0 for member in reference.constituents[name]
    )
    top_tenth = round(sum(weights[: ceil(len(weights) / 10)]), 12)
    if len(weights) < tests.min_names:
        failure = f"it has fewer than {tests.min_names} names"
    elif round(weights[0], 12) > tests.max_weight:
        failure = f"one name is over {tests.max_weight:.0%}"
    elif top_tenth > tests.max_top_tenth and tests.top_tenth_may_equal:
        failure = f"its top tenth is over {tests.max_top_tenth:.0%}"
    elif top_tenth >= tests.max_top_tenth and not tests.top_tenth_may_equal:
        failure = f"its top tenth is {tests.max_top_tenth:.0%} or more"
    elif doubt := why_undecided(market_cap, tests.min_market_cap, tests.min_market_cap_usd):
        failure = f"its capitalisation {doubt}"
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
        is_of_main_index = rules.equity.main_index_is_large and issuer.main_index
        if is_of_main_index or not (issuer.is_index or issuer.sector in rules.equity.sectors):
            continue
        if issuer.market_cap_usd is None:
            return f"needs the market_cap_usd of {member} in issuers, for its equity bucket"
        if doubt := why_undecided(issuer.market_cap_usd, rules.equity.large_cap, rules.equity.large_cap_usd):
            return f"is on {member}, whose market_cap_usd {doubt}"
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
