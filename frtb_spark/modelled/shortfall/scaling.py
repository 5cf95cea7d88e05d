"""Stressed ES scaled up to the full set: for a class that the reduced set misses, and its slopes."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats, as_floats, is_one_of, ratio_or_zero, with_columns
from frtb_spark.modelled.scenarios.plan import ALL
from frtb_spark.rules.models import ShortfallRules
from frtb_spark.standardised.results import FIRM, NODE

SHORTFALLS = ("es_full_current", "es_reduced_current", "es_reduced_stressed")  # columns of `shortfall`
_ABOVE_FLOOR = 1 + 1e-12  # Where the two sets are the same, the ratio is 1 but for rounding.


def is_missed(shortfall: pa.Table) -> Bools:
    """Say which rows of `shortfall` have current risk, and none in the reduced set now or under stress."""
    full, current, stressed = (as_floats(shortfall[name]) for name in SHORTFALLS)
    return np.asarray((full > 0) & ((current == 0) | (stressed == 0)))


def firm_diversified_row(shortfall: pa.Table) -> pa.Table:
    """Give the firm's row of `shortfall` for all classes together."""
    return shortfall.filter(is_one_of(shortfall["scope"], FIRM) & is_one_of(shortfall["factor_class"], ALL))


def firm_stress_ratio(shortfall: pa.Table) -> float:
    """Give the firm's stressed ES over its current ES, both on the reduced set, and at least 1."""
    firm = firm_diversified_row(shortfall)
    _, current, stressed = (as_floats(firm[name]) for name in SHORTFALLS)
    return float(ratio_or_zero(stressed, current).max(initial=1.0))


def with_missed_classes(shortfall: pa.Table, rules: ShortfallRules) -> pa.Table:
    """Raise the `scaled_es` of what the reduced set misses, to its current ES times the firm's ratio.

    MAR33.6 would scale a stressed ES of zero, and so leave that risk out of IMCC.
    """
    if not rules.is_expected_shortfall:
        return shortfall
    at_firm_ratio = as_floats(shortfall["es_full_current"]) * firm_stress_ratio(shortfall)
    scaled = as_floats(shortfall["scaled_es"])
    return with_columns(shortfall, scaled_es=np.maximum(scaled, at_firm_ratio * is_missed(shortfall)))


def imcc_weights(shortfall: pa.Table, rules: ShortfallRules) -> Floats:
    """Give the weight in IMCC of each row of `shortfall` (MAR33.15; BCBS 265, 189)."""
    return np.where(is_one_of(shortfall["factor_class"], ALL), rules.rho, 1 - rules.rho)


def imcc_slopes(shortfall: pa.Table, rules: ShortfallRules) -> pa.Table:
    """Give each row of `shortfall`, in place of its `SHORTFALLS`, the derivative of IMCC in each of them.

    The slopes times the figures add up to IMCC. The firm's ratio for a missed class is held fixed.
    """
    full, current, stressed = (as_floats(shortfall[name]) for name in SHORTFALLS)
    scaled = as_floats(shortfall["scaled_es"])
    by_full_alone = is_missed(shortfall) & (scaled > stressed * max(rules.ratio_floor, 1))
    by_ratio = ~by_full_alone & (current > 0) & (full > rules.ratio_floor * current * _ABOVE_FLOOR)
    share = scaled * imcc_weights(shortfall, rules)
    return with_columns(
        shortfall.select([*NODE, "factor_class"]),
        es_full_current=ratio_or_zero(share, full) * (by_full_alone | by_ratio),
        es_reduced_current=-ratio_or_zero(share, current) * by_ratio,
        es_reduced_stressed=ratio_or_zero(share, stressed) * ~by_full_alone,
    )
