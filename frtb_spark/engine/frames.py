"""Running Arrow kernels on DataFrames."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import ceil

import pyarrow as pa
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

from frtb_spark.standardised.results import NODE, with_nodes

Kernel = Callable[[pa.Table], pa.Table]
_BATCH_ROWS = 50_000


def spark_schema(schema: pa.Schema) -> StructType:
    """Give the Spark schema of an Arrow one."""
    return from_arrow_schema(schema)


def to_batches(table: pa.Table, schema: pa.Schema) -> list[pa.RecordBatch]:
    """Give a kernel's rows in `schema`, cut into batches of a size that Spark takes well."""
    return list(table.select(schema.names).cast(schema).to_batches(_BATCH_ROWS))


def map_batches(frame: DataFrame, kernel: Kernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` on batches of rows, in no grouping. It must give the columns of `schema`."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield from to_batches(kernel(pa.Table.from_batches([batch])), schema)

    return frame.mapInArrow(run, spark_schema(schema))


def map_groups(frame: DataFrame, keys: Sequence[str], kernel: Kernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` once on all the rows of each distinct `keys`. It must give the columns of `schema`."""

    def run(table: pa.Table) -> pa.Table:
        return kernel(table).select(schema.names).cast(schema)

    # An explicit count stops Spark from merging small partitions that are costly to compute.
    return (
        frame.repartition(parallelism(frame.sparkSession), *keys)
        .groupBy(*keys)
        .applyInArrow(run, spark_schema(schema))
    )


def map_pairs(
    left: DataFrame,
    right: DataFrame,
    key: str,
    kernel: Callable[[pa.Table, pa.Table], pa.Table],
    schema: pa.Schema,
) -> DataFrame:
    """Run `kernel` on each group of `left`, with the rows of `right` that share its `key`."""

    def run(own: pa.Table, other: pa.Table) -> pa.Table:
        return kernel(own, other).select(schema.names).cast(schema) if len(own) else schema.empty_table()

    first, second = (
        frame.repartition(parallelism(left.sparkSession), key).groupBy(key) for frame in (left, right)
    )
    return first.cogroup(second).applyInArrow(run, spark_schema(schema))


def shard(keys: Sequence[str | Column], count: int) -> Column:
    """Give a number below `count` that is the same for all rows with equal `keys`."""
    return F.pmod(F.xxhash64(*keys), F.lit(count))


def shard_count(spark: SparkSession, rows: int, rows_per_shard: int) -> int:
    """Give enough shards to hold `rows`, and to keep every core busy when the shards are uneven."""
    return max(ceil(rows / rows_per_shard), 4 * parallelism(spark))


def map_shards(
    frame: DataFrame, keys: Sequence[str], count: int, kernel: Kernel, schema: pa.Schema
) -> DataFrame:
    """Run `kernel` on `count` shards, each of many whole groups, so that small groups cost nothing."""
    sharded = frame.withColumn("shard", shard(keys, count))
    return map_groups(sharded, ["shard"], lambda table: kernel(table.drop_columns("shard")), schema)


def parallelism(spark: SparkSession) -> int:
    """Give the number of tasks that the session runs after a shuffle."""
    partitions = spark.conf.get("spark.sql.shuffle.partitions") or ""
    return int(partitions) if partitions.isdigit() else 200  # some platforms say "auto"


def from_arrow(spark: SparkSession, table: pa.Table) -> DataFrame:
    """Give a table of the driver's as a frame."""
    schema = spark_schema(table.schema)
    if not len(table):
        return spark.range(0, numPartitions=1).select(
            [F.lit(None).cast(f.dataType).alias(f.name) for f in schema]
        )
    return spark.createDataFrame(table.combine_chunks(), schema)


def summed(frame: DataFrame, keys: Sequence[str], amounts: Sequence[str]) -> DataFrame:
    """Give one row for each distinct `keys`, with the sums of `amounts`."""
    return frame.groupBy(*keys).agg(*(F.sum(name).alias(name) for name in amounts))


def for_every_node(by_desk: DataFrame, schema: pa.Schema, entities: dict[str, str]) -> DataFrame:
    """Give each desk's rows three times: for the firm, for its legal entity and for the desk.

    `schema` is that of `by_desk`, and `entities` gives each desk's entity.
    """
    with_node = pa.schema([*((name, pa.string()) for name in NODE), *schema])
    return map_batches(by_desk.select(schema.names), lambda rows: with_nodes(rows, entities), with_node)


class Cache:
    """The frames that a run has persisted, to free them when it ends."""

    def __init__(self) -> None:
        self._frames: list[DataFrame] = []

    def keep(self, frame: DataFrame, *, large: bool = False) -> DataFrame:
        """Give the frame as one that is computed only once.

        A persisted frame carries the plans of all that it came from, and every job prints them all. On one
        machine no executor can be lost, so there the plan is cut. A `large` frame is persisted all the same,
        since that compresses it.
        """
        if not large and (frame.sparkSession.conf.get("spark.master", "") or "").startswith("local["):
            return frame.localCheckpoint(eager=False)
        self._frames.append(frame.persist())
        return frame

    def release(self) -> None:
        """Free every frame that has been persisted."""
        while self._frames:
            self._frames.pop().unpersist()
