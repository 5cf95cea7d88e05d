"""Market levels under a matrix of shocks: historical moves of nodes, or regulatory bumps along a tenor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints
from frtb_spark.pricing.curves import Market
from frtb_spark.pricing.legs.arrays import Legs

Term = tuple[str, Floats, Floats | float]  # a role, tenors (legs,), and a multiple for each leg


@dataclass(frozen=True)
class Bump:
    """Moves, for each leg, the curve that plays `role`, in every role in which that leg reads it."""

    role: str
    size: Callable[[Floats], Floats]  # tenors (legs,) -> (legs or 1, scenarios)
    relative: bool = False
    scaled: bool = True  # by Legs.scale
    whole_currency: bool = False  # every rate curve of that curve's currency
    # What the size is a multiple of, (legs, 1): from a reader of the curve at any tenors, and the tenors.
    base: Callable[[Callable[[Floats], Floats], Floats], Floats] | None = None


def parallel(*sizes: float) -> Callable[[Floats], Floats]:
    return lambda _: np.array([sizes])


@dataclass(frozen=True)
class Levels:
    market: Market
    bumps: Sequence[Bump] = ()
    shocked: Floats | None = None  # (nodes, scenarios)
    moved: Bools | None = None  # (curves,): which differ in `shocked`
    only: str | None = None  # a role: for each leg, no curve but the one that plays it is shocked

    @property
    def scenarios(self) -> int:
        if self.shocked is not None:
            return int(self.shocked.shape[1])
        return max((bump.size(np.zeros(1)).shape[1] for bump in self.bumps), default=1)

    def _interpolated(self, nodes: Floats, run: Ints, *point: Floats) -> Floats:
        """`point` has a coordinate for each of the market's last axes."""
        if not point:
            return nodes[run]
        lower, upper, weight = self.market.axes[-len(point)].bracket(run, point[0])
        result = self._interpolated(nodes, lower, *point[1:])
        if weight.any():
            step = self._interpolated(nodes, upper, *point[1:])
            step -= result
            step *= weight[:, None]
            result += step
        return result

    def _weights(self, run: Ints, share: Floats, *point: Floats) -> list[tuple[Ints, Floats]]:
        """The nodes that `_interpolated` reads, each with its weight times `share`."""
        if not point:
            return [(run, share)]
        lower, upper, weight = self.market.axes[-len(point)].bracket(run, point[0])
        if not weight.any():
            return self._weights(lower, share, *point[1:])
        below = self._weights(lower, share * (1 - weight), *point[1:])
        return below + self._weights(upper, share * weight, *point[1:])

    def combined(self, legs: Legs, terms: Sequence[Term], constant: Floats | float = 0.0) -> Floats:
        """`constant` plus each term's level times its multiple, in a new array.

        Interpolation is linear, so under historical shocks all of it is one sparse product, and one pass.
        """
        fused = self.shocked is not None and self.moved is not None and not (self.bumps or self.only)
        total, entries = np.zeros((len(legs), 1)) + np.reshape(constant, (-1, 1)), []
        for role, tenor, multiple in terms:
            curve, share = legs.curves[role], np.broadcast_to(multiple, len(legs))
            if fused and self.moved is not None and self.moved[curve].any():
                entries += self._weights(curve, share, legs.end - legs.start, legs.smile_strike, tenor)
            elif curve.any() or any(bump.role == role for bump in self.bumps):  # curve 0 is zero
                total = total + self.at(legs, role, tenor) * share[:, None]
        if not entries:
            return total
        from scipy.sparse import csr_array  # slow to import, and only history needs it

        assert self.shocked is not None
        one = self.market.nodes(1).start  # the node of the constant curve ONE
        nodes, weights = map(
            np.column_stack, zip(*entries, (np.full(len(legs), one), total[:, 0]), strict=True)
        )
        rows = np.arange(0, nodes.size + 1, nodes.shape[1])
        matrix = csr_array((weights.ravel(), nodes.ravel(), rows), (len(legs), len(self.shocked)))
        return np.asarray(matrix @ self.shocked)

    def at(self, legs: Legs, role: str, tenor: Floats) -> Floats:
        """(legs, scenarios), or (legs, 1) where nothing moves."""
        curve = legs.curves[role]
        nodes = self.market.levels
        is_shocked = curve == legs.curves[self.only or role]
        if self.shocked is not None and self.moved is not None and (self.moved[curve] & is_shocked).any():
            nodes = self.shocked

        def read(tenors: Floats) -> Floats:
            return self._interpolated(nodes, curve, legs.end - legs.start, legs.smile_strike, tenors)

        level = read(tenor)
        if nodes is self.shocked and not is_shocked.all():
            level = np.where(is_shocked[:, None], level, Levels(self.market).at(legs, role, tenor))
        for bump in self.bumps:
            target = legs.curves[bump.role]
            group = self.market.currency_group
            same = group[curve] == group[target] if bump.whole_currency else curve == target
            # The constant curves stand in for many roles, and only the one named is meant.
            hit = same & ((curve > 1) | (role == bump.role))
            if hit.any():
                change = bump.size(tenor) * (hit * legs.scale if bump.scaled else hit)[:, None]
                change = change * bump.base(read, tenor) if bump.base else change
                level = level * (1 + change) if bump.relative else level + change
        return level
