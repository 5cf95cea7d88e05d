"""Options that look at the price only at expiry, valued as the spreads of vanilla options that they are."""

import numpy as np

from frtb_spark.common.arrays import Floats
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


def _beyond(
    legs: Legs, levels: Levels, forward: Floats, level: Floats, side: Floats, *, with_asset: bool = True
) -> tuple[Floats, Floats]:
    """Give the undiscounted values of one in cash, and of one asset, paid if the price ends beyond `level`.

    `side` is 1 for above and -1 for below. The cash is the slope of the vanilla price in its strike, and so
    has a term of vega times the smile's slope. Without `with_asset` the second value is zero.
    """
    side, strike = side[:, None], level[:, None]
    deviation = deviation_of(legs, implied_volatility(legs, levels, forward, level))
    d2 = np.log(np.maximum(forward, SMALLEST_PRICE) / strike) / deviation - deviation / 2
    cash = flat = ndtr(side * d2)
    if levels.market.surfaces.has_smile[legs.curves["volatility"]].any():
        step = _SLOPE_WIDTH * np.sqrt(legs.time)
        below, above = (implied_volatility(legs, levels, forward, level * (1 + n * step)) for n in (-1, 1))
        smile = side / (2 * _SLOPE_WIDTH * np.sqrt(2 * np.pi)) * (above - below) * np.exp(-(d2**2) / 2)
        cash = np.clip(flat - smile, 0, 1)  # A shocked surface need not be free of arbitrage.
    if not with_asset:
        return cash, np.zeros((1, 1))
    asset = forward * ndtr(side * (d2 + deviation)) + strike * (cash - flat)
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
