"""Deposits and repos."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, is_filled
from frtb_spark.instruments.declaration import (
    EX_COUPON,
    PAYMENT_CONVENTIONS,
    PRICED_BOND_CONVENTIONS,
    REGULAR_DATES,
    SINGLE_PERIOD_TERMS,
    UNDERLYING_BOND_TERMS,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.bond import coupons_and_principal, underlying_bond
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.trades import Trades

_COLLATERAL_TERMS = ("notional", *UNDERLYING_BOND_TERMS)


def _deposit(trades: Trades) -> list[pa.Table]:
    """Give one flow at maturity (71, 72), and the opposite one at a start that is still to come (64)."""
    schedule, notional = Schedule(trades.table), trades.number("notional")
    start = schedule.days.adjust(trades.rows, trades.date("start_date"))
    end = schedule.days.adjust(trades.rows, trades.date("maturity"))
    interest = notional * trades.number("coupon") * schedule.fraction(trades.rows, start, end)
    return [trades.payment(-notional, start), trades.payment(notional + interest, end)]


DEPOSIT = InstrumentType(
    name="deposit",
    decompose=_deposit,
    needs=SINGLE_PERIOD_TERMS,
    optional=PAYMENT_CONVENTIONS,
    manual="Simple interest at maturity, with no credit risk. A negative notional is a borrowing.",
)


def _refuse_partial_collateral(trades: Trades, has_collateral: Bools) -> Bools:
    """Refuse the repos that have only some of a bond's terms, and say which they are."""
    is_partial = np.zeros(len(trades), dtype=bool)
    for name in _COLLATERAL_TERMS:
        is_mismatched = is_filled(trades.table[name]) != has_collateral
        trades.refuse_where(
            is_mismatched, name, "describes the collateral: give it with issuer, or leave both blank"
        )
        is_partial |= is_mismatched
    return is_partial


def _repo(trades: Trades, sign: int) -> list[pa.Table]:
    """Give the cash to come, and the collateral (68, 69). `sign` is 1 for a repo and -1 for a reverse."""
    trades = trades.where(trades.is_live)
    has_collateral = is_filled(trades.table["issuer"])
    starts_later = trades.date("start_date") > trades.today
    is_partial = _refuse_partial_collateral(trades, has_collateral)
    trades.refuse_where(
        trades.number("notional") <= 0, "notional", "must be above zero: the type gives the side"
    )
    trades.refuse_where(
        starts_later & ~is_filled(trades.table["purchase_amount"]),
        "purchase_amount",
        "is blank, and the start is still to come",
    )
    if sign < 0:
        trades.warn_where(
            has_collateral & starts_later,
            "trade_id",
            "has not started, and is short its collateral already: the holdings must have the bond to come",
        )
    # The holdings leave the collateral out, and the bank bears its risk before the start as after it.
    bond, schedule = underlying_bond(trades.where(has_collateral & ~is_partial))
    return [
        trades.payment(sign * trades.number("purchase_amount"), trades.date("start_date")),
        trades.payment(-sign * trades.number("repurchase_amount"), trades.date("maturity")),
        *coupons_and_principal(bond, schedule, sign * bond.number("notional")),
    ]


REPO = InstrumentType(
    name="repo",
    decompose=partial(_repo, sign=1),
    needs=("start_date", "maturity", "repurchase_amount"),
    optional={
        **without_defaults("purchase_amount", *_COLLATERAL_TERMS),
        **PRICED_BOND_CONVENTIONS,
        **REGULAR_DATES,
        **EX_COUPON,
    },
    may_have_collateral=True,
    manual=(
        "The cash to be repaid. With `issuer` and the other terms of a fixed bond, also a long position in "
        "that collateral (BCBS 265, 68): leave it out of your holdings then, or it counts twice. That holds "
        "before a forward start too. No haircut calls."
    ),
)
REVERSE_REPO = replace(
    REPO,
    name="reverse_repo",
    decompose=partial(_repo, sign=-1),
    manual=(
        "The cash to be received. With the collateral's terms, also a short position in it (69), which "
        "offsets the bond received: enter that bond as a holding then, before a forward start too, and give "
        "both the same `price`."
    ),
)

TYPES = (DEPOSIT, REPO, REVERSE_REPO)
