"""Stage 4: historical simulation by full revaluation, the stress-period search, and IMCC."""

from collections.abc import Callable
from math import ceil

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import shaped, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.catalogue import Catalogue, CurveKey
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.problems import SHOWN
from frtb_spark.lake.tables import spark_schema
from frtb_spark.modelled.plan import Plan, make_plan
from frtb_spark.modelled.revaluation import VECTORS, add_vectors, revalue
from frtb_spark.modelled.shocks import factor_shocks
from frtb_spark.modelled.shortfall import every_window, imcc, node_shortfall, reduced_set_warnings
from frtb_spark.modelled.vectors import list_column
from frtb_spark.pipeline.frames import (
    Cache,
    for_every_node,
    from_arrow,
    map_groups,
    parallelism,
    shard,
    shard_count,
    summed,
)
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.legs import PRICING_TERMS
from frtb_spark.pricing.roles import curve_finders, find_curves
from frtb_spark.standardised.results import FIRM, NODE, in_order

_LEGS_PER_BLOCK = 50_000
_NAMES_PER_BLOCK = 100
_BLOCKS_PER_NAME = 4  # so that one heavily traded name does not make one heavy task


def _netted_blocks(legs: DataFrame, cache: Cache) -> DataFrame:
    """Legs with the same terms are netted, which is exact, and dealt into blocks by the name they read."""
    years = F.coalesce(F.datediff("pay_date", "as_of") / 365, F.lit(0.0))
    # A constant spread only scales a payment. On protection it does more, and has to stay.
    kept = F.when(F.col("kind") == "protection", F.col("spread"))
    scaling = F.exp(-F.coalesce(F.when(kept.isNull(), F.col("spread")), F.lit(0.0)) * years)
    scaled = legs.withColumns(
        {name: F.col(name) * scaling for name in ("amount", "margin")} | {"spread": kept}
    )
    netted = cache.keep(summed(scaled, ("desk", *PRICING_TERMS), ("amount", "margin")))
    name = F.coalesce("spread_curve", "underlying")
    size = netted.select(F.count("*"), F.count_distinct(name)).collect()[0]
    if not size[0]:
        raise InputError("ima needs trades to revalue, and this run has none that are live")
    blocks = max(shard_count(legs.sparkSession, size[0], _LEGS_PER_BLOCK), ceil(size[1] / _NAMES_PER_BLOCK))
    key = F.when(name.isNull(), shard(["pay_date"], blocks)).otherwise(
        shard([name], blocks) + shard(["pay_date", "strike"], _BLOCKS_PER_NAME)
    )
    return netted.withColumn("block", key % blocks)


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


def _shocks(market: DataFrame, plan: Plan, max_fill_days: int, cache: Cache) -> DataFrame:
    wanted = {
        (name, one.factor_id)
        for name, factor in plan.factors.items()
        for series, _ in factor.series
        for one in (series, series.proxy)
        if one
    }
    links = pa.Table.from_pylist(
        [{"risk_factor": a, "factor_id": b} for a, b in wanted],
        pa.schema([("risk_factor", pa.string()), ("factor_id", pa.string())]),
    )
    history = market.select("factor_id", "date", "value").join(
        F.broadcast(from_arrow(market.sparkSession, links)), "factor_id", "inner"
    )
    schema = schema_of("shocks").append(pa.field("error", pa.string()))

    def kernel(table: pa.Table) -> pa.Table:
        factor = plan.factors[table["risk_factor"][0].as_py()]
        row = pa.table({"factor_id": [factor.factor_id]})
        try:
            found = factor_shocks(factor, table, plan, max_fill_days)
        except InputError as error:
            return shaped(schema, row, error=str(error))
        return shaped(
            schema,
            row,
            horizon=plan.horizons[factor.factor_id],
            relative=factor.relative,
            reduced_set=factor.reduced_set,
            filled_days=found.filled_days,
            proxied_scenarios=found.proxied_scenarios,
            dates=list_column([plan.dates("reduced" if factor.reduced_set else "full")]),
            shocks=list_column([found.values]),
        )

    return cache.keep(map_groups(history, ["risk_factor"], kernel, schema))


def _history_warnings(shocks: DataFrame) -> list[str]:
    """Raises where a factor's history cannot give shocks."""
    rows = shocks.select("factor_id", "error", "filled_days", "proxied_scenarios").collect()
    if errors := sorted({row["error"] for row in rows if row["error"]}):
        raise InputError("\n  ".join([f"the history of {len(errors)} series is unusable", *errors[:SHOWN]]))
    warnings = []
    for column, what in (
        ("filled_days", "missing days took the last value"),
        ("proxied_scenarios", "scenarios took a proxy's move"),
    ):
        if counts := [row[column] for row in rows if row[column]]:
            warnings.append(f"{sum(counts):,} {what}, in {len(counts)} risk factor(s): see the shocks table")
    return warnings


def _pnl_vectors(
    blocks: DataFrame, needs: list[tuple[int, CurveKey]], shocks: DataFrame, plan: Plan, catalogue: Catalogue
) -> DataFrame:
    """Each task gets the shocks of its own legs' factors, and no others."""
    spark = blocks.sparkSession
    pairs = [
        {"block": block, "factor_id": f.factor_id}
        for block, key in needs
        for f in catalogue.curves[key].factors
    ]
    links = from_arrow(
        spark, pa.Table.from_pylist(pairs, pa.schema([("block", pa.int64()), ("factor_id", pa.string())]))
    )
    needed = shocks.select("factor_id", "shocks").join(F.broadcast(links), "factor_id", "inner")

    def kernel(legs: pa.Table, rows: pa.Table) -> pa.Table:
        moves = {
            name.as_py(): np.asarray(vector.values)
            for name, vector in zip(rows["factor_id"], rows["shocks"], strict=True)
        }
        return revalue(legs, moves, plan, catalogue)

    def add(table: pa.Table) -> pa.Table:
        sums = add_vectors(table)
        days = list_column([plan.dates(name) for name in sums["factor_set"].to_pylist()])
        return with_columns(sums, desk=table["desk"][0].as_py(), dates=days)

    left, right = (
        frame.repartition(parallelism(spark), "block").groupBy("block") for frame in (blocks, needed)
    )
    return map_groups(
        left.cogroup(right).applyInArrow(kernel, spark_schema(VECTORS)),
        ["desk"],
        add,
        schema_of("pnl_vectors"),
    )


def _refuse_non_finite(vectors: DataFrame) -> None:
    is_bad: Callable[[F.Column], F.Column] = lambda pnl: F.isnan(pnl) | (F.abs(pnl) == float("inf"))  # noqa: E731
    first = F.get("dates", F.array_position(F.transform("pnl", is_bad), True).cast("int") - 1)
    if bad := vectors.select("desk", first.alias("date")).dropna().orderBy("date").limit(1).collect():
        raise InputError(
            f"desk {bad[0]['desk']} has no finite value in the scenario of {bad[0]['date']}: check "
            "the history near that date"
        )


def modelled(legs: DataFrame, market: DataFrame, context: Context, cache: Cache) -> Outputs:
    securitised = F.coalesce("tranche", "correlation_hedge").isNotNull() & F.lit(
        not context.rulebook.shortfall.securitisations
    )
    left_out = securitised | (F.col("kind") == "residual")
    blocks = _netted_blocks(
        legs.filter(~left_out).withColumn("as_of", F.lit(context.settings.run_date)), cache
    )
    needs = _curves_by_block(blocks, context.catalogue)
    plan = make_plan({key for _, key in needs}, context)
    shocks = _shocks(market, plan, context.settings.max_fill_days, cache)
    warnings = _history_warnings(shocks)
    if (
        count := legs.filter(securitised | (F.col("residual_risk") == "exotic"))
        .select("trade_id")
        .distinct()
        .count()
    ):
        warnings.append(
            f"expected shortfall leaves out {count:,} trade(s) that only the standardised approach "
            "covers: securitisations or untraded underlyings"
        )
    vectors = cache.keep(_pnl_vectors(blocks, needs, shocks, plan, context.catalogue))
    _refuse_non_finite(vectors)

    by_node = for_every_node(vectors, VECTORS, context.reference.entities)
    windows = cache.keep(
        map_groups(by_node, NODE, lambda table: every_window(table, plan), schema_of("es_windows"))
    )
    stress_start = windows.filter((F.col("scope") == FIRM) & (F.col("rank") == 1)).collect()[0][
        "window_start"
    ]
    shortfall = in_order(
        map_groups(
            by_node, NODE, lambda table: node_shortfall(table, plan, stress_start), schema_of("shortfall")
        ).toArrow()
    )
    return Outputs(
        {"shocks": shocks, "pnl_vectors": vectors, "es_windows": windows},
        {"shortfall": shortfall, "charges": imcc(shortfall, plan.rules)},
        warnings + reduced_set_warnings(shortfall, plan.rules),
    )
