import pytest


@pytest.fixture(scope="session")
def spark():
    from frtb_spark.lake.session import spark_session

    # The runs are short, so the JVM's second compiler would only compete with them for the cores.
    with spark_session(
        None,
        {
            "spark.driver.extraJavaOptions": (
                "-XX:TieredStopAtLevel=1 -XX:+UseParallelGC -XX:ReservedCodeCacheSize=256m"
            )
        },
    ) as session:
        yield session


@pytest.fixture(scope="session")
def compute(spark, tmp_path_factory):
    """The stages of `frtb run`, chained on frames: everything but the commits, which cost seconds each."""
    from frtb_spark.api.on_spark import settings_for
    from frtb_spark.inputs.sources import find_sources
    from frtb_spark.lake.tables import Lake
    from frtb_spark.pipeline.runner import Run
    from frtb_spark.rules.rulebook import load_rulebook

    def chain(folder, lake=None, **flags):
        settings = settings_for(folder, None, **flags)
        run = Run(
            Lake(spark, str(lake or tmp_path_factory.mktemp("unused"))),
            settings,
            load_rulebook(settings.rulebook, settings.rules),
        )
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
