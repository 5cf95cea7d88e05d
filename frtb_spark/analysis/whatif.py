"""Standardised capital again, with trades or sensitivities added and removed."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.classes import TOTAL, charges_by_class, in_class_order
from frtb_spark.analysis.question import sql_list
from frtb_spark.analysis.stamp import Stamp, stamp_of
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
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.aggregation import aggregate, floor_warnings
from frtb_spark.standardised.results import NODE
from frtb_spark.standardised.shared.method import Method

# The sums are taken in another order than the run's, so a charge that nothing touched moves in its last
# digits. A change under this share of the charge is no change.
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Proposal:
    """A change to the book, and the warnings from reading it."""

    rows: pa.Table  # of the method's table: those added, and those subtracted with their signs turned
    removed: Sequence[str]  # trade ids
    warnings: Sequence[str]


@dataclass(frozen=True)
class Impact:
    """What a proposal does to capital, in the reporting currency."""

    stamp: Stamp
    changes: pa.Table  # `before`, `after` and `change`, by node and `broad_class`
    warnings: tuple[str, ...]


def known_trades(run: PublishedRun, method: Method, trade_ids: Sequence[str]) -> set[str]:
    """Give those of the ids that the run's book has, as trades or on supplied sensitivities."""
    where = f"WHERE trade_id IN {sql_list(trade_ids)}"
    sql = f"SELECT trade_id FROM trades {where} UNION SELECT trade_id FROM {method.table} {where}"
    return set(run.query(sql, "trades", method.table)["trade_id"].to_pylist())


def _book_without(run: PublishedRun, method: Method, removed: Sequence[str]) -> pa.Table:
    """Give the run's rows of the method's table, netted by desk, without the trades `removed`.

    Removed rows are left out, not subtracted, so that no rounding stays behind.
    """
    if unknown := sorted(set(removed) - known_trades(run, method, removed)):
        raise InputError(f"the run of {run.row['as_of']} has no trade '{unknown[0]}' to remove")
    keys = ", ".join(f'"{name}"' for name in ("desk", *method.netting_keys))
    sums = ", ".join(f"sum({name}) AS {name}" for name in method.amounts)
    is_removed = f"coalesce(trade_id IN {sql_list(removed)}, false)"
    sql = f"SELECT {keys}, is_removed, {sums} FROM (SELECT *, {is_removed} AS is_removed FROM {method.table})"
    book = run.query(f"{sql} GROUP BY {keys}, is_removed", method.table)
    return build_table(schema_of(method.table), book.filter(~as_flags(book["is_removed"])))


def _release_warnings(run: PublishedRun) -> list[str]:
    """Warn if the stored positions and the proposed ones come from different releases."""
    made_by, running = run.row["engine_version"], version("frtb-spark")
    if made_by == running:
        return []
    return [
        f"the run was made by frtb-spark {made_by}, and this is {running}, so part of the change may come "
        "from corrections between them: restate the date first"
    ]


def class_changes(charges_before: pa.Table, charges_after: pa.Table) -> pa.Table:
    """Give `before`, `after` and `change` of each node's total and classes, from two tables of `charges`.

    Only rows that move are given, but for the firm's total, which always is.
    """
    before = charges_by_class(charges_before, *NODE)
    after = charges_by_class(charges_after, *NODE)
    classes = pa.concat_tables(
        [
            with_columns(before, before=before["amount"], after=0.0),
            with_columns(after, before=0.0, after=after["amount"]),
        ]
    )
    totals = with_columns(classes, broad_class=TOTAL)
    rows = net_rows(pa.concat_tables([totals, classes]), (*NODE, "broad_class"), ["before", "after"])
    amount_before = as_floats(rows["before"])
    amount_after = as_floats(rows["after"])
    change = amount_after - amount_before
    has_moved = np.abs(change) > _ROUNDING * np.maximum(np.abs(amount_before), np.abs(amount_after))
    is_firm_total = is_one_of(rows["scope"], "firm") & is_one_of(rows["broad_class"], TOTAL)
    rows = with_columns(rows, change=change * has_moved + 0.0)  # adding zero turns -0.0 into 0.0
    return in_class_order(rows.filter(has_moved | is_firm_total))


def what_if(run: PublishedRun, method: Method, context: Context, proposal: Proposal) -> Impact:
    """Compute the run's capital again with the proposal in its book. A switching surcharge stays as it is."""
    book = _book_without(run, method, proposal.removed)
    book = stack_tables(book.schema, [book, proposal.rows])
    recomputed = aggregate(
        book,
        context.rulebook,
        context.reference.entities,
        str(run.approach),
        alone=context.desks_alone,
        own_multiplier=context.settings.own_multiplier,
    )
    before = run.table("charges")
    surcharges = before.filter(is_one_of(before["component"], "switching_surcharge"))
    schema = recomputed["charges"].schema
    after = stack_tables(schema, [recomputed["charges"], build_table(schema, surcharges)])
    warnings = (
        *run.cautions,
        *_release_warnings(run),
        *proposal.warnings,
        *floor_warnings(recomputed["buckets"]),
    )
    return Impact(stamp_of(run.row, run.approach), class_changes(before, after), warnings)
