"""One formula for a method's buckets, which gives both their K_b and the slopes of capital in its rows."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    build_table,
    matching_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.standardised.results import BUCKETS, POOL
from frtb_spark.standardised.shared.tracing import Traced, slopes, variable

BUCKET = (*POOL, "component", "risk_class", "measure", "bucket", "step")  # the key of a row of `buckets`


class Charged(NamedTuple):
    """Rows of `buckets`, and their `k_b` as it follows from the positions."""

    buckets: pa.Table
    k_b: Traced


# Gives a column of amounts, of any selection of the netted rows.
ReadAmount: TypeAlias = Callable[[pa.Table, str], Traced]
# Nodes' netted rows into their buckets. Every amount that moves a K_b is read with the second argument.
BucketFormula: TypeAlias = Callable[[pa.Table, ReadAmount], Iterable[Charged]]


def charged(heads: pa.Table, k_b: Traced, **columns: object) -> Charged:
    """Give buckets from each one's first row, its K_b, and any further `columns` of `buckets`."""
    return Charged(build_table(BUCKETS, heads, k_b=k_b.value, **columns), k_b)


def bucket_values(netted: pa.Table, formula: BucketFormula) -> pa.Table:
    """Give `buckets` from nodes' netted rows. Nothing is traced."""
    parts = formula(netted, lambda rows, name: Traced(as_floats(rows[name])))
    return stack_tables(BUCKETS, (part.buckets for part in parts))


def capital_slopes(
    parts: Sequence[Charged], completed: pa.Table, variables: Sequence[Traced]
) -> list[Floats]:
    """Give the slopes of nodes' capital in `variables`, through the K_b of `parts`.

    The `completed` buckets have `per_k_b`. A step that a relief has taken out of them has no slope.
    """
    # Row -1, which is no match, is the added zero.
    per_k_b = np.append(as_floats(completed["per_k_b"]), 0.0)
    return slopes(((k_b, per_k_b[matching_rows(completed, rows, BUCKET)]) for rows, k_b in parts), variables)


def amount_slopes(
    netted: pa.Table, completed: pa.Table, formula: BucketFormula, amounts: Sequence[str]
) -> dict[str, Floats]:
    """Give `per_<amount>` for each of `amounts`: the slope of the node's capital in each netted row's."""
    readings: list[tuple[str, Ints, Traced]] = []

    def read(rows: pa.Table, name: str) -> Traced:
        amount = variable(as_floats(rows[name]))
        readings.append((name, np.asarray(rows["row"]), amount))
        return amount

    parts = list(formula(with_columns(netted, row=np.arange(len(netted))), read))
    found = capital_slopes(parts, completed, [amount for *_, amount in readings])
    per_amount = {f"per_{name}": np.zeros(len(netted)) for name in amounts}
    for (name, row, _), slope in zip(readings, found, strict=True):
        per_amount[f"per_{name}"][row] += slope
    return per_amount
