"""Carrying the allocation of standardised capital from netted rows to desks, risk factors and trades."""

from functools import partial, reduce
from operator import add

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow, map_pairs, shard, summed
from frtb_spark.pipeline.standardised.aggregation import Aggregated
from frtb_spark.standardised.allocation import CHARGE_LABELS, allocated, allocated_schema, slope_columns
from frtb_spark.standardised.results import FIRM, NODE
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.switching import SURCHARGE_COMPONENT

_SCOPES = (FIRM, "entity", "desk")
_BROADCAST_ROWS = 500_000  # of netted rows for every node: some 50 MB once they are one row for all nodes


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


def _by_row(rows: DataFrame, by_desk: DataFrame, method: Method, cache: Cache) -> DataFrame:
    """Join each trade's rows to their slopes, for their contributions, entity and charge's labels."""
    keys = ["desk", *method.netting_keys]

    def in_scope(scope: str, column: str) -> Column:
        return F.max(F.when(F.col("scope") == scope, F.col(column))).alias(f"{scope}_{column}")

    def contribution(scope: str) -> Column:
        terms = (F.coalesce(name, F.lit(0.0)) * F.col(f"{scope}_per_{name}") for name in method.amounts)
        return reduce(add, terms)

    slopes = by_desk.groupBy([F.col(key).alias(f"key_{key}") for key in keys]).agg(
        in_scope("entity", "node"),
        *(F.max(name).alias(name) for name in CHARGE_LABELS if name not in keys),
        *(in_scope(scope, name) for scope in _SCOPES for name in slope_columns(method)),
    )
    # Spark cannot tell that the slopes are few, and would shuffle and sort `rows`.
    is_small = by_desk.count() <= _BROADCAST_ROWS
    joined = rows.drop("risk_factor").join(
        F.broadcast(slopes) if is_small else slopes,
        [F.col(key).eqNullSafe(F.col(f"key_{key}")) for key in keys],
        "left",
    )
    joined = joined.withColumns({f"{scope}_contribution": contribution(scope) for scope in _SCOPES})
    # A broadcast join is cheaper to repeat than to keep.
    return joined if is_small else cache.keep(joined, large=True)


def _by_trade(by_row: DataFrame) -> DataFrame:
    """Sum with the scopes side by side, which is a third of the rows, and then give each scope a row."""
    keys = ("desk", "trade_id", "component", "risk_class")
    sums = summed(
        by_row.withColumn("component", F.col("charge")),
        (*keys, "entity_node"),
        [f"{scope}_contribution" for scope in _SCOPES],
    )
    nodes = {FIRM: F.lit(FIRM), "entity": F.col("entity_node"), "desk": F.col("desk")}
    parts = [
        F.struct(
            F.lit(scope).alias("scope"),
            node.alias("node"),
            F.col(f"{scope}_contribution").alias("contribution"),
        )
        for scope, node in nodes.items()
    ]
    return sums.select(*keys, F.inline(F.array(parts))).filter(F.col("node").isNotNull())


def contributions(
    rows: DataFrame, aggregation: Aggregated, switches: DataFrame, method: Method, cache: Cache
) -> dict[str, DataFrame]:
    """Give the three tables of contributions, and the method's `rows` with their own, by table name."""
    by_desk = cache.keep(_allocated_by_desk(aggregation, method))
    by_row = _by_row(rows, by_desk, method, cache)
    surcharges = switches.select(
        "desk",
        "trade_id",
        F.col("surcharge").alias("contribution"),
        F.lit(SURCHARGE_COMPONENT).alias("component"),
    ).withColumns(dict.fromkeys(NODE, F.lit(FIRM)))
    # A trade that has moved twice has two surcharges.
    trade_surcharges = summed(surcharges, (*NODE, "desk", "trade_id", "component"), ["contribution"])
    by_trade = _by_trade(by_row).unionByName(trade_surcharges, allowMissingColumns=True)
    by_factor = by_desk.drop("component").withColumnRenamed("charge", "component")
    by_factor = by_factor.unionByName(surcharges, allowMissingColumns=True)

    def summed_into(table: str, *amounts: str) -> DataFrame:
        columns = schema_of(table).names
        keys = [name for name in columns if name not in amounts]
        return cache.keep(summed(by_factor, keys, amounts).select(columns))

    return {
        method.table: by_row.select(schema_of(method.table).names),
        "desk_contributions": summed_into("desk_contributions", "contribution"),
        "factor_contributions": summed_into("factor_contributions", "amount", "weighted", "contribution"),
        "trade_contributions": cache.keep(by_trade.select(schema_of("trade_contributions").names)),
    }


def no_contributions(spark: SparkSession, *further_tables: str) -> dict[str, DataFrame]:
    """Give empty tables of contributions, which clear an earlier run's rows."""
    names = ("desk_contributions", "factor_contributions", "trade_contributions", *further_tables)
    return {name: from_arrow(spark, schema_of(name).empty_table()) for name in names}
