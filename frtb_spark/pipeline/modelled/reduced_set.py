"""Proposing a reduced set of risk factors. Every candidate set is tested by full revaluation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import Cache, map_groups, map_shards, parallelism
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nonmodellable.modellability import failed_gaps
from frtb_spark.modelled.scenarios.plan import Plan, make_plan
from frtb_spark.modelled.scenarios.revaluation import RUN_KEYS, VECTORS, add_vectors
from frtb_spark.modelled.scenarios.shocks import factor_shocks
from frtb_spark.modelled.shortfall.reduced_set import WHOLE, Sets, nested_sets, smallest_passing
from frtb_spark.modelled.shortfall.windows import trial_shortfalls
from frtb_spark.pipeline.modelled.blocks import blocks_of
from frtb_spark.pipeline.modelled.shocks import checked_shocks, histories_of
from frtb_spark.pipeline.modelled.simulation import real_prices

_IDS = pa.schema([("factor_id", pa.string())])


@dataclass(frozen=True)
class Proposal:
    series: dict[str, bool]  # every series that the book uses: whether it is in the set
    share: float


def _with_long_history(market: DataFrame, plan: Plan, context: Context) -> set[str]:
    def kernel(history: pa.Table) -> pa.Table:
        factor = plan.factors[history["risk_factor"][0].as_py()]
        try:
            factor_shocks(factor._replace(reduced_set=True), history, plan, context.settings)
        except InputError:
            return _IDS.empty_table()
        return pa.table([[factor.factor_id]], schema=_IDS)

    return {
        row[0]
        for row in map_groups(
            histories_of(market, plan.factors.values()), ["risk_factor"], kernel, _IDS
        ).collect()
    }


def propose(frames: Mapping[str, DataFrame], context: Context, cache: Cache) -> Proposal:
    """For the nominated desks together, on the run date."""
    if context.rulebook.shortfall.measure != "es":
        raise InputError(f"{context.rulebook.name} has no reduced set")
    blocks = blocks_of(frames["legs"].filter(F.col("desk").isin(context.reference.nominated)), context, cache)
    keys = sorted({key for _, key in blocks.needs})
    plan = make_plan(keys, context, failed_gaps(real_prices(frames, context)))
    usable = _with_long_history(frames["market"], plan, context) - set(plan.non_modellable)
    whole = {WHOLE: frozenset(plan.factors)}
    shocks, _ = checked_shocks(frames["market"], replace(plan, trials=whole), context, cache)

    def shortfalls(sets: Sets) -> dict[str, float]:
        trial = replace(plan, trials=sets)
        vectors = blocks.vectors(shocks, trial, context.catalogue)
        summed = map_shards(
            vectors, RUN_KEYS, parallelism(vectors.sparkSession), add_vectors, VECTORS.remove(0)
        )
        return trial_shortfalls(summed.toArrow(), trial)

    curves = {
        ":".join(key): frozenset(f.factor_id for f in context.catalogue.curves[key].factors) & usable
        for key in keys
    }
    curves = {name: members for name, members in curves.items() if members}
    sets = nested_sets(curves, shortfalls(whole | curves))
    found, needed = shortfalls(whole | sets), plan.rules.reduced_share
    if (name := smallest_passing(sets, found, needed)) is None:
        raise InputError(
            f"no set of the factors with history back to {plan.rules.search_from} reaches {needed:.0%} "
            "of current ES: add proxies"
        )
    chosen = {series.factor_id for factor in sets[name] for series, _ in plan.factors[factor].series}
    every = sorted({series.factor_id for factor in plan.factors.values() for series, _ in factor.series})
    return Proposal(
        {one: one in chosen for one in every}, found[name] / found[WHOLE] if found[WHOLE] else 1.0
    )
