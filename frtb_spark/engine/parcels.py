"""Large tables that stay in Arrow from one kernel to the next.

Spark turns every cell of a kernel's output into a JVM row and back, and for a table as wide and as long as
`legs` that costs more than computing it. A parcel is one batch of a kernel's output, compressed into a
single cell. Spark only caches it. On the embedded engine the cell names a temporary file.
"""

import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from pathlib import Path
from typing import Any, Self
from weakref import WeakKeyDictionary

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.choice import scratch_of
from frtb_spark.engine.frames import (
    Kernel,
    from_arrow,
    in_schema,
    map_tasks,
    parallelism,
    spark_schema,
    to_batches,
)
from frtb_spark.engine.scratch import deleted_in_use

# Runs a kernel on the batches of some rows, as `map_batches` does on a frame's. It takes the output's schema.
Mapper = Callable[[Callable[..., pa.Table], pa.Schema], DataFrame]
# Takes all the parcels of one task.
TaskKernel = Callable[[Iterator[pa.Table]], Iterable[pa.Table]]
_CELL = {"rows": pa.int64(), "filled": pa.list_(pa.string()), "content": pa.binary()}


def _packed(table: pa.Table, folder: Path | None) -> list[object]:
    """Give a table's `_CELL`, without its blank columns. With a `folder`, the content is a file's path."""
    filled = [name for name in table.column_names if table[name].null_count < len(table)]
    narrow, sink = table.select(filled or table.column_names[:1]), pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_stream(sink, narrow.schema, options=options) as writer:
        writer.write_table(narrow.combine_chunks())
    if folder is None:
        return [len(table), filled, sink.getvalue().to_pybytes()]
    (file := folder / f"{uuid.uuid4().hex}.arrows").write_bytes(sink.getvalue())
    return [len(table), filled, bytes(file)]


def _content_of(file: bytes) -> bytes:
    try:
        return Path(file.decode()).read_bytes()
    except FileNotFoundError:
        raise deleted_in_use(file.decode()) from None


def _unpacked(content: bytes | pa.Buffer, schema: pa.Schema, constants: Mapping[str, Any]) -> pa.Table:
    options = pa.ipc.IpcReadOptions(use_threads=False)
    return build_table(schema, pa.ipc.open_stream(content, options=options).read_all(), **constants)


@dataclass(frozen=True)
class Parcels:
    """Rows of `schema` that have been computed and kept, in the batches that their kernel gave."""

    spark: SparkSession
    schema: pa.Schema
    count: int  # of rows
    filled: frozenset[str]  # the columns that hold any value
    cells: tuple[DataFrame, ...] = ()  # on Spark: frames whose one column has the parcels' contents
    files: tuple[bytes, ...] = ()  # on the embedded engine: the path of each parcel
    constants: Mapping[str, Any] = field(default_factory=dict)  # columns that are added as it is unpacked

    def with_constants(self, schema: pa.Schema, constants: Mapping[str, Any]) -> Self:
        """Give the same rows in `schema`, whose further columns each have one value."""
        return replace(self, schema=schema, filled=self.filled | set(constants), constants=constants)

    def select(self, schema: pa.Schema) -> Self:
        """Give the same rows with only the columns of `schema`."""
        return replace(self, schema=schema, filled=self.filled.intersection(schema.names))

    def __add__(self, other: Self) -> Self:
        return replace(
            self,
            count=self.count + other.count,
            filled=self.filled | other.filled,
            cells=self.cells + other.cells,
            files=self.files + other.files,
        )

    def map_by_task(self, kernel: TaskKernel, schema: pa.Schema) -> DataFrame:
        """Run `kernel` once in each task, on that task's parcels. It must give the columns of `schema`."""
        if not self.count:
            return from_arrow(self.spark, schema.empty_table())
        unpack = partial(_unpacked, schema=self.schema, constants=self.constants)
        if self.files:
            tasks = min(parallelism(self.spark), len(self.files))
            dealt = [self.files[task::tasks] for task in range(tasks)]
            return map_tasks(
                self.spark, dealt, lambda files: kernel(map(unpack, map(_content_of, files))), schema
            )

        def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for table in kernel(unpack(cell.as_buffer()) for batch in batches for cell in batch.column(0)):
                yield from to_batches(table, schema)

        return reduce(DataFrame.union, self.cells).mapInArrow(run, spark_schema(schema))

    def map(self, kernel: Kernel, schema: pa.Schema) -> DataFrame:
        """Run `kernel` on each parcel. It must give the columns of `schema`."""
        return self.map_by_task(partial(map, kernel), schema)

    def table(self) -> pa.Table:
        """Bring all the rows to the driver."""
        contents = [
            *map(_content_of, self.files),
            *(row[0] for cells in self.cells for row in cells.collect()),
        ]
        return stack_tables(self.schema, (_unpacked(one, self.schema, self.constants) for one in contents))

    def frame(self, kept_in: Cache | None = None) -> DataFrame:
        """Give the rows as an ordinary frame, which is unpacked at each use unless it is `kept_in` a cache.

        Columns that are wholly blank are constants of its plan, so they cost nothing.
        """
        if not self.count:
            return from_arrow(self.spark, self.schema.empty_table())
        narrow = pa.schema([column for column in self.schema if column.name in self.filled])
        frame = replace(self, schema=narrow).map(lambda table: table, narrow)
        blank = set(self.schema.names) - self.filled
        return self.behind(
            in_schema(kept_in.keep(frame, large=True) if kept_in else frame, self.schema, blank)
        )

    def behind(self, frame: DataFrame) -> DataFrame:
        """Note that `frame` has these very rows and columns, so that `packed` finds them from it."""
        _PARCELS_OF[frame] = self
        return frame


Rows = DataFrame | Parcels
_PARCELS_OF: "WeakKeyDictionary[DataFrame, Parcels]" = WeakKeyDictionary()


def packed(rows: Rows) -> Rows:
    """Give the parcels that a frame was unpacked from; or the frame, if it has none or has been changed."""
    return rows if isinstance(rows, Parcels) else _PARCELS_OF.get(rows, rows)


def pack_several(
    spark: SparkSession,
    mapper: Mapper,
    kernel: Callable[..., Sequence[pa.Table]],
    schemas: Sequence[pa.Schema],
    cache: Cache,
) -> list[Parcels]:
    """Run now a `kernel` that gives a table of each of `schemas`, and keep those as parcels."""
    names = [[f"{name}_{number}" for name in _CELL] for number in range(len(schemas))]
    cell_schema = pa.schema([pair for part in names for pair in zip(part, _CELL.values(), strict=True)])
    folder = cache.new_folder(spark)

    def packing(*batches: pa.Table) -> pa.Table:
        tables = zip(kernel(*batches), schemas, strict=True)
        cells = [_packed(table.select(schema.names).cast(schema), folder) for table, schema in tables]
        return pa.table([[value] for cell in cells for value in cell], schema=cell_schema)

    all_cells = mapper(packing, cell_schema)
    if folder and (scratch := scratch_of(spark)):
        index = all_cells.collect()
        scratch.note_kept(folder)
    else:
        all_cells = cache.keep(all_cells, large=True)
        index = all_cells.drop(*(content for *_, content in names)).collect()

    def parcels(schema: pa.Schema, rows: str, filled: str, content: str) -> Parcels:
        in_use = [cell for cell in index if cell[rows]]
        columns = frozenset(name for cell in in_use for name in cell[filled])
        kept = Parcels(spark, schema, sum(cell[rows] for cell in in_use), columns)
        if folder:
            return replace(kept, files=tuple(bytes(cell[content]) for cell in in_use))
        return replace(kept, cells=(all_cells.filter(F.col(rows) > 0).select(content),))

    return [parcels(schema, *part) for schema, part in zip(schemas, names, strict=True)]


def pack(spark: SparkSession, mapper: Mapper, kernel: Kernel, schema: pa.Schema, cache: Cache) -> Parcels:
    """Run `kernel` now, and keep its rows, of `schema`, as parcels."""
    return pack_several(spark, mapper, lambda batch: [kernel(batch)], [schema], cache)[0]


def session_of(rows: Rows) -> SparkSession:
    """Give the session of either kind of rows."""
    return rows.spark if isinstance(rows, Parcels) else rows.sparkSession


def as_frame(rows: Rows) -> DataFrame:
    """Give either kind of rows as a frame."""
    return rows.frame() if isinstance(rows, Parcels) else rows


def map_by_task(rows: Rows, kernel: TaskKernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` once in each task, on all of its batches of either kind of rows."""
    if isinstance(rows := packed(rows), Parcels):
        return rows.map_by_task(kernel, schema)

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for table in kernel(pa.table(batch) for batch in batches if len(batch)):
            yield from to_batches(table, schema)

    return rows.mapInArrow(run, spark_schema(schema))


def gathered(batches: Iterable[pa.Table], rows: int) -> Iterator[pa.Table]:
    """Put batches together until each has at least that many `rows`, since a kernel has a cost for each."""
    held: list[pa.Table] = []
    for batch in batches:
        held.append(batch)
        if sum(map(len, held)) >= rows:
            yield pa.concat_tables(held)
            held = []
    if held:
        yield pa.concat_tables(held)


def without_blanks(frame: DataFrame, source: DataFrame, key: str) -> DataFrame:
    """Drop from `frame`, which has some rows of `source`, the columns known to be blank there, but `key`."""
    if not isinstance(rows := packed(source), Parcels) or not rows.count:
        return frame
    return frame.drop(*set(rows.schema.names) - rows.filled - {key})
