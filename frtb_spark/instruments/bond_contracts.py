"""Forwards, repos and options on a fixed bond. Numbers are paragraphs of BCBS 265."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, floats, given, with_columns
from frtb_spark.instruments.coupons import accrued_on
from frtb_spark.instruments.debt import coupons_and_principal
from frtb_spark.instruments.schedule import Schedule
from frtb_spark.instruments.trades import Trades, by_row

_BOND_TERMS = (
    "notional",
    "seniority",
    "underlying_start",
    "underlying_maturity",
    "coupon",
    "frequency",
    "day_count",
)


def _underlying(trades: Trades) -> tuple[Trades, Schedule]:
    """The bond, with the identity that it would have if it were held."""
    table = trades.table
    trades.refuse_where(
        trades.date("underlying_maturity") <= trades.date("maturity"),
        "underlying_maturity",
        "is not after maturity",
    )
    bond = trades.having(
        type="fixed_bond",
        start_date=table["underlying_start"],
        maturity=table["underlying_maturity"],
        underlying_maturity=None,
        strike=None,
        option_type=None,
    )
    return bond, Schedule(bond.table)


def _accrued_at_delivery(trades: Trades, schedule: Schedule) -> Floats:
    """For one of face."""
    periods = schedule.periods(trades.today)
    return accrued_on(trades.date("maturity"), schedule, periods, trades.number("coupon")[periods.row])


def _live(trades: Trades) -> Trades:
    return trades.where(trades.date("maturity") > trades.today)


def _refuse_per_cent(trades: Trades) -> None:
    strike = trades.number("strike")
    trades.refuse_where(
        (strike <= 0) | (strike > 10), "strike", "is no fraction of par: write 99.5% as 0.995"
    )


def bond_forward(trades: Trades) -> list[pa.Table]:
    """79: the bond, less the coupons that the seller keeps, against the invoice."""
    _refuse_per_cent(trades)
    trades = _live(trades)
    (bond, schedule), notional, delivery = (
        _underlying(trades),
        trades.number("notional"),
        trades.date("maturity"),
    )
    periods = schedule.periods(trades.today)
    kept = periods.take(periods.pay <= delivery[periods.row])
    invoice = trades.number("strike") * floats(trades.table["conversion_factor"], 1.0) + _accrued_at_delivery(
        trades, schedule
    )
    # MAR22.17: for default risk a derivative has its own maturity.
    return [
        *coupons_and_principal(bond, schedule, notional, maturity=trades.table["maturity"]),
        trades.legs(
            "fixed",
            kept.row,
            amount=-(notional * trades.number("coupon"))[kept.row] * kept.fraction,
            pay_date=kept.pay,
        ),
        trades.payment(-notional * invoice, delivery),
    ]


def repo(trades: Trades, sign: int) -> list[pa.Table]:
    """68, 69: the cash to come, and the asset. `sign` is 1 for a repo and -1 for a reverse."""
    trades = _live(trades)
    has_asset, starts_later = given(trades.table["issuer"]), trades.date("start_date") > trades.today
    incomplete = np.zeros(len(has_asset), dtype=bool)
    for name in _BOND_TERMS:
        mismatch = given(trades.table[name]) != has_asset
        trades.refuse_where(
            mismatch, name, "describes the collateral: give it with issuer, or leave both blank"
        )
        incomplete |= mismatch
    trades.refuse_where(
        trades.number("notional") <= 0, "notional", "must be above zero: the type gives the side"
    )
    trades.refuse_where(
        starts_later & ~given(trades.table["purchase_amount"]),
        "purchase_amount",
        "is blank, and the start is still to come",
    )
    # Until it starts, the asset's sale and repurchase cancel.
    bond, schedule = _underlying(trades.where(has_asset & ~starts_later & ~incomplete))
    return [
        trades.payment(sign * trades.number("purchase_amount"), trades.date("start_date")),
        trades.payment(-sign * trades.number("repurchase_amount"), trades.date("maturity")),
        *coupons_and_principal(bond, schedule, sign * bond.number("notional")),
    ]


def bond_option(trades: Trades) -> list[pa.Table]:
    """57, 75."""
    _refuse_per_cent(trades)
    trades = _live(trades)
    bond, schedule = _underlying(trades)
    periods = schedule.periods(trades.today)
    flows = periods.take(periods.pay > trades.date("maturity")[periods.row])
    legs = trades.payment(
        trades.number("notional"),
        trades.date("maturity"),
        "bond_option",
        underlying=trades.table["issuer"],
        underlying_instrument=bond.instrument,
        coupon=trades.table["coupon"],
        end_date=trades.table["underlying_maturity"],
        strike=trades.number("strike") + _accrued_at_delivery(trades, schedule),
        option_type=trades.table["option_type"],
        **trades.credit_of(),
    )
    amounts = trades.number("coupon")[flows.row] * flows.fraction + flows.last
    return [
        with_columns(
            legs,
            flow_dates=by_row(flows.row, flows.pay, len(legs)),
            flow_amounts=by_row(flows.row, amounts, len(legs)),
        )
    ]
