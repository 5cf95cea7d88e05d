"""A trade's rows of `term_steps`: the terms that change over its life, and its explicit dates."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Dates, Floats, Ints, as_dates, as_flags, as_floats, is_filled
from frtb_spark.common.declarations import arrow_schema, declaration

if TYPE_CHECKING:
    from frtb_spark.instruments.trades import Trades

STEPS = "term_steps"  # a trade's rows of that table, by date, as a list column
STEPS_TYPE = pa.list_(pa.struct(list(arrow_schema(declaration(STEPS).columns))[1:]))
# The step columns that a stream of coupons reads.
FIXED_STEPS = ("notional", "coupon", "period_end")
FLOATING_STEPS = ("notional", "margin", "gearing", "cap_rate", "floor_rate", "period_end")
_DAYS_PER_TRADE = 1 << 32  # more than any two dates differ by, so that trade and date sort as one number


class Steps(NamedTuple):
    """The values that one term takes, in order of trade and then of date. Each array is (steps,)."""

    row: Ints
    date: Dates
    value: Floats  # 1 or 0 for a flag

    def in_force(self, row: Ints, day: Dates, before: Floats) -> Floats:
        """Give the term of each trade of `row` on its `day`. Until a first step, it is `before`."""
        if not len(self.row):
            return before
        keys = self.row * _DAYS_PER_TRADE + self.date.astype(np.int64)
        last = np.searchsorted(keys, row * _DAYS_PER_TRADE + day.astype(np.int64), side="right") - 1
        return np.where((last >= 0) & (self.row[last] == row), self.value[last], before)


def steps_of(trades: pa.Table, term: str) -> Steps:
    """Give the steps that state `term`, for a table of trades that has the column `STEPS`."""
    lists = trades[STEPS].combine_chunks()
    steps = pc.list_flatten(lists)
    is_stated = is_filled(steps.field(term))
    return Steps(
        row=np.asarray(pc.list_parent_indices(lists), dtype=np.int64)[is_stated],
        date=as_dates(steps.field("date"))[is_stated],
        value=as_floats(steps.field(term).cast(pa.float64()))[is_stated],
    )


def states(trades: pa.Table, term: str) -> Bools:
    """Say which trades have a step that states `term`. A flag that is false states nothing."""
    is_stated = np.zeros(len(trades), dtype=bool)
    if trades[STEPS].null_count < len(trades):
        lists = trades[STEPS].combine_chunks()
        values = pc.list_flatten(lists).field(term)
        is_given = as_flags(values) if pa.types.is_boolean(values.type) else is_filled(values)
        is_stated[np.asarray(pc.list_parent_indices(lists))[is_given]] = True
    return is_stated


def refuse_other_steps(trades: "Trades", *used: str) -> None:
    """Refuse the trades whose steps fill any column but `date` and those `used`. `leg` counts as one."""
    for term in STEPS_TYPE.value_type.names:
        if term not in ("date", *used):
            trades.refuse_where(
                states(trades.table, term), "trade_id", f"has {term} in {STEPS}, which it cannot use"
            )
