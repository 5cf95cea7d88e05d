"""The rows of `simplified_positions`, and the time bands that they fall in."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.rules.simplified import GeneralRisk
from frtb_spark.standardised.exposures import Book

POSITIONS = schema_of("simplified_positions")
AMOUNTS = ("amount", "face", "weighted", "weighted_if_short")
KEYS = tuple(name for name in POSITIONS.names if name not in ("trade_id", "desk", *AMOUNTS))
GOLD = "gold"


def rows_of(book: Book, at: Ints, component: str, risk_class: Any, **columns: Any) -> pa.Table:
    return build_table(POSITIONS, book.rows(at, **columns), component=component, risk_class=risk_class)


def band_of(years: Floats, edges: Sequence[float]) -> Ints:
    """From 0. An edge belongs to the band below it."""
    return np.searchsorted(edges, years - 1e-9)


def ladder_band(years: Floats, coupon: Floats, rules: GeneralRisk) -> Ints:
    """40.26."""
    return np.where(
        coupon < rules.low_coupon, band_of(years, rules.low_coupon_edges), band_of(years, rules.edges)
    )
