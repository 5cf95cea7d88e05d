"""What a platform gives a Spark job: its options, its defaults and a Connect server."""

from contextlib import contextmanager

from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.engine.session import small_profile
from tests.processes import SPARK, started, wait_for_text


def cluster_options(*, with_delta=True):
    local = read_yaml(CONF / "spark" / "local.yaml")
    del local["spark.master"], local["spark.python.daemon.module"], local["spark.jars.excludes"]
    own = {"spark.sql.shuffle.partitions": 2, "spark.driver.memory": "2g", "spark.frtb.directCommitRows": 0}
    own["spark.executor.extraJavaOptions"] = "-XX:TieredStopAtLevel=1"
    return {
        name: str(value).lower() if isinstance(value, bool) else value
        for name, value in (local | small_profile() | own).items()
        if with_delta or "delta" not in f"{name}={value}"
    }


def spark_options(delta_jars, **more):
    pairs = (f"{name}={value}" for name, value in (cluster_options() | more).items())
    return [
        "--jars",
        ",".join(map(str, delta_jars.iterdir())),
        *(x for pair in pairs for x in ("--conf", pair)),
    ]


def with_defaults(folder, options):
    """The variables that make those options spark-submit's defaults."""
    (folder / "spark-defaults.conf").write_text("".join(f"{name} {x}\n" for name, x in options.items()))
    return {"SPARK_CONF_DIR": folder}


@contextmanager
def connect_server(log, port, *options, **variables):
    server = ("--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "--master", "local[2]")
    server += ("--conf", "spark.connect.grpc.binding.address=127.0.0.1")
    server += ("--conf", f"spark.connect.grpc.binding.port={port}")
    with started(log, SPARK / "spark-submit", *server, *options, "spark-internal", **variables) as process:
        wait_for_text("Spark Connect server started", process, log)
        yield
