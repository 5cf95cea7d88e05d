"""Finding the trades that moved between the books, and carrying their surcharges from date to date."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.problems import FAULTS_SHOWN, refusal
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow, map_batches
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.boundary import BANKING, TRADING
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.pipeline.ingest.admission import faults_of
from frtb_spark.standardised.switching import (
    FORMER_APPROVAL,
    SWITCHES,
    SwitchTotals,
    carried_surcharge_rate,
    has_switching_rule,
    switching_surcharge,
    with_surcharge_shares,
)

# It takes the trades that moved, back in their former books, and gives the firm's capital had they stayed.
CapitalUnmoved = Callable[[DataFrame], float]


@dataclass(frozen=True)
class PreviousDate:
    """The tables of the latest earlier date with results under the same rulebook and approach."""

    trades: DataFrame
    boundary: DataFrame
    switches: DataFrame


def previous_date(earlier_runs: EarlierRuns, context: Context, approach: str) -> PreviousDate | None:
    """Give the date against which moves are found, or None if there is none or no rule on moves."""
    rulebook = context.rulebook
    if not has_switching_rule(rulebook):
        return None
    day = earlier_runs.latest_before(context.settings.run_date, rulebook.name, approach)
    if day is None:
        return None
    trades, boundary, moves = (
        earlier_runs.frame(name, rulebook.name, day) for name in ("trades", "boundary", "switches")
    )
    assert trades is not None and boundary is not None and moves is not None
    return PreviousDate(trades, boundary, moves.filter(F.col("approach") == approach))


def _books(trades: DataFrame, boundary: DataFrame, column: str) -> DataFrame:
    """Give the book of each trade that is not excluded. `boundary` omits the plain trading-book ones."""
    books = (
        trades.filter(F.col("exclusion").isNull())
        .select("trade_id")
        .join(boundary.select("trade_id", "book"), "trade_id", "left")
    )
    return books.select("trade_id", F.coalesce("book", F.lit(TRADING)).alias(column))


def _carried_switches(earlier: DataFrame, live_trades: DataFrame, context: Context) -> DataFrame:
    rate = carried_surcharge_rate(earlier.agg(F.max("currency")).collect()[0][0], context)
    converted = earlier.withColumns(
        {name: F.col(name) * rate for name in ("banking_book_capital", "surcharge")}
    )
    return converted.join(live_trades.select("trade_id"), "trade_id", "left_semi").select(SWITCHES.names)


def _refuse_moves_without_capital(moved: DataFrame) -> None:
    faults = faults_of(
        moved.filter(F.col("banking_book_capital").isNull()),
        "banking_book_capital",
        F.lit(None),
        F.lit("is blank, and the trade has moved between books"),
    )
    if count := faults.count():
        first_faults = faults.orderBy("source_file", "source_line").limit(FAULTS_SHOWN).collect()
        raise refusal((row.asDict() for row in first_faults), count)


def _new_switches(
    moved: DataFrame, capital: float, capital_unmoved: CapitalUnmoved, as_of: date
) -> DataFrame:
    _refuse_moves_without_capital(moved)
    figure = F.col("banking_book_capital")
    into_banking_book = F.when(F.col("to_book") == BANKING, figure).otherwise(-figure)
    count, total, rise = moved.agg(F.count("*"), F.sum(figure), F.sum(into_banking_book)).collect()[0]
    totals = SwitchTotals(trades=count, banking_book_capital=total, rise_in_banking_book=rise)
    unmoved = moved.withColumns({"book": F.col("from_book"), "approval": F.lit(FORMER_APPROVAL)})
    surcharge = switching_surcharge(capital_unmoved(unmoved), capital, totals)
    return map_batches(
        moved.select("trade_id", "desk", "from_book", "to_book", "banking_book_capital"),
        lambda moves: with_surcharge_shares(moves, surcharge, totals, as_of),
        SWITCHES,
    )


def switches(
    frames: Mapping[str, DataFrame],
    previous: PreviousDate | None,
    capital: float,
    capital_unmoved: CapitalUnmoved,
    context: Context,
    cache: Cache,
) -> DataFrame:
    """Give `switches`: the earlier moves of the trades that are still held, and the run date's.

    `frames` has `trades` and `boundary`. `capital` is the firm's with every trade in today's book.
    """
    trades = frames["trades"]
    if previous is None:
        return from_arrow(trades.sparkSession, SWITCHES.empty_table())
    as_of = context.settings.run_date
    live_trades = trades.filter(F.col("maturity").isNull() | (F.col("maturity") > as_of))
    former_books = _books(previous.trades, previous.boundary, "from_book")
    books = former_books.join(_books(trades, frames["boundary"], "to_book"), "trade_id", "inner")
    changed_books = books.filter(F.col("from_book") != F.col("to_book"))
    moved = cache.keep(live_trades.join(changed_books, "trade_id", "inner"))
    rows = _carried_switches(previous.switches, live_trades, context)
    if not moved.isEmpty():
        rows = rows.union(_new_switches(moved, capital, capital_unmoved, as_of))
    return cache.keep(rows)
