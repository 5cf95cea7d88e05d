"""The figures of the bank's own pricers, brought from their input tables to the rules that read them."""

from collections.abc import Mapping, Sequence
from datetime import date

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.errors import InputError
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_groups, map_shards, parallelism, stacked, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests.daily import DAILY_VECTORS
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.revaluation import VECTORS
from frtb_spark.modelled.supplied.coverage import DEFAULT_RISK, SuppliedFigures
from frtb_spark.modelled.supplied.default_cover import obligors_covered
from frtb_spark.modelled.supplied.scenario_pnl import (
    CHECKED_VECTORS,
    VECTOR_KEYS,
    MovingRuns,
    accept_vectors,
    check_vector,
    padding_warnings,
)
from frtb_spark.modelled.supplied.var_pnl import var_vectors


def desks_in(rows: DataFrame) -> list[str]:
    """Give the desks that have any of these rows, in the order of their names."""
    return sorted(row["desk"] for row in rows.select("desk").distinct().collect())


def supplied_vectors(
    scenario_pnl: DataFrame, plan: Plan, cache: Cache
) -> tuple[DataFrame, MovingRuns, list[str]]:
    """Give the bank's own scenario P&L as `VECTORS` once it is checked, what moves in it, and warnings."""
    vectors = cache.keep(
        map_groups(scenario_pnl, VECTOR_KEYS, lambda rows: check_vector(rows, plan), CHECKED_VECTORS)
    )
    checked = to_arrow(vectors.drop("pnl"))
    return vectors.select(VECTORS.names), accept_vectors(checked, plan), padding_warnings(checked)


def supplied_var_vectors(var_pnl: DataFrame, days: Sequence[date]) -> pa.Table:
    """Bring the bank's one-day vectors for the books of those days to the driver, as `DAILY_VECTORS`."""
    rows = var_pnl.filter(F.col("date").isin(list(days))).select("desk", "date", "scenario", "pnl")
    if rows.isEmpty():
        return DAILY_VECTORS.empty_table()
    shards = parallelism(rows.sparkSession)
    return to_arrow(map_shards(rows, ["desk", "date"], shards, var_vectors, DAILY_VECTORS))


def with_obligor(sensitivities: DataFrame) -> DataFrame:
    """Add the `obligor` of `COVERED` to rows that have a risk type and a qualifier."""
    is_default_risk = F.col("risk_type") == DEFAULT_RISK
    return sensitivities.withColumn("obligor", F.when(is_default_risk, F.col("qualifier")).otherwise(""))


def _obligors_covered(rows: DataFrame, default_losses: DataFrame, context: Context) -> set[tuple[str, str]]:
    supplied = rows.filter(F.col("source_file").isNotNull() & (F.col("risk_type") == DEFAULT_RISK))
    jumps = summed(with_obligor(supplied), ("desk", "obligor"), ["weighted"])
    losses = summed(default_losses, ("desk", "issuer_id", "seniority", "maturity"), ("loss", "face"))
    return obligors_covered(to_arrow(jumps), to_arrow(losses), context)


def supplied_figures(
    frames: Mapping[str, DataFrame],
    standardised_rows: DataFrame | None,
    runs: MovingRuns,
    desks_with_vectors: Sequence[str],
    context: Context,
) -> SuppliedFigures:
    """Take stock of what the desks have supplied, and refuse the losses of a desk with no P&L vectors.

    `standardised_rows` is the run's table `sensitivities`, if its method has one.
    """
    sensitivities = with_obligor(frames["supplied_sensitivities"].withColumnRenamed("portfolio_id", "desk"))
    nothing = F.lit("")
    keys_by_input = {
        "var_pnl": (frames["var_pnl"].filter(F.col("date") == context.settings.run_date), nothing, nothing),
        "desk_pnl": (frames["desk_pnl"].filter(F.col("risk_theoretical").isNotNull()), nothing, nothing),
        "stress_losses": (frames["stress_losses"], nothing, nothing),
        "default_losses": (frames["default_losses"], nothing, F.col("issuer_id")),
        "sensitivities": (sensitivities, F.col("risk_type"), F.col("obligor")),
    }
    every_key = stacked(
        [
            rows.select(
                F.lit(name).alias("input"), "desk", risk_type.alias("risk_type"), obligor.alias("obligor")
            )
            for name, (rows, risk_type, obligor) in keys_by_input.items()
        ]
    )
    keys: dict[str, set[tuple[str, str, str]]] = {name: set() for name in keys_by_input}
    for name, desk, risk_type, obligor in every_key.dropna(subset=["desk"]).distinct().collect():
        keys[name].add((desk, risk_type, obligor))
    desks = {name: {desk for desk, _, _ in of_input} for name, of_input in keys.items()}
    for name in ("stress_losses", "default_losses"):
        if stray := sorted(desks[name] - set(desks_with_vectors)):
            first = (
                frames[name].filter(F.col("desk") == stray[0]).orderBy("source_file", "source_line").first()
            )
            assert first
            raise InputError(
                f"{first['source_file']}, line {first['source_line']}: desk '{stray[0]}' has no trades to "
                "revalue and no scenario_pnl, so it is not on the model, and its losses would not count"
            )
    return SuppliedFigures(
        runs=runs,
        desks_with_var=desks["var_pnl"],
        desks_with_theoretical_pnl=desks["desk_pnl"],
        desks_with_stress_losses=desks["stress_losses"],
        obligors={(desk, obligor) for desk, _, obligor in keys["default_losses"]},
        obligors_covered=_obligors_covered(standardised_rows, frames["default_losses"], context)
        if standardised_rows is not None and desks["default_losses"]
        else set(),
        sensitivities=keys["sensitivities"],
    )
