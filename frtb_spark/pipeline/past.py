"""What earlier runs left: the lake's rows, and those of a backfill's runs that are not yet published."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import reduce

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.lake.tables import Lake
from frtb_spark.pipeline.frames import from_arrow


@dataclass(frozen=True)
class Past:
    lake: Lake
    rulebook: str
    pending: Mapping[date, Mapping[str, DataFrame]] = field(default_factory=dict)  # stamped frames

    def frame(self, name: str) -> DataFrame:
        """Of every date, and for results of this rulebook."""
        parts = [tables[name] for tables in self.pending.values() if name in tables]
        if self.lake.has(name):
            parts.append(self.lake.read(name).filter(~F.col("as_of").isin(list(self.pending))))
        rows = (
            reduce(DataFrame.unionByName, parts) if parts else from_arrow(self.lake.spark, self._empty(name))
        )
        return rows.filter(F.col("rulebook") == self.rulebook) if "rulebook" in rows.columns else rows

    def has(self, name: str) -> bool:
        return any(name in tables for tables in self.pending.values()) or self.lake.has(name)

    def table(self, name: str, where: Column) -> pa.Table:
        """For the tables that have a few rows a date."""
        return (
            self.frame(name).filter(where).toArrow().cast(self._empty(name).schema)
            if self.has(name)
            else self._empty(name)
        )

    def latest_before(self, name: str, day: date, where: Column | None = None) -> date | None:
        if not self.has(name):
            return None
        earlier = self.frame(name).filter((F.col("as_of") < day) & (F.lit(True) if where is None else where))
        latest: date | None = earlier.agg(F.max("as_of")).collect()[0][0]
        return latest

    @staticmethod
    def _empty(name: str) -> pa.Table:
        return arrow_schema(declaration(name).stored_columns).empty_table()
