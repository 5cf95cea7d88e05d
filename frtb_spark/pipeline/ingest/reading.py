"""Input files into frames. The executors run the same readers as `frtb calc`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.arrays import as_flags, build_table, is_filled, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location
from frtb_spark.common.problems import PLACE, PROBLEMS, problem
from frtb_spark.engine.frames import call_all, map_tasks
from frtb_spark.files.large.reading import TextPiece, is_large, parts_of_text, text_pieces
from frtb_spark.files.parquet import Piece, list_pieces, read_parquet
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.files.text_format import Reading
from frtb_spark.inputs.extracts.wording import ORIGIN
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.inputs.tables.run_dates import extract_of, is_another_day, run_date_column
from frtb_spark.lake.table_inputs import RunDate, map_table_input

# Takes the rows of a source, named by its path; gives rows and their faults.
Interpreter = Callable[[str, RawRows], tuple[pa.Table, pa.Table]]


@dataclass(frozen=True)
class Checked:
    """Rows and their faults in one frame, so that one pass yields both."""

    frame: DataFrame

    @property
    def rows(self) -> DataFrame:
        """The rows, in their own schema."""
        return self.frame.filter(F.col("problem").isNull()).drop("problem", *ORIGIN.names)

    @property
    def origins(self) -> DataFrame:
        """The `PLACE` and the `ORIGIN` of each line that gave a row, if the input is mapped."""
        return self.frame.filter(F.col("rules_used").isNotNull()).select(*PLACE.names, *ORIGIN.names)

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


class _Text(NamedTuple):
    source: str
    file: str  # as messages name it
    path: Location  # absolute, since an executor has another working folder
    piece: TextPiece | None = None  # None for the whole file


def _texts(spark: SparkSession, source: Source, reading: Reading) -> Iterator[_Text]:
    for file in source.files:
        if not file.stat().st_size:
            raise InputError(f"{file}: is empty")
        whole = _Text(str(source.path), str(file), file.resolve())
        pieces = (
            text_pieces(whole.path, whole.file, reading, partial(call_all, spark)) if is_large(file) else []
        )
        yield from [whole._replace(piece=piece) for piece in pieces] or [whole]


def _row_groups(source: Source) -> Iterator[Piece]:
    """List a source's row groups. Arrow reads them: Spark loses time zones, an index and nanoseconds."""
    for file in source.files:
        try:
            yield from list_pieces(source.path, file)
        except UnreadableFile as error:
            raise InputError(f"{file}: {error}") from None


def schema_read(table: str, settings: Settings) -> pa.Schema:
    """Give the schema of an input table's rows as they are read: with their `ORIGIN`, if it is mapped."""
    return pa.schema([*schema_of(table), *(ORIGIN if extract_of(table, settings) else ())])


def run_date_of(table: str, settings: Settings) -> RunDate | None:
    """Give the column that picks the run date's rows of a table's input, if the settings name one."""
    title = run_date_column(table, settings)
    return RunDate(title, partial(is_another_day, settings=settings)) if title else None


@dataclass(frozen=True)
class SourceReader:
    """How executors turn one input's sources into tables of the `checked_schema` of `schema`."""

    schema: pa.Schema
    reading: Callable[[str], Reading]  # of a source's text files, by its path
    interpret: Interpreter
    run_date: Callable[[str], RunDate | None]  # by a source's path

    def _refusal(self, file: str, error: UnreadableFile | OSError) -> pa.Table:
        reason = f"cannot be read: {error.strerror}" if isinstance(error, OSError) else str(error)
        return checked_table(self.schema, self.schema.empty_table(), problem(file, None, reason))

    def _interpreted(self, source: str, raw: RawRows) -> pa.Table:
        rows, problems = self.interpret(source, raw)
        if raw.own_lines and raw.own_lines.start > 1:  # The first piece gives the whole file's warnings.
            problems = problems.filter(is_filled(problems["source_line"]) | ~as_flags(problems["warning"]))
        return checked_table(self.schema, raw.own_part(rows), raw.own_part(problems))

    def checked(self, source: str, file: str, read: Callable[[], RawRows]) -> pa.Table:
        """Interpret the rows that `read` gives. If it cannot, that is a fault of the whole file."""
        try:
            return self._interpreted(source, read())
        except UnreadableFile as error:
            return self._refusal(file, error)

    def read_part(self, part: _Text | Piece) -> Iterator[pa.Table]:
        """Read a text file or a piece of one, or one row group of a Parquet file."""
        if isinstance(part, Piece):
            yield self.checked(str(part.source), str(part.file), partial(read_parquet, *part))
            return
        try:
            raws = (
                [part.piece.read()]
                if part.piece
                else parts_of_text(part.path, part.file, self.reading(part.source))
            )
            yield from (self._interpreted(part.source, raw) for raw in raws)
        except (UnreadableFile, OSError) as error:
            yield self._refusal(part.file, error)


def read_sources(
    spark: SparkSession, sources: list[Source], reader: SourceReader, versions: dict[str, str]
) -> DataFrame:
    """Give the sources' rows as one `Checked` frame, and note each source's version in `versions`."""
    versions |= {str(source.path): source.fingerprint() for source in sources if source.files}
    output = checked_schema(reader.schema)
    frames = []
    parts: list[_Text | Piece] = []
    for source in sources:
        name = str(source.path)
        if source.files:
            parts += (
                _texts(spark, source, reader.reading(name))
                if source.format == "text"
                else _row_groups(source)
            )
        else:
            kernel = partial(reader.checked, name)
            frames.append(map_table_input(spark, source, versions, kernel, output, reader.run_date(name)))
    if parts:
        frames.append(map_tasks(spark, parts, reader.read_part, output))
    return reduce(DataFrame.union, frames)
