"""Digital, touch and barrier options on shares, currencies and commodities.

All have gap risk, and so the residual risk add-on (MAR23.5), until a hit leaves a plain option or payment.
"""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, as_flags, choose_text, is_filled, is_one_of
from frtb_spark.instruments.checks.barriers import check_barriers, spot_prices
from frtb_spark.instruments.declaration import (
    DISCOUNTING,
    FORWARD_TERMS,
    Defaults,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.assets import asset_legs, european_option
from frtb_spark.instruments.flows.residual_risk import residual_risk
from frtb_spark.instruments.trades import Trades

_BARRIER_TERMS = ("lower_barrier", "upper_barrier", "barrier_type", "barrier_monitoring")
_PAYOUT: Defaults = {"payout": None, "paid_in": "cash"}
_BARRIERS: Defaults = {
    **without_defaults("lower_barrier", "upper_barrier", "paid_at"),
    "barrier_monitoring": "continuous",
    "barrier_hit": False,
}


def _carry(trades: Trades, asset_class: str) -> dict[str, Any]:
    """Give the columns by which a foreign currency earns its own risk-free rate."""
    return {"projection_curve": trades.risk_free_curve("underlying")} if asset_class == "fx" else {}


def _paying_leg(trades: Trades, asset_class: str, strike: Floats, payout: Floats, **columns: Any) -> pa.Table:
    """Give the leg of a digital or a touch. Its `amount` is in units of the underlying, as any option's is.

    So one that pays cash has as many units as that cash would buy at `strike`.
    """
    is_cash = is_one_of(trades.table["paid_in"], "cash")
    return asset_legs(
        trades,
        "option",
        asset_class,
        amount=trades.number("quantity") * np.where(is_cash, payout / strike, 1.0),
        strike=strike,
        pay_date=trades.table["maturity"],
        paid_in=trades.table["paid_in"],
        **_carry(trades, asset_class),
        **columns,
    )


def _checked_payout(trades: Trades, asset_class: str) -> Floats:
    """Give what each digital or touch would pay, in its currency at today's price."""
    is_cash, has_payout = is_one_of(trades.table["paid_in"], "cash"), is_filled(trades.table["payout"])
    trades.refuse_where(is_cash & ~has_payout, "payout", "is blank, and an option paid in cash needs it")
    trades.warn_where(~is_cash & has_payout, "payout", "is not used: quantity of the underlying is paid")
    price = np.abs(spot_prices(trades, asset_class))
    return trades.number("quantity") * np.where(is_cash, trades.number("payout"), price)


def _with_positive_strikes(trades: Trades) -> Trades:
    is_positive = trades.number("strike") > 0
    trades.refuse_where(~is_positive, "strike", "must be above zero: the option model is lognormal")
    return trades.where(is_positive)


def _digital_option(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give the option, and its payout as the notional of its residual risk."""
    trades = _with_positive_strikes(trades)
    strike, payout, side = trades.number("strike"), trades.number("payout"), trades.table["option_type"]
    return [
        _paying_leg(trades, asset_class, strike, payout, model="digital", option_type=side),
        residual_risk(trades, _checked_payout(trades, asset_class)),
    ]


def _with_one_spelling(trades: Trades) -> Trades:
    """Blank the terms that say what a blank does, so that such trades are the same instrument."""
    at_hit = choose_text(is_one_of(trades.table["paid_at"], "hit"), "hit", None)
    rebate = trades.number("rebate")
    return trades.having(paid_at=at_hit, rebate=pa.array(rebate, mask=~(rebate > 0)))


def _owed_after_hit(trades: Trades, asset_class: str, payout: Floats) -> list[pa.Table]:
    """Give what one-touch options that have been hit will pay at expiry."""
    is_cash = is_one_of(trades.table["paid_in"], "cash")
    cash, delivered = trades.where(is_cash), trades.where(~is_cash)
    legs = [cash.payment(cash.number("quantity") * payout[is_cash], cash.date("maturity"))]
    if asset_class != "fx":
        return [*legs, asset_legs(delivered, "holding", asset_class, pay_date=delivered.table["maturity"])]
    foreign = {
        "currency": delivered.table["underlying"],
        "discount_curve": delivered.risk_free_curve("underlying"),
    }
    return [*legs, delivered.payment(delivered.number("quantity"), delivered.date("maturity"), **foreign)]


def _touch_legs(trades: Trades, asset_class: str, payout: Floats, **columns: Any) -> list[pa.Table]:
    """Give a touch that may yet be hit, or what is owed once it has been. One paid at the hit is gone."""
    is_hit, pays_on_hit = (
        as_flags(trades.table["barrier_hit"]),
        is_one_of(columns["barrier_type"], "one_touch"),
    )
    is_owed = is_hit & pays_on_hit & ~is_one_of(trades.table["paid_at"], "hit")
    lower, upper = trades.number("lower_barrier"), trades.number("upper_barrier")
    # With two barriers no side gains throughout, and the strike is only the middle of the corridor.
    strike = np.where(lower < upper, np.sqrt(lower * upper), np.fmin(lower, upper))
    side = choose_text(np.isnan(upper) == pays_on_hit, "put", "call")
    terms = {name: trades.table[name] for name in (*_BARRIER_TERMS, "paid_at")} | columns
    touch = _paying_leg(trades, asset_class, strike, payout, model="touch", option_type=side, **terms)
    return [touch.filter(~is_hit), *_owed_after_hit(trades.where(is_owed), asset_class, payout[is_owed])]


def _touch_option(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give the option, and its payout as the notional of its residual risk."""
    trades.refuse_where(
        is_one_of(trades.table["barrier_monitoring"], "expiry"),
        "barrier_monitoring",
        f"makes it a digital: enter each barrier with the type {asset_class}_digital_option",
    )
    trades = _with_one_spelling(trades.where(check_barriers(trades, asset_class, "one_touch", "no_touch")))
    return [
        *_touch_legs(trades, asset_class, trades.number("payout"), barrier_type=trades.table["barrier_type"]),
        residual_risk(
            trades, _checked_payout(trades, asset_class), where=~as_flags(trades.table["barrier_hit"])
        ),
    ]


def _rebate_at_expiry(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give a digital at each barrier that counts only at expiry. A knock-in pays if the price ends inside."""
    is_out, legs = is_one_of(trades.table["barrier_type"], "knock_out"), []
    has_lower = is_filled(trades.table["lower_barrier"])
    # Inside a corridor is above its lower barrier, less above its upper one.
    for column, is_call, sign in (
        ("lower_barrier", ~is_out, 1),
        ("upper_barrier", is_out | has_lower, np.where(~is_out & has_lower, -1, 1)),
    ):
        barrier, payout = trades.number(column), sign * trades.number("rebate")
        side = choose_text(is_call, "call", "put")
        digital = _paying_leg(trades, asset_class, barrier, payout, model="digital", option_type=side)
        legs.append(digital.filter(~np.isnan(barrier)))
    return legs


def _rebates(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give each rebate as the cash option that it is: a knock-out's is a one-touch."""
    trades = trades.where(is_filled(trades.table["rebate"])).having(paid_in="cash")
    is_at_expiry = is_one_of(trades.table["barrier_monitoring"], "expiry")
    watched = trades.where(~is_at_expiry)
    touch = choose_text(is_one_of(watched.table["barrier_type"], "knock_out"), "one_touch", "no_touch")
    return [
        *_touch_legs(watched, asset_class, watched.number("rebate"), barrier_type=touch),
        *_rebate_at_expiry(trades.where(is_at_expiry), asset_class),
    ]


def _barrier_option(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give the option and its rebate, with `quantity` at the strike as the notional of its residual risk."""
    is_idle = is_filled(trades.table["paid_at"]) & ~(trades.number("rebate") > 0)
    trades.warn_where(is_idle, "paid_at", "is not used: there is no rebate")
    trades = _with_positive_strikes(trades)
    trades = _with_one_spelling(trades.where(check_barriers(trades, asset_class, "knock_in", "knock_out")))
    is_hit = as_flags(trades.table["barrier_hit"])
    pending = trades.where(~is_hit)
    model = choose_text(is_one_of(pending.table["barrier_monitoring"], "expiry"), "expiry_barrier", "barrier")
    terms = {name: pending.table[name] for name in _BARRIER_TERMS} | _carry(pending, asset_class)
    # Once knocked in it is the vanilla option, and nets with one.
    knocked_in = trades.where(is_hit & is_one_of(trades.table["barrier_type"], "knock_in"))
    vanilla = knocked_in.having(
        type=f"{asset_class}_option", **without_defaults(*_BARRIERS, "barrier_type", "rebate")
    ).instrument
    return [
        *european_option(pending, asset_class, model=model, **terms),
        *european_option(knocked_in, asset_class, instrument=vanilla, **_carry(knocked_in, asset_class)),
        *_rebates(trades, asset_class),
        residual_risk(pending, pending.number("quantity") * pending.number("strike")),
    ]


def _types(asset_class: str, price: str, units: str) -> tuple[InstrumentType, ...]:
    """Declare the three types on one asset class, whose `price` and `units` the manual names."""
    declared = partial(InstrumentType, asset_class=asset_class, is_option=True)
    pays = f"Pays `quantity` times `payout`, or if `paid_in` is `underlying` `quantity` {units},"
    page = "See [the model and its limits](barriers.md)."
    return (
        declared(
            name=f"{asset_class}_digital_option",
            decompose=partial(_digital_option, asset_class=asset_class),
            needs=(*FORWARD_TERMS, "option_type"),
            optional={**DISCOUNTING, **_PAYOUT},
            manual=(
                f"{pays} if {price} ends above `strike` for a call, or below it for a put. Black's formula, "
                f"with the slope of the smile. Residual risk is on the payment. {page}"
            ),
        ),
        declared(
            name=f"{asset_class}_touch_option",
            decompose=partial(_touch_option, asset_class=asset_class),
            needs=("quantity", "underlying", "maturity", "barrier_type"),
            optional={**DISCOUNTING, **_PAYOUT, **_BARRIERS},
            manual=(
                f"{pays} if {price} hits a barrier (`one_touch`) or never does (`no_touch`). Black-Scholes "
                f"at the barrier's volatility. Residual risk is on the payment, until a hit. {page}"
            ),
        ),
        declared(
            name=f"{asset_class}_barrier_option",
            decompose=partial(_barrier_option, asset_class=asset_class),
            needs=(*FORWARD_TERMS, "option_type", "barrier_type"),
            optional={**DISCOUNTING, **_BARRIERS, "rebate": None},
            manual=(
                f"A European option that is knocked in or out when {price} hits a barrier. One that is "
                "out pays any `rebate`. Black-Scholes at the strike's volatility. Residual risk is on "
                f"`quantity` times `strike`, until a hit. {page}"
            ),
        ),
    )


TYPES = (
    *_types("equity", "the share or index", "shares"),
    *_types("fx", "the FX rate", "of the foreign currency"),
    *_types("commodity", "the nearest price", "units of the commodity"),
)
