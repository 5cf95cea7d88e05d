"""The names behind a leg that reads many spread curves at once, as a tranche or a basket does."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Floats, Ints

EVERY_MEMBER = -1  # in `Legs.member`


class Pools(NamedTuple):
    """The members of some pools, one pool after another."""

    edges: Ints  # (pools + 1,): the place of each pool's first member, and the count of all
    curves: Ints  # (members,): numbers in the `Market`
    weights: Floats

    @classmethod
    def of(cls, pools: Sequence[Sequence[tuple[int, float]]]) -> "Pools":
        """Gather pools that each list their members' curves and weights."""
        return cls(
            np.cumsum([0, *map(len, pools)]),
            np.array([curve for pool in pools for curve, _ in pool], dtype=np.int64),
            np.array([weight for pool in pools for _, weight in pool], dtype=float),
        )

    def members(self, pool: int) -> slice:
        """Give the places of one pool's members."""
        return slice(self.edges[pool], self.edges[pool + 1])
