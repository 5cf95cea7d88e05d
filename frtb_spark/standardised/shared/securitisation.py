"""Banking-book risk weights of securitisation tranches (CRE41, CRE42). 12.5 is 1250%."""

from math import exp, expm1
from typing import NamedTuple

from frtb_spark.conventions.ratings import UNRATED, by_rating
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.securitisation import SecuritisationRules


class Pool(NamedTuple):
    """What SEC-SA needs to know of the assets behind a tranche. Shares are fractions of the pool."""

    k_sa: float  # its capital, had it not been securitised
    delinquent_share: float
    unknown_share: float = 0.0  # whose delinquency is not known
    resecuritisation: bool = False


def _floor(rules: SecuritisationRules, senior: bool, stc: bool) -> float:
    return rules.stc_senior_floor if stc and senior else rules.floor


def supervisory_formula(
    attachment: float, detachment: float, k_a: float, p: float, max_weight: float
) -> float:
    """Give the weight of SEC-SA before its floor. The letters are those of CRE41."""
    if detachment <= k_a:
        return max_weight
    if k_a == 0:
        return 0.0
    a = -1 / (p * k_a)
    upper, lower = detachment - k_a, max(attachment - k_a, 0)
    k = exp(a * lower) * expm1(a * (upper - lower)) / (a * (upper - lower))
    return max_weight * (max(k_a - attachment, 0) + (upper - lower) * k) / (detachment - attachment)


def sec_sa(
    rules: SecuritisationRules,
    attachment: float,
    detachment: float,
    pool: Pool,
    *,
    senior: bool = False,
    stc: bool = False,
) -> float:
    """Give a tranche's weight under the standardised approach, from its pool (CRE41)."""
    if pool.unknown_share > rules.max_unknown_share:
        return rules.max_weight
    known_capital = (1 - pool.delinquent_share) * pool.k_sa + rules.delinquent_capital * pool.delinquent_share
    k_a = (1 - pool.unknown_share) * known_capital + pool.unknown_share
    if pool.resecuritisation:
        p = rules.p["resecuritisation"]
        floor = rules.resecuritisation_floor
    else:
        p = rules.p["stc" if stc else "ordinary"]
        floor = _floor(rules, senior, stc)
    return max(supervisory_formula(attachment, detachment, k_a, p, rules.max_weight), floor)


def sec_erba(
    rules: SecuritisationRules,
    rating: str,
    maturity: float = 1.0,
    thickness: float = 0.0,
    *,
    senior: bool,
    stc: bool = False,
) -> float:
    """Give a tranche's weight from its external rating (CRE42). `maturity` is in years."""
    if rating in rules.short_term:
        ordinary_weight, stc_weight = rules.short_term[rating]
        return max(stc_weight if stc else ordinary_weight, _floor(rules, senior, stc))
    # A row has the senior weights at one and five years, then the junior ones, then all four for STC.
    row = rules.long_term[rating][4:] if stc else rules.long_term[rating]
    towards_five_years = (min(max(maturity, 1), 5) - 1) / 4
    as_senior = row[0] + towards_five_years * (row[1] - row[0])
    as_junior = row[2] + towards_five_years * (row[3] - row[2])
    weight = as_senior if senior else as_junior * (1 - min(thickness, rules.max_thickness))
    return max(weight, as_senior, _floor(rules, senior, stc))


def _ratings_based(tranche: Tranche, rules: SecuritisationRules) -> float:
    """Give the weight of Basel II, 615, with the re-securitisation weights of 2009."""
    row = by_rating(rules.ratings_based, tranche.rating) if rules.use_ratings else None
    if row is None:
        return rules.max_weight
    senior, junior, not_granular, resecuritised_senior, resecuritised_junior = row
    if tranche.resecuritisation:
        return resecuritised_senior if tranche.senior else resecuritised_junior
    if not tranche.granular:
        return not_granular
    return senior if tranche.senior else junior


def banking_book_weight(tranche: Tranche, rules: SecuritisationRules, maturity: float) -> float:
    """Give a tranche's weight by SEC-ERBA, else by SEC-SA, else 1250%. `maturity` is in years."""
    if rules.ratings_based:
        return _ratings_based(tranche, rules)
    stc = bool(tranche.stc)
    if rules.use_ratings and tranche.rating != UNRATED and not tranche.resecuritisation:
        thickness = tranche.detachment - tranche.attachment
        return sec_erba(rules, tranche.rating, maturity, thickness, senior=tranche.senior, stc=stc)
    if tranche.pool_capital is None or tranche.delinquent_share is None:
        return rules.max_weight
    pool = Pool(
        tranche.pool_capital, tranche.delinquent_share, resecuritisation=bool(tranche.resecuritisation)
    )
    return sec_sa(rules, tranche.attachment, tranche.detachment, pool, senior=tranche.senior, stc=stc)


def default_risk_weight(tranche: Tranche, rules: SecuritisationRules) -> float:
    """Give the banking-book weight at a maturity of one year, times 8% (MAR22.34)."""
    return round(banking_book_weight(tranche, rules, 1.0) * rules.capital_ratio, 15)
