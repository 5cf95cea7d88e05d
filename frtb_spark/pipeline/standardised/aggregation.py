"""Running a method's kernels on frames: legs into its rows, and its rows into buckets and charges."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, stack_tables, summed_rows
from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_batches, map_shards, shard_count, summed
from frtb_spark.engine.parcels import Parcels, Rows, pack, session_of
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.pipeline.whole_trades import map_whole_trades
from frtb_spark.standardised.results import BUCKETS, CHARGES, NODE, POOL, with_pools
from frtb_spark.standardised.shared.method import Method

ROWS_PER_SHARD = 500_000


@dataclass(frozen=True)
class Aggregated:
    """Each step from a method's rows to its charges."""

    shards: int
    node_rows: int  # the length of `by_node`
    by_node: DataFrame  # each desk's netted rows, once for each of its nodes
    netted: DataFrame  # each node's netted rows
    buckets: DataFrame
    charges: pa.Table


def trade_rows(legs: Rows, method: Method, context: Context, cache: Cache) -> Parcels:
    """Give the rows of `Method.table` from `legs`, with each trade's in one parcel."""

    def kernel(table: pa.Table) -> pa.Table:
        return method.from_legs(table, context)

    return pack(session_of(legs), partial(map_whole_trades, legs), kernel, schema_of(method.table), cache)


def pool_schema(method: Method) -> pa.Schema:
    """Give the columns of desks' netted rows, each with a node that it counts in."""
    fields = method.netted_schema(["desk"])
    return pa.schema([*((name, pa.string()) for name in POOL), *fields])


def aggregated(
    rows: Rows, method: Method, cache: Cache, entities: Mapping[str, str], alone: Mapping[str, str]
) -> Aggregated:
    """Net and aggregate rows of `Method.table` for the firm, and for the entity and desk of each row.

    `entities` has each desk's legal entity, and `alone` those of them that may not offset with the others.
    """
    desk_keys = ("desk", *method.netting_keys)
    desk_schema = method.netted_schema(["desk"])
    if isinstance(rows, Parcels):  # Netting each one first leaves few rows for Spark.
        rows = rows.map(partial(summed_rows, keys=desk_keys, amounts=method.amounts), desk_schema)
    by_desk = summed(rows, desk_keys, method.amounts).select(desk_schema.names)
    pooled = map_batches(by_desk, lambda batch: with_pools(batch, entities, alone), pool_schema(method))
    return aggregated_pools(pooled, method, cache)


def aggregated_pools(pooled: DataFrame, method: Method, cache: Cache) -> Aggregated:
    """Net and aggregate rows of `pool_schema`, for each node that they name."""
    by_node = cache.keep(pooled)
    node_rows = by_node.count()
    shards = shard_count(pooled.sparkSession, node_rows, ROWS_PER_SHARD)
    netted = cache.keep(summed(by_node, (*POOL, *method.netting_keys), method.amounts))
    buckets = cache.keep(
        map_shards(netted, (*NODE, *method.bucket_keys), shards, method.within_buckets, BUCKETS)
    )
    # A kernel gives one table, so buckets and charges travel together, and only charges have `binding`.
    joint_schema = pa.unify_schemas([BUCKETS, CHARGES])

    def buckets_and_charges(node_buckets: pa.Table) -> pa.Table:
        parts = method.node_results(node_buckets)
        return stack_tables(joint_schema, (build_table(joint_schema, part) for part in parts))

    joint = cache.keep(map_shards(buckets, NODE, shards, buckets_and_charges, joint_schema))
    is_charge = F.col("binding").isNotNull()
    return Aggregated(
        shards=shards,
        node_rows=node_rows,
        by_node=by_node,
        netted=netted,
        buckets=joint.filter(~is_charge).select(BUCKETS.names),
        charges=to_arrow(joint.filter(is_charge).select(CHARGES.names)),
    )
