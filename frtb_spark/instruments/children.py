"""The inputs that give a trade further rows. It carries its rows of each in a list column of that name."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, Ints, build_table, row_hashes, with_columns
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.instruments.flows.steps import STEPS

SCHEDULE = "cash_flows"
LEG_ROWS = "trade_legs"
# Each child table, with the columns that put one trade's rows in order.
_ORDER = {SCHEDULE: ("date",), STEPS: ("date", "leg"), LEG_ROWS: ("leg",)}
CHILD_TABLES = tuple(_ORDER)


@cache
def child_schema(name: str) -> pa.Schema:
    """Give the columns that a trade carries of each of its rows of a child table."""
    declared = declaration(name)
    # A leg keeps its file and line, for its faults.
    columns = declared.computed_columns if name == LEG_ROWS else declared.columns
    return arrow_schema({key: column for key, column in columns.items() if key != "trade_id"})


def terms_of(name: str, rows: pa.Table) -> pa.Table:
    """Give the columns of a child table's `rows` that are terms, and do not say where a row came from."""
    return rows.select([column for column in declaration(name).columns if column != "trade_id"])


def children_of(trades: pa.Table, name: str) -> tuple[Ints, pa.Table]:
    """Give the place in `trades` of each row's trade, and all their rows of a child table."""
    lists = trades[name].combine_chunks()
    owner = np.asarray(pc.list_parent_indices(lists), dtype=np.int64)
    return owner, pa.Table.from_struct_array(pc.list_flatten(lists))


def as_lists(name: str, owner: Ints, rows: pa.Table, size: int) -> Column:
    """Give each of `size` trades its rows of a child table, in order, or a blank if it has none."""
    schema = child_schema(name)
    if not len(rows):
        return pa.nulls(size, pa.list_(pa.struct(schema)))
    rows = with_columns(rows, owner=owner).sort_by([(key, "ascending") for key in ("owner", *_ORDER[name])])
    offsets = np.searchsorted(np.asarray(rows["owner"]), np.arange(size + 1)).astype(np.int32)
    items = build_table(schema, rows).to_struct_array().combine_chunks()
    return pa.ListArray.from_arrays(offsets, items, mask=pa.array(np.diff(offsets) == 0))


def owners(trades: pa.Table, rows: pa.Table) -> Ints:
    """Give the place in `trades` of the trade of each of `rows`, or -1."""
    return np.asarray(pc.fill_null(pc.index_in(rows["trade_id"], trades["trade_id"]), -1), dtype=np.int64)


def with_children(trades: pa.Table, tables: Mapping[str, pa.Table]) -> pa.Table:
    """Give each trade its rows of the child tables that are among `tables`."""
    for name in (name for name in CHILD_TABLES if name in tables):
        owner = owners(trades, tables[name])
        lists = as_lists(name, owner[owner >= 0], tables[name].filter(owner >= 0), len(trades))
        trades = trades.append_column(name, lists)
    return trades


def with_every_child(trades: pa.Table) -> pa.Table:
    """Put in order the rows that an engine has gathered, and add a blank column for each absent table."""
    columns = dict(zip(trades.column_names, trades.columns, strict=True))
    for name in CHILD_TABLES:
        has_rows = name in columns and columns[name].null_count < len(trades)
        owner, rows = children_of(trades, name) if has_rows else (np.zeros(0, np.int64), pa.table({}))
        columns[name] = as_lists(name, owner, rows, len(trades))
    return pa.table(columns)


def summed_hashes(owner: Ints, rows: pa.Table, size: int) -> Ints:
    """Hash the rows of each of `size` trades, in any order, and give zero for a trade with none.

    A blank cell counts for nothing, so a column that a later release adds changes no hash.
    """
    hashes = np.zeros(len(rows), dtype=np.int64)
    for name, column in zip(rows.column_names, rows.columns, strict=True):
        if column.null_count < len(rows):
            values = column.cast(pa.int8()) if pa.types.is_boolean(column.type) else column
            hashes ^= row_hashes(pa.repeat(name, len(rows)), values) * np.asarray(column.is_valid())
    # Hashing again binds a row's cells together. Two halves keep all 64 bits, which one float would not.
    bound = row_hashes(pa.array(hashes >> 32), pa.array(hashes & 0xFFFFFFFF))
    sums = np.zeros(size, dtype=np.int64)
    np.add.at(sums, owner, bound)
    return sums
