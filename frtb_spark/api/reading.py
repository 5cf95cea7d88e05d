"""Opening a lake to ask it questions. Only one in a catalog needs a session."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import TYPE_CHECKING

from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import CATALOG
from frtb_spark.engine.choice import is_provided
from frtb_spark.engine.hadoop import reaching_stores
from frtb_spark.lake.published import Published

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


@contextmanager
def published_in(
    lake: str | PathLike[str], spark: "SparkSession | None" = None, run_id: str | None = None
) -> Iterator[Published]:
    """Give the lake's published runs; or with `run_id`, that one alone."""
    with reaching_stores(spark):
        if not str(lake).startswith(CATALOG):
            yield Published(lake, run_id)
            return
        if not is_provided(spark):
            raise InputError(
                f"{lake}: a catalog is read through a session: set SPARK_REMOTE, or use spark-submit "
                "with jobs/command.py"
            )
        from frtb_spark.engine.starting import session_on
        from frtb_spark.lake.on_spark import SparkLake
        from frtb_spark.lake.querying_on_spark import SessionTables

        with session_on("spark", spark) as session:
            yield Published(lake, run_id, SessionTables(SparkLake(session, str(lake))))
