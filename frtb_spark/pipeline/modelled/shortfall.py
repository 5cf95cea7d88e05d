"""From desks' P&L vectors to expected shortfall and stress capital, for every node."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_groups
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nodes import Node
from frtb_spark.modelled.nonmodellable.prescribed import fall_back_warnings
from frtb_spark.modelled.nonmodellable.stress_capital import ses_charges, stress_capital_rows
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE, Plan
from frtb_spark.modelled.shortfall.node_risk import NodeRisk, imcc_charges, risk_by_node
from frtb_spark.modelled.shortfall.reduced_set import reduced_set_warnings
from frtb_spark.modelled.shortfall.scaling import with_missed_classes
from frtb_spark.modelled.shortfall.stress_period import Search, choose_stress_period, in_stress_period
from frtb_spark.modelled.shortfall.windows import node_shortfall
from frtb_spark.modelled.supplied.scenario_pnl import class_warnings
from frtb_spark.pipeline.modelled.simulation import SimulatedBook
from frtb_spark.pipeline.modelled.stress_capital import StressLosses, stress_parts
from frtb_spark.pipeline.modelled.stress_search import candidate_windows, searched_windows, vectors_by_node
from frtb_spark.standardised.results import CHARGES, NODE, in_order


@dataclass(frozen=True)
class Shortfalls:
    """This holds every node's risk, as records and as the tables that are published."""

    node_vectors: DataFrame  # the desks' vectors, once for each node that they count in
    windows: DataFrame | None  # None if the stress period is an earlier search's
    shortfall: pa.Table
    stress_parts: pa.Table
    stress_capital: pa.Table
    charges: pa.Table  # `imcc` and `ses` of each node, before any multiplier
    risk: dict[Node, NodeRisk]
    warnings: list[str]


def _shortfall_rows(node_vectors: DataFrame, plan: Plan, stress_start: date) -> pa.Table:
    modellable = node_vectors.filter(F.col("factor_set") != NON_MODELLABLE)
    rows = map_groups(
        modellable, NODE, lambda rows: node_shortfall(rows, plan, stress_start), schema_of("shortfall")
    )
    return with_missed_classes(in_order(to_arrow(rows)), plan.rules)


def measure_shortfalls(
    book: SimulatedBook,
    stress_losses: StressLosses,
    firm_desks: Sequence[str],
    earlier_search: Search | None,
    context: Context,
    cache: Cache,
) -> Shortfalls:
    """Measure every desk on its own, and the firm and its entities on `firm_desks` alone.

    With no `earlier_search`, the book's vectors are searched for the stress period.
    """
    plan, pinned = book.plan, context.settings.stress_window
    node_vectors = vectors_by_node(book.vectors, firm_desks, context)
    windows, search = None, earlier_search
    if search is None:
        windows = searched_windows(node_vectors, plan, cache)
        search = Search(
            context.settings.run_date, candidate_windows(windows, pinned), plan.window_starts[0].item()
        )
    stress_start, warnings = choose_stress_period(search.windows, pinned)
    shortfall, overtaken = in_stress_period(
        partial(_shortfall_rows, node_vectors, plan), stress_start, plan, is_pinned=bool(pinned)
    )
    warnings += overtaken
    if plan.rules.is_expected_shortfall:
        warnings += class_warnings(shortfall, list(book.supplied_runs))
    imcc = imcc_charges(shortfall, plan.rules)

    parts = stress_parts(node_vectors, stress_losses, firm_desks, plan, context)
    stress_capital, ses_rules = stress_capital_rows(parts), context.rulebook.models.ses
    ses = ses_charges(stress_capital, ses_rules) if ses_rules else CHARGES.empty_table()
    return Shortfalls(
        node_vectors=node_vectors,
        windows=windows,
        shortfall=with_columns(shortfall, searched_on=search.as_of),
        stress_parts=parts,
        stress_capital=stress_capital,
        charges=pa.concat_tables([imcc, ses]),
        risk=risk_by_node(shortfall, imcc, ses),
        warnings=warnings + reduced_set_warnings(shortfall, plan.rules) + fall_back_warnings(stress_capital),
    )
