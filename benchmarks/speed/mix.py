"""What the tailored trades cost: `frtb compare` on the demo, beside the same on a plain book of its size."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.speed.runs import POLL, lake_of
from benchmarks.speed.timing import FRTB, Finding, Setup, Timing, medians, timed_process
from frtb_spark.demo.folder import write_demo


def _timed_comparison(inputs: Path) -> Timing:
    shutil.rmtree(lake_of(inputs), ignore_errors=True)
    return timed_process(FRTB, "compare", inputs, "--lake", lake_of(inputs), poll=POLL)


def run(setup: Setup) -> Iterator[Finding]:
    """Time every rulebook on the demo and on the plain book, in turns."""
    trades, mixed, plain = setup.sized(1000), setup.folder / "mixed", setup.folder / "plain"
    write_demo(mixed, trades, 1)
    write_demo(plain, trades, 1, is_plain=True)
    ours, theirs = medians([partial(_timed_comparison, inputs) for inputs in (mixed, plain)], setup.repeats)
    work = f"`frtb compare` on the demo, {trades:,} trades"
    yield Finding(work, ours, "as many plain trades", theirs, "at most 1.5x")
