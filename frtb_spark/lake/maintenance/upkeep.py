"""Maintaining each table in turn: what is compacted, what has expired, and in which order."""

from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, datetime, timedelta

from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError, RunError
from frtb_spark.common.locations import locate
from frtb_spark.engine.starting import SAFETY_CHECK
from frtb_spark.lake.commits import retried
from frtb_spark.lake.maintenance.direct_files import DirectFiles
from frtb_spark.lake.maintenance.files import StoredFile, TableFiles
from frtb_spark.lake.maintenance.files_on_spark import SparkFiles
from frtb_spark.lake.maintenance.retention import Retention
from frtb_spark.lake.on_deltalake import DirectLake
from frtb_spark.lake.run_log import Row
from frtb_spark.lake.tables import Lake

_SAFE_DAYS = 7  # Delta's own least, which outlasts any job that is still reading or writing


def _files_of(lake: Lake, name: str) -> TableFiles:
    if isinstance(lake, DirectLake):
        return DirectFiles(locate(lake.place(name)))
    return SparkFiles(lake.spark, lake.place(name))


def _expired(name: str, files: TableFiles, retention: Retention) -> list[StoredFile]:
    # The current files are read before the log, so one that a run replaces meanwhile is in one or both.
    current = files.current_names()
    replaced = files.replaced()
    kept, logged = current | retention.kept(name, replaced), {file.name for file in replaced}
    # A file that no commit names is a dead writer's if it is old, and may be a live one's if not.
    return [
        file
        for file in files.stored()
        if file.name not in kept and (file.name in logged or file.written_at < retention.cutoff)
    ]


def _maintain(lake: Lake, name: str, retention: Retention) -> int:
    files = _files_of(lake, name)
    with lake.lock(name):
        # A date's rows are not compacted: the versions that runs record name the files as they were written.
        if not declaration(name).partition:
            retried(files.compact, name)
        if expired := _expired(name, files, retention):
            retried(lambda: files.delete(expired), name)
            stored = {file.path for file in files.stored()}
            if left := [file.path for file in expired if file.path in stored]:
                raise RunError(
                    f"{len(left):,} expired file(s) of {name} could not be deleted, such as {left[0]}"
                )
    return len(expired)


def maintain_tables(
    lake: Lake, log: Sequence[Row], names: Collection[str], retain_days: int
) -> Iterator[tuple[str, int]]:
    """Give each table's name as it is done, with the count of files deleted. With no `names`, it does all.

    The retention of every table is repaired before any file is deleted.
    """
    is_checked = str(lake.spark.conf.get(SAFETY_CHECK, "true")).lower() != "false"
    if retain_days < _SAFE_DAYS and is_checked:
        raise InputError(
            f"with only {retain_days} day(s) kept, a running job could lose files: keep {_SAFE_DAYS} or more"
        )
    written = {"runs", *(name for row in log for name, _ in row["table_versions"])}
    for name in sorted(written):
        lake.repair_retention(name)
    now = datetime.now(UTC)
    cutoff = now - timedelta(min(retain_days, (now - datetime.fromtimestamp(0, UTC)).days))
    capital = _files_of(lake, "capital").replaced() if "capital" in written else []
    retention = Retention.since(cutoff, log, capital)
    for name in sorted(written & set(names or written)):
        yield name, _maintain(lake, name, retention)
