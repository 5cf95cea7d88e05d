"""Admitting inputs to a run: their faults are counted, kept, and by default end it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any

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
from frtb_spark.engine.frames import from_arrow, map_batches
from frtb_spark.engine.parcels import Parcels, packed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.extracts.setting import Extract
from frtb_spark.inputs.extracts.wording import Origins, all_reworded, reworded
from frtb_spark.inputs.tables.declared import duplicate_keys
from frtb_spark.pipeline.ingest.expectations import validate

_ORDER = ("source_file", "source_line", "column", "reason")
_ROWS_TESTED_ON_DRIVER = 20_000


class RecordedFaults(InputError):
    """The refusal of faults that `Admission` holds as rows."""


def faults_of(rows: DataFrame, column: str, value: Column, reason: Column) -> DataFrame:
    """Give a fault, in the schema `PROBLEMS`, for each of `rows`."""
    return rows.select(
        *PLACE.names,
        F.lit(column).alias("column"),
        value.alias("value"),
        reason.alias("reason"),
        F.lit(False).alias("warning"),
    )


def _with_copies(rows: DataFrame, key: Sequence[str]) -> DataFrame:
    return rows.withColumn("copies", F.count("*").over(Window.partitionBy(*key)))


def duplicates(name: str, rows: DataFrame) -> DataFrame:
    """Give a fault for every copy of a repeated key, since nothing says which is right."""
    declared = declaration(name)
    key = list(declared.key)
    # A blank in an optional column is part of the key. In a required one it is a fault already.
    keyed = rows.dropna(subset=[column for column in key if declared.columns[column].required])
    repeated = _with_copies(keyed, key).filter("copies > 1")
    reason = F.format_string("is a duplicate: it appears %d times", "copies")
    return faults_of(repeated, ", ".join(key), F.concat_ws(", ", *key), reason)


def _read_and_unique(name: str, rows: DataFrame) -> DataFrame:
    """Keep the rows whose required cells could be read, and whose key is not repeated."""
    declared = declaration(name)
    read = rows.dropna(subset=[column for column, rule in declared.columns.items() if rule.required])
    return _with_copies(read, declared.key).filter("copies = 1").drop("copies")


def _filled(name: str, rows: DataFrame | pa.Table) -> set[str]:
    """Give the columns that hold any value, or must."""
    columns = declaration(name).columns
    if isinstance(rows, pa.Table):
        return {column for column in columns if rows[column].null_count < len(rows)}
    if isinstance(parcels := packed(rows), Parcels):
        return set(parcels.filled).intersection(columns)
    if all(rule.required for rule in columns.values()):
        return set(columns)
    counts = rows.selectExpr(*(f"count(`{column}`)" for column in columns)).collect()[0]
    return {column for column, count in zip(columns, counts, strict=True) if count}


def _where_cheapest(rows: DataFrame | pa.Table) -> DataFrame | pa.Table:
    """Bring a few rows to the driver, where testing them takes less time than an engine takes to plan it."""
    if not isinstance(rows, pa.Table) and isinstance(parcels := packed(rows), Parcels):
        return parcels.table() if 0 < parcels.count <= _ROWS_TESTED_ON_DRIVER else rows
    return rows


def _in_order(problems: pa.Table) -> pa.Table:
    return problems.sort_by([(name, "ascending") for name in _ORDER])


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
    advice: str = ""  # It ends the first line of a refusal, and says where the rest of the faults are.
    # A survey goes on past every faulty row that it can, to find the others. Its expectations wait for
    # `test_postponed`, since importing them takes as long as all the rest of a small book's check.
    is_survey: bool = False
    rejected_rows: int = 0
    # What the rows of mapped inputs were made from, so that their problems are in the extract's own words.
    origins: dict[str, tuple[Extract, DataFrame]] = field(default_factory=dict)
    reference_origins: list[Origins] = field(default_factory=list)
    filled: dict[str, set[str]] = field(default_factory=dict)  # by input: the columns that hold any value
    _summaries: set[str] = field(default_factory=set)  # the `warnings` that stand for rows of `cautions`
    # Inputs whose expectations are yet to be tested, each with whether it may be empty.
    _postponed: list[tuple[Mapping[str, DataFrame | pa.Table], bool]] = field(default_factory=list)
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

    def problems(self) -> pa.Table:
        """Bring every fault and then every warning of a row to the driver, in the order of the checks."""
        parts = (to_arrow(frame).cast(PROBLEMS) for frame in (*self._rejects, *self._cautions))
        return stack_tables(PROBLEMS, map(_in_order, parts))

    def warnings_of_no_row(self) -> list[str]:
        """Give the warnings that `problems` lacks, since they are about an input as a whole."""
        return [text for text in self.warnings if text not in self._summaries]

    def _warn_of_rows(self, summaries: list[str]) -> None:
        self.warnings += summaries
        self._summaries.update(summaries)

    def _refusal(self, first: list[dict[str, Any]], count: int) -> RecordedFaults:
        return RecordedFaults(str(refusal(first, count, self.advice)))

    def _failed_expectations(
        self, inputs: Mapping[str, DataFrame | pa.Table], may_be_empty: bool, *, record: bool
    ) -> list[str]:
        failed: list[str] = []
        for name, frame in inputs.items():
            self.filled[name] = _filled(name, frame)
            results = validate(name, _where_cheapest(frame), self.filled[name], may_be_empty)
            if record:
                self._validations.append(results)
            failed += map(_describe_failure, results.filter(~as_flags(results["success"])).to_pylist())
        return failed

    def _reworded(self, problems: DataFrame) -> DataFrame:
        for extract, origins in self.origins.values():
            beside = problems.join(origins, PLACE.names, "left")
            problems = map_batches(beside, partial(reworded, extract=extract), PROBLEMS)
        return problems

    def record(self, problems: Sequence[DataFrame]) -> tuple[DataFrame, int]:
        """Keep the faults and the warnings among `problems`. Give the faults, and their number."""
        every_problem = self.cache.keep(self._reworded(reduce(DataFrame.union, problems)))
        kinds = every_problem.groupBy(
            "warning", *(F.when(F.col("warning"), F.col(name)) for name in ("column", "reason"))
        )
        counts = kinds.agg(F.count("*").alias("n"), F.min(F.struct(*PROBLEMS.names)).alias("first")).collect()
        summaries = [summarise_warning(row["first"].asDict(), row["n"]) for row in counts if row["warning"]]
        if summaries:
            self._warn_of_rows(sorted(summaries))
            self._cautions.append(every_problem.filter("warning"))
        faults = every_problem.filter(~F.col("warning")).distinct()
        if count := sum(row["n"] for row in counts if not row["warning"]):
            self._rejects.append(faults)
        return faults, count

    def admit_reference(self, tables: dict[str, pa.Table], problems: pa.Table) -> None:
        """Check reference tables, which are on the driver. Any fault is an error.

        Their expectations wait for the next `admit`, so that history is read while those are imported.
        """
        repeats = (duplicate_keys(name, rows) for name, rows in tables.items())
        problems = _in_order(
            all_reworded(stack_tables(PROBLEMS, [problems, *repeats]), self.reference_origins)
        )
        is_warning = as_flags(problems["warning"])
        warnings, faults = problems.filter(is_warning), problems.filter(~is_warning)
        self._warn_of_rows(summarise_warnings(warnings))
        if len(warnings):
            self._cautions.append(from_arrow(self.spark, warnings))
        if len(faults):
            self._rejects.append(from_arrow(self.spark, faults))
            self.rejected_rows += group_count(group_codes(*(faults[name] for name in PLACE.names)))
            self._failed_expectations(tables, may_be_empty=True, record=True)
            raise self._refusal(faults.slice(0, FAULTS_SHOWN).to_pylist(), len(faults))
        self._postponed.append((tables, True))

    def test_postponed(self) -> None:
        """Test the expectations that have been put off, and refuse inputs that fail any."""
        postponed, self._postponed = self._postponed, []
        if failed := [
            text for waiting in postponed for text in self._failed_expectations(*waiting, record=True)
        ]:
            raise InputError("; ".join(failed))

    def admit(
        self,
        inputs: dict[str, DataFrame],
        problems: Sequence[DataFrame],
        *,
        go_on: bool = False,
        may_be_empty: bool = False,
        shares_lines: bool = False,
    ) -> dict[str, DataFrame]:
        """Give `inputs` without their faulty rows. Unless `go_on`, any fault is an error.

        So is an expectation that the remaining rows fail. With `shares_lines`, one line of a file may
        give many rows, as in a history with a column for each series, and its sound ones stay.
        """
        failed = []
        if not self.is_survey:
            self.test_postponed()
            failed = self._failed_expectations(inputs, may_be_empty, record=True)
        # An expectation says whether a key repeats. Only then is it worth a shuffle to say where.
        may_repeat = self.is_survey or bool(failed)
        repeats = [
            duplicates(name, rows) for name, rows in inputs.items() if may_repeat and declaration(name).key
        ]
        faults, count = self.record([*problems, *repeats])
        if count:
            places = faults.select(PLACE.names).distinct()
            self.rejected_rows += places.count()
            # A fault with no line is a whole file's, and what that file held is unknown.
            if not (go_on or self.is_survey) or not places.filter(F.col("source_line").isNull()).isEmpty():
                first = faults.orderBy(*_ORDER).limit(FAULTS_SHOWN).collect()
                raise self._refusal([row.asDict() for row in first], count)
            inputs = {
                name: self.cache.keep(
                    _read_and_unique(name, rows)
                    if shares_lines
                    else rows.join(places, PLACE.names, "left_anti")
                )
                for name, rows in inputs.items()
            }
        if self.is_survey:
            self._postponed.append((inputs, may_be_empty or count > 0))
        elif count:
            failed = self._failed_expectations(inputs, may_be_empty, record=False)
        if failed:
            raise InputError("; ".join(failed))
        return inputs
