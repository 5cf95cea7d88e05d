"""A lake on the embedded engine. Sail computes and writes Parquet files, and delta-rs keeps the log.

Sail's own Delta reader is not used: it cannot open a path with a space in it.
"""

from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
from pyspark.sql import DataFrame, SparkSession

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import map_tasks
from frtb_spark.engine.scratch import Scratch
from frtb_spark.lake.commits import Commit
from frtb_spark.lake.direct import DataFile, data_files, readable, repair_directly
from frtb_spark.lake.run_log import Row
from frtb_spark.lake.tables import ExpiredFile, Lake

_BATCH_ROWS = 32_768


def _stored_rows(folder: str, schema: pa.Schema, file: DataFile) -> Iterator[pa.Table]:
    """Give a file's rows, with its partition's values, and blanks for columns that it is too old to have."""
    with pyarrow.parquet.ParquetFile(Path(folder, file.path), coerce_int96_timestamp_unit="us") as parquet:
        for batch in parquet.iter_batches(_BATCH_ROWS):
            yield build_table(schema, pa.Table.from_batches([batch]), **file.partition)


class EmbeddedLake(Lake):
    """The Delta tables in a folder on this machine, as the embedded engine reads and writes them."""

    def __init__(self, spark: SparkSession, root: str, scratch: Scratch) -> None:
        super().__init__(spark, root)
        self._scratch = scratch

    def _repair(self, name: str) -> None:
        repair_directly(self.place(name))

    def _commit(self, frame: DataFrame, commit: Commit, rows: int | None) -> int | None:
        staging = self._scratch.new_subfolder()
        writer = frame.write.mode("append").partitionBy(*commit.partition)
        writer.parquet(staging.as_uri(), compression="snappy")
        self._scratch.require_intact()
        return self._commit_staged(staging, commit)

    def read(
        self, name: str, version: int | None = None, dates: tuple[date, date] | None = None
    ) -> DataFrame | None:
        """Give the table's rows, as `Lake.read` says."""
        folder, schema = self.place(name), arrow_schema(declaration(name).stored_columns)
        if (table := readable(folder, version)) is None:
            return None
        files = data_files(table)
        if dates:
            first, last = map(str, dates)
            files = [file for file in files if first <= str(file.partition["as_of"]) <= last]
        for file in files:
            if not Path(folder, file.path).exists():
                raise ExpiredFile(f"{folder}: {file.path} of version {table.version()} has been deleted")
        return map_tasks(self.spark, files, partial(_stored_rows, folder, schema), schema)

    def exists(self, name: str) -> bool:
        """Say whether the table has been created."""
        return readable(self.place(name)) is not None

    def history(self, name: str, commits: int | None = None) -> list[Row]:
        """Give the table's commits, as `Lake.history` says."""
        if (table := readable(self.place(name))) is None:
            raise InputError(f"{self.place(name)} is gone, though runs lists it")
        return list(table.history(commits))
