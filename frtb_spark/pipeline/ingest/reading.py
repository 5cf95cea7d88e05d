"""Input files into frames. The executors run the same readers as `frtb calc`."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession, Window
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, split_by, stack_tables
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.engine.frames import from_arrow, parallelism, spark_schema, to_batches
from frtb_spark.files import limits
from frtb_spark.files.parquet import Piece, needs_arrow, pieces, read_parquet
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.inputs.sources import Source
from frtb_spark.lake.tables import history, read_delta

# Takes the rows of a source, named by its path; gives rows and their faults.
Interpreter = Callable[[str, RawRows], tuple[pa.Table, pa.Table]]
# Takes a source's path, and the name and bytes of one of its files.
TextReader = Callable[[str, str, bytes], RawRows]


@dataclass(frozen=True)
class Checked:
    """Rows and faults share one frame, so that one pass yields both."""

    frame: DataFrame

    @property
    def rows(self) -> DataFrame:
        return self.frame.filter(F.col("problem").isNull()).drop("problem")

    @property
    def problems(self) -> DataFrame:
        return self.frame.filter(F.col("problem").isNotNull()).select("problem.*")


def checked_schema(schema: pa.Schema) -> pa.Schema:
    return schema.append(pa.field("problem", pa.struct(PROBLEMS)))


def checked_table(schema: pa.Schema, rows: pa.Table, problems: pa.Table) -> pa.Table:
    both = checked_schema(schema)
    faults = [build_table(both, pa.table({"problem": problems.to_struct_array()}))] if len(problems) else []
    return stack_tables(both, [build_table(both, rows), *faults])


def _literal(path: Path) -> str:
    """Spark reads a path as a pattern, and with no scheme on its default file system."""
    return "file:" + re.sub(r"([\\*?\[\]{}])", r"\\\1", str(path.resolve()))


def _text_files(spark: SparkSession, sources: list[Source]) -> DataFrame:
    """A row for each file, with its source and its bytes."""
    frames = []
    for source in sources:
        for file in source.files:
            if not 0 < file.stat().st_size <= limits.TEXT_BYTES or file.name.startswith(("_", ".")):
                raise InputError(
                    f"{file}: is empty, is 2 GB or more (split it into a folder), or has a name "
                    "that Spark hides (_ or .)"
                )
            content = spark.read.format("binaryFile").load(_literal(file))
            frames.append(
                content.select(
                    F.lit(str(source.path)).alias("source"), F.lit(str(file)).alias("file"), "content"
                )
            )
    return reduce(DataFrame.union, frames).coalesce(parallelism(spark))


def delta_input(spark: SparkSession, source: Source, versions: dict[str, str]) -> DataFrame:
    """At its latest version, which goes into `versions`."""
    place = str(source.path) if source.format == "catalog" else f"file:{source.path.resolve()}"
    try:
        version = history(spark, place)[0]["version"]
        versions[str(source.path)] = f"Delta version {version}"
        return read_delta(spark, place, version)
    except AnalysisException as error:
        raise InputError(
            f"{source.path}: is no readable Delta table: {str(error).splitlines()[0]}"
        ) from error


def _table_rows(spark: SparkSession, source: Source, versions: dict[str, str]) -> DataFrame:
    file = F.lit(str(source.path)) if source.path.is_file() else F.col("_metadata.file_path")
    if source.format == "parquet":
        frame = spark.read.option("mergeSchema", "true").parquet(_literal(source.path))
        return frame.select("*", file.alias("_file"), (F.col("_metadata.row_index") + 1).alias("_line"))
    # Delta gives no row index, so rows are counted in the order in which each file is scanned.
    place = F.struct("_metadata.file_block_start", F.monotonically_increasing_id())
    frame = delta_input(spark, source, versions).select("*", file.alias("_file"), place.alias("_line"))
    return frame.withColumn(
        "_line", F.row_number().over(Window.partitionBy("_file").orderBy("_line")).cast("long")
    )


def _pieces_for_arrow(source: Source) -> list[Piece]:
    """Spark refuses timestamps in nanoseconds, and loses zones and indexes. Arrow reads such a source."""
    if source.format != "parquet":
        return []
    found, is_needed = [], False
    for file in source.files:
        try:
            is_needed = is_needed or needs_arrow(file)
            found += list(pieces(source.path, file))
        except UnreadableFile as error:
            raise InputError(f"{file}: {error}") from None
    return found if is_needed else []


def read_sources(
    spark: SparkSession,
    sources: list[Source],
    interpret: Interpreter,
    schema: pa.Schema,
    read_text: TextReader,
    versions: dict[str, str],
) -> DataFrame:
    """A `Checked` frame of `schema`. Each source's version goes into `versions`."""

    def attempt(
        source: str, file: str, read: Callable[..., RawRows], *arguments: object
    ) -> list[pa.RecordBatch]:
        try:
            rows, problems = interpret(source, read(*arguments))
        except UnreadableFile as error:
            rows, problems = schema.empty_table(), problem(file, None, str(error))
        return to_batches(checked_table(schema, rows, problems), checked_schema(schema))

    def from_text(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            for source, file, content in zip(*batch.columns, strict=True):
                place = source.as_py(), file.as_py()
                yield from attempt(*place, read_text, *place, content.as_py())

    def from_pieces(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            for piece in (Piece(**row) for row in batch.to_pylist()):
                yield from attempt(piece.source, piece.file, read_parquet, *piece)

    def from_table(source: str) -> Callable[[Iterable[pa.RecordBatch]], Iterator[pa.RecordBatch]]:
        def read(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                for (file,), rows in split_by(pa.Table.from_batches([batch]), "_file"):
                    yield from attempt(
                        source,
                        file,
                        RawRows,
                        file,
                        rows.column_names[:-2],
                        None,
                        rows.columns[:-2],
                        np.asarray(rows["_line"]),
                    )

        return read

    versions |= {str(source.path): source.fingerprint() for source in sources if source.files}
    output = spark_schema(checked_schema(schema))
    by_arrow = {source: _pieces_for_arrow(source) for source in sources}
    frames = [
        _table_rows(spark, s, versions).mapInArrow(from_table(str(s.path)), output)
        for s in sources
        if s.format != "text" and not by_arrow[s]
    ]
    if listed := [piece._asdict() for own in by_arrow.values() for piece in own]:
        tasks = from_arrow(spark, pa.Table.from_pylist(listed))
        frames.append(tasks.repartition(min(len(listed), parallelism(spark))).mapInArrow(from_pieces, output))
    if text := [source for source in sources if source.format == "text"]:
        frames.append(_text_files(spark, text).mapInArrow(from_text, output))
    return reduce(DataFrame.union, frames)
