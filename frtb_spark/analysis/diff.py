"""Why capital differs between two runs: by class, by desk, and by the trades that came, went or changed."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.answer import Answer
from frtb_spark.analysis.classes import CLASSES, by_class
from frtb_spark.analysis.explain import trade_facts
from frtb_spark.analysis.lines import Line, Question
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
from frtb_spark.lake.published import PublishedRun
from frtb_spark.reports.layout import format_table

Pair = tuple[PublishedRun, PublishedRun]
_QUOTES = ("price", "index_ratio", "leverage", "banking_book_capital")  # these move with the market
_STATUSES = ("new", "gone", "changed", "unchanged")
CHANGES = pa.schema(
    [
        *((name, pa.string()) for name in ("level", "name", "status", "description")),
        ("count", pa.int64()),
        *((name, pa.float64()) for name in ("before", "after", "change")),
    ]
)
_HEADINGS = {
    "class": "By class",
    "desk": "By desk, as contributions",
    "desk_alone": "Each desk on its own, which does not add up",
    "status": "By what happened to the trades",
    "trade": "The trades that moved most",
}


def _sides(tables: list[pa.Table], amount: str) -> pa.Table:
    """From two tables: a row for each `name`, with `before`, `after` and `change`, the largest first."""
    schema = pa.schema([("name", pa.string()), ("before", pa.float64()), ("after", pa.float64())])
    parts = (
        pa.table(
            [table["name"], as_floats(table[amount]) * (side == 0), as_floats(table[amount]) * (side == 1)],
            schema=schema,
        )
        for side, table in enumerate(tables)
    )
    found = net_rows(stack_tables(schema, parts), ["name"], ["before", "after"]).sort_by("name")
    change = as_floats(found["after"]) - as_floats(found["before"])
    return with_columns(found, change=change).take(np.argsort(-np.abs(change), kind="stable"))


def _differs(before: Column, after: Column) -> Bools:
    return as_flags(pc.not_equal(before, after)) | (is_filled(before) != is_filled(after))


def _changed_terms(runs: Pair, names: Column) -> Column:
    """For each trade, the columns in which its terms differ; its supplied schedule counts as one."""
    schedule = """SELECT trades.*, schedule AS cash_flows FROM trades LEFT JOIN (
        SELECT trade_id AS owner,
            round(sum(cast(date AS int) * (coalesce(principal, 0) + pi() * coalesce(interest, 0))) / 1e4)
            AS schedule
        FROM cash_flows WHERE date > '{}' GROUP BY trade_id) ON owner = trade_id"""
    tables = (
        run.query(schedule.format(max(one.row["as_of"] for one in runs)), "trades", "cash_flows")
        for run in runs
    )
    before, after = (table.take(pc.index_in(names, table["trade_id"])) for table in tables)
    terms = [name for name in (*declaration("trades").columns, "cash_flows") if name not in _QUOTES]
    masks = {name: mask for name in terms if (mask := _differs(before[name], after[name])).any()}
    return join_texts(
        pa.repeat(pa.scalar(None, pa.string()), len(names)),
        *(choose_text(mask, name, None) for name, mask in masks.items()),
    )


def _trades(runs: Pair, question: Question, is_allocated: bool) -> Iterator[Line]:
    def held(run: PublishedRun) -> pa.Table:
        live = (
            f"SELECT DISTINCT trade_id AS name, 0.0 AS contribution FROM legs WHERE {question.of_desks(run)}"
        )
        if not is_allocated:
            return run.query(live, "legs")
        own = (
            "SELECT trade_id, sum(contribution) FROM trade_contributions WHERE "
            f"{question.of_node} GROUP BY trade_id"
        )
        return run.query(f"{live} UNION ALL {own}", "legs", "trade_contributions")

    tables = [held(run) for run in runs]
    rows = _sides(tables, "contribution")
    was, is_now = (as_flags(pc.is_in(rows["name"], pc.unique(table["name"]))) for table in tables)
    terms = _changed_terms(runs, rows["name"])
    status = choose_text(
        was, choose_text(is_now, choose_text(is_one_of(terms, ""), "unchanged", "changed"), "gone"), "new"
    )
    rows = with_columns(rows, status=status, terms=terms, count=1.0)
    blank = {} if is_allocated else dict.fromkeys(("before", "after", "change"))
    totals = net_rows(rows, ["status"], ["count", "before", "after", "change"]).to_pylist()
    for row in sorted(totals, key=lambda row: _STATUSES.index(row["status"])):
        yield row | {"level": "status", "name": row["status"], "count": int(row["count"])} | blank
    shown = [
        row
        for name in _STATUSES[: 3 + is_allocated]
        for row in rows.filter(is_one_of(rows["status"], name)).slice(0, question.top).to_pylist()
    ]
    facts = [trade_facts(run, [row["name"] for row in shown]) for run in runs]
    for row in shown:
        words = (facts[0] | facts[1]).get(row["name"], "") + (
            f" [{row['terms']}]" if row["status"] == "changed" else ""
        )
        yield row | {"level": "trade", "description": words.strip() or None, "count": None} | blank


def _lines(runs: Pair, question: Question) -> Iterator[Line]:
    node = {"scope": question.scope, "node": question.node}

    def compared(level: str, tables: list[pa.Table], name: str, amount: str) -> Iterator[Line]:
        named = [with_columns(table, name=table[name]) for table in tables]
        return (row | {"level": level} for row in _sides(named, amount).to_pylist())

    yield from compared("total", [run.table("capital", **node) for run in runs], "node", "capital")
    yield from compared(
        "class", [by_class(run.table("charges", **node)) for run in runs], "broad_class", "amount"
    )
    is_allocated = all(run.is_allocated and run.approach != "ima" for run in runs)
    if is_allocated and question.scope != "desk":
        yield from compared(
            "desk", [run.table("desk_contributions", **node) for run in runs], "desk", "contribution"
        )
    elif question.scope != "desk":
        sql = "SELECT * FROM (SELECT node AS desk, capital FROM capital WHERE scope = 'desk') WHERE {}"
        desks = [run.query(sql.format(question.of_desks(run)), "capital") for run in runs]
        yield from compared("desk_alone", desks, "desk", "capital")
    yield from _trades(runs, question, is_allocated)


def difference(runs: Pair, question: Question) -> Answer:
    table, rows, level = pa.Table.from_pylist(list(_lines(runs, question)), CHANGES), [], "total"
    for line in table.to_pylist():
        if line["level"] != level:
            rows.append([_HEADINGS[level := line["level"]], None, None, None])
        label = {
            "class": CLASSES.get(line["name"]),
            "status": f"{line['count'] or 0:,} {line['name']}",
            "trade": f"{line['status']}: {line['name'] or 'no trade id'} {line['description'] or ''}",
        }.get(level, line["name"] or "no desk")
        rows.append(["  " * (level != "total") + str(label), line["before"], line["after"], line["change"]])
    names = [f"{run.row['as_of']} {run.row['rulebook']} {run.approach}" for run in runs]
    text = f"From {names[0]} to {names[1]}, {runs[1].row['currency']}\n"
    text += format_table(["", "Before", "After", "Change"], rows, blank="")
    return Answer(table, tuple(dict.fromkeys(text for run in runs for text in run.cautions)), text)
