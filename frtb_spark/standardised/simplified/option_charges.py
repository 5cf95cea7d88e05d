"""Netted positions of options into buckets, under each of the three methods (40.74-40.86)."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import first_rows, group_codes, is_one_of, split_by
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.results import group_by_node
from frtb_spark.standardised.shared.traced_buckets import Charged, ReadAmount, charged
from frtb_spark.standardised.shared.tracing import chosen, ratio, smaller

MEASURES = {"vega": "vega", "gamma": "curvature"}  # of the delta-plus charges, by their rows' label


def _bought_option_buckets(rows: pa.Table, read: ReadAmount) -> Charged:
    """Pair options with their underlying's hedges pro rata, and charge a hedge left over in full (40.76)."""
    bucket, heads = group_by_node(rows, "bucket")
    underlying = group_codes(bucket, rows["name"])
    amount, charge = read(rows, "amount"), read(rows, "weighted")
    is_hedge, is_alone = is_one_of(rows["label"], "hedge"), is_one_of(rows["label"], "alone")
    net_hedge = (amount * is_hedge).summed_by(underlying)
    opposes_hedge = ~is_hedge & (amount.value * net_hedge.value[underlying] < 0)
    # An option has a row `alone` and a row `hedged`, so only the first is counted.
    opposing_options = abs((amount * (opposes_hedge & is_alone)).summed_by(underlying))
    paired = smaller(opposing_options, abs(net_hedge))
    hedged_share = ratio(paired, opposing_options)[underlying] * opposes_hedge
    row_share = chosen(is_alone, 1 - hedged_share, hedged_share) * ~is_hedge
    unused_share = 1 - ratio(paired, abs(net_hedge))
    left_over = abs((charge * is_hedge).summed_by(underlying)) * unused_share
    k_b = (row_share * charge).summed_by(bucket) + left_over.summed_by(bucket[first_rows(underlying)])
    return charged(heads, k_b, step="bought")


def _delta_plus_buckets(rows: pa.Table, read: ReadAmount) -> Iterator[Charged]:
    """Charge each underlying's net vega whatever its sign, and its net gamma only if negative (40.80)."""
    for (label,), impacts in split_by(rows, "label"):
        bucket, heads = group_by_node(impacts, "bucket")
        s_b = read(impacts, "weighted").summed_by(bucket)
        k_b = abs(s_b) if label == "vega" else (-s_b).floored()
        yield charged(heads, k_b, measure=MEASURES[label], step=label, s_b=s_b.value)


def _scenario_buckets(rows: pa.Table, read: ReadAmount) -> Charged:
    """Charge the largest loss in each underlying's grid (40.81-40.86)."""
    bucket, heads = group_by_node(rows, "bucket")
    cell = group_codes(bucket, rows["label"])
    first = first_rows(cell)
    loss = -read(rows, "weighted").summed_by(cell)
    cells = pa.table(
        {"cell": cell[first], "bucket": bucket[first], "loss": loss.value, "label": rows["label"].take(first)}
    )
    cells = cells.sort_by([("bucket", "ascending"), ("loss", "descending"), ("label", "ascending")])
    worst = cells.take(first_rows(np.asarray(cells["bucket"])))
    k_b = loss[np.asarray(worst["cell"])].floored()
    return charged(heads, k_b, step="scenario", direction=worst["label"])


def option_buckets(rows: pa.Table, read: ReadAmount, rules: SimplifiedRules) -> list[Charged]:
    """Give the buckets of one risk class's options, by the rulebook's method."""
    if rules.options.method == "delta_plus":
        return list(_delta_plus_buckets(rows, read))
    if rules.options.method == "simplified":
        return [_bought_option_buckets(rows, read)]
    return [_scenario_buckets(rows, read)]
