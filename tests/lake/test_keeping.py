"""What a retention keeps, and what the commands with no engine make of a lake that 0.1.0 has left."""

import shutil
from datetime import UTC, date, datetime, timedelta

import pytest
from deltalake import DeltaTable, write_deltalake

from frtb_spark.lake.commits import RETENTION
from frtb_spark.lake.direct import repair_directly
from frtb_spark.lake.maintenance.retention import ReplacedFile, Retention
from frtb_spark.lake.published import Published, PublishedRun
from tests.lakes.ageing import aged, checkpoint
from tests.lakes.test_formats import unpacked
from tests.support import frtb, lake_table, select

NOW = datetime(2026, 1, 1, tzinfo=UTC)
MONDAY, TUESDAY = date(2024, 1, 15), date(2024, 1, 16)


def logged(version, days_ago, day=MONDAY, **other):
    """A row of `runs`, for a run that wrote that version of every table."""
    moment = NOW - timedelta(days_ago)
    return {
        "run_id": str(version),
        "as_of": day,
        "rulebook": "basel-2019",
        "approaches": ["sa"],
        "stages": ["ingest", "explode", "standardised"],
        "status": "complete",
        "published_at": moment,
        "finished_at": moment,
        "table_versions": [("trades", version), ("capital", version)],
        "row_counts": [],
        "warnings": [],
    } | other


BOTH = {"approaches": ["sa", "ima"]}
INGEST = {"approaches": [], "stages": ["ingest"]}
BACKTEST = {"approaches": [], "stages": ["backtest"]}
SITUATIONS = {
    "restated": ([logged(0, 900), logged(2, 500)], False),
    "another rulebook ran": ([logged(0, 900), logged(2, 500, rulebook="basel-2013")], True),
    "one approach of two was restated": ([logged(0, 900, **BOTH), logged(2, 500)], True),
    "a run failed": ([logged(0, 900), logged(2, 500, status="failed", approaches=[])], True),
    "a run died": ([logged(0, 900)], True),
    "a run died, and was healed lately": ([logged(0, 900), logged(3, 399)], True),
    "a run died, and was healed long ago": ([logged(0, 900), logged(3, 401)], False),
    "only an ingest followed": ([logged(0, 900), logged(2, 500, **INGEST)], True),
    "an ingest followed an ingest": ([logged(0, 900, **INGEST), logged(2, 500, **INGEST)], False),
    "a standing run saw it": ([logged(0, 900), logged(1, 800, TUESDAY), logged(2, 500)], False),
    "a run restated lately saw it": (
        [logged(0, 900), logged(1, 800, TUESDAY), logged(2, 500), logged(3, 100, TUESDAY)],
        True,
    ),
    "a run died over a backtest": ([logged(0, 900, TUESDAY, **BACKTEST)], True),
    "a backtest was restated": ([logged(0, 900, TUESDAY, **BACKTEST), logged(2, 500)], False),
}


@pytest.mark.parametrize("situation", SITUATIONS)
def test_a_file_replaced_500_days_ago_outlasts_400_only_if_a_kept_run_needs_it(situation):
    log, is_kept = SITUATIONS[situation]
    file = ReplacedFile("Monday's", str(MONDAY), 0, 2, NOW - timedelta(500))
    assert bool(Retention.since(NOW - timedelta(400), log, []).kept("trades", [file])) == is_kept
    assert Retention.since(NOW - timedelta(501), log, []).kept("trades", [file]) == {"Monday's"}


def test_a_repaired_table_keeps_its_log_and_its_protocol(tmp_path):
    lake = aged(unpacked(1, tmp_path), 1000)
    protocol = DeltaTable(table := lake / "capital").protocol()
    for _ in range(2):
        repair_directly(str(table))
    checkpoint(table)
    repaired = DeltaTable(table)
    assert RETENTION.items() <= repaired.metadata().configuration.items()
    assert (repaired.version(), repaired.protocol()) == (2, protocol)
    first = Published(lake).runs[0]["run_id"]
    assert (table / "_delta_log" / f"{0:020}.json").exists()
    status, _, error = frtb("explain", "--lake", lake, "--run-id", first)
    assert (status, "has been restated" in error) == (0, True), error


def test_an_unknown_run_is_refused(tmp_path):
    status, _, error = frtb("explain", "--lake", unpacked(1, tmp_path), "--run-id", "none")
    assert (status, "no run 'none'" in error) == (2, True)


def test_a_run_that_recorded_the_version_of_a_rival_still_has_its_rows(tmp_path):
    row = Published(lake := unpacked(1, tmp_path)).runs[-1]
    mistaken = row | {"table_versions": row["table_versions"] | {"capital": 0}}
    expected = select(lake_table(lake, "capital"), run_id=row["run_id"])
    assert len(PublishedRun(Published(lake).tables, mistaken).table("capital")) == len(expected) > 0


def test_a_run_whose_files_were_compacted_away_is_found_after_its_restatement(tmp_path):
    row = Published(lake := unpacked(1, tmp_path)).runs[-1]
    rows, table = lake_table(lake, "desks"), lake / "desks"
    own_files = DeltaTable(table).file_uris()
    write_deltalake(table, rows, mode="overwrite")  # the same rows in other files, as a compaction leaves
    for file in own_files:
        shutil.move(file, tmp_path)
    write_deltalake(table, rows.slice(0, 0), mode="overwrite", predicate=f"as_of IN ('{row['as_of']}')")
    found = PublishedRun(Published(lake).tables, row).table("desks")
    assert sorted(found["desk"].to_pylist()) == sorted(rows["desk"].to_pylist()) != []


def test_a_path_that_deltalake_would_misread_is_refused(tmp_path):
    """It would open the lake beside it, whose name has a space."""
    unpacked(2, tmp_path).rename(tmp_path / "a lake")
    status, _, error = frtb("explain", "--lake", tmp_path / "a%20lake")
    assert (status, "has %20 in its path" in error) == (2, True)
