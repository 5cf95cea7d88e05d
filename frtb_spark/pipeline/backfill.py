"""A range of dates in one session, committed in batches. A date that the lake has is not run again."""

import logging
from collections.abc import Callable, Iterator, Sequence
from datetime import date

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import with_columns
from frtb_spark.lake.tables import stamped
from frtb_spark.pipeline import daily
from frtb_spark.pipeline.frames import from_arrow
from frtb_spark.pipeline.past import Past
from frtb_spark.pipeline.runner import Run, publish

log = logging.getLogger("frtb")
Begin = Callable[[Run], None]  # ingests the run's date


def _batches(days: Sequence[date], done: DataFrame, size: int) -> Iterator[list[date]]:
    have = {row["as_of"] for row in done.select("as_of").distinct().collect()}
    to_do = [day for day in days if day not in have]
    log.info("%d of %d date(s) are to be run", len(to_do), len(days))
    for first in range(0, len(to_do), size):
        yield to_do[first : first + size]


def backfill(
    days: Sequence[date], run_on: Callable[[date], Run], begin: Begin, size: int, redo: bool
) -> list[Run]:
    """Whole runs. If one fails, those before it are still published."""
    first, finished = run_on(days[0]), []
    stages = F.array([F.lit(stage) for stage in first.later_stages])
    is_whole = (
        (F.col("status") != "failed") & (F.size(F.array_except(stages, "stages")) == 0) & F.lit(not redo)
    )
    for batch in _batches(days, Past(first.lake, first.rulebook.name).frame("runs").filter(is_whole), size):
        pending: list[Run] = []
        try:
            for run in map(run_on, batch):
                log.info("%s:", run.settings.run_date)
                run.pending = {one.settings.run_date: one.tables() for one in pending}
                with run.failure_recorded():
                    begin(run)
                    run.compute_all()
                pending.append(run)
        finally:
            publish(pending)
        finished += pending
    return finished


def backfill_backtest(
    days: Sequence[date], run_on: Callable[[date], Run], begin: Begin, size: int, redo: bool
) -> list[Run]:
    """Only `daily_pnl`, from one ingest at the last date. It takes a small part of the time of whole runs."""
    run = run_on(days[-1])
    is_whole = F.col("var_99").isNotNull() & F.lit(not redo)
    if not (
        batches := list(
            _batches(days, Past(run.lake, run.rulebook.name).frame("daily_pnl").filter(is_whole), size)
        )
    ):
        return []
    with run.failure_recorded():
        begin(run)
        run.seconds.clear()  # the ingest is not published
        for batch in batches:
            with run.stage("backtest"):
                found = daily.of_past_dates(batch, run.frames, run.context, run.cache)
                stamps = {key: value for key, value in run.stamps.items() if key != "as_of"} | {
                    "approach": "ima"
                }
                rows = pa.concat_tables(with_columns(table, as_of=day) for day, table in found.items())
                partition = [
                    {"as_of": day, "rulebook": run.rulebook.name, "approach": "ima"} for day in batch
                ]
                frame = stamped(from_arrow(run.lake.spark, rows), "daily_pnl", stamps)
                run.table_versions["daily_pnl"] = run.lake.write("daily_pnl", frame, partition, run.run_id)
            log.info("committed %s to %s", batch[0], batch[-1])
    run.cache.release()
    run.log([run.row()])
    return [run]


def daily_record(last: Run, first: date) -> pa.Table:
    return Past(last.lake, last.rulebook.name).table(
        "daily_pnl", F.col("as_of").between(first, last.settings.run_date)
    )
