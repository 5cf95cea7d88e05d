"""Lakes that releases wrote, of the bank in `tests.pipeline.test_internal_models.py`."""

import tarfile
from math import sqrt
from pathlib import Path

import pyarrow as pa
import pytest
from deltalake import write_deltalake

from frtb_spark import explain, nominate
from frtb_spark.lake.published import Published, PublishedRun
from frtb_spark.lake.run_log import FORMAT_VERSION, rows_written
from tests.support import TODAY, frtb, lake_table, select

FORMATS = range(1, FORMAT_VERSION + 1)


def unpacked(version, folder):
    with tarfile.open(Path(__file__).with_name(f"format-{version}.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder / "lake"


@pytest.mark.parametrize("version", FORMATS)
def test_every_table_of_every_run_opens_whole(version, tmp_path):
    published = Published(lake := unpacked(version, tmp_path))
    opened = {"runs"}
    for row in published.runs:
        run = PublishedRun(published.tables, row, published.runs)
        assert (run.rulebook.name, run.settings.as_of) == (row["rulebook"], row["as_of"])
        for name in row["table_versions"]:
            assert len(run.table(name)) == rows_written(row, name, None), name
            opened.add(name)
    assert opened == {table.name for table in lake.iterdir()}


@pytest.mark.parametrize("version", FORMATS)
def test_the_commands_answer(version, tmp_path):
    lake = unpacked(version, tmp_path)
    # 100 and 75 shares at 100: bucket 6 in the high scenario, and default risk at A.
    expected = 0.35 * sqrt(10_000**2 + 7_500**2 + 2 * 0.3125 * 10_000 * 7_500) + 0.03 * 17_500
    assert explain(lake, desk="Amber").table["contribution"][0].as_py() == pytest.approx(expected)
    for command in (
        ("explain", "--approach", "ima"),
        ("whatif", "--remove", "T1"),
        ("whatif", "--scale", "T1=2", "--set", "drc.risk_weights.A=0.05", "--node", "Amber"),
        ("report", "--output", tmp_path / "r.html"),
        ("report", "--output", tmp_path / "r.xlsx"),
        ("stress-search",),
        ("compare",),
    ):
        status, _, error = frtb(*command, "--lake", lake)
        assert status == 0, error


@pytest.fixture
def newer(tmp_path):
    runs = lake_table(lake := unpacked(FORMAT_VERSION, tmp_path), "runs")
    row = runs.to_pylist()[0] | {"format_version": FORMAT_VERSION + 1}
    write_deltalake(lake / "runs", pa.Table.from_pylist([row], runs.schema), mode="append")
    return lake


def test_a_newer_format_is_not_read(newer):
    status, output, error = frtb("explain", "--lake", newer)
    assert (status, output, f"format {FORMAT_VERSION + 1}" in error) == (2, "", True)


def test_a_newer_format_is_not_written(spark, newer):
    files = set(newer.rglob("*"))
    sensitivities = Path(__file__).parents[2] / "examples/sensitivities.csv"
    status, _, error = frtb("run", sensitivities, "--lake", newer, "--as-of", "2025-12-31")
    assert (status, "upgrade it" in error, set(newer.rglob("*"))) == (2, True, files)


@pytest.mark.parametrize("rulebook", ["basel-2019", "basel-2013", "bafin-2012", "basel-2.5"])
def test_a_what_if_on_the_first_release_warns_that_it_has_been_corrected_since(rulebook, tmp_path):
    lake = unpacked(1, tmp_path)
    status, _, error = frtb("whatif", "--remove", "T1", "--lake", lake, "--rulebook", rulebook)
    assert (status, "made by frtb-spark 0.1.0" in error) == (0, True), error


@pytest.mark.parametrize("version", FORMATS)
def test_nominate_reproduces_an_old_run(version, tmp_path):
    lake = unpacked(version, tmp_path)
    (today,) = select(nominate(lake, rulebook="basel-2019", top=1).table, kind="today")
    (published,) = select(lake_table(lake, "capital"), as_of=TODAY, rulebook="basel-2019", approach="ima")
    assert today["capital_if_run"] == pytest.approx(published["capital"])
