"""Carrying a batch of the earlier run's trades through the steps, with the later run's quotes on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.causes.steps import OF_THE_POSITION, TIME, Step
from frtb_spark.analysis.recomputing.stored import stored_trades
from frtb_spark.analysis.recomputing.valuing import Valued, value_trades
from frtb_spark.analysis.runs import RunPair
from frtb_spark.analysis.terms import FIXINGS, QUOTES, TERMS, child_checksums, differs
from frtb_spark.common.arrays import (
    Bools,
    Column,
    as_dates,
    choose_text,
    is_filled,
    is_one_of,
    matching_rows,
    with_columns,
)
from frtb_spark.common.problems import describe_problem
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.children import CHILD_TABLES, children_of
from frtb_spark.lake.published import PublishedRun


def _held(run: PublishedRun, condition: str) -> pa.Table:
    """Give the trades that the run held. One that is dealt between two dates is no effect of time."""
    trades = stored_trades(run, condition)
    is_dealt_later = as_dates(trades["trade_date"]) > np.datetime64(run.row["as_of"])
    return with_columns(trades.filter(~is_dealt_later), trade_date=None)


def _amended_terms(before: pa.Table, after: pa.Table) -> dict[str, Bools]:
    """Say, for each term and child table, in which trades it differs. The two have the same trades."""
    amended = {name: differs(before[name], after[name]) for name in TERMS}
    for name in CHILD_TABLES:
        was, now = (child_checksums(name, *children_of(side, name), len(side)) for side in (before, after))
        amended[name] = was != now
    return amended


@dataclass
class Carried:
    """One batch of trades at each step. Masks run along the `earlier` trades."""

    earlier: pa.Table
    later: pa.Table
    is_unchanged: Bools
    start: Valued
    by_step: list[Valued] = field(default_factory=list)
    is_closed: Bools = field(init=False)  # gone or amended, and some step cannot value it
    why_not_valued: dict[str, str] = field(default_factory=dict)  # by cause: a fault of an unchanged trade

    def ids(self, mask: Bools) -> list[str]:
        """Give the ids of those of the earlier trades."""
        return list(self.earlier["trade_id"].filter(mask).to_pylist())

    def of_trades(self, rows: pa.Table, mask: Bools) -> pa.Table:
        """Give the rows, or the legs, of those of the earlier trades."""
        return rows.filter(mask[matching_rows(self.earlier, rows, ["trade_id"])])

    @property
    def dealt(self) -> pa.Table:
        """The later run's trades that are new, or amended."""
        return self.later.filter(
            matching_rows(self.earlier.filter(self.is_unchanged), self.later, ["trade_id"]) < 0
        )


def _first_fault(valued: Valued, trades: pa.Table, mask: Bools) -> str:
    """Describe a fault of one of those trades. A fault of a fund's holding is on a line of its own."""
    faults = valued.faults
    is_theirs = matching_rows(trades.filter(mask), faults, ["source_file", "source_line"]) >= 0
    return describe_problem(faults.slice(int(is_theirs.argmax()), 1).to_pylist()[0])


def _has_matured(trades: pa.Table, aged: Valued, context: Context) -> Bools:
    """Say which trades the later date leaves with no risk. It does not matter whether they can be valued."""
    has_legs = is_one_of(trades["trade_id"], *aged.legs["trade_id"].unique().to_pylist())
    return ~has_legs & (~aged.is_bad | (as_dates(trades["maturity"]) <= context.today))


def _on_known_desks(trades: pa.Table, later_desks: Column, context: Context) -> pa.Table:
    """Move the trades of a desk that has been renamed or closed to where the later run has them."""
    must_move = ~is_one_of(trades["desk"], *context.reference.entities) & is_filled(later_desks)
    return with_columns(trades, desk=choose_text(must_move, later_desks, trades["desk"]))


def carried(runs: RunPair, steps: Sequence[Step], condition: str, *, only_amended: bool = False) -> Carried:
    """Value the earlier run's trades that meet a condition on `trade_id`, as they were and at each step.

    With `only_amended`, the trades that are the same in both runs are left out of both.
    """
    earlier, later = (_held(run, condition) for run in runs.both)
    place = matching_rows(later, earlier, ["trade_id"])
    matched = later.take(pa.array(place, mask=place < 0))
    amended = _amended_terms(earlier, matched)
    if only_amended:
        is_amended = np.any(list(amended.values()), axis=0)
        later = later.filter(~np.isin(np.arange(len(later)), place[~is_amended]))
        earlier, matched = earlier.filter(is_amended), matched.filter(is_amended)
        amended = {name: mask[is_amended] for name, mask in amended.items()}
    # A trade that has gone has a blank for its id, so it is another instrument too.
    is_other_instrument = np.any(
        [mask for name, mask in amended.items() if name not in OF_THE_POSITION], axis=0
    )

    def with_later(trades: pa.Table, names: Sequence[str]) -> pa.Table:
        source = np.arange(len(trades)) + len(trades) * ~is_other_instrument
        return with_columns(
            trades, **{name: pa.concat_tables([trades, matched])[name].take(source) for name in names}
        )

    context, trades = runs.before.context(), earlier
    valued = value_trades(earlier, context)
    batch = Carried(earlier, later, ~np.any(list(amended.values()), axis=0), valued)
    for step in steps:
        previous = trades
        if step.context is not runs.before.context():
            trades = with_later(earlier, FIXINGS if step.cause == TIME else (*FIXINGS, *QUOTES))
            trades = _on_known_desks(trades, matched["desk"], step.context)
        if step.context is not context or not trades.equals(previous):
            context, valued = step.context, value_trades(trades, step.context)
        batch.by_step.append(valued)
        if (is_stuck := valued.is_bad & batch.is_unchanged & ~batch.start.is_bad).any():
            batch.why_not_valued[step.cause] = _first_fault(valued, earlier, is_stuck)
    is_ever_bad = np.any([valued.is_bad for valued in batch.by_step], axis=0)
    is_live = ~_has_matured(earlier, batch.by_step[0], steps[0].context)
    batch.is_closed = is_ever_bad & is_live & ~batch.is_unchanged
    return batch
