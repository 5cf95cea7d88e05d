"""Internal-models capital under a proposal, on the run's own scenarios."""

import pyarrow as pa

from frtb_spark.analysis.models.change import BookChange
from frtb_spark.analysis.models.legs import WEIGHTED_LEGS, legs_of_trades, weighted
from frtb_spark.analysis.models.parts import Part
from frtb_spark.analysis.models.recompute import Recomputed, recompute
from frtb_spark.analysis.nodes import holding_condition
from frtb_spark.analysis.recomputing.valuing import row_schema
from frtb_spark.analysis.whatif.impact import CONTRIBUTION, Impact, class_changes, impact_of, with_measures
from frtb_spark.analysis.whatif.proposal import Proposal
from frtb_spark.analysis.whatif.revaluing import Revaluation, reproduction_warnings
from frtb_spark.analysis.whatif.standardised import added_rows, book_after
from frtb_spark.analysis.whatif.subtracting import refuse_negative_add_on, subtracts_residual_risk
from frtb_spark.common.arrays import build_table, is_one_of, map_text, stack_tables, with_columns
from frtb_spark.inputs.tree.nodes import FIRM, Node
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.registry import method_in


def _added_legs(run: PublishedRun, proposal: Proposal) -> list[pa.Table]:
    """Give the legs that join the stored ones, once the removed and scaled trades are out of those."""
    if (scaled := legs_of_trades(run, proposal.scaled)) is None:
        return [proposal.legs]
    return [proposal.legs, with_columns(scaled, weight=proposal.factor_of(scaled))]


def _book_change(run: PublishedRun, proposal: Proposal) -> tuple[BookChange, list[str]]:
    """Give the proposal as the models take it, and the warnings from making it."""
    assumptions, standardised = proposal.assumptions, run.under("sa")
    warnings: list[str] = []
    legs = [proposal.legs] if assumptions.changes_legs else _added_legs(run, proposal)
    if assumptions.is_changed:
        revaluation, rows = Revaluation(run, proposal), [proposal.rows]
        for rows_of_batch, legs_of_batch in revaluation.batches():
            rows.append(rows_of_batch)
            legs += [legs_of_batch] if assumptions.changes_legs else []
        warnings = reproduction_warnings(standardised) + revaluation.warnings
    else:
        rows = added_rows(standardised, proposal)
    schema = row_schema(method_in(assumptions.context))
    change = BookChange(
        removed=list(proposal.factors),
        legs=stack_tables(WEIGHTED_LEGS, map(weighted, legs)),
        rows=stack_tables(schema, (build_table(schema, part) for part in rows)),
        replaces_legs=assumptions.changes_legs,
        replaces_rows=assumptions.is_changed,
    )
    return change, warnings


def _part(run: PublishedRun, proposal: Proposal, node: Node) -> Part:
    """Give a node as the models take it: whole desks, or a portfolio's trades before and after."""
    if not (node.portfolios and node.desk):
        return Part(*node.key, node.desks)
    sql = f"SELECT trade_id FROM trades WHERE {holding_condition(node, 'trades')}"
    before, legs = run.query(sql, "trades")["trade_id"].to_pylist(), proposal.legs
    added = legs["trade_id"].filter(node.holds(legs["desk"], legs["portfolio"])).to_pylist()
    return Part(*node.key, [node.desk], before, sorted({*before} - {*proposal.removed} | {*added}))


def _of_node(recomputed: Recomputed, node: Node) -> list[pa.Table]:
    """Give the day's figures of the firm and of the node, and the node's contributions to the firm's."""
    measures, shares = recomputed.measures, recomputed.contributions
    is_own = is_one_of(measures["scope"], node.level) & is_one_of(measures["node"], node.name)
    return [
        measures.filter(is_own | is_one_of(measures["scope"], FIRM)),
        with_columns(shares, measure=map_text(f"{CONTRIBUTION}_{{}}".format, shares["measure"])),
    ]


def modelled_impact(run: PublishedRun, proposal: Proposal, node: Node | None) -> Impact:
    """Give the firm's capital with the proposal in its book, and the day's figures that lead to it."""
    assumptions = proposal.assumptions
    if subtracts_residual_risk(proposal.rows):
        refuse_negative_add_on(book_after(run.under("sa"), proposal, node)[0], node)
    change, warnings = _book_change(run, proposal)
    context = assumptions.context if assumptions.is_changed else None
    part = _part(run, proposal, node) if node and node.level != FIRM else None
    recomputed = recompute(run, change, context, run_context=run.context(), part=part)
    capital = class_changes(run.table("charges", scope=FIRM), recomputed.charges)
    changes = with_measures([capital], _of_node(recomputed, node) if node else [recomputed.measures])
    return impact_of(run, proposal, changes, [*warnings, *recomputed.warnings])
