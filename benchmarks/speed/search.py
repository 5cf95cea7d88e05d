"""The firm-wide stress search on two workers beside one, and the share of its time that is serial."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.speed.runs import POLL, lake_of
from benchmarks.speed.timing import FRTB, Finding, Setup, Timing, timed_process
from frtb_spark.demo.folder import write_demo

_DATE = ("--as-of", "2025-12-31")


@contextmanager
def _on_cores(count: int) -> Iterator[None]:
    """Confine the processes that start meanwhile to so many cores. Both engines take a worker for each."""
    this = psutil.Process()
    cores = this.cpu_affinity()
    if len(cores) < count:
        raise RuntimeError(f"this benchmark needs {count} cores")
    this.cpu_affinity(cores[:count])
    try:
        yield
    finally:
        this.cpu_affinity(cores)


def _explode(inputs: Path) -> None:
    shutil.rmtree(lake_of(inputs), ignore_errors=True)
    timed_process(FRTB, "stage", "ingest", inputs, "--lake", lake_of(inputs), *_DATE, poll=POLL)
    timed_process(FRTB, "stage", "explode", "--lake", lake_of(inputs), *_DATE, poll=POLL)


def _timed_search(inputs: Path, engine: str, workers: int) -> Timing:
    command = "stage", "stress-search", "--lake", lake_of(inputs), *_DATE, "--engine", engine
    with _on_cores(workers):
        return timed_process(FRTB, *command, poll=POLL)


def run(setup: Setup) -> Iterator[Finding]:
    """Time the search job on the demo's full mix, at two sizes. Each is run once."""
    for trades in (setup.sized(10_000), setup.sized(100_000)):
        write_demo(inputs := setup.folder / f"search-{trades}", trades, 1)
        _explode(inputs)
        for engine in setup.engines:
            one, two = (_timed_search(inputs, engine, workers) for workers in (1, 2))
            serial = 2 * two.seconds / one.seconds - 1  # by Amdahl's law
            work = f"The stress search on two workers, {trades:,} trades of every type, {engine}"
            yield Finding(work, two, f"one worker, of whose time {serial:.0%} is serial", one, "faster")
