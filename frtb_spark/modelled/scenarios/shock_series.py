"""The vectors of `shocks` as a row for each factor and scenario, and back again."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import with_columns
from frtb_spark.instruments.trades import by_row

SHOCK_SERIES = pa.schema([("factor_id", pa.string()), ("date", pa.date32()), ("value", pa.float64())])


def as_series(shocks: pa.Table) -> pa.Table:
    """Give rows of `shocks` as `SHOCK_SERIES`."""
    dates, values = (shocks[name].combine_chunks() for name in ("dates", "shocks"))
    factor_ids = shocks["factor_id"].take(pc.list_parent_indices(dates))
    return pa.table([factor_ids, pc.list_flatten(dates), pc.list_flatten(values)], schema=SHOCK_SERIES)


def with_vectors(shocks: pa.Table, series: pa.Table) -> pa.Table:
    """Give rows of `shocks` with their `dates` and `shocks` filled from `SHOCK_SERIES`."""
    placed = with_columns(series, row=pc.index_in(series["factor_id"], shocks["factor_id"])).drop_null()
    placed = placed.sort_by([("row", "ascending"), ("date", "ascending")])
    row = np.asarray(placed["row"])
    dates, values = (by_row(row, placed[name].combine_chunks(), len(shocks)) for name in ("date", "value"))
    return with_columns(shocks, dates=dates, shocks=values)
