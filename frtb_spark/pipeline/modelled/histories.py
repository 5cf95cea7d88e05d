"""Running a kernel on each risk factor's history."""

from collections.abc import Callable, Iterable, Mapping

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import Bools, is_one_of, split_by, stack_tables
from frtb_spark.engine.frames import from_arrow, map_shards, shard_count
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.modelled.scenarios.shocks import series_ids
from frtb_spark.pipeline.series import as_rows, series_arrays

_LINKS = pa.schema([("key", pa.string()), ("factor_id", pa.string())])
_SERIES_PER_SHARD = 200


def map_histories(
    market: DataFrame,
    factors: Mapping[str, Iterable[RiskFactor]],
    kernel: Callable[[str, pa.Table], pa.Table],
    schema: pa.Schema,
    is_needed: Callable[[pa.Table], Bools] | None = None,
) -> DataFrame:
    """Run `kernel` on each key of `factors`, with the rows of `market` for their series and proxies.

    Those rows have `factor_id`, `date` and `value`, in no order. A key that has none is left out.
    `is_needed` says which of them the kernel reads, if not all.
    """
    spark = market.sparkSession
    pairs = {(key, name) for key, group in factors.items() for one in group for name in series_ids(one)}
    links = from_arrow(
        spark, pa.table([[key for key, _ in pairs], [name for _, name in pairs]], schema=_LINKS)
    )
    names = {name for _, name in pairs}

    def is_read(rows: pa.Table) -> Bools:
        return is_one_of(rows["factor_id"], *names) & (is_needed(rows) if is_needed else True)

    arrays = series_arrays(market, is_read).join(F.broadcast(links), "factor_id", "inner")

    def on_shard(of_shard: pa.Table) -> pa.Table:
        tables = (kernel(key, as_rows(own)) for (key,), own in split_by(of_shard, "key"))
        return stack_tables(
            schema, (table.select(schema.names).cast(schema) for table in tables)
        ).combine_chunks()

    return map_shards(arrays, ["key"], shard_count(spark, len(pairs), _SERIES_PER_SHARD), on_shard, schema)


def each_alone(factors: Iterable[RiskFactor]) -> dict[str, list[RiskFactor]]:
    """Give the argument of `map_histories` that has each factor under its own id."""
    return {factor.factor_id: [factor] for factor in factors}
