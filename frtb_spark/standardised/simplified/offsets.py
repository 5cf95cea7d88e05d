"""Netted issues into specific-risk charges, after hedges by credit derivatives (40.16-40.20)."""

from itertools import combinations_with_replacement

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_floats,
    group_codes,
    group_sum,
    is_filled,
    is_one_of,
    ratio_or_zero,
)
from frtb_spark.rules.simplified import SpecificRisk
from frtb_spark.standardised.results import group_by_node
from frtb_spark.standardised.shared.default_risk import DEBT_RANKS, debt_ranks


class _Hedges:
    """Matches longs with shorts by face amount, pro rata within a group, and in several rounds."""

    def __init__(self, face: Floats, charge: Floats) -> None:
        self.face = face
        self.charge = charge
        self.open_share = np.ones(len(face))  # of each row: not matched yet
        self.charged_share = np.zeros(len(face))  # of each row: matched, but still charged

    def match(self, group: Ints, is_eligible: Bools, residual: float) -> None:
        """Match what is open. The side with the larger charge pays `residual` of it; the other, nothing."""
        is_long, is_short = is_eligible & (self.face > 0), is_eligible & (self.face < 0)
        open_face = np.abs(self.face) * self.open_share
        long_face, short_face = group_sum(group, open_face * is_long), group_sum(group, open_face * is_short)
        matched_face = np.minimum(long_face, short_face)
        long_share = self.open_share * is_long * ratio_or_zero(matched_face, long_face)[group]
        short_share = self.open_share * is_short * ratio_or_zero(matched_face, short_face)[group]
        long_charge = group_sum(group, long_share * self.charge)[group]
        short_charge = group_sum(group, short_share * self.charge)[group]
        long_pays = long_charge >= short_charge * (1 - 1e-12)
        self.charged_share += residual * np.where(long_pays, long_share, short_share)
        self.open_share -= long_share + short_share


def charges_after_offsets(rows: pa.Table, rules: SpecificRisk) -> Floats:
    """Give the charge of each row of netted `simplified_positions`, with the sign of its side.

    Identical instruments have netted already (40.16).
    """
    face = as_floats(rows["face"])
    charge = np.abs(np.where(face > 0, as_floats(rows["weighted"]), as_floats(rows["weighted_if_short"])))
    hedges = _Hedges(face, charge)
    is_cash, is_derivative = is_one_of(rows["label"], "cash"), is_one_of(rows["label"], "derivative")
    if rules.hedge_offsets and is_cash.any() and is_derivative.any():
        # Long cash meets bought protection, and short cash meets sold protection.
        direction = ((face > 0) == is_cash).astype(np.int64)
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
    share = np.maximum(hedges.open_share + hedges.charged_share, 0)
    return np.asarray(np.sign(face) * charge * share)
