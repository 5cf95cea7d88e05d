import pytest

from frtb_spark import InputError, run
from frtb_spark.common.errors import SetupError
from frtb_spark.engine import choice
from frtb_spark.engine.choice import chosen_engine
from frtb_spark.inputs.settings import Settings
from tests.support import ENGINE

MEMORY = {"spark.driver.memory": "8g"}


@pytest.fixture
def no_session(monkeypatch):
    """As in a new process, whatever session other tests have started."""
    monkeypatch.setattr(choice, "active_session", lambda: None)
    for name in ("SPARK_REMOTE", "PYSPARK_GATEWAY_PORT"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("settings", "lake", "engine"),
    [
        ({}, "lake", "embedded"),
        ({}, "file:///data/a%20lake", "embedded"),
        ({"engine": "spark"}, "lake", "spark"),
        ({"spark": MEMORY}, "lake", "spark"),
        ({"spark": MEMORY, "engine": "embedded"}, "lake", "embedded"),
        ({}, "catalog:risk", "spark"),
        ({}, "s3a://risk/frtb", "embedded"),
        ({}, "hdfs://risk/frtb", "spark"),
        ({}, "dbfs:/risk", "spark"),
        ({}, "a%20lake", "spark"),
        ({}, "back\\slash", "spark"),
        ({"inputs": {"trades": "catalog:risk.trades"}}, "lake", "spark"),
    ],
)
def test_the_engine_is_embedded_unless_something_asks_for_spark(no_session, settings, lake, engine):
    assert chosen_engine(Settings(**settings), lake, None) == engine


@pytest.mark.parametrize("variable", ["SPARK_REMOTE", "PYSPARK_GATEWAY_PORT"])
def test_spark_connect_and_spark_submit_mean_spark(no_session, monkeypatch, variable):
    monkeypatch.setenv(variable, "set")
    assert chosen_engine(Settings(), "lake", None) == "spark"
    assert chosen_engine(Settings(engine="embedded"), "lake", None) == "embedded"


def test_a_place_that_only_spark_reaches_is_refused_on_the_embedded_engine(no_session):
    with pytest.raises(InputError, match=r"catalog:risk: is in a catalog, so .* use --engine spark"):
        chosen_engine(Settings(engine="embedded"), "catalog:risk", None)


def test_a_platform_with_no_sail_uses_spark(no_session, monkeypatch):
    monkeypatch.setattr(choice, "_EMBEDDED_NEEDS", ("a_package_that_is_not_installed",))
    assert chosen_engine(Settings(), "lake", None) == "spark"
    with pytest.raises(SetupError, match="needs pysail"):
        chosen_engine(Settings(engine="embedded"), "lake", None)


def test_a_given_or_active_session_decides(spark):
    assert chosen_engine(Settings(), "lake", spark) == chosen_engine(Settings(), "lake", None) == ENGINE
    with pytest.raises(InputError, match="contradicts the session"):
        run("in", lake="lake", spark=spark, engine="spark" if ENGINE == "embedded" else "embedded")
