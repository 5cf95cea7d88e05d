"""Stage 2: trades into legs, and the list of those that are not simply in the trading book."""

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.engine.frames import map_batches, spread_over_tasks
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.boundary import TRADING, boundary_exceptions
from frtb_spark.instruments.trades import SCHEDULE
from frtb_spark.pipeline.ingest.reading import checked_schema, checked_table
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.subsidiaries import trade_problems
from frtb_spark.standardised.trade_checks import check_trades


def with_schedules(trades: DataFrame, cash_flows: DataFrame) -> DataFrame:
    """Give each trade its supplied flows, and spread the trades over all tasks: one file was read by one."""
    flows = F.sort_array(F.collect_list(F.struct("date", "principal", "interest")))
    schedules = cash_flows.groupBy("trade_id").agg(flows.alias(SCHEDULE))
    return spread_over_tasks(trades, "trade_id").join(schedules, "trade_id", "left")


def boundary(trades: DataFrame) -> DataFrame:
    """Give `boundary`, which lists the trades that are not simply in the trading book."""
    notable = F.coalesce("exclusion", "designation", F.nullif("book", F.lit(TRADING))).isNotNull()
    return map_batches(trades.filter(notable), boundary_exceptions, schema_of("boundary"))


def _checked_legs(trades: pa.Table, context: Context) -> tuple[pa.Table, Problems]:
    problems = Problems(trades)
    legs = priced_legs(problems, context)
    check_trades(legs, problems, context)
    return legs, problems


def legs_and_faults(trades: DataFrame, context: Context) -> DataFrame:
    """Give a `Checked` frame of `legs` and their faults, from trades with their schedules."""

    def kernel(batch: pa.Table) -> pa.Table:
        legs, problems = _checked_legs(batch, context)
        found = stack_tables(PROBLEMS, [problems.table(), *trade_problems(batch, problems, context)])
        return checked_table(schema_of("legs"), legs, found)

    return map_batches(trades, kernel, checked_schema(schema_of("legs")))


def explode(trades: DataFrame, cash_flows: DataFrame, context: Context) -> DataFrame:
    """Give `legs` from `trades` and `cash_flows` that have passed ingest."""

    def kernel(batch: pa.Table) -> pa.Table:
        legs, problems = _checked_legs(batch, context)
        if problems.bad.any():
            raise RuntimeError(f"a trade that passed ingest has a fault: {problems.first_fault()}")
        return legs

    return map_batches(with_schedules(trades, cash_flows), kernel, schema_of("legs"))
