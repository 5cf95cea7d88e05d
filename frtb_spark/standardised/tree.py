"""Standardised capital in the firm's tree: each node's book on its own, and its share of the firm's."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    blank_column,
    distinct_rows,
    expand_rows,
    net_rows,
    rows_at,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.tree.nodes import FIRM, SCOPES, Node, Tree
from frtb_spark.standardised.results import POOL, standalone_names
from frtb_spark.standardised.shared.method import Method


def with_tree_pools(rows: pa.Table, tree: Tree, alone: Mapping[str, str]) -> pa.Table:
    """Give rows once for each portfolio and business line that they count in, with the columns of `POOL`.

    Rows have a `desk` and a `portfolio`. `alone` has the entity of each desk that may not offset with others.
    """
    holdings, codes = distinct_rows(rows["desk"], rows["portfolio"])
    paths = [[node for node in tree.path(tree.holder(*one)) if node.level not in SCOPES] for one in holdings]
    row, place = expand_rows(np.array([len(path) for path in paths], dtype=np.int64), codes)
    levels = pa.array([node.level for path in paths for node in path], pa.string())
    names = pa.array([node.name for path in paths for node in path], pa.string())
    return _pooled(with_columns(rows_at(rows, row), scope=levels.take(place), node=names.take(place)), alone)


def _pooled(rows: pa.Table, alone: Mapping[str, str]) -> pa.Table:
    """Name the stand-alone part of its node that each row is in. A portfolio is all in one entity."""
    has_funds = "standalone_fund" in rows.column_names
    funds = rows["standalone_fund"] if has_funds else blank_column(len(rows), pa.string())
    return with_columns(rows, standalone=standalone_names(rows, funds, alone) if alone else funds)


def as_pool_of(rows: pa.Table, node: Node, alone: Mapping[str, str]) -> pa.Table:
    """Give rows of a method's table, which are all the node's, with the columns of `POOL`."""
    return _pooled(with_columns(rows, scope=node.level, node=node.name), alone)


def stand_alone_results(pooled: pa.Table, method: Method) -> tuple[pa.Table, pa.Table]:
    """Give the completed `buckets` and the `charges` of rows that `as_pool_of` gave, in this process."""
    netted = net_rows(pooled, (*POOL, *method.netting_keys), method.amounts)
    return method.node_results(method.within_buckets(netted))


def capital_by_key(capital: pa.Table) -> dict[tuple[str, str], float]:
    """Give the figures of a table of `capital` or of `node_capital`, by their nodes' keys."""
    level = "level" if "level" in capital.column_names else "scope"
    return {(row[level], row["node"]): row["capital"] for row in capital.to_pylist()}


def node_capital(tree: Tree, capital: Mapping[tuple[str, str], float], booked: pa.Table | None) -> pa.Table:
    """Give `node_capital`. `capital` goes by level and name, and a node that it lacks has no risk.

    `booked` has the `contribution` to the firm of each `desk` and `portfolio`, if the run has any.
    """
    direct: dict[tuple[str, str], float] = defaultdict(float)
    whole: dict[tuple[str, str], float] = defaultdict(float)
    for row in booked.to_pylist() if booked is not None else []:
        holder, amount = tree.holder(row["desk"], row["portfolio"]), row["contribution"] or 0.0
        direct[holder.key] += amount
        for node in tree.path(holder):
            whole[node.key] += amount
    rows = []
    for node in tree.nodes:
        parent = tree.parent(node)
        if not parent and node.level != FIRM:
            whole[node.key] = sum(whole[desk.key] for desk in tree.children(node))
        rows.append(
            {
                "level": node.level,
                "node": node.name,
                "parent": parent and parent.name,
                "parent_level": parent and parent.level,
                "capital": capital.get(node.key, 0.0),
                "contribution": None if booked is None else whole[node.key],
                "direct_contribution": None if booked is None else direct[node.key],
            }
        )
    return pa.Table.from_pylist(rows, schema_of("node_capital"))
