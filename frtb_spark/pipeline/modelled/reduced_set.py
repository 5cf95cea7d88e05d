"""Proposing a reduced set of risk factors. Every candidate set is tested by full revaluation."""

from collections.abc import Mapping
from dataclasses import replace

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.errors import InputError
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_shards, parallelism
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nonmodellable.modellability import failed_gaps
from frtb_spark.modelled.scenarios.plan import Plan, make_plan
from frtb_spark.modelled.scenarios.revaluation import RUN_KEYS, VECTORS, add_vectors
from frtb_spark.modelled.shortfall.reduced_set import (
    FactorSets,
    ReducedSetProposal,
    candidate_curves,
    choose_reduced_set,
    full_set,
    has_long_history,
    require_reduced_set,
    trial_shortfalls,
)
from frtb_spark.pipeline.modelled.blocks import covered_curves, deal_into_blocks
from frtb_spark.pipeline.modelled.histories import each_alone, map_histories
from frtb_spark.pipeline.modelled.shocks import checked_shocks
from frtb_spark.pipeline.modelled.simulation import modellability_rows

_FACTOR_IDS = pa.schema([("factor_id", pa.string())])
_BOOK_VECTORS = VECTORS.remove(VECTORS.get_field_index("desk"))


def _factors_with_long_history(market: DataFrame, plan: Plan, context: Context) -> set[str]:
    def kernel(factor_id: str, history: pa.Table) -> pa.Table:
        if has_long_history(plan.factors[factor_id], history, plan, context.settings):
            return pa.table([[factor_id]], schema=_FACTOR_IDS)
        return _FACTOR_IDS.empty_table()

    found = map_histories(market, each_alone(plan.factors.values()), kernel, _FACTOR_IDS)
    return {row["factor_id"] for row in found.collect()}


def propose(frames: Mapping[str, DataFrame], context: Context, cache: Cache) -> ReducedSetProposal:
    """Propose a reduced set for the nominated desks together, on the run date."""
    require_reduced_set(context.rulebook)
    nominated_legs = frames["legs"].filter(F.col("desk").isin(context.reference.nominated))
    blocks = deal_into_blocks(nominated_legs, context, cache)
    if blocks.is_empty:
        raise InputError("a reduced set needs trades to revalue, and the nominated desks have none")
    gaps = failed_gaps(modellability_rows(frames, context))
    plan = make_plan(blocks.curves, context, gaps, covered_curves(frames["legs"], context))
    with_long_history = _factors_with_long_history(frames["market"], plan, context)
    shocks, _ = checked_shocks(frames["market"], replace(plan, trials=full_set(plan)), context, cache)

    def current_es(sets: FactorSets) -> dict[str, float]:
        trial = replace(plan, trials=sets)
        vectors = blocks.vectors(shocks, trial, context.catalogue)
        summed = map_shards(vectors, RUN_KEYS, parallelism(vectors.sparkSession), add_vectors, _BOOK_VECTORS)
        return trial_shortfalls(to_arrow(summed), trial)

    curves = candidate_curves(blocks.curves, with_long_history, plan, context.catalogue)
    return choose_reduced_set(curves, plan, current_es)
