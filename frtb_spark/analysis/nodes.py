"""A published run's tree: finding a node in it, the node's rows in SQL, and every node's two figures."""

from collections.abc import Collection
from difflib import get_close_matches

import pyarrow as pa

from frtb_spark.analysis.question import sql_list
from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tree.hierarchy import Hierarchy
from frtb_spark.inputs.tree.nodes import DESK, FIRM, Holding, Node, Tree, why_ambiguous
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import literal
from frtb_spark.standardised.tree import capital_by_key, node_capital


def tree_of(run: PublishedRun) -> Tree:
    """Give the run's tree. One with no portfolios or hierarchy has the firm, its entities and its desks."""
    if len(nodes := run.table("nodes")):
        tree = Tree.of_table(nodes)
    else:
        # Supplied sensitivities need no `desks`, and then only the results name theirs.
        charged = run.query("SELECT DISTINCT node FROM charges WHERE scope = 'desk'", "charges")
        listed = {row["desk"]: row["legal_entity"] for row in run.table("desks").to_pylist()}
        tree = Tree.of_desks(dict.fromkeys(charged["node"].to_pylist()) | listed)
    subsidiary = run.settings.subsidiary
    return tree.within(tree.node("entity", subsidiary).desks) if subsidiary else tree


def nodes_named(name: str, *trees: Tree) -> list[Node]:
    """Give the node of that name in each tree. Where one of several lacks it, it holds nothing there."""
    found = [tree.named(name) for tree in trees]
    if several := next((nodes for nodes in found if len(nodes) > 1), None):
        raise InputError(f"'{name}' {why_ambiguous(several)}")
    if not any(found):
        names = list(dict.fromkeys(node.name for tree in trees for node in tree.nodes))
        near = "".join(f" Is it {close}?" for close in get_close_matches(name, names, 1))
        raise InputError(f"that run has no node '{name}'; it has {first_names(names)}.{near}")
    known, its_tree = next((nodes[0], tree) for nodes, tree in zip(found, trees, strict=True) if nodes)
    return [
        nodes[0] if nodes else tree.counterpart(known, its_tree)
        for nodes, tree in zip(found, trees, strict=True)
    ]


def hierarchy_with(run: PublishedRun, holdings: Collection[Holding]) -> Hierarchy:
    """Give the run's hierarchy, for its book together with rows in further `holdings`."""
    booked = [*tree_of(run).holdings, *holdings]
    listed = {row["desk"]: row["legal_entity"] for row in run.table("desks").to_pylist()}
    desks = listed or {one.desk: None for one in booked if one.desk}
    return Hierarchy(run.table("hierarchy"), desks, [one for one in booked if one.desk in (None, *desks)])


def node_after(name: str, run: PublishedRun, added: Collection[Holding]) -> Node:
    """Give the node of that name: the run's, or else one that rows `added` to its book bring."""
    if added and not tree_of(run).named(name):
        return nodes_named(name, hierarchy_with(run, added).tree())[0]
    return nodes_named(name, tree_of(run))[0]


def _in_portfolios(node: Node, table: str) -> str:
    named = f"portfolio IN {sql_list(node.portfolios)}"
    if table in ("trades", SUPPLIED):
        return named
    traded = f"trade_id IN (SELECT trade_id FROM trades WHERE {named})"
    if table == "sensitivities":
        return f"({named} OR {traded})"
    if table == "trade_contributions":
        supplied = f"SELECT trade_id FROM {SUPPLIED} WHERE {holding_condition(node, SUPPLIED)}"
        return f"trade_id IN (SELECT trade_id FROM trades WHERE {named} UNION ALL {supplied})"
    return traded


def holding_condition(node: Node, table: str) -> str:
    """Give the condition, for a WHERE in `query_of`, that a row of `table` is in the node's book.

    The table has a `desk` and, for a portfolio, a `trade_id`. In `trade_contributions`, a supplied row with
    no trade id is in no portfolio: the method's own table has each row's contribution.
    """
    if node.level == FIRM:
        return "true"
    desk = "portfolio_id" if table == SUPPLIED else "desk"
    conditions = [f"{desk} IN {sql_list(node.desks)}"] if node.desks or not node.portfolios else []
    if node.portfolios:
        on_the_desk = f"{desk} IS NULL" if node.desk is None else f"{desk} = {literal(node.desk)}"
        conditions.append(f"({on_the_desk} AND {_in_portfolios(node, table)})")
    return f"({' OR '.join(conditions)})"


def query_of(run: PublishedRun, node: Node, sql: str, *tables: str) -> pa.Table:
    """Do as `run.query`, with the further tables that the node's `holding_condition` reads."""
    further = ["trades", *([SUPPLIED] if "trade_contributions" in tables else [])] if node.portfolios else []
    return run.query(sql, *dict.fromkeys([*tables, *further]))


def node_figures(run: PublishedRun, tree: Tree) -> pa.Table:
    """Give `node_capital` of a standardised run, in the tree's order, even if the run wrote none."""
    schema = schema_of("node_capital")
    if not len(stored := run.table("node_capital")):
        return node_capital(tree, capital_by_key(run.table("capital")), _desk_contributions(run))
    places = {node.key: place for place, node in enumerate(tree.nodes)}
    rows = sorted(build_table(schema, stored).to_pylist(), key=lambda row: places[row["level"], row["node"]])
    return pa.Table.from_pylist(rows, schema)


def _desk_contributions(run: PublishedRun) -> pa.Table | None:
    if not run.is_allocated:
        return None
    return run.query(
        f"""SELECT {DESK}, CAST(NULL AS STRING) AS portfolio, sum(contribution) AS contribution
        FROM desk_contributions WHERE scope = 'firm' GROUP BY {DESK}""",
        "desk_contributions",
    )
