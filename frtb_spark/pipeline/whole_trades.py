"""Running a kernel that needs all of a trade's rows together."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import group_codes, rows_at
from frtb_spark.engine.frames import Kernel, map_shards, shard_count
from frtb_spark.engine.parcels import Parcels, Rows, packed

_LEGS_PER_CALL = 300_000  # It bounds a kernel's memory, however many legs a trade has.


def _pieces(legs: pa.Table) -> Iterator[pa.Table]:
    if len(legs) <= _LEGS_PER_CALL:
        yield legs
        return
    trade = group_codes(legs["trade_id"])
    piece = (np.cumsum(np.bincount(trade)) // _LEGS_PER_CALL)[trade]
    for number in np.unique(piece):
        yield rows_at(legs, np.flatnonzero(piece == number))


def map_whole_trades(legs: Rows, kernel: Kernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` on rows of `legs`, with each trade's in one call. Parcels of legs need no shuffle."""
    if isinstance(legs := packed(legs), Parcels):
        return legs.map(lambda parcel: pa.concat_tables(map(kernel, _pieces(parcel))), schema)
    shards = shard_count(legs.sparkSession, legs.count(), _LEGS_PER_CALL)
    return map_shards(legs, ["trade_id"], shards, kernel, schema)
