"""Say whether two lakes hold the same rows: `python -m benchmarks.same_rows BEFORE AFTER`.

Run the same commands into both, before and after a change that must move no figure.
"""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from deltalake import DeltaTable, QueryBuilder

from frtb_spark.common.arrays import Column, as_floats

_TOLERANCE = 1e-9  # of a column's largest figure, since Spark adds in no fixed order
_OF_THE_RUN = ("run_id", "batch")


def _rounded(column: Column) -> Column:
    """Give figures to seven digits of the largest, so that rounding seldom changes the rows' order."""
    figures = as_floats(column, 0.0)
    return pa.array(np.round(figures / (np.abs(figures[np.isfinite(figures)]).max(initial=0) or 1), 7) + 0.0)


def sorted_rows(table: Path) -> pa.Table:
    """Read a Delta table but for its run ids, in an order that its content alone decides."""
    query = QueryBuilder().register("rows", delta := DeltaTable(table)).execute("SELECT * FROM rows")
    rows = pa.table(query.read_all()).cast(pa.schema(delta.schema().to_arrow()))
    rows = rows.drop_columns([name for name in _OF_THE_RUN if name in rows.column_names])
    labels = {f.name: rows[f.name] for f in rows.schema if not pa.types.is_nested(f.type)}
    figures = {name: _rounded(labels.pop(name)) for name in list(labels) if labels[name].type == pa.float64()}
    keys = pa.table(labels | figures)
    return rows.take(pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names]))


def _is_same(before: Column, after: Column) -> bool:
    if before.type == pa.list_(pa.float64()) and after.type == before.type:
        is_as_long = pc.list_value_length(before).equals(pc.list_value_length(after))
        return bool(is_as_long) and _is_same(pc.list_flatten(before), pc.list_flatten(after))
    if before.type != pa.float64():
        return bool(before.equals(after))
    old, new = as_floats(before), as_floats(after)
    largest = np.abs(old[np.isfinite(old)]).max(initial=0)
    return np.allclose(old, new, rtol=0, atol=_TOLERANCE * largest, equal_nan=True)


def difference(before: pa.Table, after: pa.Table) -> str | None:
    """Say how two sorted tables differ, or give None if they do not. A new column may be there if blank."""
    added = [name for name in after.column_names if name not in before.column_names]
    after = after.drop_columns([name for name in added if after[name].null_count == len(after)])
    if before.schema != after.schema or len(before) != len(after):
        return f"{before.shape} rows and columns became {after.shape}, or their types changed"
    changed = [name for name in before.column_names if not _is_same(before[name], after[name])]
    return f"differs in {', '.join(changed)}" if changed else None


def main(before: Path, after: Path) -> int:
    """Print a line for each table but the log of runs, and give the exit status."""
    status = 0
    for name in sorted({table.name for lake in (before, after) for table in lake.iterdir()} - {"runs"}):
        old = sorted_rows(before / name)
        fault = difference(old, sorted_rows(after / name))
        print(f"{name}: {fault or f'the same {len(old):,} rows'}")
        status |= fault is not None
    return status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
