"""`frtb migrate` on the lakes that releases wrote. A lake that was never migrated says what is right."""

import json

import pytest

from frtb_spark.engine.session import options_set
from frtb_spark.engine.starting import SAFETY_CHECK
from frtb_spark.lake.tables import Lake
from tests.lake.test_history import MONDAY, PAST, TUESDAY, WEDNESDAY, added_by, known_on, run
from tests.lakes.test_formats import unpacked
from tests.processes import BIN, started, wait_for
from tests.support import lake_table, on_engine, succeeds


def answers(lake):
    """Rows have no order in a table, so an export's are sorted."""
    exports = (succeeds("export", "--table", name, "--lake", lake) for name in ("market", "shocks"))
    asked = (("explain", "--approach", "ima"), ("whatif", "--remove", "T1", "--approach", "sa"), ("compare",))
    return [sorted(text.splitlines()) for text in exports] + [succeeds(*one, "--lake", lake) for one in asked]


@pytest.mark.parametrize("version", [1, pytest.param(2, marks=on_engine("embedded", "one format is enough"))])
def test_a_migrated_lake_answers_and_reruns_as_before(spark, tmp_path, version):
    lake = unpacked(version, tmp_path)
    before = answers(lake)
    assert succeeds("migrate", "--lake", lake) == "1 date(s) migrated\n"
    assert (answers(lake), len(lake_table(lake, "market"))) == (before, 0)
    assert lake_table(lake, "shocks")["shocks"].null_count == len(lake_table(lake, "shocks")) > 0
    assert succeeds("migrate", "--lake", lake) == "0 date(s) migrated\n"


@pytest.fixture
def three_copies(spark, tmp_path):
    """A lake of three whole histories, the last with a correction; and those, by date."""
    histories = {MONDAY: PAST, TUESDAY: PAST | {TUESDAY: 90}}
    histories[WEDNESDAY] = histories[TUESDAY] | {WEDNESDAY: 80, MONDAY: 50}
    for day, prices in histories.items():
        run(tmp_path / "lake", day, prices, store_history_once=False)
    return tmp_path / "lake", histories


def check_migrated(lake, histories):
    assert {day: known_on(lake, day) for day in histories} == histories
    moved = sorted(
        (row for row in lake_table(lake, "runs").to_pylist() if row["market_batch"]),
        key=lambda row: row["as_of"],
    )
    assert [added_by(lake, row) for row in moved] == [PAST, {TUESDAY: 90}, {WEDNESDAY: 80, MONDAY: 50}]
    assert len(lake_table(lake, "market")) == 0


@on_engine("embedded", "the order of commits is the same")
def test_a_migration_that_stops_before_any_commit_changes_no_run_and_is_resumed(three_copies, monkeypatch):
    """Each attempt at a date gets one commit further than the last."""
    (lake, histories), write = three_copies, Lake.write

    def stopping_after(commits):
        left = iter(range(commits))

        def stopping(*arguments):
            if next(left, None) is None:
                raise KeyboardInterrupt
            return write(*arguments)

        return stopping

    for commits in (1, 2, 3, 1, 2):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Lake, "write", stopping_after(commits))
            succeeds("migrate", "--lake", lake)
        assert {day: known_on(lake, day) for day in histories} == histories
    assert succeeds("migrate", "--lake", lake) == "2 date(s) migrated\n"
    check_migrated(lake, histories)


@on_engine("embedded", "the order of commits is the same")
def test_a_killed_migration_is_resumed_and_its_runs_are_rerun_after_maintenance(
    spark, three_copies, tmp_path
):
    (lake, histories), log = three_copies, tmp_path / "log"
    monday = min(lake_table(lake, "runs").to_pylist(), key=lambda row: row["as_of"])
    with started(log, BIN / "frtb", "migrate", "--lake", lake) as process:
        wait_for((lake / "market/_delta_log" / f"{3:020}.json").exists, process, log)
    succeeds("migrate", "--lake", lake)
    with options_set(spark, {SAFETY_CHECK: "false"}):
        succeeds("maintain", "--lake", lake, "--retain-days", 0)
    assert not list((lake / "market").glob("as_of=*/*.parquet"))
    check_migrated(lake, histories)
    again = json.loads(succeeds("rerun", monday["run_id"], "--lake", lake, "--format", "json"))
    assert again["capital"][0]["capital"] == pytest.approx(0.38 * 100)
