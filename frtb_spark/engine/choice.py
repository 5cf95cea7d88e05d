"""Choosing between the embedded engine and Apache Spark. Spark is not imported for that."""

import os
import re
import sys
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlparse

from frtb_spark.common.errors import InputError, SetupError
from frtb_spark.common.locations import CATALOG, is_in_a_store
from frtb_spark.inputs.settings import EngineName, Settings

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from frtb_spark.engine.scratch import Scratch

_EMBEDDED_NEEDS = ("pysail", "grpc", "grpc_status", "zstandard")
_SPARK_VARIABLES = ("SPARK_REMOTE", "PYSPARK_GATEWAY_PORT")  # spark-submit sets the second


def scratch_of(spark: "SparkSession") -> "Scratch | None":
    """Give the temporary files of a session on the embedded engine; None on Apache Spark."""
    return getattr(spark, "scratch", None)


def engine_of(spark: "SparkSession") -> EngineName:
    """Name the engine that a session runs on."""
    return "embedded" if scratch_of(spark) else "spark"


def active_session() -> "SparkSession | None":
    """Give this thread's active session. A program that has not imported PySpark has none."""
    connect, classic = (sys.modules.get(f"pyspark.sql.{name}") for name in ("connect.session", "session"))
    session: SparkSession | None = connect.SparkSession.getActiveSession() if connect else None
    return session or (classic.SparkSession.getActiveSession() if classic else None)


def is_provided(callers_session: "SparkSession | None") -> bool:
    """Say whether the caller, spark-submit or Spark Connect supplies a session on Apache Spark."""
    if session := callers_session or active_session():
        return engine_of(session) == "spark"
    return any(name in os.environ for name in _SPARK_VARIABLES)


def local_folder(root: str) -> Path | None:
    """Give the absolute path that a lake's path or `file:` URI names; None for any other place."""
    if root.startswith("file:"):
        address = urlparse(root)
        return Path(unquote(address.path)) if address.netloc in ("", "localhost") else None
    if root.startswith(CATALOG) or ":/" in root:
        return None
    return Path(os.path.normpath(Path(root).expanduser().absolute()))


def misread_by_deltalake(path: str) -> str | None:
    """Give what delta-rs would take for something else in a path: a backslash, or an escape such as %20."""
    found = re.search(r"\\|%[0-9A-Fa-f]{2}", path)
    return found[0] if found else None


def _needs_spark(lake: str | None, settings: Settings) -> str | None:
    """Say which of a run's places only Apache Spark can reach, if any."""
    for place in map(str, (lake, *settings.inputs.values())):
        if place.startswith(CATALOG):
            return f"{place}: is in a catalog"
    if is_in_a_store(lake):
        return None
    folder = local_folder(lake or "")
    if folder is None:
        return f"{lake}: is neither on this machine nor in an object store"
    if lake and (misread := misread_by_deltalake(folder.as_posix())):
        return f"{lake}: has {misread} in its path"
    return None


def _has_embedded_client() -> bool:
    """Say whether PySpark is of the line whose Connect client the embedded engine is built on."""
    try:
        return version("pyspark").startswith("4.1.")
    except PackageNotFoundError:  # A platform has put its own on the path.
        return False


def refuse_two_engines(engine: str | None, callers_session: "SparkSession | None") -> None:
    """Refuse a call that gives a session, and names the other engine."""
    if engine and callers_session and engine != engine_of(callers_session):
        raise InputError(f"engine='{engine}' contradicts the session that is given as spark: leave one out")


def chosen_engine(settings: Settings, lake: str | None, callers_session: "SparkSession | None") -> EngineName:
    """Give the engine of the settings; else Spark if anything asks for it, and else the embedded one."""
    if callers_session:
        return engine_of(callers_session)
    if settings.engine == "spark":
        return "spark"
    needs_spark = _needs_spark(lake, settings)
    is_installed = all(map(find_spec, _EMBEDDED_NEEDS)) and _has_embedded_client()
    if settings.engine is None:
        asks_for_spark = needs_spark or settings.spark or is_provided(None)
        return "embedded" if is_installed and not asks_for_spark else "spark"
    if needs_spark:
        raise InputError(f"{needs_spark}, so the embedded engine cannot use it: use --engine spark")
    if not is_installed:
        raise SetupError(
            "the embedded engine needs pysail and pyspark 4.1, and one is lacking: use --engine spark"
        )
    return "embedded"
