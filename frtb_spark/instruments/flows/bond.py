"""The flows of a bond, whether it is held or is what a contract is on."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Dates, Floats, Ints, as_floats, group_sum, with_columns
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods, falls
from frtb_spark.instruments.flows.coupons import fixed_coupons, fixed_part, floating_part
from frtb_spark.instruments.flows.schedule import BusinessDays, Schedule
from frtb_spark.instruments.flows.steps import states
from frtb_spark.instruments.trades import Trades, narrowed

_NEW_ISSUE_DAYS = 31  # the longest usual wait between pricing a bond and issuing it


def warn_of_late_issues(trades: Trades) -> None:
    """Name the bonds held that start long after the run date. A new issue bears risk once it is dealt."""
    trades.warn_where(
        trades.date("start_date") > trades.today + _NEW_ISSUE_DAYS,
        "start_date",
        "is over a month away, and the bond is taken as paid for: if it is not, enter a bond_forward",
    )


class Repayments(NamedTuple):
    """The payments of principal still to come, in order within each trade. A drawing is negative."""

    row: Ints
    day: Dates
    amount: Floats


def repays_by_period(trades: Trades) -> bool:
    """Say whether any trade repays otherwise than all at once on its maturity."""
    return bool(states(trades.table, "notional").any() or as_floats(trades.table["payment_lag"], 0.0).any())


def repayments(trades: Trades, notional: Floats) -> Repayments:
    """Give the fall in each trade's notional after each of its periods, paid with that period's coupon."""
    table, float_start = trades.table, trades.date("float_start")
    floats = (float_start > trades.date("start_date")) & (float_start < trades.date("maturity"))
    table = with_columns(table, float_start=pc.if_else(floats, table["float_start"], None))
    first = CouponPeriods(trades, fixed_part(table), warns=False)
    later = CouponPeriods(trades.where(floats), floating_part(table.filter(floats)), warns=False)
    row = np.concatenate([first.row, np.flatnonzero(floats)[later.row]])
    order = np.argsort(row, kind="stable")
    day = np.concatenate([first.periods.pay, later.periods.pay])[order]
    notionals = np.concatenate([first.notionals(notional), later.notionals(notional[floats])])[order]
    amount = falls(row[order], notionals)
    is_paid = amount != 0
    return Repayments(row[order][is_paid], day[is_paid], amount[is_paid])


def _principal_by_period(
    trades: Trades, notional: Floats, accrued: Floats | float, kind: str = "fixed", **columns: Any
) -> pa.Table:
    """Give a leg for each repayment. Their faces add up to what is outstanding, which the price is for."""
    row, day, amount = repayments(trades, notional)
    outstanding = group_sum(row, amount, len(trades))
    quoted_value = trades.quoted_value(trades.paid_by_buyer(accrued), outstanding)
    columns = trades.credit_columns() | narrowed(columns, row)
    legs = trades.legs(kind, row, amount=amount, face=amount, pay_date=day, **columns)
    is_last = np.diff(row, append=-1) != 0
    return with_columns(legs, quoted_value=quoted_value.take(pa.array(row, mask=~is_last)))


def principal_at_maturity(
    trades: Trades, notional: Floats, accrued: Floats | float, **columns: Any
) -> pa.Table:
    """Give the legs that repay each bond, with its face at risk and its quoted value with `accrued`.

    There is one for a bond, unless its notional steps.
    """
    if repays_by_period(trades):
        return _principal_by_period(trades, notional, accrued, **columns)
    day = BusinessDays(trades.table).adjust(trades.rows, trades.date("maturity"))
    return trades.payment(
        notional,
        day,
        face=notional,
        quoted_value=trades.quoted_value(trades.paid_by_buyer(accrued), notional),
        **trades.credit_columns(),
        **columns,
    )


def coupons_and_principal(
    trades: Trades, schedule: Schedule, notional: Floats, **columns: Any
) -> list[pa.Table]:
    """Give the legs of a holding of `notional` of each fixed bond."""
    stream = fixed_coupons(trades, schedule, notional, **trades.credit_columns(), **columns)
    return [*stream.legs, principal_at_maturity(trades, notional, stream.accrued, **columns)]


def underlying_bond(trades: Trades) -> tuple[Trades, Schedule]:
    """Give the bond that each contract is on, with the identity that it would have if it were held."""
    trades.refuse_where(
        trades.date("underlying_maturity") <= trades.date("maturity"),
        "underlying_maturity",
        "is not after maturity",
    )
    bond = trades.having(
        type="fixed_bond",
        start_date=trades.table["underlying_start"],
        maturity=trades.table["underlying_maturity"],
        underlying_maturity=None,
        strike=None,
        option_type=None,
        has_level_coupons=True,
    )
    return bond, Schedule(bond.table)
