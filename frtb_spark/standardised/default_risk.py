"""Jump to default into a charge: the steps that 2013 (148-155) and 2019 (MAR22) share."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Floats,
    Ints,
    first_rows,
    floats,
    group_count,
    group_sum,
    map_values,
    shaped,
    with_columns,
)
from frtb_spark.standardised.results import BUCKETS, CHARGES, groups_of

DEBT_RANKS = ("covered", "senior", "non_senior")


def debt_ranks(seniority: Column) -> Ints:
    """A tranche has none, and meets only itself."""
    return map_values(lambda name: DEBT_RANKS.index(name or "senior"), seniority, dtype=np.int64)


def net_by_seniority(obligor: Ints, rank: Ints, jtd: Floats) -> tuple[Floats, Floats]:
    """Each obligor's net long and net short, both positive. Rank 0 is the most senior.

    A short offsets only longs that rank the same or higher (MAR22.19).
    """
    ranks = group_count(rank)
    by_rank = group_sum(obligor * ranks + rank, jtd, group_count(obligor) * ranks).reshape(-1, ranks)
    long, short = np.zeros((2, len(by_rank)))
    for senior_first, junior_first in zip(by_rank.T, by_rank.T[::-1], strict=True):
        long, short = np.maximum(long + senior_first, 0), np.maximum(short - junior_first, 0)
    return long, short


def default_buckets(rows: pa.Table, obligor: Ints, rank: Ints, jtd: Floats, risk_class: str) -> pa.Table:
    """`rows` have a node, `bucket` and `risk_weight`. K_b waits for `default_charges`."""
    long, short = net_by_seniority(obligor, rank, jtd)
    obligors = rows.take(first_rows(obligor))
    group, heads = groups_of(obligors, "bucket")
    weight = floats(obligors["risk_weight"])
    sums = {
        "net_long": long,
        "net_short": short,
        "weighted_long": weight * long,
        "weighted_short": weight * short,
    }
    return shaped(
        BUCKETS,
        heads,
        component="drc",
        risk_class=risk_class,
        **{name: group_sum(group, x) for name, x in sums.items()},
    )


def default_charges(buckets: pa.Table, short_credit: float | None = None) -> tuple[pa.Table, pa.Table]:
    """Buckets of one risk class. With `short_credit` they are a correlation portfolio's (MAR22.44-45)."""
    group, heads = groups_of(buckets)
    long, short = floats(buckets["net_long"]), floats(buckets["net_short"])
    if short_credit is not None:
        long, short = group_sum(group, long)[group], group_sum(group, short)[group]
    hedge_benefit = np.divide(long, long + short, out=np.zeros(len(long)), where=long + short > 0)
    k_b = floats(buckets["weighted_long"]) - hedge_benefit * floats(buckets["weighted_short"])
    total = group_sum(group, np.maximum(k_b, 0) + (short_credit or 0) * np.minimum(k_b, 0))
    floored = (k_b < 0) & (short_credit is None)
    return (
        with_columns(buckets, k_b=np.where(floored, 0, k_b), floored=floored, class_floored=total[group] < 0),
        shaped(CHARGES, heads, amount=np.maximum(total, 0), binding=True),
    )
