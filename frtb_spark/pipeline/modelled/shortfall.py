"""From desks' P&L vectors to expected shortfall and stress capital, for every node."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import for_every_node, map_groups
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nodes import DESK, Node
from frtb_spark.modelled.nonmodellable.stress_capital import STRESS_CAPITAL, ses_charges, stress_losses
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE, Plan
from frtb_spark.modelled.scenarios.revaluation import VECTORS
from frtb_spark.modelled.shortfall.node_risk import NodeRisk, imcc_charges, risk_by_node
from frtb_spark.modelled.shortfall.reduced_set import reduced_set_warnings
from frtb_spark.modelled.shortfall.stress_period import WORST_RANK, Window, choose_stress_period, every_window
from frtb_spark.modelled.shortfall.windows import node_shortfall
from frtb_spark.standardised.results import CHARGES, FIRM, NODE, in_order


@dataclass(frozen=True)
class Shortfalls:
    """This holds every node's risk, as records and as the tables that are published."""

    node_vectors: DataFrame  # the desks' vectors, once for each node that they count in
    windows: DataFrame
    shortfall: pa.Table
    stress_capital: pa.Table
    charges: pa.Table  # `imcc` and `ses` of each node, before any multiplier
    risk: dict[Node, NodeRisk]
    warnings: list[str]


def _candidate_windows(windows: DataFrame, pinned: date | None) -> list[Window]:
    """Bring the firm's worst window, and the pinned one, to the driver."""
    is_candidate = (F.col("rank") == WORST_RANK) | (F.col("window_start") == F.lit(pinned))
    rows = windows.filter((F.col("scope") == FIRM) & is_candidate).collect()
    return [Window(row["window_start"], row["es"], row["rank"]) for row in rows]


def measure_shortfalls(
    vectors: DataFrame, firm_desks: Sequence[str], plan: Plan, context: Context, cache: Cache
) -> Shortfalls:
    """Measure every desk on its own, and the firm and its entities on `firm_desks` alone."""
    node_vectors = for_every_node(vectors, VECTORS, context.reference.entities).filter(
        (F.col("scope") == DESK) | F.col("desk").isin(list(firm_desks))
    )
    modellable = node_vectors.filter(F.col("factor_set") != NON_MODELLABLE)
    windows = cache.keep(
        map_groups(modellable, NODE, lambda rows: every_window(rows, plan), schema_of("es_windows"))
    )
    pinned = context.settings.stress_window
    stress_start, period_warnings = choose_stress_period(_candidate_windows(windows, pinned), pinned)
    shortfall_rows = map_groups(
        modellable, NODE, lambda rows: node_shortfall(rows, plan, stress_start), schema_of("shortfall")
    )
    shortfall = in_order(to_arrow(shortfall_rows))
    imcc = imcc_charges(shortfall, plan.rules)

    stress_capital, ses = STRESS_CAPITAL.empty_table(), CHARGES.empty_table()
    ses_rules = context.rulebook.models.ses
    if plan.non_modellable and ses_rules:
        non_modellable = node_vectors.filter(F.col("factor_set") == NON_MODELLABLE)
        losses = map_groups(non_modellable, NODE, lambda rows: stress_losses(rows, plan), STRESS_CAPITAL)
        stress_capital = in_order(to_arrow(losses), "factor_id")
        ses = ses_charges(stress_capital, ses_rules)
    return Shortfalls(
        node_vectors=node_vectors,
        windows=windows,
        shortfall=shortfall,
        stress_capital=stress_capital,
        charges=pa.concat_tables([imcc, ses]),
        risk=risk_by_node(shortfall, imcc, ses),
        warnings=period_warnings + reduced_set_warnings(shortfall, plan.rules),
    )
