"""Timing whole processes, and what a benchmark reports."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

FRTB = Path(sys.executable).with_name("frtb")
ENGINES = ("spark", "embedded")


@dataclass(frozen=True)
class Setup:
    """Where the benchmarks work, how often, and at what size."""

    folder: Path  # for inputs and lakes
    repeats: int
    scale: float  # of every benchmark's rows or trades
    engines: Sequence[str] = ENGINES  # for the benchmarks that report each

    def sized(self, count: int) -> int:
        """Scale a benchmark's usual count of rows or trades."""
        return round(count * self.scale)


@dataclass(frozen=True)
class Timing:
    """What a piece of work cost, and what it printed."""

    seconds: float
    megabytes: float = 0  # resident, at the peak: the process with all of its children
    output: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s" + (f", {self.megabytes:,.0f} MB" if self.megabytes else "")


@dataclass(frozen=True)
class Finding:
    """Our timing beside another, which prints as a row of a Markdown table."""

    work: str
    ours: Timing
    beside: str
    theirs: Timing
    target: str

    def __str__(self) -> str:
        slower = self.ours.seconds / self.theirs.seconds
        ratio = f"{slower:.1f}x its time" if slower > 0.9 else f"{1 / slower:.1f}x faster"
        if self.theirs.megabytes:
            ratio += f", {self.ours.megabytes / self.theirs.megabytes:.2f}x its memory"
        return f"| {self.work} | {self.ours} | {self.beside} | {self.theirs} | {ratio} | {self.target} |"


def _resident_bytes(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total


def timed_process(*command: object, poll: float = 0.02) -> Timing:
    """Run a command, and sample its memory every `poll` seconds. Raise if it fails."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=errors)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, _resident_bytes(psutil.Process(process.pid)))
            with suppress(subprocess.TimeoutExpired):
                process.wait(poll)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{command} failed: {errors.read()[-3000:]}")
        return Timing(seconds, peak / 1e6, output.read())


def timed_call(work: Callable[[], object]) -> Timing:
    """Time a call in this process."""
    start = time.perf_counter()
    work()
    return Timing(time.perf_counter() - start)


def medians(works: Sequence[Callable[[], Timing]], repeats: int) -> list[Timing]:
    """Give each work's median timing.

    The works take turns, so that a slow minute of the machine falls on all of them.
    """
    rounds = [[work() for work in works] for _ in range(repeats)]
    return [
        Timing(median(run.seconds for run in runs), median(run.megabytes for run in runs), runs[0].output)
        for runs in zip(*rounds, strict=True)
    ]
