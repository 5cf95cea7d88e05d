"""A tranche's buckets and weights (111-123, 156-162)."""

import numpy as np

from frtb_spark.common.arrays import Column, Floats, map_values
from frtb_spark.conventions.ratings import UNRATED, is_investment_grade, is_rated_at_least, letter_grade
from frtb_spark.inputs.reference.records import Reference
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.vertex import RESIDUAL, VertexRules


def _is_corporate(tranche: Tranche, rules: VertexRules) -> bool:
    return tranche.asset_class in rules.csr_securitisation.corporate_classes


def tranche_bucket(tranche: Tranche, reference: Reference, rules: VertexRules) -> str:
    """Give a tranche's credit spread bucket (115).

    A corporate pool has the rating of its row in `issuers`, and with none is unrated.
    """
    if not _is_corporate(tranche, rules):
        return rules.csr_securitisation.buckets.get(tranche.asset_class, RESIDUAL)
    pool = reference.issuers.get(tranche.pool_id)
    return "1" if is_investment_grade(pool.rating if pool else UNRATED) else "2"


def _yearly_weight(tranche: Tranche, reference: Reference, rules: VertexRules) -> float:
    """Give the weight for each year of maturity, or infinity below the tables' grades (116, 119, 120)."""
    tables = rules.csr_securitisation
    bucket = tranche_bucket(tranche, reference, rules)
    if bucket in tables.corporate_weights:
        return tables.corporate_weights[bucket]
    rating = letter_grade(tranche.rating)
    reached = [
        weight for grade, weight in tables.grade_weights[bucket].items() if is_rated_at_least(rating, grade)
    ]
    return min(reached, default=np.inf)


def _leverage(tranche: Tranche, rules: VertexRules) -> float:
    """Give the multiple of its pool's weight that a corporate tranche takes (117)."""
    alpha = rules.csr_securitisation.alpha
    protection = (1 + alpha * tranche.attachment) * (1 + alpha * tranche.detachment)
    return (1 + alpha) / protection if _is_corporate(tranche, rules) else 1.0


def tranche_weights(tranche_id: Column, tenor: Floats, reference: Reference, rules: VertexRules) -> Floats:
    """Give each cash flow's credit spread weight, by its tranche and its tenor in years (116-120)."""
    yearly = map_values(lambda name: _yearly_weight(reference.tranches[name], reference, rules), tranche_id)
    leverage = map_values(lambda name: _leverage(reference.tranches[name], rules), tranche_id)
    # A grade below the tables takes 100% at any tenor, even at zero.
    years = np.where(np.isinf(yearly), 1, tenor)
    return np.asarray(leverage * np.minimum(years * yearly, 1))


def tranche_group(tranche: Tranche, rules: VertexRules) -> str:
    """Say whether a tranche is `equity`, `mezzanine` or `senior` (161)."""
    if tranche.detachment <= rules.default_securitisation.equity_detachment:
        return "equity"
    return "senior" if tranche.attachment >= rules.default_securitisation.senior_attachment else "mezzanine"


def offsetting_name(tranche: Tranche, rules: VertexRules) -> str:
    """Name what offsets in full: one tranche of one pool, or of any series of one corporate index (157)."""
    if tranche.index_family and _is_corporate(tranche, rules):
        return f"{tranche.index_family} {tranche.span}"
    return tranche.tranche_id


def hedging_category(tranche: Tranche, rules: VertexRules) -> str:
    """Name the category within which short tranches hedge long ones (162)."""
    if not _is_corporate(tranche, rules):
        return f"{tranche.broad_class} {tranche.region} {tranche_group(tranche, rules)}"
    by_index = rules.default_securitisation.corporate_hedging == "index"
    return f"corporate {tranche.family if by_index else tranche_group(tranche, rules)}"
