"""A lake under faults, killed drivers, rival runs, restatements and maintenance."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import groupby

import pytest
from deltalake import DeltaTable

from frtb_spark import explain
from frtb_spark.common.errors import RunError
from frtb_spark.lake.commits import Fence
from frtb_spark.lake.earlier_runs import EarlierRuns, read_log
from frtb_spark.lake.opening import lake_on
from frtb_spark.lake.tables import Lake
from frtb_spark.pipeline.publishing import publish
from tests.processes import BIN, started, wait_for, wait_for_text
from tests.support import ENGINE, TODAY, Bank, frtb, lake_table, on_engine, select, total

PER_SHARE = 0.35 + 0.03  # delta in bucket 6, and default risk at A
EARLIER = date(2024, 1, 12)


def book(folder, shares, day=TODAY):
    """A process that starts its own Spark session commits all through it, as with a large book."""
    settings = {"as_of": day} | ({"spark": {"spark.frtb.directCommitRows": 0}} if ENGINE == "spark" else {})
    bank = Bank(settings).issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    bank.trade("equity", underlying="A", quantity=shares, trade_id=f"{shares} shares")
    return bank.write(folder / f"{shares}")


def run(folder, lake):
    status, output, error = frtb("run", folder, "--lake", lake, "--format", "json")
    assert status == 0, error
    return json.loads(output)["capital"][0]["run_id"]


def shares_seen(lake, day=TODAY):
    """By the commands with no engine. Every table that they join must tell of the same book."""
    lines = explain(lake, as_of=day).table
    (trade,) = {row["trade_id"] for row in select(lines, level="trade")}
    shares = int(trade.split()[0])
    assert total(lines, "contribution", level="trade") == pytest.approx(PER_SHARE * shares)
    assert lines["contribution"][0].as_py() == pytest.approx(PER_SHARE * shares)
    assert f"{shares} shares" in frtb("export", "--lake", lake, "--as-of", day)[1]
    return shares


def shares_seen_by_a_later_run(spark, lake):
    past = EarlierRuns(tables := lake_on(spark, str(lake)), read_log(tables))
    (shares,) = past.table("trades", "basel-2019", TODAY)["quantity"].to_pylist()
    capital = total(past.table("capital", "basel-2019", TODAY), "capital", scope="firm")
    assert capital == pytest.approx(PER_SHARE * shares)
    return shares


def check_whole(lake, run_id, day=TODAY):
    """As plain SQL sees it: the latest version of each table has that run's rows, and no other's."""
    (row,) = select(lake_table(lake, "runs"), run_id=run_id)
    for name, _ in row["table_versions"]:
        count = sum(n for key, n in row["row_counts"] if key.split("/")[0] == name)
        if name == "market_history":  # It only grows, and other batches' rows stay.
            assert len(select(lake_table(lake, name), batch=row["market_batch"])) == count
        else:
            writers = [one["run_id"] for one in select(lake_table(lake, name), as_of=day)]
            assert writers == [run_id] * count, name


@pytest.fixture(scope="module")
def first(spark, tmp_path_factory):
    root = tmp_path_factory.mktemp("first")
    return root / "lake", run(book(root, 100), root / "lake")


@pytest.fixture
def lake(first, tmp_path):
    return shutil.copytree(first[0], tmp_path / "lake")


class Fault(Exception):
    pass


def test_a_fault_before_any_commit_leaves_the_earlier_run(spark, compute, lake, tmp_path):
    """Each attempt passes over the commits that are made, makes one more, and fails before the next."""
    state, write, made, failed_before = compute(book(tmp_path, 200), lake), Lake.write, {}, []

    def failing(tables, name, *arguments):
        if name not in failed_before:
            failed_before.append(name)
            raise Fault
        if name not in made:
            made[name] = write(tables, name, *arguments)
        return made[name]

    state.count_rows()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Lake, "write", failing)
        patch.setattr(state, "count_rows", lambda: None)  # once is enough for all attempts
        patch.setattr(state.cache, "release", lambda: None)
        while "runs" not in failed_before:
            with pytest.raises(Fault):
                publish([state])
            assert shares_seen(lake) == 100, failed_before[-1]
            if failed_before[-1] in ("legs", "runs"):
                assert shares_seen_by_a_later_run(spark, lake) == 100
    assert set(failed_before) == {table.name for table in lake.iterdir()}
    assert failed_before[-2:] == ["capital", "runs"]
    check_whole(lake, run(book(tmp_path, 200), lake))
    assert shares_seen(lake) == 200


@pytest.fixture(scope="module")
def restated(first, tmp_path_factory):
    """A driver is killed while it publishes 200 shares, and then a run of 300 restates the date."""
    root = tmp_path_factory.mktemp("killed")
    lake, log = shutil.copytree(first[0], root / "lake"), root / "log"
    with started(log, BIN / "frtb", "run", book(root, 200), "--lake", lake) as driver:
        wait_for((lake / "legs/_delta_log" / f"{1:020}.json").exists, driver, log)
    killed = shutil.copytree(lake, root / "as the driver left it")
    return killed, lake, run(book(root, 300), lake)


def test_a_killed_driver_leaves_the_earlier_run_and_the_next_heals_it(spark, restated):
    killed, healed, run_id = restated
    assert lake_table(killed, "trades")["quantity"].to_pylist() == [200]
    assert shares_seen(killed) == shares_seen_by_a_later_run(spark, killed) == 100
    check_whole(healed, run_id)
    assert shares_seen(healed) == 300


def test_rerun_reproduces_a_restated_run_until_maintenance_drops_it(spark, first, restated, tmp_path):
    lake = shutil.copytree(restated[1], tmp_path / "lake")
    status, output, error = frtb("rerun", first[1], "--lake", lake, "--format", "json")
    assert status == 0, error
    assert json.loads(output)["capital"][0]["capital"] == pytest.approx(PER_SHARE * 100)
    assert shares_seen(lake) == 300

    maintain = ("maintain", "--lake", lake, "--retain-days", 0, "--table", "trades")
    status, _, error = frtb(*maintain)
    assert (status, "keep 7 or more" in error) == (2, True)
    spark.conf.set(guard := "spark.databricks.delta.retentionDurationCheck.enabled", "false")
    try:
        assert frtb(*maintain)[0] == 0
    finally:
        spark.conf.unset(guard)
    assert len(list((lake / "trades").glob("as_of=*/*.parquet"))) == 1
    status, _, error = frtb("rerun", first[1], "--lake", lake)
    assert (status, "past the lake's retention" in error) == (2, True), error
    assert shares_seen(lake) == 300


@on_engine("embedded", "the other tests of rerun and of restating take the same paths on Spark")
def test_rerun_can_put_a_restated_run_back(first, restated, tmp_path):
    lake = shutil.copytree(restated[1], tmp_path / "lake")
    status, output, error = frtb("rerun", first[1], "--lake", lake, "--publish", "--format", "json")
    assert status == 0, error
    check_whole(lake, json.loads(output)["capital"][0]["run_id"])
    assert shares_seen(lake) == 100


def test_dates_go_side_by_side_and_runs_of_one_date_take_turns(spark, compute, tmp_path):
    """Another process and two threads publish at once, into a lake that has no table yet."""
    lake, log = tmp_path / "lake", tmp_path / "log"
    command = ("run", book(tmp_path, 50, EARLIER), "--lake", lake, "--log-format", "json")
    with started(log, BIN / "frtb", *command) as other, ThreadPoolExecutor() as threads:
        rivals = {shares: compute(book(tmp_path, shares), lake) for shares in (100, 200)}
        wait_for_text("publish ...", other, log)
        list(threads.map(publish, ([state] for state in rivals.values())))
        assert other.wait() == 0, log.read_text()
    order = sorted(rivals, key=lambda shares: rivals[shares].published_at)
    ids = [rivals[shares].run_id for shares in order]
    commits = sorted(
        (commit["timestamp"], commit["userMetadata"].split()[0])
        for table in lake.iterdir()
        for commit in DeltaTable(table).history()
    )
    assert [run_id for run_id, _ in groupby(run_id for _, run_id in commits if run_id in ids)] == ids
    assert (shares_seen(lake, EARLIER), shares_seen(lake)) == (50, order[-1])
    check_whole(lake, ids[-1])

    lines = [json.loads(line) for line in log.read_text().splitlines() if line.startswith("{")]
    seconds = {line["stage"]: line["seconds"] for line in lines if "seconds" in line}
    (row,) = select(lake_table(lake, "runs"), as_of=EARLIER)
    assert (seconds, list(seconds)) == (
        dict(row["seconds"]),
        ["ingest", "explode", "standardised", "publish"],
    )
    check_whole(lake, row["run_id"], EARLIER)


def test_a_stage_job_does_not_build_on_an_earlier_ingests_legs(lake, tmp_path):
    assert frtb("stage", "ingest", book(tmp_path, 200), "--lake", lake)[0] == 0
    status, _, error = frtb("stage", "standardised", "--lake", lake, "--as-of", TODAY)
    assert (status, "the explode stage has not run since" in error) == (2, True)
    assert shares_seen(lake) == 100


@pytest.mark.parametrize(("later", "sooner"), [(None, None), (None, 1), (1, None)])
@pytest.mark.parametrize("kept", ["true", "false"])
def test_with_no_shared_lock_the_run_that_began_first_gives_way(spark, lake, kept, later, sooner):
    """Whichever commits through Spark, and whichever from the driver, which a count of rows allows."""
    tables, day = lake_on(spark, str(lake)), [{"as_of": TODAY}]
    rows = tables.read("desks", 0)
    version = tables.write("desks", rows.filter(kept), day, "later", Fence("a date", 2), later)
    with pytest.raises(RunError, match="gave way"):
        tables.write("desks", rows, day, "sooner", Fence("a date", 1), sooner)
    assert tables.latest_version("desks") == version == 1
