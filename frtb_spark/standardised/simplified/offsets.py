"""Netted issues into specific-risk charges, after hedges by credit derivatives (40.16-40.20)."""

from itertools import combinations_with_replacement

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats, Ints, group_codes, group_sum, is_filled, is_one_of
from frtb_spark.rules.simplified import SpecificRisk
from frtb_spark.standardised.results import group_by_node
from frtb_spark.standardised.shared.default_risk import DEBT_RANKS, debt_ranks
from frtb_spark.standardised.shared.traced_buckets import ReadAmount
from frtb_spark.standardised.shared.tracing import Traced, chosen, ratio, smaller


class _Hedges:
    """Matches longs with shorts by face amount, pro rata within a group, and in several rounds."""

    def __init__(self, face: Traced, charge: Floats) -> None:
        self.side = np.sign(face.value)
        self.size = abs(face)
        self.charge = charge
        self.open_share = Traced(np.ones(len(charge)))  # of each row: not matched yet
        self.charged_share = Traced(np.zeros(len(charge)))  # of each row: matched, but still charged

    def match(self, group: Ints, is_eligible: Bools, residual: float) -> None:
        """Match what is open. The side with the larger charge pays `residual` of it; the other, nothing."""
        is_long, is_short = is_eligible & (self.side > 0), is_eligible & (self.side < 0)
        open_face = self.size * self.open_share
        long_face, short_face = ((open_face * on_side).summed_by(group) for on_side in (is_long, is_short))
        matched_face = smaller(long_face, short_face)
        long_share = self.open_share * is_long * ratio(matched_face, long_face)[group]
        short_share = self.open_share * is_short * ratio(matched_face, short_face)[group]
        long_charge = group_sum(group, long_share.value * self.charge)[group]
        short_charge = group_sum(group, short_share.value * self.charge)[group]
        long_pays = long_charge >= short_charge * (1 - 1e-12)
        self.charged_share += residual * chosen(long_pays, long_share, short_share)
        self.open_share -= long_share + short_share


def charges_after_offsets(rows: pa.Table, read: ReadAmount, rules: SpecificRisk) -> tuple[Traced, Traced]:
    """Give the charge of each row of netted `simplified_positions` as a long, and as a short.

    Identical instruments have netted already (40.16).
    """
    face = read(rows, "face")
    is_long, is_short = face.value > 0, face.value < 0
    charge = abs(chosen(is_long, read(rows, "weighted"), read(rows, "weighted_if_short")))
    hedges = _Hedges(face, charge.value)
    is_cash, is_derivative = is_one_of(rows["label"], "cash"), is_one_of(rows["label"], "derivative")
    if rules.hedge_offsets and is_cash.any() and is_derivative.any():
        # Long cash meets bought protection, and short cash meets sold protection.
        direction = (is_long == is_cash).astype(np.int64)
        same_name = group_codes(group_by_node(rows, "bucket", "name")[0], direction)
        same_terms = group_codes(
            same_name, *(rows[key] for key in ("security_id", "seniority", "maturity", "denomination"))
        )
        hedges.match(
            same_terms, is_filled(rows["security_id"]) & (is_cash | is_derivative), rules.exact_hedge
        )
        # The reference obligation ranks with the cash position, or below it (40.18). Equal ranks go first.
        rank = debt_ranks(rows["seniority"])
        for held, referenced in sorted(combinations_with_replacement(range(len(DEBT_RANKS)), 2), key=np.ptp):
            in_round = (is_cash & (rank == held)) | (is_derivative & (rank == referenced))
            hedges.match(same_name, in_round, 1.0)
    after_offsets = charge * (hedges.open_share + hedges.charged_share)
    return after_offsets * is_long, after_offsets * is_short
