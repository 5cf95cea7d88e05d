"""A book with 90% of its trades on one desk and in one bucket: its longest task, from Spark's event log."""

import json
import shutil
from collections.abc import Iterator

from benchmarks.speed.books import write_book
from benchmarks.speed.runs import timed_run
from benchmarks.speed.timing import Finding, Setup, Timing

PARTITIONS = 16  # as on a cluster: with one task to a core, an uneven split would hardly show


def run(setup: Setup) -> Iterator[Finding]:
    """Time a skewed run beside its longest task."""
    trades, events = setup.sized(100_000), setup.folder / "events"
    inputs = write_book(setup.folder / "skewed", trades, 200, crowded=0.9)
    shutil.rmtree(events, ignore_errors=True)
    events.mkdir()
    options = {"enabled": True, "dir": events.as_uri(), "compress": False, "rolling.enabled": False}
    logged = {f"spark.eventLog.{name}": value for name, value in options.items()}
    whole = timed_run(inputs, spark=logged | {"spark.sql.shuffle.partitions": PARTITIONS})
    with next(events.glob("[!.]*")).open() as log:
        tasks = [json.loads(line)["Task Info"] for line in log if "SparkListenerTaskEnd" in line[:40]]
    longest = Timing(max(task["Finish Time"] - task["Launch Time"] for task in tasks) / 1000)
    work = f"A skewed run of {trades:,} trades"
    yield Finding(work, Timing(whole.seconds), "its longest task", longest, "no task carries it")
