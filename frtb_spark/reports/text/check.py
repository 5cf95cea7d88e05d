"""What `frtb check` prints: faults by cause, warnings, and a summary of the book and the series."""

from collections.abc import Iterator

import pyarrow as pa

from frtb_spark.analysis.stamp import Row, Stamp
from frtb_spark.common.arrays import net_rows
from frtb_spark.common.problems import describe_problem
from frtb_spark.pipeline.check.findings import Survey, causes_of
from frtb_spark.reports.layout import Cell, Document, Grid, Section, printable, stamped_title

_MOST_CAUSES = 25
_EXAMPLES = 3
_MOST_SERIES = 20
_IN_FULL = "--format csv lists all"


def counted(count: int, noun: str) -> str:
    """Give a count with its noun, in the singular or the plural."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _fault_lines(fault: Row) -> list[str]:
    """Describe a fault. One that belongs to no row may be a whole message, of several lines."""
    lines = [describe_problem(fault)] if fault["source_file"] else fault["reason"].splitlines()
    return list(map(printable, lines))


def _faults(faults: pa.Table) -> Section:
    if not len(faults):
        return Section("No faults")
    causes, cause_count = causes_of(faults, _MOST_CAUSES, _EXAMPLES)
    lines = []
    for cause in causes:
        first, *others = (line for fault in cause.examples for line in _fault_lines(fault))
        lines += [f"{cause.faults:>7,}  {first}", *(f"{'':9}{line}" for line in others)]
        if unshown := cause.faults - len(cause.examples):
            lines.append(f"{'':9}and {unshown:,} more like these")
    if cause_count > len(causes):
        lines.append(f"and {counted(cause_count - len(causes), 'more cause')}")
    if sum(len(cause.examples) for cause in causes) < len(faults):
        lines.append(f"{_IN_FULL}.")
    return Section(f"{counted(len(faults), 'fault')}, of {counted(cause_count, 'cause')}", notes=lines)


def _book(book: pa.Table, stamp: Stamp, has_faults: bool) -> Iterator[Section]:
    for key in ("type", "desk"):
        sums = net_rows(book, [key], ["trades", "value"]).sort_by(key).to_pylist()
        rows: list[list[Cell]] = [[f"  {row[key]}", f"{row['trades']:,.0f}", row["value"]] for row in sums]
        total: list[Cell] = [
            "all",
            f"{sum(row['trades'] for row in sums):,.0f}",
            float(sum(row["value"] for row in sums)),
        ]
        title = stamped_title(f"Trades{' with no fault' if has_faults else ''} by {key}", stamp)
        yield Section(title, Grid(["", "Trades", "Value"], [total, *rows]))


def _series(survey: Survey, lacking: pa.Table) -> Section:
    states = "missing, stale or too short" if survey.has_tried_scenarios else "missing or stale"
    notes = []
    if not survey.needs_scenarios:
        notes.append("Only the scenarios of --approach ima need a long history.")
    elif not survey.has_tried_scenarios:
        notes.append("The length of history was not checked, since no scenario could be made.")
    if not len(lacking):
        return Section(f"None of the {survey.series:,} series is {states}", notes=notes)
    columns = ["factor_id", "state", "first", "last", "needed_from"]
    rows = [list(row.values()) for row in lacking.select(columns).slice(0, _MOST_SERIES).to_pylist()]
    if len(lacking) > len(rows):
        notes.insert(0, f"and {len(lacking) - len(rows):,} more: {_IN_FULL}.")
    grid = Grid(["", "State", "First", "Last", "Needed from"], rows)
    return Section(f"Series that are {states}: {len(lacking):,} of {survey.series:,}", grid, notes)


def check_document(survey: Survey, faults: pa.Table, stamp: Stamp) -> Document:
    """Lay out a survey, whose `faults` are rows of `FINDINGS`."""
    sections = [_faults(faults)]
    if survey.suggested_columns:
        title = "Some headers are unknown. Here is a guess for frtb.yaml: check every line"
        sections.append(Section(title, notes=list(map(printable, survey.suggested_columns.split("\n")))))
    if not survey.is_whole:
        note = (
            "Later checks depend on what is at fault, so the rest was read row by row at most. "
            "Mend it, and check again."
        )
        sections.append(Section("The check is not complete", notes=[note]))
    if survey.warnings:
        lines = [f"  {printable(text)}" for text in survey.warnings]
        sections.append(Section(counted(len(lines), "warning"), notes=lines))
    if survey.book is not None:
        sections += _book(survey.book, stamp, has_faults=len(faults) > 0)
    if survey.supplied_sensitivities:
        sections.append(Section(f"{counted(survey.supplied_sensitivities, 'row')} of supplied sensitivities"))
    if survey.lacking_series is not None and survey.series:
        sections.append(_series(survey, survey.lacking_series))
    return Document(sections)
