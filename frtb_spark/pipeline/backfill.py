"""A range of dates in one session, committed in batches. A date that the lake has is not run again."""

import logging
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import with_columns
from frtb_spark.engine.frames import from_arrow, stacked
from frtb_spark.lake.run_log import count_key
from frtb_spark.lake.tables import stamped
from frtb_spark.modelled.desk_tests.record import RECORD_DAYS
from frtb_spark.modelled.desk_tests.scope import ModelScope
from frtb_spark.pipeline.modelled import daily
from frtb_spark.pipeline.progress import log_dates_done
from frtb_spark.pipeline.publishing import failure_recorded, log_runs, publish, turn_to_publish
from frtb_spark.pipeline.runner import Run

log = logging.getLogger("frtb")
_DATES_IN_A_STEP = 65  # of a backtest: enough to repay a job's start, and few enough for progress to show


@dataclass(frozen=True)
class Backfill:
    """The dates to fill, and the means to make each one's run."""

    days: Sequence[date]
    run_on: Callable[[date], Run]  # The runs that it gives share their `earlier_runs`.
    ingest: Callable[[Run], None]
    batch_size: int  # the number of dates in one commit
    redo: bool  # whether a date that the lake has is run again

    def batches(self, published: Collection[date]) -> list[list[date]]:
        """Give the dates that are to be run, cut into commits."""
        to_do = [day for day in self.days if self.redo or day not in published]
        progress = {"dates_done": 0, "dates": len(to_do)}
        log.info("%d of %d date(s) are to be run", len(to_do), len(self.days), extra=progress)
        return [to_do[first : first + self.batch_size] for first in range(0, len(to_do), self.batch_size)]


def _tables_of_date(runs: Sequence[Run]) -> dict[str, DataFrame]:
    """Give the tables of a group's run, each of its results with the rows of its subsidiaries' runs."""
    tables = dict(runs[0].tables())
    for subsidiary in runs[1:]:
        for name, rows in subsidiary.tables().items():
            if name not in subsidiary.frames:
                tables[name] = stacked([tables[name], rows]) if name in tables else rows
    return tables


def fill_capital(backfill: Backfill) -> list[Run]:
    """Publish a whole run for each date, and give them. If one fails, those before it are still published."""
    first = backfill.run_on(backfill.days[0])
    earlier_runs = first.earlier_runs
    published = {
        row["as_of"]
        for row in earlier_runs.runs(first.rulebook.name, "capital")
        if set(first.approaches) <= set(row["approaches"])
    }
    batches = backfill.batches(published)
    finished: list[Run] = []
    for batch in batches:
        pending: list[Run] = []
        try:
            for run in map(backfill.run_on, batch):
                log.info("%s:", run.settings.run_date)
                with failure_recorded(run):
                    backfill.ingest(run)
                    run.compute_all()
                    runs = run.with_subsidiaries()
                pending += runs
                earlier_runs.pending[run.settings.run_date] = _tables_of_date(runs)
                log_dates_done(
                    len({one.settings.run_date for one in finished + pending}), sum(map(len, batches))
                )
        finally:
            earlier_runs.pending.clear()
            publish(pending)
        finished += pending
    return finished


def daily_record(last: Run, first: date) -> pa.Table:
    """Give the lake's `daily_pnl` from `first` to the date of the run `last`, under its rulebook."""
    return last.earlier_runs.table("daily_pnl", last.rulebook.name, first, last.settings.run_date)


def _publish_backtest(backfill: Backfill, run: Run, daily_pnl: Mapping[date, pa.Table]) -> None:
    stamps = {key: value for key, value in run.stamps.items() if key != "as_of"} | {"approach": "ima"}
    rows = pa.concat_tables(with_columns(table, as_of=day) for day, table in daily_pnl.items())
    frame = stamped(from_arrow(run.lake.spark, rows), "daily_pnl", stamps)
    partitions = [{"as_of": day, "rulebook": run.rulebook.name, "approach": "ima"} for day in daily_pnl]
    dated_runs = [backfill.run_on(day) for day in daily_pnl]
    with turn_to_publish(dated_runs) as fence:
        run.table_versions = {"daily_pnl": run.lake.write("daily_pnl", frame, partitions, run.run_id, fence)}
        run.published_at = dated_runs[-1].published_at
        run.row_counts = {count_key("daily_pnl", "ima"): len(rows)}
        log_runs([run])


def fill_backtest(backfill: Backfill) -> list[Run]:
    """Publish only `daily_pnl`, from one ingest at the last date. It is far quicker than whole runs."""
    run = backfill.run_on(backfill.days[-1])
    stored = daily_record(run, backfill.days[0])
    batches = backfill.batches(set(stored["as_of"].filter(stored["var_99"].is_valid()).to_pylist()))
    if not batches:
        return []
    with failure_recorded(run):
        backfill.ingest(run)
        run.seconds.clear()  # The ingest is not published.
        since, last = backfill.days[0] - timedelta(RECORD_DAYS), run.settings.run_date
        scope = ModelScope(run.earlier_runs.table("desk_status", run.rulebook.name, since, last))
        dates_done = 0
        for batch in batches:
            daily_pnl: dict[date, pa.Table] = {}
            for first in range(0, len(batch), _DATES_IN_A_STEP):
                step = batch[first : first + _DATES_IN_A_STEP]
                with run.stage("backtest"):
                    daily_pnl |= daily.pnl_of_past_dates(step, run.frames, scope, run.context, run.cache)
                dates_done += len(step)
                log_dates_done(dates_done, sum(map(len, batches)))
            _publish_backtest(backfill, run, daily_pnl)
            log.info("committed %s to %s", batch[0], batch[-1])
    run.cache.release()
    return [run]
