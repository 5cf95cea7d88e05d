"""Expected shortfall and stress capital of any groups of a book's desks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.analysis.models.book import Book, of_desks
from frtb_spark.common.arrays import is_one_of, split_by, stack_tables, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.nodes import FIRM_NODE, Node
from frtb_spark.modelled.nonmodellable.prescribed import prescribed_stress_parts, refuse_non_finite_parts
from frtb_spark.modelled.nonmodellable.stress_capital import (
    STRESS_CAPITAL,
    STRESS_PARTS,
    historical_stress_parts,
    ses_charges,
    stress_capital_rows,
    worst_scenario_parts,
)
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE, Plan
from frtb_spark.modelled.shortfall.node_risk import NodeRisk, imcc_charges, risk_by_node
from frtb_spark.modelled.shortfall.scaling import with_missed_classes
from frtb_spark.modelled.shortfall.stress_period import (
    candidate_windows_of,
    choose_stress_period,
    in_stress_period,
)
from frtb_spark.modelled.shortfall.windows import node_shortfall
from frtb_spark.standardised.results import CHARGES

Nodes = Mapping[Node, Sequence[str]]  # the desks that count in each


class DeskLosses(NamedTuple):
    """All that some desks' stress capital comes from."""

    vectors: pa.Table  # `VECTORS`
    by_scenario: pa.Table  # `SCENARIO_LOSSES`
    on_grid: pa.Table  # `GRID_LOSSES`


def losses_of(book: Book, desks: Sequence[str]) -> DeskLosses:
    """Give the book's losses on those desks."""
    return DeskLosses(
        *(of_desks(rows, desks) for rows in (book.vectors, book.scenario_losses, book.grid_losses))
    )


def _as_node(rows: pa.Table, node: Node) -> pa.Table:
    return with_columns(rows, scope=node[0], node=node[1])


def _vectors_of(book: Book, node: Node, desks: Sequence[str]) -> pa.Table:
    vectors = book.vectors
    is_used = is_one_of(vectors["desk"], *desks) & ~is_one_of(vectors["factor_set"], NON_MODELLABLE)
    return _as_node(vectors.filter(is_used), node)


def shortfall_of(book: Book, nodes: Nodes, firm_shortfall: pa.Table) -> pa.Table:
    """Give the firm's rows of `shortfall`, and then those of each node with vectors, in the same period."""
    schema, start = schema_of("shortfall"), firm_shortfall["stress_start"][0].as_py()
    vectors = (_vectors_of(book, node, desks) for node, desks in nodes.items())
    rows = [node_shortfall(of_node, book.plan, start) for of_node in vectors if len(of_node)]
    return with_missed_classes(stack_tables(schema, [firm_shortfall, *rows]), book.plan.rules)


def _in_period(vectors: pa.Table, book: Book, stress_start: date) -> pa.Table:
    return with_missed_classes(node_shortfall(vectors, book.plan, stress_start), book.plan.rules)


def firm_shortfall(book: Book, desks: Sequence[str]) -> tuple[pa.Table, list[str]]:
    """Give the rows of `shortfall` of those desks as the firm, in their own stress period, and warnings."""
    plan, pinned = book.plan, book.context.settings.stress_window
    vectors, start = _vectors_of(book, FIRM_NODE, desks), plan.stress_start
    warnings: list[str] = []
    if start is None:
        start, warnings = choose_stress_period(candidate_windows_of(vectors, plan, pinned), pinned)
    rows, overtaken = in_stress_period(
        partial(_in_period, vectors, book), start, plan, is_pinned=bool(pinned)
    )
    return rows, warnings + overtaken


def stress_parts_of(losses: DeskLosses, plan: Plan) -> pa.Table:
    """Turn one node's losses, with `scope` and `node`, into `STRESS_PARTS`."""
    by_class = split_by(losses.on_grid, "factor_class")
    parts = [prescribed_stress_parts(rows, plan) for _, rows in by_class]
    refuse_non_finite_parts(stack_tables(STRESS_PARTS, parts))
    if len(vectors := losses.vectors.filter(is_one_of(losses.vectors["factor_set"], NON_MODELLABLE))):
        parts.append(historical_stress_parts(vectors, plan))
    if len(losses.by_scenario):
        parts.append(worst_scenario_parts(losses.by_scenario))
    return stack_tables(STRESS_PARTS, parts)


def stress_capital_of(book: Book, nodes: Nodes) -> pa.Table:
    """Give each node's rows of `stress_capital`."""
    if not book.plan.ses:
        return STRESS_CAPITAL.empty_table()
    by_node = (
        DeskLosses(*(_as_node(rows, node) for rows in losses_of(book, desks)))
        for node, desks in nodes.items()
    )
    return stress_capital_rows(
        stack_tables(STRESS_PARTS, (stress_parts_of(one, book.plan) for one in by_node))
    )


@dataclass(frozen=True)
class Measured:
    """Some nodes' risk, before any multiplier."""

    charges: pa.Table  # `CHARGES`: each node's IMCC and SES
    risk: dict[Node, NodeRisk]


def measured(shortfall: pa.Table, stress_capital: pa.Table, book: Book) -> Measured:
    """Give the IMCC and SES of the nodes in those rows."""
    imcc = imcc_charges(shortfall, book.plan.rules)
    ses = ses_charges(stress_capital, book.plan.ses) if book.plan.ses else CHARGES.empty_table()
    return Measured(pa.concat_tables([imcc, ses]), risk_by_node(shortfall, imcc, ses))


def day_measures(risk: NodeRisk | None, default_risk: float | None, book: Book) -> dict[str, float]:
    """Name a node's figures of the day as its rulebook does. A node with no vectors has zeros."""
    es, imcc, ses = (risk.current_es, risk.imcc, risk.ses) if risk else (0.0, 0.0, 0.0)
    figures = {"es": es, "imcc": imcc, "ses": ses, "default_risk": default_risk}
    if not book.plan.rules.is_expected_shortfall:
        figures = {"var": es, "stressed_var": imcc, "incremental_risk": default_risk}
    return {name: figure for name, figure in figures.items() if figure is not None}
