"""The bank's daily P&L as it was last supplied, so that leaving a figure out does not undo it."""

from collections.abc import Sequence
from datetime import date, timedelta

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import stacked
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.lake.run_log import rows_written
from frtb_spark.modelled.desk_tests.record import RECORD_DAYS, SUPPLIED_SERIES

_COLUMNS = schema_of("desk_pnl").names
_KEY = ("desk", "date")


def _last_supplied(versions: Sequence[DataFrame]) -> DataFrame:
    """Give each cell of `desk_pnl` from the last row that fills it, by the frames' `supplied_on`."""
    cells = [name for name in _COLUMNS if name not in _KEY]
    rows = stacked([frame.select("supplied_on", *_COLUMNS) for frame in versions])
    last = rows.groupBy(*_KEY).agg(
        *(F.max(F.when(F.col(name).isNotNull(), F.struct("supplied_on", name))).alias(name) for name in cells)
    )
    return last.select(*_KEY, *(F.col(name)[name].alias(name) for name in cells))


def _on(day: date, desk_pnl: DataFrame) -> DataFrame:
    return desk_pnl.withColumn("supplied_on", F.lit(day))


def _figure_count(desk_pnl: DataFrame) -> int:
    return sum(desk_pnl.agg(*map(F.count, SUPPLIED_SERIES)).collect()[0])


def with_restated_figures(
    desk_pnl: DataFrame, earlier_runs: EarlierRuns, context: Context, cache: Cache
) -> tuple[DataFrame, list[str]]:
    """Complete a run's `desk_pnl` from the run of its date that it replaces, and warn of what is kept."""
    run_date, rulebook = context.settings.run_date, context.rulebook.name
    replaced = [run for run in earlier_runs.runs(rulebook, "desk_pnl") if run["as_of"] == run_date]
    if not (context.settings.carry_history and replaced and rows_written(replaced[-1], "desk_pnl", None)):
        return desk_pnl, []
    earlier = earlier_runs.frame("desk_pnl", rulebook, run_date)
    assert earlier is not None
    whole = cache.keep(_last_supplied([_on(run_date - timedelta(1), earlier), _on(run_date, desk_pnl)]))
    if not (kept := _figure_count(whole) - _figure_count(desk_pnl)):
        return desk_pnl, []
    return whole, [
        f"{kept:,} figure(s) that desk_pnl leaves out were kept from this date's earlier run: to drop them, "
        "set carry_history to false"
    ]


def recorded_desk_pnl(desk_pnl: DataFrame, earlier_runs: EarlierRuns, context: Context) -> pa.Table:
    """Give the rows of `desk_pnl` over the days of the record, completed from the runs of earlier dates."""
    run_date = context.settings.run_date
    first_day, versions = run_date - timedelta(RECORD_DAYS), [_on(run_date, desk_pnl)]
    earlier = earlier_runs.frame("desk_pnl", context.rulebook.name, first_day, run_date - timedelta(1))
    if earlier is not None:
        versions.append(earlier.withColumn("supplied_on", F.col("as_of")))
    last = _last_supplied([rows.filter(F.col("date").between(first_day, run_date)) for rows in versions])
    return to_arrow(last.select(*_KEY, *SUPPLIED_SERIES))
