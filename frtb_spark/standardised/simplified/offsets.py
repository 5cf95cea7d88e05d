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
from frtb_spark.standardised.default_risk import DEBT_RANKS, debt_ranks
from frtb_spark.standardised.results import groups_of


class _Hedges:
    """Matches longs with shorts by face amount, pro rata within a group, and in several rounds."""

    def __init__(self, face: Floats, charge: Floats) -> None:
        self.face, self.charge = face, charge
        self.open, self.kept = np.ones(len(face)), np.zeros(len(face))  # shares of each row

    def match(self, group: Ints, eligible: Bools, charged: float) -> None:
        """Of what is matched, the side with the larger charge pays `charged` of it, and the other nothing."""
        sides = eligible & (self.face > 0), eligible & (self.face < 0)
        faces = [group_sum(group, np.abs(self.face) * self.open * side) for side in sides]
        shares = [
            self.open * side * ratio_or_zero(np.minimum(*faces), own)[group]
            for side, own in zip(sides, faces, strict=True)
        ]
        long, short = (group_sum(group, share * self.charge)[group] for share in shares)
        self.kept += charged * np.where(long >= short * (1 - 1e-12), *shares)
        self.open -= shares[0] + shares[1]


def charges_after_offsets(rows: pa.Table, rules: SpecificRisk) -> Floats:
    """Each row's charge, with the sign of its side. Identical instruments have netted (40.16)."""
    face = as_floats(rows["face"])
    hedges = _Hedges(
        face, np.abs(np.where(face > 0, as_floats(rows["weighted"]), as_floats(rows["weighted_if_short"])))
    )
    cash, derivative = is_one_of(rows["label"], "cash"), is_one_of(rows["label"], "derivative")
    if rules.hedge_offsets and cash.any() and derivative.any():
        # Long cash meets bought protection, and short cash meets sold protection.
        name = group_codes(groups_of(rows, "bucket", "name")[0], ((face > 0) == cash).astype(np.int64))
        terms = group_codes(
            name, *(rows[key] for key in ("security_id", "seniority", "maturity", "denomination"))
        )
        hedges.match(terms, is_filled(rows["security_id"]) & (cash | derivative), rules.exact_hedge)
        # 40.18: the reference obligation ranks with the cash position, or below it. Equal ranks go first.
        rank = debt_ranks(rows["seniority"])
        for held, referenced in sorted(combinations_with_replacement(range(len(DEBT_RANKS)), 2), key=np.ptp):
            fits = (cash & (rank == held)) | (derivative & (rank == referenced))
            hedges.match(name, fits, 1.0)
    return np.sign(face) * hedges.charge * np.maximum(hedges.open + hedges.kept, 0)
