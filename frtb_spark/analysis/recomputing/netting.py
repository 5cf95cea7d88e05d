"""Netting a method's stored rows in SQL, so that only their sums are read."""

from collections.abc import Sequence

from frtb_spark.standardised.shared.method import Method


def netting_sql(method: Method, by: Sequence[str], rows: str) -> str:
    """Give the query that nets, within the columns `by`, the method's rows that the query `rows` gives."""
    keys = ", ".join(f'"{name}"' for name in (*by, *method.netting_keys))
    sums = ", ".join(f"sum({name}) AS {name}" for name in method.amounts)
    return f"SELECT {keys}, {sums} FROM ({rows}) AS unnetted GROUP BY {keys}"
