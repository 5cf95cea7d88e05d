"""Frames that are computed once and read many times."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from pyspark.sql import DataFrame, SparkSession

from frtb_spark.engine.choice import scratch_of


class Cache:
    """The frames that a run has kept, to free them when it ends."""

    def __init__(self) -> None:
        self._releases: list[Callable[[], object]] = []

    def new_folder(self, spark: SparkSession) -> Path | None:
        """Give a folder for tasks' files that lasts until `release`; or None on Spark, which has a cache."""
        if not (scratch := scratch_of(spark)):
            return None
        subfolder = scratch.new_subfolder()
        self._releases.append(partial(scratch.remove, subfolder))
        return subfolder

    def keep(self, frame: DataFrame, *, large: bool = False) -> DataFrame:
        """Give the frame as one that is computed only once.

        The embedded engine has no cache, so there it is computed at once, into temporary files. On Spark, a
        persisted frame carries the plans of all that it came from, and every job prints them all. On one
        machine no executor can be lost, so there the plan is cut. A `large` frame is persisted all the same,
        since that compresses it.
        """
        if (scratch := scratch_of(frame.sparkSession)) and (subfolder := self.new_folder(frame.sparkSession)):
            return scratch.store_frame(frame, subfolder)
        if not large and (frame.sparkSession.conf.get("spark.master", "") or "").startswith("local["):
            return frame.localCheckpoint(eager=False)
        self._releases.append(frame.persist().unpersist)
        return frame

    def release(self) -> None:
        """Free every frame that has been kept. None of them may be read again."""
        while self._releases:
            self._releases.pop()()
