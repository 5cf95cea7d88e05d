"""Standardised capital allocated to each row, and from there to desks, risk factors and trades."""

from functools import reduce
from operator import add

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.frames import Cache, from_arrow, map_pairs, shard, summed
from frtb_spark.standardised.allocation import allocated, slope_names
from frtb_spark.standardised.method import Method
from frtb_spark.standardised.results import FIRM, NODE

SCOPES = (FIRM, "entity", "desk")
_NAMES = ("charge", "risk_class", "measure", "risk_factor")
_BROADCAST_ROWS = 500_000  # of netted rows for every node: some 50 MB once they are one row for all nodes


def _sloped(by_node: DataFrame, buckets: DataFrame, method: Method, shards: int) -> DataFrame:
    own = schema_of(method.table)
    fields = {name: pa.string() for name in (*NODE, *_NAMES)}
    fields |= {name: own.field(name).type for name in ("desk", *method.keys, *method.amounts)}
    fields |= dict.fromkeys(("contribution", *slope_names(method)), pa.float64())
    rows, buckets = (
        frame.withColumn("shard", shard([*NODE, "bucket"], shards)) for frame in (by_node, buckets)
    )
    return map_pairs(
        rows, buckets, "shard", lambda rows, done: allocated(rows, done, method), pa.schema(fields)
    )


def _by_row(rows: DataFrame, sloped: DataFrame, method: Method, cache: Cache) -> DataFrame:
    """`rows` with their contributions, their entity and their charge's names."""
    keys = ["desk", *method.keys]

    def of_scope(scope: str, column: str) -> F.Column:
        return F.max(F.when(F.col("scope") == scope, F.col(column))).alias(f"{scope}_{column}")

    slopes = sloped.groupBy([F.col(key).alias(f"key_{key}") for key in keys]).agg(
        of_scope("entity", "node"),
        *(F.max(name).alias(name) for name in _NAMES if name not in keys),
        *(of_scope(scope, name) for scope in SCOPES for name in slope_names(method)),
    )
    few = sloped.count() <= _BROADCAST_ROWS  # Spark cannot tell, and would shuffle and sort `rows`
    found = rows.drop("risk_factor").join(
        F.broadcast(slopes) if few else slopes,
        [F.col(key).eqNullSafe(F.col(f"key_{key}")) for key in keys],
        "left",
    )
    found = found.withColumns(
        {
            f"{scope}_contribution": reduce(
                add, (F.coalesce(name, F.lit(0.0)) * F.col(f"{scope}_per_{name}") for name in method.amounts)
            )
            for scope in SCOPES
        }
    )
    # A broadcast join is cheaper to repeat than to keep.
    return found if few else cache.keep(found, large=True)


def _by_trade(by_row: DataFrame) -> DataFrame:
    """Summed with the scopes side by side, then a row for each: a third of the rows to sum."""
    keys = ("desk", "trade_id", "component", "risk_class")
    sums = summed(
        by_row.withColumn("component", F.col("charge")),
        (*keys, "entity_node"),
        [f"{scope}_contribution" for scope in SCOPES],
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
    rows: DataFrame,
    by_node: DataFrame,
    buckets: DataFrame,
    surcharges: DataFrame,
    method: Method,
    shards: int,
    cache: Cache,
) -> dict[str, DataFrame]:
    """The method's table, and those of contributions. `by_node` has each desk's netted rows for each node."""
    sloped = cache.keep(_sloped(by_node, buckets, method, shards))
    found = _by_row(rows, sloped, method, cache)
    carried = surcharges.select(
        "desk",
        "trade_id",
        F.col("surcharge").alias("contribution"),
        F.lit("switching_surcharge").alias("component"),
    ).withColumns(dict.fromkeys(NODE, F.lit(FIRM)))
    by_trade = _by_trade(found).unionByName(  # a trade that has moved twice has two surcharges
        summed(carried, (*NODE, "desk", "trade_id", "component"), ["contribution"]), allowMissingColumns=True
    )
    by_factor = sloped.drop("component").withColumnRenamed("charge", "component")
    if "weighted" not in method.amounts:
        by_factor = by_factor.withColumn("weighted", F.col("amount") * F.col("risk_weight"))

    def table(name: str, frame: DataFrame, *amounts: str) -> DataFrame:
        names = schema_of(name).names
        whole = frame.unionByName(carried, allowMissingColumns=True)
        return cache.keep(summed(whole, [n for n in names if n not in amounts], amounts).select(names))

    return {
        method.table: found.select(schema_of(method.table).names),
        "desk_contributions": table("desk_contributions", by_factor, "contribution"),
        "factor_contributions": table(
            "factor_contributions", by_factor, "amount", "weighted", "contribution"
        ),
        "trade_contributions": cache.keep(by_trade.select(schema_of("trade_contributions").names)),
    }


def no_contributions(spark: SparkSession, *more: str) -> dict[str, DataFrame]:
    """Empty tables, which clear an earlier run's rows."""
    names = ("desk_contributions", "factor_contributions", "trade_contributions", *more)
    return {name: from_arrow(spark, schema_of(name).empty_table()) for name in names}
