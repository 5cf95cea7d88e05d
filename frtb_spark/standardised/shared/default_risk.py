"""Jump to default into a charge: the steps that 2013 (148-155) and 2019 (MAR22) share."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Floats,
    Ints,
    as_floats,
    build_table,
    first_rows,
    group_count,
    group_sum,
    map_values,
    ratio_or_zero,
    with_columns,
)
from frtb_spark.standardised.results import BUCKETS, CHARGES, group_by_node

DEBT_RANKS = ("covered", "senior", "non_senior")


def debt_ranks(seniority: Column) -> Ints:
    """Give each seniority's place in `DEBT_RANKS`. A tranche has none, and meets only itself."""
    return map_values(lambda name: DEBT_RANKS.index(name or "senior"), seniority, dtype=np.int64)


def _running_nets(obligor: Ints, rank: Ints, jtd: Floats) -> tuple[Floats, Floats]:
    """Give the net long down to each rank and the net short up to it, each as (obligors, ranks)."""
    ranks = group_count(rank)
    by_rank = group_sum(obligor * ranks + rank, jtd, group_count(obligor) * ranks).reshape(-1, ranks)
    long, short = np.zeros((2, len(by_rank), ranks + 1))
    for step in range(ranks):
        long[:, step + 1] = np.maximum(long[:, step] + by_rank[:, step], 0)
        short[:, -2 - step] = np.maximum(short[:, -1 - step] - by_rank[:, -1 - step], 0)
    return long[:, 1:], short[:, :-1]


def net_by_seniority(obligor: Ints, rank: Ints, jtd: Floats) -> tuple[Floats, Floats]:
    """Give each obligor's net long and net short, both positive. Rank 0 is the most senior.

    A short offsets only longs that rank the same or higher (MAR22.19).
    """
    long, short = _running_nets(obligor, rank, jtd)
    return long[:, -1], short[:, 0]


def default_slopes(rows: pa.Table, obligor: Ints, rank: Ints, jtd: Floats, buckets: pa.Table) -> Floats:
    """Give the slope of capital in each row's `jtd`. `buckets` has each row's completed bucket."""
    long, short = _running_nets(obligor, rank, jtd)
    # A jump reaches the net only if no floor at zero lies on its way.
    is_long = np.logical_and.accumulate(long[:, ::-1] > 0, axis=1)[:, ::-1][obligor, rank]
    is_short = np.logical_and.accumulate(short > 0, axis=1)[obligor, rank]
    weight = as_floats(rows["risk_weight"]) * as_floats(buckets["per_k_b"])
    as_short = weight * as_floats(buckets["hedge_benefit"]) - as_floats(buckets["per_net_short"])
    return np.asarray(is_long * (weight + as_floats(buckets["per_net_long"])) + is_short * as_short)


def default_buckets(rows: pa.Table, obligor: Ints, rank: Ints, jtd: Floats, risk_class: str) -> pa.Table:
    """Give `buckets` from rows with a node, `bucket` and `risk_weight`. K_b waits for `default_charges`."""
    long, short = net_by_seniority(obligor, rank, jtd)
    obligors = rows.take(first_rows(obligor))
    group, heads = group_by_node(obligors, "bucket")
    weight = as_floats(obligors["risk_weight"])
    sums = {
        "net_long": long,
        "net_short": short,
        "weighted_long": weight * long,
        "weighted_short": weight * short,
    }
    return build_table(
        BUCKETS,
        heads,
        component="drc",
        risk_class=risk_class,
        **{name: group_sum(group, amount) for name, amount in sums.items()},
    )


def default_charges(buckets: pa.Table, short_credit: float | None = None) -> tuple[pa.Table, pa.Table]:
    """Give one risk class's `buckets`, completed, and each node's row of `charges`.

    With `short_credit` they are a correlation portfolio's (MAR22.44-45).
    """
    group, heads = group_by_node(buckets)
    long, short = as_floats(buckets["net_long"]), as_floats(buckets["net_short"])
    if short_credit is not None:
        long, short = group_sum(group, long)[group], group_sum(group, short)[group]
    hedge_benefit = ratio_or_zero(long, long + short)
    k_b = as_floats(buckets["weighted_long"]) - hedge_benefit * as_floats(buckets["weighted_short"])
    total = group_sum(group, np.maximum(k_b, 0) + (short_credit or 0) * np.minimum(k_b, 0))
    floored = (k_b < 0) & (short_credit is None)
    per_k_b = np.where(k_b > 0, 1.0, short_credit or 0) * (total[group] > 0)
    # The hedge benefit moves with the net long and the net short, and scales the weighted short.
    offset = per_k_b * as_floats(buckets["weighted_short"])
    if short_credit is not None:
        offset = group_sum(group, offset)[group]
    offset = ratio_or_zero(offset, (long + short) ** 2)
    return (
        with_columns(
            buckets,
            k_b=np.where(floored, 0, k_b),
            floored=floored,
            class_floored=total[group] < 0,
            hedge_benefit=hedge_benefit,
            per_k_b=per_k_b,
            per_net_long=-offset * short,
            per_net_short=offset * long,
        ),
        build_table(CHARGES, heads, amount=np.maximum(total, 0), binding=True),
    )
