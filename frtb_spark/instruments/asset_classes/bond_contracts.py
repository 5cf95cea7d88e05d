"""Forwards, futures and options on a fixed bond, and options on bond futures."""

from typing import Any

import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, with_columns
from frtb_spark.instruments.declaration import (
    BOND_CONVENTIONS,
    PRICED_BOND_CONVENTIONS,
    UNDERLYING_BOND_TERMS,
    InstrumentType,
)
from frtb_spark.instruments.flows.bond import coupons_and_principal, underlying_bond
from frtb_spark.instruments.flows.coupons import accrued_on
from frtb_spark.instruments.flows.margined_options import MARGIN_TERMS, margined_until, price_dealt
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.trades import Trades, by_row

_CONTRACT_TERMS = ("notional", "maturity", "strike", *UNDERLYING_BOND_TERMS)


def _live_contracts(trades: Trades) -> Trades:
    """Refuse any strike that is written in per cent, and give the trades that have not matured."""
    strike = trades.number("strike")
    trades.refuse_where(
        (strike <= 0) | (strike > 10), "strike", "is no fraction of par: write 99.5% as 0.995"
    )
    return trades.where(trades.is_live)


def _accrued_at_delivery(trades: Trades, schedule: Schedule) -> Floats:
    """Give the accrued interest that the buyer pays at `maturity`, for one of face."""
    periods = schedule.periods(trades.today)
    accrued = accrued_on(trades.date("maturity"), schedule, periods, trades.number("coupon")[periods.row])
    return trades.paid_by_buyer(accrued)


def _delivery_of_bond(trades: Trades, face: Floats, clean_price: Floats) -> list[pa.Table]:
    """Give the bond, less the coupons that the seller keeps, against the invoice (79)."""
    bond, schedule = underlying_bond(trades)
    delivery = trades.date("maturity")
    periods = schedule.periods(trades.today)
    kept = periods.take(periods.pay <= delivery[periods.row])
    kept_coupons = (face * trades.number("coupon"))[kept.row] * kept.fraction
    # For default risk a derivative has its own maturity (MAR22.17).
    return [
        *coupons_and_principal(bond, schedule, face, maturity=trades.table["maturity"]),
        trades.legs("fixed", kept.row, amount=-kept_coupons, pay_date=kept.pay),
        trades.payment(-face * (clean_price + _accrued_at_delivery(trades, schedule)), delivery),
    ]


def _bond_forward(trades: Trades) -> list[pa.Table]:
    """Give the legs of buying `notional` of the bond at the clean price `strike`."""
    trades = _live_contracts(trades)
    return _delivery_of_bond(trades, trades.number("notional"), trades.number("strike"))


BOND_FORWARD = InstrumentType(
    name="bond_forward",
    decompose=_bond_forward,
    needs=_CONTRACT_TERMS,
    optional=PRICED_BOND_CONVENTIONS,
    manual=(
        "The fixed bond, less its coupons before delivery, against `strike` plus accrued interest at "
        "`maturity`. `price` is the bond's spot price. It is financed at the risk-free curve."
    ),
)


def _bond_future(trades: Trades) -> list[pa.Table]:
    """Give the legs of a margined forward on the cheapest bond.

    The futures price is that bond's forward price over its conversion factor, so a contract moves like
    its notional over that factor of the bond.
    """
    trades = _live_contracts(trades)
    factor = trades.number("conversion_factor")
    face = trades.number("notional") / factor
    clean_price = trades.number("strike") * factor
    # The price dealt is no term of the contract.
    parts = _delivery_of_bond(trades.having(strike=None), face, clean_price)
    return [with_columns(part, futures_delivery=part["maturity"]) for part in parts]


BOND_FUTURE = InstrumentType(
    name="bond_future",
    decompose=_bond_future,
    needs=(*_CONTRACT_TERMS, "conversion_factor"),
    optional=PRICED_BOND_CONVENTIONS,
    manual=(
        "A margined `bond_forward` on `notional` over `conversion_factor` of the bond that is cheapest to "
        "deliver, with `strike` the futures price dealt. No delivery option or convexity adjustment."
    ),
)


def _option_on_delivery(trades: Trades, expiry: Dates, **columns: Any) -> pa.Table:
    """Give one option on the bond's flows after `maturity`, struck with the interest accrued by then."""
    bond, schedule = underlying_bond(trades)
    periods = schedule.periods(trades.today)
    flows = periods.take(periods.pay > trades.date("maturity")[periods.row])
    options = trades.payment(
        trades.number("notional"),
        expiry,
        "bond_option",
        underlying=trades.table["issuer"],
        underlying_instrument=bond.instrument,
        coupon=trades.table["coupon"],
        end_date=trades.table["underlying_maturity"],
        strike=trades.number("strike") + _accrued_at_delivery(trades, schedule),
        option_type=trades.table["option_type"],
        **trades.credit_columns(),
        **columns,
    )
    amounts = trades.number("coupon")[flows.row] * flows.fraction + flows.last
    return with_columns(
        options,
        flow_dates=by_row(flows.row, flows.pay, len(options)),
        flow_amounts=by_row(flows.row, amounts, len(options)),
    )


def _bond_option(trades: Trades) -> list[pa.Table]:
    """Give one option, which delivers the bond at its expiry (57, 75)."""
    trades = _live_contracts(trades)
    return [_option_on_delivery(trades, trades.date("maturity"))]


BOND_OPTION = InstrumentType(
    name="bond_option",
    decompose=_bond_option,
    needs=(*_CONTRACT_TERMS, "option_type"),
    optional=BOND_CONVENTIONS,
    is_option=True,
    manual=(
        "European, on the forward price of a fixed bond, at the clean `strike`. Its `bond_volatility` is a "
        "price volatility, lognormal or normal, named after the issuer. That one volatility counts for both "
        "rates and credit."
    ),
)


def _bond_future_option(trades: Trades) -> list[pa.Table]:
    """Give an option on the cheapest bond, as much of it as the future delivers."""
    trades = _live_contracts(trades)
    delivery, factor = trades.date("delivery_date"), trades.number("conversion_factor")
    trades.refuse_where(delivery < trades.date("maturity"), "delivery_date", "is before the expiry")
    on_bond = trades.having(
        notional=trades.number("notional") / factor,
        strike=trades.number("strike") * factor,
        maturity=delivery,
        delivery_date=None,
        margined=None,
        exercise_style=None,
    )
    option = _option_on_delivery(
        on_bond,
        trades.date("maturity"),
        model="bond_future_option",
        start_date=delivery,
        maturity=trades.table["maturity"],
        instrument=trades.instrument,
        futures_delivery=margined_until(trades),
    )
    return [option, price_dealt(trades, trades.number("notional"))]


BOND_FUTURE_OPTION = InstrumentType(
    name="bond_future_option",
    decompose=_bond_future_option,
    needs=(*_CONTRACT_TERMS, "option_type", "conversion_factor", "delivery_date", "margined"),
    optional={**BOND_CONVENTIONS, **MARGIN_TERMS},
    is_option=True,
    manual=(
        "A `bond_option` on the forward price at `delivery_date` of the bond that is cheapest to deliver, "
        "expiring at `maturity`, with `strike` a futures price as a fraction of par. If it is `margined` it "
        "is worth its undiscounted price less `option_price`. "
        "[An American one is valued as European]"
        "(swap-rates-and-inflation.md#options-on-futures). No delivery option."
    ),
)


TYPES = (BOND_FORWARD, BOND_FUTURE, BOND_OPTION, BOND_FUTURE_OPTION)
