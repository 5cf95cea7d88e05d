"""Bonds and deposits. Numbers are paragraphs of BCBS 265."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, group_sum, with_columns
from frtb_spark.instruments.flows.coupons import fixed_coupons, floating_coupons
from frtb_spark.instruments.flows.schedule import BusinessDays, Periods, Schedule
from frtb_spark.instruments.trades import Trades

_ROUNDING = 1e-6  # of a supplied schedule's principal, relative to the notional
_NEW_ISSUE_DAYS = 31  # the longest usual wait between pricing a bond and issuing it


def _principal(trades: Trades, notional: Floats, accrued: Floats | float, **columns: Any) -> pa.Table:
    day = BusinessDays(trades.table).adjust(trades.every, trades.date("maturity"))
    return trades.payment(
        notional,
        day,
        face=notional,
        quoted_value=trades.quoted(trades.paid_by_buyer(accrued), notional),
        **trades.credit_of(),
        **columns,
    )


def _bond_schedule(trades: Trades) -> Schedule:
    """Give the schedule of bonds that are held. A new issue bears risk from the day that it is dealt."""
    trades.warn_where(
        trades.date("start_date") > trades.today + _NEW_ISSUE_DAYS,
        "start_date",
        "is over a month away, and the bond is taken as paid for: if it is not, enter a bond_forward",
    )
    return Schedule(trades.table)


def coupons_and_principal(
    trades: Trades, schedule: Schedule, notional: Floats, **columns: Any
) -> list[pa.Table]:
    stream = fixed_coupons(trades, schedule, notional, **trades.credit_of(), **columns)
    return [*stream.legs, _principal(trades, notional, stream.accrued, **columns)]


def fixed_bond(trades: Trades) -> list[pa.Table]:
    """51."""
    return coupons_and_principal(trades, _bond_schedule(trades), trades.number("notional"))


def floating_bond(trades: Trades) -> list[pa.Table]:
    """52."""
    notional = trades.number("notional")
    stream = floating_coupons(trades, _bond_schedule(trades), notional, **trades.credit_of())
    return [*stream.legs, _principal(trades, notional, stream.accrued, floating_rate=True)]


def zero_coupon_bond(trades: Trades) -> list[pa.Table]:
    """51."""
    return [_principal(trades, trades.number("notional"), 0.0)]


def inflation_linked_bond(trades: Trades) -> list[pa.Table]:
    """60: a fixed bond in real terms."""
    notional = trades.number("notional") * trades.number("index_ratio")
    return coupons_and_principal(
        trades, _bond_schedule(trades), notional, kind="indexed", projection_curve=trades.table["underlying"]
    )


def _repaid_shares(trades: Trades, schedule: Schedule, periods: Periods) -> Floats:
    """The share of today's notional that each period repays: as supplied, or else in equal parts."""
    flows, size, count = trades.supplied, np.abs(trades.number("notional")), len(trades.every)
    trades.refuse(
        flows.row[flows.interest != 0], "trade_id", "has interest in cash_flows, which its coupon gives"
    )
    keys = periods.row + 1j * periods.pay.astype(np.int64)
    wanted = flows.row + 1j * schedule.days.adjust(flows.row, flows.date).astype(np.int64)
    found = np.isin(wanted, keys)
    trades.refuse(
        flows.row[~found],
        "trade_id",
        [f"repays on {day}, which is no coupon date" for day in flows.date[~found]],
    )
    repaid = group_sum(np.searchsorted(keys, wanted[found]), flows.principal[found], len(keys))
    total, has_schedule = group_sum(periods.row, repaid, count), np.bincount(flows.row, minlength=count) > 0
    trades.refuse_where(
        has_schedule & (np.abs(total - size) > _ROUNDING * size),
        "notional",
        "is not the principal that cash_flows has still to come",
    )
    equal = 1 / np.bincount(periods.row)[periods.row]
    return np.divide(repaid, total[periods.row], out=equal, where=total[periods.row] > 0)


def amortising_bond(trades: Trades) -> list[pa.Table]:
    """51."""
    schedule, notional = _bond_schedule(trades), trades.number("notional")
    periods = schedule.periods(trades.today)
    share = _repaid_shares(trades, schedule, periods)
    one_bond: dict[str, Any] = trades.credit_of() | {
        "repricing_date": periods.final_payment(),
        "coupon": trades.table["coupon"],
        "principal": None,
    }
    stream = fixed_coupons(trades, schedule, notional, periods.still_to_come(share), **one_bond)
    repaid = notional[periods.row] * share
    principal = trades.legs(
        "fixed", periods.row, amount=repaid, face=repaid, pay_date=periods.pay, **one_bond
    )
    quoted = trades.quoted(trades.paid_by_buyer(stream.accrued))
    on_last = quoted.take(pa.array(periods.row, mask=~periods.last))
    return [*stream.legs, with_columns(principal, quoted_value=on_last)]


def convertible_bond(trades: Trades) -> list[pa.Table]:
    """70. A fixed bond, and a call at maturity on the shares that its face converts into."""
    trades.refuse_where(trades.number("strike") <= 0, "strike", "must be above zero")
    share = trades.table["underlying"]
    shares = trades.number("notional") / np.where(trades.number("strike") > 0, trades.number("strike"), 1)
    terms = {
        "asset_class": "equity",
        "underlying": share,
        "issuer": share,
        "seniority": "equity",
        "option_type": "call",
    }
    call = trades.payment(
        shares, trades.date("maturity"), "option", strike=trades.table["strike"], convertible=True, **terms
    )
    return [
        *coupons_and_principal(trades, _bond_schedule(trades), trades.number("notional"), convertible=True),
        call,
    ]


def deposit(trades: Trades) -> list[pa.Table]:
    """71, 72: one flow at maturity; and 64: the opposite one at a start that is still to come."""
    schedule, notional = Schedule(trades.table), trades.number("notional")
    start, end = (
        schedule.days.adjust(trades.every, trades.date(name)) for name in ("start_date", "maturity")
    )
    interest = notional * trades.number("coupon") * schedule.fraction(trades.every, start, end)
    return [trades.payment(-notional, start), trades.payment(notional + interest, end)]
