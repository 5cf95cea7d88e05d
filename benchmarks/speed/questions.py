"""What a large book costs the questions to a lake."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.speed.runs import POLL, lake_of
from benchmarks.speed.timing import FRTB, Finding, Setup, medians, timed_process
from frtb_spark.demo.folder import write_demo

DEMO_TRADES, TRADES = 1_000, 100_000
_HEDGE = Path(__file__).resolve().parents[2] / "examples" / "hedge.csv"
_ADD, _REMOVE = ("whatif", "--add", _HEDGE), ("whatif", "--remove", "SYN-00000001")
_MODELS = ("--approach", "ima")
_QUESTIONS = (
    ("`frtb explain`", ("explain",), "at most 2x"),
    ("`frtb whatif`, one trade added, `sa`", _ADD, "at most 3x"),
    ("`frtb whatif`, one trade removed, `sa`", _REMOVE, "at most 3x"),
    ("`frtb whatif`, one trade added, `ima`", (*_ADD, *_MODELS), "at most 3x"),
    ("`frtb whatif`, one trade removed, `ima`", (*_REMOVE, *_MODELS), "at most 3x"),
)


def _lake(inputs: Path, trades: int) -> Path:
    """Give a lake of one run, under `sa` and `ima`, of a demo bank of every type of trade."""
    write_demo(inputs, trades, 1)
    shutil.rmtree(lake := lake_of(inputs), ignore_errors=True)
    timed_process(FRTB, "run", inputs, "--lake", lake, poll=POLL)
    return lake


def run(setup: Setup) -> Iterator[Finding]:
    """Time `explain` and a one-trade `whatif` on a lake of 100,000 trades, beside the demo's."""
    trades = setup.sized(TRADES)
    lakes = [_lake(setup.folder / "questions", trades), _lake(setup.folder / "questions-demo", DEMO_TRADES)]
    for name, words, target in _QUESTIONS:
        works = [partial(timed_process, FRTB, *words, "--lake", lake) for lake in lakes]
        large, demo = medians(works, setup.repeats)
        yield Finding(f"{name}, {trades:,} trades", large, "the demo", demo, target)
