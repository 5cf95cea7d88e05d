"""The standardised risk rows, dealt into the modelled part of the book and the rest, and aggregated."""

from collections.abc import Mapping

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import with_columns
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.capital.figures import StandardisedParts
from frtb_spark.modelled.capital.standardised_parts import (
    MODELLED,
    PART_SEPARATOR,
    REST,
    BookSplit,
    by_half_desk,
    parts_as_entities,
    standardised_parts,
)
from frtb_spark.pipeline.modelled.scope import keeps_trade_standardised
from frtb_spark.pipeline.modelled.supplied import with_obligor
from frtb_spark.pipeline.standardised.aggregation import aggregated
from frtb_spark.standardised.registry import method_of


def _with_part_in_desk(risk_rows: DataFrame, legs: DataFrame, split: BookSplit) -> DataFrame:
    """Put the name of each row's part before its desk, as `split` says."""
    if split.replaced_risk_classes:
        is_replaced = F.col("risk_class").isin(list(split.replaced_risk_classes))
        risk_rows = risk_rows.filter(is_replaced.isNull() | ~is_replaced)
    standardised_trades = (
        legs.filter(keeps_trade_standardised())
        .select("trade_id", F.lit(True).alias("stays_standardised"))
        .distinct()
    )
    is_modelled = F.col("desk").isin(list(split.modelled_desks)) & F.col("stays_standardised").isNull()
    if "risk_type" in risk_rows.columns:
        covered = from_arrow(risk_rows.sparkSession, with_columns(split.covered, is_covered=True))
        risk_rows = with_obligor(risk_rows).join(F.broadcast(covered), split.covered.column_names, "left")
        is_modelled &= F.col("source_file").isNull() | F.col("is_covered").isNotNull()
    part = F.when(is_modelled, MODELLED).otherwise(REST)
    flagged = risk_rows.join(standardised_trades, "trade_id", "left")
    return flagged.withColumn("desk", F.concat_ws(PART_SEPARATOR, part, "desk"))


def aggregate_parts(
    standardised_frames: Mapping[str, DataFrame],
    legs: DataFrame,
    split: BookSplit,
    context: Context,
    cache: Cache,
) -> StandardisedParts:
    """Give the standardised capital of each part of the book, from one aggregation."""
    method, desks = method_of(context.rulebook), list(context.reference.entities)
    risk_rows = _with_part_in_desk(standardised_frames[method.table], legs, split)
    parts, alone = parts_as_entities(desks), by_half_desk(context.desks_alone)
    return standardised_parts(aggregated(risk_rows, method, cache, parts, alone).charges, desks)
