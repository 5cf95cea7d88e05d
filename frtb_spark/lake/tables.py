"""The lake's Delta tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.common.errors import InputError

# Features that would lock out delta-rs and DuckDB, whatever the session's defaults are.
_PORTABLE = {"delta.enableDeletionVectors": "false", "delta.columnMapping.mode": "none"}
_NO_TABLE = ("PATH_NOT_FOUND", "DELTA_PATH_DOES_NOT_EXIST", "DELTA_TABLE_NOT_FOUND")
_LAST_COMMIT = "spark.databricks.delta.lastCommitVersionInSession"


def latest_version(spark: SparkSession, path: str) -> int:
    return int(
        spark.sql(f"DESCRIBE HISTORY delta.`{path.replace('`', '``')}` LIMIT 1").collect()[0]["version"]
    )


def spark_schema(schema: pa.Schema) -> StructType:
    return from_arrow_schema(schema)


def stamped(frame: DataFrame, name: str, stamps: Mapping[str, Any]) -> DataFrame:
    """Exactly the declared columns, each with its comment."""
    declared = declaration(name)
    columns: list[Column] = []
    for field in spark_schema(arrow_schema(declared.stored_columns)):
        is_constant = field.name in declared.stamps and field.name in stamps
        column = F.lit(stamps[field.name]) if is_constant else F.col(field.name)
        columns.append(
            column.try_cast(field.dataType).alias(
                field.name, metadata={"comment": declared.stored_columns[field.name].doc}
            )
        )
    return frame.select(columns)


class Lake:
    def __init__(self, spark: SparkSession, root: str) -> None:
        self.spark = spark
        self.root = root.rstrip("/") if ":/" in root else str(Path(root).expanduser().resolve())

    def write(
        self, name: str, frame: DataFrame, replaced: Sequence[Mapping[str, object]], run_id: str
    ) -> int:
        """Replace the partitions with the `replaced` values, or add to a log. Returns the table's version."""
        partition = declaration(name).partition
        writer = frame.write.format("delta").options(userMetadata=run_id, **_PORTABLE)
        if partition:
            # A date, a rulebook's name and an approach are all checked to hold no quote.
            dates = defaultdict(list)
            for one in replaced:
                dates["".join(f" AND {key} = '{one[key]}'" for key in partition[1:])].append(
                    f"'{one['as_of']}'"
                )
            where = " OR ".join(f"(as_of IN ({', '.join(days)}){rest})" for rest, days in dates.items())
            writer = writer.partitionBy(*partition).options(
                replaceWhere=where, partitionOverwriteMode="static"
            )
        self.spark.conf.unset(_LAST_COMMIT)
        writer.mode("overwrite" if partition else "append").save(f"{self.root}/{name}")
        # Writing no rows over no rows commits nothing, and only then must the log be asked.
        committed = self.spark.conf.get(_LAST_COMMIT, None)
        return int(committed) if committed else latest_version(self.spark, f"{self.root}/{name}")

    def has(self, name: str) -> bool:
        try:
            self.read(name)
        except InputError as error:
            if isinstance(error.__cause__, AnalysisException) and error.__cause__.getCondition() in _NO_TABLE:
                return False
            raise
        return True

    def read(self, name: str, version: int | None = None) -> DataFrame:
        reader = self.spark.read.format("delta")
        try:
            return (reader if version is None else reader.option("versionAsOf", version)).load(
                f"{self.root}/{name}"
            )
        except AnalysisException as error:
            raise InputError(f"{self.root}/{name} cannot be read: {str(error).splitlines()[0]}") from error
