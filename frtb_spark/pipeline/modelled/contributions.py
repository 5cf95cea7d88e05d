"""Expected shortfall allocated to desks, curves and trades."""

from collections.abc import Sequence
from datetime import date

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow, map_groups, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.scenarios.plan import ALL
from frtb_spark.modelled.scenarios.shock_table import shocks_by_factor
from frtb_spark.modelled.shortfall.contributions import TAIL_PARTS, tail_parts
from frtb_spark.modelled.shortfall.tails import FACTOR_SET_OF_COMPONENT, TAIL_LOSSES, node_tails
from frtb_spark.pipeline.modelled.simulation import SimulatedBook
from frtb_spark.standardised.results import NODE

SUPPLIED = "supplied P&L"


def _net_losses(losses: DataFrame) -> DataFrame:
    keys = [name for name in TAIL_LOSSES.names if name != "pnl"]
    return summed(losses, keys, ["pnl"]).select(TAIL_LOSSES.names)


def _with_contribution(losses: DataFrame) -> DataFrame:
    return losses.withColumn("contribution", -F.col("pnl") * F.col("weight"))


def _supplied_losses(desk_losses: DataFrame, curve_losses: DataFrame, desks: Sequence[str]) -> DataFrame:
    """Give what those desks' supplied vectors add to their legs' P&L, as `TAIL_LOSSES`."""
    differences = desk_losses.union(curve_losses.withColumn("pnl", -F.col("pnl")))
    labels = {"risk_factor": F.lit(SUPPLIED), "risk_class": F.lit(None).cast("string")}
    return _net_losses(differences.filter(F.col("desk").isin(list(desks))).withColumns(labels))


def _summed_into(table: str, contributions: DataFrame) -> DataFrame:
    """Sum contributions by those columns of the table that they have, leaving its others blank."""
    schema = schema_of(table)
    keys = [key for key in schema.names if key in contributions.columns and key != "contribution"]
    blank = from_arrow(contributions.sparkSession, schema.empty_table())
    return blank.unionByName(summed(contributions, keys, ["contribution"]), allowMissingColumns=True)


def shortfall_contributions(
    book: SimulatedBook, node_vectors: DataFrame, stress_start: date, context: Context, cache: Cache
) -> dict[str, DataFrame]:
    """Give `tail_losses` and the three tables of contributions, from the desks' vectors for each node."""
    plan, catalogue = book.plan, context.catalogue
    is_allocated = F.col("factor_set").isin(list(FACTOR_SET_OF_COMPONENT.values()))
    vectors = node_vectors.filter((F.col("factor_class") == ALL) & is_allocated)
    tails = to_arrow(
        map_groups(vectors, NODE, lambda rows: node_tails(rows, plan, stress_start), TAIL_LOSSES)
    )
    desk_losses = from_arrow(node_vectors.sparkSession, tails)

    def kernel(legs: pa.Table, shock_rows: pa.Table) -> pa.Table:
        return tail_parts(legs, shocks_by_factor(shock_rows), tails, plan, catalogue)

    parts = cache.keep(
        book.blocks.map_with_shocks(book.blocks.by_trade, book.shocks, catalogue, kernel, TAIL_PARTS)
    )
    curve_losses = parts.filter(F.col("trade_id").isNull()).select(TAIL_LOSSES.names)
    by_trade = parts.filter(F.col("trade_id").isNotNull())
    if book.supplied_desks:
        supplied = _supplied_losses(desk_losses, curve_losses, book.supplied_desks)
        curve_losses = curve_losses.union(supplied)
        by_trade = by_trade.unionByName(_with_contribution(supplied), allowMissingColumns=True)
    tail_losses = cache.keep(_net_losses(curve_losses))
    contributions = {
        "factor_contributions": _with_contribution(tail_losses),
        "trade_contributions": by_trade,
        "desk_contributions": _with_contribution(desk_losses),
    }
    tables = {table: cache.keep(_summed_into(table, rows)) for table, rows in contributions.items()}
    return {"tail_losses": tail_losses} | tables
