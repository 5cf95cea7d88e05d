"""Tranches in default risk: their buckets, and what a run warns of."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.securitisation import SecuritisationRules
from frtb_spark.standardised.sbm.pools import has_loop
from frtb_spark.standardised.shared.approximations import Approximation, CheckedLegs
from frtb_spark.standardised.shared.tranche_weights import doubtful_tranches, doubtful_weights


def tranche_default_bucket(tranche: Tranche, rules: SecuritisationRules) -> str:
    """Give a tranche's default risk bucket (MAR22.31, 22.40; CRR 325aa(4))."""
    if tranche.correlation_trading:
        return tranche.family
    if tranche.asset_class == "corporate_cdo":
        return "corporates"
    if tranche.asset_class != "other":
        return f"{tranche.broad_class} {tranche.region}"
    if rules.other_assets == "own_bucket":
        return "other"
    return f"other_{tranche.pool_type or 'wholesale'} {tranche.region}"


def _pools_that_may_replicate(tranches: Iterable[Tranche]) -> set[str]:
    """Name the pools in which some tranches add up to others, which needs a loop through their edges."""
    spans: dict[str, set[tuple[float, float]]] = defaultdict(set)
    for tranche in tranches:
        spans[tranche.exact_pool].add((tranche.attachment, tranche.detachment))
        if tranche.correlation_trading:
            spans[tranche.exact_pool].add((0.0, 1.0))  # The index may be held too.
    return {pool for pool, edges in spans.items() if has_loop(edges)}


def tranche_approximations(legs: CheckedLegs, rules: SecuritisationRules) -> Iterator[Approximation]:
    """Find the legs whose tranche's default weight, bucket or offset rests on a blank or a doubt."""
    yield from doubtful_weights(legs, rules, 1.0)

    def bucket_doubt(tranche: Tranche) -> str | None:
        if tranche.asset_class == "other" and not tranche.pool_type and rules.other_assets != "own_bucket":
            return "is in the default risk bucket of other wholesale, since pool_type is blank (CRR 325aa(4))"
        return None

    yield from doubtful_tranches(legs, bucket_doubt)
    pools = _pools_that_may_replicate(legs.context.reference.tranches.values()) if rules.replication else ()

    def pool_doubt(tranche: Tranche) -> str | None:
        if tranche.correlation_trading or tranche.asset_pool or tranche.exact_pool not in pools:
            return None
        return (
            "may offset other tranches of its pool_id by replication, which needs the very same assets "
            "(MAR22.30): name those in asset_pool"
        )

    yield from doubtful_tranches(legs, pool_doubt)
    at_market_value = (
        "offsets by replication only at equal market value for each point of thickness, so tranches at "
        "different prices leave a residual (MAR22.30, 22.39)"
    )
    yield from doubtful_tranches(
        legs, lambda tranche: at_market_value if tranche.exact_pool in pools else None
    )
