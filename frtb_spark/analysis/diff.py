"""Why capital differs between two runs: by class, by desk, and by the trades that came, went or changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.classes import charges_by_class
from frtb_spark.analysis.explain.ranking import describe_trades
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.runs import RunPair
from frtb_spark.analysis.stamp import Row, Stamp, stamp_of
from frtb_spark.common.arrays import (
    Bools,
    Column,
    as_flags,
    as_floats,
    choose_text,
    is_filled,
    is_one_of,
    join_texts,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError
from frtb_spark.instruments.children import CHILD_TABLES, SCHEDULE, owners, summed_hashes, terms_of
from frtb_spark.lake.published import PublishedRun

_DAY_NUMBER = "((date_part('year', date) - 1970) * 366 + date_part('doy', date))"  # in either dialect
_QUOTES = ("price", "index_ratio", "leverage", "banking_book_capital")  # these move with the market
_STATUSES = ("new", "gone", "changed", "unchanged")
_SIDES = pa.schema([("name", pa.string()), ("before", pa.float64()), ("after", pa.float64())])
CHANGES = pa.schema(
    [
        *((name, pa.string()) for name in ("level", "name", "status", "description")),
        ("count", pa.int64()),
        *((name, pa.float64()) for name in ("before", "after", "change")),
    ]
)


@dataclass(frozen=True)
class Change:
    """How one figure moved, in the reporting currency. Trades have no figures unless both runs allocate."""

    level: str  # total, class, desk, desk_alone, status or trade
    name: str | None
    before: float | None
    after: float | None
    change: float | None
    status: str | None = None
    description: str | None = None
    count: int | None = None  # of the trades that have the status


@dataclass(frozen=True)
class Difference:
    """The change in a node's capital. Each level but `desk_alone` and `trade` adds up to the total."""

    before: Stamp
    after: Stamp
    changes: list[Change]

    def as_table(self) -> pa.Table:
        """Give the changes as rows of `CHANGES`."""
        return pa.Table.from_pylist([vars(change) for change in self.changes], CHANGES)


def _side_by_side(before: pa.Table, after: pa.Table, key: str, amount: str) -> pa.Table:
    """Give each `key` as `name`, with its `amount` `before` and `after`, the largest `change` first."""
    sides = [
        pa.table([before[key], as_floats(before[amount]), np.zeros(len(before))], schema=_SIDES),
        pa.table([after[key], np.zeros(len(after)), as_floats(after[amount])], schema=_SIDES),
    ]
    rows = net_rows(stack_tables(_SIDES, sides), ["name"], ["before", "after"]).sort_by("name")
    change = as_floats(rows["after"]) - as_floats(rows["before"])
    return with_columns(rows, change=change).take(np.argsort(-np.abs(change), kind="stable"))


def _changes(level: str, tables: list[pa.Table], key: str, amount: str) -> list[Change]:
    before, after = tables
    return [Change(level, **row) for row in _side_by_side(before, after, key, amount).to_pylist()]


def _differs(before: Column, after: Column) -> Bools:
    return as_flags(pc.not_equal(before, after)) | (is_filled(before) ^ is_filled(after))


def _terms(run: PublishedRun, trade_ids: Column, since: date) -> pa.Table:
    """Give a row of terms for each id, with a checksum for each child table. Flows count after `since`."""
    trades = run.query(
        f"""SELECT trades.*, schedule AS cash_flows FROM trades LEFT JOIN (
            SELECT trade_id AS owner,
                round(sum({_DAY_NUMBER} * (coalesce(principal, 0) + pi() * coalesce(interest, 0))) / 1e4)
                AS schedule
            FROM cash_flows WHERE date > '{since}' GROUP BY trade_id) ON owner = trade_id""",
        "trades",
        "cash_flows",
    )
    for name in (name for name in CHILD_TABLES if name != SCHEDULE):
        rows = run.table(name)
        owner = owners(trades, rows)
        checksums = summed_hashes(owner[owner >= 0], terms_of(name, rows).filter(owner >= 0), len(trades))
        trades = trades.append_column(name, pa.array(checksums))
    return trades.take(pc.index_in(trade_ids, trades["trade_id"]))


def _changed_terms(runs: RunPair, trade_ids: Column) -> Column:
    """Name the columns in which each trade's terms differ. Each child table counts as one."""
    later_date = max(run.row["as_of"] for run in runs.both)
    before, after = (_terms(run, trade_ids, later_date) for run in runs.both)
    terms = [name for name in (*declaration("trades").columns, *CHILD_TABLES) if name not in _QUOTES]
    differences = {name: _differs(before[name], after[name]) for name in terms}
    names = [choose_text(differs, name, None) for name, differs in differences.items() if differs.any()]
    return join_texts(pa.nulls(len(trade_ids), pa.string()), *names)


def _live_trades(run: PublishedRun, question: Question, is_allocated: bool) -> pa.Table:
    """Give rows of `name` and `contribution`, at least one for each of the node's trades that has legs."""
    desks = question.desk_condition(run)
    live = f"SELECT DISTINCT trade_id AS name, 0e0 AS contribution FROM legs WHERE {desks}"
    if not is_allocated:
        return run.query(live, "legs")
    contributions = f"""SELECT trade_id, sum(contribution) FROM trade_contributions
        WHERE {question.node_condition} GROUP BY trade_id"""
    return run.query(f"{live} UNION ALL {contributions}", "legs", "trade_contributions")


def _trades_with_status(runs: RunPair, question: Question, is_allocated: bool) -> pa.Table:
    """Give every trade side by side, with its `status`, its changed `terms` and a `count` of one."""
    before, after = (_live_trades(run, question, is_allocated) for run in runs.both)
    trades = _side_by_side(before, after, "name", "contribution")
    was_live = as_flags(pc.is_in(trades["name"], pc.unique(before["name"])))
    is_live = as_flags(pc.is_in(trades["name"], pc.unique(after["name"])))
    terms = _changed_terms(runs, trades["name"])
    status = choose_text(is_one_of(terms, ""), "unchanged", "changed")
    status = choose_text(is_live, status, "gone")
    status = choose_text(was_live, status, "new")
    return with_columns(trades, status=status, terms=terms, count=1.0)


def _trade_change(level: str, name: str | None, row: Row, is_allocated: bool) -> Change:
    if is_allocated:
        return Change(level, name, row["before"], row["after"], row["change"], status=row["status"])
    return Change(level, name, None, None, None, status=row["status"])


def _trade_changes(runs: RunPair, question: Question, is_allocated: bool) -> Iterator[Change]:
    """Give the total of each status, then the trades of each that moved most."""
    trades = _trades_with_status(runs, question, is_allocated)
    totals = net_rows(trades, ["status"], ["count", "before", "after", "change"]).to_pylist()
    for row in sorted(totals, key=lambda row: _STATUSES.index(row["status"])):
        yield replace(_trade_change("status", row["status"], row, is_allocated), count=int(row["count"]))

    shown: list[Row] = []
    for status in _STATUSES:
        # With no contribution to show, there is nothing to say of an unchanged trade.
        if is_allocated or status != "unchanged":
            shown += trades.filter(is_one_of(trades["status"], status)).slice(0, question.top).to_pylist()
    trade_ids = [row["name"] for row in shown]
    descriptions = describe_trades(runs.before, trade_ids) | describe_trades(runs.after, trade_ids)
    for row in shown:
        words = descriptions.get(row["name"], "")
        if row["status"] == "changed":
            words += f" [{row['terms']}]"
        yield replace(
            _trade_change("trade", row["name"], row, is_allocated), description=words.strip() or None
        )


def _desk_changes(runs: RunPair, question: Question, is_allocated: bool) -> list[Change]:
    if is_allocated:
        contributions = [question.node_rows(run, "desk_contributions") for run in runs.both]
        return _changes("desk", contributions, "desk", "contribution")
    desks = "SELECT node AS desk, capital FROM capital WHERE scope = 'desk'"
    capital = [
        run.query(f"SELECT * FROM ({desks}) WHERE {question.desk_condition(run)}", "capital")
        for run in runs.both
    ]
    return _changes("desk_alone", capital, "desk", "capital")


def difference(runs: RunPair, question: Question) -> Difference:
    """Split the change in a node's capital by class, by desk, and by what happened to the trades."""
    is_modelled = any(run.approach == "ima" for run in runs.both)
    if is_modelled and not all(len(run.table("capital", scope=question.scope)) for run in runs.both):
        raise InputError(
            f"a run has no internal-models capital for {question.node}: only the firm can have one"
        )
    is_allocated = not is_modelled and all(run.is_allocated for run in runs.both)
    capital = [question.node_rows(run, "capital") for run in runs.both]
    classes = [charges_by_class(question.node_rows(run, "charges")) for run in runs.both]
    changes = _changes("total", capital, "node", "capital")
    changes += _changes("class", classes, "broad_class", "amount")
    if question.scope != "desk":
        changes += _desk_changes(runs, question, is_allocated)
    changes += _trade_changes(runs, question, is_allocated)
    before, after = (stamp_of(run.row, run.approach) for run in runs.both)
    return Difference(before, after, changes)
