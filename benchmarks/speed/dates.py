"""What two years of dates cost a run and the questions on it."""

import shutil
from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path

from benchmarks.speed.many_dates import publish_copies
from benchmarks.speed.timing import FRTB, Finding, Setup, Timing, medians, timed_process
from frtb_spark.demo.folder import write_demo
from frtb_spark.demo.world import AS_OF
from frtb_spark.inputs.settings import load_settings
from frtb_spark.lake.published import Published

DATES, TRADES = 500, 200


def _run_dates(inputs: Path, lake: Path, days: list[date]) -> None:
    for day in days:
        timed_process(FRTB, "run", inputs, "--lake", lake, "--approach", "sa", "--as-of", day)


def _lakes(inputs: Path, days: list[date]) -> list[Path]:
    """Give a lake of all those dates, and one of the last two. In both, those two are real runs."""
    many, two = (inputs.with_name(name) for name in ("dates-many", "dates-two"))
    for lake in (many, two):
        shutil.rmtree(lake, ignore_errors=True)
    _run_dates(inputs, two, days[-2:])
    publish_copies(Published(two).latest(None, None), many, days[:-2])
    _run_dates(inputs, many, days[-2:])
    return [many, two]


def _timed_night(inputs: Path, lake: Path) -> Timing:
    """Time the next date's run, on a copy of the lake."""
    shutil.rmtree(copy := lake.with_suffix(".copy"), ignore_errors=True)
    shutil.copytree(lake, copy)
    return timed_process(FRTB, "run", inputs, "--lake", copy, "--approach", "sa", poll=0.2)


def run(setup: Setup) -> Iterator[Finding]:
    """Time a run, `explain` and `diff` on a lake of 500 dates, beside a lake of its last two."""
    inputs = setup.folder / "dates"
    write_demo(inputs, TRADES, 1, is_plain=True)
    days = load_settings(inputs, None).days_between(date(2020, 1, 1), AS_OF)[:-1].tolist()
    count = setup.sized(DATES)
    lakes = _lakes(inputs, days[-count:])
    works = {"run": [partial(_timed_night, inputs, lake) for lake in lakes]}
    for question in ("explain", "diff --no-causes"):
        works[question] = [partial(timed_process, FRTB, *question.split(), "--lake", lake) for lake in lakes]
    for name, pair in works.items():
        many, two = medians(pair, setup.repeats)
        yield Finding(f"`frtb {name}` with {count} dates", many, "two dates", two, "at most 1.5x")
