"""Historical simulation of the whole book, into P&L vectors by desk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_batches, map_groups
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.modelled.nonmodellable.buckets import Buckets
from frtb_spark.modelled.nonmodellable.idiosyncratic import issuers_without_spread, no_spread_warnings
from frtb_spark.modelled.nonmodellable.modellability import (
    BUCKETED_PRICES,
    OBSERVATION_DAYS,
    end_of_tested_year,
    failed_gaps,
    modellability_warnings,
    prices_by_bucket,
    real_price_test,
)
from frtb_spark.modelled.scenarios.horizons import LiquidityHorizons
from frtb_spark.modelled.scenarios.plan import STRESS_TESTS, Plan, make_plan, omitted_factor_warnings
from frtb_spark.modelled.scenarios.revaluation import (
    NON_FINITE,
    desk_vectors,
    first_non_finite,
    refuse_non_finite,
)
from frtb_spark.modelled.scenarios.stress_tests import stress_test_results
from frtb_spark.modelled.supplied.scenario_pnl import MovingRuns
from frtb_spark.pipeline.modelled.blocks import Blocks, covered_curves, deal_into_blocks
from frtb_spark.pipeline.modelled.scope import modelled_legs
from frtb_spark.pipeline.modelled.shocks import checked_shocks
from frtb_spark.pipeline.modelled.supplied import desks_in, supplied_vectors


@dataclass(frozen=True)
class PlannedBook:
    """This holds the legs that are to be revalued, and their scenarios."""

    plan: Plan
    blocks: Blocks
    modellability: pa.Table
    warnings: list[str]


@dataclass(frozen=True)
class SimulatedBook(PlannedBook):
    """This holds the desks' P&L vectors too."""

    shocks: DataFrame
    vectors: DataFrame  # rows of `pnl_vectors`
    desks: list[str]  # those that have vectors
    supplied_runs: MovingRuns  # of the desks that have vectors of the bank's own
    stress_tests: pa.Table


def modellability_rows(frames: Mapping[str, DataFrame], context: Context) -> pa.Table:
    """Give rows of `modellability`, or none without a test or observations.

    At most one observation a day of each bucket comes to the driver.
    """
    rules = context.rulebook.models.modellability
    if rules is None or frames["observations"].isEmpty():
        return schema_of("modellability").empty_table()
    buckets, year_end = Buckets(context.catalogue, rules), end_of_tested_year(rules, context.settings)
    recent = frames["observations"].filter(F.col("date") > year_end - timedelta(OBSERVATION_DAYS))
    prices = map_batches(recent, lambda rows: prices_by_bucket(rows, buckets), BUCKETED_PRICES)
    return real_price_test(buckets.of_series(), to_arrow(prices.distinct()), year_end, rules)


def plan_of_curves(
    curves: Sequence[CurveKey], legs: DataFrame | None, modellability: pa.Table, context: Context
) -> tuple[Plan, list[str]]:
    """Plan the scenarios of the `curves` that the book uses, or of all if the settings ask, with warnings."""
    shocked = context.catalogue.curves if context.settings.shock_whole_catalogue else curves
    covered = covered_curves(legs, context) if legs else {}
    plan = make_plan(shocked, context, failed_gaps(modellability), covered)
    return plan, LiquidityHorizons(context, covered).warnings(shocked)


def plan_book(frames: Mapping[str, DataFrame], context: Context, cache: Cache) -> PlannedBook:
    """Net the modelled legs, test their factors for real prices, and plan their scenarios."""
    blocks = deal_into_blocks(frames["legs"], context, cache)
    if blocks.is_empty and frames["scenario_pnl"].isEmpty():
        raise InputError("ima needs trades to revalue or scenario_pnl, and this run has neither")
    modellability = modellability_rows(frames, context)
    plan, warnings = plan_of_curves(blocks.curves, frames["legs"], modellability, context)
    if plan.factors:
        warnings += modellability_warnings(modellability, context.rulebook.models) + omitted_factor_warnings(
            plan
        )
    if without_spread := issuers_without_spread(context.reference):
        debt = modelled_legs(frames["legs"]).filter(
            F.col("issuer").isin(without_spread) & (F.col("face") != 0)
        )
        warnings += no_spread_warnings([row["issuer"] for row in debt.select("issuer").distinct().collect()])
    return PlannedBook(plan, blocks, modellability, warnings)


def simulate_book(
    planned: PlannedBook, frames: Mapping[str, DataFrame], context: Context, cache: Cache
) -> SimulatedBook:
    """Revalue every desk's modelled legs in every scenario, and add the vectors that the bank supplies."""
    plan = planned.plan
    shocks, warnings = checked_shocks(frames["market"], plan, context, cache)
    by_block = planned.blocks.vectors(shocks, plan, context.catalogue)
    supplied_runs: MovingRuns = {}
    if not frames["scenario_pnl"].isEmpty():
        supplied, supplied_runs, doubts = supplied_vectors(frames["scenario_pnl"], plan, cache)
        warnings += doubts
        by_block = by_block.unionByName(supplied)
    vectors = cache.keep(
        map_groups(by_block, ["desk"], lambda rows: desk_vectors(rows, plan), schema_of("pnl_vectors"))
    )
    refuse_non_finite(to_arrow(map_batches(vectors, first_non_finite, NON_FINITE)))

    is_stress_test = F.col("factor_set") == STRESS_TESTS
    stressed = vectors.filter(is_stress_test).collect() if plan.stress_tests else []
    return SimulatedBook(
        plan=plan,
        blocks=planned.blocks,
        modellability=planned.modellability,
        warnings=warnings + planned.warnings,
        shocks=shocks,
        vectors=vectors.filter(~is_stress_test),
        desks=desks_in(vectors),
        supplied_runs=supplied_runs,
        stress_tests=stress_test_results({row["desk"]: row["pnl"] for row in stressed}, context),
    )
