"""The terms of each coupon period: its trade's columns, until a step replaces them."""

from functools import cached_property

import numpy as np

from frtb_spark.common.arrays import (
    Bools,
    Dates,
    Floats,
    Ints,
    as_floats,
    group_max,
    group_sum,
    ratio_or_zero,
)
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.flows.steps import STEPS, Steps, states, steps_of
from frtb_spark.instruments.trades import Trades


def largest(row: Ints, amounts: Floats) -> Floats:
    """Give, for each period, the one of its trade's `amounts` that is furthest from zero."""
    highest, lowest = group_max(row, amounts), -group_max(row, -amounts)
    return np.where(highest >= -lowest, highest, lowest)[row]


def falls(row: Ints, notionals: Floats) -> Floats:
    """Give how much of each period's notional ends with it. It is negative where the next is larger."""
    return notionals - np.where(np.diff(row, append=-1) != 0, 0.0, np.roll(notionals, -1))


class CouponPeriods:
    """The periods still to be paid on one leg of each trade. Each array is (periods,)."""

    def __init__(self, trades: Trades, schedule: Schedule, warns: bool = True) -> None:
        """Refuse the trades whose dates cannot be met. A second look at the same periods `warns` no more."""
        self.trades, self.schedule, self._warns = trades, schedule, warns
        self.periods = schedule.periods(trades.today)
        self.row = self.periods.row
        self._has_steps = trades.table[STEPS].null_count < len(trades)
        for column, reason, is_faulty in schedule.faults:
            trades.refuse_where(is_faulty, column, reason)
        if self._has_steps:
            ends = self._steps("period_end")
            is_early = ends.date < trades.date("start_date")[ends.row]
            self._refuse_steps(ends, is_early, "period_end", "before start_date")

    def _refuse_steps(self, steps: Steps, is_faulty: Bools, term: str, why: str) -> None:
        reasons = [f"has {term} in {STEPS} on {day}, {why}" for day in steps.date[is_faulty]]
        self.trades.refuse(steps.row[is_faulty], "trade_id", reasons)

    def _steps(self, term: str) -> Steps:
        steps = steps_of(self.trades.table, term)
        maturity = self.trades.date("maturity")[steps.row]
        is_late = steps.date > np.maximum(maturity, self.schedule.days.adjust(steps.row, maturity))
        self._refuse_steps(steps, is_late, term, "after maturity")
        return steps

    @cached_property
    def _inner_dates(self) -> tuple[Dates, Dates]:
        """Each period's later start and earlier end: a step may be dated on an edge, moved or not."""
        start, end = self.periods.unmoved_start, self.periods.unmoved_end
        assert start is not None
        assert end is not None
        days = self.schedule.days
        return np.maximum(start, days.adjust(self.row, start)), np.minimum(end, days.adjust(self.row, end))

    def stepped(self, term: str, before: Floats) -> Floats:
        """Give each period's `term`, which is `before`, by trade, until the first step."""
        if not self._has_steps:
            return before[self.row]
        steps, (start, end) = self._steps(term), self._inner_dates
        dates = steps._replace(value=steps.date.astype(np.int64).astype(float))
        latest = dates.in_force(self.row, end - 1, np.full(len(end), -np.inf))
        self.trades.warn_where(
            np.isin(self.trades.rows, self.row[latest > start.astype(np.int64)]) & self._warns,
            "trade_id",
            f"has a step of {term} inside a period, which is taken to apply only from the next",
        )
        return steps.in_force(self.row, start, before[self.row])

    def term(self, name: str, blank: float = np.nan) -> Floats:
        """Give each period's value of a term that is a column of the trade and of its steps."""
        return self.stepped(name, as_floats(self.trades.table[name], blank))

    def notionals(self, notional: Floats) -> Floats:
        """Give each period's share of `notional`, which goes with the trade's own until the first step."""
        if not self._has_steps:
            return notional[self.row]
        size, is_stepped = np.abs(self.trades.number("notional")), states(self.trades.table, "notional")
        self.trades.refuse_where(
            is_stepped & ~(size > 0), "notional", "is zero, so it gives no side to the notional's steps"
        )
        size = np.where(is_stepped & (size > 0), size, 1.0)
        return (notional / size)[self.row] * self.stepped("notional", size)

    def stream_principal(self, notionals: Floats) -> tuple[Floats, Floats]:
        """Give the legs' `principal`, and their `repaid_share`, which is NaN where it never changes."""
        if not self._has_steps:
            return notionals, np.full(len(notionals), np.nan)
        principal = largest(self.row, notionals)
        changes = np.isin(self.row, self.row[notionals != principal])
        return principal, np.where(changes, ratio_or_zero(falls(self.row, notionals), principal), np.nan)

    @cached_property
    def is_ex_coupon(self) -> Bools:
        """Which coupons no longer go to a buyer of the bond."""
        days = as_floats(self.trades.table["ex_coupon_days"], 0.0).astype(np.int64)
        if not days.any():
            return np.zeros(len(self.row), dtype=bool)
        ex_date = self.schedule.days.offset(self.row, self.periods.pay, -days[self.row], "following")
        return (days[self.row] > 0) & (ex_date <= self.trades.today)

    @cached_property
    def years_earned(self) -> Floats:
        """The years for which each period has accrued. Once it has ended, that is all of them."""
        periods, today = self.periods, self.trades.today
        years = np.where(periods.end <= today, periods.fraction, 0.0)
        running = np.flatnonzero((periods.start < today) & (periods.end > today))
        years[running] = self.schedule.fraction(
            self.row[running], periods.start[running], np.full(len(running), today)
        )
        return years

    def accrued(self, yearly: Floats) -> Floats:
        """Give, by trade, the interest at `yearly` that a buyer pays for.

        Ex coupon it is negative: the seller keeps the coupon, and makes good the days still to run.
        """
        years, ex = self.years_earned.copy(), np.flatnonzero(self.is_ex_coupon)
        if len(ex):
            end = self.periods.end[ex]
            today = np.minimum(np.maximum(self.periods.start[ex], self.trades.today), end)
            years[ex] = -self.schedule.fraction(self.row[ex], today, end)
        return group_sum(self.row, yearly * years, len(self.trades))
