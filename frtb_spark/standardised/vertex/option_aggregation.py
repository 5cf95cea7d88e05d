"""The two ways to aggregate options' non-delta risk.

The scenario matrix takes each underlying's worst scenario (172-175). Under the extended approach (section
3.4, Box 1), vega and curvature join the linear risks of their bucket.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    build_table,
    group_codes,
    group_count,
    group_sum,
    is_one_of,
    map_values,
    stack_tables,
    with_columns,
)
from frtb_spark.rules.vertex import ExtendedAggregation, VertexOptions
from frtb_spark.standardised.results import BUCKETS, bucket_rows, floored_root, group_by_node
from frtb_spark.standardised.shared.quadratic import grid_products


class Scenario(NamedTuple):
    """Which way an option's underlying and its volatility move: `up`, `down` or `unchanged` (165)."""

    underlying: str
    volatility: str

    @property
    def label(self) -> str:
        """Give the scenario's name in `positions` and `buckets`."""
        return f"{self.underlying}/{self.volatility}"


# The first is the central scenario, which wins when nothing loses (174).
SCENARIOS = [
    Scenario("unchanged", "unchanged"),
    *(Scenario(*moves) for moves in product(("unchanged", "up", "down"), ("up", "down"))),
]
PRICE_UP = Scenario("up", "unchanged")
PRICE_DOWN = Scenario("down", "unchanged")
CURVATURE_SCENARIOS = [PRICE_UP, PRICE_DOWN]
_LABELS = [scenario.label for scenario in SCENARIOS]


def worst_scenarios(rows: pa.Table) -> pa.Table:
    """Give `buckets` with each underlying's largest loss, from `positions` netted by contract (172-174)."""
    underlying, heads = group_by_node(rows, "name")
    pnl = np.where(as_floats(rows["vega"]) > 0, as_floats(rows["amount"]), as_floats(rows["amount_if_short"]))
    cell = underlying * len(_LABELS) + map_values(_LABELS.index, rows["label"], dtype=np.int64)
    losses = -group_sum(cell, pnl, group_count(underlying) * len(_LABELS)).reshape(-1, len(_LABELS))
    k_b = losses.max(axis=1) + 0.0  # adding zero turns -0.0 into 0.0
    return build_table(
        BUCKETS,
        heads,
        underlying=heads["name"],
        k_b=k_b,
        s_b=k_b,
        floored=False,
        direction=pa.array(_LABELS).take(losses.argmax(axis=1)),
    )


def correlated_losses(node: Ints, buckets: pa.Table, rules: VertexOptions) -> Floats:
    """Give each underlying's sum of correlation x K_b over its node, as (underlyings,) (175).

    Times K_b, these add up to the sum under the root.
    """
    agreeing_moves = np.array(
        [
            [(a.underlying == b.underlying) + (a.volatility == b.volatility) for b in SCENARIOS]
            for a in SCENARIOS
        ]
    )
    gamma = np.array([rules.different_buckets, rules.same_bucket])[:, agreeing_moves]
    k_b = as_floats(buckets["k_b"])
    worst = map_values(_LABELS.index, buckets["direction"], dtype=np.int64)
    products = grid_products(node, k_b, worst, [group_codes(buckets["bucket"])], gamma[:, None])[:, 0]
    return products + (1 - rules.same_bucket[2]) * k_b


def vega_and_curvature(rows: pa.Table, rules: ExtendedAggregation) -> pa.Table:
    """Give `buckets` of the extended approach, one for each underlying, from netted `positions`.

    `k_b` is the curvature loss, and `s_b` the signed vega shortfall (Box 1, formula 2).
    """
    assert rules.volatility_weight is not None
    underlying, heads = group_by_node(rows, "name")
    is_up = is_one_of(rows["label"], PRICE_UP.label)
    is_down = is_one_of(rows["label"], PRICE_DOWN.label)
    losses = [-group_sum(underlying, as_floats(rows["amount"]) * is_move) for is_move in (is_up, is_down)]
    vega = as_floats(rows["vega"]) * is_up  # a contract's vega stands on both of its rows
    long = group_sum(underlying, np.maximum(vega, 0))
    short = group_sum(underlying, np.minimum(vega, 0))
    shortfall = rules.volatility_weight * floored_root(
        long**2 + 2 * rules.basis_correlation * long * short + short**2
    )
    return build_table(
        BUCKETS,
        heads,
        underlying=heads["name"],
        k_b=np.maximum.reduce(losses, initial=0),
        s_b=np.where(long + short >= 0, shortfall, -shortfall),
    )


def with_option_risks(buckets: pa.Table, rules: ExtendedAggregation) -> pa.Table:
    """Give `buckets` with options' risks added to the `vertex` rows (Box 1, formula 1).

    Other rows stay as they are.
    """
    assert rules.between_volatilities is not None and rules.with_underlyings is not None
    rows = buckets.filter(is_one_of(buckets["component"], "vertex", "options"))
    bucket, heads = group_by_node(rows, "risk_class", "bucket")
    is_option = is_one_of(rows["component"], "options")
    s_b = as_floats(rows["s_b"])
    linear = group_sum(bucket, s_b * ~is_option)
    vega = group_sum(bucket, s_b * is_option)
    vega_squares = group_sum(bucket, s_b**2 * is_option)
    squares = group_sum(bucket, as_floats(rows["k_b"]) ** 2) + vega_squares
    squares += (
        rules.between_volatilities * (vega**2 - vega_squares) + 2 * rules.with_underlyings * linear * vega
    )
    combined = bucket_rows(
        with_columns(heads, underlying=None), squares, component="vertex", measure="delta", s_b=linear + vega
    )
    return stack_tables(BUCKETS, [combined, buckets.filter(~is_one_of(buckets["component"], "vertex"))])
