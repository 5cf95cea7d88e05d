"""The Apache Spark session of a command that was not given one."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from pyspark.errors import PySparkRuntimeError
from pyspark.sql import SparkSession

from frtb_spark.common.errors import InputError, RunError, SetupError
from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.engine.bundle import write_bundle
from frtb_spark.engine.choice import active_session, engine_of
from frtb_spark.engine.sail_process import core_count
from frtb_spark.engine.versions import delta_artifact

JARS = "FRTB_DELTA_JARS"  # names a folder with Delta's two jars, for a machine that cannot reach Maven
_WHILE_WORKING = {
    # Under any lower limit, Spark measures a batch after every row. A list column of blanks, as legs have,
    # makes that quadratic. The limit on rows still holds.
    "spark.sql.execution.arrow.maxBytesPerBatch": str(2**31 - 1),
    # A table whose retention is not yet repaired would refuse a version of over 7 days, though it is whole.
    "spark.databricks.delta.vacuum.enforceTimeTravelWithinDeletedFileRetentionDuration": "false",
}


def _delta_jars() -> dict[str, str]:
    name, release = delta_artifact()
    package = f"io.delta:{name}:{release}"
    if not (folder := os.environ.get(JARS)):
        return {"spark.jars.packages": package}
    jars = [
        max(Path(folder).resolve().glob(f"*delta-{part}*-{release.rpartition('.')[0]}.*.jar"), default=None)
        for part in ("spark", "storage")
    ]
    if None in jars:
        raise SetupError(
            f"{JARS} is {folder}, which must hold {package} and io.delta:delta-storage:{release}"
        )
    return {"spark.driver.extraClassPath": os.pathsep.join(map(str, jars))}


def local_profile() -> dict[str, object]:
    """Give the Spark options of a session that runs on this machine's cores."""
    options = read_yaml(CONF / "spark" / "local.yaml") | _delta_jars()
    return options | {"spark.sql.shuffle.partitions": core_count()}


def small_profile() -> dict[str, object]:
    """Give the further Spark options that make a run on a small book quicker."""
    return read_yaml(CONF / "spark" / "small.yaml")


@contextmanager
def _output_to(log: Path) -> Iterator[None]:
    """Send standard output and error to `log` for a while. A JVM started meanwhile keeps it for good."""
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
        raise SetupError("Spark needs Java 17 or later: install it, or set JAVA_HOME")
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


@contextmanager
def _connect_session() -> Iterator[SparkSession]:
    remote = SparkSession.builder.getOrCreate()
    try:
        # The server need not have this package.
        with tempfile.TemporaryDirectory() as folder:
            remote.addArtifacts(str(write_bundle(Path(folder, "frtb_spark.zip"))), pyfile=True)
        yield remote
    finally:
        remote.stop()


@contextmanager
def _local_session(overrides: Mapping[str, object]) -> Iterator[SparkSession]:
    """Start a session and stop it. Spark's log is kept only after a failure that it may explain."""
    descriptor, log_file = tempfile.mkstemp(prefix="frtb-spark-", suffix=".log")
    os.close(descriptor)
    spark = _start_local(overrides, Path(log_file))
    keep_log = False
    try:
        yield spark
    except Exception as error:
        keep_log = not isinstance(error, InputError | RunError)
        if keep_log:
            error.add_note(f"Spark's log is {log_file}")
        raise
    finally:
        spark.stop()
        if not keep_log:
            Path(log_file).unlink()


def _session(
    callers_session: SparkSession | None, overrides: Mapping[str, object]
) -> AbstractContextManager[SparkSession]:
    existing = callers_session or active_session()
    if existing and engine_of(existing) == "embedded":
        raise SetupError("Spark cannot start while this thread has a session on the embedded engine")
    if existing:
        return nullcontext(existing)
    if "PYSPARK_GATEWAY_PORT" in os.environ:
        return nullcontext(SparkSession.builder.getOrCreate())
    if "SPARK_REMOTE" in os.environ:
        return _connect_session()
    return _local_session(overrides)


@contextmanager
def options_set(spark: SparkSession, options: Mapping[str, str]) -> Iterator[None]:
    """Give the session these options for a while, and then those that it had."""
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
def spark_session(
    callers_session: SparkSession | None, overrides: Mapping[str, object]
) -> Iterator[SparkSession]:
    """Give the session that exists, or that spark-submit or Spark Connect describes; else a new one.

    Only a new one takes `overrides`.
    """
    with _session(callers_session, overrides) as spark, options_set(spark, _WHILE_WORKING):
        yield spark
