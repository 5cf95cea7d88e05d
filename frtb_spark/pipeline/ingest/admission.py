"""Admitting inputs to a run: their faults are counted, kept, and by default end it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import pyarrow as pa
from pyspark.sql import Column, DataFrame, SparkSession, Window
from pyspark.sql import functions as F

from frtb_spark.common.arrays import as_flags, group_codes, group_count, stack_tables
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import (
    FAULTS_SHOWN,
    PLACE,
    PROBLEMS,
    refusal,
    summarise_warning,
    summarise_warnings,
)
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow
from frtb_spark.inputs.tables.declared import duplicate_keys
from frtb_spark.pipeline.ingest.expectations import validate

_LISTED = ", listed in the lake's rejects table"
_ORDER = ("source_file", "source_line", "column", "reason")


def faults_of(rows: DataFrame, column: str, value: Column, reason: Column) -> DataFrame:
    """Give a fault, in the schema `PROBLEMS`, for each of `rows`."""
    return rows.select(
        *PLACE.names,
        F.lit(column).alias("column"),
        value.alias("value"),
        reason.alias("reason"),
        F.lit(False).alias("warning"),
    )


def duplicates(name: str, rows: DataFrame) -> DataFrame:
    """Give a fault for every copy of a repeated key, since nothing says which is right."""
    declared = declaration(name)
    key = list(declared.key)
    # A blank in an optional column is part of the key. In a required one it is a fault already.
    keyed = rows.dropna(subset=[column for column in key if declared.columns[column].required])
    repeated = keyed.withColumn("copies", F.count("*").over(Window.partitionBy(*key))).filter("copies > 1")
    reason = F.format_string("is a duplicate: it appears %d times", "copies")
    return faults_of(repeated, ", ".join(key), F.concat_ws(", ", *key), reason)


def _filled(name: str, rows: DataFrame | pa.Table) -> set[str]:
    """Give the columns that hold any value, or must."""
    columns = declaration(name).columns
    if isinstance(rows, pa.Table):
        return {column for column in columns if rows[column].null_count < len(rows)}
    if all(rule.required for rule in columns.values()):
        return set(columns)
    counts = rows.selectExpr(*(f"count(`{column}`)" for column in columns)).collect()[0]
    return {column for column, count in zip(columns, counts, strict=True) if count}


def _describe_failure(validation: Mapping[str, object]) -> str:
    if validation["column"]:
        return f"{validation['input']} fails {validation['expectation']} on {validation['column']}"
    return f"{validation['input']} has no usable rows"


@dataclass
class Admission:
    """The faults, warnings and expectations' results of one run's inputs, as each is checked."""

    spark: SparkSession
    cache: Cache
    warnings: list[str] = field(default_factory=list)
    rejected_rows: int = 0
    _rejects: list[DataFrame] = field(default_factory=list)
    _cautions: list[DataFrame] = field(default_factory=list)
    _validations: list[pa.Table] = field(default_factory=list)

    def tables(self) -> dict[str, DataFrame]:
        """Give the tables `rejects`, `cautions` and `validations`, as far as the checks have come."""
        none = from_arrow(self.spark, PROBLEMS.empty_table())
        return {
            "rejects": reduce(DataFrame.union, self._rejects, none),
            "cautions": reduce(DataFrame.union, self._cautions, none),
            "validations": from_arrow(self.spark, stack_tables(schema_of("validations"), self._validations)),
        }

    def _failed_expectations(
        self, inputs: Mapping[str, DataFrame | pa.Table], may_be_empty: bool, *, record: bool
    ) -> list[str]:
        failed: list[str] = []
        for name, frame in inputs.items():
            results = validate(name, frame, _filled(name, frame), may_be_empty)
            if record:
                self._validations.append(results)
            failed += map(_describe_failure, results.filter(~as_flags(results["success"])).to_pylist())
        return failed

    def _count_faults(self, problems: DataFrame) -> int:
        """Give the number of faults, and keep the warnings among `problems`."""
        kinds = problems.groupBy(
            "warning", *(F.when(F.col("warning"), F.col(name)) for name in ("column", "reason"))
        )
        counts = kinds.agg(F.count("*").alias("n"), F.min(F.struct(*PROBLEMS.names)).alias("first")).collect()
        self.warnings += sorted(
            summarise_warning(row["first"].asDict(), row["n"]) for row in counts if row["warning"]
        )
        if any(row["warning"] for row in counts):
            self._cautions.append(problems.filter("warning"))
        return sum(row["n"] for row in counts if not row["warning"])

    def admit_reference(self, tables: dict[str, pa.Table], problems: pa.Table) -> None:
        """Check reference tables, which are on the driver. Any fault is an error."""
        repeats = (duplicate_keys(name, rows) for name, rows in tables.items())
        problems = stack_tables(PROBLEMS, [problems, *repeats]).sort_by(
            [(name, "ascending") for name in _ORDER]
        )
        is_warning = as_flags(problems["warning"])
        warnings, faults = problems.filter(is_warning), problems.filter(~is_warning)
        failed = self._failed_expectations(tables, may_be_empty=True, record=True)
        self.warnings += summarise_warnings(warnings)
        if len(warnings):
            self._cautions.append(from_arrow(self.spark, warnings))
        if len(faults):
            self._rejects.append(from_arrow(self.spark, faults))
            self.rejected_rows += group_count(group_codes(*(faults[name] for name in PLACE.names)))
            raise refusal(faults.slice(0, FAULTS_SHOWN).to_pylist(), len(faults), _LISTED)
        if failed:
            raise InputError("; ".join(failed))

    def admit(
        self,
        inputs: dict[str, DataFrame],
        problems: Sequence[DataFrame],
        *,
        go_on: bool = False,
        may_be_empty: bool = False,
    ) -> dict[str, DataFrame]:
        """Give `inputs` without their faulty rows. Unless `go_on`, any fault is an error.

        So is an expectation that the remaining rows fail.
        """
        failed = self._failed_expectations(inputs, may_be_empty, record=True)
        # An expectation says whether a key repeats. Only then is it worth a shuffle to say where.
        repeats = [
            duplicates(name, rows) for name, rows in inputs.items() if failed and declaration(name).key
        ]
        every_problem = self.cache.keep(reduce(DataFrame.union, [*problems, *repeats]))
        count = self._count_faults(every_problem)
        if count:
            faults = every_problem.filter(~F.col("warning"))
            self._rejects.append(faults.distinct())
            places = faults.select(PLACE.names).distinct()
            self.rejected_rows += places.count()
            # A fault with no line is a whole file's, and what that file held is unknown.
            if not go_on or not places.filter(F.col("source_line").isNull()).isEmpty():
                first = faults.distinct().orderBy(*_ORDER).limit(FAULTS_SHOWN).collect()
                raise refusal((row.asDict() for row in first), count, _LISTED)
            inputs = {
                name: self.cache.keep(rows.join(places, PLACE.names, "left_anti"))
                for name, rows in inputs.items()
            }
            failed = self._failed_expectations(inputs, may_be_empty, record=False)
        if failed:
            raise InputError("; ".join(failed))
        return inputs
