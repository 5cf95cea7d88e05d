"""Expected shortfall, IMCC, SES and default risk, allocated to desks, risk factors and trades."""

from collections.abc import Sequence

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow, map_groups, stacked, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nodes import FIRM_NODE
from frtb_spark.modelled.nonmodellable.stress_capital import ses_contributions
from frtb_spark.modelled.scenarios.plan import FULL, REDUCED
from frtb_spark.modelled.scenarios.shock_table import shocks_by_factor
from frtb_spark.modelled.shortfall.contributions import ROUNDING, TAIL_PARTS, tail_parts
from frtb_spark.modelled.shortfall.scaling import imcc_slopes
from frtb_spark.modelled.shortfall.tails import IMCC, TAIL_LOSSES, TAILS, node_tails, tail_contributions
from frtb_spark.pipeline.modelled.shortfall import Shortfalls
from frtb_spark.pipeline.modelled.simulation import SimulatedBook
from frtb_spark.standardised.results import NODE

SUPPLIED = "supplied P&L"


def _summed_into(schema: pa.Schema, amount: str, frames: Sequence[DataFrame]) -> DataFrame:
    """Sum the frames' `amount` by the other columns of `schema`. Those that a frame lacks are blank."""
    blank = from_arrow(frames[0].sparkSession, schema.empty_table())
    keys = [name for name in schema.names if name != amount]
    whole = stacked(
        [blank.unionByName(frame, allowMissingColumns=True).select(schema.names) for frame in frames]
    )
    return summed(whole, keys, [amount]).select(schema.names)


def _tails(book: SimulatedBook, shortfalls: Shortfalls) -> pa.Table:
    plan, stress_start = book.plan, shortfalls.risk[FIRM_NODE].stress_start
    slopes = imcc_slopes(shortfalls.shortfall, plan.rules)
    vectors = shortfalls.node_vectors.filter(F.col("factor_set").isin([FULL, REDUCED]))
    return to_arrow(
        map_groups(vectors, NODE, lambda rows: node_tails(rows, slopes, plan, stress_start), TAILS)
    )


def _supplied_part(
    of_desks: DataFrame, of_legs: DataFrame, amount: str, desks: Sequence[str]
) -> list[DataFrame]:
    """Give the rows that sum to what those desks' supplied vectors add to their legs' `amount`."""
    if not desks:
        return []
    is_supplying = F.col("desk").isin(list(desks))
    return [of_desks.filter(is_supplying), of_legs.filter(is_supplying).withColumn(amount, -F.col(amount))]


def model_contributions(
    book: SimulatedBook, shortfalls: Shortfalls, default_shares: pa.Table, context: Context, cache: Cache
) -> dict[str, DataFrame]:
    """Give `tail_losses` and the three tables of contributions. `default_shares` has default risk's."""
    plan, catalogue, spark = book.plan, context.catalogue, book.vectors.sparkSession
    tails, supplying_desks = _tails(book, shortfalls), list(book.supplied_runs)

    def kernel(legs: pa.Table, shock_rows: pa.Table) -> pa.Table:
        return tail_parts(legs, shocks_by_factor(shock_rows), tails, plan, catalogue)

    parts = cache.keep(
        book.blocks.map_with_shocks(book.blocks.by_trade, book.shocks, catalogue, kernel, TAIL_PARTS)
    )
    by_curve, by_trade = parts.filter(F.col("trade_id").isNull()), parts.filter(F.col("trade_id").isNotNull())
    # Which rows are mere rounding is decided on their sums, so that it does not depend on the blocks.
    by_curve = summed(by_curve, [name for name in TAIL_LOSSES.names if name != "pnl"], ["pnl", "gross"])
    by_curve = by_curve.filter(F.abs("pnl") > ROUNDING * F.col("gross")).drop("gross")
    desk_losses = from_arrow(spark, tails).filter(F.col("component") != IMCC)
    supplied_losses = [
        rows.drop("risk_class").withColumn("risk_factor", F.lit(SUPPLIED))
        for rows in _supplied_part(desk_losses, by_curve, "pnl", supplying_desks)
    ]
    tail_losses = cache.keep(_summed_into(TAIL_LOSSES, "pnl", [by_curve, *supplied_losses]))

    by_desk = from_arrow(spark, tail_contributions(tails))
    supplied = [
        rows.drop("trade_id") for rows in _supplied_part(by_desk, by_trade, "contribution", supplying_desks)
    ]
    ses_rules = context.rulebook.models.ses
    ses = [from_arrow(spark, ses_contributions(shortfalls.stress_parts, ses_rules))] if ses_rules else []
    contributions = {
        "factor_contributions": [
            tail_losses.withColumn("contribution", -F.col("pnl") * F.col("weight")),
            *ses,
        ],
        "trade_contributions": [by_trade, *supplied],
        "desk_contributions": [by_desk, *ses, from_arrow(spark, default_shares)],
    }
    return {"tail_losses": tail_losses} | {
        table: cache.keep(_summed_into(schema_of(table), "contribution", frames))
        for table, frames in contributions.items()
    }
