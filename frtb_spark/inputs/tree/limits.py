"""Limits on the stand-alone capital of nodes: the input's faults, and each limit's use."""

from collections import Counter
from collections.abc import Collection, Mapping

import pyarrow as pa

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems, first_names
from frtb_spark.inputs.extracts.setting import nearest
from frtb_spark.inputs.tree.hierarchy import Hierarchy
from frtb_spark.inputs.tree.nodes import FIRM, Node, Tree, why_ambiguous

LIMIT_USE = schema_of("limit_use")
_APPROACHES = ("sa", "ssa", "ima")


def _approaches_bound(node: Node, approach: str | None) -> list[str]:
    """List the approaches that a limit binds. Under internal models only the firm has a capital."""
    return [
        name for name in _APPROACHES if approach in (None, name) and (name != "ima" or node.level == FIRM)
    ]


def limit_problems(limits: pa.Table, tree: Tree) -> Problems:
    """Refuse each limit whose node is unknown or has no capital under its approach, or that is a repeat."""

    def why_no_node(name: str) -> str | None:
        if nodes := tree.named(name):
            return why_ambiguous(nodes) if len(nodes) > 1 else None
        if near := nearest(name, (node.name for node in tree.nodes)):
            return f"is no node of the tree: is it {near}?"
        return "is no node of the tree: a portfolio that may be empty must be listed in hierarchy"

    def bound(name: str, approach: str | None) -> list[tuple[tuple[str, str], str]]:
        nodes = tree.named(name)
        return (
            [(nodes[0].key, one) for one in _approaches_bound(nodes[0], approach)] if len(nodes) == 1 else []
        )

    def why_no_figure(name: str, approach: str | None) -> str | None:
        return None if bound(name, approach) else f"gives a capital for the firm alone, and none for {name}"

    counts = Counter(pair for row in limits.to_pylist() for pair in bound(row["node"], row["approach"]))

    def why_twice(name: str, approach: str | None) -> str | None:
        twice = [pair[1] for pair in bound(name, approach) if counts[pair] > 1]
        return f"has more than one limit under {twice[0]}" if twice else None

    problems = Problems(limits)
    problems.check("node", why_no_node, limits["node"])
    problems.check("approach", why_no_figure, limits["node"], limits["approach"])
    problems.check("node", why_twice, limits["node"], limits["approach"])
    return problems


def unchecked_warnings(limits: pa.Table, tree: Tree, approaches: Collection[str]) -> list[str]:
    """Name the faultless limits that bind none of the `approaches` that a run computes."""
    names = [
        f"{row['node']} under {row['approach'] or 'sa or ssa'}"
        for row in limits.to_pylist()
        if set(approaches).isdisjoint(_approaches_bound(tree.named(row["node"])[0], row["approach"]))
    ]
    if not names:
        return []
    return [
        f"these limits were not checked, since the run does not compute their approach: {first_names(names)}"
    ]


def empty_portfolio_warnings(limits: pa.Table, tree: Tree, hierarchy: Hierarchy) -> list[str]:
    """Name the faultless limits that would pass because their rows have lost, or misspelt, the portfolio."""
    nodes = (tree.named(name)[0] for name in limits["node"].to_pylist())
    if not (names := sorted({node.name for node in nodes if hierarchy.may_have_lost_rows(node)})):
        return []
    return [
        "these portfolios use none of their limits since no row names them, though their desks have rows in "
        f"no listed portfolio, so check the column portfolio: {first_names(names)}"
    ]


def limit_use(
    limits: pa.Table, tree: Tree, approach: str, capital: Mapping[tuple[str, str], float]
) -> pa.Table:
    """Give `limit_use` under one approach, from faultless `limits` and capital by level and name.

    A node that `capital` lacks has no figure, and so its limit is neither kept nor breached.
    """
    by_node = {
        tree.named(row["node"])[0].key: row
        for row in limits.to_pylist()
        if row["approach"] in (None, approach)
    }
    rows = []
    for node in tree.nodes:
        if node.key not in by_node or not _approaches_bound(node, approach):
            continue
        limit, used = by_node[node.key]["limit"], capital.get(node.key)
        row = {"level": node.level, "node": node.name, "limit": limit, "capital": used}
        if used is not None:
            # An amount is compared to the cent, so that the rounding of a perfect hedge breaches nothing.
            is_above = round(used - limit, 2) > 0
            row |= {
                "utilisation": used / limit if limit else None,
                "headroom": limit - used,
                "breached": is_above,
            }
        rows.append(row)
    return pa.Table.from_pylist(rows, LIMIT_USE)


def not_kept(use: pa.Table) -> pa.Table:
    """Give the rows of `limit_use` that are breached, or that have no figure to show that they are not."""
    return use.filter(use["breached"].fill_null(True))


def breach_warnings(use: pa.Table, approach: str, run: str, currency: str) -> list[str]:
    """Give a warning for each limit that is not kept. `run` names the rulebook and the date."""
    return [
        f"LIMIT NOT CHECKED: {row['node']} has no capital under {approach}, {run}"
        if row["capital"] is None
        else f"LIMIT BREACHED: {row['node']} needs {row['capital']:,.2f} {currency} under {approach}, {run}, "
        f"and its limit is {row['limit']:,.2f}"
        for row in not_kept(use).to_pylist()
    ]
