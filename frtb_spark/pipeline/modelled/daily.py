"""Daily VaR and P&L: of a run's own date, or of many past dates in one Spark job."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import is_one_of
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import (
    busy_task_count,
    map_pairs,
    map_shards,
    parallelism,
    shard,
    slow_kernel,
)
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.modelled.desk_tests.daily import (
    DAILY_VECTORS,
    DailyHistory,
    LegsOfBook,
    daily_vectors,
    decomposed_trades,
    history_needed,
    stored_legs,
)
from frtb_spark.modelled.desk_tests.forecasts import (
    Forecasts,
    add_daily_vectors,
    daily_pnl_rows,
    desk_forecasts,
    previous_business_day,
    stored_forecasts,
)
from frtb_spark.modelled.desk_tests.scope import ModelScope
from frtb_spark.modelled.nonmodellable.modellability import failed_gaps
from frtb_spark.pipeline.explode.stage import children_in, with_children
from frtb_spark.pipeline.modelled.simulation import modellability_rows
from frtb_spark.pipeline.modelled.supplied import desks_in, supplied_var_vectors
from frtb_spark.pipeline.series import as_rows, is_between, series_arrays

_LEGS_PER_TASK = 200_000
_TRADES_PER_TASK = 20_000
_DAYS_OF_A_SLOW_TASK = 20


@dataclass(frozen=True)
class _Books:
    """Each of `rows` has as `span` the position, in `spans`, of the dates on which it is held."""

    rows: DataFrame
    spans: Sequence[Sequence[date]]
    shards: int  # tasks for each span
    legs_of: LegsOfBook


def _vectors(books: _Books, frames: Mapping[str, DataFrame], context: Context) -> DataFrame:
    """Give `DAILY_VECTORS`. A task gets every series, but only over the dates that some span needs."""
    spark, risk_factors = books.rows.sparkSession, to_arrow(frames["risk_factors"]).to_pylist()
    # The kernel is shipped to the executors, so it must not hold `books`, which has a frame.
    spans, shards, legs_of = books.spans, books.shards, books.legs_of
    is_narrowed = context.rulebook.models.var_on_modellable_only
    out_of_var = frozenset(failed_gaps(modellability_rows(frames, context)) if is_narrowed else ())
    needed = [history_needed(span, context) for span in spans]
    earliest, latest = min(first for first, _ in needed), max(last for _, last in needed)
    task_count = len(spans) * shards
    arrays = series_arrays(frames["market"], lambda rows: is_between(rows, earliest, latest))
    history = arrays.crossJoin(F.broadcast(spark.range(task_count).select(F.col("id").alias("task"))))

    def kernel(book: pa.Table, series: pa.Table) -> pa.Table:
        span, market = book["span"][0].as_py(), as_rows(series)
        days, market = spans[span], market.filter(is_between(market, *needed[span]))
        return daily_vectors(
            book, legs_of, days, DailyHistory(market, risk_factors, context, days[0], days[-1], out_of_var)
        )

    task = (F.col("span") * shards + shard(["trade_id"], shards)).cast("long")
    work = slow_kernel(spark, kernel) if max(map(len, spans)) >= _DAYS_OF_A_SLOW_TASK else kernel
    partitions = max(task_count, parallelism(spark))
    return map_pairs(books.rows.withColumn("task", task), history, "task", work, DAILY_VECTORS, partitions)


def _summed_vectors(
    books: _Books, frames: Mapping[str, DataFrame], context: Context, cache: Cache
) -> tuple[pa.Table, dict[date, str]]:
    """Give one row of `DAILY_VECTORS` for each date and desk, and the error of each date that has none."""
    if books.rows.isEmpty():
        return DAILY_VECTORS.empty_table(), {}
    vectors = cache.keep(_vectors(books, frames, context))
    failures = vectors.filter(F.col("error").isNotNull()).select("day", "error").collect()
    sound, shards = vectors.filter(F.col("error").isNull()), parallelism(vectors.sparkSession)
    summed = map_shards(sound, ["day", "desk"], shards, add_daily_vectors, DAILY_VECTORS)
    return to_arrow(summed), {row["day"]: row["error"] for row in failures}


def _supplied_of(
    day: date, frames: Mapping[str, DataFrame], earlier_runs: EarlierRuns, context: Context
) -> tuple[pa.Table, list[str]]:
    """Give an earlier book's supplied one-day vectors, and the desks that had supplied scenario P&L.

    A desk's vector in that date's own run counts before today's, which was made with the P&L in sight.
    """
    vectors = supplied_var_vectors(frames["var_pnl"], [day])
    var_pnl, scenario_pnl = (
        earlier_runs.frame(name, context.rulebook.name, day) for name in ("var_pnl", "scenario_pnl")
    )
    if var_pnl is not None:
        then = supplied_var_vectors(var_pnl, [day])
        vectors = pa.concat_tables(
            [then, vectors.filter(~is_one_of(vectors["desk"], *then["desk"].to_pylist()))]
        )
    return vectors, desks_in(frames["scenario_pnl"] if scenario_pnl is None else scenario_pnl)


def forecasts_of_run_date(
    desks: Sequence[str],
    frames: Mapping[str, DataFrame],
    earlier_runs: EarlierRuns,
    context: Context,
    cache: Cache,
) -> tuple[Forecasts, Forecasts, list[str]]:
    """Give the desks' forecasts for the run date and for the day after, and warnings.

    The first is on the book that the lake has for the day before.
    """
    today, columns = context.settings.run_date, schema_of("legs").names
    yesterday, leg_count = previous_business_day(today, context), frames["legs"].count()
    legs, spans = frames["legs"].select(*columns, F.lit(0).alias("span")), [[today]]
    yesterdays_legs = earlier_runs.frame("legs", context.rulebook.name, yesterday)
    if yesterdays_legs is not None and not yesterdays_legs.isEmpty():
        legs = legs.union(yesterdays_legs.select(*columns, F.lit(1).alias("span")))
        spans.append([yesterday])
    books = _Books(legs, spans, max(ceil(leg_count / _LEGS_PER_TASK), 1), stored_legs)
    own, errors = _summed_vectors(books, frames, context, cache)
    if today in errors:
        raise InputError(f"daily VaR cannot be computed {errors[today]}")

    supplied, supplying_yesterday = _supplied_of(yesterday, frames, earlier_runs, context)
    is_all_supplied = len(supplied) > 0 and (yesterdays_legs is not None or not leg_count)
    forecasts = desk_forecasts(
        own,
        pa.concat_tables([supplied, supplied_var_vectors(frames["var_pnl"], [today])]),
        {yesterday: supplying_yesterday, today: desks_in(frames["scenario_pnl"])},
        desks,
        context.rulebook.shortfall.window,
    )
    if errors or not ([yesterday] in spans or is_all_supplied):  # A backfill may have made the forecast.
        stored = earlier_runs.table("daily_pnl", context.rulebook.name, today)
        forecasts[yesterday] = stored_forecasts(stored, context.reporting_currency)
    warnings = [f"the previous day's VaR cannot be computed {error}" for error in errors.values()]
    return forecasts[yesterday], forecasts[today], warnings


def pnl_of_past_dates(
    days: Sequence[date], frames: Mapping[str, DataFrame], scope: ModelScope, context: Context, cache: Cache
) -> dict[date, pa.Table]:
    """Give each date's rows of `daily_pnl`. Its book is the trades dealt by then, decomposed on that date."""
    spark = frames["trades"].sparkSession
    day_before = {day: previous_business_day(day, context) for day in days}
    book_days = sorted({*days, *day_before.values()})
    shards = max(ceil(frames["trades"].count() / _TRADES_PER_TASK), 1)
    span_length = ceil(len(book_days) / ceil(busy_task_count(spark) / shards))
    spans = [book_days[first : first + span_length] for first in range(0, len(book_days), span_length)]
    span_numbers = spark.range(len(spans)).select(F.col("id").alias("span"))
    trades = with_children(frames["trades"], children_in(frames)).crossJoin(span_numbers)
    own, errors = _summed_vectors(_Books(trades, spans, shards, decomposed_trades), frames, context, cache)
    if errors:
        raise InputError(f"{len(errors)} date(s) cannot be computed; the first, {errors[min(errors)]}")
    forecasts = desk_forecasts(
        own,
        supplied_var_vectors(frames["var_pnl"], book_days),
        dict.fromkeys(book_days, desks_in(frames["scenario_pnl"])),
        context.reference.nominated,
        context.rulebook.shortfall.window,
    )
    return {day: daily_pnl_rows(forecasts[day_before[day]], forecasts[day], scope, day) for day in days}
