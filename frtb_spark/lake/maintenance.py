"""Deleting the files that a retention does not keep. Spark lists and deletes, so any store will do."""

import re
import uuid
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, datetime, timedelta

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError, RunError
from frtb_spark.engine.session import options_set
from frtb_spark.lake.commits import retried
from frtb_spark.lake.retention import ReplacedFile, Retention
from frtb_spark.lake.run_log import Row
from frtb_spark.lake.tables import Lake, read_delta, sql_name

_SAFETY_CHECK = "spark.databricks.delta.retentionDurationCheck.enabled"
_SAFE_DAYS = 7  # Delta's own least, which outlasts any job that is still reading or writing
_ACTIONS = """add struct<path: string, partitionValues: map<string, string>>,
    remove struct<path: string, partitionValues: map<string, string>, deletionTimestamp: bigint>"""


def _file_name(path: str) -> Column:
    """Give a file's name, whose UUID identifies it however its folders are spelt."""
    return F.substring_index(path, "/", -1).alias("name")


def _folder(lake: Lake, name: str) -> str:
    """Give the table's folder, as a pattern that matches nothing else."""
    detail = lake.spark.sql(f"DESCRIBE DETAIL {sql_name(lake.place(name))}").select("location")
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", detail.collect()[0]["location"])


def _replaced_files(lake: Lake, folder: str) -> list[ReplacedFile]:
    """Read the removed files from the commits themselves, which keep what a checkpoint has forgotten."""
    commits = lake.spark.read.json(f"{folder}/_delta_log/{'[0-9]' * 20}.json", _ACTIONS, mode="FAILFAST")
    version = F.substring("_metadata.file_name", 1, 20).cast("long")
    added = commits.filter(F.col("add").isNotNull()).select(
        _file_name("add.path"), version.alias("version"), F.col("add.partitionValues.as_of").alias("day")
    )
    first_added = added.groupBy("name").agg(F.min("version").alias("added_in"), F.min("day").alias("day"))
    removed = commits.filter(F.col("remove").isNotNull()).select(
        _file_name("remove.path"),
        F.col("remove.partitionValues.as_of").alias("as_of"),
        version.alias("removed_in"),
        F.coalesce("remove.deletionTimestamp", F.unix_millis("_metadata.file_modification_time")).alias("at"),
    )
    return [
        ReplacedFile(
            row["name"],
            row["day"] or row["as_of"],
            row["added_in"],
            row["removed_in"],
            datetime.fromtimestamp(row["at"] / 1000, UTC),
        )
        for row in removed.join(first_added, "name", "left").collect()
    ]


def _stored_files(lake: Lake, folder: str) -> DataFrame:
    listing = lake.spark.read.format("binaryFile").load(folder, recursiveFileLookup=True)
    return listing.select(
        _file_name("path"), "path", "length", F.unix_millis("modificationTime").alias("written_at")
    )


def _expired_files(lake: Lake, name: str, folder: str, retention: Retention) -> list[Row]:
    # The current files are read before the log, so one that a run replaces meanwhile is in one or both.
    current = {path.rpartition("/")[2] for path in read_delta(lake.spark, lake.place(name)).inputFiles()}
    replaced = _replaced_files(lake, folder)
    kept, logged = current | retention.kept(name, replaced), {file.name for file in replaced}
    # A file that no commit names is a dead writer's if it is old, and may be a live one's if not.
    cutoff = retention.cutoff.timestamp() * 1000
    return [
        file
        for file in _stored_files(lake, folder).toArrow().to_pylist()
        if file["name"] not in kept and (file["name"] in logged or file["written_at"] < cutoff)
    ]


def _delete(lake: Lake, name: str, folder: str, files: Sequence[Row]) -> None:
    """Delete `files`. Given an inventory, VACUUM deletes nothing outside it, and never a current file."""
    view = f"frtb_expired_{uuid.uuid4().hex}"
    inventory = [
        {"path": file["path"], "length": file["length"], "isDir": False, "modificationTime": 0}
        for file in files
    ]
    lake.spark.createDataFrame(pa.Table.from_pylist(inventory)).createTempView(view)
    vacuum = f"VACUUM {sql_name(lake.place(name))} USING INVENTORY (SELECT * FROM {view}) RETAIN 0 HOURS"
    try:
        with options_set(lake.spark, {_SAFETY_CHECK: "false"}):
            retried(lambda: lake.spark.sql(vacuum).collect(), name)
    finally:
        lake.spark.catalog.dropTempView(view)
    stored = set(_stored_files(lake, folder).select("path").toArrow()["path"].to_pylist())
    if left := [file["path"] for file in files if file["path"] in stored]:
        raise RunError(f"{len(left):,} expired file(s) of {name} could not be deleted, such as {left[0]}")


def _maintain(lake: Lake, name: str, retention: Retention) -> int:
    folder = _folder(lake, name)
    with lake.lock(name):
        # A date's rows are not compacted: the versions that runs record name the files as they were written.
        if not declaration(name).partition:
            retried(lambda: lake.spark.sql(f"OPTIMIZE {sql_name(lake.place(name))}").collect(), name)
        if expired := _expired_files(lake, name, folder, retention):
            _delete(lake, name, folder, expired)
    return len(expired)


def maintain_tables(
    lake: Lake, log: Sequence[Row], names: Collection[str], retain_days: int
) -> Iterator[tuple[str, int]]:
    """Give each table's name as it is done, with the count of files deleted. With no `names`, it does all.

    The retention of every table is repaired before any file is deleted.
    """
    is_checked = str(lake.spark.conf.get(_SAFETY_CHECK, "true")).lower() != "false"
    if retain_days < _SAFE_DAYS and is_checked:
        raise InputError(
            f"with only {retain_days} day(s) kept, a running job could lose files: keep {_SAFE_DAYS} or more"
        )
    written = {"runs", *(name for row in log for name, _ in row["table_versions"])}
    for name in sorted(written):
        lake.repair_retention(name)
    now = datetime.now(UTC)
    cutoff = now - timedelta(min(retain_days, (now - datetime.fromtimestamp(0, UTC)).days))
    capital = _replaced_files(lake, _folder(lake, "capital")) if "capital" in written else []
    retention = Retention.since(cutoff, log, capital)
    for name in sorted(written & set(names or written)):
        yield name, _maintain(lake, name, retention)
