"""`--subtract` turns the signs of a file's rows, which takes them out only if the book has them."""

from collections.abc import Collection

import pyarrow as pa

from frtb_spark.analysis.question import sql_list
from frtb_spark.common.arrays import as_floats, is_filled, is_one_of, join_texts, matching_rows
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.lake.published import PublishedRun

_ROUNDING = 1e-6  # in the reporting currency


def refuse_taken_out_twice(subtracted: pa.Table, removed: Collection[str]) -> None:
    """Refuse a method's rows that are subtracted though their trade is removed."""
    if twice := sorted(set(removed).intersection(subtracted["trade_id"].unique().to_pylist())):
        raise InputError(f"the trade '{twice[0]}' is both removed and subtracted, and would go twice")


def _not_held(run: PublishedRun, table: str, rows: pa.Table, key: str, *labels: str) -> list[str]:
    """Name the rows whose desk has nothing in `table` with the same `key` and further `labels`."""
    if not len(rows):
        return []
    columns, values = [*labels, key, "desk"], rows[key].unique().drop_null().to_pylist()
    sql = f"SELECT DISTINCT {', '.join(columns)} FROM {table} WHERE {key} IN {sql_list(values)}"
    absent = rows.filter(matching_rows(run.query(sql, table), rows, columns) < 0)
    return sorted(join_texts(*absent.select(columns[:-1]).columns).unique().to_pylist())


def not_held_warnings(run: PublishedRun, table: str, subtracted: pa.Table) -> list[str]:
    """Warn of subtracted rows of a method's `table` that the book lacks, by trade id or by qualifier."""
    has_id = is_filled(subtracted["trade_id"])
    names = _not_held(run, table, subtracted.filter(has_id), "trade_id")
    names += _not_held(run, table, subtracted.filter(~has_id), "qualifier", "risk_type")
    if not names:
        return []
    return [
        "the book does not hold these on the desks given, so to subtract them opens the opposite position, "
        f"which no real trade need match: {first_names(names)}"
    ]


def refuse_negative_add_on(charges: pa.Table) -> None:
    """Refuse `charges` with a residual risk add-on below zero. It is on gross notionals (MAR23.8)."""
    is_negative = is_one_of(charges["component"], "rrao") & (as_floats(charges["amount"]) < -_ROUNDING)
    if nodes := sorted(set(charges["node"].filter(is_negative).to_pylist())):
        raise InputError(f"more residual risk is subtracted than there is in {first_names(nodes)}")
