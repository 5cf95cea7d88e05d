"""Streams of fixed and floating coupons."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Dates, Floats, group_max, group_sum, is_filled, is_one_of
from frtb_spark.instruments.flows.fixings import compounded, term_fixings
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades


@dataclass(frozen=True)
class Stream:
    legs: list[pa.Table]
    accrued: Floats  # (trades,): interest earned to the run date and not yet paid


def accrued_on(day: Dates, schedule: Schedule, periods: Periods, yearly: Floats) -> Floats:
    """(trades,): interest at `yearly` (by period) that is earned and unpaid on each trade's `day`."""
    at = (periods.start < day[periods.row]) & (periods.pay > day[periods.row])
    row = periods.row[at]
    # A period that has ended, and waits for a business day to pay, has earned its whole coupon.
    so_far = schedule.fraction(row, periods.start[at], day[row])
    years = np.where(day[row] >= periods.end[at], periods.fraction[at], so_far)
    return group_sum(row, yearly[at] * years, len(day))


def _accrued(trades: Trades, schedule: Schedule, periods: Periods, yearly: Floats) -> Floats:
    return accrued_on(np.full(len(trades.every), trades.today), schedule, periods, yearly)


def fixed_coupons(
    trades: Trades,
    schedule: Schedule,
    notional: Floats,
    outstanding: Floats | float = 1.0,
    kind: str = "fixed",
    **columns: Any,
) -> Stream:
    """`outstanding` is each period's share of the notional."""
    periods = schedule.periods(trades.today)
    yearly = (notional * trades.number("coupon"))[periods.row] * outstanding
    stream: dict[str, Any] = {
        "repricing_date": periods.final_payment(),
        "coupon": trades.number("coupon")[periods.row] * is_filled(trades.table["frequency"])[periods.row],
        "principal": notional[periods.row],
    }
    legs = trades.legs(
        kind, periods.row, amount=yearly * periods.fraction, pay_date=periods.pay, **stream | columns
    )
    return Stream([legs], _accrued(trades, schedule, periods, yearly))


def floating_coupons(trades: Trades, schedule: Schedule, notional: Floats, **columns: Any) -> Stream:
    """What has fixed, or compounded so far, is a known amount (BCBS 265, 95); the rest is projected."""
    periods = schedule.periods(trades.today)
    row, size = periods.row, notional[periods.row]
    overnight = is_one_of(trades.table["fixing_type"], "overnight")[row]
    fixing, growth, start = np.full(len(row), np.nan), np.ones(len(row)), periods.start.copy()
    fixing[~overnight] = term_fixings(trades, schedule, periods.take(~overnight))[1]
    growth_to_date = np.ones(len(row))
    growth[overnight], start[overnight], growth_to_date[overnight] = compounded(
        trades, schedule.day_count_column, periods.take(overnight)
    )

    has_fixed = ~np.isnan(fixing) | (start >= periods.end)
    margin, earned = size * trades.number("margin")[row], size * (growth - 1)
    yearly = size * np.nan_to_num(fixing) + margin
    resets = np.where(has_fixed, periods.final_payment(), start).astype(np.int64)
    stream = {"principal": size, "repricing_date": (-group_max(row, -resets))[row].astype("datetime64[D]")}

    def legs(kind: str, at: Bools, **own: Any) -> pa.Table:
        own = {
            name: values[at] if isinstance(values, np.ndarray) else values
            for name, values in (own | stream).items()
        }
        return trades.legs(kind, row[at], pay_date=periods.pay[at], floating_rate=True, **own, **columns)

    known = legs("fixed", has_fixed | (growth != 1), amount=earned + yearly * periods.fraction * has_fixed)
    projected = legs(
        "floating",
        ~has_fixed,
        amount=size * growth,
        margin=margin * periods.fraction,
        start_date=start,
        end_date=periods.end,
        projection_curve=trades.table["projection_curve"],
    )
    return Stream(
        [known, projected],
        _accrued(trades, schedule, periods, yearly)
        + group_sum(row, size * (growth_to_date - 1), len(notional)),
    )


def fixed_or_floating(trades: Trades, notional: Floats, **columns: Any) -> list[pa.Table]:
    """Fixed where the trade has a `coupon`."""
    is_fixed = is_filled(trades.table["coupon"])
    trades.refuse_where(is_fixed & (trades.number("margin") != 0), None, "has a margin on a fixed leg")
    legs = []
    for chosen, coupons in ((is_fixed, fixed_coupons), (~is_fixed, floating_coupons)):
        some = trades.where(chosen)
        legs += coupons(
            some,
            Schedule(some.table),
            notional[chosen],
            **{name: column.filter(chosen) for name, column in columns.items()},
        ).legs
    return legs
