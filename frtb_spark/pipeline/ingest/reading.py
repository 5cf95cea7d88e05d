"""Input files into frames. The executors run the same readers as `frtb calc`."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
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
from frtb_spark.files.parquet import Piece, list_pieces, needs_arrow, read_parquet
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.inputs.sources import Source
from frtb_spark.lake.tables import history, read_delta

# Takes the rows of a source, named by its path; gives rows and their faults.
Interpreter = Callable[[str, RawRows], tuple[pa.Table, pa.Table]]
# Takes a source's path, and the name and bytes of one of its files.
TextReader = Callable[[str, str, bytes], RawRows]


@dataclass(frozen=True)
class Checked:
    """Rows and their faults in one frame, so that one pass yields both."""

    frame: DataFrame

    @property
    def rows(self) -> DataFrame:
        """The rows, in their own schema."""
        return self.frame.filter(F.col("problem").isNull()).drop("problem")

    @property
    def problems(self) -> DataFrame:
        """The faults and warnings, in the schema `PROBLEMS`."""
        return self.frame.filter(F.col("problem").isNotNull()).select("problem.*")


def checked_schema(schema: pa.Schema) -> pa.Schema:
    """Give the schema of a `Checked` frame whose rows have `schema`."""
    return schema.append(pa.field("problem", pa.struct(PROBLEMS)))


def checked_table(schema: pa.Schema, rows: pa.Table, problems: pa.Table) -> pa.Table:
    """Give rows of `schema` and their `PROBLEMS` as one table of the `checked_schema`."""
    both = checked_schema(schema)
    faults = [build_table(both, pa.table({"problem": problems.to_struct_array()}))] if len(problems) else []
    return stack_tables(both, [build_table(both, rows), *faults])


def _literal(path: Path) -> str:
    """Give a path as Spark must see it: it reads a pattern, and with no scheme on its default file system."""
    return "file:" + re.sub(r"([\\*?\[\]{}])", r"\\\1", str(path.resolve()))


def _text_files(spark: SparkSession, sources: list[Source]) -> DataFrame:
    """Give a row for each file, with its source and its bytes."""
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
    """Give a Delta input at its latest version, and note that version in `versions`."""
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
    """List the row groups of a source that Arrow must read: Spark loses its zones, index or nanoseconds."""
    if source.format != "parquet":
        return []
    row_groups: list[Piece] = []
    is_needed = False
    for file in source.files:
        try:
            is_needed = is_needed or needs_arrow(file)
            row_groups += list_pieces(source.path, file)
        except UnreadableFile as error:
            raise InputError(f"{file}: {error}") from None
    return row_groups if is_needed else []


@dataclass(frozen=True)
class SourceReader:
    """How executors turn one input's sources into batches of the `checked_schema` of `schema`."""

    schema: pa.Schema
    read_text: TextReader
    interpret: Interpreter

    def _checked(self, source: str, file: str, read: Callable[[], RawRows]) -> list[pa.RecordBatch]:
        try:
            rows, problems = self.interpret(source, read())
        except UnreadableFile as error:
            rows, problems = self.schema.empty_table(), problem(file, None, str(error))
        return to_batches(checked_table(self.schema, rows, problems), checked_schema(self.schema))

    def from_text_files(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Read batches that have a row for each file: its source, its name and its bytes."""
        for batch in batches:
            for cells in zip(*batch.columns, strict=True):
                source, file, content = (cell.as_py() for cell in cells)
                yield from self._checked(source, file, partial(self.read_text, source, file, content))

    def from_row_groups(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Read batches that have a row for each `Piece` of a Parquet file."""
        for batch in batches:
            for piece in (Piece(**row) for row in batch.to_pylist()):
                yield from self._checked(piece.source, piece.file, partial(read_parquet, *piece))

    def from_table_rows(self, source: str, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Read batches of a table's own rows, each with its `_file` and `_line` in the last two columns."""
        for batch in batches:
            for (file,), rows in split_by(pa.Table.from_batches([batch]), "_file"):
                header, columns = rows.column_names[:-2], rows.columns[:-2]
                as_raw = partial(RawRows, file, header, None, columns, np.asarray(rows["_line"]))
                yield from self._checked(source, file, as_raw)


def read_sources(
    spark: SparkSession, sources: list[Source], reader: SourceReader, versions: dict[str, str]
) -> DataFrame:
    """Give the sources' rows as one `Checked` frame, and note each source's version in `versions`."""
    versions |= {str(source.path): source.fingerprint() for source in sources if source.files}
    output = spark_schema(checked_schema(reader.schema))
    row_groups = {source: _pieces_for_arrow(source) for source in sources}
    frames = [
        _table_rows(spark, source, versions).mapInArrow(
            partial(reader.from_table_rows, str(source.path)), output
        )
        for source in sources
        if source.format != "text" and not row_groups[source]
    ]
    if listed := [piece._asdict() for of_source in row_groups.values() for piece in of_source]:
        tasks = from_arrow(spark, pa.Table.from_pylist(listed)).repartition(
            min(len(listed), parallelism(spark))
        )
        frames.append(tasks.mapInArrow(reader.from_row_groups, output))
    if text := [source for source in sources if source.format == "text"]:
        frames.append(_text_files(spark, text).mapInArrow(reader.from_text_files, output))
    return reduce(DataFrame.union, frames)
