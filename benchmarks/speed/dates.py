"""What two years of dates cost a run and the questions on it."""

import shutil
import sys
from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path

from benchmarks.speed.timing import FRTB, Finding, Setup, Timing, medians, timed_process
from frtb_spark.demo.folder import write_demo
from frtb_spark.demo.world import AS_OF
from frtb_spark.inputs.settings import load_settings

DATES, TRADES = 500, 200


def _lake_of(inputs: Path, days: list[date]) -> Path:
    """Give a lake of those dates, each published by its own run. It is kept, since it takes long to make."""
    import frtb_spark
    from frtb_spark.engine.starting import session_on

    lake = inputs.with_name(f"dates-{len(days)}")
    if not (done := lake.with_suffix(".done")).exists():
        shutil.rmtree(lake, ignore_errors=True)
        with session_on("embedded") as session:
            for day in days:
                frtb_spark.run(inputs, lake=lake, as_of=day, approach="sa", spark=session)
                print(f"{lake.name}: {day}", file=sys.stderr)
        done.touch()
    return lake


def _timed_night(inputs: Path, lake: Path) -> Timing:
    """Time the next date's run, on a copy of the lake."""
    shutil.rmtree(copy := lake.with_suffix(".copy"), ignore_errors=True)
    shutil.copytree(lake, copy)
    return timed_process(FRTB, "run", inputs, "--lake", copy, "--approach", "sa", poll=0.2)


def run(setup: Setup) -> Iterator[Finding]:
    """Time a run, `explain` and `diff` on a lake of 500 dates, beside a lake of its last two."""
    inputs = setup.folder / "dates"
    write_demo(inputs, TRADES, 1)
    days = load_settings(inputs, None).days_between(date(2020, 1, 1), AS_OF)[:-1].tolist()
    count = setup.sized(DATES)
    lakes = [_lake_of(inputs, days[-dates:]) for dates in (count, 2)]
    works = {"run": [partial(_timed_night, inputs, lake) for lake in lakes]}
    for question in ("explain", "diff"):
        works[question] = [partial(timed_process, FRTB, question, "--lake", lake) for lake in lakes]
    for name, pair in works.items():
        many, two = medians(pair, setup.repeats)
        yield Finding(f"`frtb {name}` with {count} dates", many, "two dates", two, "at most 1.5x")
