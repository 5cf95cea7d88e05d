"""The run's `Context`, from its input tables."""

from datetime import timedelta
from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import FIXING_DAYS, Context, build_context
from frtb_spark.inputs.group import with_subsidiaries
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import Rulebook


def load_context(
    reference: dict[str, pa.Table], market: DataFrame, settings: Settings, rulebook: Rulebook
) -> Context:
    """Give the run's context. Of the history, only last values and recent fixings come to the driver."""
    factors = reference["risk_factors"].to_pylist()
    latest = recent = schema_of("market").empty_table()
    if factors:
        latest = to_arrow(
            market.groupBy("factor_id").agg(
                F.max("date").alias("date"), F.max_by("value", "date").alias("value")
            )
        )
    if fixings := [row["factor_id"] for row in factors if row["kind"] == "fixing"]:
        is_recent = F.col("date") >= settings.run_date - timedelta(FIXING_DAYS)
        recent = to_arrow(market.filter(F.col("factor_id").isin(fixings) & is_recent))
    build = partial(build_context, reference, latest, recent)
    return with_subsidiaries(build(settings, rulebook), build)
