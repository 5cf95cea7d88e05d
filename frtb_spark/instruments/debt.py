"""Bonds, deposits and credit default swaps. Numbers are paragraphs of BCBS 265."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, given
from frtb_spark.instruments.coupons import Stream, fixed_coupons, floating_coupons
from frtb_spark.instruments.schedule import BusinessDays, Schedule
from frtb_spark.instruments.trades import Trades


def _principal(trades: Trades, accrued: Floats | float, floating_rate: bool = False) -> pa.Table:
    notional = trades.number("notional")
    quoted = pa.array(notional * trades.number("price") + accrued, from_pandas=True)
    day = BusinessDays(trades.table).adjust(trades.every, trades.date("maturity"))
    return trades.payment(
        notional, day, face=notional, quoted_value=quoted, floating_rate=floating_rate, **trades.credit_of()
    )


def _bond(trades: Trades, coupons: Callable[..., Stream]) -> list[pa.Table]:
    trades.refuse_where(
        trades.date("start_date") > trades.today,
        "start_date",
        "is after the run date: the bond is not issued yet",
    )
    stream = coupons(trades, Schedule(trades.table), trades.number("notional"), **trades.credit_of())
    return [*stream.legs, _principal(trades, stream.accrued, coupons is floating_coupons)]


def fixed_bond(trades: Trades) -> list[pa.Table]:
    """51."""
    return _bond(trades, fixed_coupons)


def floating_bond(trades: Trades) -> list[pa.Table]:
    """52."""
    return _bond(trades, floating_coupons)


def zero_coupon_bond(trades: Trades) -> list[pa.Table]:
    """51."""
    return [_principal(trades, 0.0)]


def deposit(trades: Trades) -> list[pa.Table]:
    """71, 72: one flow at maturity; and 64: the opposite one at a start that is still to come."""
    schedule, notional = Schedule(trades.table), trades.number("notional")
    start, end = (
        schedule.days.adjust(trades.every, trades.date(name)) for name in ("start_date", "maturity")
    )
    interest = notional * trades.number("coupon") * schedule.fraction(trades.every, start, end)
    return [trades.payment(-notional, start), trades.payment(notional + interest, end)]


def cds(trades: Trades) -> list[pa.Table]:
    """80. Default within a period is taken at its middle, and the premium accrued by then is paid."""
    schedule, notional, recovery = (
        Schedule(trades.table),
        trades.number("notional"),
        trades.number("recovery"),
    )
    credit = trades.credit_of() | {"recovery": trades.table["recovery"]}
    trades.refuse_where(~given(credit["spread_curve"]), "issuer", "has no spread curve, and a CDS needs one")
    periods = schedule.periods(trades.today)
    row, start = periods.row, np.maximum(periods.start, trades.today)
    end = np.maximum(periods.end, start)
    middle = start + (end - start) // 2
    accrued = trades.number("coupon")[row] * schedule.fraction(row, periods.start, middle)
    protection = trades.legs(
        "protection",
        row,
        amount=notional[row] * (accrued - (1 - recovery[row])),
        face=np.where(periods.last, notional[row], 0.0),
        start_date=start,
        end_date=end,
        pay_date=middle,
        **credit,
    )
    return [*fixed_coupons(trades, schedule, notional, **credit).legs, protection]
