"""A lake whose log delta-rs keeps, while tasks read and write its Parquet files.

It serves the embedded engine, since Sail's own Delta reader cannot open a path with a space in it. It serves
Spark on S3 too, where Delta's own log store would let two drivers overwrite each other's commits.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location, locate
from frtb_spark.common.stores.failures import store_failures
from frtb_spark.common.stores.paths import Status, StorePath
from frtb_spark.engine.choice import scratch_of
from frtb_spark.engine.frames import map_tasks, stacked
from frtb_spark.engine.parcels import Parcels
from frtb_spark.files.parquet import opened_parquet
from frtb_spark.lake.commits import Commit, require_safe_commits
from frtb_spark.lake.direct import (
    DataFile,
    compact_directly,
    data_files,
    place_files,
    readable,
    repair_directly,
    stage_rows,
)
from frtb_spark.lake.run_log import Row
from frtb_spark.lake.tables import EXPIRED_FILE, FILES, ExpiredFile, Lake, Part, is_for_driver

_BATCH_ROWS = 32_768
_DRIVER_ROWS = 100_000  # On Spark, the driver writes a table of fewer rows by itself, as one file.


def _stored_rows(folder: Location, schema: pa.Schema, file: DataFile) -> Iterator[pa.Table]:
    """Give a file's rows, with its partition's values, and blanks for columns that it is too old to have."""
    path = folder / file.path
    if isinstance(path, StorePath):
        path = replace(path, status=Status(file.size, 0))  # The log has its size, which saves a request.
    try:
        with opened_parquet(path, coerce_int96_timestamp_unit="us") as parquet:
            for batch in parquet.iter_batches(_BATCH_ROWS):
                yield build_table(schema, pa.Table.from_batches([batch]), **file.partition)
    except FileNotFoundError:
        raise ExpiredFile(f"{path} {EXPIRED_FILE}") from None


def _stage_on_one_machine(parts: Sequence[Part], commit: Commit, staging: Path) -> None:
    """Have the embedded engine write rows into the folder `staging`, with a subfolder for each partition."""

    def write(tables: Iterator[pa.Table]) -> list[pa.Table]:
        stage_rows(commit.table, tables, staging)
        return [FILES.empty_table()]

    stage_rows(commit.table, (rows for rows in parts if isinstance(rows, pa.Table)), staging)
    if frames := [rows for rows in parts if not isinstance(rows, Parcels | pa.Table)]:
        writer = stacked(frames).write.mode("append").partitionBy(*commit.partition)
        writer.parquet(staging.as_uri(), compression="snappy")
    for rows in parts:
        if isinstance(rows, Parcels):
            rows.map_by_task(write, FILES).collect()


class DirectLake(Lake):
    """The Delta tables in a folder on this machine, or in an object store."""

    def _repair(self, name: str) -> None:
        if not self._repaired:  # This comes before the lake's first commit of any kind.
            require_safe_commits(locate(self.root))
        repair_directly(self.place(name))

    def _compact(self, name: str, small_bytes: int) -> None:
        compact_directly(self.place(name), small_bytes)

    def _commit(self, parts: Sequence[Part], commit: Commit, rows: int | None) -> int | None:
        if scratch := scratch_of(self.spark):
            _stage_on_one_machine(parts, commit, staging := scratch.new_subfolder())
            scratch.require_intact()
            return self._commit_placed(place_files(staging, locate(self.place(commit.table)), commit), commit)
        return self._commit_with_deltalake(
            parts, commit, is_small=is_for_driver(commit.table, rows, _DRIVER_ROWS)
        )

    def read(
        self, name: str, version: int | None = None, dates: tuple[date, date] | None = None
    ) -> DataFrame | None:
        """Give the table's rows, as `Lake.read` says."""
        folder, schema = locate(self.place(name)), arrow_schema(declaration(name).stored_columns)
        if (table := readable(self.place(name), version)) is None:
            return None
        files = data_files(table)
        if dates:
            first, last = map(str, dates)
            files = [file for file in files if first <= str(file.partition["as_of"]) <= last]
        for file in files:
            if isinstance(folder, Path) and not (folder / file.path).exists():  # In a store, its task tells.
                raise ExpiredFile(f"{folder / file.path} {EXPIRED_FILE}")
        return map_tasks(self.spark, files, partial(_stored_rows, folder, schema), schema)

    def exists(self, name: str) -> bool:
        """Say whether the table has been created."""
        return readable(self.place(name)) is not None

    def history(self, name: str, commits: int | None = None) -> list[Row]:
        """Give the table's commits, as `Lake.history` says."""
        if (table := readable(self.place(name))) is None:
            raise InputError(f"{self.place(name)} is gone, though runs lists it")
        with store_failures(self.place(name)):
            return list(table.history(commits))
