"""The smiles of a market's curves, as arrays: the axis that each lies along, and its points there."""

from collections.abc import Sequence

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.inputs.market.curves import Curve
from frtb_spark.inputs.market.deltas import log_moneyness_of
from frtb_spark.inputs.market.strike_types import DELTA, MONEYNESS, OFFSET, TYPES_OF_KIND


def _is_on_a_rate(curve: Curve) -> bool:
    return bool(curve.factors) and OFFSET in TYPES_OF_KIND.get(curve.factors[0].kind, ())


class Surfaces:
    """What reading a smile needs. The flags are (curves,), and a line is a surface's points at one strike."""

    def __init__(
        self, curves: Sequence[Curve], first_nodes: Ints, points: Floats, *, is_sticky_delta: bool
    ) -> None:
        """Take each curve's first node, and each node's underlying tenor, place on its smile and expiry."""
        self.is_sticky_delta = is_sticky_delta
        self.is_by_delta = np.array([curve.smile_axis == DELTA for curve in curves])
        self.is_by_strike = np.array([curve.smile_axis not in (MONEYNESS, OFFSET, DELTA) for curve in curves])
        self.is_on_a_rate = np.array([_is_on_a_rate(curve) for curve in curves])

        place, starts = points[:, 1], first_nodes[:-1]
        self.has_smile = np.maximum.reduceat(place, starts) > np.minimum.reduceat(place, starts)
        self.needs_forward = self.has_smile & (is_sticky_delta | ~self.is_by_strike)
        lines = {
            number: np.unique(place[first_nodes[number] : first_nodes[number + 1]])
            for number in np.flatnonzero(self.needs_forward)
        }
        # (curves, lines), rising. A curve with fewer lines than others repeats its last.
        self.lines = np.zeros((len(curves), max(map(len, lines.values()), default=1)))
        for number, places in lines.items():
            self.lines[number] = np.pad(places, (0, self.lines.shape[1] - len(places)), mode="edge")

        self._deltas = [point for curve in curves for point in curve.deltas]
        self._delta_nodes = np.flatnonzero(np.repeat(self.is_by_delta, np.diff(first_nodes)))
        self._root_expiry = np.sqrt(points[self._delta_nodes, 2:])

    def delta_distances(self, levels: Floats) -> Floats:
        """Give log(strike / forward) over the root of the expiry, at the volatilities in `levels`.

        Both are (nodes, scenarios). It is zero at a node that is not by delta, and NaN if no strike will do.
        """
        distances = np.zeros(levels.shape)
        if self._deltas:
            deviation = levels[self._delta_nodes] * self._root_expiry
            distances[self._delta_nodes] = log_moneyness_of(self._deltas, deviation) / self._root_expiry
        return distances
