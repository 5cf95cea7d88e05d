"""The jobs on a standalone cluster and through Spark Connect, where no executor has the package."""

import csv
import os
import re
import signal
import subprocess
import sys
import sysconfig
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.lake.test_crashes import PER_SHARE
from tests.lake.test_history import MONDAY, PAST, TUESDAY, WEDNESDAY, known_on
from tests.manual.commands import as_written, commands_under
from tests.processes import BIN, SPARK, finish, free_port, started, wait_for, wait_for_text
from tests.support import ROOT, Bank, figures, frtb, lake_table
from tests.system.spark_platform import cluster_options, connect_server, spark_options, with_defaults

STAGES = ("ingest", "explode", "standardised", "modelled")
CHARGE = ("approach", "component", "risk_class", "measure", "scenario")


@pytest.fixture(scope="module")
def bare_python(tmp_path_factory):
    """It has the dependencies, and not this package."""
    venv = tmp_path_factory.mktemp("bare")
    finish(sys.executable, "-m", "venv", "--without-pip", venv)
    packages = Path(sysconfig.get_path("purelib", vars={"base": venv}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    found = subprocess.run([venv / "bin/python", "-I", "-c", "import frtb_spark.cli"], capture_output=True)
    assert b"No module named 'frtb_spark" in found.stderr
    return venv / "bin/python"


def job(stage, inputs, lake):
    return [
        ROOT / "jobs" / f"{stage}.py",
        *([inputs] * (stage == "ingest")),
        "--lake",
        lake,
        "--as-of",
        "2025-12-31",
    ]


def check_same(lake, local):
    ours, theirs = (figures(lake_table(one, "charges"), "amount", *CHARGE) for one in (lake, local))
    assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-6)
    ours, theirs = (
        dict(pair for row in lake_table(one, "runs")["row_counts"].to_pylist() for pair in row)
        for one in (lake, local)
    )
    assert ours == theirs


@pytest.fixture
def cluster(bare_python, tmp_path):
    """The address of a master with two workers."""
    small = {"SPARK_DAEMON_MEMORY": "512m", "SPARK_DAEMON_JAVA_OPTS": "-XX:TieredStopAtLevel=1"}
    small |= {"SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false", "PYSPARK_PYTHON": bare_python}
    address, port = ("--host", "127.0.0.1", "--webui-port", 0), free_port()
    with ExitStack() as servers:

        def serve(name, kind, ready, *arguments):
            log, command = (
                tmp_path / f"{name}.log",
                (SPARK / "spark-class", f"org.apache.spark.deploy.{kind}"),
            )
            wait_for_text(
                ready, servers.enter_context(started(log, *command, *address, *arguments, **small)), log
            )

        serve("master", "master.Master", "I have been elected leader", "--port", port)
        for name in ("one", "two"):
            own = ("--cores", 1, "--memory", "1g", "--work-dir", tmp_path / name, f"spark://127.0.0.1:{port}")
            serve(name, "worker.Worker", "Successfully registered", *own)
        yield f"spark://127.0.0.1:{port}"


def busy_executor(worker):
    """The process of the worker's newest executor, once it has kept rows in memory."""
    log = max(worker.glob("app-*/*/stderr")).read_text()
    return re.search(r"Block rdd_\S+ stored", log) and int(re.search(r"process name: (\d+)@", log)[1])


def test_spark_submit_gives_the_local_result_though_an_executor_is_killed(
    local_run, cluster, delta_jars, bare_python, tmp_path
):
    bundle = tmp_path / "frtb_spark.zip"
    assert frtb("bundle", bundle)[0] == 0
    options = spark_options(delta_jars)
    for number, stage in enumerate(STAGES):
        log, lake = tmp_path / f"{stage}.log", (tmp_path / "lake").as_uri()
        submit = (SPARK / "spark-submit", "--master", cluster, "--py-files", bundle, *options)
        with started(log, *submit, *job(stage, local_run / "in", lake), PYSPARK_PYTHON=bare_python) as driver:
            if stage == "standardised":
                wait_for(lambda n=number: len(list(tmp_path.glob("one/app-*/*/stderr"))) > n, driver, log)
                wait_for_text("standardised ...", driver, log)
                os.kill(wait_for(lambda: busy_executor(tmp_path / "one"), driver, log), signal.SIGKILL)
            assert driver.wait() == 0, log.read_text()[-6000:]
    assert "Lost executor" in (tmp_path / "standardised.log").read_text()
    for worker in ("one", "two"):
        assert any("Finished task" in log.read_text() for log in tmp_path.glob(f"{worker}/app-*/*/stderr"))
    check_same(tmp_path / "lake", local_run / "lake")


def test_spark_connect_gives_the_local_result_in_a_catalog(local_run, delta_jars, bare_python, tmp_path):
    port, log = free_port(), tmp_path / "server.log"
    remote = f"sc://127.0.0.1:{port}"
    options = spark_options(delta_jars, **{"spark.sql.warehouse.dir": tmp_path / "warehouse"})
    with connect_server(log, port, *options, PYSPARK_PYTHON=bare_python):
        for stage in STAGES:
            arguments = job(stage, local_run / "in", "catalog:default")
            finish(sys.executable, *arguments, SPARK_REMOTE=remote)
        for question in (("explain", "--approach", "ima"), ("export", "--table", "capital")):
            answer = finish(BIN / "frtb", *question, "--lake", "catalog:default", SPARK_REMOTE=remote)
            by_path = frtb(*question, "--lake", tmp_path / "warehouse")[1]
            assert sorted(answer.splitlines()) == sorted(by_path.splitlines())
    check_same(tmp_path / "warehouse", local_run / "lake")


def test_the_manuals_nightly_job_goes_from_s3_to_s3_and_diff_needs_no_jvm(
    cluster, bucket, bare_python, tmp_path
):
    """The first night gives a history, and the others one price each. Only the driver has the variables."""
    (tmp_path / "jobs").symlink_to(ROOT / "jobs")
    variables = bucket.variables | {"MASTER": cluster, "CORES": 2, "RISK": bucket.uri("risk", "s3a")}
    variables |= with_defaults(tmp_path, cluster_options(with_delta=False)) | {"PYSPARK_PYTHON": bare_python}
    nightly_job = commands_under("docs/how-to/clusters.md", "The nightly job")
    nights = {MONDAY: PAST, TUESDAY: {TUESDAY: 90}, WEDNESDAY: {WEDNESDAY: 80}}
    for day, prices in nights.items():
        bank = Bank({"store_history_once": True, "as_of": day}).issuer("A", "telecoms")
        bank.factor("equity_price", "A", prices, currency="USD").trade("equity", underlying="A", quantity=100)
        bucket.upload(bank.write(tmp_path / str(day)), f"risk/in/{day}")
        as_written(nightly_job, tmp_path, DAY=day, **variables)
    for worker in ("one", "two"):
        assert any("Finished task" in log.read_text() for log in tmp_path.glob(f"{worker}/app-*/*/stderr"))
    lake, no_java = bucket.uri("risk/lake"), {"PATH": tmp_path, "JAVA_HOME": tmp_path}
    assert known_on(lake, WEDNESDAY) == PAST | {TUESDAY: 90, WEDNESDAY: 80}
    assert f"{PER_SHARE * 100 * 80:,.0f}".encode() in bucket.get(f"risk/reports/{WEDNESDAY}.html")
    moves = finish(BIN / "frtb", "diff", "--lake", lake, "--format", "csv", **no_java, **bucket.variables)
    assert float(next(csv.DictReader(moves.splitlines()))["change"]) == pytest.approx(
        PER_SHARE * 100 * (80 - 90)
    )
