"""Stage 3: legs and supplied sensitivities into standardised charges and capital."""

from collections.abc import Mapping
from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import map_batches, spread_over_tasks
from frtb_spark.engine.parcels import Parcels, Rows, pack
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.pipeline.explode.stage import explode
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.standardised.aggregation import ROWS_PER_SHARD, aggregated, trade_rows
from frtb_spark.pipeline.standardised.contributions import contributions, no_contributions
from frtb_spark.pipeline.standardised.switches import PreviousDate, switches
from frtb_spark.standardised.aggregation import floor_warnings, in_order_of_charges
from frtb_spark.standardised.disclosure import table_10
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import capital_by_node, firm_capital
from frtb_spark.standardised.sbm.funds import supplied_with_fund_rules
from frtb_spark.standardised.sbm.supplied.rows import normalise
from frtb_spark.standardised.switching import SWITCH_WARNING, with_surcharge


def _supplied_rows(supplied: DataFrame, context: Context, cache: Cache) -> Parcels:
    def kernel(batch: pa.Table) -> pa.Table:
        rows = normalise(Problems(batch), context.rulebook, context.settings, context.catalogue.fx_rates())
        return supplied_with_fund_rules(rows, context)

    dealt = spread_over_tasks(supplied, "source_line", ROWS_PER_SHARD)
    return pack(supplied.sparkSession, partial(map_batches, dealt), kernel, schema_of("sensitivities"), cache)


def standardised(
    frames: Mapping[str, DataFrame],
    approach: str,
    previous: PreviousDate | None,
    context: Context,
    cache: Cache,
) -> Outputs:
    """Compute every table of one standardised approach from the run date's inputs, legs and boundary."""
    method = method_of(context.rulebook, approach, context.settings.own_multiplier)
    rows = trade_rows(frames["legs"], method, context, cache)
    if method.reads_supplied_sensitivities and not (supplied := frames["supplied_sensitivities"]).isEmpty():
        rows += _supplied_rows(supplied, context, cache)
    aggregation = aggregated(rows, method, cache, context.reference.entities, context.desks_alone)
    charges, buckets = aggregation.charges, aggregation.buckets

    def capital_unmoved(unmoved: DataFrame) -> float:
        former_rows = trade_rows(explode(unmoved, frames, context, cache), method, context, cache).frame()
        book = rows.frame().join(unmoved.select("trade_id"), "trade_id", "left_anti").unionByName(former_rows)
        # Rows with no desk are aggregated for the firm alone, so a desk stays only where it decides offsets.
        alone = context.desks_alone
        desk = F.col("desk") if alone else F.lit(None).cast("string")
        return firm_capital(aggregated(book.withColumn("desk", desk), method, cache, {}, alone).charges)

    moves = switches(frames, previous, firm_capital(charges), capital_unmoved, context, cache)
    warnings = floor_warnings(to_arrow(buckets.filter(F.col("floored") | F.col("class_floored"))))
    warnings += method_of(context.rulebook).cautions  # Those of `sa` hold for the whole rulebook.
    surcharge = moves.agg(F.sum("surcharge")).collect()[0][0] if previous else None
    if surcharge is not None:
        charges = with_surcharge(charges, surcharge)
        warnings.append(SWITCH_WARNING)

    details: dict[str, Rows] = {method.table: rows}
    if method.netted_table:
        details[method.netted_table] = aggregation.netted.select(schema_of(method.netted_table).names)
    details |= {"buckets": buckets, "switches": moves}
    if context.settings.contributions:
        details |= contributions(rows, aggregation, None if surcharge is None else moves, method, cache)
    else:
        details |= no_contributions(rows.spark)
    capital = capital_by_node(charges, context.reference.entities, context.rulebook.rwa_factor)
    summaries = {
        "disclosure_standardised": table_10(capital, charges, context.reference.exposure_measures),
        "charges": in_order_of_charges(charges),
        "capital": capital,
    }
    return Outputs.of(details, summaries, warnings)
