"""Choosing curves for a reduced set that passes the 75% test."""

from collections.abc import Mapping

import numpy as np

WHOLE = "every factor"
_MOST_TRIALS = 24
Sets = dict[str, frozenset[str]]


def nested_sets(curves: Sets, alone: Mapping[str, float]) -> Sets:
    """Ever larger sets, adding curves in the order of their stand-alone ES. Each is named by its size."""
    order = sorted(curves, key=lambda name: (-alone.get(name, 0.0), name))
    sizes = sorted({round(size) for size in np.geomspace(1, max(len(order), 1), _MOST_TRIALS)})
    return {str(size): frozenset().union(*(curves[name] for name in order[:size])) for size in sizes}


def smallest_passing(sets: Sets, shortfall: Mapping[str, float], share: float) -> str | None:
    """A set that overstates by as much as the test lets one understate is no better: it has lost a hedge."""
    ratios = {
        name: shortfall.get(name, 0.0) / shortfall[WHOLE] if shortfall.get(WHOLE) else 1.0 for name in sets
    }
    passing = [name for name in sets if ratios[name] >= share]
    return next((name for name in passing if ratios[name] * share <= 1), passing[0] if passing else None)
