"""A node beside its children: each one's stand-alone figure, and its contribution to the firm's."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pyarrow as pa

from frtb_spark.analysis.explain.lines import Line
from frtb_spark.analysis.nodes import holding_condition, node_figures, query_of
from frtb_spark.inputs.tree.nodes import FIRM, SCOPES, Node, Tree
from frtb_spark.lake.published import PublishedRun

if TYPE_CHECKING:
    from frtb_spark.analysis.models.stand_alone import StandAlone

_BY_TRADE = ("imcc",)  # Of the figures in capital, only this one is allocated to trades.


def _family(tree: Tree, node: Node, lines: dict[Node, Line], direct: float | None) -> list[Line]:
    """Put a node's line before its children's, which go from the largest contribution down."""

    def placed(one: Node, level: str) -> Line:
        parent = tree.parent(one)
        description = parent.name if parent else None
        return replace(lines[one], level=level, scope=one.level, node=one.name, description=description)

    children = [placed(child, "child") for child in tree.children(node)]
    children.sort(key=lambda line: (-abs(line.contribution or 0.0), -(line.amount or 0.0)))
    rest = Line("direct", component=lines[node].component, contribution=direct)
    return [placed(node, "node"), *children, *([rest] if children and direct else [])]


def standardised_family(run: PublishedRun, tree: Tree, node: Node) -> list[Line]:
    """Give the lines of a node and its children. `amount` is stand-alone capital."""
    figures = {(row["level"], row["node"]): row for row in node_figures(run, tree).to_pylist()}
    lines = {
        one: Line("node", amount=figures[one.key]["capital"], contribution=figures[one.key]["contribution"])
        for one in (node, *tree.children(node))
    }
    return _family(tree, node, lines, figures[node.key]["direct_contribution"])


@dataclass
class ModelledFamily:
    """The same under internal models, for each of the day's figures, since only the firm has a capital."""

    run: PublishedRun
    tree: Tree
    _measured: dict[Node, "StandAlone"] = field(default_factory=dict)

    def measured(self, node: Node) -> "StandAlone":
        """Measure a portfolio or a business line, of which the run stores nothing."""
        # Pricing is imported only here, since no other explanation needs it.
        from frtb_spark.analysis.models.stand_alone import stand_alone

        if node not in self._measured:
            trade_ids = None
            if node.desk:
                sql = f"SELECT trade_id FROM trades WHERE {holding_condition(node, 'trades')}"
                trade_ids = query_of(self.run, node, sql, "trades")["trade_id"]
            desks = [node.desk] if node.desk else node.desks
            self._measured[node] = stand_alone(self.run, node.level, node.name, desks, trade_ids)
        return self._measured[node]

    @property
    def warnings(self) -> list[str]:
        """What is left out of the figures that have been measured, each with its node."""
        return [f"{node.name}: {text}" for node, one in self._measured.items() for text in one.warnings]

    def _figures(self, node: Node) -> dict[str, float]:
        """Give the node's own figures by component, before the multiplier and the means."""
        if node.level in SCOPES:
            charges = self.run.table("charges", scope=node.level, node=node.name, binding=False)
        else:
            charges = self.measured(node).charges
        figures = {row["component"]: row["amount"] for row in charges.to_pylist()}
        for row in self.run.table("model_capital").to_pylist() if node.level == FIRM else []:
            figures["default_risk"] = row["default_risk"]
        return figures

    def _contributions(self, node: Node, allocated: set[str]) -> dict[str, float]:
        """Give the node's contribution to each of the firm's figures that is allocated down to it."""
        if not allocated:
            return {}
        table = "trade_contributions" if node.portfolios else "desk_contributions"
        sql = f"""SELECT component, sum(contribution) AS contribution FROM {table}
            WHERE scope = 'firm' AND {holding_condition(node, table)} GROUP BY component"""
        sums = {
            row["component"]: row["contribution"] for row in query_of(self.run, node, sql, table).to_pylist()
        }
        return {name: sums.get(name, 0.0) for name in allocated if name in _BY_TRADE or not node.portfolios}

    def _allocated_components(self) -> set[str]:
        if not self.run.is_allocated:
            return set()
        sql = "SELECT DISTINCT component FROM desk_contributions WHERE scope = 'firm'"
        components: pa.Table = self.run.query(sql, "desk_contributions")
        return set(components["component"].to_pylist())

    def lines(self, node: Node) -> Iterator[Line]:
        """Give the lines of a node and its children, figure by figure."""
        children, allocated = self.tree.children(node), self._allocated_components()
        figures = {one: self._figures(one) for one in (node, *children)}
        shares = {one: self._contributions(one, allocated) for one in figures}
        for name in dict.fromkeys(name for own in figures.values() for name in own):
            lines = {
                one: Line(
                    "node", component=name, amount=figures[one].get(name), contribution=shares[one].get(name)
                )
                for one in figures
            }
            direct = None
            if all(name in own for own in shares.values()):
                parts = [shares[child][name] for child in children]
                direct = shares[node][name] - sum(parts)
                # What is left of two sums of the same rows is rounding.
                direct *= abs(direct) > 1e-9 * sum(map(abs, parts))
            yield from _family(self.tree, node, lines, direct)
