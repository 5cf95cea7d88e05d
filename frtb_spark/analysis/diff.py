"""Why capital differs between two runs: by class, by desk, and by the trades that came, went or changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.classes import charges_by_class
from frtb_spark.analysis.explain.ranking import describe_trades
from frtb_spark.analysis.node_book import NodeBook
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.runs import RunPair
from frtb_spark.analysis.stamp import Row, Stamp, stamp_of
from frtb_spark.analysis.terms import TERMS, child_checksums, differs
from frtb_spark.common.arrays import (
    Column,
    as_flags,
    as_floats,
    choose_text,
    is_one_of,
    join_texts,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.tree.nodes import DESK, PORTFOLIO, Node
from frtb_spark.instruments.children import CHILD_TABLES, SCHEDULE, owners
from frtb_spark.lake.published import PublishedRun

_DAY_NUMBER = "((date_part('year', date) - 1970) * 366 + date_part('doy', date))"  # in either dialect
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

    level: str  # total, contribution, cause, contribution_cause, class, desk, desk_alone, status or trade
    name: str | None
    before: float | None
    after: float | None
    change: float | None
    status: str | None = None
    description: str | None = None
    count: int | None = None  # of the trades that have the status


@dataclass(frozen=True)
class Difference:
    """The change in a node's capital, to which the levels `cause`, `class`, `desk` and `status` add up."""

    before: Stamp
    after: Stamp
    changes: list[Change]
    notes: tuple[str, ...] = ()

    def line(self, level: str) -> Change | None:
        """Give the one line of the level `total` or `contribution`, if there is one."""
        return next((change for change in self.changes if change.level == level), None)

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
        checksums = child_checksums(name, owners(trades, rows), rows, len(trades))
        trades = trades.append_column(name, pa.array(checksums))
    return trades.take(pc.index_in(trade_ids, trades["trade_id"]))


def _changed_terms(runs: RunPair, trade_ids: Column) -> Column:
    """Name the columns in which each trade's terms differ. Each child table counts as one."""
    later_date = max(run.row["as_of"] for run in runs.both)
    before, after = (_terms(run, trade_ids, later_date) for run in runs.both)
    differences = {name: differs(before[name], after[name]) for name in (*TERMS, *CHILD_TABLES)}
    names = [choose_text(mask, name, None) for name, mask in differences.items() if mask.any()]
    return join_texts(pa.nulls(len(trade_ids), pa.string()), *names)


def _trades_with_status(runs: RunPair, books: Sequence[NodeBook], is_allocated: bool) -> pa.Table:
    """Give every trade side by side, with its `status`, its changed `terms` and a `count` of one."""
    before, after = (book.live_trades(with_contributions=is_allocated) for book in books)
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


def _trade_changes(
    runs: RunPair, books: Sequence[NodeBook], top: int, is_allocated: bool
) -> Iterator[Change]:
    """Give the total of each status, then the trades of each that moved most."""
    trades = _trades_with_status(runs, books, is_allocated)
    totals = net_rows(trades, ["status"], ["count", "before", "after", "change"]).to_pylist()
    for row in sorted(totals, key=lambda row: _STATUSES.index(row["status"])):
        yield replace(_trade_change("status", row["status"], row, is_allocated), count=int(row["count"]))

    shown: list[Row] = []
    for status in _STATUSES:
        # With no contribution to show, there is nothing to say of an unchanged trade.
        if is_allocated or status != "unchanged":
            shown += trades.filter(is_one_of(trades["status"], status)).slice(0, top).to_pylist()
    trade_ids = [row["name"] for row in shown]
    descriptions = describe_trades(runs.before, trade_ids) | describe_trades(runs.after, trade_ids)
    for row in shown:
        words = descriptions.get(row["name"], "")
        if row["status"] == "changed":
            words += f" [{row['terms']}]"
        yield replace(
            _trade_change("trade", row["name"], row, is_allocated), description=words.strip() or None
        )


def _desk_changes(books: Sequence[NodeBook], is_allocated: bool) -> list[Change]:
    if is_allocated:
        return _changes("desk", [book.desk_contributions() for book in books], "desk", "contribution")
    return _changes("desk_alone", [book.desks_alone() for book in books], "desk", "capital")


def _contribution(books: Sequence[NodeBook]) -> list[Change]:
    """Give the change in the node's contribution to the firm, if both runs have one."""
    before, after = (book.contribution_to_firm() for book in books)
    if before is None or after is None:
        return []
    return [Change("contribution", books[-1].node.name, before, after, after - before)]


def difference(
    runs: RunPair, question: Question, nodes: Sequence[Node] | None = None, *, by_trade: bool = True
) -> Difference:
    """Split the change in a node's capital by class, by desk, and by what happened to the trades.

    `nodes` has a node of the tree in each run, in place of the question's. Its contribution is given too.
    """
    own = [Node(question.scope, question.node)] * 2
    books = [NodeBook(run, node) for run, node in zip(runs.both, nodes or own, strict=True)]
    level, name = books[-1].node.key
    is_modelled = any(run.approach == "ima" for run in runs.both)
    if is_modelled and not all(len(run.table("capital", scope=level)) for run in runs.both):
        raise InputError(f"a run has no internal-models capital for {name}: only the firm can have one")
    is_allocated = not is_modelled and all(book.is_allocated for book in books)
    changes = _changes(
        "total", [with_columns(book.capital(), node=name) for book in books], "node", "capital"
    )
    if nodes and not is_modelled:
        changes += _contribution(books)
    changes += _changes(
        "class", [charges_by_class(book.charges()) for book in books], "broad_class", "amount"
    )
    if level not in (DESK, PORTFOLIO):
        changes += _desk_changes(books, is_allocated)
    if by_trade:
        changes += _trade_changes(runs, books, question.top, is_allocated)
    before, after = (stamp_of(run.row, run.approach) for run in runs.both)
    return Difference(before, after, changes)
