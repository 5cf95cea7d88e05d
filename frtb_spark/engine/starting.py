"""Giving a command its session, on the engine that was chosen."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from frtb_spark.common.stores.access import heed_hadoop_options, opens_a_store, store_access
from frtb_spark.common.stores.failures import StoreError
from frtb_spark.engine.choice import active_session, engine_of
from frtb_spark.engine.hadoop import hadoop_option
from frtb_spark.engine.sail_process import sail_process
from frtb_spark.inputs.settings import EngineName

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

# The one Spark option that the embedded engine reads too: see `frtb maintain`.
SAFETY_CHECK = "spark.databricks.delta.retentionDurationCheck.enabled"
log = logging.getLogger("frtb")


@contextmanager
def _embedded(
    callers_session: "SparkSession | None", options: Mapping[str, object]
) -> Iterator["SparkSession"]:
    if unused := sorted(name for name in options if name != SAFETY_CHECK and not opens_a_store(name)):
        log.warning("the embedded engine does not use the spark settings %s", ", ".join(unused))
    existing = callers_session or active_session()
    if existing and engine_of(existing) == "embedded":
        yield existing
        return
    with sail_process() as server:
        from frtb_spark.engine.embedded import embedded_session

        with embedded_session(server) as session:
            if SAFETY_CHECK in options:
                session.conf.set(SAFETY_CHECK, str(options[SAFETY_CHECK]).lower())
            yield session


@contextmanager
def _store_errors_of_tasks() -> Iterator[None]:
    """Raise a task's `StoreError` as itself: an engine hands back only the text of its traceback."""
    try:
        yield
    except Exception as error:
        if found := re.search(r"\bStoreError: (.*)", str(error)):
            raise StoreError(found[1]) from None
        raise


@contextmanager
def session_on(
    engine: EngineName,
    callers_session: "SparkSession | None" = None,
    options: Mapping[str, object] = {},
    *,
    small: bool = False,
) -> Iterator["SparkSession"]:
    """Give the session that exists on that engine, or else start one and end it.

    Only a new one takes the Spark `options`, or is tuned for a `small` book.
    """
    if engine == "embedded":
        with _embedded(callers_session, options) as session, _store_errors_of_tasks():
            yield session
    else:
        from frtb_spark.engine.session import small_profile, spark_session

        log.info("starting Spark ...")
        overrides = (small_profile() if small else {}) | dict(options)
        with spark_session(callers_session, overrides) as session, store_access(), _store_errors_of_tasks():
            heed_hadoop_options(partial(hadoop_option, session))
            yield session
