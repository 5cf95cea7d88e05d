"""Market levels under a matrix of shocks: historical moves of nodes, or regulatory bumps along a tenor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints
from frtb_spark.pricing.curves import Market
from frtb_spark.pricing.legs import Legs


@dataclass(frozen=True)
class Bump:
    """Moves, for each leg, the curve that plays `role`, in every role in which that leg reads it."""

    role: str
    size: Callable[[Floats], Floats]  # tenors (legs,) -> (legs or 1, scenarios)
    relative: bool = False
    scaled: bool = True  # by Legs.scale
    whole_currency: bool = False  # every rate curve of that curve's currency


def parallel(*sizes: float) -> Callable[[Floats], Floats]:
    return lambda _: np.array([sizes])


@dataclass(frozen=True)
class Levels:
    market: Market
    bumps: Sequence[Bump] = ()
    shocked: Floats | None = None  # (nodes, scenarios)
    moved: Bools | None = None  # (curves,): which differ in `shocked`

    @property
    def scenarios(self) -> int:
        if self.shocked is not None:
            return int(self.shocked.shape[1])
        return max((bump.size(np.zeros(1)).shape[1] for bump in self.bumps), default=1)

    def _on_slice(self, nodes: Floats, slices: Ints, tenor: Floats) -> Floats:
        lower, upper, weight = self.market.along_tenor.bracket(slices, tenor)
        return _between(nodes[lower], lambda: nodes[upper], weight)

    def at(self, legs: Legs, role: str, tenor: Floats) -> Floats:
        """(legs, scenarios), or (legs, 1) where nothing moves."""
        curve = legs.curves[role]
        nodes = self.market.levels
        if self.shocked is not None and self.moved is not None and self.moved[curve].any():
            nodes = self.shocked
        lower, upper, weight = self.market.along_strike.bracket(curve, legs.smile_strike)
        level = _between(
            self._on_slice(nodes, lower, tenor), lambda: self._on_slice(nodes, upper, tenor), weight
        )
        for bump in self.bumps:
            target = legs.curves[bump.role]
            group = self.market.currency_group
            same = group[curve] == group[target] if bump.whole_currency else curve == target
            # The constant curves stand in for many roles, and only the one named is meant.
            hit = same & ((curve > 1) | (role == bump.role))
            if hit.any():
                change = bump.size(tenor) * (hit * legs.scale if bump.scaled else hit)[:, None]
                level = level * (1 + change) if bump.relative else level + change
        return level


def _between(lower: Floats, upper: Callable[[], Floats], weight: Floats) -> Floats:
    if not weight.any():
        return lower
    result = upper()
    result -= lower
    result *= weight[:, None]
    result += lower
    return result
