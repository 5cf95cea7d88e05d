"""`--subtract` turns the signs of a file's rows, which takes them out only if the book has them."""

from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.question import sql_list
from frtb_spark.analysis.recomputing.stored import placed_rows_sql
from frtb_spark.common.arrays import (
    as_floats,
    build_table,
    group_codes,
    is_filled,
    is_one_of,
    join_texts,
    matching_rows,
    net_rows,
    with_columns,
)
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.inputs.tree.nodes import FIRM, Node
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.sbm.labels import types_of

_ROUNDING = 0.005  # of a notional, in the reporting currency


def refuse_taken_out_twice(subtracted: pa.Table, removed: Collection[str]) -> None:
    """Refuse a method's rows that are subtracted though their trade is removed."""
    if twice := sorted(set(removed).intersection(subtracted["trade_id"].unique().to_pylist())):
        raise InputError(f"the trade '{twice[0]}' is both removed and subtracted, and would go twice")


def _places_held(run: PublishedRun, table: str, rows: pa.Table, key: Sequence[str]) -> pa.Table:
    """Give each `desk` and `portfolio` in which the book has anything with the `key` of one of `rows`."""
    names = (*key, "desk")
    wanted = " AND ".join(
        f"coalesce({name}, '') IN {sql_list(rows[name].unique().drop_null().to_pylist())}" for name in key
    )
    placed = f"({placed_rows_sql(table)}) AS placed"
    sql = f"SELECT DISTINCT {', '.join(names)}, held_in FROM {placed} WHERE {wanted}"
    held = run.query(sql, table, "trades")
    return build_table(rows.select([*names, "portfolio"]).schema, held, portfolio=held["held_in"])


def _as_held(run: PublishedRun, table: str, rows: pa.Table, key: Sequence[str]) -> tuple[pa.Table, list[str]]:
    """Give the rows in their portfolios, and name those that the book lacks there, by their `key`."""
    if not len(rows):
        return rows, []
    held, on_desk = _places_held(run, table, rows, key), (*key, "desk")
    codes = group_codes(*(held[name] for name in on_desk))
    in_one_place = held.filter(np.bincount(codes)[codes] == 1)
    place = matching_rows(in_one_place, rows, on_desk)
    booked_in = in_one_place["portfolio"].take(pa.array(place, mask=place < 0))
    rows = with_columns(rows, portfolio=pc.coalesce(rows["portfolio"], booked_in))
    absent = rows.filter(matching_rows(held, rows, (*on_desk, "portfolio")) < 0)
    return rows, sorted(join_texts(*absent.select(key).columns).unique().to_pylist())


def placed_as_held(run: PublishedRun, table: str, subtracted: pa.Table) -> tuple[pa.Table, list[str]]:
    """Put subtracted rows that name no portfolio where the book has them, and warn of those that it lacks.

    They are rows of a method's `table`, known by their trade id or else by their risk type and qualifier.
    """
    has_id = is_filled(subtracted["trade_id"])
    with_id, absent_ids = _as_held(run, table, subtracted.filter(has_id), ["trade_id"])
    others, absent = _as_held(run, table, subtracted.filter(~has_id), ["risk_type", "qualifier"])
    warnings = []
    if absent_ids or absent:
        warnings.append(
            "the book does not hold these in the desks and portfolios given, so to subtract them opens the "
            f"opposite position, which no real trade need match: {first_names([*absent_ids, *absent])}"
        )
    return pa.concat_tables([with_id, others]), warnings


def _residual_risks(rows: pa.Table) -> pa.Table:
    if "risk_type" not in rows.column_names:
        return rows[:0]
    return rows.filter(is_one_of(rows["risk_type"], *types_of("rrao")))


def subtracts_residual_risk(rows: pa.Table) -> bool:
    """Say whether any of a proposal's rows takes residual risk away."""
    return bool((as_floats(_residual_risks(rows)["amount"], 0.0) < 0).any())


def refuse_negative_add_on(book: pa.Table, node: Node | None) -> None:
    """Refuse a book in which a desk, or the `node`, has less than no residual risk. It is gross (MAR23.8)."""
    if not len(risks := _residual_risks(book)):
        return

    def holders_below_zero(rows: pa.Table) -> list[str]:
        sums = net_rows(rows, ("desk", "risk_type"), ["amount"])
        below_zero = sums.filter(as_floats(sums["amount"]) < -_ROUNDING)
        return [desk or FIRM for desk in below_zero["desk"].to_pylist()]

    names = holders_below_zero(risks)
    if node and not names and holders_below_zero(risks.filter(node.holds(risks["desk"], risks["portfolio"]))):
        names = [node.name]
    if names:
        raise InputError(f"more residual risk is subtracted than there is in {first_names(sorted({*names}))}")
