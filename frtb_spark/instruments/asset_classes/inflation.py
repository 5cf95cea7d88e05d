"""Swaps with coupons on inflation, and inflation caps and floors."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import is_filled, is_one_of
from frtb_spark.instruments.declaration import (
    FLOATING_LEG_CONVENTIONS,
    PAYMENT_CONVENTIONS,
    RATE_FORMULA_TERMS,
    SCHEDULE_CONVENTIONS,
    SCHEDULE_TERMS,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.coupons import fixed_coupons, fixed_or_floating
from frtb_spark.instruments.flows.index_formulas import cap_or_floor
from frtb_spark.instruments.flows.inflation_coupons import (
    YearlyInflation,
    year_on_year_coupons,
    zero_coupon_options,
)
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.flows.steps import STEPS, refuse_other_steps
from frtb_spark.instruments.trades import Trades

_SWAP_TERMS = (*SCHEDULE_TERMS, "underlying", "other_frequency", "other_day_count")


def _inflation_leg(trades: Trades) -> Trades:
    """Give the same trades with the terms of their `other_` leg in the first leg's columns."""
    names = ("coupon", "margin", "frequency", "day_count")
    return trades.having(**{name: trades.table[f"other_{name}"] for name in names})


def _yoy_inflation_swap(trades: Trades) -> list[pa.Table]:
    """Give fixed or floating coupons, against each year's inflation (78)."""
    refuse_other_steps(trades, "notional")
    table, notional = trades.table, trades.number("notional")
    has_no_term_rate = is_filled(table["coupon"]) | is_one_of(table["fixing_type"], "overnight")
    trades.warn_where(
        has_no_term_rate & (trades.number("fixing_lag") > 0),
        "fixing_lag",
        "is not used: no leg has a term rate",
    )
    plain = trades.having(
        **without_defaults(*RATE_FORMULA_TERMS),
        fixing_lag=pc.fill_null(table["fixing_lag"], FLOATING_LEG_CONVENTIONS["fixing_lag"]),
    )
    inflation = _inflation_leg(trades)
    return [
        *fixed_or_floating(plain, notional),
        *year_on_year_coupons(inflation, Schedule(inflation.table), -notional).legs,
    ]


YOY_INFLATION_SWAP = InstrumentType(
    name="yoy_inflation_swap",
    decompose=_yoy_inflation_swap,
    needs=_SWAP_TERMS,
    optional={
        **FLOATING_LEG_CONVENTIONS,
        **without_defaults("fixing_lag", "coupon", "other_margin", "index_ratio", STEPS),
        **RATE_FORMULA_TERMS,
    },
    may_be_fixed=True,
    manual=(
        "A positive notional receives the first leg, which is fixed if it has a `coupon`. It pays, on the "
        "`other_` leg, the growth of the `underlying` index over the year to each period's end. `gearing`, "
        "`cap_rate` and `floor_rate` are that leg's. Once the next coupon's year has begun it needs "
        "`index_ratio`. [No convexity adjustment or seasonality](swap-rates-and-inflation.md#inflation)."
    ),
)


def _indexed_coupon_swap(trades: Trades) -> list[pa.Table]:
    """Give fixed or floating coupons, against those of an inflation-linked bond (60, 78)."""
    notional, real = trades.number("notional"), _inflation_leg(trades)
    indexed = fixed_coupons(
        real,
        Schedule(real.table),
        -notional * trades.number("index_ratio"),
        kind="indexed",
        projection_curve=trades.table["underlying"],
    )
    return [*fixed_or_floating(trades, notional), *indexed.legs]


INDEXED_COUPON_SWAP = InstrumentType(
    name="indexed_coupon_swap",
    decompose=_indexed_coupon_swap,
    needs=(*_SWAP_TERMS, "other_coupon", "index_ratio"),
    optional={**FLOATING_LEG_CONVENTIONS, "coupon": None},
    may_be_fixed=True,
    manual=(
        "A positive notional receives the first leg, which is fixed if it has a `coupon`. It pays the real "
        "rate `other_coupon`, times the `underlying` index over its base. The notional's own growth is not "
        "paid: enter that as an `inflation_swap` with a `coupon` of zero. No seasonality."
    ),
)


def _zero_coupon_option(trades: Trades, option_type: str) -> list[pa.Table]:
    """Give one option on the growth of the index, against the compounded strike."""
    schedule, strike = Schedule(trades.table), trades.number("strike")
    is_no_rate = np.abs(strike) >= 1
    trades.refuse_where(is_no_rate, "strike", "is no rate: write 5% as 0.05")
    trades.refuse_where(
        trades.is_deferred, "start_date", "is over a week after the run date, so the base index is unknown"
    )
    years = schedule.fraction(trades.rows, trades.date("start_date"), trades.date("maturity"))
    growth = (1 + np.where(is_no_rate, 0, strike)) ** years
    day = schedule.days.adjust(trades.rows, trades.date("maturity"))
    return [zero_coupon_options(trades, trades.number("notional"), growth, option_type, day)]


INFLATION_CAP = InstrumentType(
    name="inflation_cap",
    decompose=partial(_zero_coupon_option, option_type="call"),
    needs=("notional", "start_date", "maturity", "strike", "day_count", "underlying", "index_ratio"),
    optional=PAYMENT_CONVENTIONS,
    is_option=True,
    manual=(
        "Zero-coupon: a call on the growth of the `underlying` index, struck at the compounded `strike`. It "
        "must have started, or start within a week. Its `inflation_volatility` is named after the index, "
        "and is [that of the index](swap-rates-and-inflation.md#inflation), not of the rate."
    ),
)
INFLATION_FLOOR = replace(
    INFLATION_CAP,
    name="inflation_floor",
    decompose=partial(_zero_coupon_option, option_type="put"),
    manual="As an `inflation_cap`.",
)


def _year_on_year_options(trades: Trades, call_sign: float) -> list[pa.Table]:
    """Give an option on the inflation of the year to each period's end."""
    coupons = CouponPeriods(trades, Schedule(trades.table))
    return [YearlyInflation(trades, coupons.periods).option_legs(cap_or_floor(coupons, call_sign))]


YOY_INFLATION_CAP = InstrumentType(
    name="yoy_inflation_cap",
    decompose=partial(_year_on_year_options, call_sign=1.0),
    needs=(*SCHEDULE_TERMS, "strike", "underlying"),
    optional={
        **SCHEDULE_CONVENTIONS,
        "business_day": "modified_following",
        **without_defaults("index_ratio", STEPS),
    },
    is_option=True,
    manual=(
        "A call on each coupon of a `yoy_inflation_swap`. Its `inflation_volatility` is named after the "
        "index with `-YOY` added, and holds caplet volatilities: normal, or lognormal in one plus the rate."
    ),
)
YOY_INFLATION_FLOOR = replace(
    YOY_INFLATION_CAP,
    name="yoy_inflation_floor",
    decompose=partial(_year_on_year_options, call_sign=-1.0),
    manual="As a `yoy_inflation_cap`.",
)

TYPES = (
    YOY_INFLATION_SWAP,
    INDEXED_COUPON_SWAP,
    INFLATION_CAP,
    INFLATION_FLOOR,
    YOY_INFLATION_CAP,
    YOY_INFLATION_FLOOR,
)
