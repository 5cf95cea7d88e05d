"""Historical simulation of the whole book, into P&L vectors by desk."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import net_rows, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import (
    Cache,
    map_groups,
)
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nonmodellable.modellability import failed_gaps, real_price_test
from frtb_spark.modelled.scenarios.plan import STRESS_TESTS, Plan, make_plan
from frtb_spark.modelled.scenarios.revaluation import add_vectors
from frtb_spark.modelled.scenarios.vectors import list_column
from frtb_spark.pipeline.modelled.blocks import Blocks, blocks_of
from frtb_spark.pipeline.modelled.shocks import checked_shocks
from frtb_spark.pipeline.modelled.supplied_vectors import supplied_vectors
from frtb_spark.standardised.results import NODE, in_order, with_nodes


def _by_desk(vectors: DataFrame, plan: Plan) -> DataFrame:
    def add(table: pa.Table) -> pa.Table:
        sums = add_vectors(table)
        return with_columns(
            sums,
            desk=table["desk"][0].as_py(),
            dates=list_column([plan.dates(name) for name in sums["factor_set"].to_pylist()]),
        )

    return map_groups(vectors, ["desk"], add, schema_of("pnl_vectors"))


def _refuse_non_finite(vectors: DataFrame) -> None:
    is_bad: Callable[[F.Column], F.Column] = lambda pnl: F.isnan(pnl) | (F.abs(pnl) == float("inf"))  # noqa: E731
    first = F.get("dates", F.array_position(F.transform("pnl", is_bad), True).cast("int") - 1)
    if bad := vectors.select("desk", first.alias("date")).dropna().orderBy("date").limit(1).collect():
        raise InputError(
            f"desk {bad[0]['desk']} has no finite value in the scenario of {bad[0]['date']}: check "
            "the history near that date"
        )


def _stress_tests(vectors: DataFrame, context: Context) -> pa.Table:
    names = list(context.settings.stress_tests)
    rows = [
        {"desk": row["desk"], "stress_test": name, "pnl": pnl}
        for row in (vectors.collect() if names else [])
        for name, pnl in zip(names, row["pnl"], strict=True)
    ]
    by_desk = pa.Table.from_pylist(
        rows, pa.schema([("desk", pa.string()), ("stress_test", pa.string()), ("pnl", pa.float64())])
    )
    return in_order(
        net_rows(with_nodes(by_desk, context.reference.entities), (*NODE, "stress_test"), ["pnl"]),
        "stress_test",
    )


def real_prices(frames: Mapping[str, DataFrame], context: Context) -> pa.Table:
    """Rows of `modellability`; none without a test or observations. At most one a day is collected."""
    rules, today = context.rulebook.models.modellability, context.settings.run_date
    if rules is None or frames["observations"].isEmpty():
        return schema_of("modellability").empty_table()
    series = sorted(
        {
            one.factor_id
            for curve in context.catalogue.curves.values()
            for f in curve.factors
            for one, _ in f.series
        }
    )
    recent = (
        frames["observations"]
        .filter(F.col("date") > today - timedelta(370))
        .select("factor_id", "date")
        .distinct()
    )
    return real_price_test(series, recent.toArrow(), today, rules)


@dataclass(frozen=True)
class Simulated:
    plan: Plan
    blocks: Blocks
    shocks: DataFrame
    vectors: DataFrame
    desks: list[str]  # that have vectors
    supplied_desks: list[str]
    modellability: pa.Table
    stress_tests: pa.Table
    warnings: list[str]


def simulated(frames: Mapping[str, DataFrame], context: Context, cache: Cache) -> Simulated:
    blocks, tested = blocks_of(frames["legs"], context, cache), real_prices(frames, context)
    curves = (
        context.catalogue.curves
        if context.settings.shock_whole_catalogue
        else {key for _, key in blocks.needs}
    )
    plan = make_plan(curves, context, failed_gaps(tested))
    shocks, warnings = checked_shocks(frames["market"], plan, context, cache)
    vectors = blocks.vectors(shocks, plan, context.catalogue)
    supplied_desks: list[str] = []
    if not frames["scenario_pnl"].isEmpty():
        supplied, supplied_desks = supplied_vectors(frames["scenario_pnl"], plan)
        vectors = vectors.unionByName(supplied)
        warnings.append(
            "supplied scenario P&L is in expected shortfall, but not in daily VaR, stress capital, "
            "default risk or stress tests"
        )
    vectors = cache.keep(_by_desk(vectors, plan))
    _refuse_non_finite(vectors)

    if context.rulebook.models.modellability and not len(tested):
        warnings.append("there are no real-price observations, so every risk factor is taken as modellable")
    if omitted := sum(not factor.in_risk_model for factor in plan.factors.values()):
        warnings.append(f"{omitted} risk factor(s) that the book uses are not in the risk model")
    is_test = F.col("factor_set") == STRESS_TESTS
    desks = sorted(row["desk"] for row in vectors.select("desk").distinct().collect())
    return Simulated(
        plan,
        blocks,
        shocks,
        vectors.filter(~is_test),
        desks,
        supplied_desks,
        tested,
        _stress_tests(vectors.filter(is_test), context),
        warnings,
    )
