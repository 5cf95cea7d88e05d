"""The day's figures before and after a change, as rows. The means would hide most of it in capital."""

from collections.abc import Mapping

import pyarrow as pa

from frtb_spark.modelled.nodes import Node

MEASURES = pa.schema(
    [
        *((name, pa.string()) for name in ("scope", "node", "measure")),
        *((name, pa.float64()) for name in ("before", "after", "change")),
    ]
)
_ROUNDING = 1e-10  # A figure that moves by less than this share of itself has not moved.


def measure_rows(
    node: Node, before: Mapping[str, float], after: Mapping[str, float], *, only_moved: bool = False
) -> pa.Table:
    """Give one node's `MEASURES`, of the figures that it has both before and after."""
    rows = []
    for name in (name for name in after if name in before):
        was, figure = before[name], after[name]
        has_moved = abs(figure - was) > _ROUNDING * max(abs(figure), abs(was))
        if has_moved or not only_moved:
            values = (*node, name, was, figure, figure - was if has_moved else 0.0)
            rows.append(dict(zip(MEASURES.names, values, strict=True)))
    return pa.Table.from_pylist(rows, MEASURES)
