"""The DAG of examples/airflow, on Airflow in an environment of its own."""

import shutil
import sqlite3
import sys
from contextlib import closing
from datetime import date
from functools import partial

import pytest

from tests.lake.test_crashes import shares_seen
from tests.manual.commands import as_written, commands_under, path_with, slow
from tests.processes import BIN, finish, free_port, is_listening, started, wait_for
from tests.support import ROOT, TODAY, Bank

pytestmark = pytest.mark.service
STAGES = ("ingest", "explode", "standardised", "modelled")
MANUALS_DAY = date(2025, 12, 31)
# `airflow dags test` would fill in the time now.
WITH_NO_LOGICAL_DATE = """
from datetime import UTC, datetime
from frtb_dag import dag
run = dag.test(logical_date=None, run_after=datetime(2024, 1, 17, 22, tzinfo=UTC))
assert (run.logical_date, run.state) == (None, "success")
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("airflow")
    finish(sys.executable, "-m", "venv", "--without-pip", root / "venv")
    finish(BIN / "uv", "pip", "install", "--python", root / "venv", "apache-airflow-core==3.3.2")
    for day, shares in ((TODAY, 100), (date(2024, 1, 17), 200), (MANUALS_DAY, 300)):
        bank = Bank({"as_of": day}).issuer("A", "telecoms")
        bank.factor("equity_price", "A", 1, currency="USD")
        bank.trade("equity", underlying="A", quantity=shares, trade_id=f"{shares} shares")
        bank.write(root / "the inputs" / str(day))
    (root / "frtb.yaml").write_text("calendar: ECB")
    return root


@pytest.fixture(scope="module")
def variables(root):
    return {
        "AIRFLOW_HOME": root / "home",
        "AIRFLOW__CORE__DAGS_FOLDER": ROOT / "examples/airflow",
        "AIRFLOW__CORE__LOAD_EXAMPLES": False,
        "AIRFLOW_VAR_FRTB_COMMAND": BIN / "frtb",
        "AIRFLOW_VAR_FRTB_INPUTS": root / "the inputs",
        "AIRFLOW_VAR_FRTB_CONFIG": root / "frtb.yaml",
        "AIRFLOW_VAR_FRTB_LAKE": root / "the lake",
        "PYTHONDONTWRITEBYTECODE": 1,
    }


@pytest.fixture(scope="module")
def on_airflow(root, variables):
    """It runs one of the environment's programs."""
    run = partial(finish, cwd=ROOT / "examples/airflow", **variables)
    run(root / "venv/bin/airflow", "db", "migrate")
    return lambda name, *arguments: run(root / "venv/bin" / name, *arguments)


def last_states(root):
    last_run = "SELECT run_id FROM dag_run ORDER BY id DESC"
    sql = f"SELECT task_id, state FROM task_instance WHERE run_id = ({last_run})"
    with closing(sqlite3.connect(root / "home/airflow.db")) as database:
        return dict(database.execute(sql))


def has_failed(root):
    return bool({"failed", "up_for_retry"}.intersection(last_states(root).values()))


def test_a_business_day_is_published(root, on_airflow):
    on_airflow("airflow", "dags", "test", "frtb", TODAY)
    assert last_states(root) == dict.fromkeys(STAGES, "success")
    assert shares_seen(root / "the lake") == 100


def test_a_run_with_no_logical_date_takes_the_day_of_its_trigger(root, on_airflow):
    on_airflow("python", "-c", WITH_NO_LOGICAL_DATE)
    assert shares_seen(root / "the lake", date(2024, 1, 17)) == 200


def test_a_holiday_is_skipped_though_no_inputs_came(root, on_airflow):
    on_airflow("airflow", "dags", "test", "frtb", "--conf", '{"as_of": "2024-05-01"}')
    assert last_states(root) == dict.fromkeys(STAGES, "skipped")


@slow
def test_the_manuals_commands_run_a_date_and_trigger_it(root, on_airflow, variables):
    """The scheduler starts no run of its own, since there are no inputs for today."""
    port, airflow = free_port(), root / "venv/bin/airflow"
    own = variables | {
        "PATH": path_with(airflow.parent),
        "AIRFLOW__API__BASE_URL": f"http://127.0.0.1:{port}",
        "AIRFLOW__CORE__PARALLELISM": 1,
        "AIRFLOW__SCHEDULER__USE_JOB_SCHEDULE": False,
    }
    try_it, *trigger = commands_under("docs/how-to/scheduling.md", "Airflow")
    as_written([try_it], root, **own)
    assert shares_seen(root / "the lake", MANUALS_DAY) == 300
    shutil.rmtree(root / "the lake")
    serving, log = ("api-server", "--host", "127.0.0.1", "--port", port), root / "scheduler.log"
    with (
        started(root / "api.log", airflow, *serving, **own) as server,
        started(log, airflow, "scheduler", "--skip-serve-logs", **own) as scheduler,
    ):
        wait_for(lambda: is_listening(port), server, root / "api.log")
        as_written(trigger, root, **own)
        wait_for(lambda: {*last_states(root).values()} <= {"success"} or has_failed(root), scheduler, log)
    assert last_states(root) == dict.fromkeys(STAGES, "success"), log.read_text()[-6000:]
    assert shares_seen(root / "the lake", MANUALS_DAY) == 300
