"""Running Arrow kernels on DataFrames."""

import pickle
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import partial, reduce
from math import ceil
from typing import Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import Column, DataFrame, GroupedData, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

from frtb_spark.engine.choice import engine_of, scratch_of
from frtb_spark.engine.spilling import groups_in, spill
from frtb_spark.engine.versions import HAS_ARROW_TABLES, sorted_groups
from frtb_spark.engine.worker import call_in_worker
from frtb_spark.standardised.results import NODE, with_nodes

Kernel = Callable[[pa.Table], pa.Table]
PairKernel = Callable[[pa.Table, pa.Table], pa.Table]
Outcome = TypeVar("Outcome")
_OUTCOMES = pa.schema([("number", pa.int64()), ("outcome", pa.binary())])
_BATCH_ROWS = 50_000
_BYTES_IN_A_PLAN = 2**18  # The embedded engine is sent a driver's table again with every query on it.


def spark_schema(schema: pa.Schema) -> StructType:
    """Give the Spark schema of an Arrow one."""
    return from_arrow_schema(schema)


def in_schema(frame: DataFrame, schema: pa.Schema, blank: Container[str] = ()) -> DataFrame:
    """Give a frame's columns of `schema`, cast to its types. Those named in `blank` need not be there.

    On Spark it is said in SQL, since each `Column` that Python builds costs several calls to the JVM. The
    embedded engine never frees the memory with which it parses SQL, some 40 kB for each column of each query.
    """
    if engine_of(frame.sparkSession) == "embedded":
        columns = (
            (F.lit(None) if x.name in blank else F.col(f"`{x.name}`")).cast(x.dataType).alias(x.name)
            for x in spark_schema(schema)
        )
        return frame.select(*columns)
    sources = {name: "NULL" if name in blank else f"`{name}`" for name in schema.names}
    casts = (
        f"CAST({sources[x.name]} AS {x.dataType.simpleString()}) AS `{x.name}`" for x in spark_schema(schema)
    )
    return frame.selectExpr(*casts)


def to_batches(table: pa.Table, schema: pa.Schema) -> list[pa.RecordBatch]:
    """Give a kernel's rows in `schema`, cut into batches of a size that Spark takes well."""
    return list(table.select(schema.names).cast(schema).to_batches(_BATCH_ROWS))


def map_batches(frame: DataFrame, kernel: Kernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` on batches of rows, in no grouping. It must give the columns of `schema`."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield from to_batches(kernel(pa.Table.from_batches([batch])), schema)

    return frame.mapInArrow(run, spark_schema(schema))


def map_tasks(
    spark: SparkSession,
    tasks: Sequence[Any],
    work: Callable[[Any], Iterable[pa.Table]],
    schema: pa.Schema,
) -> DataFrame:
    """Run `work` once on each of `tasks`, such as files to read. Its tables have the columns of `schema`."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            for number in batch["id"].to_pylist():
                for table in work(tasks[number]):
                    yield from to_batches(table, schema)

    partitions = max(min(len(tasks), parallelism(spark)), 1)
    return spark.range(len(tasks), numPartitions=partitions).mapInArrow(run, spark_schema(schema))


def call_all(spark: SparkSession, calls: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
    """Make the calls on the session's tasks, and give their outcomes, which must be small, in order."""

    def work(number: int) -> list[pa.Table]:
        return [pa.table([[number], [pickle.dumps(calls[number]())]], schema=_OUTCOMES)]

    rows = map_tasks(spark, range(len(calls)), work, _OUTCOMES).collect()
    return [pickle.loads(row["outcome"]) for row in sorted(rows)]


def _map_sorted_groups(
    frame: DataFrame, keys: Sequence[str], kernel: Kernel, schema: pa.Schema, partitions: int | None = None
) -> DataFrame:
    """Do as `map_groups` on Spark 3.5, whose only grouped UDF goes through pandas and loses types."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for group in sorted_groups(batches, keys):
            yield from to_batches(kernel(group), schema)

    dealt = frame.repartition(partitions or parallelism(frame.sparkSession), *keys)
    return dealt.sortWithinPartitions(*keys).mapInArrow(run, spark_schema(schema))


def _grouped(frame: DataFrame, keys: Sequence[str], partitions: int | None) -> GroupedData:
    if engine_of(frame.sparkSession) == "spark":
        # An explicit count stops Spark from merging small partitions that are costly to compute.
        frame = frame.repartition(partitions or parallelism(frame.sparkSession), *keys)
    return frame.groupBy(*keys)


def _map_spilled_groups(
    frame: DataFrame, keys: Sequence[str], kernel: Kernel, schema: pa.Schema
) -> DataFrame:
    """Do as `map_groups` on the embedded engine, with groups dealt evenly and read one by one."""
    scratch = scratch_of(frame.sparkSession)
    assert scratch
    piles = spill(frame, keys, scratch.new_spill_folder())
    return map_tasks(frame.sparkSession, piles, lambda pile: map(kernel, groups_in(pile, keys)), schema)


def map_groups(frame: DataFrame, keys: Sequence[str], kernel: Kernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` once on all the rows of each distinct `keys`. It must give the columns of `schema`."""

    def run(table: pa.Table) -> pa.Table:
        return kernel(table).select(schema.names).cast(schema)

    if (scratch := scratch_of(frame.sparkSession)) and scratch.holds_a_large_frame():
        return _map_spilled_groups(frame, keys, kernel, schema)
    if not HAS_ARROW_TABLES:
        return _map_sorted_groups(frame, keys, kernel, schema)
    return _grouped(frame, keys, None).applyInArrow(run, spark_schema(schema))


def slow_kernel(spark: SparkSession, kernel: PairKernel) -> PairKernel:
    """Give a kernel that spends many seconds in Python itself as one that can use a core of its own."""
    if engine_of(spark) == "spark":
        return kernel
    return lambda left, right: call_in_worker(partial(kernel, left, right))


def _map_pairs_in_one_frame(
    left: DataFrame, right: DataFrame, key: str, kernel: PairKernel, schema: pa.Schema, partitions: int | None
) -> DataFrame:
    """Stack both sides, each in columns of its own, since Sail's `cogroup` fails on a blank cell.

    Spark 3.5 has none for Arrow.
    """
    sides = {"left": left.schema, "right": right.schema}

    def with_every_column(frame: DataFrame, own_side: str) -> DataFrame:
        columns = [
            (F.col(field.name) if side == own_side else F.lit(None).cast(field.dataType)).alias(
                f"{side}_{field.name}"
            )
            for side, fields in sides.items()
            for field in fields
        ]
        return frame.select(F.col(key).alias("key"), F.lit(own_side).alias("side"), *columns)

    def rows_of(side: str, both_sides: pa.Table) -> pa.Table:
        names = sides[side].names
        columns = both_sides.select([f"{side}_{name}" for name in names]).rename_columns(names)
        return columns.filter(pc.equal(both_sides["side"], side))

    def run(rows: pa.Table) -> pa.Table:
        return kernel(rows_of("left", rows), rows_of("right", rows))

    both = with_every_column(left, "left").union(with_every_column(right, "right"))
    if not HAS_ARROW_TABLES:
        return _map_sorted_groups(both, ["key"], run, schema, partitions)
    return (_map_spilled_groups if partitions else map_groups)(both, ["key"], run, schema)


def map_pairs(
    left: DataFrame,
    right: DataFrame,
    key: str,
    kernel: PairKernel,
    schema: pa.Schema,
    partitions: int | None = None,
) -> DataFrame:
    """Run `kernel` on each group of `left`, with the rows of `right` that share its `key`.

    Give `partitions` where the groups are few and costly, so that they are spread over that many tasks.
    """

    def run(own: pa.Table, other: pa.Table) -> pa.Table:
        return kernel(own, other).select(schema.names).cast(schema) if len(own) else schema.empty_table()

    if engine_of(left.sparkSession) == "embedded" or not HAS_ARROW_TABLES:
        return _map_pairs_in_one_frame(left, right, key, run, schema, partitions)
    first, second = (_grouped(frame, [key], partitions) for frame in (left, right))
    return first.cogroup(second).applyInArrow(run, spark_schema(schema))


def shard(keys: Sequence[str | Column], count: int) -> Column:
    """Give a number below `count` that is the same for all rows with equal `keys`."""
    return F.pmod(F.xxhash64(*keys), F.lit(count))


def busy_task_count(spark: SparkSession) -> int:
    """Give enough tasks to keep every core busy. On Spark that allows for uneven ones."""
    # The embedded engine's kernels share one interpreter, so their fixed costs cannot overlap.
    return parallelism(spark) * (4 if engine_of(spark) == "spark" else 1)


def shard_count(spark: SparkSession, rows: int, rows_per_shard: int) -> int:
    """Give enough shards to hold `rows`, and to keep every core busy."""
    return max(ceil(rows / rows_per_shard), busy_task_count(spark))


def map_shards(
    frame: DataFrame, keys: Sequence[str], count: int, kernel: Kernel, schema: pa.Schema
) -> DataFrame:
    """Run `kernel` on `count` shards, each of many whole groups, so that small groups cost nothing."""
    sharded = frame.withColumn("shard", shard(keys, count))
    return map_groups(sharded, ["shard"], lambda table: kernel(table.drop_columns("shard")), schema)


def spread_over_tasks(frame: DataFrame, key: str, rows_per_task: int) -> DataFrame:
    """Deal a kept frame's rows to all of Spark's tasks. The embedded engine splits a large one by itself."""
    spark = frame.sparkSession
    if engine_of(spark) != "spark":
        return frame
    cores = parallelism(spark)
    return frame.repartition(max(ceil(frame.count() / rows_per_task / cores), 1) * cores, key)


def parallelism(spark: SparkSession) -> int:
    """Give the number of tasks that the session runs after a shuffle."""
    partitions = spark.conf.get("spark.sql.shuffle.partitions") or ""
    return int(partitions) if partitions.isdigit() else 200  # some platforms say "auto"


def from_arrow(spark: SparkSession, table: pa.Table) -> DataFrame:
    """Give a table of the driver's as a frame."""
    if not len(table):
        return in_schema(spark.range(0, numPartitions=1), table.schema, blank=table.column_names)
    schema = spark_schema(table.schema)
    if (scratch := scratch_of(spark)) and table.nbytes > _BYTES_IN_A_PLAN:
        return scratch.store_table(spark, table, schema)
    if not HAS_ARROW_TABLES:
        return map_tasks(spark, [table.combine_chunks()], lambda rows: [rows], table.schema)
    return spark.createDataFrame(table.combine_chunks(), schema)


def stacked(frames: Sequence[DataFrame]) -> DataFrame:
    """Give the union, by name, of frames that may be made from unions themselves.

    Sail cannot plan a union of selections from unions, so there each goes through an idle kernel.
    """
    if len(frames) > 1 and engine_of(frames[0].sparkSession) == "embedded":
        frames = [frame.mapInArrow(lambda batches: batches, frame.schema) for frame in frames]
    return reduce(DataFrame.unionByName, frames)


def summed(frame: DataFrame, keys: Sequence[str], amounts: Sequence[str]) -> DataFrame:
    """Give one row for each distinct `keys`, with the sums of `amounts`."""
    return frame.groupBy(*keys).agg(*(F.sum(name).alias(name) for name in amounts))


def for_every_node(by_desk: DataFrame, schema: pa.Schema, entities: dict[str, str]) -> DataFrame:
    """Give each desk's rows three times: for the firm, for its legal entity and for the desk.

    `schema` is that of `by_desk`, and `entities` gives each desk's entity.
    """
    with_node = pa.schema([*((name, pa.string()) for name in NODE), *schema])
    return map_batches(by_desk.select(schema.names), lambda rows: with_nodes(rows, entities), with_node)
