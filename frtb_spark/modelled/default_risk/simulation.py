"""The quantile of a simulated one-year loss.

Paths come in numbered blocks, each with its own random stream, so no result depends on who runs which.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, floor, sqrt
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, as_floats, is_one_of
from frtb_spark.modelled.default_risk.obligors import Obligors
from frtb_spark.rules.models import DefaultModel

WORST_LOSSES = pa.schema([("portfolio", pa.int64()), ("path", pa.int64()), ("loss", pa.float64())])
_BLOCK_CELLS = 1 << 19  # obligors times paths: this bounds a task's memory
_LARGEST_BLOCK = 1 << 15
_LARGE_ARRAY_BYTES = 30 << 20
_Z_95 = 1.959964


class LossModel(Protocol):
    """A loss model draws one portfolio's one-year losses."""

    @property
    def obligors(self) -> Obligors:
        """Give the portfolio's obligors."""

    def losses(self, rng: np.random.Generator, paths: int) -> Floats:
        """Draw a loss for each path, in the reporting currency and with losses positive."""


class Quantile(NamedTuple):
    """This is a simulated loss at the rulebook's confidence, with the ends of its 95% interval."""

    value: float
    low: float
    high: float


class _Ranks(NamedTuple):
    """These are the ranks of a `Quantile`'s figures among the paths, where 1 is the worst."""

    value: int
    low: int
    high: int


@dataclass(frozen=True)
class Paths:
    """These are all the paths of one portfolio's simulation."""

    model: LossModel
    rules: DefaultModel

    @property
    def block_size(self) -> int:
        """Give the count of paths in a full block."""
        return min(max(_BLOCK_CELLS // len(self.model.obligors.country), 16), _LARGEST_BLOCK)

    @property
    def blocks(self) -> int:
        """Give the count of blocks."""
        return ceil(self.rules.paths / self.block_size)

    @property
    def _ranks(self) -> _Ranks:
        # The count of paths beyond the quantile is binomial.
        beyond = round(self.rules.paths * (1 - self.rules.confidence), 6)
        margin = _Z_95 * sqrt(beyond * self.rules.confidence)
        return _Ranks(max(floor(beyond), 1), ceil(beyond + margin) + 1, max(floor(beyond - margin), 1))

    def stream(self, block: int) -> tuple[np.random.Generator, int]:
        """Give a block's own random stream, and its count of paths."""
        size = min(self.block_size, self.rules.paths - block * self.block_size)
        return np.random.default_rng([self.rules.seed, block]), size

    def worst_paths(self, blocks: Iterable[int]) -> tuple[Ints, Floats]:
        """Give the numbers and losses of as many of these blocks' worst paths as `quantile` can need."""
        numbers, kept, needed = np.empty(0, dtype=np.int64), np.empty(0), self._ranks.low
        # Once glibc has freed an array this large it keeps smaller ones for reuse, instead of handing each
        # block's back to the system and faulting them in again.
        np.empty(_LARGE_ARRAY_BYTES, dtype=np.uint8)
        for block in blocks:
            losses = self.model.losses(*self.stream(block))
            may_count = np.flatnonzero(losses >= (kept[-1] if len(kept) == needed else -np.inf))
            numbers = np.concatenate([numbers, may_count + block * self.block_size])
            kept = np.concatenate([kept, losses[may_count]])
            worst_first = np.lexsort((numbers, -kept))[:needed]
            numbers, kept = numbers[worst_first], kept[worst_first]
        return numbers, kept

    def worst(self, blocks: Iterable[int]) -> Floats:
        """Give the losses of `worst_paths`."""
        return self.worst_paths(blocks)[1]

    def paths_at_quantile(self, numbers: Ints, losses: Floats) -> Ints:
        """Give, of all the blocks' `worst_paths`, those that stand for the quantile.

        They are those that lose just that much if there are several, and else those within its interval.
        """
        ranks = self._ranks
        worst_first = np.lexsort((numbers, -losses))[: ranks.low]
        is_equal = losses[worst_first] == losses[worst_first[ranks.value - 1]]
        return numbers[worst_first[is_equal] if is_equal.sum() > 1 else worst_first[ranks.high - 1 :]]

    def quantile(self, worst: Floats) -> Quantile:
        """Give the quantile, never below zero, from the `worst` losses of all the blocks."""
        ordered = np.sort(worst[worst > 0])[::-1]
        return Quantile(*(float(ordered[rank - 1]) if rank <= len(ordered) else 0.0 for rank in self._ranks))


def worst_losses(portfolios: Sequence[Paths], blocks: Sequence[int]) -> pa.Table:
    """Simulate those blocks of each portfolio into `WORST_LOSSES`, which number the portfolios from 0."""
    numbers, losses = zip(*(paths.worst_paths(blocks) for paths in portfolios), strict=True)
    portfolio = np.repeat(np.arange(len(portfolios)), [len(of_portfolio) for of_portfolio in losses])
    return pa.table([portfolio, np.concatenate(numbers), np.concatenate(losses)], schema=WORST_LOSSES)


def portfolio_quantiles(portfolios: Sequence[Paths], worst: pa.Table) -> list[Quantile]:
    """Give each portfolio's quantile, from the `WORST_LOSSES` of all the blocks."""
    return [
        paths.quantile(as_floats(worst["loss"])[is_one_of(worst["portfolio"], number)])
        for number, paths in enumerate(portfolios)
    ]
