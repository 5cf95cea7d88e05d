"""The types of leg: the columns that each takes, and what it pays besides any exchange of notional."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from frtb_spark.common.arrays import Floats, group_sum, is_filled, is_one_of
from frtb_spark.inputs.context import FIXING_DAYS
from frtb_spark.instruments.declaration import (
    COUPON_TERMS,
    FIXED_COUPON_TERMS,
    FLOATING_LEG_CONVENTIONS,
    INDEX_CONVENTIONS,
    OVERNIGHT_TERMS,
    PAYMENT_CONVENTIONS,
    PERIOD_TERMS,
    RATE_FORMULA_TERMS,
    SCHEDULE_CONVENTIONS,
    Defaults,
    without_defaults,
)
from frtb_spark.instruments.flows.coupons import Stream, fixed_coupons, floating_coupons
from frtb_spark.instruments.flows.schedule import ICMA, BusinessDays, Schedule
from frtb_spark.instruments.flows.steps import FIXED_STEPS, FLOATING_STEPS
from frtb_spark.instruments.flows.swap_rate_coupons import SWAP_RATE_TERMS, cms_coupons
from frtb_spark.instruments.trades import Trades

_BEFORE_ANY_START = np.datetime64("1800-01-01")
_FIXING_MARGIN_DAYS = 50  # for a lookback, and for the holidays before a first fixing
_DATES: Defaults = without_defaults("start_date", "maturity")
_ON_A_SWAP: Defaults = {"business_day": "modified_following"}


@dataclass(frozen=True, kw_only=True)
class LegType:
    """A `leg_type`. Its functions are given `Trades` that have a row for each leg, with its blanks filled."""

    name: str
    pays: Callable[..., Stream]  # takes the legs, their signed notionals, and columns for `Trades.legs`
    needs: tuple[str, ...]
    optional: Defaults
    steps: tuple[str, ...] = ()  # the columns of `term_steps` that it reads


def _fixed(legs: Trades, notional: Floats, **columns: Any) -> Stream:
    return fixed_coupons(legs, Schedule(legs.table), notional, **columns)


def _floating(legs: Trades, notional: Floats, **columns: Any) -> Stream:
    return floating_coupons(legs, Schedule(legs.table), notional, **columns)


def _swap_rate(legs: Trades, notional: Floats, **columns: Any) -> Stream:
    legs.refuse_where(legs.number("ex_coupon_days") > 0, "ex_coupon_days", "does not go with a swap_rate leg")
    return cms_coupons(legs, Schedule(legs.table), notional, **columns)


def _zero_coupon(legs: Trades, notional: Floats, **columns: Any) -> Stream:
    """Give all the interest at the end, compounded period by period, or with no `frequency` yearly."""
    is_periodic = is_filled(legs.table["frequency"])
    legs.refuse_where(
        ~is_periodic & is_one_of(legs.table["day_count"], ICMA), "day_count", "needs a frequency"
    )
    legs.refuse_where(legs.number("coupon") <= -1, "coupon", "leaves nothing to compound")
    periods = Schedule(legs.table).periods(_BEFORE_ANY_START)
    rate, years = legs.number("coupon")[periods.row], periods.fraction
    with np.errstate(divide="ignore", invalid="ignore"):  # A value that is not finite refuses its trade.
        logs = np.where(is_periodic[periods.row], np.log1p(rate * years), years * np.log1p(rate))
    interest = notional * np.expm1(group_sum(periods.row, logs, len(legs)))
    return Stream([legs.payment(interest, periods.pay[periods.last], **columns)], np.zeros(len(legs)))


def _zero_coupon_overnight(legs: Trades, notional: Floats, **columns: Any) -> Stream:
    """Give one period of an overnight rate, over the leg's whole life."""
    is_too_old = legs.is_live & (legs.date("start_date") < legs.today - (FIXING_DAYS - _FIXING_MARGIN_DAYS))
    legs.refuse_where(
        is_too_old,
        "start_date",
        "is too long ago for its fixings to be read: start the leg later, with the notional grown to "
        "that day, and enter that growth as a single_payment",
    )
    return _floating(legs.having(fixing_type="overnight", fixing_lag=0), notional, **columns)


def _single_payment(legs: Trades, amount: Floats, **columns: Any) -> Stream:
    day = BusinessDays(legs.table).adjust(legs.rows, legs.date("maturity"))
    return Stream([legs.payment(amount, day, **columns)], np.zeros(len(legs)))


FIXED = LegType(
    name="fixed",
    pays=_fixed,
    needs=("coupon", "frequency", "day_count"),
    optional={**_DATES, **SCHEDULE_CONVENTIONS, **_ON_A_SWAP, **FIXED_COUPON_TERMS},
    steps=FIXED_STEPS,
)
FLOATING = LegType(
    name="floating",
    pays=_floating,
    needs=("frequency", "day_count"),
    optional={**_DATES, **FLOATING_LEG_CONVENTIONS, **COUPON_TERMS},
    steps=FLOATING_STEPS,
)
SWAP_RATE = LegType(
    name="swap_rate",
    pays=_swap_rate,
    needs=("frequency", "day_count", *SWAP_RATE_TERMS),
    optional={
        **_DATES,
        **SCHEDULE_CONVENTIONS,
        **INDEX_CONVENTIONS,
        **PERIOD_TERMS,
        **RATE_FORMULA_TERMS,
        **without_defaults("swap_float_frequency", "less_swap_tenor", "correlation"),
        "margin": 0.0,
    },
    steps=FLOATING_STEPS,
)
_ONE_PERIOD: Defaults = {
    **_DATES,
    **PAYMENT_CONVENTIONS,
    **_ON_A_SWAP,
    "accrual_dates": "adjusted",
    "payment_lag": None,
}
ZERO_COUPON = LegType(
    name="zero_coupon",
    pays=_zero_coupon,
    needs=("coupon", "day_count"),
    optional={**_ONE_PERIOD, "frequency": None},
)
ZERO_COUPON_OVERNIGHT = LegType(
    name="zero_coupon_overnight",
    pays=_zero_coupon_overnight,
    needs=("day_count",),
    optional={**_ONE_PERIOD, "projection_curve": None, "margin": 0.0, **OVERNIGHT_TERMS},
)
SINGLE_PAYMENT = LegType(
    name="single_payment",
    pays=_single_payment,
    needs=(),
    optional={"maturity": None, **PAYMENT_CONVENTIONS, **_ON_A_SWAP},
)
LEG_TYPES = {
    declared.name: declared
    for declared in (FIXED, FLOATING, SWAP_RATE, ZERO_COUPON, ZERO_COUPON_OVERNIGHT, SINGLE_PAYMENT)
}
