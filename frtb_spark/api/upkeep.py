"""Keeping a lake: filling past dates, reproducing a run, and deleting what has expired."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

import pyarrow as pa

from frtb_spark.analysis.result import Result
from frtb_spark.api.starting import (
    Place,
    checked_rulebook,
    earlier_runs_in,
    ingest_files,
    opened_lake,
    result_of_run,
)
from frtb_spark.common.declarations import table_names
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import DATE_MARK
from frtb_spark.lake.run_log import Row

if TYPE_CHECKING:
    from frtb_spark.lake.tables import Lake

_CAPITAL_BATCH = 10  # dates in one commit
_BACKTEST_BATCH = 260


def rerun(run_id: str, lake: Place, settings: Settings, *, restate: bool) -> list[Result]:
    """Compute a run again from the lake. With `restate` publish the results, even if they differ.

    Of `settings`, only `engine` and `spark` count.
    """
    with opened_lake(lake, None, settings) as tables:
        from frtb_spark.pipeline.publishing import publish
        from frtb_spark.pipeline.resuming import reproduce

        runs = reproduce(tables, run_id, must_agree=not restate)
        publish(runs if restate else [])
        for run in runs:
            run.cache.release()
    return [result_of_run(run) for run in runs]


def _log_of(lake: "Lake") -> list[Row]:
    from frtb_spark.lake.earlier_runs import read_log

    if not (log := read_log(lake)):
        raise InputError(f"{lake.root}: has no runs table; is it a lake that frtb run wrote?")
    return log


def migrate(lake: Place, settings: Settings) -> int:
    """Store the history of the lake's dates once, and give the number of dates that needed it."""
    with opened_lake(lake, None, settings) as tables:
        from frtb_spark.pipeline.history.migrating import migrate_history

        return migrate_history(tables, _log_of(tables))


def maintain(lake: Place, settings: Settings, names: Sequence[str], retain_days: int) -> Iterator[str]:
    """Delete the expired files of the tables `names`, or of all, and give each name as it is done."""
    if unknown := [name for name in names if name not in table_names()]:
        raise InputError(f"a lake has no table '{unknown[0]}'")
    with opened_lake(lake, None, settings) as tables:
        from frtb_spark.lake.maintenance.upkeep import maintain_tables

        for name, deleted in maintain_tables(tables, _log_of(tables), names, retain_days):
            logging.getLogger("frtb").info("%s: %s file(s) deleted", name, f"{deleted:,}")
            yield name


@dataclass(frozen=True)
class BackfillRequest:
    """The flags of `frtb backfill`."""

    first: date
    last: date
    batch: int | None  # the number of dates in one commit
    redo: bool
    backtest_only: bool


def run_dates(
    inputs: Place, lake: Place, settings: Settings, request: BackfillRequest
) -> tuple[list[Result], pa.Table | None]:
    """Give the results of the dates that had to be run; and with `backtest_only`, the range's `daily_pnl`."""
    days = settings.days_between(request.first, request.last).tolist()
    if not days:
        raise InputError(
            f"no business day of the calendar {settings.calendar_name} lies "
            f"from {request.first} to {request.last}"
        )
    if request.backtest_only:
        if any(DATE_MARK in str(path) for path in settings.inputs.values()):
            raise InputError(
                f"--backtest-only reads one book, with trade_date, so inputs cannot have {DATE_MARK}"
            )
        if "trades" in settings.run_date_columns:
            raise InputError(
                "--backtest-only reads one book, with trade_date, so run_date_columns cannot have trades"
            )
        settings = settings.model_copy(update={"approach": ("ima",)})
    on_last_day = settings.model_copy(update={"as_of": days[-1]})
    checked_rulebook(inputs, on_last_day)
    with earlier_runs_in(inputs, lake, on_last_day) as earlier_runs:
        from frtb_spark.pipeline.backfill import Backfill, daily_record, fill_backtest, fill_capital
        from frtb_spark.pipeline.runner import Run

        def run_on(day: date) -> Run:
            on_day = settings.model_copy(update={"as_of": day})
            return Run(earlier_runs, on_day, on_day.rulebook_in_force())

        batch_size = request.batch or (_BACKTEST_BATCH if request.backtest_only else _CAPITAL_BATCH)
        backfill = Backfill(days, run_on, partial(ingest_files, inputs), batch_size, request.redo)
        if not request.backtest_only:
            return [result_of_run(run) for run in fill_capital(backfill)], None
        results = [result_of_run(run) for run in fill_backtest(backfill)]
        return results, daily_record(run_on(request.last), request.first)
