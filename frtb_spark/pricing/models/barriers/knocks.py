"""Barrier and touch options under Black and Scholes, with a constant rate, carry and volatility.

A price at or past a barrier is put on it, where every formula gives the knocked value.
"""

from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.formulas import black
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.barriers import paths
from frtb_spark.pricing.models.barriers.terms import (
    Asset,
    BarrierTerms,
    PayoutTerms,
    asset_of,
    by_case,
    daily_shift,
    deviation_of,
)
from frtb_spark.pricing.options import OptionTerms, implied_volatility


class _Walk(NamedTuple):
    """The log of the price in the units of `paths`, from the lower barrier if there is one."""

    start: Floats
    drift: Floats
    asset_drift: Floats  # with the asset as numeraire, which gives the value of a payment in it
    width: Floats | None  # None with one barrier
    scale: Floats  # turns a rise in the log of the price into these units
    shift: Floats | float  # in these units: how far behind the contract's barrier zero is

    def survives(self, drift: Floats) -> Floats:
        """Give the chance that no barrier is hit."""
        if self.width is None:
            return paths.ends_above(self.start, drift, 0.0)
        return paths.ends_between(self.start, drift, self.width, 0.0, self.width)


def _walk(legs: Legs, asset: Asset, deviation: Floats) -> _Walk:
    """Measure the price from its barrier. All of the legs have one barrier, or all have two."""
    terms = legs.terms(BarrierTerms)
    side, barrier = terms.side[:, None], terms.origin[:, None]
    scale = side / deviation
    distance = np.maximum(side * np.log(asset.spot / barrier), 0)
    width = None
    if terms.is_double.all():
        width = np.log(terms.upper / terms.lower)[:, None]
        distance = np.minimum(distance, width)
        width = width + daily_shift(legs, width - distance, deviation)
    shift = daily_shift(legs, distance, deviation)
    if terms.is_daily.any():
        distance, width, shift = distance + shift, None if width is None else width + shift, shift / deviation
    half = side / 2 * deviation
    drift = asset.growth * scale
    width = None if width is None else width / deviation
    return _Walk(distance / deviation, drift - half, drift + half, width, scale, shift)


def is_reverse(legs: Legs) -> Bools:
    """Say which options gain as the price nears their barrier: a down put, or an up call."""
    return np.asarray(legs.terms(OptionTerms).call_sign != legs.terms(BarrierTerms).side)


def _barrier_value(legs: Legs, levels: Levels) -> Floats:
    """Value barrier options of one case."""
    terms, option = legs.terms(BarrierTerms), legs.terms(OptionTerms)
    strike, call_sign = option.strike[:, None], option.call_sign[:, None]
    asset = asset_of(legs, levels)
    # The strike's volatility is the vanilla option's, which a knock-in and its knock-out then add up to.
    deviation = deviation_of(legs, implied_volatility(legs, levels, asset.forward))
    walk = _walk(legs, asset, deviation)
    from_barrier = np.log(option.strike / terms.origin)[:, None]
    level = np.clip(from_barrier * walk.scale + walk.shift, 0, walk.width)
    are_reverse = is_reverse(legs).all()

    def chance_of_exercise(drift: Floats) -> Floats:
        if walk.width is not None:
            ends = (0.0, level) if are_reverse else (level, walk.width)
            return paths.ends_between(walk.start, drift, walk.width, *ends)
        beyond = paths.ends_above(walk.start, drift, level)
        return walk.survives(drift) - beyond if are_reverse else beyond

    payoff = asset.forward * chance_of_exercise(walk.asset_drift) - strike * chance_of_exercise(walk.drift)
    payoff = np.maximum(call_sign * payoff, 0)
    if terms.needs_hit.all():
        payoff = black(asset.forward, strike, deviation, call_sign) - payoff
    return np.asarray(payoff * np.exp(-asset.interest) * legs.amount[:, None])


def barrier_value(legs: Legs, levels: Levels) -> Floats:
    """Value `amount` calls or puts that a hit knocks in or out. A rebate is a leg of its own."""
    terms = legs.terms(BarrierTerms)
    case = 4 * terms.is_double + 2 * is_reverse(legs) + terms.needs_hit
    return by_case(legs, levels, case, _barrier_value)


def touch_volatility(legs: Legs, levels: Levels, forward: Floats) -> Floats:
    """Give the volatility at the barrier, or the mean of those at the two."""
    terms = legs.terms(BarrierTerms)
    if not terms.is_double.all():
        return implied_volatility(legs, levels, forward)
    at_lower, at_upper = (implied_volatility(legs, levels, forward, at) for at in (terms.lower, terms.upper))
    return (at_lower + at_upper) / 2


def _paid_at_hit(legs: Legs, asset: Asset, walk: _Walk) -> Floats:
    """Give the value of one unit's payment at the first hit."""
    pays_asset = legs.terms(PayoutTerms).pays_asset.all()
    # The asset is worth its price at the hit: the barrier, or the spot if a shock has leapt over that.
    payment = asset.spot * np.exp(-walk.start / walk.scale) if pays_asset else _cash(legs)
    if walk.width is None:
        return payment * paths.paid_at_hit(walk.start, walk.drift, asset.interest)
    to_upper = walk.width - walk.start
    at_upper = asset.spot * np.exp(to_upper / walk.scale) if pays_asset else payment
    lower_first = paths.paid_at_first_hit(walk.start, walk.drift, asset.interest, walk.width)
    upper_first = paths.paid_at_first_hit(to_upper, -walk.drift, asset.interest, walk.width)
    return payment * lower_first + at_upper * upper_first


def _cash(legs: Legs) -> Floats:
    return legs.terms(OptionTerms).strike[:, None]


def _touch_value(legs: Legs, levels: Levels) -> Floats:
    """Value touch options of one case."""
    payout, asset = legs.terms(PayoutTerms), asset_of(legs, levels)
    walk = _walk(legs, asset, deviation_of(legs, touch_volatility(legs, levels, asset.forward)))
    if payout.pays_at_hit.all():
        return legs.amount[:, None] * _paid_at_hit(legs, asset, walk)
    pays_asset = payout.pays_asset.all()
    survives = walk.survives(walk.asset_drift if pays_asset else walk.drift)
    chance = np.where(legs.terms(BarrierTerms).needs_hit[:, None], 1 - survives, survives)
    payment = legs.amount[:, None] * (asset.forward if pays_asset else _cash(legs))
    return np.asarray(payment * chance * np.exp(-asset.interest))


def touch_value(legs: Legs, levels: Levels) -> Floats:
    """Value `amount` payments that are made if a barrier is hit, or if none is."""
    payout = legs.terms(PayoutTerms)
    case = 4 * legs.terms(BarrierTerms).is_double + 2 * payout.pays_at_hit + payout.pays_asset
    return by_case(legs, levels, case, _touch_value)
