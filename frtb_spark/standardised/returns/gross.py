"""The cells of C 91.00 that `charges` does not have: unweighted deltas, gross jumps and residual risk.

Each kernel takes any batch of its rows and gives parts of cells, which add up over batches.
"""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    as_floats,
    build_table,
    map_text,
    map_values,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.rules.default_risk import RraoRules
from frtb_spark.standardised.results import NODE, with_nodes
from frtb_spark.standardised.returns import layout
from frtb_spark.standardised.returns.cells import RETURNS, without_desks
from frtb_spark.standardised.sbm.labels import RISK_TYPES, types_of

CELL = (*NODE, "row_code", "column_code")
PARTS = pa.schema([RETURNS.field(name) for name in (*CELL, "value")])
DELTA_TYPES, DEFAULT_TYPES = types_of("delta"), types_of("drc")
# One risk factor may stand in `weighted_factors` at two weights. What is capitalised alone nets alone.
RISK_FACTOR = (*NODE, "standalone", "risk_type", "bucket", "sub_bucket", "qualifier", "label1", "label2")


def _by_sign(rows: pa.Table, positive_column: str, negative_column: str) -> pa.Table:
    """Give each row's `amount` as the `value` of one of two columns, in the row of its risk type."""
    amounts = as_floats(rows["amount"])
    return with_columns(
        rows,
        row_code=map_text(lambda name: layout.ROW_OF[RISK_TYPES[name][:2]], rows["risk_type"]),
        column_code=pa.array([positive_column, negative_column]).take((amounts < 0).astype(np.int64)),
        value=amounts,
    )


def unweighted_deltas(factors: pa.Table) -> pa.Table:
    """Give columns 0010 and 0020 from the `amount` of delta factors, which are netted on `RISK_FACTOR`."""
    return net_rows(_by_sign(factors, layout.POSITIVE_DELTA, layout.NEGATIVE_DELTA), CELL, ["value"])


def gross_jumps(jumps: pa.Table, entities: dict[str, str]) -> pa.Table:
    """Give columns 0160 and 0170 from default rows of `sensitivities`, before scaling and netting (325w)."""
    signed = _by_sign(jumps, layout.LONG_JTD, layout.SHORT_JTD)
    by_desk = net_rows(signed, ("desk", "row_code", "column_code"), ["value"])
    return build_table(PARTS, without_desks(with_nodes(by_desk, entities)))


def residual_risk(buckets: pa.Table, rules: RraoRules) -> pa.Table:
    """Give columns 0180 and 0190 from `buckets` of residual risk, which are clear of exempt trades (325u).

    At a rate of zero the charge says nothing of the notional, so that cell is left out.
    """
    charge = as_floats(buckets["k_b"])
    rate = map_values({"exotic": rules.exotic, "other": rules.other}.__getitem__, buckets["bucket"])
    rows = with_columns(
        buckets, row_code=map_text(lambda name: layout.ROW_OF["rrao", name], buckets["bucket"])
    )
    has_rate = rate > 0
    notionals = charge[has_rate] / rate[has_rate]
    parts = [
        build_table(PARTS, rows.filter(has_rate), column_code=layout.NOTIONAL, value=notionals),
        build_table(PARTS, rows, column_code=layout.REQUIREMENT, value=charge),
    ]
    return stack_tables(PARTS, parts)
