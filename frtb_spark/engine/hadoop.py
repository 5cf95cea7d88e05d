"""What a Spark session knows of object stores. Spark is not imported unless there is a session to ask."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from frtb_spark.common.stores.access import heed_hadoop_options, store_access
from frtb_spark.common.stores.paths import StorePath
from frtb_spark.engine.choice import active_session, engine_of

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

# Hadoop's and EMR's ways to sign or encrypt a request that obstore and deltalake would not follow.
_S3A_ONLY = (
    "assumed.role.arn",
    "delegation.token.binding",
    "encryption.algorithm",
    "security.credential.provider.path",
    "server-side-encryption-algorithm",
)
_PLATFORM_ONLY = (
    "hadoop.security.credential.provider.path",
    "fs.s3.cse.enabled",
    "fs.s3.customAWSCredentialsProvider",
    "fs.s3.enableServerSideEncryption",
)
# The starts of the names of the providers whose credentials those two find as well.
_SHARED_PROVIDERS = (
    "Container", "Default", "EC2Container", "EnvironmentVariable", "IAMInstance", "InstanceProfile",
    "SimpleAWS", "TemporaryAWS", "WebIdentityToken",
)  # fmt: skip


def hadoop_option(spark: "SparkSession", name: str) -> str | None:
    """Give one of the session's Hadoop options. Only a classic session shows those of core-site.xml."""
    if engine_of(spark) == "embedded":
        return None
    value = spark.conf.get(name, None) or spark.conf.get(f"spark.hadoop.{name}", None)
    if not value and "_jsc" in vars(spark):
        value = spark._jsc.hadoopConfiguration().get(name)
    return value


def _of_the_given_session(callers_session: "SparkSession | None", name: str) -> str | None:
    spark = callers_session or active_session()
    if spark is None and "PYSPARK_GATEWAY_PORT" in os.environ:  # The settings may be in the store too.
        from pyspark.sql import SparkSession

        spark = SparkSession.builder.getOrCreate()
    return hadoop_option(spark, name) if spark else None


@contextmanager
def reaching_stores(callers_session: "SparkSession | None") -> Iterator[None]:
    """Let a command reach stores with the options of the session that it is given, or that it starts."""
    with store_access():
        heed_hadoop_options(partial(_of_the_given_session, callers_session))
        yield


def has_own_log_store(spark: "SparkSession", lake: StorePath) -> bool:
    """Say whether the platform has its own way to keep Delta's writers apart, which all must then use."""
    names = (
        "spark.delta.logStore.class",
        f"spark.delta.logStore.{lake.scheme}.impl",
        "spark.databricks.clusterUsageTags.sparkVersion",
    )
    return "DATABRICKS_RUNTIME_VERSION" in os.environ or any(spark.conf.get(name, None) for name in names)


def option_for_hadoop_only(spark: "SparkSession", lake: StorePath) -> str | None:
    """Name an option of the session's for this S3 bucket that only Hadoop's connector would obey."""
    tops = (f"fs.s3a.bucket.{lake.bucket}", "fs.s3a")
    for name in (*(f"{top}.{option}" for top in tops for option in _S3A_ONLY), *_PLATFORM_ONLY):
        if hadoop_option(spark, name) not in (None, "", "false"):
            return name
    for name in (f"{top}.aws.credentials.provider" for top in tops):
        providers = (hadoop_option(spark, name) or "").replace(",", " ").split()
        if not all(provider.rpartition(".")[2].startswith(_SHARED_PROVIDERS) for provider in providers):
            return name
    return None


def has_connector(spark: "SparkSession", lake: StorePath) -> bool:
    """Say whether the session has Hadoop's connector for a store. Any other failure is for later."""
    try:
        _ = spark.read.format("binaryFile").load(str(lake / "runs" / "_delta_log" / "none")).schema
    except Exception as error:
        return not any(sign in str(error) for sign in ("ClassNotFoundException", "No FileSystem for scheme"))
    return True
