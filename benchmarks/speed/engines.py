"""The embedded engine beside Apache Spark, on the same commands."""

from collections.abc import Iterator
from functools import partial

from benchmarks.speed.runs import POLL, timed_run
from benchmarks.speed.timing import FRTB, Finding, Setup, medians, timed_process
from frtb_spark.demo.folder import write_demo

_ENGINES = ("embedded", "spark")


def run(setup: Setup) -> Iterator[Finding]:
    """Time a run and a check of the plain demo, and standardised runs of two large books."""
    demo = setup.folder / "small"
    write_demo(demo, 1000, 1, is_plain=True)
    runs = [partial(timed_run, demo, engine=engine) for engine in _ENGINES]
    embedded, spark, check = medians(
        [*runs, partial(timed_process, FRTB, "check", demo, poll=POLL)], setup.repeats
    )
    yield Finding("`frtb run` on the plain demo, embedded", embedded, "Spark", spark, "3x faster")
    yield Finding("`frtb check` on the plain demo", check, "that run on Spark", spark, "10x faster")
    # The largest book is run once, since Spark takes many minutes over it.
    for name, size, repeats in (("tenth", 100_000, setup.repeats), ("book", 1_000_000, 1)):
        trades = setup.sized(size)
        write_demo(inputs := setup.folder / name, trades, 1, is_plain=True)
        runs = [partial(timed_run, inputs, approach=["sa"], engine=engine) for engine in _ENGINES]
        embedded, spark = medians(runs, repeats)
        work = f"Standardised run, {trades:,} trades, embedded"
        yield Finding(work, embedded, "Spark", spark, "no slower, and no more memory")
