"""The few rows that show how a whole file is written.

What a cell means can rest on any other row: the decimal mark, the order of day and month, whether amounts
have signs, whether there are several valuation dates. So each piece is read beside the file's witnesses.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, as_flags
from frtb_spark.files.numbers import marks_shown
from frtb_spark.files.raw import Line, RawRows

_OF_EACH_KIND = 8  # Some may be on faulty rows, and it takes three dates to overrule a format.
_ABOVE_TWELVE = r"(1[3-9]|[2-9]\d)"
_KINDS = {
    "a comma": ",",
    "negative": r"^[^a-z\d]*[-(\x{2212}\x{2013}][^a-z]*[1-9]|^[\d.,' ]+-$",
    "day first": rf"^{_ABOVE_TWELVE}[/-]\d\d?[/-]\d\d",
    "month first": rf"^\d\d?[/-]{_ABOVE_TWELVE}[/-]\d\d",
}
_FIRST_SEARCHED = 1000  # of the cells that may show a decimal mark: the rest are searched only if none does


class Witness(NamedTuple):
    """A row, with the cell for whose sake it is one."""

    row: Line
    column: int
    kind: str


def _matching(cells: Column, pattern: str) -> Bools:
    return as_flags(pc.match_substring_regex(cells, pattern))


def _showing_mark(distinct: Column, mark: str) -> Column:
    other = "," if mark == "." else "."
    candidates = distinct.filter(_matching(distinct, f"[{mark}]|[{other}].*[{other}]"))
    first = candidates[:_FIRST_SEARCHED]
    shown = first.filter(marks_shown(first)[mark])
    return shown if len(shown) else candidates.filter(marks_shown(candidates)[mark])


def _telling_cells(column: Column) -> Iterator[tuple[str, Column]]:
    distinct = pc.unique(column).drop_null()
    yield "any", distinct
    yield from ((kind, distinct.filter(_matching(distinct, pattern))) for kind, pattern in _KINDS.items())
    yield from ((mark, _showing_mark(distinct, mark)) for mark in ".,")


def witnesses_among(raw: RawRows) -> list[Witness]:
    """Give the first rows of each kind in each column of a piece."""
    found = [
        (pc.index(column, cell).as_py(), place, kind)
        for place, column in enumerate(raw.columns)
        for kind, cells in _telling_cells(column)
        for cell in cells[:_OF_EACH_KIND]
    ]
    rows = {row: raw.row(row) for row in {row for row, _, _ in found}}
    return [Witness(rows[row], place, kind) for row, place, kind in found]


def fewest(witnesses: Iterable[Witness]) -> list[Line]:
    """Give the rows of the first few witnesses of each kind, among those of all of a file's pieces."""
    first: dict[tuple[int, str, str], Line] = {}
    counts: Counter[tuple[int, str]] = Counter()
    for row, column, kind in witnesses:
        if counts[column, kind] < _OF_EACH_KIND and (column, kind, row.cells[column]) not in first:
            first[column, kind, row.cells[column]] = row
            counts[column, kind] += 1
    return list(first.values())


def beside(raw: RawRows, witnesses: Iterable[Line], own_lines: range) -> RawRows:
    """Give a piece's rows between the witnesses of the pieces before it and those of the pieces after it."""
    others = sorted({row.number: row for row in witnesses if row.number not in own_lines}.values())
    before, after = (
        [row for row in others if (row.number < own_lines.start) == side] for side in (True, False)
    )

    def cells(rows: list[Line], place: int) -> pa.Array:
        return pa.array([row.cells[place] or None for row in rows], pa.string())

    columns = [
        pa.chunked_array([cells(before, place), *pa.chunked_array(column).chunks, cells(after, place)])
        for place, column in enumerate(raw.columns)
    ]
    joined = raw.with_cells(columns, raw.problems)
    numbers = [np.array([row.number for row in rows], dtype=np.int64) for rows in (before, after)]
    joined.lines, joined.own_lines = np.concatenate([numbers[0], raw.lines, numbers[1]]), own_lines
    return joined
