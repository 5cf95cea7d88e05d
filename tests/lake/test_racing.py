"""Writers that share no lock, as on two machines. Each must record the version of its own commit."""

import json
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from pathlib import Path

import pyarrow as pa
import pytest
from deltalake import DeltaTable, QueryBuilder

from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.lake.commits import Commit, Fence, retried
from frtb_spark.lake.direct import commit_files, place_files, stage_rows

WRITERS, RACES = 3, 8
DAY = date(2024, 1, 16)


def row_of(name, writer, day):
    """One row, with any value where the table needs one."""
    schema = arrow_schema(declaration(name).stored_columns)
    return pa.Table.from_pylist([{"as_of": day, "run_id": writer}], schema)


def writers_at(path, version, day):
    query = QueryBuilder().register("t", DeltaTable(path, version=version))
    return pa.table(query.execute(f"SELECT run_id FROM t WHERE as_of = '{day}'").read_all())[0].to_pylist()


def commit(path, name, writer, day, fence):
    write = Commit(name, [{"as_of": day}] if declaration(name).partition else [], writer, fence)
    with tempfile.TemporaryDirectory() as staging:
        stage_rows(name, [row_of(name, writer, day)], Path(staging))
        files = place_files(Path(staging), path, write)
    return retried(lambda: commit_files(str(path), files, write), name)


def race(start, *arguments):
    start.wait()
    return commit(*arguments)


@pytest.fixture(scope="module")
def rivals():
    """Processes, and the barrier at which they start together."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(WRITERS, context) as processes, context.Manager() as manager:
        yield processes, manager.Barrier(WRITERS, timeout=300)


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize(("name", "days_apart"), [("runs", 0), ("desks", 0), ("desks", 1)])
def test_each_recorded_version_is_the_writers_own(rivals, tmp_path, name, days_apart, exists):
    """They add to a log, replace one date, or replace a date each."""
    processes, start = rivals
    days = {f"writer {n}": DAY + timedelta(n * days_apart) for n in range(WRITERS)}
    for path in (tmp_path / str(number) for number in range(RACES)):
        if exists:
            commit(path, name, "earlier", DAY, None)
        racing = {who: processes.submit(race, start, path, name, who, day, None) for who, day in days.items()}
        versions = {who: future.result() for who, future in racing.items()}
        assert sorted(versions.values()) == [n + exists for n in range(WRITERS)]
        for who, version in versions.items():
            found = writers_at(path, version, days[who])
            assert found.count(who) == 1
            assert name == "runs" or found == [who]
        actions = [
            json.loads(x) for file in path.glob("_delta_log/*.json") for x in file.read_text().splitlines()
        ]
        assert sum("metaData" in action for action in actions) == 1, "the table was created twice"


def test_the_highest_fence_wins_a_race_to_create(rivals, tmp_path):
    processes, start = rivals
    for path in (tmp_path / str(number) for number in range(RACES)):
        racing = {
            f"writer {n}": processes.submit(
                race, start, path, "desks", f"writer {n}", DAY, Fence("day", n + 1)
            )
            for n in range(WRITERS)
        }
        for who, future in racing.items():
            assert future.result() is None or writers_at(path, future.result(), DAY) == [who]
        assert writers_at(path, None, DAY) == [f"writer {WRITERS - 1}"]
