"""Each risk factor's shocks, computed where its history is."""

from collections.abc import Iterable

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import SHOWN
from frtb_spark.engine.frames import (
    Cache,
    from_arrow,
    map_groups,
)
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import RiskFactor
from frtb_spark.modelled.scenarios.plan import REDUCED, STRESS_TESTS, Plan
from frtb_spark.modelled.scenarios.shocks import factor_shocks, stressed_shocks
from frtb_spark.modelled.scenarios.stress_tests import stress_shocks, written_shocks
from frtb_spark.modelled.scenarios.vectors import list_column


def histories_of(market: DataFrame, factors: Iterable[RiskFactor]) -> DataFrame:
    """Each `risk_factor` with the observations of its series and their proxies."""
    wanted = {
        (f.factor_id, one.factor_id)
        for f in factors
        for series, _ in f.series
        for one in (series, series.proxy)
        if one
    }
    links = pa.table(
        [[pair[i] for pair in wanted] for i in (0, 1)],
        schema=pa.schema([("risk_factor", pa.string()), ("factor_id", pa.string())]),
    )
    return market.select("factor_id", "date", "value").join(
        F.broadcast(from_arrow(market.sparkSession, links)), "factor_id", "inner"
    )


def _shocks(market: DataFrame, plan: Plan, context: Context) -> DataFrame:
    """Rows of `shocks`, with `error` and a further column for each simulation that has shocks of its own."""
    settings, vector = context.settings, pa.list_(pa.float64())
    schema = pa.schema(
        [*schema_of("shocks"), ("error", pa.string()), (REDUCED, vector), (STRESS_TESTS, vector)]
    )
    written = written_shocks(settings, context.catalogue)

    def kernel(table: pa.Table) -> pa.Table:
        factor = plan.factors[table["risk_factor"][0].as_py()]
        row = pa.table({"factor_id": [factor.factor_id]})
        try:
            found = factor_shocks(factor, table, plan, settings)
            instead = {
                REDUCED: stressed_shocks(factor, table, plan, settings),
                STRESS_TESTS: stress_shocks(factor, table, written, settings),
            }
        except InputError as error:
            return build_table(schema, row, error=str(error))
        return build_table(
            schema,
            row,
            horizon=plan.horizons[factor.factor_id],
            relative=factor.relative,
            factor_set=plan.set_of(factor) if factor.in_risk_model else None,
            filled_days=found.filled_days,
            proxied_scenarios=found.proxied_scenarios,
            dates=list_column([plan.dates(plan.set_of(factor))]),
            shocks=list_column([found.values]),
            **{name: list_column([values]) for name, values in instead.items() if values is not None},
        )

    return map_groups(histories_of(market, plan.factors.values()), ["risk_factor"], kernel, schema)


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


def checked_shocks(
    market: DataFrame, plan: Plan, context: Context, cache: Cache
) -> tuple[DataFrame, list[str]]:
    shocks = cache.keep(_shocks(market, plan, context))
    return shocks, _history_warnings(shocks)
