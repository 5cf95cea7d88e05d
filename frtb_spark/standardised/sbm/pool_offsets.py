"""The offsets by exact replication within one pool of one node (MAR22.30, 22.39; CRR 325z, 325ac).

A long tranche is a step up its pool, from attachment to detachment, and a short one is a step down. Steps
that come back to where they began are a replication: at the same jump for each point of thickness, they
bear no loss.
"""

from collections import deque
from collections.abc import Iterable, MutableMapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, as_floats, first_rows, group_sum, with_columns
from frtb_spark.standardised.sbm.pools import PoolName

_ROUNDING = 1e-11  # relative: what is left below this has been offset in full
_HEDGED_SHARE = 0.5  # of an index: the names that must be hedged for the rest to be a residual


class HeldSlice(NamedTuple):
    """An obligor that is a slice of a pool. Tranches sort by their edges, so row order decides nothing."""

    attachment: float
    detachment: float
    name: str
    is_index: bool
    obligor: int

    @property
    def thickness(self) -> float:
        """Give the fraction of the pool that the slice covers."""
        return self.detachment - self.attachment


class Nets:
    """Obligors' net jumps, and the offsets made so far. Each offset is linear in one obligor's jump."""

    def __init__(self, rows: pa.Table, obligor: Ints, jtd: Floats) -> None:
        """Net `jtd` by `obligor`. Both run along `rows`."""
        self.jtd: list[float] = group_sum(obligor, jtd).tolist()
        self.row: list[int] = first_rows(obligor).tolist()  # one that has the obligor's node and bucket
        self.weight: list[float] = as_floats(rows["risk_weight"])[self.row].tolist()
        self._offsets: list[tuple[int, dict[int, float]]] = []

    def add_obligor(self, beside: int, weight: float) -> int:
        """Add an obligor with no jump to the bucket of another, and give its number."""
        self.jtd.append(0.0)
        self.row.append(self.row[beside])
        self.weight.append(weight)
        return len(self.jtd) - 1

    def offset(self, limiting: int, sizes: dict[int, float]) -> None:
        """Take jumps off in proportion to the signed `sizes`, until the `limiting` obligor has none."""
        ratios = {obligor: size / sizes[limiting] for obligor, size in sizes.items()}
        amount = self.jtd[limiting]
        for obligor, ratio in ratios.items():
            left = self.jtd[obligor] - ratio * amount
            self.jtd[obligor] = left if abs(left) > _ROUNDING * abs(ratio * amount) else 0.0
        self._offsets.append((limiting, ratios))

    def limit(self, sizes: dict[int, float]) -> tuple[int, float]:
        """Give the first obligor to run out as multiples of `sizes` are taken off, and that multiple."""
        least = min(self.jtd[obligor] / size for obligor, size in sizes.items())
        is_least = (name for name, size in sizes.items() if self.jtd[name] / size <= least * (1 + _ROUNDING))
        return next(is_least), least

    def slopes_before_offsets(self, slopes: Floats) -> Floats:
        """Turn capital's slopes in the jumps as they stand into its slopes in the first ones."""
        slopes = slopes.copy()
        for limiting, ratios in reversed(self._offsets):
            slopes[limiting] -= sum(ratio * slopes[obligor] for obligor, ratio in ratios.items())
        return slopes

    def obligors(self, rows: pa.Table) -> tuple[pa.Table, Ints, Ints, Floats]:
        """Give a row for each obligor, with its number, its rank and its jump."""
        number = np.arange(len(self.jtd))
        obligors = with_columns(rows.take(self.row), risk_weight=np.array(self.weight))
        return obligors, number, np.zeros_like(number), np.array(self.jtd)


def _chain(
    tranches: Sequence[HeldSlice], signs: Sequence[float], start: float, end: float
) -> list[HeldSlice]:
    """Give the fewest tranches that step from one point of the pool to another, or none."""
    chains: dict[float, list[HeldSlice]] = {start: []}
    points = deque([start])
    while points and end not in chains:
        point = points.popleft()
        for tranche, sign in zip(tranches, signs, strict=True):
            source, target = tranche[:2] if sign > 0 else tranche[1::-1]
            if sign and source == point and target not in chains:
                chains[target] = [*chains[point], tranche]
                points.append(target)
    return chains.get(end, [])


def _sizes(tranches: Iterable[HeldSlice], nets: Nets) -> dict[int, float]:
    """Give each tranche's thickness, with the sign of its jump."""
    return {part.obligor: float(np.sign(nets.jtd[part.obligor])) * part.thickness for part in tranches}


def offset_tranches(tranches: Sequence[HeldSlice], nets: Nets) -> None:
    """Offset each of a pool's sorted tranches, the thinnest first, against those that replicate it."""
    for tranche in sorted(tranches, key=lambda part: round(part.thickness, 9)):
        # Two notes with the same edges are two tranches by the bank's own account (MAR22.29).
        others = [
            other
            for other in tranches
            if other != tranche and (other[:2] != tranche[:2] or other.is_index or tranche.is_index)
        ]
        while jtd := nets.jtd[tranche.obligor]:
            start, end = tranche[1::-1] if jtd > 0 else tranche[:2]
            chain = _chain(others, [nets.jtd[other.obligor] for other in others], start, end)
            if not chain:
                break
            sizes = _sizes([tranche, *chain], nets)
            nets.offset(nets.limit(sizes)[0], sizes)


def offset_names(
    tranches: Sequence[HeldSlice], names: dict[str, PoolName], held: MutableMapping[str, int], nets: Nets
) -> None:
    """Split an index, or a full set of tranches, into its names, as far as half of them are hedged.

    What no hedge meets stays as a jump on that name. `held` has the obligor of each single name.
    """
    for sign in (1, -1):
        while chain := _chain(tranches, [sign * nets.jtd[part.obligor] for part in tranches], 0.0, 1.0):
            # A name's cover is the amount of the index that its own jump would hedge.
            covers = {
                name: -sign * nets.jtd[held[name]] / names[name].share for name in names if name in held
            }
            # Covers that differ only by rounding keep the order of their names.
            hedged = [name for name in covers if covers[name] > 0]
            ranked = sorted(hedged, key=lambda name: -float(f"{covers[name]:.11e}"))
            is_enough = np.cumsum([names[name].share for name in ranked]) >= _HEDGED_SHARE - _ROUNDING
            if not is_enough.any():
                break
            marginal = ranked[int(is_enough.argmax())]
            sizes = _sizes(chain, nets)
            limiting, amount = nets.limit(sizes)
            for name, (share, weight) in names.items():
                if name not in held:
                    held[name] = nets.add_obligor(limiting, weight)
                sizes[held[name]] = -sign * share
            nets.offset(limiting if amount <= covers[marginal] * (1 + _ROUNDING) else held[marginal], sizes)
