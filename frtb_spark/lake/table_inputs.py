"""Inputs that are Delta tables at a path or URI, or any table or view in a catalog."""

from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from deltalake import DeltaTable
from deltalake.exceptions import DeltaError
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession, Window
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, split_by
from frtb_spark.common.errors import InputError
from frtb_spark.common.stores.failures import StoreError, store_failures
from frtb_spark.engine.choice import engine_of
from frtb_spark.engine.frames import map_tasks, spark_schema, to_batches
from frtb_spark.engine.versions import to_arrow
from frtb_spark.files.cells import header_key
from frtb_spark.files.delta import delta_table
from frtb_spark.files.parquet import opened_parquet
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.sources import Source
from frtb_spark.lake.direct import DataFile, data_files, has_plain_files
from frtb_spark.lake.on_spark import read_delta, spark_history, sql_name

# It takes a file's name, and the means to read some of its rows, which may raise `UnreadableFile`.
RowsKernel = Callable[[str, Callable[[], RawRows]], pa.Table]
_BATCH_ROWS = 32_768
_MOST_DAYS = 20_000  # A column with more values holds times, and is left to the reader.


class RunDate(NamedTuple):
    """A column that picks the run date's rows, so that Spark need not read the other dates'."""

    title: str
    is_another_day: Callable[[object], bool]


def _unreadable(source: Source, error: Exception) -> InputError:
    kind = "table or view" if source.format == "catalog" else "Delta table"
    return InputError(f"{source.path}: is no readable {kind}: {str(error).splitlines()[0]}")


def _is_read_by_spark(spark: SparkSession, source: Source) -> bool:
    """Say whether the session reads it. It may have no connector for a store, and delta-rs needs none."""
    return engine_of(spark) == "spark" and isinstance(source.path, Path)


def _spark_frame(spark: SparkSession, source: Source, versions: dict[str, str]) -> tuple[DataFrame, bool]:
    """Give an input's frame, and whether it is a Delta table, which is read at its latest version."""
    place = str(source.path) if source.format == "catalog" else f"file:{source.path.resolve()}"
    try:
        if source.format == "catalog" and not _is_delta_table(spark, place):
            versions[str(source.path)] = f"read at {datetime.now(UTC).isoformat(timespec='seconds')}"
            frame = spark.table(sql_name(place))
            _ = frame.schema  # Spark Connect would otherwise find a missing table only at the first action.
            return frame, False
        version = spark_history(spark, place)[0]["version"]
        versions[str(source.path)] = f"Delta version {version}"
        return read_delta(spark, place, version), True
    except AnalysisException as error:
        raise _unreadable(source, error) from error


def _is_delta_table(spark: SparkSession, place: str) -> bool:
    described = spark.sql(f"DESCRIBE TABLE EXTENDED {sql_name(place)}").collect()
    return any((row[0], str(row[1]).lower()) == ("Provider", "delta") for row in described)


def _without_other_days(frame: DataFrame, run_date: RunDate | None) -> DataFrame:
    """Drop the rows that are surely of other days. The reader settles or refuses the rest."""
    titles = [name for name in frame.columns if run_date and header_key(name) == header_key(run_date.title)]
    if not run_date or len(titles) != 1:
        return frame
    column = F.col("`" + titles[0].replace("`", "``") + "`")
    days = to_arrow(frame.select(column).distinct().limit(_MOST_DAYS + 1))[0].drop_null()
    if len(days) > _MOST_DAYS:
        return frame
    texts = days.cast(pa.string()).to_pylist()  # as the reader will see them
    kept = [
        day for day, text in zip(days.to_pylist(), texts, strict=True) if not run_date.is_another_day(text)
    ]
    return frame.filter(column.isNull() | column.isin(kept) if kept else column.isNull())


def _delta_table(source: Source, versions: dict[str, str]) -> DeltaTable:
    try:
        table = delta_table(source.path.resolve())
    except DeltaError as error:
        raise _unreadable(source, error) from error
    versions[str(source.path)] = f"Delta version {table.version()}"
    return table


def _scanned(table: DeltaTable) -> Iterator[pa.Table]:
    schema = pa.schema(table.schema().to_arrow())
    for batch in table.scan():
        yield pa.table(batch).select(schema.names).cast(schema)


def whole_table_input(
    spark: SparkSession, source: Source, versions: dict[str, str], run_date: RunDate | None
) -> pa.Table:
    """Give a small input's rows on the driver, and note its version in `versions`."""
    if _is_read_by_spark(spark, source):
        return to_arrow(_without_other_days(_spark_frame(spark, source, versions)[0], run_date))
    table = _delta_table(source, versions)
    try:
        with store_failures(source.path):
            return pa.concat_tables([pa.schema(table.schema().to_arrow()).empty_table(), *_scanned(table)])
    except StoreError:
        raise
    except Exception as error:  # A scan's failures have no class of their own.
        raise _unreadable(source, error) from error


def _map_by_task(frame: DataFrame, name: str, kernel: RowsKernel, schema: pa.Schema) -> DataFrame:
    """Count the rows within each of Spark's tasks, since a view's rows are in no file and have no order."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        batches = filter(len, batches)
        if (first := next(batches, None)) is not None:
            part = f"{name} (part {first['_part'][0].as_py() + 1})"
            tables = (pa.table(batch).drop_columns("_part") for batch in chain([first], batches))
            for rows in _numbered(part, tables, kernel):
                yield from to_batches(rows, schema)

    return frame.withColumn("_part", F.spark_partition_id()).mapInArrow(run, spark_schema(schema))


def _map_by_file(frame: DataFrame, kernel: RowsKernel, schema: pa.Schema) -> DataFrame:
    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            for (file,), rows in split_by(pa.Table.from_batches([batch]), "_file"):
                header, columns = rows.column_names[:-2], rows.columns[:-2]
                as_raw = partial(RawRows, file, header, None, columns, np.asarray(rows["_line"]))
                yield from to_batches(kernel(file, as_raw), schema)

    # Delta gives no row index, so rows are counted in the order in which each file is scanned.
    place = F.struct("_metadata.file_block_start", F.monotonically_increasing_id())
    placed = frame.select("*", F.col("_metadata.file_path").alias("_file"), place.alias("_line"))
    line = F.row_number().over(Window.partitionBy("_file").orderBy("_line")).cast("long")
    return placed.withColumn("_line", line).mapInArrow(run, spark_schema(schema))


def _numbered(file: str, parts: Iterable[pa.Table], kernel: RowsKernel) -> Iterator[pa.Table]:
    rows_before = 0
    for rows in parts:
        lines = np.arange(len(rows)) + rows_before + 1
        yield kernel(file, partial(RawRows, file, rows.column_names, None, rows.columns, lines))
        rows_before += len(rows)


def _map_directly(
    spark: SparkSession, source: Source, table: DeltaTable, kernel: RowsKernel, schema: pa.Schema
) -> DataFrame:
    folder, columns = source.path.resolve(), pa.schema(table.schema().to_arrow())

    def read_version(version: int) -> Iterator[pa.Table]:
        with store_failures(folder):
            yield from _numbered(str(source.path), _scanned(delta_table(folder, version)), kernel)

    def read_file(file: DataFile) -> Iterator[pa.Table]:
        with opened_parquet(folder / file.path, coerce_int96_timestamp_unit="us") as parquet:
            batches = parquet.iter_batches(_BATCH_ROWS)
            parts = (build_table(columns, pa.table(batch), **file.partition) for batch in batches)
            yield from _numbered(str(source.path / file.path), parts, kernel)

    if not has_plain_files(table):  # Only delta-rs knows its rows then, and it does not say from which file.
        return map_tasks(spark, [table.version()], read_version, schema)
    files = data_files(table)
    if gone := [file.path for file in files if not (folder / file.path).is_file()]:
        raise InputError(f"{source.path}: is no readable Delta table: {gone[0]} has been deleted")
    return map_tasks(spark, files, read_file, schema)


def map_table_input(
    spark: SparkSession,
    source: Source,
    versions: dict[str, str],
    kernel: RowsKernel,
    schema: pa.Schema,
    run_date: RunDate | None,
) -> DataFrame:
    """Run `kernel` on batches of an input's rows, numbered in each file. Note its version in `versions`."""
    if not _is_read_by_spark(spark, source):
        return _map_directly(spark, source, _delta_table(source, versions), kernel, schema)
    frame, is_delta = _spark_frame(spark, source, versions)
    if is_delta and not run_date:  # Filtered rows would be counted wrongly within their files.
        return _map_by_file(frame, kernel, schema)
    return _map_by_task(_without_other_days(frame, run_date), str(source.path), kernel, schema)
