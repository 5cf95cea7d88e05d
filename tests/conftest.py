import csv

import pytest

from frtb_spark.demo.folder import write_demo
from tests.support import Bank


@pytest.fixture(scope="session")
def demo_rows(tmp_path_factory):
    """A demo bank with every type of trade, as the rows of a `Bank`."""
    folder = tmp_path_factory.mktemp("demo")
    write_demo(folder, 110, 1)
    rows = Bank().rows
    for name in rows.keys() - {"observations", "desk_pnl", "scenario_pnl"}:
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
    from frtb_spark.engine.session import small_profile, spark_session

    with spark_session(None, small_profile()) as session:
        yield session


@pytest.fixture(scope="session")
def compute(spark, tmp_path_factory):
    """The stages of `frtb run`, chained on frames: everything but the commits, which cost seconds each."""
    from frtb_spark.api.starting import settings_for
    from frtb_spark.inputs.sources import find_sources
    from frtb_spark.lake.earlier_runs import EarlierRuns, read_log
    from frtb_spark.lake.tables import Lake
    from frtb_spark.pipeline.runner import Run
    from frtb_spark.rules.rulebook import load_rulebook

    def chain(folder, lake=None, **flags):
        settings = settings_for(folder, None, **flags)
        tables = Lake(spark, str(lake or tmp_path_factory.mktemp("unused")))
        earlier_runs = EarlierRuns(tables, read_log(tables) if lake else [])
        run = Run(earlier_runs, settings, load_rulebook(settings.rulebook, settings.rules))
        try:
            run.ingest(folder, find_sources(folder, settings)[0])
            run.compute_all()
            return run
        finally:
            run.cache.release()

    return chain


def pytest_collection_modifyitems(items):
    for item in items:
        if "spark" in item.fixturenames:
            item.add_marker(pytest.mark.spark)
