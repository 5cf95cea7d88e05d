"""The order of approaches: which one weighs a tranche, of a trade or of a supplied row (CRE40; CRR 254)."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from frtb_spark.common.arrays import is_one_of, map_text
from frtb_spark.conventions.ratings import UNRATED, by_rating
from frtb_spark.inputs.reference.tranches import PoolFigures, Tranche
from frtb_spark.rules.securitisation import SecuritisationRules
from frtb_spark.standardised.shared.approximations import Approximation, CheckedLegs
from frtb_spark.standardised.shared.securitisation import (
    Pool,
    sec_erba,
    sec_sa,
    supervisory_formula,
    supervisory_p,
    weight_floor,
)

# A pool of any other class is plainly no pool of equipment leases.
_MAY_BE_LEASES = ("abcp", "sme", "other_retail", "other_wholesale", "other")


class TrancheTerms(NamedTuple):
    """What the approaches read of a tranche. A supplied row may lack what its own approach does not need."""

    rating: str
    senior: bool
    thickness: float
    edges: tuple[float, float] | None  # attachment and detachment
    stc: bool
    resecuritisation: bool
    pool: PoolFigures


class Weight(NamedTuple):
    """A banking-book weight, of which 12.5 is 1250%, and what a reader must know of it."""

    value: float
    doubt: str | None = None  # follows the name of the trade or the row


def _by_internal_ratings(terms: TrancheTerms, rules: SecuritisationRules, maturity: float) -> Weight:
    """Give the weight by SEC-IRBA (CRE44; CRR 259-260)."""
    pool, irba = terms.pool, rules.irba
    assert irba and terms.edges and pool.pool_irb_capital is not None
    doubt = None
    if pool.supervisory_p is not None:
        p = pool.supervisory_p
        if maturity > 1:
            doubt = "takes its own supervisory_p at any maturity, though p rises with it (CRE44.17)"
    else:
        p = supervisory_p(irba, pool, maturity, senior=terms.senior)
        if terms.stc and p > irba.min_p:
            doubt = "takes SEC-IRBA's lower p for STC, whose factor is from memory (CRE44.28; CRR 260)"
            p *= irba.stc_share
    value = supervisory_formula(*terms.edges, pool.pool_irb_capital, max(p, irba.min_p), rules.max_weight)
    return Weight(max(value, weight_floor(rules, terms.senior, terms.stc)), doubt)


def _by_pool_capital(terms: TrancheTerms, rules: SecuritisationRules) -> float | None:
    """Give the weight by SEC-SA, if the pool's figures allow it."""
    figures = terms.pool
    if figures.pool_capital is None or figures.delinquent_share is None or terms.edges is None:
        return None
    pool = Pool(
        figures.pool_capital, figures.delinquent_share, figures.unknown_share or 0.0, terms.resecuritisation
    )
    return sec_sa(rules, *terms.edges, pool, senior=terms.senior, stc=terms.stc)


def _of_rated(terms: TrancheTerms, rules: SecuritisationRules, maturity: float) -> Weight:
    """Choose between SEC-ERBA and SEC-SA (CRR 254(2)-(3))."""
    erba = sec_erba(rules, terms.rating, maturity, terms.thickness, senior=terms.senior, stc=terms.stc)
    limits = rules.standardised_first
    if limits is None or rules.elects_ratings or terms.pool.auto_or_equipment:
        return Weight(erba)
    # Rounding keeps a weight that is exactly at its limit from passing it.
    if not terms.stc and round(erba, 12) > limits.max_erba_weight:
        return Weight(erba)
    sa = _by_pool_capital(terms, rules)
    if sa is None:
        return Weight(erba, "takes SEC-ERBA for want of the pool's figures: SEC-SA comes first (CRR 254)")
    if round(sa, 12) > limits.max_sa_weight:
        return Weight(erba)
    if terms.pool.auto_or_equipment is None and sa != erba:
        return Weight(sa, "takes SEC-SA, which is wrong of auto loans or of leases: fill auto_or_equipment")
    return Weight(sa)


def has_usable_rating(rating: str, resecuritisation: bool, rules: SecuritisationRules) -> bool:
    """Say whether SEC-ERBA may weigh a tranche. A re-securitisation always takes SEC-SA."""
    return rules.use_ratings and rating != UNRATED and not resecuritisation


def weight_in_order(terms: TrancheTerms, rules: SecuritisationRules, maturity: float) -> Weight | None:
    """Give the weight by the first approach that applies, or None if none does. `maturity` is in years."""
    if rules.irba and terms.pool.pool_irb_capital is not None:
        return _by_internal_ratings(terms, rules, maturity)
    if has_usable_rating(terms.rating, terms.resecuritisation, rules):
        return _of_rated(terms, rules, maturity)
    sa = _by_pool_capital(terms, rules)
    return None if sa is None else Weight(sa)


def _ratings_based(tranche: Tranche, rules: SecuritisationRules) -> Weight:
    """Give the weight of Basel II, 615, with the re-securitisation weights of 2009."""
    row = by_rating(rules.ratings_based, tranche.rating) if rules.use_ratings else None
    if row is None:
        return Weight(rules.max_weight)
    senior, junior, not_granular, resecuritised_senior, resecuritised_junior = row
    if not tranche.resecuritisation:
        return Weight((senior if tranche.senior else junior) if tranche.granular else not_granular)
    if not tranche.senior:
        return Weight(resecuritised_junior)
    if not rules.senior_needs_plain_pool or tranche.pool_has_resecuritisation is False:
        return Weight(resecuritised_senior)
    doubt = "takes the non-senior re-securitisation weight, since pool_has_resecuritisation is blank"
    return Weight(resecuritised_junior, None if tranche.pool_has_resecuritisation else doubt)


def _weight(tranche: Tranche, rules: SecuritisationRules, maturity: float) -> Weight:
    if rules.ratings_based:
        return _ratings_based(tranche, rules)
    pool = PoolFigures.of(tranche)
    if pool.auto_or_equipment is None and tranche.asset_class not in _MAY_BE_LEASES:
        pool = pool._replace(auto_or_equipment=tranche.asset_class == "auto")
    terms = TrancheTerms(
        rating=tranche.rating,
        senior=tranche.senior,
        thickness=tranche.detachment - tranche.attachment,
        edges=(tranche.attachment, tranche.detachment),
        stc=bool(tranche.stc),
        resecuritisation=bool(tranche.resecuritisation),
        pool=pool,
    )
    return weight_in_order(terms, rules, maturity) or Weight(rules.max_weight)


def banking_book_weight(tranche: Tranche, rules: SecuritisationRules, maturity: float) -> float:
    """Give a tranche's weight by the first approach that applies, else 1250%. `maturity` is in years."""
    return _weight(tranche, rules, maturity).value


def default_risk_weight(tranche: Tranche, rules: SecuritisationRules) -> float:
    """Give the banking-book weight at a maturity of one year, times 8% (MAR22.34)."""
    return round(banking_book_weight(tranche, rules, 1.0) * rules.capital_ratio, 15)


def doubtful_tranches(legs: CheckedLegs, doubt: Callable[[Tranche], str | None]) -> Iterator[Approximation]:
    """Find the trading book's legs on each kind of tranche that `doubt` has a warning for."""
    tranches = legs.context.reference.tranches
    warnings = map_text(lambda name: name and doubt(tranches[name]), legs.table["tranche"])
    for warning in warnings.drop_null().unique().to_pylist():
        yield Approximation(is_one_of(warnings, warning) & legs.in_trading_book, warning)


def doubtful_weights(
    legs: CheckedLegs, rules: SecuritisationRules, maturity: float
) -> Iterator[Approximation]:
    """Find the legs whose tranche's weight at that maturity, in years, rests on a blank or a doubt."""
    return doubtful_tranches(legs, lambda tranche: _weight(tranche, rules, maturity).doubt)
