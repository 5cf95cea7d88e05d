"""Standardised capital under a proposal: of every node that moves, or of one node of the tree."""

import pyarrow as pa

from frtb_spark.analysis.classes import TOTAL, binding_total
from frtb_spark.analysis.question import sql_list
from frtb_spark.analysis.recomputing.capital import (
    contribution_of,
    results_of,
    stand_alone_charges,
    surcharge_on,
)
from frtb_spark.analysis.recomputing.stored import stored_book, stored_rows
from frtb_spark.analysis.recomputing.valuing import as_book
from frtb_spark.analysis.whatif.impact import (
    CONTRIBUTION,
    MEASURES,
    Impact,
    class_changes,
    impact_of,
    with_change,
    with_measures,
)
from frtb_spark.analysis.whatif.proposal import Proposal, times
from frtb_spark.analysis.whatif.revaluing import Revaluation, reproduction_warnings
from frtb_spark.analysis.whatif.subtracting import refuse_negative_add_on
from frtb_spark.common.arrays import build_table, is_one_of, stack_tables
from frtb_spark.inputs.tree.nodes import FIRM, Node
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.aggregation import floor_warnings
from frtb_spark.standardised.registry import method_in
from frtb_spark.standardised.switching import SURCHARGE_COMPONENT


def added_rows(run: PublishedRun, proposal: Proposal) -> list[pa.Table]:
    """Give the rows that join the stored ones, once the removed and scaled trades are out of those."""
    if not proposal.scaled:
        return [proposal.rows]
    method = method_in(run.context())
    scaled = stored_rows(run, method.table, f"trade_id IN {sql_list(proposal.scaled)}")
    return [proposal.rows, times(scaled, proposal.factor_of(scaled), method.amounts)]


def book_after(run: PublishedRun, proposal: Proposal, node: Node | None) -> tuple[pa.Table, list[str]]:
    """Give the book with the proposal in it, fine enough to tell the node's rows, and its warnings."""
    method = method_in(proposal.assumptions.context)
    if not proposal.assumptions.is_changed:
        kept = stored_book(run, method, proposal.factors, by_portfolio=bool(node and node.portfolios))
        return as_book([kept, *added_rows(run, proposal)], method), []
    revaluation = Revaluation(run, proposal)
    batches = [as_book([rows], method) for rows, _ in revaluation.batches()]
    return as_book([*batches, proposal.rows], method), reproduction_warnings(run) + revaluation.warnings


def _row(node: Node, before: float, after: float, **labels: str) -> pa.Table:
    figures = {"scope": node.level, "node": node.name, "before": before, "after": after}
    return with_change(pa.Table.from_pylist([figures | labels], MEASURES))


def _of_node(run: PublishedRun, proposal: Proposal, book: pa.Table, node: Node, firm: pa.Table) -> pa.Table:
    """Give the change in the `firm`'s capital, in the node's own by class, and in its part of the firm's."""
    stored = stored_book(run, method_in(run.context()), by_portfolio=bool(node.portfolios))
    sides = (stored, run.context()), (book, proposal.assumptions.context)
    capital = [firm]
    if node.level != FIRM:
        before, after = (stand_alone_charges(*side, node) for side in sides)
        classes = class_changes(before, after)
        capital = [
            firm.filter(is_one_of(firm["broad_class"], TOTAL)),
            _row(node, binding_total(before), binding_total(after), broad_class=TOTAL),
            classes.filter(~is_one_of(classes["broad_class"], TOTAL)),
        ]
    surcharge = surcharge_on(run, node)
    was, now = (contribution_of(*side, node) + surcharge for side in sides)
    return with_measures(capital, [_row(node, was, now, measure=CONTRIBUTION)])


def standardised_impact(run: PublishedRun, proposal: Proposal, node: Node | None) -> Impact:
    """Compute the run's capital again with the proposal in its book. A switching surcharge stays as it is."""
    book, warnings = book_after(run, proposal, node)
    refuse_negative_add_on(book, node)
    recomputed = results_of(book, proposal.assumptions.context)
    before = run.table("charges")
    surcharges = before.filter(is_one_of(before["component"], SURCHARGE_COMPONENT))
    schema = recomputed["charges"].schema
    after = stack_tables(schema, [recomputed["charges"], build_table(schema, surcharges)])
    changes = class_changes(before, after)
    if node:
        changes = _of_node(run, proposal, book, node, changes.filter(is_one_of(changes["scope"], FIRM)))
    return impact_of(run, proposal, changes, warnings + floor_warnings(recomputed["buckets"]))
