"""Streams of fixed and floating coupons."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Dates, Floats, Ints, distinct, group_sum
from frtb_spark.instruments.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades


@dataclass(frozen=True)
class Stream:
    legs: list[pa.Table]
    accrued: Floats  # (trades,): interest earned to the run date and not yet paid


def _accrued(trades: Trades, schedule: Schedule, periods: Periods, yearly: Floats) -> Floats:
    at = periods.start < trades.today
    row, until = periods.row[at], np.minimum(periods.end[at], trades.today)
    return group_sum(row, yearly[at] * schedule.fraction(row, periods.start[at], until), len(trades.every))


def fixed_coupons(trades: Trades, schedule: Schedule, notional: Floats, **columns: Any) -> Stream:
    periods = schedule.periods(trades.today)
    yearly = (notional * trades.number("coupon"))[periods.row]
    legs = trades.legs(
        "fixed", periods.row, amount=yearly * periods.fraction, pay_date=periods.pay, **columns
    )
    return Stream([legs], _accrued(trades, schedule, periods, yearly))


def past_fixings(trades: Trades, index: Column, row: Ints, day: Dates) -> Floats:
    """The fixing on each day, or NaN where it is still to come. One that should exist refuses its trade."""
    rates = np.full(len(row), np.nan)
    names, codes = distinct(index)
    for code, (name,) in enumerate(names):
        at = np.flatnonzero((codes[row] == code) & (day <= trades.today))
        if name in trades.context.catalogue.fixings:
            days, values = trades.context.catalogue.fixings[name]
            nearest = np.minimum(np.searchsorted(days, day[at]), len(days) - 1)
            rates[at] = np.where(days[nearest] == day[at], values[nearest], np.nan)
        missing = at[np.isnan(rates[at]) & (day[at] < trades.today)]
        trades.refuse(row[missing], None, [f"needs the fixing of '{name}' on {on}" for on in day[missing]])
    return rates


def floating_coupons(trades: Trades, schedule: Schedule, notional: Floats, **columns: Any) -> Stream:
    """A coupon that has fixed is a known amount (BCBS 265, 95); the rest are projected."""
    periods = schedule.periods(trades.today)
    row, index = periods.row, trades.table["projection_curve"]
    fixing_day = schedule.days.before(row, periods.start, trades.number("fixing_lag").astype(np.int64)[row])
    fixing = past_fixings(trades, index, row, fixing_day)
    known = ~np.isnan(fixing)
    margin = (notional * trades.number("margin"))[row]
    yearly = notional[row] * fixing + margin
    fixed, projected = periods.take(known), periods.take(~known)
    columns |= {"floating_rate": True}
    legs = [
        trades.legs("fixed", fixed.row, amount=yearly[known] * fixed.fraction, pay_date=fixed.pay, **columns),
        trades.legs(
            "floating",
            projected.row,
            amount=notional[projected.row],
            margin=margin[~known] * projected.fraction,
            start_date=projected.start,
            end_date=projected.end,
            pay_date=projected.pay,
            projection_curve=index,
            **columns,
        ),
    ]
    return Stream(legs, _accrued(trades, schedule, fixed, yearly[known]))
