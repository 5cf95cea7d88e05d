"""The one valuation. Prices, sensitivities, scenario matrices and historical P&L all come from here."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.legs import KINDS, Legs
from frtb_spark.pricing.levels import Levels

_BLOCK_CELLS = 1 << 17  # legs times scenarios: a block's few arrays stay in the processor's cache


def black(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """Undiscounted. At a forward of zero or below, which a shock can reach, it is the payoff."""
    d1 = np.log(np.maximum(forward / strike, 1e-300)) / deviation + deviation / 2
    return call_sign * (forward * ndtr(call_sign * d1) - strike * ndtr(call_sign * (d1 - deviation)))


def _discount(legs: Legs, levels: Levels) -> Floats:
    rate = levels.at(legs, "discount", legs.time)
    credit = levels.at(legs, "spread", legs.time) / legs.loss_rate[:, None] + legs.spread[:, None]
    return np.exp((rate + credit) * -legs.time[:, None])


def _fixed(legs: Legs, levels: Levels) -> Floats:
    return legs.amount[:, None] * _discount(legs, levels)


def _accumulated(legs: Legs, levels: Levels, role: str, time: Floats) -> Floats:
    return levels.at(legs, role, time) * time[:, None]


def _floating(legs: Legs, levels: Levels) -> Floats:
    growth = _accumulated(legs, levels, "projection", legs.end) - _accumulated(
        legs, levels, "projection", legs.start
    )
    return (legs.amount[:, None] * np.expm1(growth) + legs.margin[:, None]) * _discount(legs, levels)


def forward_price(legs: Legs, levels: Levels) -> Floats:
    price = levels.at(legs, "price", legs.time) / levels.at(legs, "denominator", legs.time)
    drift = levels.at(legs, "discount", legs.time) - levels.at(legs, "carry", legs.time)
    return price * np.exp(drift * (legs.time * legs.grows)[:, None])


def _holding(legs: Legs, levels: Levels) -> Floats:
    return _fixed(legs, levels) * forward_price(legs, levels)


def _option(legs: Legs, levels: Levels) -> Floats:
    deviation = levels.at(legs, "volatility", legs.time) * np.sqrt(legs.time)[:, None]
    payoff = black(forward_price(legs, levels), legs.strike[:, None], deviation, legs.call_sign[:, None])
    return _fixed(legs, levels) * payoff


def _protection(legs: Legs, levels: Levels) -> Floats:
    survival = [
        np.exp(-_accumulated(legs, levels, "spread", t) / legs.loss_rate[:, None])
        for t in (legs.start, legs.end)
    ]
    return (
        legs.amount[:, None]
        * (survival[0] - survival[1])
        * np.exp(-_accumulated(legs, levels, "discount", legs.time))
    )


_PRICERS = {
    "fixed": _fixed,
    "floating": _floating,
    "holding": _holding,
    "option": _option,
    "protection": _protection,
}


def valued_blocks(legs: Legs, levels: Levels) -> Iterator[tuple[Ints, Legs, Floats]]:
    """Blocks of legs of one kind, in order within it: their places, the legs, and values in leg currency."""
    size = max(_BLOCK_CELLS // levels.scenarios, 1)
    for kind in np.unique(legs.kind):
        of_kind = np.flatnonzero(legs.kind == kind)
        for start in range(0, len(of_kind), size):
            at = of_kind[start : start + size]
            block = legs.take(at)
            yield at, block, _PRICERS[KINDS[kind]](block, levels)


def value(legs: Legs, levels: Levels, *, converted: bool = True) -> Floats:
    """(legs, scenarios), in the reporting currency, or if not `converted` in each leg's own."""
    values = np.empty((len(legs), levels.scenarios))
    for at, block, local in valued_blocks(legs, levels):
        values[at] = local * levels.at(block, "fx", block.time) if converted else local
    return values
