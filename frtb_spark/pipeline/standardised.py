"""Stage 3: legs and supplied sensitivities into standardised charges and capital."""

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.problems import Problems
from frtb_spark.pipeline.frames import Cache, for_every_node, map_batches, map_shards, shard_count, summed
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.standardised.method import floor_warnings, in_order_of_charges, method_of
from frtb_spark.standardised.results import BUCKETS, CHARGES, NODE, capital
from frtb_spark.standardised.sbm.supplied import normalise

_LEGS_PER_SHARD = 200_000
_ROWS_PER_SHARD = 500_000


def _trade_rows(legs: DataFrame, supplied: DataFrame, context: Context) -> DataFrame:
    method = method_of(context.rulebook)
    schema = schema_of(method.table)
    shards = shard_count(legs.sparkSession, legs.count(), _LEGS_PER_SHARD)
    rows = map_shards(legs, ["trade_id"], shards, lambda table: method.from_legs(table, context), schema)
    if context.rulebook.sbm is None:
        return rows

    def kernel(batch: pa.Table) -> pa.Table:
        return normalise(Problems(batch), context.rulebook, context.settings, context.catalogue.fx_rates())

    return rows.union(map_batches(supplied, kernel, schema))


def standardised(legs: DataFrame, supplied: DataFrame, context: Context, cache: Cache) -> Outputs:
    method, entities = method_of(context.rulebook), context.reference.entities
    rows = cache.keep(_trade_rows(legs, supplied, context))
    shards = shard_count(legs.sparkSession, rows.count(), _ROWS_PER_SHARD)

    by_desk = pa.schema(
        [schema_of(method.table).field(name) for name in ("desk", *method.keys, *method.amounts)]
    )
    by_node = for_every_node(summed(rows, ("desk", *method.keys), method.amounts), by_desk, entities)
    netted = cache.keep(summed(by_node, (*NODE, *method.keys), method.amounts))
    within = cache.keep(map_shards(netted, (*NODE, *method.bucket_keys), shards, method.within, BUCKETS))
    buckets = cache.keep(map_shards(within, NODE, shards, lambda table: method.across(table)[0], BUCKETS))
    charges = in_order_of_charges(
        map_shards(within, NODE, shards, lambda table: method.across(table)[1], CHARGES).toArrow()
    )

    frames = (
        {method.table: rows}
        | ({method.netted_table: netted} if method.netted_table else {})
        | {"buckets": buckets}
    )
    return Outputs(
        frames,
        {"charges": charges, "capital": capital(charges, entities, context.rulebook.rwa_factor)},
        floor_warnings(buckets.filter(F.col("floored") | F.col("class_floored")).toArrow()),
    )
