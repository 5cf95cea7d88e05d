"""What `diff` compares of a node in one run: stored for the firm, an entity or a desk, and else computed."""

from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa

from frtb_spark.analysis.nodes import holding_condition, node_figures, query_of, tree_of
from frtb_spark.analysis.question import Question
from frtb_spark.common.arrays import build_table, net_rows, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.tree.nodes import PORTFOLIO, SCOPES, Node
from frtb_spark.lake.published import PublishedRun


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
    def _computed(self) -> tuple[pa.Table, pa.Table]:
        """The node's `charges`, and its rows of the method's table, each with its `contribution`."""
        # A diff of stored figures need not load the methods.
        from frtb_spark.standardised.allocation import allocated
        from frtb_spark.standardised.registry import method_of
        from frtb_spark.standardised.tree import as_pool_of, stand_alone_results

        context = self.run.context()
        method = method_of(context.rulebook, str(self.run.approach))
        names = ("trade_id", "desk", *method.netting_keys, *method.amounts)
        columns = ", ".join(f'"{name}"' for name in names)
        rows = self._query(f"SELECT {columns} FROM {method.table} WHERE {{held}}", method.table)
        pooled = as_pool_of(build_table(schema_of(method.table), rows), self.node, context.desks_alone)
        buckets, charges = stand_alone_results(pooled, method)
        if not len(pooled):
            return charges, with_columns(pooled, contribution=0.0)
        return charges, allocated(pooled, buckets, method)

    @property
    def is_allocated(self) -> bool:
        """Whether there are contributions to the node's capital."""
        return self.run.is_allocated or not self._is_stored

    def charges(self) -> pa.Table:
        """Give the node's rows of `charges`."""
        return self._stored("charges") if self._is_stored else self._computed[0]

    def capital(self) -> pa.Table:
        """Give the `node` and its `capital`, or no row if the run has no such figure."""
        if self._is_stored:
            return self._stored("capital")
        binding = self.charges().filter(self.charges()["binding"])
        return pa.table({"node": [self.node.name], "capital": [float(sum(binding["amount"].to_pylist()))]})

    def contribution_to_firm(self) -> float | None:
        """Give the node's contribution to the firm's capital, unless the run allocated none."""
        if not self.run.is_allocated:
            return None
        if (
            self.node.level == PORTFOLIO and not self.node.portfolios
        ):  # Its name may be another's in this run.
            return 0.0
        rows = node_figures(self.run, tree_of(self.run)).to_pylist()
        return float(sum(row["contribution"] for row in rows if (row["level"], row["node"]) == self.node.key))

    def desk_contributions(self) -> pa.Table:
        """Give rows of `desk` and `contribution`."""
        return self._stored("desk_contributions") if self._is_stored else self._computed[1]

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
            by_trade = self.run.query(sql, "trade_contributions")
        else:
            by_trade = net_rows(self._computed[1], ["trade_id"], ["contribution"])
        schema = pa.schema([("name", pa.string()), ("contribution", pa.float64())])
        return pa.concat_tables([live.cast(schema), build_table(schema, by_trade, name=by_trade["trade_id"])])
