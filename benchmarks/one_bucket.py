"""Memory and time to aggregate one bucket of distinct risk factors, as it grows tenfold and a hundredfold.

Each size runs in a process of its own. Memory is the peak of NumPy's and Arrow's allocations above the
netted rows themselves.
"""

import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.reports.layout import Cell, Grid
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.registry import method_of

SIZES = (10_000, 100_000, 1_000_000)
TENORS = ("0.5", "1", "3", "5", "10")


def credit_factors(size: int) -> pa.Table:
    """Give `weighted_factors` for issuers with five tenors on two curves each, long and short."""
    number = np.arange(size)
    names = pa.table({"qualifier": pa.array(number // 10).cast(pa.string())})
    return build_table(
        schema_of("weighted_factors"),
        names,
        scope="firm",
        node="firm",
        risk_type="CSR_NS_DELTA",
        bucket="4",
        label1=pa.array(TENORS).take(number % 5),
        label2=pa.array(["BOND", "CDS"]).take(number // 5 % 2),
        weighted=np.random.default_rng(1).normal(size=size),
    )


def measure(size: int) -> tuple[int, float]:
    """Give the peak bytes and the seconds that it takes to aggregate that many factors."""
    method, factors = method_of(load_rulebook("basel-2019")), credit_factors(size)
    method.within_buckets(factors.slice(0, 10))  # first-call costs
    start = time.perf_counter()
    method.within_buckets(factors)
    seconds = time.perf_counter() - start

    usual = pa.default_memory_pool()
    counted = pa.proxy_memory_pool(usual)
    pa.set_memory_pool(counted)
    tracemalloc.start()
    method.within_buckets(factors)
    pa.set_memory_pool(usual)
    return tracemalloc.get_traced_memory()[1] + counted.max_memory(), seconds


def main() -> None:
    """Print a table of each size's memory and time, as ratios to the smallest's."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        results = list(pool.map(measure, SIZES))
    rows: list[list[Cell]] = [
        [f"{size:,}", peak / 1e6, peak / size, peak / results[0][0], seconds / results[0][1]]
        for size, (peak, seconds) in zip(SIZES, results, strict=True)
    ]
    print(Grid(["Factors", "Peak MB", "Bytes a factor", "Memory ratio", "Time ratio"], rows))


if __name__ == "__main__":
    main()
