"""Banking-book weights of tranches by each approach (CRE41, CRE42, CRE44). 12.5 is 1250%."""

from math import exp, expm1, inf
from typing import NamedTuple

from frtb_spark.inputs.reference.tranches import PoolFigures
from frtb_spark.rules.securitisation import IrbaRules, SecuritisationRules


class Pool(NamedTuple):
    """What SEC-SA needs to know of the assets behind a tranche. Shares are fractions of the pool."""

    k_sa: float  # its capital, had it not been securitised
    delinquent_share: float
    unknown_share: float = 0.0  # whose delinquency is not known
    resecuritisation: bool = False


def weight_floor(rules: SecuritisationRules, senior: bool, stc: bool) -> float:
    """Give the least weight of a tranche that is no re-securitisation, under any approach."""
    return rules.stc_senior_floor if stc and senior else rules.floor


def supervisory_formula(
    attachment: float, detachment: float, k_a: float, p: float, max_weight: float
) -> float:
    """Give the weight of SEC-SA or SEC-IRBA before its floor. The letters are those of CRE41."""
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
        floor = weight_floor(rules, senior, stc)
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
        return max(stc_weight if stc else ordinary_weight, weight_floor(rules, senior, stc))
    # A row has the senior weights at one and five years, then the junior ones, then all four for STC.
    row = rules.long_term[rating][4:] if stc else rules.long_term[rating]
    towards_five_years = (min(max(maturity, 1), 5) - 1) / 4
    as_senior = row[0] + towards_five_years * (row[1] - row[0])
    as_junior = row[2] + towards_five_years * (row[3] - row[2])
    weight = as_senior if senior else as_junior * (1 - min(thickness, rules.max_thickness))
    return max(weight, as_senior, weight_floor(rules, senior, stc))


def supervisory_p(rules: IrbaRules, pool: PoolFigures, maturity: float, *, senior: bool) -> float:
    """Give SEC-IRBA's p before its floor and any STC relief (CRE44.17; CRR 259). `maturity` is in years."""
    assert pool.pool_irb_capital is not None and pool.pool_lgd is not None
    if pool.pool_type == "retail":
        table, concentration = rules.retail, 1 / (pool.effective_number or inf)
    else:
        assert pool.effective_number
        table = rules.granular if pool.effective_number >= rules.granular_from else rules.non_granular
        concentration = 1 / pool.effective_number
    a, b, c, d, e = table.senior if senior else table.non_senior
    return (
        a + b * concentration + c * pool.pool_irb_capital + d * pool.pool_lgd + e * min(max(maturity, 1), 5)
    )
