"""Rate indices of different periods that a book projects on one curve, so that their basis is not seen."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import pyarrow as pa

from frtb_spark.conventions.periods import canonical_period
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.declaration import InstrumentType
from frtb_spark.instruments.types import TYPES, type_names

TERMS = (
    "type",
    "currency",
    "discount_curve",
    "projection_curve",
    "fixing_type",
    "frequency",
    "float_frequency",
)
_OVERNIGHT = "overnight"


def _index_period(declared: InstrumentType, terms: Mapping[str, str | None]) -> str | None:
    """Give the period of the index that trades with these `TERMS` project, if their type declares one."""
    if declared.always_floats_overnight:
        return _OVERNIGHT
    if not declared.floating_period_column:
        return None
    if terms["fixing_type"] == _OVERNIGHT:
        return _OVERNIGHT
    return str(canonical_period(terms[declared.floating_period_column]))


def shared_curve_warnings(counts: pa.Table, context: Context) -> list[str]:
    """Give a warning for each curve that projects several indices (MAR21.8(1)).

    `counts` has the distinct `TERMS` of the book's trades, each with its `count`.
    """
    indices: dict[str, Counter[str]] = defaultdict(Counter)
    for type_name, row in zip(type_names(counts).to_pylist(), counts.to_pylist(), strict=True):
        period = _index_period(TYPES[type_name], row) if type_name else None
        if period:
            named_curve = row["projection_curve"] or row["discount_curve"]
            curve = named_curve or context.catalogue.risk_free_curve(row["currency"])
            indices[curve][period] += row["count"]
    return [
        f"{periods.total():,} trades project {' and '.join(sorted(periods))} rates on one curve, '{curve}', "
        "so the basis between them is not charged: give each index its own projection_curve"
        for curve, periods in sorted(indices.items())
        if len(periods) > 1
    ]
