"""Daily VaR and P&L: of a run's own date, or of many past dates in one Spark job."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import (
    busy_task_count,
    for_every_node,
    from_arrow,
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
    FORECASTS,
    Forecast,
    daily_pnl_rows,
    forecasts_by_day,
    node_forecasts,
    previous_business_day,
    stored_forecasts,
)
from frtb_spark.modelled.nodes import Node
from frtb_spark.pipeline.explode.stage import with_schedules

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
    """Give `DAILY_VECTORS`. A task gets every series, but only over the dates that its span needs."""
    spark, risk_factors = books.rows.sparkSession, to_arrow(frames["risk_factors"]).to_pylist()
    # The kernel is shipped to the executors, so it must not hold `books`, which has a frame.
    spans, shards, legs_of = books.spans, books.shards, books.legs_of
    tasks = []
    for number, span in enumerate(spans):
        first, last = history_needed(span, context)
        tasks += [{"task": number * shards + part, "first": first, "last": last} for part in range(shards)]
    history = frames["market"].join(
        F.broadcast(from_arrow(spark, pa.Table.from_pylist(tasks))),
        F.col("date").between(F.col("first"), F.col("last")),
        "inner",
    )

    def kernel(book: pa.Table, market: pa.Table) -> pa.Table:
        days = spans[book["span"][0].as_py()]
        return daily_vectors(
            book, legs_of, days, DailyHistory(market, risk_factors, context, days[0], days[-1])
        )

    partitions = max(len(tasks), parallelism(spark))
    dealt = books.rows.withColumn("task", F.col("span") * shards + shard(["trade_id"], shards))
    observations = history.select("task", "factor_id", "date", "value")
    work = slow_kernel(spark, kernel) if max(map(len, spans)) >= _DAYS_OF_A_SLOW_TASK else kernel
    return map_pairs(dealt, observations, "task", work, DAILY_VECTORS, partitions)


def _forecasts(
    books: _Books, frames: Mapping[str, DataFrame], context: Context, cache: Cache
) -> tuple[dict[date, dict[Node, Forecast]], dict[date, str]]:
    """Give the forecasts on each date's book, and the error of each date that has none."""
    nominated = context.reference.nominated
    vectors = cache.keep(_vectors(books, frames, context))
    failures = vectors.filter(F.col("error").isNotNull()).select("day", "error").collect()
    errors = {row["day"]: row["error"] for row in failures}
    by_node = for_every_node(vectors.filter(F.col("desk").isin(nominated)), DAILY_VECTORS, {})
    forecasts = map_shards(by_node, ["day"], parallelism(vectors.sparkSession), node_forecasts, FORECASTS)
    days = [day for span in books.spans for day in span if day not in errors]
    return forecasts_by_day(to_arrow(forecasts), days, nominated), errors


def pnl_of_run_date(
    frames: Mapping[str, DataFrame], earlier_runs: EarlierRuns, context: Context, cache: Cache
) -> tuple[pa.Table, list[str]]:
    """Give the run date's rows of `daily_pnl`, and warnings.

    The forecast is on the legs that the lake has for the day before.
    """
    today, columns = context.settings.run_date, schema_of("legs").names
    yesterday = previous_business_day(today, context)
    legs = frames["legs"].select(*columns, F.lit(0).alias("span"))
    spans = [[today]]
    yesterdays_legs = earlier_runs.frame("legs", context.rulebook.name, yesterday)
    if yesterdays_legs is not None and not yesterdays_legs.isEmpty():
        legs = legs.union(yesterdays_legs.select(*columns, F.lit(1).alias("span")))
        spans.append([yesterday])
    shards = max(ceil(frames["legs"].count() / _LEGS_PER_TASK), 1)
    forecasts, errors = _forecasts(_Books(legs, spans, shards, stored_legs), frames, context, cache)
    if today in errors:
        raise InputError(f"daily VaR cannot be computed {errors[today]}")
    day_before = forecasts.get(yesterday)
    if day_before is None:  # a backfill may have made the forecast without storing legs
        stored = earlier_runs.table("daily_pnl", context.rulebook.name, today)
        day_before = stored_forecasts(stored, context.reporting_currency)
    warnings = [f"the previous day's VaR cannot be computed {error}" for error in errors.values()]
    return daily_pnl_rows(day_before, forecasts[today]), warnings


def pnl_of_past_dates(
    days: Sequence[date], frames: Mapping[str, DataFrame], context: Context, cache: Cache
) -> dict[date, pa.Table]:
    """Give each date's rows of `daily_pnl`. Its book is the trades dealt by then, decomposed on that date."""
    spark = frames["trades"].sparkSession
    day_before = {day: previous_business_day(day, context) for day in days}
    book_days = sorted({*days, *day_before.values()})
    shards = max(ceil(frames["trades"].count() / _TRADES_PER_TASK), 1)
    span_length = ceil(len(book_days) / ceil(busy_task_count(spark) / shards))
    spans = [book_days[first : first + span_length] for first in range(0, len(book_days), span_length)]
    span_numbers = spark.range(len(spans)).select(F.col("id").alias("span"))
    trades = with_schedules(frames["trades"], frames["cash_flows"]).crossJoin(span_numbers)
    forecasts, errors = _forecasts(_Books(trades, spans, shards, decomposed_trades), frames, context, cache)
    if errors:
        raise InputError(f"{len(errors)} date(s) cannot be computed; the first, {errors[min(errors)]}")
    return {day: daily_pnl_rows(forecasts[day_before[day]], forecasts[day]) for day in days}
