"""Input files into frames. The executors run the same readers as `frtb calc`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.engine.frames import map_tasks
from frtb_spark.files import limits
from frtb_spark.files.parquet import Piece, list_pieces, read_parquet
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.inputs.sources import Source
from frtb_spark.lake.delta_inputs import map_delta_input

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


class _TextFile(NamedTuple):
    source: str
    file: str  # as messages name it
    path: Path  # absolute, since an executor has another working folder


def _text_files(source: Source) -> Iterator[_TextFile]:
    for file in source.files:
        if not 0 < file.stat().st_size <= limits.TEXT_BYTES:
            raise InputError(f"{file}: is empty, or is 2 GB or more (split it into a folder)")
        yield _TextFile(str(source.path), str(file), file.resolve())


def _row_groups(source: Source) -> Iterator[Piece]:
    """List a source's row groups. Arrow reads them: Spark loses time zones, an index and nanoseconds."""
    for file in source.files:
        try:
            yield from list_pieces(source.path, file)
        except UnreadableFile as error:
            raise InputError(f"{file}: {error}") from None


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise UnreadableFile(f"cannot be read: {error.strerror}") from error


@dataclass(frozen=True)
class SourceReader:
    """How executors turn one input's sources into tables of the `checked_schema` of `schema`."""

    schema: pa.Schema
    read_text: TextReader
    interpret: Interpreter

    def checked(self, source: str, file: str, read: Callable[[], RawRows]) -> pa.Table:
        """Interpret the rows that `read` gives. If it cannot, that is a fault of the whole file."""
        try:
            rows, problems = self.interpret(source, read())
        except UnreadableFile as error:
            rows, problems = self.schema.empty_table(), problem(file, None, str(error))
        return checked_table(self.schema, rows, problems)

    def read_part(self, part: _TextFile | Piece) -> Iterator[pa.Table]:
        """Read a text file, or one row group of a Parquet file."""

        def read() -> RawRows:
            if isinstance(part, Piece):
                return read_parquet(*part)
            return self.read_text(part.source, part.file, _content(part.path))

        yield self.checked(part.source, part.file, read)


def read_sources(
    spark: SparkSession, sources: list[Source], reader: SourceReader, versions: dict[str, str]
) -> DataFrame:
    """Give the sources' rows as one `Checked` frame, and note each source's version in `versions`."""
    versions |= {str(source.path): source.fingerprint() for source in sources if source.files}
    output = checked_schema(reader.schema)
    frames = []
    parts: list[_TextFile | Piece] = []
    for source in sources:
        if source.files:
            parts += _text_files(source) if source.format == "text" else _row_groups(source)
        else:
            kernel = partial(reader.checked, str(source.path))
            frames.append(map_delta_input(spark, source, versions, kernel, output))
    if parts:
        frames.append(map_tasks(spark, parts, reader.read_part, output))
    return reduce(DataFrame.union, frames)
