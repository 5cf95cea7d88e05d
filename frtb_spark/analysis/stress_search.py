"""The worst windows of the firm and of each desk."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_dates, is_one_of, split_by
from frtb_spark.modelled.scenarios.plan import FACTOR_CLASSES
from frtb_spark.reports.layout import format_table, node_label, title
from frtb_spark.standardised.results import FIRM, NODE, in_order


def _episodes(windows: pa.Table, top: int) -> pa.Table:
    """The worst window, then the worst that does not overlap it, and so on. Neighbours share a tail."""
    windows = windows.sort_by("rank")
    start, end = as_dates(windows["window_start"]), as_dates(windows["window_end"])
    chosen: list[int] = []
    free = np.ones(len(windows), dtype=bool)
    while free.any() and len(chosen) < top:
        chosen.append(int(free.argmax()))
        free &= (end < start[chosen[-1]]) | (start > end[chosen[-1]])
    return windows.take(chosen)


def worst_windows(windows: pa.Table, top: int) -> pa.Table:
    nodes = split_by(windows.filter(is_one_of(windows["scope"], FIRM, "desk")), *NODE)
    return in_order(pa.concat_tables(_episodes(rows, top) for _, rows in nodes), "rank")


def format_windows(worst: pa.Table) -> str:
    found = worst.to_pylist()
    classes = [name for name in FACTOR_CLASSES if any(row[f"es_{name}"] for row in found)]
    rows = [
        [
            node_label(row) if row["rank"] == 1 else "",
            row["window_start"],
            row["window_end"],
            row["es"],
            *(row[f"es_{name}"] or None for name in classes),
        ]
        for row in found
    ]
    header = [
        "",
        "From",
        "To",
        "ES" if classes else "Tail loss",
        *(name.upper() if name == "fx" else name.capitalize() for name in classes),
    ]
    return "\n".join(
        [
            title("Worst windows that do not overlap", found[0]),
            format_table(header, rows),
            "The firm's first row is the stress period, unless one is pinned.",
        ]
    )
