"""What `frtb check` found in a run's inputs: as one table, and by cause."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_flags, build_table, first_rows, group_codes, stack_tables
from frtb_spark.common.problems import PROBLEMS

FAULT, WARNING, NOTE = "fault", "warning", "note"
FINDINGS = pa.schema([("severity", pa.string()), *PROBLEMS.remove(PROBLEMS.get_field_index("warning"))])
# Reasons that differ only in a quoted name, a code in capitals or a figure have one cause.
_PARTICULARS = r"(^|\s)'[^']*'|\b[A-Z][A-Z0-9_/-]+\b|\d[\d,.:-]*"


@dataclass
class Survey:
    """What is wrong with the inputs, and what they hold. A part that the check did not reach is None."""

    problems: pa.Table = field(default_factory=PROBLEMS.empty_table)  # the faults and warnings of rows
    errors: list[str] = field(default_factory=list)  # the faults that belong to no row
    warnings: list[str] = field(default_factory=list)  # all of them, as a run words them
    warnings_of_no_row: list[str] = field(default_factory=list)
    suggested_columns: str | None = None  # the setting as YAML, where a header is unknown
    is_whole: bool = False  # whether every check of the ingest was reached
    book: pa.Table | None = None  # `trades` and their `value` in the reporting currency, by `type` and `desk`
    supplied_sensitivities: int = 0
    series: int = 0  # in the catalogue
    lacking_series: pa.Table | None = None  # rows of `LACKING_SERIES`
    needs_scenarios: bool = False  # whether a run would make any
    has_tried_scenarios: bool = False


class Cause(NamedTuple):
    """Faults that one mend is likely to cure."""

    faults: int
    examples: list[dict[str, Any]]  # the first, as rows of `FINDINGS`


def _of_no_row(severity: str, texts: list[str]) -> pa.Table:
    return build_table(FINDINGS, pa.table({"reason": pa.array(texts, pa.string())}), severity=severity)


def _of_rows(severity: str, problems: pa.Table) -> pa.Table:
    return build_table(FINDINGS, problems, severity=severity)


def _series_note(series: dict[str, Any]) -> str:
    span = f"runs from {series['first']} to {series['last']}"
    need = f", and scenarios start on {series['needed_from']}" if series["needed_from"] else ""
    return f"is {series['state']}: it {span if series['first'] else 'has no value up to the run date'}{need}"


def findings_table(survey: Survey) -> pa.Table:
    """Give the faults as `FINDINGS`, then the warnings, any suggestion, and the series that lack values."""
    is_warning = as_flags(survey.problems["warning"])
    parts = [
        _of_rows(FAULT, survey.problems.filter(~is_warning)),
        _of_no_row(FAULT, survey.errors),
        _of_rows(WARNING, survey.problems.filter(is_warning)),
        _of_no_row(WARNING, survey.warnings_of_no_row),
        _of_no_row(NOTE, [survey.suggested_columns] if survey.suggested_columns else []),
    ]
    if (series := survey.lacking_series) is not None:
        reasons = pa.array(map(_series_note, series.to_pylist()), pa.string())
        about = {"column": "factor_id", "value": series["factor_id"], "reason": reasons}
        parts.append(build_table(FINDINGS, series, severity=NOTE, **about))
    return stack_tables(FINDINGS, parts)


def faults_among(findings: pa.Table) -> pa.Table:
    """Keep the rows of `FINDINGS` that would end a run."""
    return findings.filter(pc.equal(findings["severity"], FAULT))


def causes_of(faults: pa.Table, most: int, examples: int) -> tuple[list[Cause], int]:
    """Group faults by column and kind of reason. Give the first `most` causes, and the number of all."""
    if not len(faults):
        return [], 0
    kind = pc.replace_substring_regex(faults["reason"], _PARTICULARS, "")
    cause = group_codes(faults["column"], kind)
    in_order_met = cause[np.sort(first_rows(cause))]
    members = (np.flatnonzero(cause == number) for number in in_order_met[:most])
    return [Cause(len(rows), faults.take(rows[:examples]).to_pylist()) for rows in members], len(in_order_met)
