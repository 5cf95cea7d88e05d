"""Legs netted and dealt into blocks, and their full revaluation on the executors."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import (
    from_arrow,
    map_groups,
    map_pairs,
    parallelism,
    shard,
    shard_count,
    summed,
)
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.modelled.own_debt import own_issuers
from frtb_spark.modelled.scenarios.horizons import CoveredCurves, covered_curves_of, favours_covered_bonds
from frtb_spark.modelled.scenarios.netting import (
    KINDS_THAT_KEEP_SPREAD,
    NETTED_AMOUNTS,
    NETTING_KEYS,
    horizon_caps,
    moving_curves,
)
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.revaluation import VECTORS, revalue
from frtb_spark.modelled.scenarios.shock_table import SETS_WITH_OWN_SHOCKS, shocks_by_factor, shocks_by_set
from frtb_spark.pipeline.modelled.scope import modelled_legs
from frtb_spark.pricing.roles import HOLDS_SPREAD, curve_columns

BlockKernel = Callable[[pa.Table, pa.Table], pa.Table]  # takes a block's legs, and its `SHOCK_ROWS`
_LEGS_PER_BLOCK = 50_000
_NAMES_PER_BLOCK = 100
_MOST_BLOCKS_PER_NAME = 4  # so that one heavily traded name does not make one heavy task
_BLOCK_CURVES = pa.schema([("block", pa.int64()), ("family", pa.string()), ("name", pa.string())])
_BLOCK_FACTORS = pa.schema([("block", pa.int64()), ("factor_id", pa.string())])


@dataclass(frozen=True)
class Blocks:
    """These are the modelled legs, each with its `block`, and the curves that each block reads."""

    netted: DataFrame
    by_trade: DataFrame  # the same before netting, with each leg's `trade_id` and `issuer`
    block_curves: list[tuple[int, CurveKey]]
    is_empty: bool = False

    @property
    def curves(self) -> list[CurveKey]:
        """Give the curves that any block reads, sorted."""
        return sorted({key for _, key in self.block_curves})

    def map_with_shocks(
        self, legs: DataFrame, shocks: DataFrame, catalogue: Catalogue, kernel: BlockKernel, schema: pa.Schema
    ) -> DataFrame:
        """Run `kernel` on each block of `legs`, with the shocks of that block's factors and no others."""
        if self.is_empty:
            return from_arrow(legs.sparkSession, schema.empty_table())
        pairs = [
            {"block": block, "factor_id": factor.factor_id}
            for block, key in self.block_curves
            for factor in catalogue.curves[key].factors
        ]
        links = F.broadcast(from_arrow(legs.sparkSession, pa.Table.from_pylist(pairs, _BLOCK_FACTORS)))
        block_shocks = shocks.select("factor_id", "shocks", *SETS_WITH_OWN_SHOCKS).join(
            links, "factor_id", "inner"
        )
        return map_pairs(legs, block_shocks, "block", kernel, schema)

    def vectors(self, shocks: DataFrame, plan: Plan, catalogue: Catalogue) -> DataFrame:
        """Revalue the netted legs into `VECTORS`, with rows for each block."""

        def kernel(legs: pa.Table, shock_rows: pa.Table) -> pa.Table:
            return revalue(legs, shocks_by_factor(shock_rows), plan, catalogue, shocks_by_set(shock_rows))

        return self.map_with_shocks(self.netted, shocks, catalogue, kernel, VECTORS)


def _legs_to_move(legs: DataFrame, context: Context) -> DataFrame:
    """Give the modelled legs, with those of the bank's own debt marked."""
    own = own_issuers(context)
    return modelled_legs(legs).withColumn(HOLDS_SPREAD, F.col("issuer").isin(own) if own else F.lit(False))


def covered_curves(legs: DataFrame, context: Context) -> CoveredCurves:
    """Say of each spread curve of the modelled legs whether only covered bonds use it, if that matters."""
    if not favours_covered_bonds(context.rulebook.shortfall):
        return {}
    held = modelled_legs(legs).select("spread_curve", "seniority").distinct().dropna()
    return covered_curves_of(held.collect())


def _ready_to_net(legs: DataFrame, context: Context) -> DataFrame:
    """Fold each constant spread into its leg's amounts, so that more legs net, and add `longest_horizon`."""
    run_date = context.settings.run_date
    years = F.coalesce(F.datediff("pay_date", F.lit(run_date)) / 365, F.lit(0.0))
    keeps_spread = F.col("kind").isin(list(KINDS_THAT_KEEP_SPREAD)) | F.col("model").isNotNull()
    kept_spread = F.when(keeps_spread, F.col("spread"))
    folded_spread = F.coalesce(F.when(kept_spread.isNull(), F.col("spread")), F.lit(0.0))
    amounts = {name: F.col(name) * F.exp(-folded_spread * years) for name in NETTED_AMOUNTS}
    caps = [
        F.when(F.col("maturity") <= F.lit(cap.last_maturity), cap.horizon)
        for cap in horizon_caps(context.rulebook.shortfall, run_date)
    ]
    longest_horizon = F.coalesce(*caps, F.lit(None).cast("int"))
    return legs.withColumns(amounts | {"spread": kept_spread, "longest_horizon": longest_horizon})


def _block_number(netted: DataFrame) -> Column | None:
    """Deal legs by the name that they read, so that a block needs the shocks of few names. None: no legs."""
    name = F.coalesce("spread_curve", "underlying")
    of_names = netted.groupBy(name.alias("name")).agg(F.count("*").alias("legs"))
    heaviest_name = F.max(F.when(F.col("name").isNotNull(), F.col("legs")).otherwise(1))
    (counts,) = of_names.agg(F.sum("legs"), F.count("name"), heaviest_name).collect()
    leg_count, name_count, most_legs = counts
    if not leg_count:
        return None
    blocks = max(
        shard_count(netted.sparkSession, leg_count, _LEGS_PER_BLOCK), ceil(name_count / _NAMES_PER_BLOCK)
    )
    blocks_per_name = _MOST_BLOCKS_PER_NAME
    if name_count > _NAMES_PER_BLOCK:
        # Each block with a name's legs needs its shocks, so many names are split only if one is heavy.
        blocks_per_name = min(ceil(most_legs * blocks / leg_count), blocks_per_name)
    by_name = shard([name], blocks) + shard(["pay_date", "strike"], blocks_per_name)
    return F.when(name.isNull(), shard(["pay_date"], blocks)).otherwise(by_name) % blocks


def _block_curves(netted: DataFrame, catalogue: Catalogue) -> list[tuple[int, CurveKey]]:
    columns = curve_columns()

    def kernel(legs: pa.Table) -> pa.Table:
        moving = moving_curves(legs, catalogue)
        block = legs["block"][0].as_py()
        rows = [{"block": block, "family": family, "name": name} for family, name in moving]
        return pa.Table.from_pylist(rows, _BLOCK_CURVES)

    distinct_legs = netted.select("block", "banking_book", HOLDS_SPREAD, *columns).distinct()
    rows = map_groups(distinct_legs, ["block"], kernel, _BLOCK_CURVES).collect()
    return [(row["block"], (row["family"], row["name"])) for row in rows]


def curves_in_use(legs: DataFrame, context: Context) -> list[CurveKey]:
    """Give the curves that history moves under the modelled legs: those of `Blocks`, with no netting."""
    block = shard(["underlying"], parallelism(legs.sparkSession))
    dealt = _legs_to_move(legs, context).withColumn("block", block)
    return sorted({key for _, key in _block_curves(dealt, context.catalogue)})


def deal_into_blocks(legs: DataFrame, context: Context, cache: Cache) -> Blocks:
    """Net the modelled legs on their terms, which is exact, and deal them into blocks."""
    unnetted = _ready_to_net(_legs_to_move(legs, context), context)
    netted = cache.keep(summed(unnetted, NETTING_KEYS, NETTED_AMOUNTS))
    block = _block_number(netted)
    if block is None:
        return Blocks(netted, unnetted, [], is_empty=True)
    by_trade = unnetted.select("trade_id", "issuer", *netted.columns).withColumn("block", block)
    netted = netted.withColumn("block", block)
    return Blocks(netted, by_trade, _block_curves(netted, context.catalogue))
