"""The leg of a right of early exercise, which carries the later flows of its bond or swap."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Dates,
    Floats,
    Ints,
    as_dates,
    as_floats,
    choose_text,
    group_sum,
    is_one_of,
    ratio_or_zero,
    with_columns,
)
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.exercise_dates import Days, Exercises, merged
from frtb_spark.instruments.flows.residual_risk import residual_risk
from frtb_spark.instruments.flows.schedule import BusinessDays, Periods, Schedule
from frtb_spark.instruments.flows.steps import Steps, steps_of
from frtb_spark.instruments.trades import Trades, by_row


class Coupons(NamedTuple):
    """One stream of an underlying, with an entry for each period. Each is taken as paid on its `end`."""

    schedule: Schedule
    periods: Periods
    start: Days  # business days, with rows among all the trades
    end: Days
    cash: Floats  # what is known, for one of notional
    floating: Floats  # the notional on which a rate is still to be projected
    notional: Floats  # of each period, for one of the trade's, with no sign
    gearing: Floats
    is_calibrated: bool  # whether the co-terminal swaps' fixed legs have these periods

    def running(self, days: Days) -> tuple[Ints, Ints]:
        """Give the places of the `days` that lie in a period or start one, and of those periods."""
        period = np.searchsorted(self.end.keys, days.keys, side="right")
        place = np.flatnonzero(period < len(self.cash))
        place = place[self.start.keys[period[place]] <= days.keys[place]]
        return place, period[place]

    def earned(self, period: Ints, day: Dates) -> Floats:
        """Give the share of each `period`'s coupon that has accrued by its `day`."""
        periods = self.periods
        years = self.schedule.fraction(periods.row[period], periods.start[period], day)
        share = np.clip(ratio_or_zero(years, periods.fraction[period]), 0, 1)
        return np.where(day > self.start.date[period], share, 0.0)


def period_ends(schedule: Schedule, today: np.datetime64) -> Days:
    """Give the business day on which each remaining period ends."""
    periods = schedule.periods(today)
    return Days(periods.row, schedule.days.adjust(periods.row, periods.end))


def coupons_of(
    trades: Trades,
    legs: Sequence[pa.Table],
    schedule: Schedule,
    *,
    chosen: Bools | None = None,
    is_paid: bool = False,
) -> Coupons:
    """Gather those of `legs` that pay a period of `schedule`, which is of the `chosen` trades.

    A stream that `is_paid` is a swap's floating leg, and any other is received.
    """
    own = trades if chosen is None else trades.where(chosen)
    terms = CouponPeriods(own, schedule)
    periods = terms.periods
    row = periods.row if chosen is None else np.flatnonzero(chosen)[periods.row]
    table = pa.concat_tables(legs)
    batch_rows = np.asarray(trades.table["row"])
    order = np.argsort(batch_rows)
    owner = order[np.searchsorted(batch_rows, np.asarray(table["row"]), sorter=order)]
    paid, due = Days(owner, as_dates(table["pay_date"])).keys, Days(row, periods.pay).keys
    is_own = np.isin(paid, due)
    table, period = table.filter(is_own), np.searchsorted(due, paid[is_own])

    def by_period(amounts: Floats) -> Floats:
        return ratio_or_zero(group_sum(period, amounts, len(row)), trades.number("notional")[row])

    is_floating = is_one_of(table["kind"], "floating")
    is_projected = np.isin(np.arange(len(row)), period[is_floating])
    # A lookback or a lockout moves the days of a rate a little, which the right takes no heed of.
    notional, gearing = terms.notionals(np.ones(len(own))), terms.term("gearing", 1.0)
    floating = (-1.0 if is_paid else 1.0) * notional * gearing * is_projected
    # What an overnight rate has earned so far is paid whether or not the trade ends early.
    known = by_period(as_floats(table["amount"], 0.0)) * ~is_projected
    start, end = (Days(row, schedule.days.adjust(periods.row, day)) for day in (periods.start, periods.end))
    cash = known + by_period(as_floats(table["margin"], 0.0))
    return Coupons(
        schedule, periods, start, end, cash, floating, notional, gearing, is_calibrated=not is_paid
    )


def _prices(trades: Trades, days: Days) -> Floats:
    """Give a bond's clean price on each exercise date."""
    steps = steps_of(trades.table, "exercise_price")
    moved = Steps(steps.row, BusinessDays(trades.table).adjust(steps.row, steps.date), steps.value)
    return moved.in_force(days.row, days.date, trades.number("exercise_price")[days.row])


def _by_trade(trades: Trades, first: Days) -> Dates:
    """Give each trade's first open exercise date, or NaT if it has none."""
    begins = np.full(len(trades), np.datetime64("NaT", "D"))
    begins[first.row] = first.date
    return begins


def _largest_notional(streams: Sequence[Coupons], begins: Dates) -> Floats:
    """Give the largest notional that an exercise can still end or begin, for one of each trade's."""
    largest = np.zeros(len(begins))
    for stream in streams:
        is_later = stream.end.date > begins[stream.end.row]
        np.maximum.at(largest, stream.end.row[is_later], stream.notional[is_later])
    return largest


def _warn_of_gearing(trades: Trades, streams: Sequence[Coupons], begins: Dates) -> None:
    """Warn of a swap that no swaption resembles, since its floating leg does not rise with the rate."""
    for stream in (stream for stream in streams if not stream.is_calibrated):
        row = stream.end.row[(stream.gearing <= 0) & (stream.end.date > begins[stream.end.row])]
        reason = "has a gearing of zero or below, and its volatility is read as if that were 1"
        trades.warn_where(np.isin(trades.rows, row), "trade_id", reason)


def _lists(
    trades: Trades, streams: Sequence[Coupons], exercises: Exercises, first: Days, *, is_bond: bool
) -> dict[str, pa.Array]:
    """Give the list columns of every trade. A floating period is cut at each date that falls within it."""
    effective, begins = exercises.effective, _by_trade(trades, first)
    days = merged(effective, *(edge for stream in streams for edge in (stream.start, stream.end)))
    days = days.take(days.date >= begins[days.row])
    cash, floating, accrual = np.zeros((3, len(days.row)))
    weight = np.ones(len(days.row))
    price = _prices(trades, effective) if is_bond else np.zeros(len(effective.row))
    for stream in streams:
        is_later = stream.end.date > begins[stream.end.row]
        paid_on = np.searchsorted(days.keys, stream.end.keys[is_later])
        cash += group_sum(paid_on, stream.cash[is_later], len(cash))
        place, period = stream.running(Days(days.row, days.date - 1))
        floating[place] += stream.floating[period] * (days.date[place] > begins[days.row[place]])
        if not stream.is_calibrated:
            weight[place] = (stream.notional * np.where(stream.gearing > 0, stream.gearing, 1))[period]
        place, period = stream.running(effective)
        price[place] += stream.cash[period] * stream.earned(period, effective.date[place])
        if stream.is_calibrated:
            years = stream.periods.fraction.copy()
            place, period = stream.running(first)
            years[period] *= 1 - stream.earned(period, first.date[place])
            accrual += group_sum(paid_on, years[is_later], len(cash))
    if is_bond:
        cash[np.searchsorted(days.row, first.row, side="right") - 1] += 1
    by_date = {
        "flow_dates": days.date,
        "flow_amounts": cash,
        "flow_notionals": floating,
        "flow_accruals": accrual,
        "flow_weights": weight,
    }
    by_exercise = {
        "exercise_dates": effective.date,
        "notice_dates": exercises.notice,
        "exercise_amounts": price,
    }
    return {
        name: by_row(row, values, len(trades))
        for row, columns in ((days.row, by_date), (effective.row, by_exercise))
        for name, values in columns.items()
    }


def exercise_right(
    trades: Trades,
    streams: Sequence[Coupons],
    exercises: Exercises,
    amount: Floats,
    receives_fixed: Bools,
    *,
    is_bond: bool = False,
) -> list[pa.Table]:
    """Give `amount` of the right to receive, or else to pay, `streams` and any principal after an exercise.

    Several dates bear correlation risk, and so the residual risk add-on (MAR23.5).
    """
    effective = exercises.effective
    row, place, count = np.unique(effective.row, return_index=True, return_counts=True)
    credit: dict[str, Any] = {}
    if is_bond:
        credit = trades.credit_columns() | {"has_flat_spread": pc.is_valid(trades.table["price"])}
    right = trades.legs(
        "rate_option",
        row,
        model="lattice",
        amount=amount[row],
        pay_date=exercises.notice[place],
        start_date=effective.date[place],
        end_date=trades.table["maturity"],
        strike=trades.table["coupon"],
        option_type=choose_text(receives_fixed, "put", "call"),
        projection_curve=trades.table["projection_curve"],
        underlying=trades.table["projection_curve"],
        mean_reversion=trades.table["mean_reversion"],
        **credit,
    )
    first = effective.take(place)
    lists, begins = _lists(trades, streams, exercises, first, is_bond=is_bond), _by_trade(trades, first)
    _warn_of_gearing(trades, streams, begins)
    at_stake = amount * _largest_notional(streams, begins)
    return [
        with_columns(right, **{name: values.take(row) for name, values in lists.items()}),
        residual_risk(trades, at_stake, where=np.isin(trades.rows, row[count > 1])),
    ]
