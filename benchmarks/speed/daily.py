"""The modelled stage on the lake's latest stress period, beside the same stage with its own search."""

import json
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.speed.books import write_book
from benchmarks.speed.runs import POLL, lake_of, last_run
from benchmarks.speed.timing import FRTB, Finding, Setup, Timing, medians, timed_process
from frtb_spark.common.arrays import as_floats
from frtb_spark.lake.published import Published
from frtb_spark.standardised.results import in_order


def _modelled_stage(inputs: Path, engine: str, stress_period: str) -> Timing:
    """Time the stage in a run of the same date into the same lake, which a search starts afresh."""
    if stress_period == "search":
        shutil.rmtree(lake_of(inputs), ignore_errors=True)
    settings = {"engine": engine, "stress_period": stress_period, "contributions": False}
    (config := inputs.with_suffix(".yaml")).write_text(json.dumps(settings))
    timed_process(FRTB, "run", inputs, "--lake", lake_of(inputs), "--config", config, poll=POLL)
    return Timing(dict(last_run(inputs).row["seconds"])["modelled"])


def _require_same_shortfall(inputs: Path) -> None:
    searched, daily = (
        in_order(
            Published(lake_of(inputs), row["run_id"]).latest(None, None).table("shortfall"), "factor_class"
        )
        for row in Published(lake_of(inputs)).runs
    )
    np.testing.assert_allclose(as_floats(daily["scaled_es"]), as_floats(searched["scaled_es"]), rtol=1e-9)


def run(setup: Setup) -> Iterator[Finding]:
    """Time both on each engine. Their figures must agree."""
    trades, factors = setup.sized(100_000), setup.sized(2_000)
    inputs = write_book(setup.folder / f"factors-{factors}", trades, factors)
    for engine in setup.engines:
        works = [partial(_modelled_stage, inputs, engine, period) for period in ("search", "latest")]
        searching, daily = medians(works, setup.repeats)
        _require_same_shortfall(inputs)
        work = f"The modelled stage on the latest search, {trades:,} trades, {factors:,} factors, {engine}"
        yield Finding(work, daily, "with its own search since 2005", searching, "faster")
