"""A standardised run from files to Delta, beside a bare job, and beside itself on a tenth of the trades."""

from collections.abc import Iterator
from functools import partial

from benchmarks.speed.runs import last_run, timed_bare_job, timed_run
from benchmarks.speed.timing import Finding, Setup, Timing, medians
from frtb_spark.demo.folder import write_demo


def run(setup: Setup) -> Iterator[Finding]:
    """Time a large run beside a job that writes as many rows, and beside a run a tenth of its size."""
    trades, whole, tenth = setup.sized(1_000_000), setup.folder / "book", setup.folder / "tenth"
    write_demo(whole, trades, 1, is_plain=True)
    write_demo(tenth, trades // 10, 1, is_plain=True)

    def bare() -> Timing:
        files = sorted(whole.rglob("*.csv"), key=lambda file: "trades" in file.relative_to(whole).parts[0])
        return timed_bare_job(setup.folder / "bare", sum(last_run(whole).row["row_counts"].values()), *files)

    works = [
        partial(timed_run, inputs, engine=engine, approach=["sa"])
        for engine in setup.engines
        for inputs in (whole, tenth)
    ]
    *runs, theirs = medians([*works, bare], setup.repeats)
    rows = sum(last_run(whole).row["row_counts"].values())
    for engine, ours, small in zip(setup.engines, runs[::2], runs[1::2], strict=True):
        work = f"Standardised run, {trades:,} trades, {engine}"
        yield Finding(work, ours, f"a bare Spark job that writes {rows:,} rows", theirs, "at most 3x")
        yield Finding(work, ours, "a tenth of the trades", small, "at most 11x")
