"""Each desk's part of the stress losses: from history, on a grid of shocks, and as supplied."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import stack_tables
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_groups, stacked, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nonmodellable.grid import GRID_LOSSES, factor_grid_losses, issuer_grid_losses
from frtb_spark.modelled.nonmodellable.idiosyncratic import (
    idiosyncratic_losses,
    idiosyncratic_warnings,
    shared_curves,
)
from frtb_spark.modelled.nonmodellable.prescribed import prescribed_stress_parts, refuse_non_finite_parts
from frtb_spark.modelled.nonmodellable.stress_capital import (
    SCENARIO_LOSSES,
    STRESS_PARTS,
    historical_stress_parts,
    scenario_stress_parts,
)
from frtb_spark.modelled.scenarios.netting import NETTED_AMOUNTS, NETTING_KEYS
from frtb_spark.modelled.scenarios.plan import CALIBRATION, IDIOSYNCRATIC, NON_MODELLABLE, Plan
from frtb_spark.modelled.scenarios.shock_table import shocks_by_factor
from frtb_spark.modelled.supplied.losses import scenario_losses
from frtb_spark.pipeline.modelled.simulation import SimulatedBook
from frtb_spark.pipeline.modelled.stress_search import vectors_by_node
from frtb_spark.pricing.roles import HOLDS_SPREAD
from frtb_spark.standardised.results import NODE, in_order


@dataclass(frozen=True)
class StressLosses:
    """These are the desks' losses on non-modellable factors, but for those among the book's vectors."""

    by_scenario: pa.Table  # `SCENARIO_LOSSES`
    on_grid: DataFrame | None = None  # `GRID_LOSSES`, under a prescribed measure
    warnings: list[str] = field(default_factory=list)


def _legs_on_shared_curves(book: SimulatedBook, context: Context) -> DataFrame:
    is_shared = F.col("issuer").isin(list(context.reference.issuers_on_shared_curves()))
    legs = book.blocks.by_trade.filter(
        is_shared & F.col("spread_curve").isin(shared_curves(book.plan)) & ~F.col(HOLDS_SPREAD)
    )
    return summed(legs, ("block", "issuer", *NETTING_KEYS), NETTED_AMOUNTS)


def _issuers_own_losses(book: SimulatedBook, context: Context) -> pa.Table:
    plan, catalogue = book.plan, context.catalogue
    if not plan.shared_spreads:
        return SCENARIO_LOSSES.empty_table()

    def kernel(block: pa.Table, shock_rows: pa.Table) -> pa.Table:
        return idiosyncratic_losses(block, shocks_by_factor(shock_rows, IDIOSYNCRATIC), plan, catalogue)

    legs = _legs_on_shared_curves(book, context)
    by_block = book.blocks.map_with_shocks(legs, book.shocks, catalogue, kernel, SCENARIO_LOSSES)
    keys = [name for name in SCENARIO_LOSSES.names if name != "loss"]
    return to_arrow(summed(by_block, keys, ["loss"])).cast(SCENARIO_LOSSES)


def _grid_losses(book: SimulatedBook, context: Context, cache: Cache) -> DataFrame | None:
    plan, catalogue, blocks, frames = book.plan, context.catalogue, book.blocks, []

    def kernel(block: pa.Table, shock_rows: pa.Table) -> pa.Table:
        return factor_grid_losses(block, shocks_by_factor(shock_rows, CALIBRATION), plan, catalogue)

    if plan.non_modellable:
        frames.append(blocks.map_with_shocks(blocks.netted, book.shocks, catalogue, kernel, GRID_LOSSES))
    if plan.shared_spreads and not blocks.is_empty:
        legs = _legs_on_shared_curves(book, context)
        frames.append(
            map_groups(legs, ["block"], lambda block: issuer_grid_losses(block, plan, context), GRID_LOSSES)
        )
    return cache.keep(stacked(frames)) if frames else None


def stress_losses_of(
    book: SimulatedBook, supplied: DataFrame, context: Context, cache: Cache
) -> StressLosses:
    """Revalue what the book's vectors leave out, and add the rows of `stress_losses` that are `supplied`."""
    if not context.rulebook.models.ses:
        return StressLosses(SCENARIO_LOSSES.empty_table())
    banks = scenario_losses(to_arrow(supplied))
    if book.plan.prescribed:
        return StressLosses(banks, _grid_losses(book, context, cache))
    own = _issuers_own_losses(book, context)
    return StressLosses(stack_tables(SCENARIO_LOSSES, [own, banks]), warnings=idiosyncratic_warnings(own))


def stress_parts(
    node_vectors: DataFrame, losses: StressLosses, firm_desks: Sequence[str], plan: Plan, context: Context
) -> pa.Table:
    """Give every node's `STRESS_PARTS`, from its vectors and its other losses."""
    parts = [scenario_stress_parts(losses.by_scenario, firm_desks, context.reference.entities)]
    if losses.on_grid is not None:
        by_node = vectors_by_node(losses.on_grid, firm_desks, context, GRID_LOSSES)
        prescribed = map_groups(
            by_node, [*NODE, "factor_class"], lambda rows: prescribed_stress_parts(rows, plan), STRESS_PARTS
        )
        parts.insert(0, to_arrow(prescribed).cast(STRESS_PARTS))
        refuse_non_finite_parts(parts[0])
    elif plan.non_modellable:
        vectors = node_vectors.filter(F.col("factor_set") == NON_MODELLABLE)
        historical = map_groups(vectors, NODE, lambda rows: historical_stress_parts(rows, plan), STRESS_PARTS)
        parts.insert(0, to_arrow(historical).cast(STRESS_PARTS))
    return in_order(stack_tables(STRESS_PARTS, parts), "factor_id")
