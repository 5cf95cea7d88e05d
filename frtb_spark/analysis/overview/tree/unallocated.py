"""Trees of a run with no contributions: stand-alone figures, with a line for what they offset."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from frtb_spark.analysis.explain.tree_rows import TreeRows
from frtb_spark.analysis.overview.tree.branch import Branch, with_offsets
from frtb_spark.analysis.overview.tree.holdings import MOST_UNDER_A_LINE
from frtb_spark.analysis.overview.tree.labels import charge_label
from frtb_spark.analysis.overview.tree.outline import NodeKey, Place, node_line, outline_of, parents_in
from frtb_spark.analysis.question import Question, sql_list
from frtb_spark.analysis.stamp import Row
from frtb_spark.inputs.tree.nodes import DESK, FIRM, Tree
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.sbm.gradient import CHARGE


def _binding_charges(run: PublishedRun, scope: str, nodes: list[str]) -> list[Row]:
    keys = ", ".join(("node", *CHARGE))
    sql = f"""SELECT * FROM (
            SELECT {keys}, sum(amount) AS amount FROM charges
            WHERE binding AND scope = '{scope}' AND node IN {sql_list(nodes)} GROUP BY {keys})
        WHERE amount <> 0 ORDER BY round(abs(amount), 6) DESC, {keys}"""
    return list(run.query(sql, "charges").to_pylist())


def _charge_line(row: Row) -> Branch:
    return Branch(
        "class",
        charge_label(*(row[name] for name in CHARGE)),
        stand_alone=row["amount"],
        question={"risk_class": row["risk_class"]} if row["risk_class"] else {},
    )


def by_organisation(run: PublishedRun, tree: Tree, stand_alone: Mapping[NodeKey, float]) -> Branch:
    """Give each node's own capital, and under a desk that has no portfolios, its charges."""
    outline = outline_of(parents_in(tree), stand_alone)
    desks = [name for level, name in (place.key for place in outline.places()) if level == DESK]
    charges = defaultdict(list)
    for row in _binding_charges(run, DESK, desks):
        charges[DESK, row["node"]].append(_charge_line(row))

    def line_of(place: Place) -> Branch:
        lines = [line_of(child) for child in place.children]
        if place.left_out:
            others = sum(stand_alone[key] for key in place.left_out)
            lines.append(Branch(place.kind_left_out, stand_alone=others, others=len(place.left_out)))
        whole = stand_alone[place.key]
        children = with_offsets(whole, lines or charges[place.key])
        return replace(node_line(place.key, tree), stand_alone=whole, children=children)

    return line_of(outline)


def _bucket_lines(charge: Row, bucket_rows: list[Row]) -> list[Branch]:
    """Give a charge's largest buckets, each at its own charge before any scaling."""
    amounts: dict[str, float] = defaultdict(float)
    for row in bucket_rows:
        if row["bucket"] and row["k_b"] and all(row[name] == charge[name] for name in CHARGE):
            amounts[row["bucket"]] += row["k_b"]
    names = sorted(amounts, key=lambda name: (-round(abs(amounts[name]), 6), name))
    lines = [
        Branch("bucket", name, stand_alone=amounts[name], question={"bucket": name})
        for name in names[:MOST_UNDER_A_LINE]
    ]
    if rest := names[MOST_UNDER_A_LINE:]:
        lines.append(Branch("bucket", stand_alone=sum(amounts[name] for name in rest), others=len(rest)))
    return with_offsets(charge["amount"], lines)


def by_class(run: PublishedRun, capital: float) -> Branch:
    """Give the firm's charges and, under a standardised approach, their buckets."""
    buckets = (
        [] if run.approach == "ima" else TreeRows(run, Question(FIRM, FIRM), capital).binding_bucket_rows
    )
    charges = [
        replace(_charge_line(row), children=_bucket_lines(row, buckets))
        for row in _binding_charges(run, FIRM, [FIRM])
    ]
    return Branch(FIRM, stand_alone=capital, children=charges)
