"""Legs from the schedules that the bank supplies in `cash_flows`."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Floats, group_sum, with_columns
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades

_ROUNDING = 1e-6  # of a supplied schedule's principal, relative to the notional


def supplied_periods(trades: Trades) -> tuple[Periods, Floats]:
    """Give the periods from each supplied date to the next, and the signed notional that each retires."""
    flows, notional = trades.supplied, trades.number("notional")
    row = flows.row
    trades.refuse_where(
        trades.is_live & (np.bincount(row, minlength=len(trades)) == 0),
        "trade_id",
        "has no payments to come in cash_flows",
    )
    trades.refuse(
        row[flows.date > trades.date("maturity")[row]], "maturity", "is before a payment in cash_flows"
    )
    unpaid = np.abs(notional) - group_sum(row, flows.principal, len(trades))
    trades.refuse_where(
        unpaid < -_ROUNDING * np.abs(notional), "notional", "is less than the principal in cash_flows"
    )
    is_first = np.diff(row, prepend=-1) != 0
    is_last = np.diff(row, append=len(trades)) != 0
    start = np.where(is_first, trades.today, np.roll(flows.date, 1))
    face = np.sign(notional[row]) * (flows.principal + unpaid[row] * is_last)
    return Periods(row, start, flows.date, flows.date, np.zeros(len(row)), is_last), face


def with_quote_on_last(legs: pa.Table, periods: Periods, quoted_value: Column) -> pa.Table:
    """Put each trade's `quoted_value` on the last of its `legs`, of which there is one for each period."""
    return with_columns(legs, quoted_value=quoted_value.take(pa.array(periods.row, mask=~periods.last)))


def funded_flows(trades: Trades, **credit: Any) -> list[pa.Table]:
    """Give a fixed flow for each supplied payment of principal and interest, with the `credit` columns."""
    periods, face = supplied_periods(trades)
    flows = trades.supplied
    legs = trades.legs(
        "fixed",
        flows.row,
        amount=np.sign(trades.number("notional"))[flows.row] * (flows.principal + flows.interest),
        face=face,
        pay_date=flows.date,
        repricing_date=periods.final_payment(),
        **credit,
    )
    return [with_quote_on_last(legs, periods, trades.quoted_value(0.0))]


def repaid_shares(trades: Trades, schedule: Schedule, periods: Periods) -> Floats:
    """Give the share of today's notional that each period repays: as supplied, or else in equal parts."""
    flows = trades.supplied
    trades.refuse(
        flows.row[flows.interest != 0], "trade_id", "has interest in cash_flows, which its coupon gives"
    )
    # Complex numbers sort by trade, then by date.
    coupon_dates = periods.row + 1j * periods.pay.astype(np.int64)
    repayment_dates = flows.row + 1j * schedule.days.adjust(flows.row, flows.date).astype(np.int64)
    is_on_coupon = np.isin(repayment_dates, coupon_dates)
    trades.refuse(
        flows.row[~is_on_coupon],
        "trade_id",
        [f"repays on {day}, which is no coupon date" for day in flows.date[~is_on_coupon]],
    )
    period = np.searchsorted(coupon_dates, repayment_dates[is_on_coupon])
    repaid = group_sum(period, flows.principal[is_on_coupon], len(coupon_dates))
    total = group_sum(periods.row, repaid, len(trades))
    has_schedule = np.bincount(flows.row, minlength=len(trades)) > 0
    size = np.abs(trades.number("notional"))
    trades.refuse_where(
        has_schedule & (np.abs(total - size) > _ROUNDING * size),
        "notional",
        "is not the principal that cash_flows has still to come",
    )
    equal_shares = 1 / np.bincount(periods.row)[periods.row]
    return np.divide(repaid, total[periods.row], out=equal_shares, where=total[periods.row] > 0)
