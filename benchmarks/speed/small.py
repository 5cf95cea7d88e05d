"""The fixed costs of a run."""

from collections.abc import Iterator
from functools import partial

from benchmarks.speed.runs import timed_bare_job, timed_run
from benchmarks.speed.timing import Finding, Setup, medians
from frtb_spark.demo.folder import write_demo


def run(setup: Setup) -> Iterator[Finding]:
    """Time a run of the plain demo beside a session that writes one row."""
    inputs = setup.folder / "small"
    write_demo(inputs, 1000, 1, is_plain=True)
    works = [partial(timed_run, inputs, engine=engine) for engine in setup.engines]
    *runs, bare = medians([*works, partial(timed_bare_job, setup.folder / "tiny", 1)], setup.repeats)
    for engine, ours in zip(setup.engines, runs, strict=True):
        work = f"`frtb run` on the plain demo, `sa` and `ima`, {engine}"
        yield Finding(work, ours, "one tiny Delta table on Spark", bare, "at most 3.5x")
