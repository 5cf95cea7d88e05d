"""The extended aggregation approach (section 3.4, Box 1): vega joins the linear risks of its bucket."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_floats, build_table, group_sum, is_one_of, stack_tables, with_columns
from frtb_spark.rules.vertex import ExtendedAggregation
from frtb_spark.standardised.results import BUCKETS, bucket_rows, groups_of, root

CURVATURE_SCENARIOS = [("up", "unchanged"), ("down", "unchanged")]


def vega_and_curvature(rows: pa.Table, rules: ExtendedAggregation) -> pa.Table:
    """Each underlying's curvature loss as `k_b`, and its signed vega shortfall (formula 2) as `s_b`."""
    assert rules.volatility_weight is not None
    group, heads = groups_of(rows, "name")
    up, down = (is_one_of(rows["label"], "/".join(scenario)) for scenario in CURVATURE_SCENARIOS)
    curvature = np.maximum.reduce(
        [-group_sum(group, as_floats(rows["amount"]) * way) for way in (up, down)], initial=0
    )
    vega = as_floats(rows["vega"]) * up  # a contract's vega stands on both of its rows
    long, short = group_sum(group, np.maximum(vega, 0)), group_sum(group, np.minimum(vega, 0))
    size = rules.volatility_weight * root(long**2 + 2 * rules.basis_correlation * long * short + short**2)
    return build_table(
        BUCKETS, heads, underlying=heads["name"], k_b=curvature, s_b=np.where(long + short >= 0, size, -size)
    )


def with_options(buckets: pa.Table, rules: ExtendedAggregation) -> pa.Table:
    """Formula 1: the `vertex` buckets with their options' risks in them. Other rows stay as they are."""
    assert rules.between_volatilities is not None and rules.with_underlyings is not None
    rows = buckets.filter(is_one_of(buckets["component"], "vertex", "options"))
    group, heads = groups_of(rows, "risk_class", "bucket")
    is_option, s_b = is_one_of(rows["component"], "options"), as_floats(rows["s_b"])
    linear, vega, vega_squares = (
        group_sum(group, x) for x in (s_b * ~is_option, s_b * is_option, s_b**2 * is_option)
    )
    squares = group_sum(group, as_floats(rows["k_b"]) ** 2) + vega_squares
    squares += (
        rules.between_volatilities * (vega**2 - vega_squares) + 2 * rules.with_underlyings * linear * vega
    )
    combined = bucket_rows(
        with_columns(heads, underlying=None), squares, component="vertex", measure="delta", s_b=linear + vega
    )
    return stack_tables(BUCKETS, [combined, buckets.filter(~is_one_of(buckets["component"], "vertex"))])
