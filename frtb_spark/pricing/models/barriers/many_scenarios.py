"""Barrier and touch legs in many scenarios, by the compiled `kernels` wherever those apply.

Compiling takes seconds, and even loading takes half of one, so prices and sensitivities use `knocks` alone.
"""

from collections.abc import Callable

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels, in_every_scenario
from frtb_spark.pricing.models.barriers import knocks
from frtb_spark.pricing.models.barriers.terms import (
    Asset,
    BarrierTerms,
    PayoutTerms,
    asset_of,
    by_case,
    deviation_of,
)
from frtb_spark.pricing.options import OptionTerms, implied_volatility

MANY_SCENARIOS = 100  # A row of the kernels' scratch must hold twice `paths.SINES`, too.
_Value = Callable[[Legs, Levels], Floats]


def _in_full(levels: Levels, *arrays: Floats) -> list[Floats]:
    """Give each array with a column for every scenario, as the kernels need."""
    return [in_every_scenario(values, levels.scenarios) for values in arrays]


def _height(terms: BarrierTerms, asset: Asset) -> Floats:
    height = np.log(asset.spot)
    height -= np.log(terms.origin)[:, None]
    return height


def _width(terms: BarrierTerms) -> Floats:
    return np.where(terms.is_double, np.log(terms.upper / terms.lower), np.inf)


def _discounted(legs: Legs, asset: Asset, payoff: Floats) -> Floats:
    payoff *= np.exp(-asset.interest)
    payoff *= legs.amount[:, None]
    return payoff


def _unless_hit(height: Floats, *arguments: Floats) -> Floats:
    from frtb_spark.pricing.models.barriers import kernels

    values = np.zeros(height.shape)
    kernels.unless_hit(values, np.empty((kernels.SCRATCH_ROWS, height.shape[1])), height, *arguments)
    return values


def _barrier_value(legs: Legs, levels: Levels) -> Floats:
    from frtb_spark.pricing.models.barriers import kernels

    terms, option, asset = legs.terms(BarrierTerms), legs.terms(OptionTerms), asset_of(legs, levels)
    deviation = deviation_of(legs, implied_volatility(legs, levels, asset.forward))
    height, growth, deviation, forward = _in_full(
        levels, _height(terms, asset), asset.growth, deviation, asset.forward
    )
    width, strike_height = _width(terms), np.log(option.strike / terms.origin)
    level, is_reverse = np.clip(terms.side * strike_height, 0, width), knocks.is_reverse(legs)
    ends = np.column_stack([np.where(is_reverse, 0, level), np.where(is_reverse, level, width)])
    payment = np.column_stack([-option.call_sign * option.strike, option.call_sign])
    payoff = _unless_hit(height, growth, deviation, forward, terms.side, width, ends, payment)
    if terms.needs_hit.any():
        height += growth
        height -= strike_height[:, None]
        kernels.knock_in(payoff, terms.needs_hit, height, deviation, forward, payment)
    return _discounted(legs, asset, payoff)


def _touch_value(legs: Legs, levels: Levels) -> Floats:
    """Value touches that are all paid at the hit of one barrier, or all at expiry."""
    from frtb_spark.pricing.models.barriers import kernels

    terms, payout, asset = legs.terms(BarrierTerms), legs.terms(PayoutTerms), asset_of(legs, levels)
    strike, pays_asset = legs.terms(OptionTerms).strike, payout.pays_asset
    deviation = deviation_of(legs, knocks.touch_volatility(legs, levels, asset.forward))
    height, growth, deviation = _in_full(levels, _height(terms, asset), asset.growth, deviation)
    if payout.pays_at_hit.all():
        if asset.interest.min() < 0:
            return knocks.touch_value(legs, levels)
        (interest,), values = _in_full(levels, asset.interest), np.empty(height.shape)
        kernels.paid_at_hit(values, height, growth, deviation, interest, terms.side)
        values *= (legs.amount * strike)[:, None]
        return values
    (forward,), width = _in_full(levels, asset.forward), _width(terms)
    ends = np.column_stack([np.zeros(len(legs)), width])
    payment = np.column_stack([strike * ~pays_asset, pays_asset])
    payoff = _unless_hit(height, growth, deviation, forward, terms.side, width, ends, payment)
    if (chosen := terms.needs_hit).any():
        payoff[chosen] = payment[chosen, :1] + payment[chosen, 1:] * forward[chosen] - payoff[chosen]
    return _discounted(legs, asset, payoff)


def _either(legs: Legs, levels: Levels, is_plain: Bools, compiled: _Value, general: _Value) -> Floats:
    if levels.scenarios < MANY_SCENARIOS or not is_plain.any():
        return general(legs, levels)
    if is_plain.all():
        return compiled(legs, levels)
    values = np.empty((len(legs), levels.scenarios))
    values[is_plain] = compiled(legs.take(is_plain), levels)
    values[~is_plain] = general(legs.take(~is_plain), levels)
    return values


def barrier_value(legs: Legs, levels: Levels) -> Floats:
    """Give `knocks.barrier_value`, the faster way."""
    return _either(legs, levels, ~legs.terms(BarrierTerms).is_daily, _barrier_value, knocks.barrier_value)


def touch_value(legs: Legs, levels: Levels) -> Floats:
    """Give `knocks.touch_value`, the faster way."""
    terms, payout = legs.terms(BarrierTerms), legs.terms(PayoutTerms)
    is_plain = ~terms.is_daily & ~(payout.pays_at_hit & (terms.is_double | payout.pays_asset))

    def compiled(plain: Legs, _: Levels) -> Floats:
        case = 2 * plain.terms(BarrierTerms).is_double + plain.terms(PayoutTerms).pays_at_hit
        return by_case(plain, levels, case, _touch_value)

    return _either(legs, levels, is_plain, compiled, knocks.touch_value)
