"""A range of dates in one session, committed in batches. A date that the lake has is not run again."""

import logging
from collections.abc import Callable, Collection, Sequence
from datetime import date

import pyarrow as pa

from frtb_spark.common.arrays import with_columns
from frtb_spark.engine.frames import from_arrow
from frtb_spark.lake.run_log import count_key
from frtb_spark.lake.tables import stamped
from frtb_spark.pipeline.modelled import daily
from frtb_spark.pipeline.publishing import failure_recorded, log_runs, publish, turn_to_publish
from frtb_spark.pipeline.runner import Run

log = logging.getLogger("frtb")
Begin = Callable[[Run], None]  # ingests the run's date


def _batches(days: Sequence[date], done: Collection[date], size: int) -> list[list[date]]:
    to_do = [day for day in days if day not in done]
    log.info("%d of %d date(s) are to be run", len(to_do), len(days))
    return [to_do[first : first + size] for first in range(0, len(to_do), size)]


def backfill(
    days: Sequence[date], run_on: Callable[[date], Run], begin: Begin, size: int, redo: bool
) -> list[Run]:
    """Whole runs, which share their `past`. If one fails, those before it are still published."""
    first, finished = run_on(days[0]), []
    published = first.past.runs(first.rulebook.name, "capital")
    done = {run["as_of"] for run in published if set(first.approaches) <= set(run["approaches"]) and not redo}
    for batch in _batches(days, done, size):
        pending: list[Run] = []
        try:
            for run in map(run_on, batch):
                log.info("%s:", run.settings.run_date)
                with failure_recorded(run):
                    begin(run)
                    run.compute_all()
                pending.append(run)
                run.past.pending[run.settings.run_date] = run.tables()
        finally:
            first.past.pending.clear()
            publish(pending)
        finished += pending
    return finished


def daily_record(last: Run, first: date) -> pa.Table:
    return last.past.table("daily_pnl", last.rulebook.name, first, last.settings.run_date)


def backfill_backtest(
    days: Sequence[date], run_on: Callable[[date], Run], begin: Begin, size: int, redo: bool
) -> list[Run]:
    """Only `daily_pnl`, from one ingest at the last date. It takes a small part of the time of whole runs."""
    run = run_on(days[-1])
    stored = daily_record(run, days[0])
    if not (
        batches := _batches(
            days, () if redo else set(stored["as_of"].filter(stored["var_99"].is_valid()).to_pylist()), size
        )
    ):
        return []
    with failure_recorded(run):
        begin(run)
        run.seconds.clear()  # the ingest is not published
        for batch in batches:
            with run.stage("backtest"):
                found = daily.of_past_dates(batch, run.frames, run.context, run.cache)
            stamps = {key: value for key, value in run.stamps.items() if key != "as_of"} | {"approach": "ima"}
            rows = pa.concat_tables(with_columns(table, as_of=day) for day, table in found.items())
            partitions = [{"as_of": day, "rulebook": run.rulebook.name, "approach": "ima"} for day in batch]
            frame = stamped(from_arrow(run.lake.spark, rows), "daily_pnl", stamps)
            with turn_to_publish([run_on(day) for day in batch[:-1]] + [last := run_on(batch[-1])]) as fence:
                run.table_versions = {
                    "daily_pnl": run.lake.write("daily_pnl", frame, partitions, run.run_id, fence)
                }
                run.published_at, run.row_counts = (
                    last.published_at,
                    {count_key("daily_pnl", "ima"): len(rows)},
                )
                log_runs([run])
            log.info("committed %s to %s", batch[0], batch[-1])
    run.cache.release()
    return [run]
