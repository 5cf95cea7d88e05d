"""Which sets of desks are tried: all of them for a few desks, and else those near the best so far."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, combinations
from operator import xor
from typing import Any

DeskSet = frozenset[str]
# Gives each of several sets a key by which the best sorts first. It remembers those that it has seen.
Ranking = Callable[[Sequence[DeskSet]], Sequence[Any]]
_PAIRED_MOVES = 8  # When no single move helps, this many of the least harmful are tried in pairs.
_RESTARTS = 3


def every_set(fixed: DeskSet, free: Sequence[str]) -> list[DeskSet]:
    """Give every set that has the `fixed` desks and any of the `free` ones."""
    return [fixed.union(chosen) for count in range(len(free) + 1) for chosen in combinations(free, count)]


def _in_order(sets: Iterable[DeskSet], ranking: Ranking) -> list[DeskSet]:
    distinct = list(dict.fromkeys(sets))
    keys = dict(zip(distinct, ranking(distinct), strict=True))
    return sorted(distinct, key=keys.__getitem__)


def _best_neighbour(current: DeskSet, free: Sequence[str], ranking: Ranking) -> DeskSet:
    """Give the best set near `current`, which is itself if none is better. A move adds or drops one desk."""
    nearest = _in_order([current, *(current ^ {desk} for desk in free)], ranking)
    moves = [one ^ current for one in nearest if one != current]
    if helping := moves[: nearest.index(current)]:
        # Moves that each help mostly help together, and taking many at once saves as many rounds.
        return _in_order(accumulate(helping, xor, initial=current), ranking)[0]
    # Two desks that hedge each other are worth moving only together.
    pairs = (current ^ first ^ second for first, second in combinations(moves[:_PAIRED_MOVES], 2))
    return _in_order([current, *pairs], ranking)[0]


def _downhill(current: DeskSet, free: Sequence[str], ranking: Ranking) -> DeskSet:
    while (better := _best_neighbour(current, free, ranking)) != current:
        current = better
    return current


def search_locally(starts: Iterable[DeskSet], free: Sequence[str], ranking: Ranking) -> DeskSet:
    """Go downhill from each start by moving the `free` desks, and give the best set that is reached.

    A descent can end in a hollow, so more start from the best end, each with a share of the desks moved.
    """
    best = _in_order((_downhill(start, free, ranking) for start in starts), ranking)[0]
    restarts = (best ^ set(free[first::_RESTARTS]) for first in range(_RESTARTS))
    return _in_order([best, *(_downhill(start, free, ranking) for start in restarts)], ranking)[0]
