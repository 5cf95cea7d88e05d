"""The lake's Delta tables: under a path or URI that Spark can reach, or in a catalog's schema."""

import getpass
import hashlib
import logging
import os
import random
import re
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
from filelock import FileLock
from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.common.errors import InputError, RunError
from frtb_spark.inputs.settings import CATALOG
from frtb_spark.lake.direct import Fence, commit_directly

_PROPERTIES = {
    # Features that would lock out delta-rs and DuckDB, whatever the session's defaults are.
    "delta.enableDeletionVectors": "false",
    "delta.columnMapping.mode": "none",
    "delta.logRetentionDuration": "interval 400 days",  # so that `frtb maintain` alone limits time travel
}
_NO_TABLE = (
    "PATH_NOT_FOUND",
    "DELTA_PATH_DOES_NOT_EXIST",
    "DELTA_TABLE_NOT_FOUND",
    "TABLE_OR_VIEW_NOT_FOUND",
)
_COLLISION = re.compile(
    "DELTA_CONCURRENT_|DELTA_(PROTOCOL|METADATA)_CHANGED|TABLE_OR_VIEW_ALREADY_EXISTS|WITH_NON_EMPTY_LOCATION"
    "|Failed to commit transaction|table already exists"
)
_ATTEMPTS = 6
_SPREAD = ("trades", "legs", "market")  # these never gather on the driver
_DIRECT = "spark.frtb.directCommitRows"  # see conf/spark/local.yaml
_LAST_COMMIT = "spark.databricks.delta.lastCommitVersionInSession"
_ONE_WRITE = threading.Lock()  # that setting is shared by a session's threads


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def sql_name(place: str) -> str:
    """Of the table at a path, or in a catalog."""
    if place.startswith(CATALOG):
        return ".".join(map(_quoted, place.removeprefix(CATALOG).split(".")))
    return f"delta.{_quoted(place)}"


def history(spark: SparkSession, place: str, commits: int = 1) -> list[Any]:
    return (
        spark.sql(f"DESCRIBE HISTORY {sql_name(place)} LIMIT {commits}")
        .select("version", "userMetadata")
        .collect()
    )


def read_delta(spark: SparkSession, place: str, version: int | None = None) -> DataFrame:
    reader = spark.read.format("delta").options(**{} if version is None else {"versionAsOf": version})
    frame = reader.table(sql_name(place)) if place.startswith(CATALOG) else reader.load(place)
    _ = frame.schema  # Spark Connect would otherwise find a missing table only at the first action
    return frame


def spark_schema(schema: pa.Schema) -> StructType:
    return from_arrow_schema(schema)


def stamped(frame: DataFrame, name: str, stamps: Mapping[str, Any]) -> DataFrame:
    """Exactly the declared columns, each with its comment."""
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
    """A date, a rulebook's name and an approach are all checked to hold no quote."""
    dates = defaultdict(list)
    for one in replaced:
        dates["".join(f" AND {key} = '{one[key]}'" for key in partition[1:])].append(f"'{one['as_of']}'")
    return " OR ".join(f"(as_of IN ({', '.join(days)}){rest})" for rest, days in dates.items())


class Lake:
    def __init__(self, spark: SparkSession, root: str) -> None:
        self.spark, self.in_catalog = spark, root.startswith(CATALOG)
        # An absolute path is left to Spark, whose default file system need not be this machine's.
        self.is_local = not (self.in_catalog or ":/" in root)
        self.root = (
            os.path.normpath(Path(root).expanduser().absolute()) if self.is_local else root.rstrip("/")
        )

    def place(self, name: str) -> str:
        return f"{self.root}{'.' if self.in_catalog else '/'}{name}"

    def lock(self, what: str) -> FileLock:
        """Among one user's processes on this machine.

        It ends with its process, so a crash leaves none behind.
        """
        folder = Path(tempfile.gettempdir(), f"frtb-spark-locks-{getpass.getuser()}")
        folder.mkdir(exist_ok=True)
        return FileLock(folder / hashlib.sha256(f"{self.root} {what}".encode()).hexdigest()[:32])

    def _commit(self, name: str, writer: Any) -> str | None:
        # A local disk has no rename that refuses an existing file, so two commits could take one version.
        with _ONE_WRITE, self.lock(name):
            self.spark.conf.unset(_LAST_COMMIT)
            if self.in_catalog:
                writer.saveAsTable(sql_name(self.place(name)))
            else:
                writer.save(self.place(name))
            return self.spark.conf.get(_LAST_COMMIT, None)

    def _write_by_spark(
        self, name: str, frame: DataFrame, predicate: str | None, mark: str, fence: Fence | None
    ) -> int | None:
        writer = frame.write.format("delta").mode("append").options(userMetadata=mark, **_PROPERTIES)
        if predicate:
            writer = writer.mode("overwrite").partitionBy(*declaration(name).partition)
            writer = writer.options(replaceWhere=predicate, partitionOverwriteMode="static")
        if fence:
            writer = writer.options(txnAppId=fence.name, txnVersion=fence.number)
        if committed := self._commit(name, writer):
            return int(committed)
        commits = history(self.spark, self.place(name), 50)
        own = [row["version"] for row in commits if row["userMetadata"] == mark]
        # With no fence to record, no rows over no rows commit nothing.
        return next(iter(own), None if fence else commits[0]["version"])

    def _write_directly(
        self, name: str, frame: DataFrame, predicate: str | None, mark: str, fence: Fence | None
    ) -> int | None:
        rows = frame.toArrow()
        with self.lock(name):
            return commit_directly(self.place(name), name, rows, predicate, mark, fence, _PROPERTIES)

    def write(
        self,
        name: str,
        frame: DataFrame,
        replaced: Sequence[Mapping[str, object]],
        run_id: str,
        fence: Fence | None = None,
        rows: int | None = None,
    ) -> int:
        """Replace the partitions with the `replaced` values, or add to a log. Returns the table's version.

        `rows` is the frame's length, where that is known.
        """
        partition, mark = declaration(name).partition, f"{run_id} {fence.number}" if fence else run_id
        predicate = _predicate(partition, replaced) if partition else None
        most = int(self.spark.conf.get(_DIRECT, "0") or 0) if self.is_local and name not in _SPREAD else 0
        is_small = rows is not None and rows < most
        commit = self._write_directly if is_small else self._write_by_spark
        for attempt in range(1, _ATTEMPTS + 1):
            try:
                version = commit(name, frame, predicate, mark, fence)
                break
            except Exception as error:
                if attempt == _ATTEMPTS or not _COLLISION.search(str(error)):
                    raise
                logging.getLogger("frtb").info("another run wrote %s at the same moment: trying again", name)
                time.sleep(random.uniform(0, attempt))
        if version is None:
            raise RunError(
                f"a run that began publishing later has written {name} for this date, so this one "
                "gave way. If there was none, this machine's clock is behind an earlier run's"
            )
        return version

    def read(self, name: str, version: int | None = None) -> DataFrame | None:
        """None if there is no such table."""
        try:
            return read_delta(self.spark, self.place(name), version)
        except AnalysisException as error:
            if error.getCondition() in _NO_TABLE:
                return None
            raise InputError(f"{self.place(name)} cannot be read: {str(error).splitlines()[0]}") from error

    def latest_version(self, name: str) -> int:
        return int(history(self.spark, self.place(name))[0]["version"])

    def maintain(self, name: str, retain_days: int) -> None:
        """Compact the table, and delete the files that no version of the last `retain_days` needs."""
        table = sql_name(self.place(name))
        with self.lock(name):
            self.spark.sql(f"OPTIMIZE {table}").collect()
            try:
                self.spark.sql(f"VACUUM {table} RETAIN {24 * retain_days} HOURS").collect()
            except Exception as error:
                if "retentionDurationCheck" not in str(error):
                    raise
                raise InputError(
                    f"Delta refuses to keep only {retain_days} day(s), since a running job could "
                    "lose files: keep 7 or more"
                ) from error
