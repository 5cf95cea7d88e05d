"""Euler allocation: a row contributes its amounts times the slopes of its node's capital in them."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_floats, first_rows, group_codes, group_sum, with_columns
from frtb_spark.standardised.method import Method
from frtb_spark.standardised.results import NODE


def slope_names(method: Method) -> list[str]:
    return [f"per_{name}" for name in method.amounts]


def allocated(rows: pa.Table, buckets: pa.Table, method: Method) -> pa.Table:
    """`rows` hold whole buckets of nodes, netted or not.

    They gain what `Method.slopes` adds, and `contribution`.
    """
    assert method.slopes
    keys = (*NODE, *method.keys)
    codes = group_codes(*(rows[name] for name in keys))
    amounts = {name: as_floats(rows[name], 0.0) for name in method.amounts}
    netted = with_columns(
        rows.select(keys).take(first_rows(codes)),
        **{name: group_sum(codes, x) for name, x in amounts.items()},
    )
    found = method.slopes(netted, buckets).take(codes)
    contribution = np.sum([as_floats(found[f"per_{name}"]) * x for name, x in amounts.items()], axis=0)
    added = {
        name: found[name] for name in ("charge", "risk_class", "measure", "risk_factor", *slope_names(method))
    }
    return with_columns(rows, contribution=contribution, **added)
