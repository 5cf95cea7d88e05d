"""ES and the stress search, beside the valuation kernel alone, and beside a tenth of the factors."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.speed.books import write_book
from benchmarks.speed.revaluation import netted
from benchmarks.speed.runs import last_run, timed_run
from benchmarks.speed.timing import Finding, Setup, Timing, medians, timed_call
from frtb_spark.common.arrays import is_one_of
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.scenarios.revaluation import revalue
from frtb_spark.modelled.scenarios.vectors import as_matrix


def _kernel(inputs: Path) -> Timing:
    """Time the kernel on the run's own legs and shocks, in this process. Its vectors must be the run's."""
    run = last_run(inputs)
    context, legs, stored = run.context(), netted(run.table("legs")), run.table("shocks")
    shocks = dict(zip(stored["factor_id"].to_pylist(), as_matrix(stored["shocks"]), strict=True))
    plan = make_plan(context.catalogue.curves, context)
    vectors = []
    timing = timed_call(lambda: vectors.append(revalue(legs, shocks, plan, context.catalogue)))
    ours, theirs = (
        as_matrix(rows.filter(is_one_of(rows["factor_set"], "reduced"))["pnl"]).sum(axis=0)
        for rows in (vectors[0], run.table("pnl_vectors"))
    )
    np.testing.assert_allclose(ours, theirs, atol=1e-9 * np.abs(theirs).max(), rtol=0)
    return Timing(timing.seconds / (os.cpu_count() or 1))


def run(setup: Setup) -> Iterator[Finding]:
    """Time the modelled stage beside its kernel, and the whole run beside one with fewer factors."""
    trades, factors = setup.sized(100_000), setup.sized(2_000)
    whole = write_book(setup.folder / f"factors-{factors}", trades, factors)
    tenth = write_book(setup.folder / f"factors-{factors // 10}", trades, factors // 10)

    def stage() -> Timing:
        return Timing(dict(last_run(whole).row["seconds"])["modelled"])

    for engine in setup.engines:
        works = [partial(timed_run, inputs, engine=engine, contributions=False) for inputs in (whole, tenth)]
        ours, few, modelled, kernel = medians([*works, stage, partial(_kernel, whole)], setup.repeats)
        work = f"The modelled stage, {trades:,} trades, {factors:,} factors, since 2005, {engine}"
        yield Finding(work, modelled, "the kernel, over the cores", kernel, "at most 2x")
        yield Finding("That whole run", ours, "a tenth of the factors", few, "at most 11x")
