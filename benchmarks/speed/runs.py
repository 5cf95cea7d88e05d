"""Whole runs of `frtb`, each into a new lake."""

import json
import shutil
import sys
from pathlib import Path

from benchmarks.speed.timing import FRTB, Timing, timed_process
from frtb_spark.lake.published import Published, PublishedRun

POLL = 0.5


def lake_of(inputs: Path) -> Path:
    """Give the lake that stands beside an input folder."""
    return inputs.with_name(f"{inputs.name}-lake")


def last_run(inputs: Path) -> PublishedRun:
    """Give the latest run of an input folder."""
    return Published(lake_of(inputs)).latest(None, None)


def timed_run(inputs: Path, **settings: object) -> Timing:
    """Time `frtb run` into a new lake, and print its stages' times to standard error."""
    shutil.rmtree(lake_of(inputs), ignore_errors=True)
    (config := inputs.with_suffix(".yaml")).write_text(json.dumps(settings))
    timing = timed_process(FRTB, "run", inputs, "--lake", lake_of(inputs), "--config", config, poll=POLL)
    stages = ", ".join(f"{name} {seconds:.0f} s" for name, seconds in last_run(inputs).row["seconds"])
    print(f"{inputs.name}: {stages}", file=sys.stderr)
    return timing


def timed_bare_job(table: Path, rows: int, *files: Path) -> Timing:
    """Time a job that only reads `files` and writes that many rows to a new Delta table."""
    shutil.rmtree(table, ignore_errors=True)
    return timed_process(sys.executable, "-m", "benchmarks.speed.bare_job", table, rows, *files, poll=POLL)
