"""Reading a run's book back: its trades in bounded batches, and its method's rows netted in SQL."""

from collections.abc import Collection, Iterator
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.question import sql_list
from frtb_spark.analysis.recomputing.netting import netting_sql
from frtb_spark.common.arrays import build_table, is_one_of, matching_rows, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.instruments.children import CHILD_TABLES, with_children
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import literal
from frtb_spark.standardised.shared.method import Method

TRADES_PER_BATCH = 20_000  # To value them takes about a gigabyte, and smaller batches cost time.


def book_schema(method: Method) -> pa.Schema:
    """Give the columns of a book: the method's rows, netted within each desk and portfolio."""
    return method.netted_schema(["desk"]).insert(1, pa.field("portfolio", pa.string()))


def trade_ids(*runs: PublishedRun) -> pa.Array:
    """Give the id of each trade that any of the runs has, in order."""
    ids = pa.concat_tables(run.query("SELECT trade_id FROM trades", "trades") for run in runs)["trade_id"]
    return pc.unique(ids).sort()


def batch_conditions(*runs: PublishedRun) -> Iterator[str]:
    """Give SQL conditions on `trade_id` that deal the runs' trades into batches, alike for each run."""
    edges = [None, *trade_ids(*runs)[TRADES_PER_BATCH::TRADES_PER_BATCH].to_pylist(), None]
    for first, beyond in pairwise(edges):
        bounds = [f"trade_id {sign} {literal(edge)}" for sign, edge in ((">=", first), ("<", beyond)) if edge]
        yield " AND ".join([*bounds, "true"])


def _of_own_desks(run: PublishedRun, rows: pa.Table, column: str) -> pa.Table:
    """Leave out the other entities' rows from a subsidiary's run, which shares the group's inputs."""
    if not run.settings.subsidiary:
        return rows
    return rows.filter(is_one_of(rows[column], *run.context().reference.entities))


def stored_trades(run: PublishedRun, condition: str) -> pa.Table:
    """Give the run's trades that meet a condition on `trade_id`, each with its rows of the child tables."""
    trades = build_table(schema_of("trades"), _of_own_desks(run, run.rows_where("trades", condition), "desk"))
    return with_children(trades, {name: run.rows_where(name, condition) for name in CHILD_TABLES})


def stored_supplied(run: PublishedRun) -> pa.Table:
    """Give the run's `supplied_sensitivities`, as they were read."""
    return build_table(schema_of(SUPPLIED), _of_own_desks(run, run.table(SUPPLIED), "portfolio_id"))


def known_trades(run: PublishedRun, method: Method, ids: Collection[str]) -> set[str]:
    """Give those of the ids that the run's book has, as trades or on supplied sensitivities."""
    if not ids:
        return set()
    tables = ["trades", *([SUPPLIED] if method.reads_supplied_sensitivities else [])]
    sql = " UNION ".join(f"SELECT trade_id FROM {name} WHERE trade_id IN {sql_list(ids)}" for name in tables)
    return set(run.query(sql, *tables)["trade_id"].to_pylist())


def with_portfolios(rows: pa.Table, trades: pa.Table) -> pa.Table:
    """Give rows the `portfolio` of their trade among `trades`. Supplied rows keep their own."""
    place = matching_rows(trades, rows, ["trade_id"])
    of_trade = trades["portfolio"].take(pa.array(place, mask=place < 0))
    has_own = "portfolio" in rows.column_names
    return with_columns(rows, portfolio=pc.coalesce(rows["portfolio"], of_trade) if has_own else of_trade)


def stored_rows(run: PublishedRun, table: str, condition: str) -> pa.Table:
    """Give the rows of a method's table that meet a condition on `trade_id`, each with its `portfolio`."""
    trades = run.query(f"SELECT trade_id, portfolio FROM trades WHERE {condition}", "trades")
    return with_portfolios(build_table(schema_of(table), run.rows_where(table, condition)), trades)


def placed_rows_sql(table: str) -> str:
    """Give the query for the rows of a method's table, each with its portfolio as `held_in`.

    It reads `trades` too, and a WHERE may follow it.
    """
    own = "portfolio" if "portfolio" in schema_of(table).names else "NULL"
    return f"""SELECT {table}.*, coalesce({own}, booked_in) AS held_in FROM {table}
        LEFT JOIN (SELECT trade_id AS owner, portfolio AS booked_in FROM trades) AS owners
        ON trade_id = owner"""


def stored_book(
    run: PublishedRun, method: Method, without: Collection[str] = (), *, by_portfolio: bool = False
) -> pa.Table:
    """Give the run's book as `book_schema` has it. Unless `by_portfolio`, that column is blank.

    The trades `without` are left out, not subtracted, so that no rounding stays behind.
    """
    kept = f"trade_id IS NULL OR trade_id NOT IN {sql_list(without)}" if without else "true"
    if not by_portfolio:
        sql = netting_sql(method, ["desk"], f"SELECT * FROM {method.table} WHERE {kept}")
        return build_table(book_schema(method), run.query(sql, method.table))
    placed = f"{placed_rows_sql(method.table)} WHERE {kept}"
    book = run.query(netting_sql(method, ["desk", "held_in"], placed), method.table, "trades")
    return build_table(book_schema(method), book, portfolio=book["held_in"])
