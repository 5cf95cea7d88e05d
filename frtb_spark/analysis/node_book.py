"""What `diff` compares of a node in one run: stored for the firm, an entity or a desk, and else computed."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pyarrow as pa

from frtb_spark.analysis.nodes import holding_condition, node_figures, query_of, tree_of
from frtb_spark.analysis.question import Question
from frtb_spark.common.arrays import build_table, net_rows
from frtb_spark.inputs.tree.nodes import PORTFOLIO, SCOPES, Node
from frtb_spark.lake.published import PublishedRun

if TYPE_CHECKING:
    from frtb_spark.analysis.recomputing.node_results import NodeResults

_LIVE_TRADES = pa.schema([("name", pa.string()), ("contribution", pa.float64())])


@dataclass(frozen=True)
class NodeBook:
    """One node of one run. Its contributions are to its own stand-alone capital."""

    run: PublishedRun
    node: Node

    @property
    def _is_stored(self) -> bool:
        return self.node.level in SCOPES

    def _stored(self, table: str) -> pa.Table:
        return self.run.table(table, scope=self.node.level, node=self.node.name)

    def _query(self, sql: str, table: str) -> pa.Table:
        """Give the rows of `sql`, in which `{held}` stands for the condition that a row is the node's."""
        held = holding_condition(self.node, table)
        if self._is_stored:
            held = Question(*self.node.key).desk_condition(self.run)
        return query_of(self.run, self.node, sql.replace("{held}", held), table)

    @cached_property
    def _computed(self) -> "NodeResults":
        # A diff of stored figures need not load the methods.
        from frtb_spark.analysis.recomputing.node_results import NodeResults

        return NodeResults(self.run, self.node)

    @property
    def is_allocated(self) -> bool:
        """Whether there are contributions to the node's capital."""
        return self.run.is_allocated or not self._is_stored

    def charges(self) -> pa.Table:
        """Give the node's rows of `charges`."""
        return self._stored("charges") if self._is_stored else self._computed.tables["charges"]

    def capital(self) -> pa.Table:
        """Give the `node` and its `capital`, or no row if the run has no such figure."""
        if self._is_stored:
            return self._stored("capital")
        return pa.table({"node": [self.node.name], "capital": [self._computed.capital]})

    def contribution_to_firm(self) -> float | None:
        """Give the node's contribution to the firm's capital, unless the run allocated none."""
        if not self.run.is_allocated:
            return None
        if self.node.level == PORTFOLIO and not self.node.portfolios:
            return 0.0  # This run lacks it, and its name may be another's here.
        rows = node_figures(self.run, tree_of(self.run)).to_pylist()
        return float(sum(row["contribution"] for row in rows if (row["level"], row["node"]) == self.node.key))

    def desk_contributions(self) -> pa.Table:
        """Give rows of `desk` and `contribution`."""
        return self._stored("desk_contributions") if self._is_stored else self._computed.desk_contributions

    def desks_alone(self) -> pa.Table:
        """Give each `desk` of the node with its own `capital`."""
        desks = "SELECT node AS desk, capital FROM capital WHERE scope = 'desk'"
        return self._query(f"SELECT * FROM ({desks}) WHERE {{held}}", "capital")

    def live_trades(self, *, with_contributions: bool) -> pa.Table:
        """Give rows of `name` and `contribution`, at least one for each of the node's trades with legs."""
        live = self._query(
            "SELECT DISTINCT trade_id AS name, 0e0 AS contribution FROM legs WHERE {held}", "legs"
        )
        if not with_contributions:
            return live
        if self._is_stored:
            sql = f"""SELECT trade_id, sum(contribution) AS contribution FROM trade_contributions
                WHERE {Question(*self.node.key).node_condition} GROUP BY trade_id"""
            parts = [self.run.query(sql, "trade_contributions")]
        else:
            by_desk = self._computed.trade_contributions()
            parts = [net_rows(rows, ["trade_id"], ["contribution"]) for rows in by_desk]
        named = (build_table(_LIVE_TRADES, rows, name=rows["trade_id"]) for rows in parts)
        return pa.concat_tables([live.cast(_LIVE_TRADES), *named])
