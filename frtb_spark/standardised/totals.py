"""A node's charges from those of its stand-alone parts, and the multipliers that then scale them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    as_flags,
    as_floats,
    build_table,
    is_one_of,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.standardised.results import CHARGES, FIRM, NODE

OWN_MULTIPLIER = "own_multiplier"
_CHARGE = (*NODE, "component", "risk_class", "measure", "scenario", "binding")
_SLOPES = ("per_k_b", "per_s_b", "per_net_long", "per_net_short")


class Multiplier(NamedTuple):
    """A factor on finished charges. They stay as they are, and what it saves is a negative row."""

    component: str  # of that row
    factor: float
    scales: str | None = None  # a component, or None for every one
    scope: str | None = None  # the only one in which it applies

    def applies_to(self, rows: pa.Table) -> Bools:
        """Say which rows, each with a `scope` and a `component`, it scales."""
        applies = np.ones(len(rows), dtype=bool)
        for column, only in (("component", self.scales), ("scope", self.scope)):
            if only:
                applies &= is_one_of(rows[column], only)
        return applies


def own_multiplier(factor: float) -> Multiplier:
    """Give the bank's own multiplier, which comes last and scales the firm's total (CRR 495v)."""
    return Multiplier(OWN_MULTIPLIER, factor, scope=FIRM)


def total_factor(rows: pa.Table, multipliers: Sequence[Multiplier]) -> Floats:
    """Give the product of the multipliers that scale each row, by its `scope` and `component`."""
    factors = [np.where(one.applies_to(rows), one.factor, 1.0) for one in multipliers]
    return np.asarray(np.prod([np.ones(len(rows)), *factors], axis=0))


def with_multipliers(charges: pa.Table, multipliers: Sequence[Multiplier]) -> pa.Table:
    """Add to whole nodes' `charges` a binding row for each multiplier below 1, in order."""
    for multiplier in (one for one in multipliers if one.factor != 1):
        scaled = charges.filter(multiplier.applies_to(charges) & as_flags(charges["binding"]))
        totals = net_rows(scaled, NODE, ["amount"])
        saving = (
            as_floats(totals["amount"]) * (multiplier.factor - 1) + 0.0
        )  # Adding zero turns -0.0 into 0.0.
        row = build_table(charges.schema, totals, component=multiplier.component, amount=saving, binding=True)
        charges = stack_tables(charges.schema, [charges, row])
    return charges


def node_totals(
    buckets: pa.Table, charges: pa.Table, multipliers: Sequence[Multiplier]
) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' completed `buckets` and their `charges` as they are published.

    Stand-alone parts are added cell by cell. Each binds in its own scenario, so a cell may have two rows,
    of which one binds. The buckets' slopes take the multipliers, so contributions add up to capital.
    """
    if charges["standalone"].null_count < len(charges):
        charges = build_table(CHARGES, net_rows(charges, _CHARGE, ["amount"]))
    factor = total_factor(buckets, multipliers)
    buckets = with_columns(buckets, **{name: pc.multiply(buckets[name], factor) for name in _SLOPES})
    return buckets, with_multipliers(charges, multipliers)
