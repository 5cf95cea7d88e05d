"""Sums of rho x WS x WS over all pairs, exactly, with no factor-by-factor matrix.

A correlation depends only on which labels of two factors match, and on a small grid or a maturity gap.
Grouping on a subset of the labels gives the sum over pairs that match on at least those labels;
inclusion-exclusion turns the correlation of each exact pattern into a weight for each such sum.
Every function works on many groups (a node's bucket, say) at once.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from frtb_spark.common.arrays import Floats, Ints, first_rows, group_codes, group_count, group_sum


def _subsets(group: Ints, labels: Sequence[Ints], rho: Floats) -> Iterator[tuple[Ints, Floats]]:
    """Give each subset's grouping and weight. `rho` opens with an axis (differs, matches) for each label."""
    weights = np.array(rho, dtype=float)
    for axis in range(len(labels)):
        weights = np.diff(weights, axis=axis, prepend=0)
    for subset in product((0, 1), repeat=len(labels)):
        if weights[subset].any():
            yield (
                group_codes(group, *(label for label, used in zip(labels, subset, strict=True) if used)),
                weights[subset],
            )


def grid_squares(group: Ints, ws: Floats, cell: Ints, labels: Sequence[Ints], rho: Floats) -> Floats:
    """Give the sum of rho x WS x WS as (groups, scenarios), over ordered pairs and each row with itself.

    `cell` is each row's place on the grid, and `rho` is (2, ..., 2, scenarios, cells, cells).
    """
    groups = group_count(group)
    scenarios, cells, _ = rho.shape[-3:]
    squares = np.zeros((groups, scenarios))
    for codes, weight in _subsets(group, labels, rho):
        sums = group_sum(codes * cells + cell, ws, group_count(codes) * cells).reshape(-1, cells)
        owner = group[first_rows(codes)]
        for scenario in range(scenarios):
            squares[:, scenario] += group_sum(
                owner, np.einsum("gi,gi->g", sums @ weight[scenario], sums), groups
            )
    return squares


def grid_products(group: Ints, ws: Floats, cell: Ints, labels: Sequence[Ints], rho: Floats) -> Floats:
    """Give each row's sum of rho x WS over its group, as (rows, scenarios).

    It is half the slope of `grid_squares`, and takes the same arguments.
    """
    scenarios, cells, _ = rho.shape[-3:]
    products = np.zeros((len(ws), scenarios))
    for codes, weight in _subsets(group, labels, rho):
        sums = group_sum(codes * cells + cell, ws, group_count(codes) * cells).reshape(-1, cells)
        for scenario in range(scenarios):
            products[:, scenario] += (sums @ weight[scenario])[codes, cell]
    return products


def _sums_within_gap(codes: Ints, day: Ints, gap: int | None, sizes: Floats) -> Floats:
    """Give each row the sum of `sizes` over the rows of its group no more than `gap` days from it."""
    totals = group_sum(codes, sizes)[codes]
    if gap is None:
        return totals
    key = codes * (int(day.max() - day.min()) + 2 * gap + 1) + day
    order = np.argsort(key)
    # Shares, not amounts, are accumulated, or a large group's rounding would swamp a small one after it.
    shares = np.divide(sizes, totals, out=np.zeros(len(sizes)), where=totals > 0)
    running = np.concatenate([[0], np.cumsum(shares[order], dtype=np.longdouble)])
    after = np.searchsorted(key[order], key + gap, "right")
    before = np.searchsorted(key[order], key - gap, "left")
    share_in_gap: Floats = (running[after] - running[before]).astype(float)
    return share_in_gap * totals


def gap_products(
    group: Ints, ws: Floats, day: Ints, labels: Sequence[Ints], gaps: Sequence[int], rho: Floats
) -> Floats:
    """Give each row's WS, plus rho x WS over the rest of its group. Times WS, they sum to K squared.

    `rho` is (2, ..., 2, bands, 2): band i has pairs at most `gaps[i]` days apart, and the last band the
    rest; the last axis is same sign, different signs.
    """
    long, short = np.maximum(ws, 0), np.maximum(-ws, 0)
    products: Floats = (1 - rho[(1,) * len(labels)][0, 0]) * ws
    for codes, weight in _subsets(group, labels, rho):
        for gap, (same, different) in zip([*gaps, None], -np.diff(weight, axis=0, append=0), strict=True):
            if same or different:
                longs, shorts = (_sums_within_gap(codes, day, gap, sizes) for sizes in (long, short))
                products += np.where(
                    ws < 0, different * longs - same * shorts, same * longs - different * shorts
                )
    return products


def cross_sums(group: Ints, s_b: Floats, bucket: Ints, gamma: Floats) -> Floats:
    """Give each bucket's sum of gamma x S_c over the other buckets of its group, as (buckets,).

    `gamma` is one number, or a matrix in which `bucket` is each row's place.
    """
    if gamma.ndim == 0:
        return np.asarray(gamma * (group_sum(group, s_b)[group] - s_b))
    by_bucket = np.zeros((group_count(group), len(gamma)))
    np.add.at(by_bucket, (group, bucket), s_b)
    return np.asarray((by_bucket @ (gamma - np.eye(len(gamma))))[group, bucket])
