"""A book into the charges of the firm, its entities and its desks, or into any node's two figures."""

from math import isclose

import pyarrow as pa

from frtb_spark.analysis.nodes import holding_condition, query_of
from frtb_spark.common.arrays import as_floats
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.tree.nodes import FIRM, Node
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.allocation import allocated
from frtb_spark.standardised.registry import method_in
from frtb_spark.standardised.tree import as_pool_of, stand_alone_results

THE_FIRM = Node(FIRM, FIRM)
# Sums are taken in another order than the run's, and a root magnifies what that leaves of a close hedge.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-10, 1e-6


def is_same_figure(one: float, other: float) -> bool:
    """Say whether two amounts differ by rounding alone."""
    return isclose(one, other, rel_tol=_RELATIVE_ROUNDING, abs_tol=_ABSOLUTE_ROUNDING)


def results_of(book: pa.Table, context: Context) -> dict[str, pa.Table]:
    """Give a book's `buckets`, `charges` and `capital`, as a run would with no switching surcharge."""
    return aggregate(
        book,
        context.rulebook,
        context.reference.entities,
        context.settings.approach[0],
        alone=context.desks_alone,
        own_multiplier=context.settings.own_multiplier,
    )


def stand_alone_charges(book: pa.Table, context: Context, node: Node) -> pa.Table:
    """Give the `charges` of a node's part of the firm's `book`, which tells portfolios apart if need be."""
    own = book.filter(node.holds(book["desk"], book["portfolio"]))
    return stand_alone_results(as_pool_of(own, node, context.desks_alone), method_in(context))[1]


def contribution_of(book: pa.Table, context: Context, node: Node) -> float:
    """Give that node's contribution to the firm's capital, with no switching surcharge."""
    method, firm = method_in(context), as_pool_of(book, THE_FIRM, context.desks_alone)
    buckets, _ = stand_alone_results(firm, method)
    contributions = as_floats(allocated(firm, buckets, method)["contribution"])
    return float(contributions[node.holds(book["desk"], book["portfolio"])].sum())


def surcharge_on(run: PublishedRun, node: Node) -> float:
    """Give the part of the firm's switching surcharge that the node's trades bear."""
    sql = f"SELECT sum(surcharge) FROM switches WHERE {holding_condition(node, 'switches')}"
    return (run.has("switches") and query_of(run, node, sql, "switches")[0][0].as_py()) or 0.0
