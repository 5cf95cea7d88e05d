"""FX delta and curvature against a base currency, in place of the reporting one (MAR21.14; CRR 325q)."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, as_floats, is_one_of, stack_tables, with_columns
from frtb_spark.inputs.settings import Settings


def against_base(rows: pa.Table, settings: Settings) -> pa.Table:
    """Restate the FX deltas among unweighted `sensitivities`, which are against the reporting currency.

    When the reporting currency rises against the base, every other one falls against it. So it takes
    minus each delta, and the base's own bucket goes.
    """
    base, reporting = settings.base_currency, settings.reporting_currency
    if base == reporting:
        return rows
    is_delta = is_one_of(rows["risk_type"], "FX_DELTA")
    deltas = rows.filter(is_delta)
    mirrored = with_columns(
        deltas, qualifier=reporting, bucket=reporting, amount=-as_floats(deltas["amount"])
    )
    return stack_tables(rows.schema, [rows.filter(~(is_delta & is_one_of(rows["bucket"], base))), mirrored])


def reporting_currency_curvature(shock: Floats, value_change: Floats, delta: Floats) -> Floats:
    """Give the curvature of options on the reporting currency when that moves by `shock` against the base.

    `shock` and `value_change` are (legs, 2), and `delta` is (legs,), each in the other currency of the
    option's pair. The change is measured in the base and converted at today's rate, so a forward has none.
    """
    return np.asarray(-(1 + shock) * value_change - shock * delta[:, None])
