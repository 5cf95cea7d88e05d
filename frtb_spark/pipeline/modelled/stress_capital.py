"""Each desk's part of the stress losses: from history, from issuers' own moves, and as supplied."""

from collections.abc import Sequence

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import stack_tables
from frtb_spark.engine.frames import map_groups, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nonmodellable.idiosyncratic import idiosyncratic_losses, idiosyncratic_warnings
from frtb_spark.modelled.nonmodellable.stress_capital import (
    SCENARIO_LOSSES,
    STRESS_PARTS,
    historical_stress_parts,
    scenario_stress_parts,
)
from frtb_spark.modelled.scenarios.netting import NETTED_AMOUNTS, NETTING_KEYS
from frtb_spark.modelled.scenarios.plan import IDIOSYNCRATIC, NON_MODELLABLE, Plan
from frtb_spark.modelled.scenarios.shock_table import shocks_by_factor
from frtb_spark.modelled.supplied.losses import scenario_losses
from frtb_spark.pipeline.modelled.simulation import SimulatedBook
from frtb_spark.standardised.results import NODE, in_order


def _issuers_own_losses(book: SimulatedBook, context: Context) -> pa.Table:
    plan, catalogue = book.plan, context.catalogue
    if not plan.shared_spreads:
        return SCENARIO_LOSSES.empty_table()
    curves = {plan.factors[factor_id].name for factor_id in plan.shared_spreads}
    is_shared = F.col("issuer").isin(list(context.reference.issuers_on_shared_curves()))
    legs = book.blocks.by_trade.filter(is_shared & F.col("spread_curve").isin(list(curves)))

    def kernel(block: pa.Table, shock_rows: pa.Table) -> pa.Table:
        return idiosyncratic_losses(block, shocks_by_factor(shock_rows, IDIOSYNCRATIC), plan, catalogue)

    netted = summed(legs, ("block", "issuer", *NETTING_KEYS), NETTED_AMOUNTS)
    by_block = book.blocks.map_with_shocks(netted, book.shocks, catalogue, kernel, SCENARIO_LOSSES)
    keys = [name for name in SCENARIO_LOSSES.names if name != "loss"]
    return to_arrow(summed(by_block, keys, ["loss"])).cast(SCENARIO_LOSSES)


def losses_by_scenario(
    book: SimulatedBook, stress_losses: DataFrame, context: Context
) -> tuple[pa.Table, list[str]]:
    """Give the `SCENARIO_LOSSES` of issuers on shared curves and those that are supplied, with warnings."""
    if not context.rulebook.models.ses:
        return SCENARIO_LOSSES.empty_table(), []
    own = _issuers_own_losses(book, context)
    losses = stack_tables(SCENARIO_LOSSES, [own, scenario_losses(to_arrow(stress_losses))])
    return losses, idiosyncratic_warnings(own)


def stress_parts(
    node_vectors: DataFrame, by_scenario: pa.Table, firm_desks: Sequence[str], plan: Plan, context: Context
) -> pa.Table:
    """Give every node's `STRESS_PARTS`, from its vectors and from `SCENARIO_LOSSES`."""
    parts = [scenario_stress_parts(by_scenario, firm_desks, context.reference.entities)]
    if plan.non_modellable:
        vectors = node_vectors.filter(F.col("factor_set") == NON_MODELLABLE)
        historical = map_groups(vectors, NODE, lambda rows: historical_stress_parts(rows, plan), STRESS_PARTS)
        parts.insert(0, to_arrow(historical).cast(STRESS_PARTS))
    return in_order(stack_tables(STRESS_PARTS, parts), "factor_id")
