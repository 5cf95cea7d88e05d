"""Options that look at the price only at expiry, valued as the spreads of vanilla options that they are."""

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.discounting import discounted_amount
from frtb_spark.pricing.formulas import ndtr
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.holding import forward_price
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.barriers.terms import SMALLEST_PRICE, BarrierTerms, PayoutTerms, deviation_of
from frtb_spark.pricing.options import OptionTerms, expected_payoff, implied_volatility

# The smile's slope is read over this much of the strike on each side, times the root of the years. A surface
# has corners at its points. On one that moves with the price, a narrower reading would make them steps.
_SLOPE_WIDTH = 0.02
_NOTABLE_CHANCE = 0.001  # below zero or above one: far wings often break those bounds by less


def _chances(legs: Legs, levels: Levels, forward: Floats, level: Floats, side: Floats) -> tuple[Floats, ...]:
    """Give the chance of ending beyond `level` as the smile implies it and as Black's formula does.

    The first is the slope of the vanilla price in its strike, and so has a term of vega times the smile's
    slope. The third result is Black's d1, times `side`.
    """
    side = side[:, None]
    deviation = deviation_of(legs, implied_volatility(legs, levels, forward, level))
    d2 = np.log(np.maximum(forward, SMALLEST_PRICE) / level[:, None]) / deviation - deviation / 2
    implied = flat = ndtr(side * d2)
    if levels.market.surfaces.has_smile[legs.curves["volatility"]].any():
        step = _SLOPE_WIDTH * np.sqrt(legs.time)
        below, above = (implied_volatility(legs, levels, forward, level * (1 + n * step)) for n in (-1, 1))
        smile = side / (2 * _SLOPE_WIDTH * np.sqrt(2 * np.pi)) * (above - below) * np.exp(-(d2**2) / 2)
        implied = flat - smile
    return implied, flat, side * (d2 + deviation)


def _beyond(
    legs: Legs, levels: Levels, forward: Floats, level: Floats, side: Floats, *, with_asset: bool = True
) -> tuple[Floats, Floats]:
    """Give the undiscounted values of one in cash, and of one asset, paid if the price ends beyond `level`.

    `side` is 1 for above and -1 for below. Without `with_asset` the second value is zero.
    """
    implied, flat, d1 = _chances(legs, levels, forward, level, side)
    # A shocked surface need not be free of arbitrage.
    cash = flat if implied is flat else np.clip(implied, 0, 1)
    if not with_asset:
        return cash, np.zeros((1, 1))
    asset = forward * ndtr(d1) + level[:, None] * (cash - flat)
    return cash, np.clip(asset, 0, np.maximum(forward, 0))


def digital_value(legs: Legs, levels: Levels) -> Floats:
    """Value `amount` payments that are made if the price ends beyond `strike`."""
    option, pays_asset = legs.terms(OptionTerms), legs.terms(PayoutTerms).pays_asset
    forward = forward_price(legs, levels)
    cash, asset = _beyond(
        legs, levels, forward, option.strike, option.call_sign, with_asset=bool(pays_asset.any())
    )
    payoff = np.where(pays_asset[:, None], asset, option.strike[:, None] * cash)
    return discounted_amount(legs, levels) * payoff


def expiry_barrier_value(legs: Legs, levels: Levels) -> Floats:
    """Value `amount` calls or puts that are knocked in or out by the price at expiry alone."""
    terms, option = legs.terms(BarrierTerms), legs.terms(OptionTerms)
    forward, sign, strike = forward_price(legs, levels), option.call_sign, option.strike

    def payoff_beyond(barrier: Floats) -> Floats:
        """Give the part of the payoff that is further into the money than `barrier`, or all if NaN."""
        level = np.where(sign > 0, np.fmax(barrier, strike), np.fmin(barrier, strike))
        cash, asset = _beyond(legs, levels, forward, level, sign)
        return np.asarray(sign[:, None] * (asset - strike[:, None] * cash))

    near, far = np.where(sign > 0, (terms.lower, terms.upper), (terms.upper, terms.lower))
    knock_out = payoff_beyond(near) - ~np.isnan(far)[:, None] * payoff_beyond(far)
    knock_in = expected_payoff(legs, levels, forward) - knock_out
    return np.asarray(
        discounted_amount(legs, levels) * np.where(terms.needs_hit[:, None], knock_in, knock_out)
    )


def _is_no_chance_at(legs: Legs, levels: Levels, level: Floats) -> Bools:
    chance = _chances(legs, levels, forward_price(legs, levels), level, np.ones(len(legs)))[0][:, 0]
    return np.abs(chance - 0.5) > 0.5 + _NOTABLE_CHANCE


def is_too_steep_at_strike(legs: Legs, levels: Levels) -> Bools:
    """Say for which digitals the smile implies a chance below zero or above one."""
    return _is_no_chance_at(legs, levels, legs.terms(OptionTerms).strike)


def is_too_steep_at_barrier(legs: Legs, levels: Levels) -> Bools:
    """Say the same of either barrier at expiry."""
    terms = legs.terms(BarrierTerms)
    highest = np.fmax(terms.lower, terms.upper)
    return _is_no_chance_at(legs, levels, terms.origin) | _is_no_chance_at(legs, levels, highest)
