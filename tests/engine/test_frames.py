"""Kernels on frames give the same on either engine, and in a large run."""

import os
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from frtb_spark.common.errors import RunError
from frtb_spark.engine import scratch, spilling
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow, map_groups, map_pairs, slow_kernel, stacked
from frtb_spark.engine.worker import call_in_worker
from tests.support import on_engine

SUMS = pa.schema([("key", pa.string()), ("rows", pa.int64()), ("sum", pa.int64())])
KEYS = ["a", "b", "", None, "é"]


@pytest.fixture(params=["small", "large"])
def cache(request, monkeypatch):
    """In a large run, some groups share a pile."""
    if request.param == "large":
        monkeypatch.setattr(scratch, "LARGE_FRAME_BYTES", 0)
        monkeypatch.setattr(spilling, "_MOST_PILES", 3)
    yield (cache := Cache())
    cache.release()


def test_a_kernel_sees_each_group_whole_and_once(spark, cache):
    numbers = np.arange(100_000)  # several batches
    rows = cache.keep(from_arrow(spark, pa.table({"key": pa.array(KEYS).take(numbers % 5), "x": numbers})))

    def kernel(group):
        return pa.table([group["key"][:1], [len(group)], [pc.sum(group["x"]).as_py()]], schema=SUMS)

    found = {key: rest for key, *rest in map_groups(rows, ["key"], kernel, SUMS).collect()}
    assert found == {key: [20_000, sum(range(n, 100_000, 5))] for n, key in enumerate(KEYS)}


@pytest.mark.parametrize("is_slow", [False, True])
def test_a_pair_keeps_its_blanks_and_needs_no_right_side(spark, cache, is_slow):
    left = cache.keep(from_arrow(spark, pa.table({"key": ["a", "a", "b"], "x": [1, None, 4]})))
    right = from_arrow(spark, pa.table({"key": ["a", "a", "c"], "x": [None, 10, 100]}))

    def kernel(own, other):
        both = pa.concat_tables([own, other])
        return pa.table([own["key"][:1], [len(both)], [pc.sum(both["x"]).as_py()]], schema=SUMS)

    work, partitions = (slow_kernel(spark, kernel), 2) if is_slow else (kernel, None)
    found = map_pairs(left, right, "key", work, SUMS, partitions).collect()
    assert sorted(map(tuple, found)) == [("a", 4, 11), ("b", 1, 4)]


def test_selections_from_unions_can_be_stacked(spark, cache):
    rows = cache.keep(from_arrow(spark, pa.table({"x": [1, 2], "key": ["a", "b"]}))).filter("x > 1")
    parts = [rows.union(rows).selectExpr(f"{n} AS n", "try_cast(x AS long) AS x", "key") for n in (1, 2)]
    assert sorted(map(tuple, stacked(parts).collect())) == [(1, 2, "b")] * 2 + [(2, 2, "b")] * 2


def test_a_workers_failure_is_raised_and_its_death_is_named():
    with pytest.raises(ZeroDivisionError):
        call_in_worker(lambda: 1 / 0)
    with pytest.raises(RunError, match="ended with status 3"):
        call_in_worker(partial(os._exit, 3))


@on_engine("embedded", "Spark computes a lost frame again")
def test_a_frame_whose_files_have_gone_is_never_read_as_empty(spark):
    released = (cache := Cache()).keep(spark.range(3))
    cache.release()
    with pytest.raises(Exception, match=r"(?i)parquet"):
        released.collect()

    own = scratch.Scratch(spark.scratch.new_subfolder())
    own.store_frame(spark.range(3), subfolder := own.new_subfolder())
    next(subfolder.iterdir()).unlink()
    with pytest.raises(RunError, match="was deleted while it was in use"):
        own.require_intact()
