"""Daily VaR and P&L: of a run's own date, or of many past dates in one Spark job."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from math import ceil
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import Problems
from frtb_spark.engine.frames import (
    Cache,
    for_every_node,
    from_arrow,
    map_shards,
    parallelism,
    shard,
    spark_schema,
)
from frtb_spark.inputs.context import Context
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.modelled.desk_tests.daily import (
    DAILY_VECTORS,
    FIGURES,
    DailyHistory,
    daily_figures,
    daily_vectors,
)
from frtb_spark.pipeline.explode.stage import with_schedules
from frtb_spark.inputs.context import FIXING_DAYS
from frtb_spark.pricing.book import priced_legs

_LEGS_PER_TASK = 200_000
_TRADES_PER_TASK = 20_000
_FORECAST = ("var_99", "var_97_5", "hypothetical", "risk_theoretical")
Figures = dict[date, dict[tuple[str, str], dict[str, Any]]]  # by the book's date, then by node
LegsOf = Callable[[pa.Table, Context], pa.Table]


def _figures(
    books: DataFrame,
    spans: Sequence[Sequence[date]],
    shards: int,
    legs_of: LegsOf,
    frames: Mapping[str, DataFrame],
    context: Context,
    cache: Cache,
) -> tuple[Figures, dict[date, str]]:
    """Each row of `books` has the `span` of dates on which it is held. Also gives the dates that failed.

    A task gets every series, but only over its span and the `FIXING_DAYS` before it.
    """
    spark, rows = books.sparkSession, frames["risk_factors"].toArrow().to_pylist()
    reach = timedelta(max(FIXING_DAYS, 2 * context.rulebook.shortfall.window))
    tasks = [
        {"task": n * shards + part, "first": span[0] - reach, "last": span[-1] + timedelta(14)}
        for n, span in enumerate(spans)
        for part in range(shards)
    ]
    history = frames["market"].join(
        F.broadcast(from_arrow(spark, pa.Table.from_pylist(tasks))),
        F.col("date").between(F.col("first"), F.col("last")),
        "inner",
    )

    def kernel(book: pa.Table, market: pa.Table) -> pa.Table:
        if not len(book):
            return DAILY_VECTORS.empty_table()
        span = spans[book["span"][0].as_py()]
        return daily_vectors(
            dict.fromkeys(span, lambda on: legs_of(book, on)),
            DailyHistory(market, rows, context, span[0], span[-1]),
        )

    sides = (
        books.withColumn("task", F.col("span") * shards + shard(["trade_id"], shards)),
        history.select("task", "factor_id", "date", "value"),
    )
    left, right = (
        side.repartition(max(len(tasks), parallelism(spark)), "task").groupBy("task") for side in sides
    )
    vectors = cache.keep(left.cogroup(right).applyInArrow(kernel, spark_schema(DAILY_VECTORS)))
    errors = {
        row["day"]: row["error"]
        for row in vectors.filter(F.col("error").isNotNull()).select("day", "error").collect()
    }
    by_node = for_every_node(
        vectors.filter(F.col("desk").isin(context.reference.nominated)), DAILY_VECTORS, {}
    )
    found = map_shards(by_node, ["day"], parallelism(spark), daily_figures, FIGURES).toArrow()

    # A desk with nothing on a date has no risk, which is not a missing figure.
    nodes = [("firm", "firm"), *(("desk", desk) for desk in context.reference.nominated)]
    figures: Figures = {
        day: {node: dict.fromkeys(_FORECAST, 0.0) for node in nodes}
        for span in spans
        for day in span
        if day not in errors
    }
    for row in found.to_pylist():
        if row["day"] in figures:
            figures[row["day"]][row["scope"], row["node"]] = row
    return figures, errors


def _rows(
    before: Mapping[tuple[str, str], dict[str, Any]], closing: Mapping[tuple[str, str], dict[str, Any]]
) -> pa.Table:
    rows = [
        {"scope": scope, "node": node, "closing_var_99": row["var_99"], "closing_var_97_5": row["var_97_5"]}
        | {name: before.get((scope, node), {}).get(name) for name in _FORECAST}
        for (scope, node), row in closing.items()
    ]
    return pa.Table.from_pylist(rows, schema_of("daily_pnl"))


def previous_business_day(day: date, context: Context) -> date:
    return date.fromisoformat(
        str(np.busday_offset(day, -1, "following", busdaycal=context.settings.business_days()))
    )


def of_run_date(
    frames: Mapping[str, DataFrame], past: EarlierRuns, context: Context, cache: Cache
) -> tuple[pa.Table, list[str]]:
    """Rows of `daily_pnl`, and warnings. The forecast is on the legs that the lake has for the day before."""
    today, columns = context.settings.run_date, schema_of("legs").names
    yesterday = previous_business_day(today, context)
    books, spans = frames["legs"].select(*columns, F.lit(0).alias("span")), [[today]]
    if (
        earlier := past.frame("legs", context.rulebook.name, yesterday)
    ) is not None and not earlier.isEmpty():
        books, spans = books.union(earlier.select(*columns, F.lit(1).alias("span"))), [[today], [yesterday]]
    shards = max(ceil(frames["legs"].count() / _LEGS_PER_TASK), 1)
    figures, errors = _figures(books, spans, shards, lambda legs, _: legs, frames, context, cache)
    if today in errors:
        raise InputError(f"daily VaR cannot be computed {errors[today]}")
    before = figures.get(yesterday)
    if before is None:  # a backfill may have made the forecast without storing legs
        stored = past.table("daily_pnl", context.rulebook.name, today).to_pylist()
        before = {
            (row["scope"], row["node"]): row
            for row in stored
            if row["currency"] == context.reporting_currency
        }
    return _rows(before, figures[today]), [
        f"the previous day's VaR cannot be computed {error}" for error in errors.values()
    ]


def _legs_on(trades: pa.Table, context: Context) -> pa.Table:
    problems = Problems(trades)
    legs = priced_legs(problems, context)
    if problems.bad.any():
        raise InputError(problems.first_fault())
    return legs


def of_past_dates(
    days: Sequence[date], frames: Mapping[str, DataFrame], context: Context, cache: Cache
) -> dict[date, pa.Table]:
    """Rows of `daily_pnl` by date. A date's book is the trades dealt by then, decomposed on that date."""
    spark, before = frames["trades"].sparkSession, {day: previous_business_day(day, context) for day in days}
    needed = sorted({*days, *before.values()})
    shards = max(ceil(frames["trades"].count() / _TRADES_PER_TASK), 1)
    size = ceil(len(needed) / ceil(4 * parallelism(spark) / shards))
    spans = [needed[first : first + size] for first in range(0, len(needed), size)]
    books = with_schedules(frames["trades"], frames["cash_flows"]).crossJoin(
        spark.range(len(spans)).select(F.col("id").alias("span"))
    )
    figures, errors = _figures(books, spans, shards, _legs_on, frames, context, cache)
    if errors:
        raise InputError(f"{len(errors)} date(s) cannot be computed; the first, {errors[min(errors)]}")
    return {day: _rows(figures[before[day]], figures[day]) for day in days}
