"""The worst windows of the firm and of each desk."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_dates, is_one_of, split_by
from frtb_spark.standardised.results import FIRM, NODE, in_order


def _episodes(windows: pa.Table, top: int) -> pa.Table:
    """Give the worst window, then the worst that does not overlap it, and so on: neighbours share a tail."""
    windows = windows.sort_by("rank")
    starts = as_dates(windows["window_start"])
    ends = as_dates(windows["window_end"])
    chosen: list[int] = []
    is_free = np.ones(len(windows), dtype=bool)
    while is_free.any() and len(chosen) < top:
        worst = int(is_free.argmax())
        chosen.append(worst)
        is_free &= (ends < starts[worst]) | (starts > ends[worst])
    return windows.take(chosen)


def worst_windows(windows: pa.Table, top: int) -> pa.Table:
    """Keep, of the rows of `es_windows`, the firm's and each desk's `top` worst that do not overlap."""
    nodes = split_by(windows.filter(is_one_of(windows["scope"], FIRM, "desk")), *NODE)
    return in_order(pa.concat_tables(_episodes(rows, top) for _, rows in nodes), "rank")
