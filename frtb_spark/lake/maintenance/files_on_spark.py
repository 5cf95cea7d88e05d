"""A table's files as Spark lists and deletes them, so that any store or catalog will do."""

import re
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime

import pyarrow as pa
from pyspark.sql import Column, SparkSession
from pyspark.sql import functions as F

from frtb_spark.engine.frames import from_arrow
from frtb_spark.engine.session import options_set
from frtb_spark.engine.starting import SAFETY_CHECK
from frtb_spark.lake.maintenance.files import StoredFile
from frtb_spark.lake.maintenance.retention import ReplacedFile
from frtb_spark.lake.on_spark import read_delta, sql_name

_ACTIONS = """add struct<path: string, partitionValues: map<string, string>>,
    remove struct<path: string, partitionValues: map<string, string>, deletionTimestamp: bigint>"""


def _file_name(path: str) -> Column:
    return F.substring_index(path, "/", -1).alias("name")


def _moment(milliseconds: int) -> datetime:
    return datetime.fromtimestamp(milliseconds / 1000, UTC)


class SparkFiles:
    """`TableFiles`, whose docstrings say what each method gives."""

    def __init__(self, spark: SparkSession, place: str) -> None:
        self._spark, self._place = spark, place
        location = spark.sql(f"DESCRIBE DETAIL {sql_name(place)}").select("location").collect()[0][0]
        self._folder = re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", location)  # as a pattern that matches nothing else

    def compact(self) -> None:
        """Compact the table with OPTIMIZE."""
        self._spark.sql(f"OPTIMIZE {sql_name(self._place)}").collect()

    def current_names(self) -> set[str]:
        """Name the files of the latest version."""
        return {path.rpartition("/")[2] for path in read_delta(self._spark, self._place).inputFiles()}

    def replaced(self) -> list[ReplacedFile]:
        """Read the removed files from the commits."""
        commits = self._spark.read.json(
            f"{self._folder}/_delta_log/{'[0-9]' * 20}.json", _ACTIONS, mode="FAILFAST"
        )
        version = F.substring("_metadata.file_name", 1, 20).cast("long")
        added = commits.filter(F.col("add").isNotNull()).select(
            _file_name("add.path"), version.alias("version"), F.col("add.partitionValues.as_of").alias("day")
        )
        first_added = added.groupBy("name").agg(F.min("version").alias("added_in"), F.min("day").alias("day"))
        committed_at = F.unix_millis("_metadata.file_modification_time")
        removed = commits.filter(F.col("remove").isNotNull()).select(
            _file_name("remove.path"),
            F.col("remove.partitionValues.as_of").alias("as_of"),
            version.alias("removed_in"),
            F.coalesce("remove.deletionTimestamp", committed_at).alias("at"),
        )
        return [
            ReplacedFile(
                row["name"],
                row["day"] or row["as_of"],
                row["added_in"],
                row["removed_in"],
                _moment(row["at"]),
            )
            for row in removed.join(first_added, "name", "left").collect()
        ]

    def stored(self) -> list[StoredFile]:
        """List the folder."""
        listing = self._spark.read.format("binaryFile").load(self._folder, recursiveFileLookup=True)
        rows = listing.select(_file_name("path"), "path", "length", F.unix_millis("modificationTime"))
        return [StoredFile(name, path, size, _moment(at)) for name, path, size, at in rows.collect()]

    def delete(self, files: Sequence[StoredFile]) -> None:
        """Delete `files`. Given an inventory, VACUUM deletes nothing outside it, and never a current file."""
        view = f"frtb_expired_{uuid.uuid4().hex}"
        inventory = [
            {"path": file.path, "length": file.size, "isDir": False, "modificationTime": 0} for file in files
        ]
        from_arrow(self._spark, pa.Table.from_pylist(inventory)).createTempView(view)
        vacuum = f"VACUUM {sql_name(self._place)} USING INVENTORY (SELECT * FROM {view}) RETAIN 0 HOURS"
        try:
            with options_set(self._spark, {SAFETY_CHECK: "false"}):
                self._spark.sql(vacuum).collect()
        finally:
            self._spark.catalog.dropTempView(view)
