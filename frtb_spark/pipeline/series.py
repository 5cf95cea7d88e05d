"""Shuffling market history with each series as an array, and not day by day."""

from collections.abc import Callable, Iterator
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import Bools, as_dates, first_rows, group_codes
from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.frames import Kernel, map_shards
from frtb_spark.engine.parcels import Parcels, gathered, map_by_task, packed

OBSERVATIONS = pa.schema(schema_of("market").field(name) for name in ("factor_id", "date", "value"))
_ROWS_AT_ONCE = 2_000_000  # Fewer would cut a history that is in order of date into many short arrays.


def _as_arrays(rows: pa.Table) -> pa.Table:
    """Give a row for each distinct set of texts, with the other columns as lists."""
    texts = [column.name for column in rows.schema if column.type == pa.string()]
    series = group_codes(*(rows[name] for name in texts))
    order, first = np.argsort(series, kind="stable"), first_rows(series)
    offsets = np.append(0, np.cumsum(np.bincount(series))).astype(np.int32)
    columns = {
        name: rows[name].take(first)
        if name in texts
        else pa.ListArray.from_arrays(offsets, rows[name].take(order).combine_chunks())
        for name in rows.column_names
    }
    return pa.table(columns)


def as_rows(arrays: pa.Table, schema: pa.Schema = OBSERVATIONS) -> pa.Table:
    """Give rows of `series_arrays` as rows of `schema`, in no order."""
    series = pc.list_parent_indices(arrays["date"].combine_chunks())
    columns = [
        arrays[column.name].take(series)
        if column.type == pa.string()
        else pc.list_flatten(arrays[column.name])
        for column in schema
    ]
    return pa.table(columns, schema=schema)


def series_arrays(
    market: DataFrame, is_needed: Callable[[pa.Table], Bools], schema: pa.Schema = OBSERVATIONS
) -> DataFrame:
    """Give the needed rows of `market` in the columns of `schema`, of which all but texts become lists.

    A series that several tasks hold has several rows.
    """
    lists = pa.schema((x.name, x.type if x.type == pa.string() else pa.list_(x.type)) for x in schema)

    def kernel(batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
        needed = (batch.filter(is_needed(batch)) for batch in batches)
        return (_as_arrays(rows) for rows in gathered(needed, _ROWS_AT_ONCE) if len(rows))

    rows = packed(market)
    return map_by_task(rows.select(schema if isinstance(rows, Parcels) else schema.names), kernel, lists)


def is_between(rows: pa.Table, first: date, last: date) -> Bools:
    """Say which rows of `market` are dated from `first` to `last`."""
    days = as_dates(rows["date"])
    return (days >= np.datetime64(first)) & (days <= np.datetime64(last))


def map_series(market: DataFrame, since: date, shards: int, kernel: Kernel, schema: pa.Schema) -> DataFrame:
    """Run `kernel` on shards of the rows of `market` from a date on, each of many whole series."""
    whole = schema_of("market")
    arrays = series_arrays(market, lambda rows: is_between(rows, since, date.max), whole)
    return map_shards(arrays, ["factor_id"], shards, lambda rows: kernel(as_rows(rows, whole)), schema)
