"""Input files into frames. The executors run the same readers as `frtb calc`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from frtb_spark.common.arrays import as_flags, is_filled
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import Kernel, call_all, map_tasks
from frtb_spark.engine.parcels import pack_several
from frtb_spark.files.large.reading import TextPiece, is_large, parts_of_text, text_pieces
from frtb_spark.files.parquet import Piece, list_pieces, read_parquet
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.files.text_format import Reading
from frtb_spark.inputs.extracts.wording import ORIGIN
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.inputs.tables.run_dates import extract_of, is_another_day, run_date_column
from frtb_spark.lake.table_inputs import RunDate, map_table_input
from frtb_spark.pipeline.ingest.checked import Checked, checked_schema, checked_table, rows_and_problems

# Takes the rows of a source, named by its path; gives rows and their faults.
Interpreter = Callable[[str, RawRows], tuple[pa.Table, pa.Table]]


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


def _map_sources(
    spark: SparkSession,
    sources: list[Source],
    reader: SourceReader,
    versions: dict[str, str],
    kernel: Kernel,
    schema: pa.Schema,
) -> DataFrame:
    """Run `kernel` on each table that `reader` gives, and note each source's version in `versions`."""
    versions |= {str(source.path): source.fingerprint() for source in sources if source.files}
    frames = []
    parts: list[_Text | Piece] = []

    def of_table(name: str, file: str, read: Callable[[], RawRows]) -> pa.Table:
        return kernel(reader.checked(name, file, read))

    for source in sources:
        name = str(source.path)
        if source.files:
            parts += (
                _texts(spark, source, reader.reading(name))
                if source.format == "text"
                else _row_groups(source)
            )
        else:
            on_rows = partial(of_table, name)
            frames.append(map_table_input(spark, source, versions, on_rows, schema, reader.run_date(name)))
    if parts:
        frames.append(map_tasks(spark, parts, lambda part: map(kernel, reader.read_part(part)), schema))
    return reduce(DataFrame.union, frames)


def read_sources(
    spark: SparkSession, sources: list[Source], reader: SourceReader, versions: dict[str, str]
) -> DataFrame:
    """Give the sources' rows as a frame of the `checked_schema`, and note their versions in `versions`."""
    return _map_sources(spark, sources, reader, versions, lambda rows: rows, checked_schema(reader.schema))


def read_and_keep(
    spark: SparkSession, sources: list[Source], reader: SourceReader, versions: dict[str, str], cache: Cache
) -> Checked:
    """Read the sources now, and keep their rows as parcels, whose blank columns never reach the engine."""
    mapper = partial(_map_sources, spark, sources, reader, versions)
    rows, problems = pack_several(spark, mapper, rows_and_problems, [reader.schema, PROBLEMS], cache)
    return Checked.of_parcels(rows, problems, cache)
