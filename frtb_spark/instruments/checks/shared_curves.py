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
    "swap_float_frequency",
)
LEG_TERMS = (
    "leg_type",
    *(name for name in TERMS if name not in ("type", "float_frequency", "swap_float_frequency")),
)  # of `trade_legs`
_OVERNIGHT = "overnight"


def _index_period(declared: InstrumentType, terms: Mapping[str, str | None]) -> str | None:
    """Give the period of the index that trades with these `TERMS` project, if their type declares one."""
    if declared.always_floats_overnight:
        return _OVERNIGHT
    if not declared.floating_period_column:
        return None
    if terms["fixing_type"] == _OVERNIGHT:
        return _OVERNIGHT
    period = terms[declared.floating_period_column]  # blank on a callable bond that never floats
    return canonical_period(period) if period else None


def _leg_index_period(terms: Mapping[str, str | None]) -> str | None:
    """Give the period of the index that legs with these `LEG_TERMS` project, if they float."""
    if terms["leg_type"] == "zero_coupon_overnight" or terms["fixing_type"] == _OVERNIGHT:
        return _OVERNIGHT
    return canonical_period(terms["frequency"]) if terms["leg_type"] == "floating" else None


def shared_curve_warnings(
    counts: pa.Table, context: Context, leg_counts: pa.Table | None = None
) -> list[str]:
    """Give a warning for each curve that projects several indices (MAR21.8(1)).

    `counts` has the distinct `TERMS` of the book's trades, each with its `count`. `leg_counts` has the
    `LEG_TERMS` of its stated legs likewise, and each counts as a trade.
    """
    indices: dict[str, Counter[str]] = defaultdict(Counter)
    of_trades = zip(type_names(counts).to_pylist(), counts.to_pylist(), strict=True)
    periods_of_rows = [(_index_period(TYPES[name], row), row) for name, row in of_trades if name]
    periods_of_rows += [
        (_leg_index_period(row), row) for row in (leg_counts.to_pylist() if leg_counts else ())
    ]
    for period, row in periods_of_rows:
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
