"""Euler allocation: a row contributes its amounts times the slopes of its node's capital in them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_floats, first_rows, group_codes, group_sum, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.standardised.results import POOL
from frtb_spark.standardised.shared.method import Method

# The columns that say which charge a row ends up in, and as which risk factor.
CHARGE_LABELS = ("charge", "risk_class", "measure", "risk_factor")


def slope_columns(method: Method) -> list[str]:
    """Name the columns that hold the slope of capital in each of the method's amounts."""
    return [f"per_{name}" for name in method.amounts]


def allocated_schema(method: Method) -> pa.Schema:
    """Give the columns of `allocated` for desks' netted rows."""
    row_schema = schema_of(method.table)
    fields = dict.fromkeys((*POOL, *CHARGE_LABELS), pa.string())
    fields |= {name: row_schema.field(name).type for name in ("desk", *method.netting_keys, *method.amounts)}
    fields |= dict.fromkeys(("weighted", "contribution", *slope_columns(method)), pa.float64())
    return pa.schema(fields)


def allocated(rows: pa.Table, buckets: pa.Table, method: Method) -> pa.Table:
    """Give each row its `contribution` to its node's capital, with the slopes and labels behind it.

    `rows` are of `Method.table` with a node, netted or not, and hold whole buckets. `buckets` are the
    completed rows of `buckets` for those nodes. A node's contributions add up to its capital.
    """
    assert method.capital_gradient
    keys = (*POOL, *method.netting_keys)
    netted_row = group_codes(*(rows[name] for name in keys))
    amounts = {name: as_floats(rows[name], 0.0) for name in method.amounts}
    netted = with_columns(
        rows.select(keys).take(first_rows(netted_row)),
        **{name: group_sum(netted_row, amount) for name, amount in amounts.items()},
    )
    gradient = method.capital_gradient(netted, buckets).take(netted_row)
    terms = [as_floats(gradient[f"per_{name}"]) * amount for name, amount in amounts.items()]
    columns = {name: gradient[name] for name in (*CHARGE_LABELS, *slope_columns(method))}
    if "weighted" not in method.amounts:
        columns["weighted"] = pc.multiply(rows["amount"], rows["risk_weight"])
    return with_columns(rows, contribution=np.sum(terms, axis=0), **columns)
