"""The columns of `sensitivities` that say which slice of which pool a jump to default is on."""

import json
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_floats,
    first_rows,
    group_codes,
    group_count,
    is_filled,
)

_SHARE_TOLERANCE = 1e-3  # Published index weights are rounded.


class Slice(NamedTuple):
    """A tranche, or from 0 to 1 a whole index. The edges are fractions of the pool."""

    pool_id: str
    attachment: float
    detachment: float
    pool_names: str | None


class PoolName(NamedTuple):
    """One name of an index. Both figures are fractions."""

    share: float
    risk_weight: float  # for default risk


POOL_COLUMNS = Slice._fields


def write_pool_names(names: dict[str, PoolName]) -> str:
    """Give the text of `pool_names`, which takes an index's names to kernels that have no reference data."""
    return json.dumps(names, sort_keys=True, separators=(",", ":"))


def read_pool_names(text: str) -> dict[str, PoolName]:
    """Give the names in the text of `pool_names`, with shares that add up to 1, or raise `ValueError`."""
    try:
        names = {name: PoolName(*map(float, pair)) for name, pair in json.loads(text).items()}
    except (ValueError, TypeError, AttributeError):
        raise ValueError('is not JSON such as {"A": [0.6, 0.03], "B": [0.4, 0.15]}') from None
    if not all(0 < share <= 1 and 0 <= weight <= 1 for share, weight in names.values()):
        raise ValueError("has a share or a default risk weight that is not a fraction")
    total = sum(name.share for name in names.values())
    if abs(total - 1) > _SHARE_TOLERANCE:
        raise ValueError(f"has shares that add up to {total:g}, not 1")
    return {name: PoolName(share / total, weight) for name, (share, weight) in sorted(names.items())}


def rounded_edges(edges: Floats) -> Floats:
    """Round attachments or detachments, so that two ways of working one out meet."""
    return edges.round(9)


def has_disputed_slice(rows: pa.Table, obligor: Ints) -> Bools:
    """Say of each obligor whether its rows state more than one slice. A row may state none."""
    edges = (rounded_edges(as_floats(rows[name], 0.0)) for name in ("attachment", "detachment"))
    first = first_rows(group_codes(obligor, rows["pool_id"], *edges))
    stated = first[is_filled(rows["attachment"])[first]]
    return np.bincount(obligor[stated], minlength=group_count(obligor)) > 1


def has_loop(spans: Iterable[tuple[float, float]]) -> bool:
    """Say whether some of a pool's distinct spans, taken long or short, add up to another."""
    joined: dict[float, set[float]] = {}  # the points that each point is linked to
    for low, high in rounded_edges(np.array(list(spans))).tolist():
        if high in joined.get(low, ()):
            return True
        points = joined.get(low, {low}) | joined.get(high, {high})
        joined |= dict.fromkeys(points, points)
    return False
