"""Faults that show only when a row is set beside other rows or inputs, as frames of `PROBLEMS`."""

from collections.abc import Iterator, Mapping

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.problems import PROBLEMS, Problems, distinct_problems
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import Kernel, map_batches, map_shards, parallelism
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.supplied.losses import default_loss_faults, stress_loss_faults
from frtb_spark.modelled.supplied.var_pnl import var_pnl_faults
from frtb_spark.pipeline.ingest.admission import faults_of
from frtb_spark.pipeline.ingest.checked import Checked, checked_schema, checked_table
from frtb_spark.standardised.comparing import compared_supplied_problems
from frtb_spark.standardised.sbm.labels import SENSITIVITIES
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts, conflicts_with_reference
from frtb_spark.standardised.sbm.supplied.rows import normalise
from frtb_spark.standardised.subsidiaries import supplied_problems


def faults_of_unknown_names(rows: DataFrame, column: str, table: str, names: list[str]) -> DataFrame:
    """Give a fault for each row whose `column` is none of the `names` that `table` has."""
    unknown = rows.filter(~F.col(column).isin(names))
    return faults_of(unknown, column, F.col(column), F.lit(f"is not in {table}"))


def faults_of_trade_ids(rows: DataFrame, reason: str) -> DataFrame:
    """Give the same fault for each of `rows`, on its `trade_id`."""
    return faults_of(rows, "trade_id", F.col("trade_id"), F.lit(reason))


def faults_of_own_figures(read: Mapping[str, Checked], context: Context) -> Iterator[DataFrame]:
    """Check the inputs of the bank's own pricers, each in groups of the rows that must agree."""
    checks: dict[str, tuple[list[str], Kernel]] = {
        "stress_losses": (["risk_factor"], stress_loss_faults),
        "default_losses": (["issuer_id"], lambda rows: default_loss_faults(rows, context)),
    }
    if context.rulebook.shortfall_rules:
        checks["var_pnl"] = (["desk", "date"], lambda rows: var_pnl_faults(rows, context))
    for name, (keys, kernel) in checks.items():
        if name in read:
            rows = read[name].readable
            yield map_shards(rows, keys, parallelism(rows.sparkSession), kernel, PROBLEMS)


def faults_of_sensitivities(rows: DataFrame, context: Context, cache: Cache) -> list[DataFrame]:
    """Check supplied sensitivities one by one, against the reference data, and against each other."""

    def check(batch: pa.Table) -> pa.Table:
        problems = Problems(batch)
        normal = normalise(problems, context.rulebook, context.settings, context.catalogue.fx_rates())
        problems.include(conflicts_with_reference(normal, context))
        further = [*supplied_problems(problems, context), *compared_supplied_problems(problems, context)]
        found = (
            distinct_problems(stack_tables(PROBLEMS, [problems.table(), *further]))
            if further
            else problems.table()
        )
        return checked_table(SENSITIVITIES, normal, found)

    normal = Checked.of_frame(cache.keep(map_batches(rows, check, checked_schema(SENSITIVITIES))))
    return [
        normal.problems,
        map_shards(
            normal.rows,
            ["qualifier"],
            parallelism(rows.sparkSession),
            lambda rows: conflicts(rows, context.rulebook),
            PROBLEMS,
        ),
    ]
