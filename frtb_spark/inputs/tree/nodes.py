"""The nodes of the firm's tree: what each one holds, its place, and the names that it answers to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Column, is_filled, is_one_of
from frtb_spark.common.declarations import schema_of

FIRM, ENTITY, BUSINESS_LINE, DESK, PORTFOLIO = "firm", "entity", "business_line", "desk", "portfolio"
LEVELS = (FIRM, ENTITY, BUSINESS_LINE, DESK, PORTFOLIO)
SCOPES = (FIRM, ENTITY, DESK)  # the levels that have rows in `capital`, and in every table with a `scope`


def name_with_desk(desk: str | None, portfolio: str | None) -> str:
    """Give the name that tells a portfolio from one that is called the same on another desk."""
    return f"{desk or FIRM}/{portfolio}"


@dataclass(frozen=True)
class NodeRow:
    """A row of `nodes`."""

    level: str
    node: str
    parent: str | None = None
    parent_level: str | None = None
    desk: str | None = None
    portfolio: str | None = None
    legal_entity: str | None = None


class Holding(NamedTuple):
    """Where a trade or a supplied row is booked. Only supplied rows may have no desk."""

    desk: str | None
    portfolio: str | None


@dataclass(frozen=True)
class Node:
    """A node and what it holds: whole `desks`, and some `portfolios` of the one `desk`. The firm holds all.

    A business line has `portfolios` only if supplied rows name them and no desk, and then `desk` is None.
    """

    level: str
    name: str
    desks: tuple[str, ...] = ()
    desk: str | None = None
    portfolios: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[str, str]:
        """The level and the name, which tell it from every other node."""
        return self.level, self.name

    def holds(self, desks: Column, portfolios: Column) -> Bools:
        """Say which rows are the node's, from their desks and their portfolios."""
        if self.level == FIRM:
            return np.ones(len(desks), dtype=bool)
        is_held = is_one_of(desks, *self.desks) if self.desks else np.zeros(len(desks), dtype=bool)
        if not self.portfolios:
            return is_held
        on_the_desk = ~is_filled(desks) if self.desk is None else is_one_of(desks, self.desk)
        return is_held | (on_the_desk & is_one_of(portfolios, *self.portfolios))


class Tree:
    """The firm, its business lines, desks and portfolios; and beside them, the legal entities."""

    def __init__(self, rows: Iterable[NodeRow]) -> None:
        self._rows = {(row.level, row.node): row for row in sorted(rows, key=lambda row: row.node)}
        self._children: dict[tuple[str | None, str | None], list[NodeRow]] = defaultdict(list)
        for row in self._rows.values():
            self._children[row.parent_level, row.parent].append(row)
            if row.legal_entity:
                self._children[ENTITY, row.legal_entity].append(row)

    @classmethod
    def of_table(cls, nodes: pa.Table) -> Self:
        """Give the tree of a run's rows of `nodes`."""
        return cls(NodeRow(**row) for row in nodes.select(schema_of("nodes").names).to_pylist())

    @classmethod
    def of_desks(cls, entities: Mapping[str, str | None]) -> Self:
        """Give the tree of a firm that has only desks, from each one's legal entity."""
        desks = [NodeRow(DESK, desk, FIRM, FIRM, desk, None, entity) for desk, entity in entities.items()]
        return cls(
            [NodeRow(FIRM, FIRM), *(NodeRow(ENTITY, name) for name in entities.values() if name), *desks]
        )

    def as_table(self) -> pa.Table:
        """Give the rows of `nodes`, in the order of `Tree.nodes`."""
        rows = [astuple(self._rows[node.key]) for node in self.nodes]
        return pa.table(list(zip(*rows, strict=True)), schema_of("nodes"))

    def _from_the_top(self, top: NodeRow) -> list[NodeRow]:
        """Give a node and all below it, each followed by its own. A stack allows any depth."""
        rows, waiting = [], [top]
        while waiting:
            rows.append(row := waiting.pop())
            waiting += reversed(self._children[row.level, row.node])
        return rows

    def _node(self, row: NodeRow) -> Node:
        below = self._from_the_top(row)
        desks = sorted(one.node for one in below if one.level == DESK)
        desk = row.desk if row.level == PORTFOLIO else None
        portfolios = sorted(one.portfolio for one in below if one.portfolio and one.desk == desk)
        return Node(row.level, row.node, tuple(desks), desk, tuple(portfolios))

    @cached_property
    def _nodes(self) -> dict[tuple[str, str], Node]:
        firm, *below = self._from_the_top(self._rows[FIRM, FIRM])
        entities = [row for row in self._rows.values() if row.level == ENTITY]
        return {(row.level, row.node): self._node(row) for row in (firm, *entities, *below)}

    @property
    def nodes(self) -> list[Node]:
        """The firm, the legal entities, and then the rest, each followed by those below it."""
        return list(self._nodes.values())

    def node(self, level: str, name: str) -> Node:
        """Give a node by its level and exact name. One that the tree lacks holds nothing."""
        return self._nodes.get((level, name), Node(level, name))

    def parent(self, node: Node) -> Node | None:
        """Give the node above. The firm and the legal entities have none."""
        row = self._rows.get(node.key)
        return self.node(row.parent_level, row.parent) if row and row.parent_level and row.parent else None

    def children(self, node: Node) -> list[Node]:
        """Give the nodes directly below, by name. A legal entity's are its desks."""
        return [self.node(row.level, row.node) for row in self._children[node.key]]

    def path(self, node: Node) -> list[Node]:
        """Give the node, and then each above it up to the firm."""
        nodes = [node]
        while parent := self.parent(nodes[-1]):
            nodes.append(parent)
        return nodes

    @cached_property
    def _holders(self) -> dict[Holding, Node]:
        rows = (row for row in self._rows.values() if row.level in (DESK, PORTFOLIO))
        return {Holding(row.desk, row.portfolio): self.node(row.level, row.node) for row in rows}

    def holder(self, desk: str | None, portfolio: str | None) -> Node:
        """Give the lowest node that holds what is booked there: the portfolio, the desk or the firm."""
        holders = self._holders
        return (
            holders.get(Holding(desk, portfolio)) or holders.get(Holding(desk, None)) or self.node(FIRM, FIRM)
        )

    @property
    def holdings(self) -> list[Holding]:
        """The places of all the desks and portfolios."""
        return list(self._holders)

    def counterpart(self, node: Node, of: "Tree") -> Node:
        """Give this tree's node for one `of` another tree. A portfolio is known by its desk and its own name.

        Its name as a node may differ, since that depends on what else the tree has. One that is not here
        holds nothing.
        """
        row = of._rows[node.key]
        if node.level != PORTFOLIO:
            return self.node(*node.key)
        return self._holders.get(Holding(row.desk, row.portfolio), Node(*node.key))

    def within(self, desks: Collection[str]) -> "Tree":
        """Give the tree of a book that has only those desks, as a subsidiary's has."""
        kept = [node for node in self.nodes if node.desk in desks or any(one in desks for one in node.desks)]
        return Tree([self._rows[FIRM, FIRM], *(self._rows[node.key] for node in kept)])

    @cached_property
    def _by_spelling(self) -> list[dict[str, list[Node]]]:
        """Give the nodes by their own names, by their other names, and by either in any letter case."""
        own, other, folded = spellings = [defaultdict[str, list[Node]](list) for _ in range(3)]
        for node in self.nodes:
            row = self._rows[node.key]
            names = {node.name, f"{node.level}:{node.name}"}
            if row.portfolio:
                names |= {row.portfolio, name_with_desk(row.desk, row.portfolio)}
            own[node.name].append(node)
            for name in names:
                other[name].append(node)
            for name in {name.casefold() for name in names}:
                folded[name].append(node)
        return list(spellings)

    def named(self, name: str) -> list[Node]:
        """Give the nodes that a name may mean: none if it is unknown, and several if it is ambiguous.

        A name may have its level before it, as in `desk:London`, and a portfolio's its desk, as in
        `Rates/Hedges`. Letter case counts only where two names differ by it.
        """
        own, other, folded = self._by_spelling
        nodes = own.get(name) or other.get(name) or folded.get(name.casefold(), [])
        # A business line that is named for a legal entity, and has just its desks, is that entity.
        is_one_book = len({(node.name, node.desks, node.desk, node.portfolios) for node in nodes}) == 1
        if is_one_book and nodes[0].level != FIRM:
            return nodes[:1]
        return nodes


def why_ambiguous(nodes: Collection[Node]) -> str:
    """Word the refusal of a name that several nodes answer to, with a spelling for each."""
    has_twins = len({node.name for node in nodes}) < len(nodes)
    spellings = (f"{node.level}:{node.name}" if has_twins else node.name for node in nodes)
    return f"is the name of {len(nodes)} nodes: write {' or '.join(spellings)}"
