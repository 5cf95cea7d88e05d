"""Writing what runs have computed. No transaction spans tables, so `runs` comes last and says what counts."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime

from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError
from frtb_spark.lake.commits import Fence
from frtb_spark.lake.earlier_runs import append_to_log
from frtb_spark.lake.run_log import rows_written
from frtb_spark.lake.tables import stamped
from frtb_spark.pipeline.history.storing import Batching
from frtb_spark.pipeline.runner import Run

_OF_A_FAILURE = ("rejects", "cautions", "validations")


@contextmanager
def turn_to_publish(runs: Sequence[Run]) -> Iterator[Fence]:
    """Wait until these runs may publish their dates, and give the fence of their commits.

    On one machine, runs of one date wait for each other. Across machines, the fence makes the later one win.
    """
    lake = runs[0].lake
    days = sorted({run.settings.run_date for run in runs})
    with ExitStack() as locks:
        for day in days:
            locks.enter_context(lake.lock(str(day)))
        now = datetime.now(UTC)
        for run in runs:
            run.published_at = now
        yield Fence(f"frtb-spark {days[-1]}", round(now.timestamp() * 1e6))


def log_runs(runs: Sequence[Run], error: str | None = None) -> None:
    """Add the runs to `runs`, which publishes them; or with an `error`, record that they failed."""
    rows = [run.row(error) for run in runs]
    append_to_log(runs[0].lake, rows)
    runs[-1].earlier_runs.log = [*runs[-1].earlier_runs.log, *rows]
    runs[-1].earlier_runs.versions.clear()


def _store_history_once(runs: Sequence[Run]) -> None:
    """Put batches of what is new in place of the runs' whole histories."""
    batching = Batching(runs[0].lake, runs[0].earlier_runs.log, runs[0].cache)
    markets = {}  # The rulebooks of one date share its market.
    for run in runs:
        day, rulebook = run.settings.run_date, run.rulebook.name
        if not run.settings.store_history_once or run.batches:
            continue
        if "market" not in run.table_versions:
            if day not in markets:
                markets[day] = batching.add("market", run.frames["market"], day, rulebook)
            run.store_as_batch("market", *markets[day])
        if "ima" in run.results:
            shocks = run.results["ima"].frames["shocks"]
            run.store_as_batch("shocks", *batching.add("shocks", shocks, day, rulebook))


def _write(runs: Sequence[Run], name: str, fence: Fence) -> None:
    writers = [run for run in runs if name in run.table_parts()]
    # The rulebooks of one date share its inputs, which are written once.
    parts = {str(run.partitions(name)): run for run in writers}.values()
    content = [rows for run in parts for rows in run.table_parts()[name]]
    partitions = [partition for run in parts for partition in run.partitions(name)]
    rows = sum(rows_written({"row_counts": run.row_counts}, name, None) for run in parts)
    if declaration(name).is_rare and not rows and not runs[-1].lake.exists(name):
        return
    version = runs[-1].lake.write(name, content, partitions, runs[-1].run_id, fence, rows)
    for run in writers:
        run.table_versions[name] = version


def publish(runs: Sequence[Run]) -> None:
    """Write the tables of runs of several dates or rulebooks, in one commit a table, and then log them."""
    if not runs:
        return
    try:
        with ExitStack() as turn:
            with runs[-1].stage("publish"):
                _store_history_once(runs)
                names = list(dict.fromkeys(name for run in runs for name in run.table_parts()))
                names.sort(key=lambda name: name == "capital")  # It comes after its details.
                for run in runs:
                    run.count_rows()  # which also computes all that is left, before anything is written
                fence = turn.enter_context(turn_to_publish(runs))
                for name in names:
                    _write(runs, name, fence)
            log_runs(runs)
    finally:
        for run in runs:
            run.cache.release()


def _record_failure(run: Run, error: InputError) -> None:
    with turn_to_publish([run]):
        for name in _OF_A_FAILURE:
            if name in run.frames and name not in run.table_versions:
                frame = stamped(run.frames[name], name, run.stamps)
                run.table_versions[name] = run.lake.write(name, frame, run.partitions(name), run.run_id)
        log_runs([run], str(error))


@contextmanager
def failure_recorded(run: Run) -> Iterator[None]:
    """Record a run that fails on bad input, and leave earlier inputs and results as they were."""
    try:
        yield
    except BaseException as error:
        if isinstance(error, InputError):
            _record_failure(run, error)
        run.cache.release()
        raise
