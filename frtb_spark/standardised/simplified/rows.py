"""The rows of `simplified_positions`, and the time bands that they fall in."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.rules.simplified import GeneralRisk
from frtb_spark.standardised.exposures import Book

POSITIONS = schema_of("simplified_positions")
AMOUNTS = ("amount", "face", "weighted", "weighted_if_short")
KEYS = (
    "component", "risk_class", "bucket", "name", "label", "instrument", "band", "maturity", "denomination",
    "security_id", "seniority",
)  # fmt: skip
GOLD = "gold"
MATCHED = "matched"  # the step of a pair of currencies
BELOW_THRESHOLD = "below_threshold"  # the step of a currency that is exempt


def position_rows(
    book: Book, leg_index: Ints, component: str, risk_class: str, **columns: object
) -> pa.Table:
    """Give a row of `simplified_positions` for each of those legs, with its trade and desk."""
    return build_table(POSITIONS, book.rows(leg_index, **columns), component=component, risk_class=risk_class)


def band_of(years: Floats, edges: Sequence[float]) -> Ints:
    """Give each tenor's time band, from 0. An edge belongs to the band below it."""
    return np.searchsorted(edges, years - 1e-9)


def ladder_band(years: Floats, coupon: Floats, rules: GeneralRisk) -> Ints:
    """Give each position's band of the maturity ladder, from 0. Low coupons have their own edges (40.26)."""
    return np.where(
        coupon < rules.low_coupon, band_of(years, rules.low_coupon_edges), band_of(years, rules.edges)
    )
