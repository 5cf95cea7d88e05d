"""Expected shortfall allocated to desks, curves and trades."""

from collections.abc import Sequence
from datetime import date

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import Floats
from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.frames import Cache, from_arrow, map_groups, summed
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.scenarios.plan import ALL
from frtb_spark.modelled.shortfall.tails import FIGURES, PARTS, TAILS, node_tails, tail_parts
from frtb_spark.pipeline.modelled.simulation import Simulated
from frtb_spark.standardised.results import NODE

SUPPLIED = "supplied P&L"


def _unexplained(tails: DataFrame, explained: DataFrame, desks: Sequence[str]) -> DataFrame:
    """What desks' supplied vectors add to their legs' P&L."""
    both = tails.union(explained.withColumn("pnl", -F.col("pnl"))).filter(F.col("desk").isin(list(desks)))
    named = both.withColumns({"risk_factor": F.lit(SUPPLIED), "risk_class": F.lit(None).cast("string")})
    return summed(named, [name for name in TAILS.names if name != "pnl"], ["pnl"]).select(TAILS.names)


def shortfall_contributions(
    found: Simulated, by_node: DataFrame, stress_start: date, context: Context, cache: Cache
) -> dict[str, DataFrame]:
    """The tables by name. `by_node` has the desks' vectors for each node."""
    plan, catalogue = found.plan, context.catalogue
    vectors = by_node.filter(
        (F.col("factor_class") == ALL) & F.col("factor_set").isin(list(FIGURES.values()))
    )
    tails = map_groups(vectors, NODE, lambda table: node_tails(table, plan, stress_start), TAILS).toArrow()

    def kernel(legs: pa.Table, shocks: dict[str, dict[str, Floats]]) -> pa.Table:
        return tail_parts(legs, shocks["shocks"], tails, plan, catalogue)

    parts = cache.keep(found.blocks.revalued(found.blocks.by_trade, found.shocks, catalogue, kernel, PARTS))
    losses, trades = (
        parts.filter(F.col("trade_id").isNull()).select(TAILS.names),
        parts.filter(F.col("trade_id").isNotNull()),
    )
    contribution = -F.col("pnl") * F.col("weight")
    if found.supplied_desks:
        supplied = _unexplained(from_arrow(by_node.sparkSession, tails), losses, found.supplied_desks)
        losses = losses.union(supplied)
        trades = trades.unionByName(
            supplied.withColumn("contribution", contribution), allowMissingColumns=True
        )
    losses = cache.keep(
        summed(losses, [name for name in TAILS.names if name != "pnl"], ["pnl"]).select(TAILS.names)
    )

    def table(name: str, rows: DataFrame) -> DataFrame:
        keys = [key for key in schema_of(name).names if key in rows.columns and key != "contribution"]
        blank = from_arrow(rows.sparkSession, schema_of(name).empty_table())
        return cache.keep(blank.unionByName(summed(rows, keys, ["contribution"]), allowMissingColumns=True))

    by_desk = from_arrow(by_node.sparkSession, tails).withColumn("contribution", contribution)
    return {
        "tail_losses": losses,
        "factor_contributions": table(
            "factor_contributions", losses.withColumn("contribution", contribution)
        ),
        "trade_contributions": table("trade_contributions", trades),
        "desk_contributions": table("desk_contributions", by_desk),
    }
