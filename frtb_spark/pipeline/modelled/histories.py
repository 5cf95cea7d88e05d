"""Running a kernel on each risk factor's history. A series is shuffled as one array, and not day by day."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import first_rows, group_codes, split_by, stack_tables
from frtb_spark.engine.frames import from_arrow, map_shards, shard_count
from frtb_spark.engine.parcels import map_by_task
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.modelled.scenarios.shocks import series_ids

_LINKS = pa.schema([("key", pa.string()), ("factor_id", pa.string())])
_ARRAYS = pa.schema(
    [("factor_id", pa.string()), ("date", pa.list_(pa.date32())), ("value", pa.list_(pa.float64()))]
)
_ROWS_AT_ONCE = 2_000_000  # Fewer would cut a history that is in order of date into many short arrays.
_SERIES_PER_SHARD = 200


def _as_arrays(rows: pa.Table) -> pa.Table:
    series = group_codes(rows["factor_id"])
    order, offsets = np.argsort(series, kind="stable"), np.append(0, np.cumsum(np.bincount(series)))
    lists = [
        pa.ListArray.from_arrays(offsets.astype(np.int32), rows[name].take(order).combine_chunks())
        for name in ("date", "value")
    ]
    return pa.table([rows["factor_id"].take(first_rows(series)), *lists], names=_ARRAYS.names)


def _gathered(batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
    held: list[pa.Table] = []
    for batch in batches:
        held.append(batch)
        if sum(map(len, held)) >= _ROWS_AT_ONCE:
            yield _as_arrays(pa.concat_tables(held))
            held = []
    if held:
        yield _as_arrays(pa.concat_tables(held))


def _as_rows(arrays: pa.Table) -> pa.Table:
    dates, values = arrays["date"].combine_chunks(), arrays["value"].combine_chunks()
    ids = arrays["factor_id"].take(pc.list_parent_indices(dates))
    return pa.table([ids, dates.flatten(), values.flatten()], names=_ARRAYS.names)


def map_histories(
    market: DataFrame,
    factors: Mapping[str, Iterable[RiskFactor]],
    kernel: Callable[[str, pa.Table], pa.Table],
    schema: pa.Schema,
) -> DataFrame:
    """Run `kernel` on each key of `factors`, with the rows of `market` for their series and proxies.

    Those rows have `factor_id`, `date` and `value`, in no order. A key that has none is left out.
    """
    spark = market.sparkSession
    pairs = {(key, name) for key, group in factors.items() for one in group for name in series_ids(one)}
    links = from_arrow(
        spark, pa.table([[key for key, _ in pairs], [name for _, name in pairs]], schema=_LINKS)
    )
    needed = market.select(_ARRAYS.names).join(F.broadcast(links), "factor_id", "left_semi")
    arrays = map_by_task(needed, _gathered, _ARRAYS).join(F.broadcast(links), "factor_id", "inner")

    def on_shard(of_shard: pa.Table) -> pa.Table:
        tables = (kernel(key, _as_rows(own)) for (key,), own in split_by(of_shard, "key"))
        return stack_tables(
            schema, (table.select(schema.names).cast(schema) for table in tables)
        ).combine_chunks()

    return map_shards(arrays, ["key"], shard_count(spark, len(pairs), _SERIES_PER_SHARD), on_shard, schema)


def each_alone(factors: Iterable[RiskFactor]) -> dict[str, list[RiskFactor]]:
    """Give the argument of `map_histories` that has each factor under its own id."""
    return {factor.factor_id: [factor] for factor in factors}
