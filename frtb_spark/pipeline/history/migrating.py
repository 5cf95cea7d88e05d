"""`frtb migrate`: moving the copies of history that a lake's dates hold into batches."""

import logging
from collections.abc import Sequence

from frtb_spark.common.declarations import declaration
from frtb_spark.engine.cache import Cache
from frtb_spark.lake.batches import HISTORY_TABLES, batch_columns, batch_of
from frtb_spark.lake.earlier_runs import append_to_log, read_log, rows_of_run
from frtb_spark.lake.run_log import BATCH_COLUMNS, FORMAT_VERSION, Row, count_key, published_runs, stamps_of
from frtb_spark.lake.tables import Lake, stamped
from frtb_spark.pipeline.history.storing import Batching
from frtb_spark.pipeline.progress import log_dates_done

_APPROACH = {"market": None, "shocks": "ima"}


def _partition(run: Row, table: str) -> dict[str, object]:
    stamps = stamps_of(run, table, _APPROACH[table])
    return {key: stamps[key] for key in declaration(table).partition}


def _whole_copies(log: Sequence[Row]) -> list[tuple[Row, str]]:
    """List each table's last writer of each partition, if it stored history whole, in order of date.

    A run that has been written over keeps its own copy, which `maintain` deletes with the rest of it.
    """
    last_writers = {
        (table, *_partition(run, table).values()): (run, table)
        for run in published_runs(log)
        for table in HISTORY_TABLES
        if table in run["table_versions"]
    }
    return [(run, table) for run, table in last_writers.values() if not batch_of(run, table)]


def _move(lake: Lake, log: Sequence[Row], run: Row, table: str, cache: Cache) -> Row:
    """Write a run's batch, and take its history out of the table. Give the cells of `runs` that say so."""
    approach, versions, counts = _APPROACH[table], {}, {}
    rows = cache.keep(
        rows_of_run(lake, run, table, approach).select(*declaration(table).computed_columns), large=True
    )
    batch, frames = Batching(lake, log, cache).add(table, rows, run["as_of"], run["rulebook"])
    stamps = stamps_of(run, table, approach) | {"currency": run["currency"]}
    for name, frame in frames.items():
        counts[count_key(name, approach)] = count = frame.count()
        replaced = [_partition(run, table)]
        versions[name] = lake.write(name, stamped(frame, name, stamps), replaced, run["run_id"], None, count)
    return {"table_versions": versions, "row_counts": counts} | batch_columns({table: batch})


def _amendments(lake: Lake, run: Row, table: str, moved: Row) -> list[Row]:
    """Give a further row of `runs` for each rulebook of the run that had those rows."""
    own: Row = {"stages": ["migrate"], "approaches": [], "warnings": [], "seconds": {}, "input_versions": {}}
    own |= dict.fromkeys(BATCH_COLUMNS) | moved | {"format_version": FORMAT_VERSION}
    return [
        row | own
        for row in published_runs(read_log(lake, run["run_id"]))
        if table in row["table_versions"] and _partition(row, table) == _partition(run, table)
    ]


def migrate_history(lake: Lake, log: Sequence[Row]) -> int:
    """Move every date's history into batches, and give the number of dates that needed it.

    Each move counts only once `runs` has it. Until then the run is read at the version that it recorded, so
    a migration that is killed has changed no run, and the next one goes on from there.
    """
    copies = _whole_copies(log)
    days = sorted({run["as_of"] for run, _ in copies})
    for done, day in enumerate(days, 1):
        with lake.lock(str(day)):
            for run, table in (copy for copy in copies if copy[0]["as_of"] == day):
                cache = Cache()
                try:
                    amendments = _amendments(lake, run, table, _move(lake, log, run, table, cache))
                finally:
                    cache.release()
                append_to_log(lake, amendments)
                log = [*log, *amendments]
        logging.getLogger("frtb").info("%s is migrated", day)
        log_dates_done(done, len(days))
    return len(days)
