"""Running a kernel that needs all of a trade's legs together."""

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.engine.frames import Kernel, map_shards, shard_count

_LEGS_PER_SHARD = 200_000


def map_whole_trades(legs: DataFrame, kernel: Kernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` on rows of `legs`, with each trade's in one task."""
    shards = shard_count(legs.sparkSession, legs.count(), _LEGS_PER_SHARD)
    return map_shards(legs, ["trade_id"], shards, kernel, schema)
