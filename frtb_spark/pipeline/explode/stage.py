"""Stage 2: trades into legs, and the list of those that are not simply in the trading book."""

from collections.abc import Iterator, Mapping
from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import Kernel, map_batches, spread_over_tasks
from frtb_spark.engine.parcels import Parcels, gathered, map_by_task, pack, pack_several
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.boundary import TRADING, boundary_exceptions
from frtb_spark.instruments.children import CHILD_TABLES, child_schema
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.subsidiaries import trade_problems
from frtb_spark.standardised.trade_checks import check_trades

_TRADES_PER_TASK = 50_000  # Spark hands a kernel all of a task's parcels of legs at once.
_TRADES_PER_CALL = 25_000  # or a batch more. Each type of trade has a fixed cost in each call.


def with_children(trades: DataFrame, children: Mapping[str, DataFrame]) -> DataFrame:
    """Give each trade its rows of `children`, and spread them over all tasks: one file was read by one."""
    trades = spread_over_tasks(trades, "trade_id", _TRADES_PER_TASK)
    for name, rows in children.items():
        lists = F.collect_list(F.struct(*child_schema(name).names)).alias(name)
        trades = trades.join(rows.groupBy("trade_id").agg(lists), "trade_id", "left")
    return trades


def children_in(frames: Mapping[str, DataFrame]) -> dict[str, DataFrame]:
    """Give the child tables among a run's `frames` that have any rows, since each costs a join."""
    return {name: frames[name] for name in CHILD_TABLES if not frames[name].isEmpty()}


def boundary(trades: DataFrame) -> DataFrame:
    """Give `boundary`, which lists the trades that are not simply in the trading book."""
    notable = F.coalesce("exclusion", "designation", F.nullif("book", F.lit(TRADING))).isNotNull()
    return map_batches(trades.filter(notable), boundary_exceptions, schema_of("boundary"))


def _map_trades(trades: DataFrame, kernel: Kernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` on large batches of `trades`, with blanks for the columns that were left out."""
    declared = schema_of("trades")

    def on_task(batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
        for batch in gathered(batches, _TRADES_PER_CALL):
            children = [column for column in batch.schema if column.name in CHILD_TABLES]
            yield kernel(build_table(pa.schema([*declared, *children]), batch.combine_chunks()))

    return map_by_task(trades, on_task, schema)


def _checked_legs(trades: pa.Table, context: Context) -> tuple[pa.Table, Problems]:
    problems = Problems(trades)
    legs = priced_legs(problems, context)
    check_trades(legs, problems, context)
    return legs, problems


def legs_and_faults(trades: DataFrame, context: Context, cache: Cache) -> tuple[Parcels, DataFrame]:
    """Give `legs`, with each trade's in one parcel, and `PROBLEMS`, from trades with their child rows."""

    def kernel(batch: pa.Table) -> tuple[pa.Table, pa.Table]:
        legs, problems = _checked_legs(batch, context)
        return legs, stack_tables(PROBLEMS, [problems.table(), *trade_problems(batch, problems, context)])

    schemas = schema_of("legs"), PROBLEMS
    legs, problems = pack_several(trades.sparkSession, partial(_map_trades, trades), kernel, schemas, cache)
    return legs, problems.frame()


def explode(trades: DataFrame, frames: Mapping[str, DataFrame], context: Context, cache: Cache) -> Parcels:
    """Give `legs` from `trades` that have passed ingest, and the child tables among the run's `frames`."""

    def kernel(batch: pa.Table) -> pa.Table:
        legs, problems = _checked_legs(batch, context)
        if problems.bad.any():
            raise RuntimeError(f"a trade that passed ingest has a fault: {problems.first_fault()}")
        return legs

    whole = with_children(trades, children_in(frames))
    return pack(trades.sparkSession, partial(_map_trades, whole), kernel, schema_of("legs"), cache)
