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
    group_sum,
    ratio_or_zero,
)
from frtb_spark.rules.fuller import FullerRules
from frtb_spark.standardised.results import group_by_node
from frtb_spark.standardised.shared.default_risk import DEBT_RANKS, debt_ranks
from frtb_spark.standardised.shared.traced_buckets import Charged, ReadAmount, charged
from frtb_spark.standardised.shared.tracing import Traced, chosen, derived, ratio, smaller

# A claim's rank, and that of a hedge which may cover it: the same, or else the nearest below.
_RANK_PAIRS = sorted(combinations_with_replacement(range(len(DEBT_RANKS)), 2), key=np.ptp)


def _running_sums(obligor: Ints, amounts: Floats) -> Floats:
    """Give each obligor's running sum, for rows in the order of `obligor`."""
    gross = group_sum(obligor, np.abs(amounts))[obligor]
    # Shares are accumulated, so that a large obligor's rounding cannot reach a small one.
    shares = ratio_or_zero(amounts, gross)
    totals = np.cumsum(shares)
    return gross * (totals - (totals - shares)[np.searchsorted(obligor, obligor)])


def _traced_running_sums(obligor: Ints, amounts: Traced) -> Traced:
    """Give `_running_sums`. An amount moves its own sum, and those of the obligor's later rows."""

    def from_each_row_on(slope: Floats) -> Floats:
        return group_sum(obligor, slope)[obligor] - _running_sums(obligor, slope) + slope

    return derived(_running_sums(obligor, amounts.value), (amounts, from_each_row_on))


def _running_maximum(amounts: Traced) -> Traced:
    """Give the largest amount up to each row. Of equal ones it is the first."""
    is_new_high = np.diff(np.maximum.accumulate(amounts.value), prepend=-np.inf) > 0
    return amounts[np.maximum.accumulate(np.arange(len(is_new_high)) * is_new_high)]


def _unmatched(obligor: Ints, amounts: Traced) -> Traced:
    """Give what is left of each amount above zero, after those below zero that stand before it."""
    gross = Traced(group_sum(obligor, np.abs(amounts.value))[obligor])  # It cancels, so it needs no slope.
    share = ratio(_traced_running_sums(obligor, amounts), gross).floored()
    # A share is at most one, so steps of two keep each obligor's running maximum its own.
    highest = _running_maximum(share + 2 * obligor) - 2 * obligor
    is_first = np.diff(obligor, prepend=-1) != 0
    highest_before = chosen(is_first, 0.0, highest[np.arange(len(obligor)) - 1])
    return smaller((gross * (highest - highest_before)).floored(), amounts.floored())


class _Claims:
    """Longs and hedges by obligor, from the shortest to the longest. A hedge's amount is negative."""

    def __init__(self, obligor: Ints, years: Floats, amount: Traced) -> None:
        self.obligor = obligor
        self.years = years
        self.unmatched = amount

    def cover_in_full(self, in_round: Bools) -> None:
        """Set each hedge against the longest claims that it outlasts (Basel II, 202)."""
        row = np.flatnonzero(in_round)
        obligor, amount = self.obligor[row], self.unmatched[row]
        longs = _unmatched(obligor.max(initial=0) - obligor[::-1], amount[::-1])[::-1]
        self.unmatched = self.unmatched.replaced(row, longs - _unmatched(obligor, -amount))

    def cover_in_part(self, in_round: Bools, worthless_years: float) -> None:
        """Set the hedges that end first against the claims, for (t - 0.25) / (T - 0.25) of each (205)."""
        row = np.flatnonzero(in_round & (self.years > worthless_years))
        obligor, amount = self.obligor[row], self.unmatched[row]
        term = self.years[row] - worthless_years
        need, supply = amount.floored() * term, (-amount).floored() * term

        def excess(side: Traced, opposite: Traced) -> Traced:
            beyond_opposite = _traced_running_sums(obligor, side) - opposite.summed_by(obligor)[obligor]
            return smaller(beyond_opposite.floored(), side)

        self.unmatched = self.unmatched.replaced(row, (excess(need, supply) - excess(supply, need)) / term)


def unhedged_longs(rows: pa.Table, read: ReadAmount, rules: FullerRules) -> Charged:
    """Give `buckets` for `factor_positions` of default risk in which identical instruments have netted."""
    worthless_years, whole_years = rules.hedge_years
    amount = read(rows, "amount")
    weight = ratio(read(rows, "weighted"), amount)
    # Protection that has not begun pays nothing on a default now.
    is_hedge = (amount.value < 0) & ~as_flags(rows["deferred"])
    amount = chosen(is_hedge, amount, amount.floored())
    years = np.minimum(as_floats(rows["years"], whole_years), whole_years)
    obligor = group_by_node(rows, "bucket", "name")[0]
    order = np.lexsort((-amount.value, years, obligor))
    claims = _Claims(obligor[order], years[order], amount[order])
    rank, is_claim = debt_ranks(rows["seniority"])[order], amount.value[order] > 0
    rounds = [np.where(is_claim, rank == claim, rank == hedge) for claim, hedge in _RANK_PAIRS]
    for in_round in rounds:
        claims.cover_in_full(in_round)
    for in_round in rounds:
        claims.cover_in_part(in_round, worthless_years)
    bucket, heads = group_by_node(rows, "bucket")
    long = claims.unmatched.floored()
    k_b = (weight[order] * long).summed_by(bucket[order])
    return charged(heads, k_b, net_long=group_sum(bucket[order], long.value))
