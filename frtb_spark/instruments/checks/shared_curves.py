"""Rate indices of different periods that a book projects on one curve, so that their basis is not seen."""

from collections import Counter, defaultdict

import pyarrow as pa

from frtb_spark.conventions.periods import canonical_period
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.checks.terms import type_names

TERMS = (
    "type",
    "currency",
    "discount_curve",
    "projection_curve",
    "fixing_type",
    "frequency",
    "float_frequency",
)
# The column that has the period of each type's floating rate. Basis swaps are warned of one by one.
_PERIOD_COLUMNS = {
    "interest_rate_swap": "float_frequency",
    "swaption": "float_frequency",
    "floating_bond": "frequency",
    "cap": "frequency",
    "floor": "frequency",
}
_OVERNIGHT = "overnight"


def shared_curve_warnings(counts: pa.Table, context: Context) -> list[str]:
    """Give a warning for each curve that projects several indices (MAR21.8(1)).

    `counts` has the distinct `TERMS` of the book's trades, each with its `count`.
    """
    indices: dict[str, Counter[str]] = defaultdict(Counter)
    for kind, row in zip(type_names(counts).to_pylist(), counts.to_pylist(), strict=True):
        curve = (
            row["projection_curve"]
            or row["discount_curve"]
            or context.catalogue.risk_free_curve(row["currency"])
        )
        if kind == "overnight_index_swap" or (kind in _PERIOD_COLUMNS and row["fixing_type"] == _OVERNIGHT):
            indices[curve][_OVERNIGHT] += row["count"]
        elif kind in _PERIOD_COLUMNS:
            indices[curve][str(canonical_period(row[_PERIOD_COLUMNS[kind]]))] += row["count"]
    return [
        f"{periods.total():,} trades project {' and '.join(sorted(periods))} rates on one curve, '{curve}', "
        "so the basis between them is not charged: give each index its own projection_curve"
        for curve, periods in sorted(indices.items())
        if len(periods) > 1
    ]
