"""Checking barriers against each other, and against today's price."""

from functools import partial

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, as_flags, is_one_of, map_values
from frtb_spark.inputs.bounds import plausible_bounds
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.instruments.trades import Trades

_USUAL_BUMP = 0.01  # under a rulebook that has no bump of its own
# With so few calendar days left, a daily barrier within this share of the price is poorly valued.
_FEW_DAYS, _NEAR = 7, 0.1


def spot_prices(trades: Trades, asset_class: str) -> Floats:
    """Give today's price of each trade's underlying, and a commodity's nearest. NaN if there is none."""
    catalogue = trades.context.catalogue
    rates = catalogue.fx_rates()

    def price(underlying: str, currency: str) -> float:
        if asset_class == "fx":
            return rates.get(underlying, np.nan) / rates.get(currency, np.nan)
        curve = catalogue.curves.get((asset_class, underlying))
        return curve.factors[0].level if curve and curve.currency == currency else np.nan

    return map_values(price, trades.table["underlying"], trades.table["currency"])


def _has_smile(catalogue: Catalogue, asset_class: str, underlying: str, currency: str) -> bool:
    names = (underlying + currency, currency + underlying) if asset_class == "fx" else (underlying,)
    surfaces = (catalogue.curves.get((f"{asset_class}_volatility", name)) for name in names)
    return any(len({point.strike for point in surface.factors}) > 1 for surface in surfaces if surface)


def _check_against_spot(trades: Trades, asset_class: str, is_watched: Bools) -> None:
    """Refuse a barrier that the price has crossed, and warn of one that the bump for delta may cross."""
    spot, rules = spot_prices(trades, asset_class), trades.context.rulebook.sbm
    bump = rules.price_bump if rules else _USUAL_BUMP
    trades.refuse_where(
        is_watched & (spot <= 0), "underlying", "has a price that is not above zero: the model is lognormal"
    )
    spot = np.where(is_watched & (spot > 0), spot, np.nan)
    has_few_closes = is_one_of(trades.table["barrier_monitoring"], "daily")
    has_few_closes &= trades.date("maturity") <= trades.today + _FEW_DAYS
    for column, side in (("lower_barrier", 1), ("upper_barrier", -1)):
        ratio = trades.number(column) / spot
        room = side * (1 - ratio)
        trades.refuse_where(
            room <= 0, column, "has been reached by today's price: set barrier_hit, or check the barrier"
        )
        trades.warn_where(
            (room > 0) & (room.round(12) <= bump),
            column,
            f"is within {bump:.0%} of today's price, so delta depends on the size and side of its bump",
        )
        trades.warn_where(
            has_few_closes & (room > 0) & (room < _NEAR),
            column,
            "has few daily closes left, so its chance of a hit may be out by up to half",
        )
        trades.warn_where(
            (room > 0) & (np.abs(np.log(ratio)) > np.log(plausible_bounds()["strike_ratio"])),
            column,
            "is far from the underlying's price: check the unit of each",
        )


def check_barriers(trades: Trades, asset_class: str, *barrier_types: str) -> Bools:
    """Refuse impossible barriers, and say which trades have barriers that can be decomposed."""
    table, lower, upper = trades.table, trades.number("lower_barrier"), trades.number("upper_barrier")
    is_hit, is_at_expiry = as_flags(table["barrier_hit"]), is_one_of(table["barrier_monitoring"], "expiry")
    faults = (
        (np.isnan(lower) & np.isnan(upper), "lower_barrier", "is blank, and so is upper_barrier: give one"),
        (lower >= upper, "upper_barrier", "is not above lower_barrier"),
        (
            ~is_one_of(table["barrier_type"], *barrier_types),
            "barrier_type",
            f"does not apply to this type: write {' or '.join(barrier_types)}",
        ),
        (
            is_one_of(table["paid_at"], "hit") & is_one_of(table["barrier_type"], "knock_in", "no_touch"),
            "paid_at",
            "cannot be: the payment is made only if there is no hit",
        ),
        (
            is_hit & is_at_expiry & trades.is_live,
            "barrier_hit",
            "cannot be: the barrier counts only at expiry",
        ),
    )
    for is_faulty, column, reason in faults:
        trades.refuse_where(is_faulty, column, reason)
    is_sound = ~np.any([is_faulty for is_faulty, _, _ in faults], axis=0)

    is_watched = is_sound & trades.is_live & ~is_hit & ~is_at_expiry
    _check_against_spot(trades, asset_class, is_watched)
    has_smile = partial(_has_smile, trades.context.catalogue, asset_class)
    trades.warn_where(
        is_watched & map_values(has_smile, table["underlying"], table["currency"], dtype=bool),
        "trade_id",
        "is valued at one volatility, so the slope of the smile does not move its chance of a hit",
    )
    return np.asarray(is_sound)
