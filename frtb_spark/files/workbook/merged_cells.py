"""A sheet's merged cells, which a workbook saves as one value and some blanks.

Each function takes the sheet as rows of texts, all of one width. Rows and columns count from zero.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from frtb_spark.common.declarations import number_column_names
from frtb_spark.files.cells import NO_VALUE, TOTAL, header_key, is_like, looks_like_number
from frtb_spark.files.headings import Heading, Titles, is_observation
from frtb_spark.files.raw import UnreadableFile

Grid = list[list[str]]

_MERGE_TAG = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_MOST_CELLS_OF_A_NOTE = 2  # a label, and its text


class MergedRange(NamedTuple):
    """A block of cells that the sheet shows as one."""

    reference: str  # such as A2:A3
    rows: range
    columns: range
    text: str  # of its first cell, which is the one shown


def merged_ranges(sheet_xml: bytes, grid: Grid) -> list[MergedRange]:
    """List the sheet's merged ranges that show a value, cut to the size of `grid`."""
    from openpyxl.utils import range_boundaries  # slow to import, and seldom needed

    ranges = []
    for reference in map(bytes.decode, _MERGE_TAG.findall(sheet_xml)):
        left, top, right, bottom = range_boundaries(reference)
        rows = range(top - 1, min(bottom, len(grid)))
        columns = range(left - 1, min(right, len(grid[0]))) if rows else range(0)
        if columns and (text := grid[rows[0]][columns[0]]):
            ranges.append(MergedRange(reference, rows, columns, text))
    return ranges


def spread_group_names(grid: Grid, ranges: Sequence[MergedRange]) -> None:
    """Copy a history's name for a group of columns, such as `Close` above tickers, to each of them."""
    for merged in ranges:
        # A range that starts in the first column is a title.
        if merged.columns[0] == 0 or merged.rows.stop == len(grid):
            continue
        row, row_below = grid[merged.rows[0]], grid[merged.rows.stop]
        has_names_below = all(row_below[column] for column in merged.columns)
        if has_names_below and not is_observation(row) and not is_observation(row_below):
            for column in merged.columns:
                row[column] = merged.text


def complete_header(heading: Heading, ranges: Sequence[MergedRange]) -> list[str]:
    """Give the header's cells, with the names that are merged down into it from a row above."""
    header = list(heading.header.cells)
    for merged in ranges:
        if heading.header.number - 1 in merged.rows[1:]:
            header[merged.columns[0]] = header[merged.columns[0]] or merged.text
    return header


def fill_history(grid: Grid, ranges: Sequence[MergedRange]) -> None:
    """Copy each merged value to the rows that it spans, and a number to the columns too.

    Observations are never added up, so a number holds for each of its dates and series.
    """
    for merged, rows in _with_their_rows(grid, ranges):
        spans_series = looks_like_number(merged.text)
        _fill(grid, merged, rows, merged.columns if spans_series else merged.columns[:1])


def fill_table(
    grid: Grid, ranges: Sequence[MergedRange], header: Sequence[str], expected: Collection[str]
) -> None:
    """Copy each merged label to the rows that it spans. Refuse a merged value that reads two ways."""
    if not ranges:
        return
    column_keys = [header_key(title) for title in header]
    read_keys = set(map(header_key, expected)) or set(filter(None, column_keys))
    mapped_numbers = expected.of_numbers if isinstance(expected, Titles) else ()
    number_keys = read_keys & set(map(header_key, (*number_column_names(), *mapped_numbers)))
    for merged, rows in _with_their_rows(grid, ranges):
        first_column, *other_columns = merged.columns
        if not is_like(f"{NO_VALUE}|{TOTAL}", merged.text):
            if len(rows) > 1 and column_keys[first_column] in number_keys:
                raise _refusal(merged, f"one {header[first_column]} for several rows", "row")
            is_note = sum(map(bool, grid[merged.rows[0]])) <= _MOST_CELLS_OF_A_NOTE < len(header)
            if not is_note and any(column_keys[column] in read_keys for column in other_columns):
                raise _refusal(merged, "one value for several columns", "column")
        _fill(grid, merged, rows, merged.columns[:1])


def _with_their_rows(grid: Grid, ranges: Sequence[MergedRange]) -> list[tuple[MergedRange, set[int]]]:
    """Pair each range with its rows of data. A row with no value of its own only makes another taller."""
    covered = {(row, column) for merged in ranges for row in merged.rows[1:] for column in merged.columns}

    def has_own_value(row: int) -> bool:
        return any(cell and (row, column) not in covered for column, cell in enumerate(grid[row]))

    return [(merged, set(filter(has_own_value, merged.rows))) for merged in ranges]


def _fill(grid: Grid, merged: MergedRange, rows: set[int], columns: range) -> None:
    # Some spreadsheets keep the values that a merge covers, and their formulas still read them.
    for row in merged.rows:
        for column in merged.columns:
            if grid[row][column] not in ("", merged.text):
                raise _refusal(merged, "a value that hides another", "cell")
            grid[row][column] = merged.text if row in rows and column in columns else ""


def _refusal(merged: MergedRange, fault: str, part: str) -> UnreadableFile:
    return UnreadableFile(
        f"has {fault} in the merged cells {merged.reference}: unmerge them, and give each {part} its own"
    )
