"""Which trees a run has."""

from frtb_spark.analysis.nodes import node_figures, tree_of
from frtb_spark.analysis.overview.tree import allocated, unallocated
from frtb_spark.analysis.overview.tree.branch import Breakdown
from frtb_spark.analysis.overview.tree.sources import imcc_source, standardised_source
from frtb_spark.inputs.tree.nodes import FIRM, PORTFOLIO, Tree
from frtb_spark.lake.published import PublishedRun


def _has_portfolios(tree: Tree) -> bool:
    return any(node.level == PORTFOLIO for node in tree.nodes)


def standardised_breakdowns(run: PublishedRun) -> list[Breakdown]:
    """Give the firm's capital by organisation, unless it has no node below it, and by class."""
    tree, approach = tree_of(run), str(run.approach)
    stand_alone = {(row["level"], row["node"]): row["capital"] for row in node_figures(run, tree).to_pylist()}
    capital, has_nodes = stand_alone[FIRM, FIRM], len(tree.nodes) > 1
    if run.is_allocated:
        source = standardised_source(run, _has_portfolios(tree))
        roots = {
            "organisation": allocated.by_organisation(run, source, tree, stand_alone) if has_nodes else None,
            "class": allocated.by_class(run, standardised_source(run, has_portfolios=False), capital),
        }
    else:
        roots = {
            "organisation": unallocated.by_organisation(run, tree, stand_alone) if has_nodes else None,
            "class": unallocated.by_class(run, capital),
        }
    return [Breakdown(approach, "capital", by, root) for by, root in roots.items() if root]


def modelled_breakdowns(run: PublishedRun) -> list[Breakdown]:
    """Give the day's IMCC by organisation; or where that is not allocated, capital by charge."""
    imcc = {
        (row["scope"], row["node"]): row["amount"]
        for row in run.table("charges", component="imcc").to_pylist()
    }
    if run.is_allocated and (FIRM, FIRM) in imcc:
        tree = tree_of(run)
        if root := allocated.by_organisation(run, imcc_source(_has_portfolios(tree)), tree, imcc):
            return [Breakdown("ima", "imcc", "organisation", root)]
    return [
        Breakdown("ima", "capital", "class", unallocated.by_class(run, capital))
        for capital in run.table("capital", scope=FIRM)["capital"].to_pylist()
    ]
