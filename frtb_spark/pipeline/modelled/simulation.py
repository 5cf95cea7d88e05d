"""Historical simulation of the whole book, into P&L vectors by desk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_batches, map_groups
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.modelled.nonmodellable.modellability import (
    OBSERVATION_DAYS,
    failed_gaps,
    modellability_warnings,
    real_price_test,
    tested_series,
)
from frtb_spark.modelled.scenarios.plan import STRESS_TESTS, Plan, make_plan, omitted_factor_warnings
from frtb_spark.modelled.scenarios.revaluation import (
    NON_FINITE,
    desk_vectors,
    first_non_finite,
    refuse_non_finite,
)
from frtb_spark.modelled.scenarios.stress_tests import stress_test_results
from frtb_spark.modelled.scenarios.supplied import (
    CHECKED_VECTORS,
    SUPPLIED_WARNING,
    VECTOR_KEYS,
    accept_supplied_desks,
    check_vector,
)
from frtb_spark.pipeline.modelled.blocks import Blocks, deal_into_blocks
from frtb_spark.pipeline.modelled.shocks import checked_shocks


@dataclass(frozen=True)
class SimulatedBook:
    """This holds the desks' P&L vectors, and what they were made from."""

    plan: Plan
    blocks: Blocks
    shocks: DataFrame
    vectors: DataFrame  # rows of `pnl_vectors`
    desks: list[str]  # those that have vectors
    supplied_desks: list[str]  # those that have vectors of the bank's own
    modellability: pa.Table
    stress_tests: pa.Table
    warnings: list[str]


def modellability_rows(frames: Mapping[str, DataFrame], context: Context) -> pa.Table:
    """Give rows of `modellability`, or none without a test or observations.

    At most one observation a day of each series comes to the driver.
    """
    rules, run_date = context.rulebook.models.modellability, context.settings.run_date
    if rules is None or frames["observations"].isEmpty():
        return schema_of("modellability").empty_table()
    recent = frames["observations"].filter(F.col("date") > run_date - timedelta(OBSERVATION_DAYS))
    observations = to_arrow(recent.select("factor_id", "date").distinct())
    return real_price_test(tested_series(context.catalogue), observations, run_date, rules)


def plan_of_book(curves: Sequence[CurveKey], modellability: pa.Table, context: Context) -> Plan:
    """Plan the scenarios of the `curves` that the book uses, or of all if the settings ask for that."""
    shocked = context.catalogue.curves if context.settings.shock_whole_catalogue else curves
    return make_plan(shocked, context, failed_gaps(modellability))


def supplied_vectors(scenario_pnl: DataFrame, plan: Plan) -> tuple[DataFrame, list[str]]:
    """Give the bank's own scenario P&L as `VECTORS`, once it is checked, and the desks that have any."""
    checked = map_groups(scenario_pnl, VECTOR_KEYS, lambda rows: check_vector(rows, plan), CHECKED_VECTORS)
    desks = accept_supplied_desks(to_arrow(checked), plan)
    in_date_order = F.sort_array(F.collect_list(F.struct("date", "pnl")))
    pnl = F.transform(in_date_order, lambda scenario: scenario["pnl"])
    return scenario_pnl.groupBy(*VECTOR_KEYS).agg(pnl.alias("pnl")), desks


def simulate_book(frames: Mapping[str, DataFrame], context: Context, cache: Cache) -> SimulatedBook:
    """Revalue every desk's modelled legs in every scenario, and add the vectors that the bank supplies."""
    blocks = deal_into_blocks(frames["legs"], context, cache)
    modellability = modellability_rows(frames, context)
    plan = plan_of_book(blocks.curves, modellability, context)
    shocks, warnings = checked_shocks(frames["market"], plan, context, cache)

    by_block = blocks.vectors(shocks, plan, context.catalogue)
    supplied_desks: list[str] = []
    if not frames["scenario_pnl"].isEmpty():
        supplied, supplied_desks = supplied_vectors(frames["scenario_pnl"], plan)
        by_block = by_block.unionByName(supplied)
        warnings.append(SUPPLIED_WARNING)
    vectors = cache.keep(
        map_groups(by_block, ["desk"], lambda rows: desk_vectors(rows, plan), schema_of("pnl_vectors"))
    )
    refuse_non_finite(to_arrow(map_batches(vectors, first_non_finite, NON_FINITE)))
    warnings += modellability_warnings(modellability, context.rulebook.models) + omitted_factor_warnings(plan)

    desks = sorted(row["desk"] for row in vectors.select("desk").distinct().collect())
    is_stress_test = F.col("factor_set") == STRESS_TESTS
    stressed = vectors.filter(is_stress_test).collect() if plan.stress_tests else []
    return SimulatedBook(
        plan=plan,
        blocks=blocks,
        shocks=shocks,
        vectors=vectors.filter(~is_stress_test),
        desks=desks,
        supplied_desks=supplied_desks,
        modellability=modellability,
        stress_tests=stress_test_results({row["desk"]: row["pnl"] for row in stressed}, context),
        warnings=warnings,
    )
