"""The manual's commands that install, or that need Spark, a store or downloads, each as it is written."""

import shutil
import sys
import sysconfig
from datetime import date, timedelta
from pathlib import Path

import pytest

from tests.analysis.modelled_bank import new_bank
from tests.buckets import Bucket
from tests.lake.test_crashes import PER_SHARE
from tests.manual.commands import as_written, commands_under, path_with, slow
from tests.processes import BIN, finish
from tests.support import ROOT, SHARED, TODAY, Bank, figures, lake_table, needs_shared, select
from tests.system.spark_platform import cluster_options, connect_server, with_defaults

pytestmark = slow
CLUSTERS = "docs/how-to/clusters.md"
CONNECT_PORT = 15002  # the one that the manual gives
SHARES = {TODAY - timedelta(1): 1000, TODAY: 1500}
GROWTH = f"{PER_SHARE * 500:,.0f}"


def holding(day):
    bank = Bank({"as_of": day}).issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    bank.trade("equity", underlying="A", quantity=SHARES[day], trade_id="shares")
    return bank


def capital_in(lake):
    return figures(lake_table(lake, "capital"), "capital", "approach")


@pytest.fixture
def checkout(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is no git repository")
    finish("git", "clone", ROOT, tmp_path / "checkout")
    return tmp_path / "checkout"


@pytest.fixture
def with_jobs(tmp_path):
    """A folder with the scripts and the bundle, as the nightly job leaves a checkout."""
    (tmp_path / "jobs").symlink_to(ROOT / "jobs")
    as_written(commands_under(CLUSTERS, "The nightly job")[:1], tmp_path)
    return tmp_path


@pytest.mark.service
def test_a_fresh_checkout_makes_the_demo_and_the_site(checkout):
    make_demo = commands_under("README.md", "frtb-spark")[0]
    as_written([make_demo, "make site"], checkout, PATH=path_with())
    latest = select(lake_table(checkout / "build/lake", "capital"), scope="firm", as_of=date(2025, 12, 31))
    assert {row["approach"] for row in latest if row["capital"] > 0} == {"sa", "ima"}
    assert "frtb-spark" in (checkout / "build/site/index.html").read_text(encoding="utf-8")


def test_pip_installs_a_command_that_runs_the_demo_on_both_engines(checkout, tmp_path):
    """With no lock file, so on the newest releases that the package allows."""
    finish(sys.executable, "-m", "venv", tmp_path / "venv")
    packages = Path(sysconfig.get_path("purelib", vars={"base": tmp_path / "venv"}))
    own = {"PATH": path_with(tmp_path / "venv/bin"), "SPARK_HOME": packages / "pyspark"}
    as_written([*commands_under("docs/start/first-run.md", "Install"), "frtb demo demo"], checkout, **own)
    on_embedded, on_spark = commands_under("docs/how-to/engines.md", "The two engines")
    as_written([on_embedded], checkout, **own)
    first = capital_in(checkout / "lake")
    as_written([on_spark], checkout, **own)
    assert capital_in(checkout / "lake") == pytest.approx(first, rel=1e-9)
    assert set(lake_table(checkout / "lake", "runs")["engine"].to_pylist()) == {"embedded", "spark"}


@pytest.mark.service
@needs_shared("market")
def test_the_public_history_example(tmp_path):
    example = "examples/public-history"
    shutil.copytree(ROOT / example, tmp_path / example, ignore=shutil.ignore_patterns("downloads"))
    (tmp_path / example / "downloads").symlink_to(SHARED / "market")
    as_written(commands_under("docs/start/public-history.md", "The public-history example"), tmp_path)
    days = lake_table(tmp_path / "build/public-lake", "daily_pnl")["as_of"].to_pylist()
    assert {day.month for day in days if day.year == 2008} == set(range(1, 13))


@pytest.mark.service
def test_a_run_and_its_questions_in_a_store(seaweedfs, tmp_path):
    bucket = Bucket(seaweedfs, "risk")
    bucket.client.create_bucket(Bucket=bucket.name)
    run, *questions = commands_under("docs/how-to/stores.md", "Object stores")
    for day in SHARES:
        bucket.upload(holding(day).write(tmp_path / str(day)), "in")
        as_written([run], tmp_path, **bucket.variables)
    assert GROWTH in as_written(questions, tmp_path, **bucket.variables)
    assert f"{PER_SHARE * SHARES[TODAY]:,.0f}".encode() in bucket.get("reports/today.html")


def test_the_stages_are_submitted_one_at_a_time(with_jobs):
    inputs = new_bank(approach=["sa", "ima"]).write(with_jobs / "in" / str(TODAY))
    defaults = with_defaults(with_jobs, cluster_options(with_delta=False))
    variables = {"MASTER": "local[2]", "CORES": 2, "RISK": with_jobs, "DAY": TODAY}
    as_written(commands_under(CLUSTERS, "One stage at a time"), with_jobs, **defaults, **variables)
    finish(BIN / "frtb", "run", inputs, "--lake", with_jobs / "whole")
    assert capital_in(with_jobs / "lake") == pytest.approx(capital_in(with_jobs / "whole"), rel=1e-9)


def test_connect_writes_a_lake_in_a_catalog_that_spark_submit_reads(with_jobs, delta_jars):
    """They share a Hive metastore. It is in Derby, which takes one process at a time."""
    platform = {
        "spark.master": "local[2]",
        "spark.jars": ",".join(map(str, delta_jars.iterdir())),
        "spark.sql.catalogImplementation": "hive",
    }
    variables = with_defaults(with_jobs, cluster_options() | platform)
    variables |= {"SERVER": "127.0.0.1", "RISK": with_jobs}
    explain, diff = commands_under(CLUSTERS, "A lake in a catalog")
    as_written(["spark-sql -e 'CREATE SCHEMA risk'"], with_jobs, **variables)
    with connect_server(with_jobs / "server.log", CONNECT_PORT, PATH=path_with(BIN), **variables):
        for day in SHARES:
            holding(day).write(with_jobs / "in" / str(day))
            as_written(commands_under(CLUSTERS, "Spark Connect"), with_jobs, DAY=day, **variables)
        assert f"{PER_SHARE * SHARES[TODAY]:,.0f}" in as_written([explain], with_jobs, **variables)
    assert GROWTH in as_written([diff], with_jobs, **variables)
