"""The results of a portfolio or a business line, for which a run stores only the capital.

They come from the node's stored rows, through the kernels that the run itself called.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.classes import binding_total
from frtb_spark.analysis.nodes import holding_condition, query_of
from frtb_spark.analysis.recomputing.netting import netting_sql
from frtb_spark.common.arrays import as_floats, build_table, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.tree.nodes import Node
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.aggregation import in_order_of_charges
from frtb_spark.standardised.allocation import allocated, allocated_schema, slopes_of
from frtb_spark.standardised.registry import method_in
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.tree import as_pool_of, stand_alone_results


@dataclass(frozen=True)
class NodeResults:
    """A node's standardised results. Contributions are to its own stand-alone capital."""

    run: PublishedRun
    node: Node

    @cached_property
    def _method(self) -> Method:
        """The method of the run's own context, whose rulebook has the day's thresholds and own funds."""
        return method_in(self.run.context())

    def _netted(self, part: Node, by: Sequence[str], condition: str = "true") -> pa.Table:
        """Give the stored rows that a `part` of the node holds, netted within `by`, in the node's pools."""
        method, table = self._method, self._method.table
        held = f"SELECT * FROM {table} WHERE {holding_condition(part, table)} AND {condition}"
        rows = query_of(self.run, part, netting_sql(method, by, held), table)
        netted = build_table(method.netted_schema(by), rows)
        return as_pool_of(netted, self.node, self.run.context().desks_alone)

    @cached_property
    def _by_desk(self) -> pa.Table:
        return self._netted(self.node, ["desk"])

    @property
    def has_risk(self) -> bool:
        """Whether the node holds any row."""
        return bool(len(self._by_desk))

    @cached_property
    def tables(self) -> dict[str, pa.Table]:
        """The node's `buckets` and `charges`."""
        if not self.has_risk:
            return {name: schema_of(name).empty_table() for name in ("buckets", "charges")}
        buckets, charges = stand_alone_results(self._by_desk, self._method)
        return {"buckets": buckets, "charges": in_order_of_charges(charges)}

    @property
    def capital(self) -> float:
        """The sum of the binding charges."""
        return binding_total(self.tables["charges"])

    @cached_property
    def desk_contributions(self) -> pa.Table:
        """Each desk's netted rows, with their `contribution` and the slopes behind it."""
        if not self.has_risk:
            return allocated_schema(self._method).empty_table()
        return allocated(self._by_desk, self.tables["buckets"], self._method)

    def trade_contributions(self, condition: str = "true") -> Iterator[pa.Table]:
        """Give each trade's netted rows with their `contribution`, a desk at a time, to bound the memory."""
        node, method = self.node, self._method
        parts = [Node(node.level, node.name, desks=(desk,)) for desk in node.desks]
        parts += [Node(node.level, node.name, (), node.desk, node.portfolios)] if node.portfolios else []
        for part in parts:
            if not len(rows := self._netted(part, ["desk", "trade_id"], condition)):
                continue
            slopes = slopes_of(rows, self.desk_contributions, method)
            terms = [as_floats(slopes[f"per_{name}"]) * as_floats(rows[name], 0.0) for name in method.amounts]
            labels = {name: slopes[name] for name in ("risk_class", "risk_factor")}
            yield with_columns(rows, contribution=np.sum(terms, axis=0), **labels)
