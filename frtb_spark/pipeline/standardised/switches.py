"""Moves between the books, and the surcharge that keeps them from saving capital (BCBS 265, 25-26)."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import SHOWN, refusal
from frtb_spark.engine.frames import Cache, from_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.boundary import BANKING, TRADING
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.pipeline.ingest.admission import faults_of

# Given the trades that moved, with their former books: the firm's capital had they stayed there.
Counterfactual = Callable[[DataFrame], float]


@dataclass(frozen=True)
class Previous:
    """The latest earlier date with results under the same rulebook and approach."""

    trades: DataFrame
    boundary: DataFrame
    switches: DataFrame


def previous_date(past: EarlierRuns, context: Context, approach: str) -> Previous | None:
    if (day := past.latest_before(context.settings.run_date, context.rulebook.name, approach)) is None:
        return None
    trades, boundary, moves = (
        past.frame(name, context.rulebook.name, day) for name in ("trades", "boundary", "switches")
    )
    assert trades is not None and boundary is not None and moves is not None
    return Previous(trades, boundary, moves.filter(F.col("approach") == approach))


def _books(trades: DataFrame, boundary: DataFrame, name: str) -> DataFrame:
    books = (
        trades.filter(F.col("exclusion").isNull())
        .select("trade_id")
        .join(boundary.select("trade_id", "book"), "trade_id", "left")
    )
    return books.select("trade_id", F.coalesce("book", F.lit(TRADING)).alias(name))


def _carried(previous: Previous, live: DataFrame, context: Context) -> DataFrame:
    """A surcharge is never recalculated. It runs off as its trades go."""
    rates, carried = context.catalogue.fx_rates() | context.settings.fx_rates, previous.switches
    currency = carried.agg(F.max("currency")).collect()[0][0] or context.reporting_currency
    if currency not in rates:
        raise InputError(
            f"an earlier switching surcharge is in {currency}, which has no FX rate into "
            f"{context.reporting_currency}"
        )
    carried = carried.withColumns(
        {name: F.col(name) * rates[currency] for name in ("banking_book_capital", "surcharge")}
    )
    return carried.join(live.select("trade_id"), "trade_id", "left_semi").select(schema_of("switches").names)


def _new(moved: DataFrame, capital: float, counterfactual: Counterfactual, as_of: date) -> DataFrame:
    figure = F.col("banking_book_capital")
    lacking = faults_of(
        moved.filter(figure.isNull()),
        "banking_book_capital",
        F.lit(None),
        F.lit("is blank, and the trade has moved between books"),
    )
    if count := lacking.count():
        raise refusal(
            (row.asDict() for row in lacking.orderBy("source_file", "source_line").limit(SHOWN).collect()),
            count,
        )
    to_banking = F.when(F.col("to_book") == BANKING, figure).otherwise(-figure)
    count, total, rise_in_banking_book = moved.agg(F.count("*"), F.sum(figure), F.sum(to_banking)).collect()[
        0
    ]
    # The former book stands as it was, whether or not a presumption would allow it today.
    before = counterfactual(moved.withColumns({"book": F.col("from_book"), "approval": F.lit("as before")}))
    surcharge = max(before - capital - rise_in_banking_book, 0.0)
    share = figure / total if total else F.lit(1 / count)
    return moved.withColumns({"switched_on": F.lit(as_of), "surcharge": share * surcharge}).select(
        schema_of("switches").names
    )


def switches(
    trades: DataFrame,
    boundary: DataFrame,
    previous: Previous | None,
    capital: float,
    counterfactual: Counterfactual,
    context: Context,
    cache: Cache,
) -> DataFrame:
    """`capital` is the firm's standardised capital with every trade in today's book."""
    if previous is None:
        return from_arrow(trades.sparkSession, schema_of("switches").empty_table())
    as_of = context.settings.run_date
    live = trades.filter(F.col("maturity").isNull() | (F.col("maturity") > as_of))
    books = _books(previous.trades, previous.boundary, "from_book").join(
        _books(trades, boundary, "to_book"), "trade_id", "inner"
    )
    moved = cache.keep(live.join(books.filter(F.col("from_book") != F.col("to_book")), "trade_id", "inner"))
    rows = _carried(previous, live, context)
    return cache.keep(rows if moved.isEmpty() else rows.union(_new(moved, capital, counterfactual, as_of)))
