"""A tranche's buckets and weights (111-123, 156-162)."""

import numpy as np

from frtb_spark.common.arrays import Column, Floats, map_values
from frtb_spark.conventions.ratings import UNRATED, at_least, is_investment_grade, letter_grade
from frtb_spark.inputs.reference.records import Reference
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.vertex import RESIDUAL, VertexRules


def _is_corporate(tranche: Tranche, rules: VertexRules) -> bool:
    return tranche.asset_class in rules.csr_securitisation.corporate_classes


def tranche_bucket(tranche: Tranche, reference: Reference, rules: VertexRules) -> str:
    """115. A corporate pool has the rating of its row in `issuers`, and with none is unrated."""
    if not _is_corporate(tranche, rules):
        return rules.csr_securitisation.buckets.get(tranche.asset_class, RESIDUAL)
    pool = reference.issuers.get(tranche.pool_id)
    return "1" if is_investment_grade(pool.rating if pool else UNRATED) else "2"


def tranche_weights(name: Column, tenor: Floats, reference: Reference, rules: VertexRules) -> Floats:
    """116-120: of each cash flow, by its maturity."""
    own = rules.csr_securitisation

    def yearly(name: str) -> float:
        tranche = reference.tranches[name]
        bucket = tranche_bucket(tranche, reference, rules)
        if bucket in own.corporate_weights:
            return own.corporate_weights[bucket]
        reached = [
            w
            for grade, w in own.grade_weights[bucket].items()
            if at_least(letter_grade(tranche.rating), grade)
        ]
        return min(reached, default=np.inf)

    def leverage(name: str) -> float:
        tranche = reference.tranches[name]
        thinness = (1 + own.alpha * tranche.attachment) * (1 + own.alpha * tranche.detachment)
        return (1 + own.alpha) / thinness if _is_corporate(tranche, rules) else 1.0

    rate = map_values(yearly, name)
    return map_values(leverage, name) * np.minimum(np.where(np.isinf(rate), 1, tenor) * rate, 1)


def tranche_group(tranche: Tranche, rules: VertexRules) -> str:
    """161."""
    if tranche.detachment <= rules.default_securitisation.equity_detachment:
        return "equity"
    return "senior" if tranche.attachment >= rules.default_securitisation.senior_attachment else "mezzanine"


def offsetting_name(tranche: Tranche, rules: VertexRules) -> str:
    """157: one tranche of one pool, or of any series of one corporate index."""
    return (
        f"{tranche.index_family} {tranche.span}"
        if tranche.index_family and _is_corporate(tranche, rules)
        else tranche.tranche_id
    )


def hedging_category(tranche: Tranche, rules: VertexRules) -> str:
    """162."""
    if not _is_corporate(tranche, rules):
        return f"{tranche.broad_class} {tranche.region} {tranche_group(tranche, rules)}"
    by_index = rules.default_securitisation.corporate_hedging == "index"
    return f"corporate {tranche.family if by_index else tranche_group(tranche, rules)}"
