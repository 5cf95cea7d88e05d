"""Legs netted and dealt into blocks, and their full revaluation on the executors."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import Floats, with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import (
    Cache,
    from_arrow,
    map_groups,
    map_pairs,
    shard,
    shard_count,
    summed,
)
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import Catalogue, CurveKey
from frtb_spark.modelled.scenarios.plan import REDUCED, STRESS_TESTS, Plan
from frtb_spark.modelled.scenarios.revaluation import VECTORS, revalue
from frtb_spark.pricing.book import STANDARDISED_ONLY
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.legs.arrays import PRICING_TERMS
from frtb_spark.pricing.roles import curve_finders, find_curves

BlockKernel = Callable[
    [pa.Table, dict[str, dict[str, Floats]]], pa.Table
]  # legs; shocks by column, then factor
_SHOCK_COLUMNS = ("shocks", REDUCED, STRESS_TESTS)
_LEGS_PER_BLOCK = 50_000
_NAMES_PER_BLOCK = 100
_BLOCKS_PER_NAME = 4  # so that one heavily traded name does not make one heavy task


def standardised_only() -> F.Column:
    return F.coalesce(*STANDARDISED_ONLY).isNotNull()


def modelled_legs(legs: DataFrame) -> DataFrame:
    return legs.filter(~standardised_only())


def _longest_horizon(context: Context) -> F.Column:
    """MAR33.12: the first step of the cascade at or past the trade's maturity, where the bank so elects."""
    rules, days = context.rulebook.shortfall, F.datediff("maturity", F.lit(context.settings.run_date))
    steps = [F.when(days <= step, step) for step in rules.cascade if rules.cap_horizon_at_maturity]
    return F.coalesce(*steps, F.lit(None).cast("int"))


def _netted_blocks(legs: DataFrame, context: Context, cache: Cache) -> tuple[DataFrame, DataFrame]:
    """Legs dealt into blocks by the name they read: netted on their terms, which is exact; and by trade."""
    years = F.coalesce(F.datediff("pay_date", F.lit(context.settings.run_date)) / 365, F.lit(0.0))
    # A constant spread only scales a payment. On protection it does more, and has to stay.
    kept = F.when(F.col("kind") == "protection", F.col("spread"))
    scaling = F.exp(-F.coalesce(F.when(kept.isNull(), F.col("spread")), F.lit(0.0)) * years)
    scaled = legs.withColumns(
        {name: F.col(name) * scaling for name in ("amount", "margin")}
        | {"spread": kept, "longest_horizon": _longest_horizon(context)}
    )
    netted = cache.keep(summed(scaled, ("desk", "longest_horizon", *PRICING_TERMS), ("amount", "margin")))
    name = F.coalesce("spread_curve", "underlying")
    size = netted.select(F.count("*"), F.count_distinct(name)).collect()[0]
    if not size[0]:
        raise InputError("ima needs trades to revalue, and this run has none that are live")
    blocks = max(shard_count(legs.sparkSession, size[0], _LEGS_PER_BLOCK), ceil(size[1] / _NAMES_PER_BLOCK))
    key = F.when(name.isNull(), shard(["pay_date"], blocks)).otherwise(
        shard([name], blocks) + shard(["pay_date", "strike"], _BLOCKS_PER_NAME)
    )
    by_trade = scaled.select("trade_id", *netted.columns)
    return netted.withColumn("block", key % blocks), by_trade.withColumn("block", key % blocks)


def _curves_by_block(blocks: DataFrame, catalogue: Catalogue) -> list[tuple[int, CurveKey]]:
    columns = sorted({column for columns, _ in curve_finders(catalogue).values() for column in columns})
    schema = pa.schema([("block", pa.int64()), ("family", pa.string()), ("name", pa.string())])

    def kernel(table: pa.Table) -> pa.Table:
        curves = find_curves(table, catalogue)
        keys = [
            key
            for key, held in zip(curves.keys, curves.held, strict=True)
            if not held and key not in (ZERO, ONE)
        ]
        return with_columns(
            pa.table(list(zip(*keys, strict=True)), ["family", "name"]), block=table["block"][0].as_py()
        )

    found = map_groups(
        blocks.select("block", "banking_book", *columns).distinct(), ["block"], kernel, schema
    ).collect()
    return [(row["block"], (row["family"], row["name"])) for row in found]


@dataclass(frozen=True)
class Blocks:
    """The netted legs, and the curves that each block of them reads."""

    legs: DataFrame
    by_trade: DataFrame  # the same before netting
    needs: list[tuple[int, CurveKey]]

    def revalued(
        self, legs: DataFrame, shocks: DataFrame, catalogue: Catalogue, kernel: BlockKernel, schema: pa.Schema
    ) -> DataFrame:
        """Each task gets the shocks of its own legs' factors, and no others."""
        spark = self.legs.sparkSession
        pairs = [
            {"block": block, "factor_id": f.factor_id}
            for block, key in self.needs
            for f in catalogue.curves[key].factors
        ]
        links = from_arrow(
            spark, pa.Table.from_pylist(pairs, pa.schema([("block", pa.int64()), ("factor_id", pa.string())]))
        )
        needed = shocks.select("factor_id", *_SHOCK_COLUMNS).join(F.broadcast(links), "factor_id", "inner")

        def run(block: pa.Table, rows: pa.Table) -> pa.Table:
            def by_factor(column: str) -> dict[str, Floats]:
                return {
                    name.as_py(): np.asarray(x.values)
                    for name, x in zip(rows["factor_id"], rows[column], strict=True)
                    if x.is_valid
                }

            return kernel(block, {column: by_factor(column) for column in _SHOCK_COLUMNS})

        return map_pairs(legs, needed, "block", run, schema)

    def vectors(self, shocks: DataFrame, plan: Plan, catalogue: Catalogue) -> DataFrame:
        """As `VECTORS`, by block."""

        def kernel(legs: pa.Table, own: dict[str, dict[str, Floats]]) -> pa.Table:
            return revalue(legs, own["shocks"], plan, catalogue, own)

        return self.revalued(self.legs, shocks, catalogue, kernel, VECTORS)


def blocks_of(legs: DataFrame, context: Context, cache: Cache) -> Blocks:
    netted, by_trade = _netted_blocks(modelled_legs(legs), context, cache)
    return Blocks(netted, by_trade, _curves_by_block(netted, context.catalogue))
