"""An input's rows beside their faults. One pass yields both, so they travel in one table."""

from dataclasses import dataclass
from typing import Self

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.common.problems import PLACE, PROBLEMS
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.parcels import Parcels
from frtb_spark.inputs.extracts.wording import ORIGIN

READABLE = "readable"  # a column of the rows as they are read, which is false for a faulty one
_OF_READING = (READABLE, *ORIGIN.names)


def checked_schema(schema: pa.Schema) -> pa.Schema:
    """Give the schema of rows of `schema` together with their `PROBLEMS`."""
    return schema.append(pa.field("problem", pa.struct(PROBLEMS)))


def checked_table(schema: pa.Schema, rows: pa.Table, problems: pa.Table) -> pa.Table:
    """Give rows of `schema` and their `PROBLEMS` as one table of the `checked_schema`."""
    both = checked_schema(schema)
    faults = [build_table(both, pa.table({"problem": problems.to_struct_array()}))] if len(problems) else []
    return stack_tables(both, [build_table(both, rows), *faults])


def rows_and_problems(checked: pa.Table) -> tuple[pa.Table, pa.Table]:
    """Undo `checked_table`."""
    problems = checked["problem"].drop_null().combine_chunks()
    rows = checked.filter(checked["problem"].is_null()) if len(problems) else checked
    return rows.drop_columns("problem"), pa.table(problems.flatten(), schema=PROBLEMS)


@dataclass(frozen=True)
class Checked:
    """An input that has been read."""

    as_read: DataFrame  # every row, with the columns that only reading needs
    rows: DataFrame  # the same rows without those
    problems: DataFrame  # the faults and warnings, in the schema `PROBLEMS`

    @classmethod
    def of_frame(cls, frame: DataFrame) -> Self:
        """Take apart a frame of the `checked_schema`."""
        as_read = frame.filter(F.col("problem").isNull()).drop("problem")
        problems = frame.filter(F.col("problem").isNotNull()).select("problem.*")
        return cls(as_read, as_read.drop(*_OF_READING), problems)

    @classmethod
    def of_parcels(cls, rows: Parcels, problems: Parcels, cache: Cache) -> Self:
        """Give frames of rows and problems that are kept as parcels."""
        as_read = rows.frame(cache)
        own = rows.select(pa.schema(column for column in rows.schema if column.name not in _OF_READING))
        return cls(as_read, own.behind(as_read.drop(*_OF_READING)), problems.frame())

    @property
    def readable(self) -> DataFrame:
        """The rows whose every cell could be read."""
        return self.as_read.filter(READABLE).drop(*_OF_READING)

    @property
    def origins(self) -> DataFrame:
        """The `PLACE` and the `ORIGIN` of each line that gave a row, if the input is mapped."""
        return self.as_read.filter(F.col("rules_used").isNotNull()).select(*PLACE.names, *ORIGIN.names)
