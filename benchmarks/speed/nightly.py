"""The whole nightly job on the demo's full mix of types, beside itself on a tenth of the trades."""

from collections.abc import Iterator
from functools import partial

from benchmarks.speed.runs import timed_run
from benchmarks.speed.timing import Finding, Setup, medians
from frtb_spark.demo.folder import write_demo


def run(setup: Setup) -> Iterator[Finding]:
    """Time `sa` and `ima` with allocation, early exercise included. Each size is run once."""
    trades, whole, tenth = setup.sized(100_000), setup.folder / "nightly", setup.folder / "nightly-tenth"
    write_demo(whole, trades, 1)
    write_demo(tenth, trades // 10, 1)
    for engine in setup.engines:
        ours, small = medians([partial(timed_run, inputs, engine=engine) for inputs in (whole, tenth)], 1)
        work = f"The nightly job, {trades:,} trades of every type, {engine}"
        yield Finding(work, ours, "a tenth of the trades", small, "at most 11x")
