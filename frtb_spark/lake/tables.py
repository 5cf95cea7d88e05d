"""The lake's Delta tables: under a path or URI that Spark can reach, or in a catalog's schema."""

import getpass
import hashlib
import os
import tempfile
import uuid
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from filelock import FileLock
from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.declarations import arrow_schema, columns_lacking, declaration
from frtb_spark.common.errors import InputError, RunError
from frtb_spark.engine.frames import spark_schema
from frtb_spark.inputs.settings import CATALOG
from frtb_spark.lake.commits import PROPERTIES, RETENTION, Fence, lacks_retention, retried
from frtb_spark.lake.direct import can_commit_directly, commit_directly, repair_directly

_NO_TABLE = (
    "PATH_NOT_FOUND",
    "DELTA_PATH_DOES_NOT_EXIST",
    "DELTA_TABLE_NOT_FOUND",
    "TABLE_OR_VIEW_NOT_FOUND",
)
_SPREAD = ("trades", "legs", "market")  # these never gather on the driver
_DIRECT = "spark.frtb.directCommitRows"  # see conf/spark/local.yaml
_RECENT_COMMITS = 4  # a writer looks for its own among these first


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def sql_name(place: str) -> str:
    """Give the name by which SQL knows the table at a path, or in a catalog."""
    if place.startswith(CATALOG):
        return ".".join(map(_quoted, place.removeprefix(CATALOG).split(".")))
    return f"delta.{_quoted(place)}"


def history(spark: SparkSession, place: str, commits: int | None = 1) -> list[Any]:
    """Give the table's last `commits`, or with None all of them, newest first."""
    limit = f"LIMIT {commits}" if commits else ""
    described = spark.sql(f"DESCRIBE HISTORY {sql_name(place)} {limit}")
    return described.select("version", "userMetadata", "operationParameters").collect()


def read_delta(spark: SparkSession, place: str, version: int | None = None) -> DataFrame:
    """Give the Delta table at a path or in a catalog, at `version` or else at its latest."""
    reader = spark.read.format("delta").options(**{} if version is None else {"versionAsOf": version})
    frame = reader.table(sql_name(place)) if place.startswith(CATALOG) else reader.load(place)
    _ = frame.schema  # Spark Connect would otherwise find a missing table only at the first action
    return frame


def stamped(frame: DataFrame, name: str, stamps: Mapping[str, Any]) -> DataFrame:
    """Give exactly the table's stored columns, each with its comment, and the run's `stamps` filled in."""
    declared = declaration(name)
    columns: list[Column] = []
    for field in spark_schema(arrow_schema(stored := declared.stored_columns)):
        is_constant = field.name in declared.stamps and field.name in stamps
        column = F.lit(stamps[field.name]) if is_constant else F.col(field.name)
        columns.append(
            column.try_cast(field.dataType).alias(field.name, metadata={"comment": stored[field.name].doc})
        )
    return frame.select(columns)


def _predicate(partition: Sequence[str], replaced: Sequence[Mapping[str, object]]) -> str:
    """Give the SQL that picks those partitions. Dates, rulebooks' names and approaches hold no quote."""
    dates = defaultdict(list)
    for one in replaced:
        dates["".join(f" AND {key} = '{one[key]}'" for key in partition[1:])].append(f"'{one['as_of']}'")
    return " OR ".join(f"(as_of IN ({', '.join(days)}){rest})" for rest, days in dates.items())


class Lake:
    """The Delta tables under one root, as a Spark session reads and writes them."""

    def __init__(self, spark: SparkSession, root: str) -> None:
        self.spark, self.in_catalog = spark, root.startswith(CATALOG)
        # An absolute path is left to Spark, whose default file system need not be this machine's.
        self.is_local = not (self.in_catalog or ":/" in root)
        self.root = (
            os.path.normpath(Path(root).expanduser().absolute()) if self.is_local else root.rstrip("/")
        )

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

    def _direct_limit(self, name: str) -> int:
        """Give the number of rows below which the driver commits the table by itself."""
        if name in _SPREAD or not (self.is_local and can_commit_directly(self.root)):
            return 0
        return int(self.spark.conf.get(_DIRECT, "0") or 0)

    def _repair_by_spark(self, name: str) -> None:
        if self.read(name) is None:
            return
        table = sql_name(self.place(name))
        properties = {row[0]: row[1] for row in self.spark.sql(f"SHOW TBLPROPERTIES {table}").collect()}
        if lacks_retention(properties):
            pairs = ", ".join(f"'{key}' = '{value}'" for key, value in RETENTION.items())
            self.spark.sql(f"ALTER TABLE {table} SET TBLPROPERTIES ({pairs})").collect()

    def repair_retention(self, name: str) -> None:
        """Give the table, if it exists and lacks them, the properties that keep its old versions."""
        with self.lock(name):
            if self._direct_limit(name):
                retried(lambda: repair_directly(self.place(name)), name)
            else:
                retried(lambda: self._repair_by_spark(name), name)

    def _version_marked(self, name: str, mark: str) -> int | None:
        """Find the commit with `mark`. The session's own note will not do, since any thread moves it."""
        for commits in (_RECENT_COMMITS, None):
            for commit in reversed(history(self.spark, self.place(name), commits)):
                if commit["userMetadata"] == mark:
                    return int(commit["version"])
        return None

    def _create_in_catalog(self, name: str, frame: DataFrame) -> None:
        """Create a log with no rows, if it is absent. An append that creates a table would lose its mark."""
        if self.read(name) is None:
            empty = frame.limit(0).write.format("delta").mode("append").options(**PROPERTIES)
            empty.saveAsTable(sql_name(self.place(name)))

    def _write_by_spark(
        self, name: str, frame: DataFrame, predicate: str | None, mark: str, fence: Fence | None
    ) -> int | None:
        # A table that an earlier release made gains the columns that have been declared since.
        writer = frame.write.format("delta").mode("append").options(userMetadata=mark, mergeSchema=True)
        writer = writer.options(**PROPERTIES)
        if predicate:
            writer = writer.mode("overwrite").partitionBy(*declaration(name).partition)
            writer = writer.options(replaceWhere=predicate, partitionOverwriteMode="static")
        if fence:
            writer = writer.options(txnAppId=fence.name, txnVersion=fence.number)
        # A local disk has no rename that refuses an existing file, so two commits could take one version.
        with self.lock(name):
            if self.in_catalog and not predicate:
                self._create_in_catalog(name, frame)
            if self.in_catalog:
                writer.saveAsTable(sql_name(self.place(name)))
            else:
                writer.save(self.place(name))
        if (version := self._version_marked(name, mark)) is not None or fence:
            return version
        if not frame.isEmpty():
            raise RunError(f"{self.place(name)}: another writer has overwritten this run's commit: run again")
        # With no fence to record, no rows over no rows commit nothing.
        return self.latest_version(name)

    def _write_directly(
        self, name: str, frame: DataFrame, predicate: str | None, mark: str, fence: Fence | None
    ) -> int | None:
        rows = frame.toArrow()
        with self.lock(name):
            return commit_directly(self.place(name), name, rows, predicate, mark, fence)

    def write(
        self,
        name: str,
        frame: DataFrame,
        replaced: Sequence[Mapping[str, object]],
        run_id: str,
        fence: Fence | None = None,
        rows: int | None = None,
    ) -> int:
        """Replace the partitions with the `replaced` values, or add to a log, and give the commit's version.

        `rows` is the frame's length, where that is known.
        """
        partition, mark = declaration(name).partition, f"{run_id} {uuid.uuid4().hex}"
        predicate = _predicate(partition, replaced) if partition else None
        is_small = rows is not None and rows < self._direct_limit(name)
        commit = self._write_directly if is_small else self._write_by_spark
        self.repair_retention(name)  # first, since any commit may set off Delta's clean-up of the log
        version = retried(lambda: commit(name, frame, predicate, mark, fence), name)
        if version is None:
            raise RunError(
                f"a run that began publishing later has written {name} for this date, so this one "
                "gave way. If there was none, this machine's clock is behind an earlier run's"
            )
        return version

    def read(self, name: str, version: int | None = None) -> DataFrame | None:
        """Give the table, with blanks for the columns that it is too old to have; None if it is absent."""
        try:
            table = read_delta(self.spark, self.place(name), version)
        except AnalysisException as error:
            if error.getCondition() in _NO_TABLE:
                return None
            raise InputError(f"{self.place(name)} cannot be read: {str(error).splitlines()[0]}") from error
        lacking = spark_schema(columns_lacking(name, table.columns))
        blanks = {field.name: F.lit(None).cast(field.dataType) for field in lacking}
        return table.withColumns(blanks) if blanks else table  # Spark Connect refuses to add no columns.

    def latest_version(self, name: str) -> int:
        """Give the number of the table's last commit."""
        return int(history(self.spark, self.place(name))[0]["version"])
