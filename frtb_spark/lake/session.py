"""The Spark session of a command that was not given one."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from pyspark.errors import PySparkRuntimeError
from pyspark.sql import SparkSession

from frtb_spark.common.errors import InputError, SetupError
from frtb_spark.common.resources import CONF, read_yaml


def delta_package() -> str:
    spark_line = ".".join(version("pyspark").split(".")[:2])
    return f"io.delta:delta-spark_{spark_line}_2.13:{version('delta-spark')}"


def local_profile() -> dict[str, object]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return read_yaml(CONF / "spark" / "local.yaml") | {
        "spark.jars.packages": delta_package(),
        "spark.sql.shuffle.partitions": cores,
    }


def small_profile() -> dict[str, object]:
    return read_yaml(CONF / "spark" / "small.yaml")


@contextmanager
def _output_to(log: Path) -> Iterator[None]:
    """A JVM started in here keeps the file as its standard output and error, for good."""
    sys.stdout.flush()
    sys.stderr.flush()
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    with log.open("ab") as file:
        try:
            for descriptor in saved:
                os.dup2(file.fileno(), descriptor)
            yield
        finally:
            for descriptor, original in saved.items():
                os.dup2(original, descriptor)
                os.close(original)


def _start_local(overrides: Mapping[str, object], log: Path) -> SparkSession:
    home = os.environ.get("JAVA_HOME")
    if not shutil.which(str(Path(home, "bin", "java")) if home else "java"):
        raise SetupError("Java 17 or later is needed: install it, or set JAVA_HOME")
    options = local_profile() | dict(overrides)
    if str(options["spark.master"]).startswith("local"):
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        os.environ["PYSPARK_PYTHON"] = sys.executable  # the one that has this package
    else:
        for name in ("spark.driver.bindAddress", "spark.driver.host"):
            options[name] = overrides.get(name, "")
    builder = SparkSession.builder.appName("frtb")
    for name, value in options.items():
        if value != "":
            builder = builder.config(name, str(value).lower() if isinstance(value, bool) else str(value))
    try:
        with _output_to(log):
            return builder.getOrCreate()
    except PySparkRuntimeError as error:
        raise SetupError(
            f"Spark did not start. It needs Java 17 or later and, once, Delta's jars from Maven. See {log}"
        ) from error


@contextmanager
def spark_session(given: SparkSession | None, overrides: Mapping[str, object]) -> Iterator[SparkSession]:
    """A session that exists already, or that spark-submit or Spark Connect describes, is used as it is."""
    if existing := given or SparkSession.getActiveSession():
        yield existing
    elif "SPARK_REMOTE" in os.environ or "PYSPARK_GATEWAY_PORT" in os.environ:
        yield SparkSession.builder.getOrCreate()
    else:
        descriptor, name = tempfile.mkstemp(prefix="frtb-spark-", suffix=".log")
        os.close(descriptor)
        spark = _start_local(overrides, Path(name))
        keep_log = False
        try:
            yield spark
        except Exception as error:
            if keep_log := not isinstance(error, InputError):
                error.add_note(f"Spark's log is {name}")
            raise
        finally:
            spark.stop()
            if not keep_log:
                Path(name).unlink()
