"""Interest-rate and inflation swaps, forwards and futures."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Floats, choose_text, group_sum, is_one_of, map_text
from frtb_spark.conventions.periods import canonical_period
from frtb_spark.inputs.market.kinds import BASIS_OVER
from frtb_spark.instruments.declaration import (
    COUPON_TERMS,
    FIXED_COUPON_TERMS,
    FLOATING_LEG_CONVENTIONS,
    INDEX_CONVENTIONS,
    OVERNIGHT_TERMS,
    PAYMENT_CONVENTIONS,
    RATE_FORMULA_TERMS,
    SCHEDULE_TERMS,
    SINGLE_PERIOD_TERMS,
    Defaults,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.bond import repayments, repays_by_period
from frtb_spark.instruments.flows.coupons import fixed_coupons, fixed_or_floating, floating_coupons
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.flows.steps import FIXED_STEPS, FLOATING_STEPS, refuse_other_steps, states
from frtb_spark.instruments.trades import Trades

_OTHER_LEG_TERMS = ("coupon", "margin", "frequency", "day_count", "fixing_type")
_TWO_FLOATING_LEGS: Defaults = {
    **FLOATING_LEG_CONVENTIONS,
    "other_margin": 0.0,
    "other_fixing_type": "term",
    "other_projection_curve": None,
}


def _check_steps(trades: Trades, other_frequency: str, *used: str) -> None:
    """Refuse the steps that are not `used`, and one list of period ends for legs of two frequencies."""
    refuse_other_steps(trades, *used)
    is_explicit = states(trades.table, "period_end")
    if is_explicit.any():
        first, other = (
            map_text(canonical_period, trades.table[name]) for name in ("frequency", other_frequency)
        )
        trades.refuse_where(
            is_explicit & np.asarray(pc.not_equal(first, other)),
            other_frequency,
            "is not frequency, and period_end steps are for both legs: state the swap leg by leg",
        )


def _fixed_against_floating(trades: Trades, floating: Schedule, **columns: Any) -> list[pa.Table]:
    """Give fixed coupons received and floating ones paid. No principal changes hands, so it has no leg."""
    notional = trades.number("notional")
    return [
        *fixed_coupons(trades, Schedule(trades.table), notional, **columns).legs,
        *floating_coupons(trades, floating, -notional, **columns).legs,
    ]


def _fra(trades: Trades) -> list[pa.Table]:
    """Give a swap of one period (74). It settles at its start, and has no risk after."""
    trades = trades.where(trades.date("start_date") > trades.today)
    trades = trades.having(margin=0.0, accrual_dates="adjusted")
    return _fixed_against_floating(trades, Schedule(trades.table))


FRA = InstrumentType(
    name="fra",
    decompose=_fra,
    needs=SINGLE_PERIOD_TERMS,
    optional={**PAYMENT_CONVENTIONS, **INDEX_CONVENTIONS},
    manual=(
        "A positive notional receives fixed. Valued as if paid at the period's end, which is exact when one "
        "curve projects and discounts. It has no risk once `start_date` has come."
    ),
)


def _rate_future(trades: Trades) -> list[pa.Table]:
    """Give a swap of one period that is not discounted, because margin is paid daily (74)."""
    # An overnight future lives until its period ends.
    is_live = (trades.date("start_date") > trades.today) | is_one_of(trades.table["fixing_type"], "overnight")
    trades = trades.where(is_live).having(margin=0.0, accrual_dates="adjusted", discount_curve=None)
    contract = trades.instrument_without("coupon")
    return _fixed_against_floating(trades, Schedule(trades.table), instrument=contract)


RATE_FUTURE = InstrumentType(
    name="rate_future",
    decompose=_rate_future,
    needs=SINGLE_PERIOD_TERMS,
    optional={**INDEX_CONVENTIONS, "calendar": None, "fixing_type": "term"},
    manual=(
        "An undiscounted `fra` whose `coupon` is one less the price dealt. A positive notional has bought. "
        "With an overnight `fixing_type` it compounds, and lives until `maturity`. No convexity adjustment."
    ),
)


def _interest_rate_swap(trades: Trades) -> list[pa.Table]:
    """Give fixed against floating coupons, each on its own schedule (76)."""
    _check_steps(trades, "float_frequency", *FIXED_STEPS, *FLOATING_STEPS)
    return _fixed_against_floating(trades, Schedule(trades.table, "float_frequency", "float_day_count"))


INTEREST_RATE_SWAP = InstrumentType(
    name="interest_rate_swap",
    decompose=_interest_rate_swap,
    needs=(*SCHEDULE_TERMS, "coupon", "float_frequency", "float_day_count"),
    optional={**FLOATING_LEG_CONVENTIONS, **COUPON_TERMS},
    floating_period_column="float_frequency",
    manual=(
        "Fixed against floating; a positive notional receives fixed. It may start in the future. A floating "
        "rate is projected over its own accrual period, so a stub's rate is not interpolated between "
        "indices. The notional's [steps](coupons.md), the regular dates and `payment_lag` are for both legs."
    ),
)


def _overnight_index_swap(trades: Trades) -> list[pa.Table]:
    """Give fixed against compounded overnight coupons, on one schedule (76)."""
    refuse_other_steps(trades, *FIXED_STEPS, *FLOATING_STEPS)
    return _fixed_against_floating(
        trades.having(fixing_type="overnight", fixing_lag=0), Schedule(trades.table)
    )


OVERNIGHT_INDEX_SWAP = InstrumentType(
    name="overnight_index_swap",
    decompose=_overnight_index_swap,
    needs=(*SCHEDULE_TERMS, "coupon"),
    optional={
        name: blank
        for name, blank in {**FLOATING_LEG_CONVENTIONS, **COUPON_TERMS}.items()
        if name not in ("fixing_lag", "fixing_type", "in_arrears")
    },
    always_floats_overnight=True,
    manual=(
        "Fixed against an overnight rate compounded daily, with one schedule for both legs. The running "
        "period needs a fixing for every day on which the rate is published. It may have a [lookback, "
        "lockout, average or payment lag](coupons.md), and steps."
    ),
)


def _other_leg(trades: Trades, **columns: Any) -> Trades:
    """Give the same trades with the terms of their `other_` leg in the first leg's columns."""
    other = trades.having(**{name: trades.table[f"other_{name}"] for name in _OTHER_LEG_TERMS}, **columns)
    other = other.having(**RATE_FORMULA_TERMS, in_arrears=None)
    return other.having(
        projection_curve=pc.coalesce(trades.table["other_projection_curve"], other.table["discount_curve"])
    )


def _basis_swap(trades: Trades) -> list[pa.Table]:
    """Give two streams of floating coupons, each on its own curve (59, 76)."""
    _check_steps(trades, "other_frequency", "notional", "period_end")
    notional = trades.number("notional")
    other = _other_leg(trades)
    trades.warn_where(
        np.asarray(pc.equal(trades.table["projection_curve"], other.table["projection_curve"])),
        "trade_id",
        "has one curve for both legs, so its basis risk is not charged: name each leg's projection_curve",
    )
    return [*fixed_or_floating(trades, notional), *fixed_or_floating(other, -notional)]


# It has no `floating_period_column`, because it is warned of trade by trade.
BASIS_SWAP = InstrumentType(
    name="basis_swap",
    decompose=_basis_swap,
    needs=(*SCHEDULE_TERMS, "other_frequency", "other_day_count"),
    optional={**_TWO_FLOATING_LEGS, **COUPON_TERMS},
    manual=(
        "Two floating legs in one currency. A positive notional receives the first and pays the `other_` "
        "one. Gearing, cap, floor and `in_arrears` are for the first leg, and the [other terms](coupons.md) "
        "for both. Its steps may give notionals and period ends."
    ),
)


def _coupons_and_exchanges(trades: Trades, notional: Floats) -> list[pa.Table]:
    """Give one side of a cross-currency swap: its coupons, and its notional as it is lent and repaid."""
    currency, schedule = trades.table["currency"], Schedule(trades.table)
    basis = choose_text(is_one_of(currency, BASIS_OVER), None, currency)
    start, end = (schedule.days.adjust(trades.rows, trades.date(name)) for name in ("start_date", "maturity"))
    lent, repaid = notional, trades.payment(notional, end, basis_curve=basis)
    if repays_by_period(trades):
        row, day, amount = repayments(trades, notional)
        lent = group_sum(row, amount, len(trades))
        repaid = trades.legs("fixed", row, amount=amount, pay_date=day, basis_curve=basis)
    return [
        *fixed_or_floating(trades, notional, basis_curve=basis),
        trades.payment(-lent, start, basis_curve=basis),
        repaid,
    ]


def _cross_currency_swap(trades: Trades) -> list[pa.Table]:
    """Give a loan in one currency against a borrowing in the other (86)."""
    _check_steps(trades, "other_frequency", "notional", "period_end")
    table, notional = trades.table, trades.number("notional")
    is_same_currency = np.asarray(pc.equal(table["currency"], table["other_currency"]))
    trades.refuse_where(is_same_currency, "other_currency", "is the trade's own currency")
    discount = pc.coalesce(table["other_discount_curve"], trades.risk_free_curve("other_currency"))
    other = _other_leg(trades, currency=table["other_currency"], discount_curve=discount)
    return [
        *_coupons_and_exchanges(trades, notional),
        *_coupons_and_exchanges(other, -np.sign(notional) * trades.number("other_notional")),
    ]


CROSS_CURRENCY_SWAP = InstrumentType(
    name="cross_currency_swap",
    decompose=_cross_currency_swap,
    needs=(*SCHEDULE_TERMS, "other_currency", "other_notional", "other_frequency", "other_day_count"),
    optional={
        **_TWO_FLOATING_LEGS,
        **without_defaults("coupon", "other_coupon", "other_discount_curve"),
        **FIXED_COUPON_TERMS,
        **OVERNIGHT_TERMS,
    },
    may_be_fixed=True,
    manual=(
        "Two legs, each fixed if it has a coupon and else floating, with notionals exchanged at both ends. A "
        "positive notional receives the first. Each leg that is not in USD needs its currency's "
        "`basis_spread`, which is added to its discount curve. For notionals that reset, see "
        "[`swap`](#swap). "
        "[Steps](coupons.md) of the notional move both legs in proportion, and each change is exchanged."
    ),
)


def _inflation_swap(trades: Trades) -> list[pa.Table]:
    """Give the compounded coupon against the growth of the index, both paid at maturity (78)."""
    schedule, notional = Schedule(trades.table), trades.number("notional")
    years = schedule.fraction(trades.rows, trades.date("start_date"), trades.date("maturity"))
    trades.refuse_where(
        trades.is_deferred, "start_date", "is over a week after the run date, so the base index is unknown"
    )
    day = schedule.days.adjust(trades.rows, trades.date("maturity"))
    index = {"projection_curve": trades.table["underlying"], "floating_rate": True}
    return [
        trades.payment(notional * ((1 + trades.number("coupon")) ** years - 1), day),
        trades.payment(-notional * trades.number("index_ratio"), day, "indexed", margin=notional, **index),
    ]


INFLATION_SWAP = InstrumentType(
    name="inflation_swap",
    decompose=_inflation_swap,
    needs=(*SINGLE_PERIOD_TERMS, "underlying", "index_ratio"),
    optional=PAYMENT_CONVENTIONS,
    manual=(
        "Zero-coupon; a positive notional receives the compounded `coupon` and pays the growth of the "
        "`underlying` index. It must have started, or start within a week. No seasonality."
    ),
)

TYPES = (
    FRA,
    RATE_FUTURE,
    INTEREST_RATE_SWAP,
    OVERNIGHT_INDEX_SWAP,
    BASIS_SWAP,
    CROSS_CURRENCY_SWAP,
    INFLATION_SWAP,
)
