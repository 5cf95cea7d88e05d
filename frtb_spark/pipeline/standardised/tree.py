"""Carrying a standardised approach's rows up the firm's tree, for `node_capital`."""

from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_batches, summed
from frtb_spark.engine.parcels import Parcels
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.tree.nodes import PORTFOLIO, SCOPES, Tree
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.standardised.aggregation import aggregated_pools, pool_schema
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import capital_by_node
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.tree import capital_by_key, node_capital, with_tree_pools

_HOLDING = ("desk", "portfolio")
_CONTRIBUTION = "firm_contribution"


def _by_holding(rows: Parcels, trades: DataFrame | None, method: Method, amounts: list[str]) -> DataFrame:
    """Net the method's rows by desk and portfolio. `trades` is None if the tree has no portfolio."""
    own = [name for name in ("portfolio",) if name in rows.schema.names]  # Supplied rows carry theirs.
    names = ["trade_id", "desk", *own, *method.netting_keys, *amounts]
    frame = rows.map(lambda table: table.select(names), pa.schema(map(rows.schema.field, names)))
    portfolios = [*map(F.col, own), F.lit(None).cast("string")]
    if trades is not None:
        frame = frame.join(
            trades.select("trade_id", F.col("portfolio").alias("of_trade")), "trade_id", "left"
        )
        portfolios.insert(0, F.col("of_trade"))
    return summed(
        frame.withColumn("portfolio", F.coalesce(*portfolios)), [*_HOLDING, *method.netting_keys], amounts
    )


def _contributions(by_holding: DataFrame, switches: DataFrame, trades: DataFrame) -> pa.Table:
    """Give the `contribution` to the firm of each desk and portfolio, with its trades' surcharges."""
    surcharges = switches.join(trades.select("trade_id", *_HOLDING), ["trade_id", "desk"], "left")
    parts = by_holding.select(*_HOLDING, F.col(_CONTRIBUTION).alias("contribution")).union(
        surcharges.select(*_HOLDING, F.col("surcharge").alias("contribution"))
    )
    return to_arrow(summed(parts, _HOLDING, ["contribution"]))


def capital_in_tree(
    outputs: Outputs, approach: str, tree: Tree | None, trades: DataFrame, context: Context, cache: Cache
) -> pa.Table:
    """Give `node_capital` from an approach's other tables. With no `tree` it is empty, to clear old rows."""
    if tree is None:
        return schema_of("node_capital").empty_table()
    method = method_of(context.rulebook, approach, context.settings.own_multiplier)
    rows, levels = outputs.parcels[method.table], {node.level for node in tree.nodes}
    is_allocated = context.settings.contributions
    amounts = [*method.amounts, *([_CONTRIBUTION] if is_allocated else [])]
    by_holding = cache.keep(_by_holding(rows, trades if PORTFOLIO in levels else None, method, amounts))
    capital = capital_by_key(outputs.summaries["capital"])
    if levels - set(SCOPES):
        pooling = partial(with_tree_pools, tree=tree, alone=context.desks_alone)
        charges = aggregated_pools(
            map_batches(by_holding, pooling, pool_schema(method)), method, cache
        ).charges
        capital = capital_by_key(capital_by_node(charges, {}, 1.0)) | capital
    booked = _contributions(by_holding, outputs.frames["switches"], trades) if is_allocated else None
    return node_capital(tree, capital, booked)
