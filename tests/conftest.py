import csv
import os

import pytest

from frtb_spark.demo.folder import write_demo
from tests.processes import NO_METADATA
from tests.support import ENGINE, ROOT, Bank

SMALLEST_DEMO = 110  # trades, which are enough to hold every type and every strategy's deal

os.environ.update(NO_METADATA)  # before any session starts, so that its workers have them too


@pytest.fixture(scope="session")
def demo_rows(tmp_path_factory):
    """A demo bank with every type of trade, as the rows of a `Bank`."""
    folder = tmp_path_factory.mktemp("demo")
    write_demo(folder, SMALLEST_DEMO, 1)
    rows = Bank().rows
    for name in rows.keys() - {
        "observations",
        "desk_pnl",
        "scenario_pnl",
        "var_pnl",
        "stress_losses",
        "default_losses",
    }:
        with (folder / f"{name}.csv").open() as file:
            rows[name] = list(csv.DictReader(file))
    wide = rows["market"][-300:]
    rows["market"] = [
        {"factor_id": key.lower(), "date": day["date"], "value": day[key]}
        for day in wide
        for key in day
        if "FIXING" in key or (key != "date" and day is wide[-1])
    ]
    for row in rows["risk_factors"]:
        row["factor_id"] = row["factor_id"].lower()
    return rows


@pytest.fixture(scope="session")
def spark():
    """The session that commands in this process then use, as the active one."""
    from frtb_spark.engine.starting import session_on

    with session_on(ENGINE, small=True) as session:
        yield session


@pytest.fixture(scope="session")
def compute(spark, tmp_path_factory):
    """The stages of `frtb run`, chained on frames: everything but the commits, which cost seconds each."""
    from frtb_spark.inputs.settings import load_settings
    from frtb_spark.inputs.sources import find_sources
    from frtb_spark.lake.earlier_runs import EarlierRuns, read_log
    from frtb_spark.lake.opening import lake_on
    from frtb_spark.pipeline.runner import Run

    def chain(folder, lake=None, **flags):
        settings = load_settings(folder, None, **flags)
        tables = lake_on(spark, str(lake or tmp_path_factory.mktemp("unused")))
        earlier_runs = EarlierRuns(tables, read_log(tables) if lake else [])
        run = Run(earlier_runs, settings, settings.rulebook_in_force())
        try:
            run.ingest(folder, find_sources(folder, settings)[0])
            run.compute_all()
            return run
        finally:
            if ENGINE == "spark":  # It computes a released frame again, which the embedded engine cannot.
                run.cache.release()

    return chain


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "spark" in item.fixturenames:
            item.add_marker(pytest.mark.pipeline)
        if item.path.is_relative_to(ROOT / "tests/system"):
            item.add_marker(pytest.mark.system)
