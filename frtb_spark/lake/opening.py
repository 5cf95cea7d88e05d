"""The kind of `Lake` that suits a session's engine."""

from pyspark.sql import SparkSession

from frtb_spark.engine.choice import local_folder, scratch_of
from frtb_spark.lake.embedded import EmbeddedLake
from frtb_spark.lake.on_spark import SparkLake
from frtb_spark.lake.tables import Lake


def lake_on(spark: SparkSession, root: str) -> Lake:
    """Give the lake at a path, at a URI or in a catalog, as that session reads and writes it."""
    if scratch := scratch_of(spark):
        folder = local_folder(root)
        assert folder, "the choice of engine has refused any other place"
        return EmbeddedLake(spark, str(folder), scratch)
    return SparkLake(spark, root)
