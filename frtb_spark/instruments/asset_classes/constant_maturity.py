"""Coupons on a swap rate, or on the spread between two."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.instruments.declaration import (
    INDEX_CONVENTIONS,
    RATE_FORMULA_TERMS,
    SCHEDULE_CONVENTIONS,
    SCHEDULE_TERMS,
    Defaults,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.coupons import fixed_or_floating
from frtb_spark.instruments.flows.index_formulas import cap_or_floor
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.flows.steps import STEPS, refuse_other_steps
from frtb_spark.instruments.flows.swap_rate_coupons import SWAP_RATE_TERMS, SwapRates, cms_coupons
from frtb_spark.instruments.trades import Trades

_CONVENTIONS: Defaults = {
    **SCHEDULE_CONVENTIONS,
    **INDEX_CONVENTIONS,
    **without_defaults("swap_float_frequency", "in_arrears", "payment_lag", STEPS),
}
_OTHER_LEG_TERMS = ("coupon", "margin", "frequency", "day_count", "fixing_type")


def _cms_swap(trades: Trades) -> list[pa.Table]:
    """Give the coupons on the swap rate, against fixed or floating ones."""
    refuse_other_steps(trades, "notional")
    table, notional = trades.table, trades.number("notional")
    other = trades.having(
        **{name: table[f"other_{name}"] for name in _OTHER_LEG_TERMS},
        **without_defaults(*RATE_FORMULA_TERMS, "in_arrears"),
        projection_curve=pc.coalesce(table["other_projection_curve"], table["discount_curve"]),
    )
    return [*cms_coupons(trades, Schedule(table), notional).legs, *fixed_or_floating(other, -notional)]


CMS_SWAP = InstrumentType(
    name="cms_swap",
    decompose=_cms_swap,
    needs=(*SCHEDULE_TERMS, *SWAP_RATE_TERMS, "other_frequency", "other_day_count"),
    optional={
        **_CONVENTIONS,
        "margin": 0.0,
        **RATE_FORMULA_TERMS,
        "other_coupon": None,
        "other_margin": 0.0,
        "other_fixing_type": "term",
        "other_projection_curve": None,
    },
    floating_period_column="swap_float_frequency",
    manual=(
        "A positive notional receives the rate of a swap of `swap_tenor`, and pays the `other_` leg, which "
        "is fixed if it has a coupon. Each rate has a [convexity adjustment]"
        "(swap-rates-and-inflation.md#constant-maturity-rates) from the `rate_volatility` of its projection "
        "curve, so it has vega and curvature. It bears the residual risk add-on."
    ),
)
CMS_SPREAD_SWAP = replace(
    CMS_SWAP,
    name="cms_spread_swap",
    needs=(*CMS_SWAP.needs, "less_swap_tenor"),
    optional={**CMS_SWAP.optional, "correlation": None},
    manual=(
        "A `cms_swap` on the rate of `swap_tenor` less that of `less_swap_tenor`. With a `cap_rate` or a "
        "`floor_rate` it needs their `correlation`."
    ),
)


def _cms_options(trades: Trades, call_sign: float) -> list[pa.Table]:
    """Give an option for each period. One whose rate has fixed is a known amount."""
    coupons = CouponPeriods(trades, Schedule(trades.table))
    rates, options = SwapRates(trades, coupons.periods), cap_or_floor(coupons, call_sign)
    return [
        rates.known_amounts(np.where(rates.has_fixed, options.payoff(rates.fixing), 0.0)),
        *rates.option_legs(options),
        rates.residual_risk(coupons.notionals(trades.number("notional"))),
    ]


CMS_CAP = InstrumentType(
    name="cms_cap",
    decompose=partial(_cms_options, call_sign=1.0),
    needs=(*SCHEDULE_TERMS, *SWAP_RATE_TERMS, "strike"),
    optional=_CONVENTIONS,
    is_option=True,
    floating_period_column="swap_float_frequency",
    manual=(
        "A call on each period's rate of a swap of `swap_tenor`, including the first, under the model of a "
        "`cms_swap`. It bears the residual risk add-on."
    ),
)
CMS_FLOOR = replace(
    CMS_CAP, name="cms_floor", decompose=partial(_cms_options, call_sign=-1.0), manual="As a `cms_cap`."
)
CMS_SPREAD_CAP = replace(
    CMS_CAP,
    name="cms_spread_cap",
    needs=(*CMS_CAP.needs, "less_swap_tenor", "correlation"),
    manual=(
        "A `cms_cap` on the rate of `swap_tenor` less that of `less_swap_tenor`. The two are jointly normal "
        "or lognormal, at their volatilities at the money, with the trade's `correlation`."
    ),
)
CMS_SPREAD_FLOOR = replace(
    CMS_SPREAD_CAP, name="cms_spread_floor", decompose=CMS_FLOOR.decompose, manual="As a `cms_spread_cap`."
)

TYPES = (CMS_SWAP, CMS_SPREAD_SWAP, CMS_CAP, CMS_FLOOR, CMS_SPREAD_CAP, CMS_SPREAD_FLOOR)
