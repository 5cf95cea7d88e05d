"""Banking-book risk weights of securitisation tranches (CRE41, CRE42). 12.5 is 1250%."""

from math import exp, expm1

from frtb_spark.conventions.ratings import UNRATED, by_rating
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.sbm import SecuritisationRules


def _floor(rules: SecuritisationRules, senior: bool, stc: bool) -> float:
    return rules.stc_senior_floor if stc and senior else rules.floor


def supervisory_formula(
    attachment: float, detachment: float, k_a: float, p: float, max_weight: float
) -> float:
    """SEC-SA before its floor."""
    if detachment <= k_a:
        return max_weight
    if k_a == 0:
        return 0.0
    a, upper, lower = -1 / (p * k_a), detachment - k_a, max(attachment - k_a, 0)
    k = exp(a * lower) * expm1(a * (upper - lower)) / (a * (upper - lower))
    return max_weight * (max(k_a - attachment, 0) + (upper - lower) * k) / (detachment - attachment)


def sec_sa(
    rules: SecuritisationRules,
    attachment: float,
    detachment: float,
    k_sa: float,
    delinquent: float,
    unknown: float = 0.0,
    *,
    senior: bool = False,
    stc: bool = False,
    resecuritisation: bool = False,
) -> float:
    if unknown > rules.max_unknown_share:
        return rules.max_weight
    k_a = (1 - unknown) * ((1 - delinquent) * k_sa + rules.delinquent_capital * delinquent) + unknown
    p = rules.p["resecuritisation" if resecuritisation else "stc" if stc else "ordinary"]
    floor = rules.resecuritisation_floor if resecuritisation else _floor(rules, senior, stc)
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
    if rating in rules.short_term:
        return max(rules.short_term[rating][stc], _floor(rules, senior, stc))
    along = (min(max(maturity, 1), 5) - 1) / 4
    row = rules.long_term[rating][4 * stc :]
    as_senior, as_junior = (row[i] + along * (row[i + 1] - row[i]) for i in (0, 2))
    weight = as_senior if senior else as_junior * (1 - min(thickness, rules.max_thickness))
    return max(weight, as_senior, _floor(rules, senior, stc))


def _ratings_based(tranche: Tranche, rules: SecuritisationRules) -> float:
    """Basel II, 615, with the re-securitisation weights of 2009."""
    if not rules.use_ratings or (row := by_rating(rules.ratings_based, tranche.rating)) is None:
        return rules.max_weight
    if tranche.resecuritisation:
        return row[3 if tranche.senior else 4]
    return row[0 if tranche.senior else 1] if tranche.granular else row[2]


def banking_book_weight(tranche: Tranche, rules: SecuritisationRules, maturity: float) -> float:
    """SEC-ERBA, else SEC-SA, else 1250%. `maturity` is in years."""
    if rules.ratings_based:
        return _ratings_based(tranche, rules)
    edges = tranche.attachment, tranche.detachment
    senior, stc, again = tranche.senior, bool(tranche.stc), bool(tranche.resecuritisation)
    if rules.use_ratings and tranche.rating != UNRATED and not again:
        return sec_erba(rules, tranche.rating, maturity, edges[1] - edges[0], senior=senior, stc=stc)
    if tranche.pool_capital is None or tranche.delinquent_share is None:
        return rules.max_weight
    pool = tranche.pool_capital, tranche.delinquent_share
    return sec_sa(rules, *edges, *pool, senior=senior, stc=stc, resecuritisation=again)


def default_risk_weight(tranche: Tranche, rules: SecuritisationRules) -> float:
    """MAR22.34: at a maturity of one year, and times 8%."""
    return round(banking_book_weight(tranche, rules, 1.0) * rules.capital_ratio, 15)
