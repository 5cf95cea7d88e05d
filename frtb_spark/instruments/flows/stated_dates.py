"""The dates of a schedule that a trade states: its first and last regular ones, or every one."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Dates, Ints, as_dates
from frtb_spark.instruments.flows.steps import STEPS, steps_of


class Spans(NamedTuple):
    """Periods between their unmoved dates, in order within each trade."""

    row: Ints
    start: Dates
    end: Dates


def _explicit_ends(trades: pa.Table, start: Dates, maturity: Dates) -> tuple[Ints, Dates]:
    """Give the trade and date of each `period_end` step that ends a period between those dates."""
    if STEPS not in trades.column_names or trades[STEPS].null_count == len(trades):
        return np.zeros(0, dtype=np.int64), start[:0]
    row, date, is_end = steps_of(trades, "period_end")
    is_inside = (is_end == 1) & (date > start[row]) & (date <= maturity[row])
    return row[is_inside], date[is_inside]


class StatedDates:
    """Each trade's regular periods run from `first` to `last`, unless it lists the end of every period."""

    def __init__(self, trades: pa.Table) -> None:
        start, maturity = as_dates(trades["start_date"]), as_dates(trades["maturity"])
        first, last = as_dates(trades["first_regular_date"]), as_dates(trades["last_regular_date"])
        self._start, self._maturity = start, maturity
        self._explicit_row, self._explicit_end = _explicit_ends(trades, start, maturity)
        self.has_first, self.has_last = ~np.isnat(first), ~np.isnat(last)
        self.is_explicit = np.bincount(self._explicit_row, minlength=len(start)) > 0
        self.is_any = bool((self.has_first | self.has_last | self.is_explicit).any())
        # A trade with a date out of order is refused, and until then must still have periods.
        self.first = np.fmin(np.fmax(first, start), maturity)
        self.last = np.fmax(np.fmin(last, maturity), self.first)
        outside, both = "is outside the periods that it is for", "does not go with period_end steps"
        self.faults: list[tuple[str, str, Bools]] = [
            ("first_regular_date", outside, (first < start) | (first > maturity)),
            ("last_regular_date", outside, (last < start) | (last > maturity)),
            ("last_regular_date", "is before first_regular_date", last < first),
            ("first_regular_date", both, self.has_first & self.is_explicit),
            ("last_regular_date", both, self.has_last & self.is_explicit),
        ]

    def applied_to(self, regular: Spans) -> Spans:
        """Add the odd periods at both ends of the `regular` ones, or put the explicit ones in their place."""
        is_kept = ~self.is_explicit[regular.row]
        every_trade = np.arange(len(self._start))
        row = np.concatenate([every_trade, regular.row[is_kept], self._explicit_row, every_trade])
        end = np.concatenate([self.first, regular.end[is_kept], self._explicit_end, self._maturity])
        order = np.lexsort((end, row))
        row, end = row[order], end[order]
        start = np.where(np.diff(row, prepend=-1) != 0, self._start[row], np.roll(end, 1))
        is_period = start < end
        return Spans(row[is_period], start[is_period], end[is_period])
