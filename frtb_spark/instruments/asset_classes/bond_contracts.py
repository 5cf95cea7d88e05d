"""Forwards, repos and options on a fixed bond. Numbers are paragraphs of BCBS 265."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, is_filled, with_columns
from frtb_spark.instruments.asset_classes.debt import coupons_and_principal
from frtb_spark.instruments.flows.coupons import accrued_on
from frtb_spark.instruments.flows.schedule import Schedule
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
    accrued = accrued_on(trades.date("maturity"), schedule, periods, trades.number("coupon")[periods.row])
    return trades.paid_by_buyer(accrued)


def _live(trades: Trades) -> Trades:
    return trades.where(trades.date("maturity") > trades.today)


def _refuse_per_cent(trades: Trades) -> None:
    strike = trades.number("strike")
    trades.refuse_where(
        (strike <= 0) | (strike > 10), "strike", "is no fraction of par: write 99.5% as 0.995"
    )


def _delivery_of_bond(trades: Trades, face: Floats, clean_price: Floats) -> list[pa.Table]:
    """Give the bond, less the coupons that the seller keeps, against the invoice (79)."""
    (bond, schedule), delivery = _underlying(trades), trades.date("maturity")
    periods = schedule.periods(trades.today)
    kept = periods.take(periods.pay <= delivery[periods.row])
    # MAR22.17: for default risk a derivative has its own maturity.
    return [
        *coupons_and_principal(bond, schedule, face, maturity=trades.table["maturity"]),
        trades.legs(
            "fixed",
            kept.row,
            amount=-(face * trades.number("coupon"))[kept.row] * kept.fraction,
            pay_date=kept.pay,
        ),
        trades.payment(-face * (clean_price + _accrued_at_delivery(trades, schedule)), delivery),
    ]


def bond_forward(trades: Trades) -> list[pa.Table]:
    """Give the legs of buying `notional` of the bond at the clean price `strike`."""
    _refuse_per_cent(trades)
    trades = _live(trades)
    return _delivery_of_bond(trades, trades.number("notional"), trades.number("strike"))


def bond_future(trades: Trades) -> list[pa.Table]:
    """Give the legs of a margined forward on the cheapest bond.

    The futures price is that bond's forward price over its conversion factor, so a contract moves like
    its notional over that factor of the bond.
    """
    _refuse_per_cent(trades)
    trades = _live(trades)
    factor = trades.number("conversion_factor")
    face, clean_price = trades.number("notional") / factor, trades.number("strike") * factor
    # The price dealt is no term of the contract.
    parts = _delivery_of_bond(trades.having(strike=None), face, clean_price)
    return [with_columns(part, futures_delivery=part["maturity"]) for part in parts]


def repo(trades: Trades, sign: int) -> list[pa.Table]:
    """68, 69: the cash to come, and the asset. `sign` is 1 for a repo and -1 for a reverse."""
    trades = _live(trades)
    has_asset, starts_later = is_filled(trades.table["issuer"]), trades.date("start_date") > trades.today
    incomplete = np.zeros(len(has_asset), dtype=bool)
    for name in _BOND_TERMS:
        mismatch = is_filled(trades.table[name]) != has_asset
        trades.refuse_where(
            mismatch, name, "describes the collateral: give it with issuer, or leave both blank"
        )
        incomplete |= mismatch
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
            has_asset & starts_later,
            "trade_id",
            "has not started, and is short its collateral already: the holdings must have the bond to come",
        )
    # The holdings leave the collateral out, and the bank bears its risk before the start as after it.
    bond, schedule = _underlying(trades.where(has_asset & ~incomplete))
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
