"""Lakes whose log and files have been aged, through the command line."""

import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from datetime import timedelta

import pytest
from deltalake import DeltaTable

from frtb_spark.lake.commits import RETENTION, Fence
from frtb_spark.lake.opening import lake_on
from frtb_spark.lake.tables import Lake
from tests.lake.test_crashes import EARLIER, PER_SHARE, book, run, shares_seen
from tests.lake.test_racing import row_of, writers_at
from tests.lakes.ageing import aged, checkpoint, with_first_properties
from tests.support import TODAY, frtb, lake_table, on_engine, select

TABLES = ("trades", "capital", "desks", "runs")  # one that Spark writes, and some that the driver does


def maintain(lake, days, tables=TABLES):
    flags = (word for name in tables for word in ("--table", name))
    status, _, error = frtb("maintain", "--lake", lake, "--retain-days", days, *flags)
    assert status == 0, error


def check_explained(lake, run_id, shares):
    status, output, error = frtb("explain", "--lake", lake, "--run-id", run_id, "--format", "json")
    assert status == 0, error
    rows = json.loads(output)["rows"]
    assert rows[0]["contribution"] == pytest.approx(PER_SHARE * shares)
    assert {row["trade_id"] for row in rows if row["level"] == "trade"} == {f"{shares} shares"}
    return error


def check_reproduced(lake, run_id, shares):
    status, output, error = frtb("rerun", run_id, "--lake", lake, "--format", "json")
    assert status == 0, error
    assert json.loads(output)["capital"][0]["capital"] == pytest.approx(PER_SHARE * shares)
    return error


def check_gone(lake, run_id):
    for command in (("rerun", run_id), ("explain", "--run-id", run_id)):
        status, _, error = frtb(*command, "--lake", lake)
        assert (status, "past the lake's retention" in error) == (2, True), error


def data_files(lake, name, day="*"):
    return len(list((lake / name).glob(f"as_of={day}/**/*.parquet")))


def is_repaired(table):
    return RETENTION.items() <= DeltaTable(table).metadata().configuration.items()


@pytest.fixture(scope="module")
def old(spark, tmp_path_factory):
    """A lake with the first release's properties, and its runs by their count of shares.

    | Days ago | Earlier date | Today's date |
    |----------|--------------|--------------|
    | 900      | 100          |              |
    | 600      | 200          | 50           |
    | 100      | 300          |              |
    """
    root = tmp_path_factory.mktemp("old")
    lake, runs = root / "lake", {}
    for shares, day, then in ((100, EARLIER, 300), (200, EARLIER, 0), (50, TODAY, 500), (300, EARLIER, 100)):
        runs[shares] = run(book(root, shares, day), lake)
        lake = aged(lake, then)
    with_first_properties(lake)
    return lake, runs


@pytest.fixture
def lake(old, tmp_path):
    return shutil.copytree(old[0], tmp_path / "a [copied] lake")


def test_with_no_maintenance_no_run_is_lost(old, lake, tmp_path):
    """Neither before the lake is repaired, nor by the checkpoints of later runs."""
    files = set(lake.rglob("*"))
    check_reproduced(lake, old[1][100], 100)
    assert set(lake.rglob("*")) == files

    run(book(tmp_path, 60), lake)
    for table in lake.iterdir():
        assert is_repaired(table), table.name
        checkpoint(table)
        assert (table / "_delta_log" / f"{0:020}.json").exists()
    assert "has been restated" in check_explained(lake, old[1][100], 100)


def test_maintenance_keeps_what_was_restated_within_the_retention_and_no_more(old, lake):
    runs = old[1]
    for name in TABLES:  # these checkpoints drop every tombstone, and the files are all over 400 days old
        DeltaTable(lake / name).create_checkpoint()
    abandoned, arriving = (lake / "trades" / f"as_of={TODAY}" / f"{name}.parquet" for name in ("old", "new"))
    shutil.copy2(next(abandoned.parent.glob("*.parquet")), abandoned)
    arriving.touch()

    maintain(lake, 400)
    assert all(map(is_repaired, lake.iterdir()))
    assert [data_files(lake, name, EARLIER) for name in TABLES[:3]] == [2, 2, 2]
    assert (abandoned.exists(), arriving.exists()) == (False, True)
    check_gone(lake, runs[100])
    check_reproduced(lake, runs[200], 200)
    check_explained(lake, runs[200], 200)

    maintain(lake, 30)
    maintain(lake, 4000, ["trades"])
    assert [data_files(lake, name, EARLIER) for name in TABLES[:3]] == [1, 1, 1]
    assert all(map(is_repaired, lake.iterdir()))
    check_gone(lake, runs[200])
    # It stands, but the earlier date that it saw is gone.
    assert "as they stand now" in check_reproduced(lake, runs[50], 50)
    assert (shares_seen(lake, EARLIER), shares_seen(lake)) == (300, 50)
    assert len(lake_table(lake, "runs")) == len(runs)


def test_a_standing_run_outlasts_a_run_that_died_over_it(spark, old, lake):
    tables = lake_on(spark, str(lake.rename(lake := lake.with_name("lake"))))
    for name in ("trades", "capital"):
        today = {"as_of": TODAY, "rulebook": "basel-2019", "approach": "sa"}
        tables.write(name, tables.read(name).limit(0), [today], "one that died")
    maintain(lake := aged(lake, 50), 7, ["trades", "capital"])
    assert not select(lake_table(lake, "trades"), as_of=TODAY)
    assert data_files(lake, "trades") == 2
    assert shares_seen(lake) == 50


@on_engine("spark", "it needs a catalog")
def test_a_catalogs_tables_are_repaired_and_vacuumed(spark, old, lake):
    lake = lake.rename(lake.with_name("a lake"))
    spark.sql("CREATE SCHEMA aged LOCATION '{}'".format(lake.with_name("schema")))
    try:
        for table in lake.iterdir():
            spark.sql(f"CREATE TABLE aged.{table.name} USING delta LOCATION '{table}'")
        maintain("catalog:aged", 400, ["trades"])
        assert all(map(is_repaired, lake.iterdir()))
        assert data_files(lake, "trades", EARLIER) == 2
        tables = lake_on(spark, "catalog:aged")
        version = tables.write("trades", tables.read("trades", 1), [{"as_of": EARLIER}], "later")
        assert writers_at(lake / "trades", version, EARLIER) == [old[1][200]]
        assert is_repaired(lake / "trades")
    finally:
        spark.sql("DROP SCHEMA aged CASCADE")


@pytest.mark.parametrize("counts", [(None, None), (None, 1)], ids=["uncounted", "one may be the driver's"])
def test_with_no_shared_lock_each_writer_records_its_own_version(spark, tmp_path, monkeypatch, counts):
    """They create a table, and then replace their dates, while the session commits to another table."""
    monkeypatch.setattr(Lake, "lock", lambda *_: nullcontext())
    tables, start, finished = lake_on(spark, str(tmp_path)), threading.Barrier(2), threading.Event()

    def write(number, turn):
        who, day = f"writer-{number}-{turn}", TODAY + timedelta(number)
        frame = spark.createDataFrame(row_of("desks", who, day))
        start.wait()
        version = tables.write("desks", frame, [{"as_of": day}], who, Fence(str(day), turn), counts[number])
        return who, day, version

    def write_elsewhere():
        while not finished.is_set():
            tables.write("runs", spark.createDataFrame(row_of("runs", "other", TODAY)), [], "other")

    with ThreadPoolExecutor(3) as threads:
        elsewhere = threads.submit(write_elsewhere)
        try:
            written = [one for turn in (1, 2) for one in threads.map(write, (0, 1), (turn, turn))]
        finally:
            finished.set()
        elsewhere.result()
    authors = {row["version"]: row.get("userMetadata") for row in tables.history("desks")}
    for who, day, version in written:
        assert (authors[version].split()[0], writers_at(tmp_path / "desks", version, day)) == (who, [who])
