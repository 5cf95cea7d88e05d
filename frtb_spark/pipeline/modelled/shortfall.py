"""From desks' P&L vectors to expected shortfall and stress capital, for every node."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, is_one_of, split_by
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import Cache, for_every_node, map_groups
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nonmodellable.modellability import STRESS_CAPITAL, aggregate_ses, stress_losses
from frtb_spark.modelled.scenarios.plan import ALL, NON_MODELLABLE, Plan
from frtb_spark.modelled.scenarios.revaluation import VECTORS
from frtb_spark.modelled.shortfall.windows import every_window, imcc, node_shortfall, reduced_set_warnings
from frtb_spark.standardised.results import CHARGES, FIRM, NODE, in_order


@dataclass(frozen=True)
class Shortfalls:
    by_node: DataFrame  # the desks' vectors, once for each node that they count in
    windows: DataFrame
    shortfall: pa.Table
    stress_capital: pa.Table
    charges: pa.Table  # `imcc` and `ses` of each node, before any multiplier
    warnings: list[str]

    def figure(self, scope: str, node: str, column: str) -> float | None:
        rows = self.shortfall.filter(
            is_one_of(self.shortfall["scope"], scope)
            & is_one_of(self.shortfall["node"], node)
            & is_one_of(self.shortfall["factor_class"], ALL)
        )
        return rows[column][0].as_py() if len(rows) else None

    def charge(self, scope: str, node: str, *components: str) -> float:
        return sum(
            row["amount"]
            for row in self.charges.to_pylist()
            if (row["scope"], row["node"]) == (scope, node) and row["component"] in components
        )


def shortfalls(
    vectors: DataFrame, modelled: Sequence[str], plan: Plan, context: Context, cache: Cache
) -> Shortfalls:
    """Every desk has its figures; the firm's and the entities' are of the `modelled` desks."""
    by_node = for_every_node(vectors, VECTORS, context.reference.entities).filter(
        (F.col("scope") == "desk") | F.col("desk").isin(list(modelled))
    )
    is_stress = F.col("factor_set") == NON_MODELLABLE
    windows = cache.keep(
        map_groups(
            by_node.filter(~is_stress), NODE, lambda table: every_window(table, plan), schema_of("es_windows")
        )
    )
    pinned, warnings = context.settings.stress_window, []
    candidates = (
        windows.filter(
            (F.col("scope") == FIRM) & ((F.col("rank") == 1) | (F.col("window_start") == F.lit(pinned)))
        )
        .orderBy("rank")
        .collect()
    )
    worst, chosen = candidates[0], candidates[-1]
    if pinned and chosen["window_start"] != pinned:
        raise InputError(f"stress_window: no window of the search starts on {pinned}")
    if worst["es"] > chosen["es"] * (1 + 1e-9):
        warnings.append(
            f"the window from {worst['window_start']} is worse than the pinned one: {worst['es']:,.0f} "
            f"against {chosen['es']:,.0f}"
        )
    start = chosen["window_start"]
    shortfall = in_order(
        map_groups(
            by_node.filter(~is_stress),
            NODE,
            lambda table: node_shortfall(table, plan, start),
            schema_of("shortfall"),
        ).toArrow()
    )

    losses, charges, rules = (
        STRESS_CAPITAL.empty_table(),
        [imcc(shortfall, plan.rules)],
        context.rulebook.models.ses,
    )
    if plan.non_modellable and rules:
        losses = map_groups(
            by_node.filter(is_stress), NODE, lambda table: stress_losses(table, plan), STRESS_CAPITAL
        ).toArrow()
        losses = in_order(losses.filter(~is_one_of(losses["ses"], 0.0)), "factor_id")
        charges += [
            build_table(
                CHARGES, rows.slice(0, 1), component="ses", amount=aggregate_ses(rows, rules), binding=False
            )
            for _, rows in split_by(losses, *NODE)
        ]
    return Shortfalls(
        by_node,
        windows,
        shortfall,
        losses,
        pa.concat_tables(charges),
        warnings + reduced_set_warnings(shortfall, plan.rules),
    )
