"""Rows of `returns`, and the nodes that have a return."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.common.arrays import is_one_of
from frtb_spark.common.declarations import schema_of

RETURNS = schema_of("returns")


class Node(NamedTuple):
    """The firm or a legal entity."""

    scope: str
    node: str


class Cell(NamedTuple):
    """One figure of a node's return."""

    row_code: str
    column_code: str
    value: float
    note: str | None = None


def without_desks(rows: pa.Table) -> pa.Table:
    """Keep the rows of the firm and of its legal entities, since a desk makes no return."""
    return rows.filter(~is_one_of(rows["scope"], "desk"))


def reporting_nodes(capital: pa.Table) -> list[Node]:
    """List the firm and its legal entities, in the order of `capital`."""
    return [Node(row["scope"], row["node"]) for row in without_desks(capital).to_pylist()]


def rows_of_node(rows: pa.Table, node: Node) -> pa.Table:
    """Keep one node's rows."""
    return rows.filter(is_one_of(rows["scope"], node.scope) & is_one_of(rows["node"], node.node))


def return_rows(template: str, quarter_end: date | None, node: Node, cells: Iterable[Cell]) -> pa.Table:
    """Give a node's cells as rows of `returns`, in the order of their codes."""
    heading = node._asdict() | {"template": template, "quarter_end": quarter_end}
    return pa.Table.from_pylist([heading | cell._asdict() for cell in sorted(cells)], RETURNS)
