"""A lake on Apache Spark: under a path or URI that Spark can reach, or in a catalog's schema."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.declarations import columns_lacking, declaration
from frtb_spark.common.errors import InputError, RunError
from frtb_spark.common.locations import CATALOG
from frtb_spark.engine.choice import misread_by_deltalake
from frtb_spark.engine.frames import spark_schema
from frtb_spark.engine.session import options_set
from frtb_spark.engine.versions import error_condition
from frtb_spark.lake.commits import PROPERTIES, RETENTION, Commit, lacks_retention, retried
from frtb_spark.lake.direct import compact_directly, has_plain_files, opened, repair_directly
from frtb_spark.lake.run_log import Row
from frtb_spark.lake.tables import Lake, Part, as_one_frame, is_for_driver

_NO_TABLE = (
    "PATH_NOT_FOUND",
    "DELTA_PATH_DOES_NOT_EXIST",
    "DELTA_TABLE_NOT_FOUND",
    "TABLE_OR_VIEW_NOT_FOUND",
)
_DIRECT = "spark.frtb.directCommitRows"  # see conf/spark/local.yaml
_RECENT_COMMITS = 4  # a writer looks for its own among these first


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def sql_name(place: str) -> str:
    """Give the name by which SQL knows the table at a path, or in a catalog."""
    if place.startswith(CATALOG):
        return ".".join(map(_quoted, place.removeprefix(CATALOG).split(".")))
    return f"delta.{_quoted(place)}"


def spark_history(spark: SparkSession, place: str, commits: int | None = 1) -> list[Row]:
    """Give the table's last `commits`, or with None all of them, newest first."""
    limit = f"LIMIT {commits}" if commits else ""
    described = spark.sql(f"DESCRIBE HISTORY {sql_name(place)} {limit}")
    return [
        row.asDict() for row in described.select("version", "userMetadata", "operationParameters").collect()
    ]


def read_delta(spark: SparkSession, place: str, version: int | None = None) -> DataFrame:
    """Give the Delta table at a path or in a catalog, at `version` or else at its latest."""
    reader = spark.read.format("delta").options(**{} if version is None else {"versionAsOf": version})
    frame = reader.table(sql_name(place)) if place.startswith(CATALOG) else reader.load(place)
    _ = frame.schema  # Spark Connect would otherwise find a missing table only at the first action
    return frame


def _commented(frame: DataFrame, name: str) -> DataFrame:
    """Give each of a table's columns its comment, which Delta keeps."""
    docs = {column: {"comment": rule.doc} for column, rule in declaration(name).stored_columns.items()}
    return frame.select(
        [F.col(x).alias(x, metadata=docs[x]) if x in docs else F.col(x) for x in frame.columns]
    )


class SparkLake(Lake):
    """The Delta tables under one root, as a session on Apache Spark reads and writes them."""

    def _allows_deltalake(self) -> bool:
        """Say whether the lake is in a folder that the session lets delta-rs commit to."""
        return self.is_local and not misread_by_deltalake(self.root) and self._driver_rows() > 0

    def _driver_rows(self) -> int:
        return int(self.spark.conf.get(_DIRECT, "0") or 0)

    def _direct_limit(self, name: str) -> int:
        """Give the number of rows below which the driver writes the table, or zero if Spark's Delta must.

        That takes most of a second however few the rows, and is several times slower than Arrow on many.
        """
        if not self._allows_deltalake():
            return 0
        table = opened(self.place(name))
        return self._driver_rows() if table is None or has_plain_files(table) else 0

    def _repair(self, name: str) -> None:
        if self._direct_limit(name):
            repair_directly(self.place(name))
        elif self.exists(name):
            table = sql_name(self.place(name))
            properties = {row[0]: row[1] for row in self.spark.sql(f"SHOW TBLPROPERTIES {table}").collect()}
            if lacks_retention(properties):
                pairs = ", ".join(f"'{key}' = '{value}'" for key, value in RETENTION.items())
                self.spark.sql(f"ALTER TABLE {table} SET TBLPROPERTIES ({pairs})").collect()

    def _compact(self, name: str, small_bytes: int) -> None:
        if self._direct_limit(name):
            compact_directly(self.place(name), small_bytes)
        else:
            with options_set(self.spark, {"spark.databricks.delta.optimize.minFileSize": str(small_bytes)}):
                self.spark.sql(f"OPTIMIZE {sql_name(self.place(name))}").collect()

    def _version_of(self, commit: Commit) -> int | None:
        """Find a commit by its mark. The session's own note will not do, since any thread moves it."""
        for count in (_RECENT_COMMITS, None):
            for logged in reversed(self.history(commit.table, count)):
                if logged["userMetadata"] == commit.mark:
                    return int(logged["version"])
        return None

    def _create_in_catalog(self, name: str, frame: DataFrame) -> None:
        """Create a log with no rows, if it is absent. An append that creates a table would lose its mark."""
        if not self.exists(name):
            empty = frame.limit(0).write.format("delta").mode("append").options(**PROPERTIES)
            empty.saveAsTable(sql_name(self.place(name)))

    def _commit_by_spark(self, frame: DataFrame, commit: Commit) -> int | None:
        name, fence = commit.table, commit.fence
        frame = _commented(frame, name)
        # A table that an earlier release made gains the columns that have been declared since.
        writer = (
            frame.write.format("delta").mode("append").options(userMetadata=commit.mark, mergeSchema=True)
        )
        writer = writer.options(**PROPERTIES)
        if commit.predicate:
            writer = writer.mode("overwrite").partitionBy(*commit.partition)
            writer = writer.options(replaceWhere=commit.predicate, partitionOverwriteMode="static")
        if fence:
            writer = writer.options(txnAppId=fence.name, txnVersion=fence.number)
        # A local disk has no rename that refuses an existing file, so two commits could take one version.
        with self.lock(name):
            if self.in_catalog and not commit.predicate:
                self._create_in_catalog(name, frame)
            if self.in_catalog:
                writer.saveAsTable(sql_name(self.place(name)))
            else:
                writer.save(self.place(name))
        if (version := self._version_of(commit)) is not None or fence:
            return version
        if not frame.isEmpty():
            raise RunError(f"{self.place(name)}: another writer has overwritten this run's commit: run again")
        # With no fence to record, no rows over no rows commit nothing.
        return self.latest_version(name)

    def _commit(self, parts: Sequence[Part], commit: Commit, rows: int | None) -> int | None:
        if limit := self._direct_limit(commit.table):
            return self._commit_with_deltalake(
                parts, commit, is_small=is_for_driver(commit.table, rows, limit)
            )
        frame = as_one_frame(self.spark, parts)
        return retried(lambda: self._commit_by_spark(frame, commit), commit.table)

    def read(
        self, name: str, version: int | None = None, dates: tuple[date, date] | None = None
    ) -> DataFrame | None:
        """Give the table's rows, as `Lake.read` says."""
        if self._allows_deltalake() and not Path(self.place(name)).exists():
            return None  # Spark would take seconds to load Delta, only to say so.
        try:
            table = read_delta(self.spark, self.place(name), version)
        except AnalysisException as error:
            if error_condition(error) in _NO_TABLE:
                return None
            raise InputError(f"{self.place(name)} cannot be read: {str(error).splitlines()[0]}") from error
        if dates:
            table = table.filter(F.col("as_of").between(*dates))
        lacking = spark_schema(columns_lacking(name, table.columns))
        blanks = {field.name: F.lit(None).cast(field.dataType) for field in lacking}
        return table.withColumns(blanks) if blanks else table  # Spark Connect refuses to add no columns.

    def exists(self, name: str) -> bool:
        """Say whether the table has been created."""
        return self.read(name) is not None

    def history(self, name: str, commits: int | None = None) -> list[Row]:
        """Give the table's commits, as `Lake.history` says."""
        return spark_history(self.spark, self.place(name), commits)
