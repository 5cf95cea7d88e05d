"""The kind of `Lake` that suits a session and a place. docs/how-to/stores.md gives the reasons."""

import logging

from pyspark.sql import SparkSession

from frtb_spark.common.locations import is_in_a_store, locate
from frtb_spark.common.stores.paths import StorePath
from frtb_spark.engine.choice import engine_of, local_folder
from frtb_spark.engine.hadoop import has_connector, has_own_log_store, option_for_hadoop_only
from frtb_spark.lake.on_deltalake import DirectLake
from frtb_spark.lake.on_spark import SparkLake
from frtb_spark.lake.tables import Lake


def _is_for_sparks_delta(spark: SparkSession, root: StorePath) -> bool:
    if engine_of(spark) == "embedded":
        return False
    if has_own_log_store(spark, root):
        return True
    if root.store != "s3":  # Delta's log stores for Azure and Google keep any number of writers apart.
        return has_connector(spark, root)
    if option := option_for_hadoop_only(spark, root):
        logging.getLogger("frtb").warning(
            "the session sets %s, so Spark commits to S3 itself: two jobs must never write this lake at once",
            option,
        )
    return bool(option)


def lake_on(spark: SparkSession, root: str) -> Lake:
    """Give the lake at a path, at a URI or in a catalog, as that session reads and writes it."""
    if is_in_a_store(root) and isinstance(place := locate(root), StorePath):
        return (SparkLake if _is_for_sparks_delta(spark, place) else DirectLake)(spark, str(place))
    if engine_of(spark) == "embedded":
        folder = local_folder(root)
        assert folder, "the choice of engine has refused any other place"
        return DirectLake(spark, str(folder))
    return SparkLake(spark, root)
