"""The `hierarchy` input, checked against the desks, and the tree that it makes with the book's portfolios."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import count

import pyarrow as pa

from frtb_spark.common.problems import Problems, first_names
from frtb_spark.inputs.extracts.setting import nearest
from frtb_spark.inputs.tree.nodes import (
    BUSINESS_LINE,
    DESK,
    ENTITY,
    FIRM,
    LEVELS,
    PORTFOLIO,
    Holding,
    Node,
    NodeRow,
    Tree,
    name_with_desk,
)


def _suggestion(name: str, names: Iterable[str]) -> str:
    near = nearest(name, (other for other in names if other != name))
    return f" (is it {near}?)" if near else ""


class Hierarchy:
    """The parents that the bank gives. Its `problems` come first: the rest holds only if it has no fault.

    `entities` has each desk's legal entity, and `holdings` are the places where the book has anything.
    """

    def __init__(
        self, rows: pa.Table, entities: Mapping[str, str | None], holdings: Collection[Holding]
    ) -> None:
        self._rows, self._entities = rows, entities
        # A portfolio that has its desk's name stands for the desk itself.
        self._holdings = {one for one in holdings if one.portfolio not in (None, one.desk)}
        self._desks_holding_directly = {one.desk for one in holdings if one not in self._holdings}
        self._deskless = {one.portfolio for one in self._holdings if one.desk is None}
        self._stated: dict[str, set[str | None]] = defaultdict(set)  # None stands for the firm
        for row in rows.select(["node", "parent"]).to_pylist():
            if not self._is_firm(row["node"]):
                self._stated[row["node"]].add(None if self._is_firm(row["parent"]) else row["parent"])
        self._parents = {name: min(parents, key=str) for name, parents in self._stated.items()}
        # The nodes that are only ever named as parents. Those that are no orphans hang under the firm.
        self._tops = {name for name in self._parents.values() if name and name not in self._parents}

    def _is_firm(self, name: str | None) -> bool:
        return name is None or (name.casefold() == FIRM and name not in self._entities)

    def _above(self, name: str) -> list[str]:
        """List the nodes above one, from its parent up. In a cycle the list stops before it repeats."""
        names: dict[str, None] = {}
        while (parent := self._parents.get(name)) and parent not in names:
            names[name := parent] = None
        return list(names)

    def _desk_above(self, name: str) -> str | None:
        return next((one for one in self._above(name) if one in self._entities), None)

    @cached_property
    def _desks_below(self) -> dict[str, set[str]]:
        below = defaultdict(set)
        for desk in self._entities:
            for name in self._above(desk):
                below[name].add(desk)
        return dict(below)

    @cached_property
    def _bank(self) -> str | None:
        """The one node at the top, if there is just one and it is above desks. It needs no row of its own."""
        roots = self._tops | {name for name, parent in self._parents.items() if parent is None}
        roots -= set(self._entities)
        name = roots.pop() if len(roots) == 1 else None
        return name if name in self._desks_below or not self._entities else None

    def _why_not_a_node(self, name: str) -> str | None:
        if len(parents := self._stated.get(name, ())) > 1:
            return f"has {len(parents)} parents, {first_names(sorted(one or FIRM for one in parents))}"
        if name in (above := self._above(name)):
            remedy = ": leave the parent of the top node blank" if len(above) == 1 else ""
            return f"is in a cycle, {' under '.join([name, *above])}{remedy}"
        if name in self._entities and (desk := self._desk_above(name)):
            return f"is a desk, and so cannot lie under the desk {desk}"
        return None

    def _why_not_a_parent(self, node: str, parent: str | None) -> str | None:
        if parent is None or self._is_firm(parent):
            return None
        if self._is_firm(node):
            return "cannot be above the firm"
        entities = set(self._entities.values())
        if parent in self._tops and parent not in (self._bank, *self._entities, *entities):
            near = _suggestion(parent, [*self._entities, *self._parents])
            return f"is no desk and has no row as a node{near}, so {node} is an orphan"
        return None

    def _why_ambiguous(self, name: str) -> str | None:
        """Refuse a business line that has an entity's name and other desks. The bank's own name may do so."""
        of_entity = {desk for desk, entity in self._entities.items() if entity == name}
        is_line = name in self._desks_below and name not in (self._bank, *self._entities)
        if is_line and of_entity and (others := sorted(of_entity ^ self._desks_below[name])):
            return f"is ambiguous: the legal entity of that name differs from it in {first_names(others)}"
        return None

    def _level(self, name: str) -> str:
        if name in self._entities:
            return DESK
        if name in self._desks_below:
            return BUSINESS_LINE
        is_booked = not self._deskless.isdisjoint([name, *self._above(name)])
        return PORTFOLIO if is_booked or self._desk_above(name) else BUSINESS_LINE

    def problems(self) -> Problems:
        """Give the faults of the rows, and warn of the nodes that can hold nothing."""
        problems, nodes, parents = Problems(self._rows), self._rows["node"], self._rows["parent"]
        problems.check("node", self._why_not_a_node, nodes)
        problems.check("parent", self._why_not_a_parent, nodes, parents)
        if not problems.bad.any():
            problems.check("parent", self._why_ambiguous, parents)
        if problems.bad.any():
            return problems
        with_children = set(self._parents.values())

        def why_idle(name: str) -> str | None:
            if self._is_firm(name) or name in with_children or self._level(name) != BUSINESS_LINE:
                return None
            return f"is no desk{_suggestion(name, self._entities)} and lies under none, so it holds nothing"

        problems.check("node", why_idle, nodes, warning=True)
        return problems

    def _is_listed(self, name: str | None) -> bool:
        return name in self._parents or name in self._tops

    def _why_misplaced(self, desk: str | None, portfolio: str) -> str | None:
        level = self._level(portfolio)
        own_desk = portfolio if level == DESK else self._desk_above(portfolio)
        if level == PORTFOLIO and own_desk == desk:
            return None
        if portfolio in self._desks_below:
            place = "is a business line in hierarchy"
        elif level == DESK:
            place = "is a desk in hierarchy"
        else:
            place = f"lies under {f'the desk {own_desk}' if own_desk else 'no desk'} in hierarchy"
        return f"{place}, but the row is booked on {desk or 'no desk'}"

    def misplaced(self) -> dict[Holding, str]:
        """Give the reason why nothing may be booked in each holding that contradicts the hierarchy."""
        reasons = {
            one: self._why_misplaced(one.desk, one.portfolio)
            for one in self._holdings
            if one.portfolio and self._is_listed(one.portfolio)
        }
        return {holding: reason for holding, reason in reasons.items() if reason}

    @cached_property
    def _unlisted(self) -> list[Holding]:
        return sorted((one for one in self._holdings if not self._is_listed(one.portfolio)), key=str)

    def warnings(self) -> list[str]:
        """Name the portfolios that are left out where their desk's others are listed, as a typing slip is."""
        arranged = {self._desk_above(name) for name in self._parents} - {None}
        names = [name_with_desk(*one) for one in self._unlisted if one.desk in arranged]
        if not names:
            return []
        return [
            f"portfolios that hierarchy does not list hang directly under their desks: {first_names(names)}"
        ]

    def may_have_lost_rows(self, node: Node) -> bool:
        """Say whether a portfolio has no rows, while its desk has some that lie in no listed portfolio."""
        is_empty = not any(Holding(node.desk, name) in self._holdings for name in node.portfolios)
        has_strays = node.desk in self._desks_holding_directly | {one.desk for one in self._unlisted}
        return node.level == PORTFOLIO and is_empty and has_strays

    def _portfolio_names(self, holdings: list[Holding], others: set[str]) -> dict[Holding, str]:
        """Name each portfolio: as its trades do, or with its desk if any other node is called that too."""
        uses = Counter(one.portfolio for one in holdings)
        taken, names = others | {str(name) for name in uses}, {}
        # A portfolio's own name must not hide the longer spelling of another node.
        spellings = {f"{level}:{name}" for level in LEVELS for name in taken}
        spellings |= others | {name_with_desk(*one) for one in holdings}
        for one in holdings:
            if one.portfolio and uses[one.portfolio] == 1 and one.portfolio not in spellings:
                names[one] = one.portfolio
            else:
                names[one] = next(name for name in _numbered(name_with_desk(*one)) if name not in taken)
                taken.add(names[one])
        return names

    def tree(self) -> Tree:
        """Give the whole tree. An unlisted desk hangs under the firm, and a portfolio under its desk."""
        levels = {name: self._level(name) for name in (*self._entities, *self._parents, *self._tops)}
        listed = {
            name: Holding(self._desk_above(name), name)
            for name, level in levels.items()
            if level == PORTFOLIO
        }
        entities = {name for name in self._entities.values() if name}
        others = {FIRM, *entities, *levels.keys() - listed.keys()}
        names = self._portfolio_names([*listed.values(), *self._unlisted], others)

        def under(parent: str | None) -> tuple[str, str]:
            if parent is None:
                return FIRM, FIRM
            return names[listed[parent]] if parent in listed else parent, levels[parent]

        rows = [NodeRow(FIRM, FIRM), *(NodeRow(ENTITY, name) for name in entities)]
        rows += [NodeRow(PORTFOLIO, names[one], *under(one.desk), *one) for one in self._unlisted]
        for name, level in levels.items():
            parent = under(self._parents.get(name))
            if level == PORTFOLIO:
                rows.append(NodeRow(level, names[listed[name]], *parent, *listed[name]))
            elif level == DESK:
                rows.append(NodeRow(level, name, *parent, desk=name, legal_entity=self._entities[name]))
            else:
                rows.append(NodeRow(level, name, *parent))
        return Tree(rows)


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} ({number})" for number in count(2))
