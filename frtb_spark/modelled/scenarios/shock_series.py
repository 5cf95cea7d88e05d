"""The vectors of `shocks` as a row for each factor and scenario, and back again."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import with_columns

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
    offsets = pa.array(np.searchsorted(np.asarray(placed["row"]), np.arange(len(shocks) + 1)), pa.int32())
    dates, values = (pa.ListArray.from_arrays(offsets, placed[x].combine_chunks()) for x in ("date", "value"))
    return with_columns(shocks, dates=dates, shocks=values)
