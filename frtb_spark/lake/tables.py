"""The lake's Delta tables: what reading and writing them mean on either engine."""

import getpass
import hashlib
import json
import logging
import os
import tempfile
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

import pyarrow as pa
from deltalake.transaction import AddAction
from filelock import FileLock
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.common.errors import RunError
from frtb_spark.common.locations import CATALOG, Location, locate
from frtb_spark.engine.frames import from_arrow, in_schema, stacked
from frtb_spark.engine.parcels import Parcels, Rows, as_frame, map_by_task
from frtb_spark.engine.versions import to_arrow
from frtb_spark.lake.commits import Commit, Fence, retried
from frtb_spark.lake.direct import commit_files, place_files, stage_rows
from frtb_spark.lake.run_log import Row

SPREAD_TABLES = ("trades", "legs", "market", "market_history")  # These never gather on the driver.
EXPIRED_FILE = "has been deleted from the lake"  # Of a task's error, only such text reaches the driver.
_COMMITS_BETWEEN_COMPACTIONS = 20
SMALL_FILE_BYTES = 2**21
FILES = pa.schema([("file", pa.string())])  # a task's answer: the `AddAction` of each file, as JSON
Part: TypeAlias = Rows | pa.Table  # of what one commit writes


class ExpiredFile(RunError):
    """A file of a table's version has been deleted."""


def _stored(name: str, stamps: Mapping[str, Any]) -> tuple[pa.Schema, dict[str, Any]]:
    """Give a table's stored schema, and those of a run's `stamps` that are columns of it."""
    declared = declaration(name)
    return arrow_schema(declared.stored_columns), {
        key: stamps[key] for key in declared.stamps if key in stamps
    }


def stamped(frame: DataFrame, name: str, stamps: Mapping[str, Any]) -> DataFrame:
    """Give exactly the table's stored columns, with the run's `stamps` filled in."""
    schema, constants = _stored(name, stamps)
    literals = {key: F.lit(value) for key, value in constants.items()}
    return in_schema(frame.withColumns(literals) if literals else frame, schema)


def stamped_part(part: Part, name: str, stamps: Mapping[str, Any]) -> Part:
    """Do as `stamped`, to rows wherever they are."""
    if not isinstance(part, Parcels | pa.Table):
        return stamped(part, name, stamps)
    schema, constants = _stored(name, stamps)
    if isinstance(part, Parcels):
        return part.with_constants(schema, constants)
    computed = part.select([key for key in schema.names if key not in constants])
    return build_table(schema, computed, **constants)


def as_one_frame(spark: SparkSession, parts: Sequence[Part]) -> DataFrame:
    """Give parts of one schema as a frame."""
    return stacked([from_arrow(spark, x) if isinstance(x, pa.Table) else as_frame(x) for x in parts])


def _placed_by_tasks(parts: Sequence[Rows], folder: Location, commit: Commit) -> list[AddAction]:
    """Have each task write its rows. Spark takes one attempt's answer, so no other's file is committed."""

    def write(tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
        with tempfile.TemporaryDirectory(prefix="frtb-spark-") as staging:
            stage_rows(commit.table, tables, Path(staging))
            files = [json.dumps(vars(file)) for file in place_files(Path(staging), folder, commit)]
        yield pa.table([files], schema=FILES)

    placed = stacked([map_by_task(rows, write, FILES) for rows in parts]).collect()
    return [AddAction(**json.loads(row[0])) for row in placed]


def is_for_driver(name: str, rows: int | None, limit: int) -> bool:
    """Say whether the driver should write a table of so many `rows`, if those are known, as one file."""
    return rows == 0 or (rows is not None and rows < limit and name not in SPREAD_TABLES)


def is_due_for_compaction(name: str, version: int) -> bool:
    """Say whether that commit is one of those that keep a table that is read whole to a few files."""
    return not declaration(name).partition and version > 0 and version % _COMMITS_BETWEEN_COMPACTIONS == 0


class Lake(ABC):
    """The Delta tables under one root. `opening.lake_on` gives the kind that suits a session."""

    def __init__(self, spark: SparkSession, root: str) -> None:
        self.spark, self.in_catalog = spark, root.startswith(CATALOG)
        # An absolute path is left to Spark, whose default file system need not be this machine's.
        self.is_local = not (self.in_catalog or ":/" in root)
        self.root = (
            os.path.normpath(Path(root).expanduser().absolute()) if self.is_local else root.rstrip("/")
        )
        self._repaired: set[str] = set()

    def place(self, name: str) -> str:
        """Give a table's path, or its name in the catalog."""
        return f"{self.root}{'.' if self.in_catalog else '/'}{name}"

    def lock(self, what: str) -> FileLock:
        """Give a lock on a table or a date, among one user's processes on this machine.

        It ends with its process, so a crash leaves none behind.
        """
        folder = Path(tempfile.gettempdir(), f"frtb-spark-locks-{getpass.getuser()}")
        folder.mkdir(exist_ok=True)
        return FileLock(folder / hashlib.sha256(f"{self.root} {what}".encode()).hexdigest()[:32])

    @abstractmethod
    def read(
        self, name: str, version: int | None = None, dates: tuple[date, date] | None = None
    ) -> DataFrame | None:
        """Give the table, with blanks for the columns that it is too old to have; None if it is absent.

        `dates` keeps only the partitions from the first date to the second.
        """

    @abstractmethod
    def exists(self, name: str) -> bool:
        """Say whether the table has been created."""

    @abstractmethod
    def history(self, name: str, commits: int | None = None) -> list[Row]:
        """Give the table's last `commits`, or else all, newest first. Each has its `version`."""

    @abstractmethod
    def _repair(self, name: str) -> None:
        """Set the properties of `RETENTION`, if the table exists and lacks them."""

    @abstractmethod
    def _commit(self, parts: Sequence[Part], commit: Commit, rows: int | None) -> int | None:
        """Write the rows, and give the version of its commit; or None if the fence forbids it."""

    @abstractmethod
    def _compact(self, name: str, small_bytes: int) -> None:
        """Commit the rows of the table's files below that size again, in fewer files."""

    def _commit_placed(self, files: list[AddAction], commit: Commit) -> int | None:
        """Commit files in the table's folder with delta-rs. A collision writes none of them again."""
        with self.lock(commit.table):
            return retried(lambda: commit_files(self.place(commit.table), files, commit), commit.table)

    def _commit_with_deltalake(self, parts: Sequence[Part], commit: Commit, *, is_small: bool) -> int | None:
        """Have the driver write a small table, and Spark's tasks any other. Then commit it with delta-rs."""
        folder = locate(self.place(commit.table))
        tables = [part for part in parts if isinstance(part, pa.Table)]
        spread = [part for part in parts if not isinstance(part, pa.Table)]
        if spread and is_small:
            tables += [part.table() for part in spread if isinstance(part, Parcels)]
            if frames := [part for part in spread if not isinstance(part, Parcels)]:
                tables.append(to_arrow(stacked(frames)))
        with tempfile.TemporaryDirectory(prefix="frtb-spark-") as staging:
            stage_rows(commit.table, tables, Path(staging))
            files = place_files(Path(staging), folder, commit)
        if spread and not is_small:
            files += _placed_by_tasks(spread, folder, commit)
        return self._commit_placed(files, commit)

    def _compact_if_due(self, name: str, version: int) -> None:
        if not is_due_for_compaction(name, version):
            return
        try:
            with self.lock(name):
                self._compact(name, SMALL_FILE_BYTES)
        except Exception as error:  # The commit stands, and the next compaction takes these files too.
            logging.getLogger("frtb").warning("%s was not compacted: %s", name, str(error).partition("\n")[0])

    def repair_retention(self, name: str) -> None:
        """Give the table, if it exists and lacks them, the properties that keep its old versions."""
        if name not in self._repaired:
            with self.lock(name):
                retried(lambda: self._repair(name), name)
            self._repaired.add(name)

    def write(
        self,
        name: str,
        content: DataFrame | Sequence[Part],
        replaced: Sequence[Mapping[str, object]],
        run_id: str,
        fence: Fence | None = None,
        rows: int | None = None,
    ) -> int:
        """Replace the partitions with the `replaced` values, or add to a log, and give the commit's version.

        The `content` may be in parts. `rows` is its length, where that is known.
        """
        self.repair_retention(name)  # first, since any commit may set off Delta's clean-up of the log
        parts = content if isinstance(content, Sequence) else [content]
        version = self._commit(parts, Commit(name, replaced, f"{run_id} {uuid.uuid4().hex}", fence), rows)
        if version is None:
            raise RunError(
                f"a run that began publishing later has written {name} for this date, so this one "
                "gave way. If there was none, this machine's clock is behind an earlier run's"
            )
        self._compact_if_due(name, version)
        return version

    def latest_version(self, name: str) -> int:
        """Give the number of the table's last commit."""
        return int(self.history(name, 1)[0]["version"])
