"""Default risk of section 4.1: longs, less the hedges on the same name that the banking book recognises."""

from itertools import combinations_with_replacement

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_flags,
    as_floats,
    build_table,
    group_sum,
    ratio_or_zero,
)
from frtb_spark.rules.fuller import FullerRules
from frtb_spark.standardised.results import BUCKETS, group_by_node
from frtb_spark.standardised.shared.default_risk import DEBT_RANKS, debt_ranks

# A claim's rank, and that of a hedge which may cover it: the same, or else the nearest below.
_RANK_PAIRS = sorted(combinations_with_replacement(range(len(DEBT_RANKS)), 2), key=np.ptp)


def _running_sums(obligor: Ints, amounts: Floats) -> Floats:
    """Give each obligor's running sum, for rows in the order of `obligor`."""
    gross = group_sum(obligor, np.abs(amounts))[obligor]
    # Shares are accumulated, so that a large obligor's rounding cannot reach a small one.
    shares = ratio_or_zero(amounts, gross)
    totals = np.cumsum(shares)
    return gross * (totals - (totals - shares)[np.searchsorted(obligor, obligor)])


def _unmatched(obligor: Ints, amounts: Floats) -> Floats:
    """Give what is left of each amount above zero, after those below zero that stand before it."""
    gross = group_sum(obligor, np.abs(amounts))[obligor]
    share = np.maximum(ratio_or_zero(_running_sums(obligor, amounts), gross), 0)
    # A share is at most one, so steps of two keep each obligor's running maximum its own.
    highest = np.maximum.accumulate(share + 2 * obligor) - 2 * obligor
    is_first = np.diff(obligor, prepend=-1) != 0
    return np.clip(gross * (highest - np.where(is_first, 0, np.roll(highest, 1))), 0, np.maximum(amounts, 0))


class _Claims:
    """Longs and hedges by obligor, from the shortest to the longest. A hedge's amount is negative."""

    def __init__(self, obligor: Ints, years: Floats, amount: Floats) -> None:
        self.obligor = obligor
        self.years = years
        self.unmatched = amount.copy()

    def cover_in_full(self, in_round: Bools) -> None:
        """Set each hedge against the longest claims that it outlasts (Basel II, 202)."""
        row = np.flatnonzero(in_round)
        obligor, amount = self.obligor[row], self.unmatched[row]
        longs = _unmatched(obligor.max(initial=0) - obligor[::-1], amount[::-1])[::-1]
        self.unmatched[row] = longs - _unmatched(obligor, -amount)

    def cover_in_part(self, in_round: Bools, worthless_years: float) -> None:
        """Set the hedges that end first against the claims, for (t - 0.25) / (T - 0.25) of each (205)."""
        row = np.flatnonzero(in_round & (self.years > worthless_years))
        obligor = self.obligor[row]
        term = self.years[row] - worthless_years
        need = np.maximum(self.unmatched[row], 0) * term
        supply = np.maximum(-self.unmatched[row], 0) * term

        def excess(side: Floats, opposite: Floats) -> Floats:
            return np.clip(_running_sums(obligor, side) - group_sum(obligor, opposite)[obligor], 0, side)

        self.unmatched[row] = (excess(need, supply) - excess(supply, need)) / term


def unhedged_longs(rows: pa.Table, rules: FullerRules) -> pa.Table:
    """Give `buckets` for `factor_positions` of default risk in which identical instruments have netted."""
    worthless_years, whole_years = rules.hedge_years
    amount = as_floats(rows["amount"])
    weight = ratio_or_zero(as_floats(rows["weighted"]), amount)
    # Protection that has not begun pays nothing on a default now.
    amount = np.where(as_flags(rows["deferred"]), np.maximum(amount, 0), amount)
    years = np.minimum(as_floats(rows["years"], whole_years), whole_years)
    obligor = group_by_node(rows, "bucket", "name")[0]
    order = np.lexsort((-amount, years, obligor))
    claims = _Claims(obligor[order], years[order], amount[order])
    rank = debt_ranks(rows["seniority"])[order]
    rounds = [np.where(amount[order] > 0, rank == claim, rank == hedge) for claim, hedge in _RANK_PAIRS]
    for in_round in rounds:
        claims.cover_in_full(in_round)
    for in_round in rounds:
        claims.cover_in_part(in_round, worthless_years)
    bucket, heads = group_by_node(rows, "bucket")
    long = np.maximum(claims.unmatched, 0)
    return build_table(
        BUCKETS,
        heads,
        k_b=group_sum(bucket[order], weight[order] * long),
        net_long=group_sum(bucket[order], long),
    )
