"""Stage 2: trades into legs."""

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.problems import Problems, describe
from frtb_spark.pipeline.frames import map_batches, parallelism
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.method import check_buckets


def spread_out(trades: DataFrame) -> DataFrame:
    """One file is read by one task, but all should share the work on it."""
    return trades.repartition(parallelism(trades.sparkSession), "trade_id")


def checked_legs(trades: pa.Table, context: Context) -> tuple[pa.Table, Problems]:
    problems = Problems(trades)
    legs = priced_legs(problems, context)
    check_buckets(legs, problems, context)
    return legs, problems


def explode(trades: DataFrame, context: Context) -> DataFrame:
    def kernel(batch: pa.Table) -> pa.Table:
        legs, problems = checked_legs(batch, context)
        if problems.bad.any():
            faults = [row for row in problems.table().to_pylist() if not row["warning"]]
            raise RuntimeError(f"a trade that passed ingest has a fault: {describe(faults[0])}")
        return legs

    return map_batches(spread_out(trades), kernel, schema_of("legs"))
