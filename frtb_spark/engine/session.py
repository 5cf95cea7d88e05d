"""The Spark session of a command that was not given one."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from pyspark.errors import PySparkRuntimeError
from pyspark.sql import SparkSession

from frtb_spark.common.errors import InputError, RunError, SetupError
from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.engine.bundle import write_bundle

JARS = "FRTB_DELTA_JARS"  # names a folder with Delta's two jars, for a machine that cannot reach Maven
_WHILE_WORKING = {
    # Under any lower limit, Spark measures a batch after every row. A list column of blanks, as legs have,
    # makes that quadratic. The limit on rows still holds.
    "spark.sql.execution.arrow.maxBytesPerBatch": str(2**31 - 1),
    # A table whose retention is not yet repaired would refuse a version of over 7 days, though it is whole.
    "spark.databricks.delta.vacuum.enforceTimeTravelWithinDeletedFileRetentionDuration": "false",
}


def delta_package() -> str:
    spark_line = ".".join(version("pyspark").split(".")[:2])
    return f"io.delta:delta-spark_{spark_line}_2.13:{version('delta-spark')}"


def _delta_jars() -> dict[str, str]:
    if not (folder := os.environ.get(JARS)):
        return {"spark.jars.packages": delta_package()}
    release = version("delta-spark")
    jars = [
        next(Path(folder).resolve().glob(f"*delta-{part}*-{release}.jar"), None)
        for part in ("spark", "storage")
    ]
    if None in jars:
        raise SetupError(
            f"{JARS} is {folder}, which must hold {delta_package()} and io.delta:delta-storage:{release}"
        )
    return {"spark.driver.extraClassPath": os.pathsep.join(map(str, jars))}


def local_profile() -> dict[str, object]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return read_yaml(CONF / "spark" / "local.yaml") | _delta_jars() | {"spark.sql.shuffle.partitions": cores}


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
        for name in ("spark.driver.bindAddress", "spark.driver.host", "spark.python.daemon.module"):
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
            "Spark did not start. It needs Java 17 or later, and Delta's jars: once from Maven, or "
            f"from the folder that {JARS} names. See {log}"
        ) from error


def is_provided(given: SparkSession | None) -> bool:
    return bool(
        given
        or SparkSession.getActiveSession()
        or {"SPARK_REMOTE", "PYSPARK_GATEWAY_PORT"} & os.environ.keys()
    )


@contextmanager
def _session(given: SparkSession | None, overrides: Mapping[str, object]) -> Iterator[SparkSession]:
    if existing := given or SparkSession.getActiveSession():
        yield existing
    elif "PYSPARK_GATEWAY_PORT" in os.environ:
        yield SparkSession.builder.getOrCreate()
    elif "SPARK_REMOTE" in os.environ:
        remote = SparkSession.builder.getOrCreate()
        try:
            with tempfile.TemporaryDirectory() as folder:  # the server need not have this package
                remote.addArtifacts(str(write_bundle(Path(folder, "frtb_spark.zip"))), pyfile=True)
            yield remote
        finally:
            remote.stop()
    else:
        descriptor, name = tempfile.mkstemp(prefix="frtb-spark-", suffix=".log")
        os.close(descriptor)
        spark = _start_local(overrides, Path(name))
        keep_log = False
        try:
            yield spark
        except Exception as error:
            if keep_log := not isinstance(error, InputError | RunError):
                error.add_note(f"Spark's log is {name}")
            raise
        finally:
            spark.stop()
            if not keep_log:
                Path(name).unlink()


@contextmanager
def options_set(spark: SparkSession, options: Mapping[str, str]) -> Iterator[None]:
    """Gives the session these options for a while, and then those that it had."""
    before = {name: spark.conf.get(name, None) for name in options}
    for name, value in options.items():
        spark.conf.set(name, value)
    try:
        yield
    finally:
        with suppress(Exception):  # a session that has died must not hide the reason
            for name, earlier in before.items():
                if earlier is None:
                    spark.conf.unset(name)
                else:
                    spark.conf.set(name, earlier)


@contextmanager
def spark_session(given: SparkSession | None, overrides: Mapping[str, object]) -> Iterator[SparkSession]:
    """Gives the session that exists, or that spark-submit or Spark Connect describes; else a new one.

    Only a new one takes `overrides`.
    """
    with _session(given, overrides) as spark, options_set(spark, _WHILE_WORKING):
        yield spark
