"""The one valuation. Prices, sensitivities, scenario matrices and historical P&L all come from here."""

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.leg_arrays import Legs, as_slice
from frtb_spark.pricing.legs.kind import Forward, LegKind
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.options import forward_delta, option_value
from frtb_spark.pricing.smiles import valued_beside_today

_BLOCK_CELLS = 1 << 19  # legs times scenarios: a block's few arrays stay in the processor's cache
_MOST_DATES = 1 << 15  # In few scenarios, it is the legs' own terms that fill the cache.


def _blocks(legs: Legs, places: Ints, kind: LegKind, dates_per_block: int) -> list[Ints]:
    """Cut the `places` of legs of one kind into runs that each have about so many dates to value."""
    if not kind.dates_per_leg:
        return np.split(places, range(dates_per_block, len(places), dates_per_block))
    dates = np.maximum(kind.dates_per_leg(legs.take(places)), 1)
    return np.split(places, np.flatnonzero(np.diff(np.cumsum(dates) // dates_per_block)) + 1)


def places_by_kind(legs: Legs) -> Iterator[tuple[LegKind, Ints]]:
    """Give each kind that any of the legs has, with the places of those legs."""
    for number in np.flatnonzero(np.bincount(legs.kind)).tolist():
        yield legs.kinds[number], np.flatnonzero(legs.kind == number)


def valued_blocks(legs: Legs, levels: Levels) -> Iterator[tuple[Ints, Legs, Floats]]:
    """Value the legs in blocks of one kind, in order within each kind.

    Each block gives its legs' places, the legs, and their values in leg currency: (legs, scenarios), or
    (legs, 1) where nothing that they read moves.
    """
    dates_per_block = min(ceil(_BLOCK_CELLS / levels.scenarios), _MOST_DATES)
    is_future = legs.futures_delivery > 0
    for kind, of_kind in places_by_kind(legs):
        # Futures get blocks of their own, so that no other leg pays for their further look at the curve.
        for chosen in filter(len, (of_kind[~is_future[of_kind]], of_kind[is_future[of_kind]])):
            for places in _blocks(legs, chosen, kind, dates_per_block):
                block = legs.take(as_slice(places))
                yield places, block, valued_beside_today(kind.value, block, levels)


def value(legs: Legs, levels: Levels, *, converted: bool = True) -> Floats:
    """Give values as (legs, scenarios): in the reporting currency, or if not `converted` in leg currency."""
    values = np.empty((len(legs), levels.scenarios))
    for places, block, local in valued_blocks(legs, levels):
        values[places] = local * levels.at(block, "fx", block.time) if converted else local
    return values


def _forward(options: Legs, levels: Levels) -> Forward:
    kind = options.kinds[int(options.kind[0])]
    assert kind.forward, f"a leg of the kind {kind.name} is no option on a swap or a bond"
    return kind.forward(options, levels)


def forward_and_delta(legs: Legs, levels: Levels) -> tuple[Floats, Floats]:
    """Give each option's forward, and the delta to it of one option, as (legs,) each.

    The legs are all rate options, or all bond options.
    """
    forward = _forward(legs, levels).level
    return forward[:, 0], forward_delta(legs, levels, forward)[:, 0]


def value_at_forwards(legs: Legs, levels: Levels, moved: Callable[[Floats], Floats]) -> Floats:
    """Value options in leg currency with only their forwards `moved`, from (legs, 1) to (legs, scenarios).

    The legs are all rate options, or all bond options.
    """
    forward = _forward(legs, levels)
    # A smile takes the first scenario's forward as today's.
    forwards = np.hstack([forward.level, moved(forward.level)])
    return option_value(legs, levels, forwards, forward.numeraire)[:, 1:]
