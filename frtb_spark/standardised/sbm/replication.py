"""Default risk after the offsets by exact replication, and its slopes (MAR22.30, 22.39; CRR 325z, 325ac).

Python loops only over the pools in which a node has something to offset.
"""

from collections import ChainMap, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_floats,
    group_count,
    group_sum,
    is_filled,
    is_one_of,
    with_columns,
)
from frtb_spark.standardised.results import group_by_node
from frtb_spark.standardised.sbm.pool_offsets import HeldSlice, Nets, offset_names, offset_tranches
from frtb_spark.standardised.sbm.pools import has_disputed_slice, read_pool_names, rounded_edges
from frtb_spark.standardised.shared.default_risk import default_buckets, default_slopes


def _has_both_sides(group: Ints, jtd: Floats, counted: Bools) -> Bools:
    """Say which rows are in a group whose counted rows have a long and a short."""
    longs, shorts = (
        np.bincount(group[counted & side], minlength=group_count(group)) for side in (jtd > 0, jtd < 0)
    )
    return np.asarray((np.minimum(longs, shorts) > 0)[group])


def _pools(rows: pa.Table, obligor: Ints, net: Floats, bucket: Ints) -> Iterator[list[dict[str, Any]]]:
    """Give the sliced rows of each node's pool that may offset, in the order of the pools' names."""
    is_sliced = is_filled(rows["attachment"]) & ~has_disputed_slice(rows, obligor)[obligor]
    pool = group_by_node(rows, "bucket", "pool_id")[0]
    has_names = group_sum(pool, is_filled(rows["pool_names"]).astype(float))[pool] > 0
    has_single_names = group_sum(bucket, is_one_of(rows["label2"], "SINGLE-NAME").astype(float))[bucket] > 0
    may_offset = _has_both_sides(pool, net[obligor], is_sliced) | (has_names & has_single_names)
    sliced = with_columns(
        rows.select(["qualifier", "label1", "label2", "pool_id", "pool_names"]),
        attachment=rounded_edges(as_floats(rows["attachment"])),
        detachment=rounded_edges(as_floats(rows["detachment"])),
        obligor=obligor,
        bucket=bucket,
    )
    pools = defaultdict(list)
    for row in sliced.filter(is_sliced & may_offset).to_pylist():
        pools[row["bucket"], row["pool_id"]].append(row)
    yield from (pools[key] for key in sorted(pools))


def _single_names(
    rows: pa.Table, obligor: Ints, bucket: Ints
) -> dict[tuple[int, str | None], dict[str, int]]:
    """Give the single names' obligors by bucket and series. Those of trades belong to no one series."""
    labelled = with_columns(
        rows.select(["qualifier", "label1", "risk_weight"]), obligor=obligor, bucket=bucket
    )
    held: dict[tuple[int, str | None], dict[str, int]] = defaultdict(dict)
    # A name that has two weights, by currency, takes part with the higher.
    for row in labelled.filter(is_one_of(rows["label2"], "SINGLE-NAME")).sort_by("risk_weight").to_pylist():
        name = row["label1"] or row["qualifier"]
        held[row["bucket"], None if row["qualifier"] == name else row["qualifier"]][name] = row["obligor"]
    return held


def _replicated(rows: pa.Table, obligor: Ints, jtd: Floats) -> Nets:
    nets = Nets(rows, obligor, jtd)
    bucket = group_by_node(rows, "bucket")[0]
    held = _single_names(rows, obligor, bucket) if is_filled(rows["pool_names"]).any() else {}
    for pool in _pools(rows, obligor, np.array(nets.jtd), bucket):
        by_obligor = {
            row["obligor"]: HeldSlice(
                row["attachment"],
                row["detachment"],
                f"{row['qualifier']} {row['label1']}",
                row["label2"] == "INDEX",
                row["obligor"],
            )
            for row in pool
        }
        tranches = sorted(by_obligor.values())
        offset_tranches(tranches, nets)
        listed = {row["pool_names"] for row in pool} - {None}
        if len(listed) == 1:
            of_any_series = held[pool[0]["bucket"], None]
            names = ChainMap(of_any_series, held[pool[0]["bucket"], pool[0]["pool_id"]])
            offset_names(tranches, read_pool_names(listed.pop()), names, nets)
    return nets


def replicated_buckets(rows: pa.Table, obligor: Ints, rank: Ints, jtd: Floats, risk_class: str) -> pa.Table:
    """Give what `default_buckets` does, once the rows that replicate one another have offset."""
    if not is_filled(rows["attachment"]).any():
        return default_buckets(rows, obligor, rank, jtd, risk_class)
    return default_buckets(*_replicated(rows, obligor, jtd).obligors(rows), risk_class)


def replicated_slopes(rows: pa.Table, obligor: Ints, rank: Ints, jtd: Floats, buckets: pa.Table) -> Floats:
    """Give what `default_slopes` does, for the buckets of `replicated_buckets`."""
    if not is_filled(rows["attachment"]).any():
        return default_slopes(rows, obligor, rank, jtd, buckets)
    nets = _replicated(rows, obligor, jtd)
    slopes = default_slopes(*nets.obligors(rows), buckets.take(nets.row))
    return nets.slopes_before_offsets(slopes)[obligor]
