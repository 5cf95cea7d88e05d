"""Reading a smile whose place depends on the forward: by its quotes, or by the rule under a shock (MAR21.27).

Under sticky strike, a leg reads the point of the surface that it reads today. Under sticky delta it reads
that of the scenario's forward. Both need today's forward, so such legs are valued with today's market as a
first scenario, which `valued_beside_today` puts in and takes out again.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels, Reading

_LEAST_FORWARD = 1e-100  # A shock can take a price to zero or below, where every strike is beyond the smile.
_LEAST_WIDTH = 1e-14  # between two strikes of a smile


def valued_beside_today(value: Callable[[Legs, Levels], Floats], legs: Legs, levels: Levels) -> Floats:
    """Give `value(legs, levels)`, and show it today's forwards too where the legs' smiles need them."""
    needs_forward = levels.market.surfaces.needs_forward
    if levels.starts_with_today or not needs_forward.any():
        return value(legs, levels)
    if not any(needs_forward[curves].any() for curves in legs.curves.values()):
        return value(legs, levels)
    values = value(legs, levels.after_today)
    return values[:, 1:] if values.shape[1] > 1 else values


def _at_place(legs: Legs, levels: Levels, role: str, expiry: Floats, place: Floats) -> Floats:
    return levels.weighted_sum(replace(legs, surface_strike=place), [Reading(role, expiry, 1.0)])


def _interpolated(coordinate: Floats, knots: Iterable[Floats], values: Iterable[Floats]) -> Floats:
    """Interpolate linearly between rising `knots`, and stay flat outside. All broadcast to one shape."""
    result = None
    for (lower, below), (upper, above) in pairwise(zip(knots, values, strict=True)):
        share = np.clip((coordinate - lower) / np.maximum(upper - lower, _LEAST_WIDTH), 0, 1)
        result = (below if result is None else result) + share * (above - below)
    assert result is not None
    return result


def _coordinate(legs: Legs, levels: Levels, role: str, forward: Floats) -> Floats:
    """Give where each leg's strike lies on its surface's axis, or by delta its strike over the forward."""
    surfaces, curve, strike = levels.market.surfaces, legs.curves[role], legs.surface_strike[:, None]
    if not surfaces.is_sticky_delta:
        forward = forward[:, :1]
    is_by_strike = surfaces.is_by_strike[curve, None]
    price = np.maximum(forward, _LEAST_FORWARD)
    if legs.surface_is_inverted.any():
        price = np.where(legs.surface_is_inverted[:, None], 1 / price, price)
    # On a surface by strike, it is the strike that has today the moneyness that the leg has in the scenario.
    ratio = strike * (np.where(is_by_strike, price[:, :1], 1.0) / price)
    if not (is_on_a_rate := surfaces.is_on_a_rate[curve, None]).any():
        return np.asarray(ratio)
    return np.where(is_on_a_rate, strike - (forward - forward[:, :1] * is_by_strike), ratio)


def _by_moneyness(legs: Legs, levels: Levels, role: str, expiry: Floats, coordinate: Floats) -> Floats:
    if coordinate.shape[1] == 1:
        return _at_place(legs, levels, role, expiry, coordinate[:, 0])
    # Only the lines between which a leg's coordinate moves are read.
    lines = levels.market.surfaces.lines[legs.curves[role]]
    first = np.maximum((lines <= coordinate.min(axis=1, keepdims=True)).sum(axis=1) - 1, 0)
    last = (lines < np.minimum(coordinate.max(axis=1), lines[:, -1])[:, None]).sum(axis=1)
    steps = np.arange(max((last - first).max(), 1) + 1)
    places = np.take_along_axis(lines, np.minimum(first[:, None] + steps, last[:, None]), axis=1).T
    volatilities = (_at_place(legs, levels, role, expiry, place) for place in places)
    return _interpolated(coordinate, places[:, :, None], volatilities)


def _by_delta(legs: Legs, levels: Levels, role: str, expiry: Floats, moneyness: Floats) -> Floats:
    """Find the strike of each quoted delta at the leg's expiry, and interpolate between those strikes."""
    places = np.unique(levels.market.surfaces.lines[legs.curves[role]], axis=1).T
    root_expiry = np.sqrt(np.maximum(expiry, 0))[:, None]
    knots: list[Floats] = []
    for place in places:
        knot = np.exp(levels.delta_distance(replace(legs, surface_strike=place), role, expiry) * root_expiry)
        # A large shock to one point could take its strike past its neighbour's.
        knots.append(np.maximum(knot, knots[-1]) if knots else knot)
    if moneyness.shape[1] == knots[-1].shape[1] == 1:
        return _at_place(
            legs, levels, role, expiry, _interpolated(moneyness, knots, places[:, :, None])[:, 0]
        )
    return _interpolated(moneyness, knots, (_at_place(legs, levels, role, expiry, place) for place in places))


def volatility_on_smile(legs: Legs, levels: Levels, role: str, expiry: Floats, forward: Floats) -> Floats:
    """Give the volatility at each leg's `surface_strike`, as (legs, scenarios) or (legs, 1).

    `forward` is in the leg's own terms, and its first scenario is today's.
    """
    surfaces, curve = levels.market.surfaces, legs.curves[role]
    needs_forward = surfaces.needs_forward[curve]
    if not needs_forward.any():
        return levels.weighted_sum(legs, [Reading(role, expiry, 1.0)])
    assert levels.starts_with_today, "legs on this smile must be valued through valued_beside_today"
    coordinate = _coordinate(legs, levels, role, forward)
    is_by_delta = needs_forward & surfaces.is_by_delta[curve]
    parts = []
    for chosen, read, place in (
        (~needs_forward, _by_moneyness, legs.surface_strike[:, None]),
        (needs_forward & ~is_by_delta, _by_moneyness, coordinate),
        (is_by_delta, _by_delta, coordinate),
    ):
        if chosen.all():
            return read(legs, levels, role, expiry, place)
        if chosen.any():
            parts.append((chosen, read(legs.take(chosen), levels, role, expiry[chosen], place[chosen])))
    volatility = np.empty((len(legs), max(part.shape[1] for _, part in parts)))
    for chosen, part in parts:
        volatility[chosen] = part
    return volatility
