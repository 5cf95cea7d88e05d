"""The dates of the swap behind a swaption, or behind a constant-maturity rate."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Column,
    Dates,
    Ints,
    build_table,
    first_rows,
    group_codes,
    with_columns,
)
from frtb_spark.conventions.day_count import add_months
from frtb_spark.instruments.flows.fixings import fixing_calendars
from frtb_spark.instruments.flows.schedule import BusinessDays, Periods, Schedule
from frtb_spark.instruments.trades import Trades, by_row


def period_edges(periods: Periods, leg_count: int) -> Column:
    """Give each leg's `reset_dates`: the start of each of its periods, and the end of the last."""
    after_last = np.flatnonzero(periods.last) + 1
    row = np.insert(periods.row, after_last, periods.row[periods.last])
    return by_row(row, np.insert(periods.start, after_last, periods.end[periods.last]), leg_count)


class IndexSwaps:
    """The swaps whose rates fix on some days. They roll modified following, on the rate's own calendar."""

    def __init__(self, trades: Trades, row: Ints, fixing_day: Dates) -> None:
        """Start a swap `fixing_lag` days after each `fixing_day`, by the terms of its trade in `row`."""
        table = trades.table
        conventions = pa.table(
            {
                "calendar": fixing_calendars(trades),
                "frequency": table["swap_frequency"],
                "day_count": table["swap_day_count"],
                "float_frequency": pc.coalesce(table["swap_float_frequency"], table["swap_frequency"]),
            }
        )
        self._conventions = with_columns(conventions, business_day="modified_following")
        self._trades, self._row = trades, row
        self._days = BusinessDays(self._conventions)
        self._start = self._days.offset(row, fixing_day, trades.number("fixing_lag").astype(np.int64)[row])

    def end(self, months: Ints) -> Dates:
        """Give the last payment date of each swap, if it runs for so many months."""
        return self._days.adjust(self._row, add_months(self._start, months))

    def columns(self, months: Ints) -> dict[str, Column]:
        """Give the columns of a leg on each swap, if it runs for so many months."""
        # Many trades have coupons on the same swap, whose dates are worked out once.
        convention = group_codes(*self._conventions.columns)[self._row]
        swap = group_codes(convention, self._start.astype(np.int64), months)
        first = first_rows(swap)
        terms = build_table(
            self._trades.table.schema,
            self._conventions.take(self._row[first]),
            start_date=self._start[first],
            maturity=add_months(self._start[first], months[first]),
            float_day_count="ACT/360",  # it cancels in the value of a floating leg
            stub="short_back",
            accrual_dates="adjusted",
        )
        fixed = Schedule(terms).periods(self._trades.today)
        floating = Schedule(terms, "float_frequency", "float_day_count").periods(self._trades.today)
        return {
            "start_date": pa.array(self._start),
            "end_date": pa.array(self.end(months)),
            "flow_dates": by_row(fixed.row, fixed.pay, len(first)).take(swap),
            "flow_amounts": by_row(fixed.row, fixed.fraction, len(first)).take(swap),
            "reset_dates": period_edges(floating, len(first)).take(swap),
        }
