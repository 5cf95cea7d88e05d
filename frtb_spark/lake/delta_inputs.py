"""Inputs that are Delta tables, at a path or in a catalog. Each is read at its latest version."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet
from deltalake import DeltaTable
from deltalake.exceptions import DeltaError
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession, Window
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, split_by
from frtb_spark.common.errors import InputError
from frtb_spark.engine.choice import engine_of
from frtb_spark.engine.frames import map_tasks, spark_schema, to_batches
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.sources import Source
from frtb_spark.lake.direct import DataFile, data_files, has_plain_files
from frtb_spark.lake.on_spark import read_delta, spark_history

# It takes a file's name, and the means to read some of its rows, which may raise `UnreadableFile`.
RowsKernel = Callable[[str, Callable[[], RawRows]], pa.Table]
_BATCH_ROWS = 32_768


def _unreadable(source: Source, error: Exception) -> InputError:
    return InputError(f"{source.path}: is no readable Delta table: {str(error).splitlines()[0]}")


def _spark_frame(spark: SparkSession, source: Source, versions: dict[str, str]) -> DataFrame:
    place = str(source.path) if source.format == "catalog" else f"file:{source.path.resolve()}"
    try:
        version = spark_history(spark, place)[0]["version"]
        versions[str(source.path)] = f"Delta version {version}"
        return read_delta(spark, place, version)
    except AnalysisException as error:
        raise _unreadable(source, error) from error


def _delta_table(source: Source, versions: dict[str, str]) -> DeltaTable:
    try:
        table = DeltaTable(source.path.resolve())
    except DeltaError as error:
        raise _unreadable(source, error) from error
    versions[str(source.path)] = f"Delta version {table.version()}"
    return table


def _scanned(table: DeltaTable) -> Iterator[pa.Table]:
    schema = pa.schema(table.schema().to_arrow())
    for batch in table.scan():
        yield pa.table(batch).select(schema.names).cast(schema)


def whole_delta_input(spark: SparkSession, source: Source, versions: dict[str, str]) -> pa.Table:
    """Give a small input's rows on the driver, and note its version in `versions`."""
    if engine_of(spark) == "spark":
        return _spark_frame(spark, source, versions).toArrow()
    table = _delta_table(source, versions)
    try:
        return pa.concat_tables([pa.schema(table.schema().to_arrow()).empty_table(), *_scanned(table)])
    except Exception as error:  # A scan's failures have no class of their own.
        raise _unreadable(source, error) from error


def _map_on_spark(frame: DataFrame, kernel: RowsKernel, schema: pa.Schema) -> DataFrame:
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


def _map_embedded(
    spark: SparkSession, source: Source, table: DeltaTable, kernel: RowsKernel, schema: pa.Schema
) -> DataFrame:
    folder, columns = source.path.resolve(), pa.schema(table.schema().to_arrow())

    def read_version(version: int) -> Iterator[pa.Table]:
        return _numbered(str(source.path), _scanned(DeltaTable(folder, version=version)), kernel)

    def read_file(file: DataFile) -> Iterator[pa.Table]:
        with pyarrow.parquet.ParquetFile(folder / file.path, coerce_int96_timestamp_unit="us") as parquet:
            batches = parquet.iter_batches(_BATCH_ROWS)
            parts = (build_table(columns, pa.table(batch), **file.partition) for batch in batches)
            yield from _numbered(str(source.path / file.path), parts, kernel)

    if not has_plain_files(table):  # Only delta-rs knows its rows then, and it does not say from which file.
        return map_tasks(spark, [table.version()], read_version, schema)
    files = data_files(table)
    if gone := [file.path for file in files if not Path(folder, file.path).exists()]:
        raise InputError(f"{source.path}: is no readable Delta table: {gone[0]} has been deleted")
    return map_tasks(spark, files, read_file, schema)


def map_delta_input(
    spark: SparkSession, source: Source, versions: dict[str, str], kernel: RowsKernel, schema: pa.Schema
) -> DataFrame:
    """Run `kernel` on batches of an input's rows, numbered in each file. Note its version in `versions`."""
    if engine_of(spark) == "spark":
        return _map_on_spark(_spark_frame(spark, source, versions), kernel, schema)
    return _map_embedded(spark, source, _delta_table(source, versions), kernel, schema)
