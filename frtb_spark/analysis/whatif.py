"""Standardised capital again, with trades or sensitivities added and removed."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.answer import Answer
from frtb_spark.analysis.classes import CLASSES, TOTAL, by_class, in_class_order
from frtb_spark.common.arrays import (
    as_flags,
    as_floats,
    build_table,
    is_one_of,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.lake.published import PublishedRun, literal
from frtb_spark.reports.layout import format_table, node_label, title
from frtb_spark.standardised.method import Method, aggregate, floor_warnings
from frtb_spark.standardised.results import NODE

_KEYS = (*NODE, "broad_class")


@dataclass(frozen=True)
class Proposal:
    rows: pa.Table  # of the method's table: those added, and those subtracted with their signs turned
    removed: Sequence[str]  # trade ids
    warnings: Sequence[str]


def known_trades(run: PublishedRun, method: Method, trade_ids: Sequence[str]) -> set[str]:
    where = f"WHERE trade_id IN ({', '.join(map(literal, ['', *trade_ids]))})"
    sql = f"SELECT trade_id FROM trades {where} UNION SELECT trade_id FROM {method.table} {where}"
    return set(run.query(sql, "trades", method.table)["trade_id"].to_pylist())


def _netted_book(run: PublishedRun, method: Method, removed: Sequence[str]) -> pa.Table:
    """By desk, with `is_removed`.

    Removed rows are left out, not subtracted, so that no rounding stays behind.
    """
    if unknown := sorted(set(removed) - known_trades(run, method, removed)):
        raise InputError(f"the run of {run.row['as_of']} has no trade '{unknown[0]}' to remove")
    keys = ", ".join(f'"{name}"' for name in ("desk", *method.keys))
    sums = ", ".join(f"sum({name}) AS {name}" for name in method.amounts)
    is_removed = f"coalesce(trade_id IN ({', '.join(map(literal, ['', *removed]))}), false)"
    sql = f"SELECT {keys}, is_removed, {sums} FROM (SELECT *, {is_removed} AS is_removed FROM {method.table})"
    return run.query(f"{sql} GROUP BY {keys}, is_removed", method.table)


def _release_warnings(run: PublishedRun) -> list[str]:
    """Warn if the stored positions and the proposed ones come from different releases."""
    made_by, running = run.row["engine_version"], version("frtb-spark")
    if made_by == running:
        return []
    return [
        f"the run was made by frtb-spark {made_by}, and this is {running}, so part of the change may come "
        "from corrections between them: restate the date first"
    ]


def what_if(run: PublishedRun, method: Method, context: Context, proposal: Proposal) -> Answer:
    schema, book = schema_of(method.table), _netted_book(run, method, proposal.removed)
    kept = build_table(schema, book.filter(~as_flags(book["is_removed"])))
    found = aggregate(
        stack_tables(schema, [kept, proposal.rows]),
        context.rulebook,
        context.reference.entities,
        str(run.approach),
    )
    before = run.table("charges")
    carried = before.filter(is_one_of(before["component"], "switching_surcharge"))
    after = stack_tables(
        found["charges"].schema, [found["charges"], build_table(found["charges"].schema, carried)]
    )
    classes = pa.concat_tables(
        with_columns(
            rows := by_class(charges, *NODE),
            before=as_floats(rows["amount"]) * (side == 0),
            after=as_floats(rows["amount"]) * side,
        )
        for side, charges in enumerate((before, after))
    )
    rows = net_rows(
        pa.concat_tables([with_columns(classes, broad_class=TOTAL), classes]), _KEYS, ["before", "after"]
    )
    change = as_floats(rows["after"]) - as_floats(rows["before"])
    is_firm = is_one_of(rows["scope"], "firm") & is_one_of(rows["broad_class"], TOTAL)
    # The sums are taken in another order than the run's, so a charge that nothing touched moves in its last
    # digits.
    moved = np.abs(change) > 1e-11 * np.maximum(
        np.abs(as_floats(rows["before"])), np.abs(as_floats(rows["after"]))
    )
    rows = in_class_order(with_columns(rows, change=change * moved + 0.0).filter(moved | is_firm))
    lines = [
        [
            node_label(row) if row["broad_class"] == TOTAL else " " * 8 + CLASSES[row["broad_class"]],
            row["before"],
            row["after"],
            row["change"],
        ]
        for row in rows.to_pylist()
    ]
    text = (
        f"{title(f'What if, {run.approach}', run.row)}\n"
        f"{format_table(['', 'Before', 'After', 'Change'], lines)}"
    )
    warnings = (*run.cautions, *_release_warnings(run), *proposal.warnings, *floor_warnings(found["buckets"]))
    return Answer(rows, warnings, text)
