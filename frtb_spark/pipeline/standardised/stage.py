"""Stage 3: legs and supplied sensitivities into standardised charges and capital."""

from collections.abc import Mapping
from dataclasses import dataclass

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems
from frtb_spark.engine.frames import Cache, for_every_node, map_batches, map_shards, shard_count, summed
from frtb_spark.inputs.context import Context
from frtb_spark.pipeline.explode.stage import explode
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.standardised.contributions import contributions, no_contributions
from frtb_spark.pipeline.standardised.switches import Previous, switches
from frtb_spark.standardised.disclosure import table_10
from frtb_spark.standardised.method import Method, cautions, floor_warnings, in_order_of_charges, method_of
from frtb_spark.standardised.results import BUCKETS, CHARGES, FIRM, NODE, capital
from frtb_spark.standardised.sbm.supplied.rows import normalise

_LEGS_PER_SHARD = 200_000
_ROWS_PER_SHARD = 500_000


def trade_rows(legs: DataFrame, method: Method, context: Context) -> DataFrame:
    shards = shard_count(legs.sparkSession, legs.count(), _LEGS_PER_SHARD)
    return map_shards(
        legs, ["trade_id"], shards, lambda table: method.from_legs(table, context), schema_of(method.table)
    )


def _supplied_rows(supplied: DataFrame, context: Context) -> DataFrame:
    def kernel(batch: pa.Table) -> pa.Table:
        return normalise(Problems(batch), context.rulebook, context.settings, context.catalogue.fx_rates())

    return map_batches(supplied, kernel, schema_of("sensitivities"))


@dataclass(frozen=True)
class Aggregated:
    shards: int
    by_node: DataFrame  # each desk's netted rows, once for each of its nodes
    netted: DataFrame
    buckets: DataFrame
    charges: pa.Table


def aggregated(rows: DataFrame, method: Method, cache: Cache, entities: dict[str, str]) -> Aggregated:
    """For the firm, and for the entity and desk of each row that has a desk."""
    shards = shard_count(rows.sparkSession, rows.count(), _ROWS_PER_SHARD)
    by_desk = pa.schema(
        [schema_of(method.table).field(name) for name in ("desk", *method.keys, *method.amounts)]
    )
    by_node = cache.keep(
        for_every_node(summed(rows, ("desk", *method.keys), method.amounts), by_desk, entities)
    )
    netted = cache.keep(summed(by_node, (*NODE, *method.keys), method.amounts))
    within = cache.keep(map_shards(netted, (*NODE, *method.bucket_keys), shards, method.within, BUCKETS))
    both = pa.unify_schemas([BUCKETS, CHARGES])

    def across(table: pa.Table) -> pa.Table:
        return stack_tables(both, (build_table(both, part) for part in method.across(table)))

    found, is_charge = (
        cache.keep(map_shards(within, NODE, shards, across, both)),
        F.col("binding").isNotNull(),
    )
    return Aggregated(
        shards,
        by_node,
        netted,
        found.filter(~is_charge).select(BUCKETS.names),
        found.filter(is_charge).select(CHARGES.names).toArrow(),
    )


def _firm_capital(charges: pa.Table) -> float:
    return float(capital(charges, {}, 1.0)["capital"][0].as_py())


def standardised(
    frames: Mapping[str, DataFrame], approach: str, previous: Previous | None, context: Context, cache: Cache
) -> Outputs:
    """`frames` has the run date's inputs, legs and boundary."""
    method = method_of(context.rulebook, approach)
    rows = trade_rows(frames["legs"], method, context)
    rows = cache.keep(
        rows.union(_supplied_rows(frames["supplied_sensitivities"], context))
        if method.table == "sensitivities"
        else rows,
        large=True,
    )
    found = aggregated(rows, method, cache, context.reference.entities)

    def counterfactual(moved: DataFrame) -> float:
        former = trade_rows(cache.keep(explode(moved, frames["cash_flows"], context)), method, context)
        book = rows.join(moved.select("trade_id"), "trade_id", "left_anti").unionByName(former)
        return _firm_capital(
            aggregated(
                cache.keep(book.withColumn("desk", F.lit(None).cast("string"))), method, cache, {}
            ).charges
        )

    moves = switches(
        frames["trades"],
        frames["boundary"],
        previous,
        _firm_capital(found.charges),
        counterfactual,
        context,
        cache,
    )
    warnings = floor_warnings(found.buckets.filter(F.col("floored") | F.col("class_floored")).toArrow())
    charges, warnings = found.charges, warnings + cautions(context.rulebook)
    if previous and (surcharge := moves.agg(F.sum("surcharge")).collect()[0][0]) is not None:
        row = {
            "scope": FIRM,
            "node": FIRM,
            "component": "switching_surcharge",
            "amount": surcharge,
            "binding": True,
        }
        charges = stack_tables(CHARGES, [charges, pa.Table.from_pylist([row], CHARGES)])
        warnings.append("trades have moved between the trading and banking books: see the switches table")

    netted = {method.netted_table: found.netted} if method.netted_table else {}
    totals = capital(charges, context.reference.entities, context.rulebook.rwa_factor)
    details = {method.table: rows, **netted, "buckets": found.buckets, "switches": moves}
    if method.slopes and context.settings.contributions:
        details |= contributions(rows, found.by_node, found.buckets, moves, method, found.shards, cache)
    elif method.slopes:
        details |= no_contributions(rows.sparkSession)
    summaries = {
        "disclosure_standardised": table_10(totals, charges, context.reference.exposure_measures),
        "charges": in_order_of_charges(charges),
        "capital": totals,
    }
    return Outputs(details, summaries, warnings)
