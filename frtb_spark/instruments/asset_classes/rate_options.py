"""Caps and floors."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_floats
from frtb_spark.instruments.declaration import (
    FIXED_COUPON_TERMS,
    FIXING_TERMS,
    INDEX_CONVENTIONS,
    SCHEDULE_CONVENTIONS,
    SCHEDULE_TERMS,
    InstrumentType,
)
from frtb_spark.instruments.flows.caplets import caplets, path_dependence
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.index_rates import IndexRates
from frtb_spark.instruments.flows.rate_options import rate_option_columns
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.flows.steps import refuse_other_steps
from frtb_spark.instruments.trades import Trades


def _cap_or_floor(trades: Trades, option_type: str) -> list[pa.Table]:
    """Give an option for each period (75). One whose rate has fixed is a known amount."""
    call_sign, strike_step = (1, "cap_rate") if option_type == "call" else (-1, "floor_rate")
    refuse_other_steps(trades, "notional", strike_step, "period_end")
    trades = trades.having(option_type=option_type)
    coupons = CouponPeriods(trades, Schedule(trades.table))
    periods, rates = coupons.periods, IndexRates(coupons)
    notionals = coupons.notionals(trades.number("notional"))
    strike = coupons.stepped(strike_step, as_floats(rate_option_columns(trades)["strike"]))
    payoff = np.maximum((rates.known_rate - strike) * call_sign, 0)
    known_amounts = trades.legs(
        "fixed",
        periods.row[rates.has_fixed],
        amount=(notionals * payoff * periods.fraction)[rates.has_fixed],
        pay_date=periods.pay[rates.has_fixed],
    )
    is_lagged = (as_floats(trades.table["payment_lag"], 0.0) > 0)[periods.row]
    return [
        known_amounts,
        *caplets(coupons, rates, notionals, strike, np.full(len(strike), call_sign > 0), is_lagged),
        path_dependence(coupons, rates, notionals, ~np.isnan(strike)),
    ]


CAP = InstrumentType(
    name="cap",
    decompose=partial(_cap_or_floor, option_type="call"),
    needs=(*SCHEDULE_TERMS, "strike"),
    optional={
        **SCHEDULE_CONVENTIONS,
        **INDEX_CONVENTIONS,
        "fixing_type": None,
        **FIXED_COUPON_TERMS,
        **FIXING_TERMS,
    },
    is_option=True,
    floating_period_column="frequency",
    manual=(
        "An option on each period's rate, including the first. Its `rate_volatility`, lognormal or normal, "
        "is named after the projection curve and holds caplet volatilities, not flat cap volatilities. The "
        "rate is a term rate unless `fixing_type` is `overnight`, which bears [residual risk](coupons.md"
        "#residual-risk). Steps of `cap_rate` change the strike."
    ),
)
FLOOR = replace(
    CAP,
    name="floor",
    decompose=partial(_cap_or_floor, option_type="put"),
    manual="As a `cap`. Steps of `floor_rate` change the strike.",
)

TYPES = (CAP, FLOOR)
