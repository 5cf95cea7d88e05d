"""Streams of fixed and floating coupons. Every term is read from the trades' columns and steps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Dates,
    Floats,
    as_floats,
    group_sum,
    is_filled,
    with_columns,
)
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.floating import FloatingCoupons, with_repaid_shares
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.flows.steps import STEPS, states, steps_of
from frtb_spark.instruments.trades import Trades

_FLOATING_ONLY = ("gearing", "cap_rate", "floor_rate")


@dataclass(frozen=True)
class Stream:
    """The coupons still to be paid on one side of each trade."""

    legs: list[pa.Table]
    accrued: Floats  # (trades,): interest earned to the run date and not yet paid


def accrued_on(day: Dates, schedule: Schedule, periods: Periods, yearly: Floats) -> Floats:
    """Give the interest, at `yearly` by period, that is earned and unpaid on each trade's `day`."""
    is_running = (periods.start < day[periods.row]) & (periods.pay > day[periods.row])
    running = periods.take(is_running)
    years_so_far = schedule.fraction(running.row, running.start, day[running.row])
    # A period that has ended, and waits for a business day to pay, has earned its whole coupon.
    years = np.where(day[running.row] >= running.end, running.fraction, years_so_far)
    return group_sum(running.row, yearly[is_running] * years, len(day))


def fixed_coupons(
    trades: Trades,
    schedule: Schedule,
    notional: Floats,
    outstanding: Floats | float = 1.0,
    kind: str = "fixed",
    **columns: Any,
) -> Stream:
    """Give a flow for each period at the rate `coupon`. `outstanding` is each one's share of `notional`."""
    coupons = CouponPeriods(trades, schedule)
    periods, row = coupons.periods, coupons.row
    notionals, rate = coupons.notionals(notional), coupons.term("coupon")
    yearly = notionals * rate * outstanding
    principal, repaid = coupons.stream_principal(notionals)
    stream_columns: dict[str, Any] = {
        "repricing_date": periods.final_payment(),
        "coupon": rate * is_filled(trades.table["frequency"])[row],
        "principal": principal,
    }
    amount = yearly * periods.fraction * ~coupons.is_ex_coupon
    legs = trades.legs(kind, row, amount=amount, pay_date=periods.pay, **stream_columns | columns)
    return Stream([with_repaid_shares(legs, repaid)], coupons.accrued(yearly))


def floating_coupons(trades: Trades, schedule: Schedule, notional: Floats, **columns: Any) -> Stream:
    """Give the known and the projected flows, and beside them any caps, floors and convexity."""
    coupons = FloatingCoupons(CouponPeriods(trades, schedule), notional)
    return Stream([*coupons.flows(**columns), *coupons.options(**columns)], coupons.accrued())


def _of_some(columns: dict[str, Any], mask: Bools) -> dict[str, Any]:
    """Select from the columns that run along the trades."""
    return {
        name: value.filter(mask) if isinstance(value, pa.Array | pa.ChunkedArray) else value
        for name, value in columns.items()
    }


def fixed_or_floating(trades: Trades, notional: Floats, **columns: Column) -> list[pa.Table]:
    """Give fixed coupons for the trades that have a `coupon`, and floating ones for the rest."""
    table = trades.table
    is_fixed = is_filled(table["coupon"])
    has_margin = (as_floats(table["margin"], 0.0) != 0) | states(table, "margin")
    trades.refuse_where(is_fixed & has_margin, None, "has a margin on a fixed leg")
    for name in _FLOATING_ONLY:
        is_given = is_filled(table[name]) | states(table, name)
        trades.refuse_where(is_fixed & is_given, None, f"has a {name} on a fixed leg")
    trades.refuse_where(~is_fixed & states(table, "coupon"), None, "has a coupon step on a floating leg")
    legs = []
    for mask, coupons in ((is_fixed, fixed_coupons), (~is_fixed, floating_coupons)):
        chosen = trades.where(mask)
        legs += coupons(chosen, Schedule(chosen.table), notional[mask], **_of_some(columns, mask)).legs
    return legs


def fixed_part(table: pa.Table) -> Schedule:
    """Give the schedule until `float_start`, or to maturity where that is blank."""
    floats = is_filled(table["float_start"])
    return Schedule(
        with_columns(
            table,
            maturity=pc.coalesce(table["float_start"], table["maturity"]),
            last_regular_date=pc.if_else(floats, None, table["last_regular_date"]),
            accrual_dates=pc.fill_null(table["accrual_dates"], "unadjusted"),
        )
    )


def floating_part(table: pa.Table) -> Schedule:
    """Give the schedule from `float_start`, of trades that all have one."""
    table = with_columns(
        table,
        start_date=table["float_start"],
        first_regular_date=None,
        accrual_dates=pc.fill_null(table["accrual_dates"], "adjusted"),
        has_level_coupons=False,
    )
    return Schedule(table, "float_frequency", "float_day_count")


def _with_usable_float_start(trades: Trades) -> Trades:
    """Refuse the trades that cannot float as they say, and blank their `float_start`."""
    float_start = trades.date("float_start")
    is_faulty = (float_start <= trades.date("start_date")) | (float_start >= trades.date("maturity"))
    trades.refuse_where(is_faulty, "float_start", "is not between start_date and maturity")
    for name in ("float_frequency", "float_day_count"):
        is_missing = ~np.isnat(float_start) & ~is_filled(trades.table[name])
        trades.refuse_where(is_missing, name, "is blank, and float_start needs it")
        is_faulty |= is_missing
    steps = steps_of(trades.table, "coupon")
    late = np.unique(steps.row[steps.date >= float_start[steps.row]])
    trades.refuse(late, "trade_id", f"has a coupon in {STEPS} from float_start on, when it floats")
    if not is_faulty.any():
        return trades
    return trades.having(float_start=pc.if_else(is_faulty, None, trades.table["float_start"]))


def fixed_then_floating(trades: Trades, notional: Floats, **columns: Any) -> Stream:
    """Give fixed coupons until `float_start` and floating ones after, or all fixed where that is blank.

    The floating ones follow `float_frequency` and `float_day_count`.
    """
    trades = _with_usable_float_start(trades)
    schedule = fixed_part(trades.table)
    fixed = fixed_coupons(trades, schedule, notional, **columns)
    floats = is_filled(trades.table["float_start"])
    if not floats.any():
        return fixed
    later, columns = trades.where(floats), _of_some(columns, floats)
    floating = FloatingCoupons(CouponPeriods(later, floating_part(later.table)), notional[floats])
    # While it is fixed, both parts reprice on one date, so that a maturity ladder takes them as one bond.
    periods = schedule.periods(trades.today)
    fixed_until = np.full(len(trades), np.datetime64("NaT", "D"))
    fixed_until[periods.row] = periods.final_payment()
    legs = [*floating.flows(fixed_until[floats], **columns), *floating.options(**columns)]
    accrued = fixed.accrued + group_sum(np.flatnonzero(floats), floating.accrued(), len(trades))
    return Stream([*fixed.legs, *legs], accrued)
