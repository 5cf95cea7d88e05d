"""Carrying the allocation of standardised capital from netted rows to desks, risk factors and trades."""

from functools import partial

import pyarrow as pa
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import PairKernel, from_arrow, map_pairs, shard, shard_count, summed
from frtb_spark.engine.parcels import Parcels, Rows, pack_several
from frtb_spark.engine.versions import to_arrow
from frtb_spark.pipeline.standardised.aggregation import ROWS_PER_SHARD, Aggregated
from frtb_spark.standardised.allocation import (
    CHARGE_LABELS,
    SCOPES,
    allocated,
    allocated_schema,
    contributions_of_rows,
    slope_columns,
)
from frtb_spark.standardised.results import FIRM, NODE
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.switching import SURCHARGE_COMPONENT

_BROADCAST_ROWS = 500_000  # of netted rows for every node: some 50 MB once they are one row for all nodes
_BY_TRADE = "trade_contributions"


def _allocated_by_desk(aggregation: Aggregated, method: Method) -> DataFrame:
    """Give each desk's netted rows, for each of its nodes, with their slopes and contributions."""
    bucket_shard = shard([*NODE, "bucket"], aggregation.shards)
    return map_pairs(
        aggregation.by_node.withColumn("shard", bucket_shard),
        aggregation.buckets.withColumn("shard", bucket_shard),
        "shard",
        partial(allocated, method=method),
        allocated_schema(method),
    )


def _slopes(by_desk: DataFrame, method: Method) -> DataFrame:
    """Give each desk's netted rows once, with the slopes of its nodes side by side."""
    keys = ["desk", *method.netting_keys]

    def in_scope(scope: str, column: str) -> Column:
        return F.max(F.when(F.col("scope") == scope, F.col(column))).alias(f"{scope}_{column}")

    return by_desk.groupBy(keys).agg(
        in_scope("entity", "node"),
        *(F.max(name).alias(name) for name in CHARGE_LABELS if name not in keys),
        *(in_scope(scope, name) for scope in SCOPES for name in slope_columns(method)),
    )


def _by_row_and_trade(
    rows: Parcels, slopes: DataFrame | pa.Table, method: Method, cache: Cache
) -> list[Parcels]:
    """Give the method's `rows` with their contributions, and each parcel's sums by trade."""
    spark, schemas = rows.spark, [rows.schema, schema_of(_BY_TRADE)]
    if isinstance(slopes, pa.Table):
        kernel = partial(contributions_of_rows, slopes=slopes, method=method)
        return pack_several(spark, rows.map, kernel, schemas, cache)

    # Too many slopes to send to every task: each goes to the shard that has its rows.
    shards = shard_count(spark, rows.count, ROWS_PER_SHARD)
    both = [
        side.withColumn("shard", shard(["desk", *method.netting_keys], shards))
        for side in (rows.frame(), slopes)
    ]

    def on_shards(packing: PairKernel, schema: pa.Schema) -> DataFrame:
        return map_pairs(both[0], both[1], "shard", packing, schema, shards)

    return pack_several(spark, on_shards, partial(contributions_of_rows, method=method), schemas, cache)


def contributions(
    rows: Parcels,
    aggregation: Aggregated,
    switches: DataFrame | None,
    method: Method,
    cache: Cache,
) -> dict[str, Rows]:
    """Give the three tables of contributions, and the method's `rows` with their own, by table name.

    `switches` is None where no trade bears a surcharge.
    """
    by_desk = cache.keep(_allocated_by_desk(aggregation, method))
    slopes, are_few = _slopes(by_desk, method), aggregation.node_rows <= _BROADCAST_ROWS
    by_row, trade_parts = _by_row_and_trade(rows, to_arrow(slopes) if are_few else slopes, method, cache)
    by_factor = by_desk.drop("component").withColumnRenamed("charge", "component")

    def summed_into(table: str, parts: DataFrame, *amounts: str) -> DataFrame:
        columns = schema_of(table).names
        keys = [name for name in columns if name not in amounts]
        return cache.keep(summed(parts, keys, amounts).select(columns))

    # A parcel's sums are final if it has whole trades. Supplied rows, which have a file, are in no order.
    by_trade: Rows = trade_parts
    if switches or not are_few or "source_file" in rows.filled:
        parts = trade_parts.frame()
        if switches:
            surcharges = switches.select(
                "desk",
                "trade_id",
                F.col("surcharge").alias("contribution"),
                F.lit(SURCHARGE_COMPONENT).alias("component"),
            ).withColumns(dict.fromkeys(NODE, F.lit(FIRM)))
            parts = parts.unionByName(surcharges, allowMissingColumns=True)
            by_factor = by_factor.unionByName(surcharges, allowMissingColumns=True)
        by_trade = summed_into(_BY_TRADE, parts, "contribution")
    return {
        method.table: by_row,
        "desk_contributions": summed_into("desk_contributions", by_factor, "contribution"),
        "factor_contributions": summed_into(
            "factor_contributions", by_factor, "amount", "weighted", "contribution"
        ),
        _BY_TRADE: by_trade,
    }


def no_contributions(spark: SparkSession, *further_tables: str) -> dict[str, DataFrame]:
    """Give empty tables of contributions, which clear an earlier run's rows."""
    names = ("desk_contributions", "factor_contributions", _BY_TRADE, *further_tables)
    return {name: from_arrow(spark, schema_of(name).empty_table()) for name in names}
