"""Rows as a file holds them, before any column has a meaning."""

import sys
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import reduce
from heapq import merge
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Ints,
    as_flags,
    is_filled,
    is_one_of,
    stack_tables,
    with_columns,
)
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.files import limits
from frtb_spark.files.cells import header_key
from frtb_spark.files.trimming import trimmed_or_blank

IS_A_TOTAL = "looks like a total row, which would count other rows twice: remove it"
HAS_LOST_DIGITS = "is too long for the float that holds it, and has lost digits: save ids as text"
IS_AN_ERROR = "is a spreadsheet's error, and no name or value: repair its formula"
_ROWS_IN_A_CHUNK = 2**16


class UnreadableFile(Exception):
    """A fault of a whole file. It has no rows that a run could go on without."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason if line is None else f"{reason} (line {line})")


class TooLargeToHold(UnreadableFile):
    """A text file that can only be read in pieces."""


class Line(NamedTuple):
    """One row of a file, as trimmed texts."""

    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        """Give the cells that are not blank."""
        return [cell for cell in self.cells if cell]

    @property
    def text(self) -> str:
        """Give the row as a message shows it."""
        return " ".join(self.filled)


def _blank_for_nan(column: Column) -> Column:
    """Turn NaN into null, since it is how pandas says that a cell is blank."""
    is_nan = pc.is_nan(column)
    return pc.if_else(is_nan, None, column) if pc.any(is_nan).as_py() else column


def _tidy(column: Column) -> Column:
    """Keep numbers and dates, and turn the rest into trimmed text, with null for a blank."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_float64(column.type):
        return _blank_for_nan(column)
    if pa.types.is_date32(column.type):
        return column
    try:
        text = column.cast(pa.string())
        if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
            return _blank_for_nan(text.cast(pa.float64()))  # by way of text, so that 0.1 stays 0.1
        return trimmed_or_blank(text)
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid) as error:
        raise UnreadableFile(
            f"has a column of type {column.type}, which is no text, number or date"
        ) from error


def _refuse_long_field(title: str, column: Column, lines: Ints) -> None:
    if not pa.types.is_string(column.type):
        return
    # Bytes are quicker to count than characters, and are never fewer.
    most_bytes = pc.max(pc.binary_length(column)).as_py() or 0
    if most_bytes <= limits.FIELD_CHARACTERS:
        return
    is_too_long = pc.greater(pc.utf8_length(column), limits.FIELD_CHARACTERS)
    first_row = pc.index(is_too_long, True).as_py()
    if first_row >= 0:
        raise UnreadableFile(
            f"has more than {limits.FIELD_CHARACTERS:,} characters in one {title[:60]} field",
            int(lines[first_row]),
        )


def _repeated(text: str, length: int) -> Column:
    """Give a column of one text. Its chunks share their memory, since a path can outweigh its row."""
    chunk = pa.repeat(pa.scalar(text, pa.string()), min(length, _ROWS_IN_A_CHUNK))
    return pa.chunked_array([chunk] * (length // _ROWS_IN_A_CHUNK + 1)).slice(0, length)


@dataclass
class RawRows:
    """A file's rows below its header, as columns of trimmed text, floats or dates.

    Blank cells are null, and rows that are wholly blank are left out.
    """

    file: str
    header: list[str]
    header_line: int | None  # None where the format has no header row, as in Parquet
    columns: list[Column]
    lines: Ints  # each row's line in the file, from 1
    problems: pa.Table = field(default_factory=PROBLEMS.empty_table)

    point_is_plain: bool = True  # whether 1.234 needs no other number to show that it is no thousands
    other_headers: Sequence[Sequence[str]] = ()  # further rows that name the columns
    misshapen: Sequence[Line] = ()  # rows of another width than the header; each is in `problems` too
    # Of a piece of a large file. Its rows on other lines are only there to show how the whole is written.
    own_lines: range | None = None
    # The columns before a run date or a mapping picked their rows. They too show how the file is written.
    of_all_dates: Sequence[Column] = ()

    def __post_init__(self) -> None:
        self.columns = [_tidy(column) for column in self.columns]
        for title, column in zip(self.header, self.columns, strict=True):
            _refuse_long_field(title, column, self.lines)
        filled: Bools = reduce(
            np.logical_or, map(is_filled, self.columns), np.zeros(len(self.lines), dtype=bool)
        )
        if not filled.all():
            self.columns = [column.filter(filled) for column in self.columns]
            self.lines = self.lines[filled]

    def find(self, name: str) -> int | None:
        """Give the place of a column, whatever its letter case, spaces and underscores, or None."""
        places = [place for place, title in enumerate(self.header) if header_key(title) == header_key(name)]
        if len(places) > 1:
            raise UnreadableFile(f"has two columns named '{name}'", self.header_line)
        return places[0] if places else None

    def missing_columns_error(self, names: list[str], advice: str = "") -> UnreadableFile:
        """Give the error for a file that lacks these columns, which shows the header that it has."""
        return UnreadableFile(
            f"lacks the column {', '.join(names)}; its header has {', '.join(self.header)[:300]}{advice}",
            self.header_line,
        )

    def row(self, place: int) -> Line:
        """Give one row as texts."""
        values = (column[place].as_py() for column in self.columns)
        return Line(int(self.lines[place]), ["" if value is None else str(value) for value in values])

    def rows_from_the_end(self) -> Iterator[Line]:
        """Give the rows from the last one up, misshapen ones too."""
        whole_rows = map(self.row, reversed(range(len(self.lines))))
        return merge(whole_rows, reversed(self.misshapen), key=lambda row: row.number, reverse=True)

    def with_cells(self, columns: list[Column], problems: pa.Table) -> "RawRows":
        """Give a copy with other cells, which are tidy already, and other problems."""
        changed = copy(self)
        changed.columns, changed.problems = columns, problems
        return changed

    def with_warning(self, reason: str) -> "RawRows":
        """Give a copy with a further warning, of the whole file."""
        warning = problem(self.file, None, reason, warning=True)
        return self.with_cells(self.columns, stack_tables(PROBLEMS, [self.problems, warning]))

    def keeping(self, mask: Bools) -> "RawRows":
        """Give the rows that `mask` picks."""
        if mask.all():
            return self
        kept = self.with_cells([column.filter(mask) for column in self.columns], self.problems)
        kept.lines = self.lines[mask]
        return kept

    def without(self, rows: Sequence[Line], remarks: Sequence[pa.Table]) -> "RawRows":
        """Give all but `rows`, with `remarks` in place of their faults."""
        if not rows:
            return self
        numbers = [row.number for row in rows]
        is_replaced = is_one_of(self.problems["source_line"], *numbers) & ~as_flags(self.problems["warning"])
        problems = stack_tables(PROBLEMS, [self.problems.filter(~is_replaced), *remarks])
        return self.with_cells(self.columns, problems).keeping(~np.isin(self.lines, numbers))

    def are_own(self, lines: Ints) -> Bools:
        """Say which lines are of this piece of a file. A whole file has them all."""
        own = self.own_lines or range(sys.maxsize)
        return (lines >= own.start) & (lines < own.stop)

    def own_part(self, table: pa.Table) -> pa.Table:
        """Give those of the rows or problems made from these rows that are not another piece's."""
        if self.own_lines is None:
            return table
        return table.filter(
            self.are_own(np.asarray(pc.fill_null(table["source_line"], self.own_lines.start)))
        )

    def with_source_lines(self, **columns: Column) -> pa.Table:
        """Give a table of `columns`, with each row's `source_file` and `source_line`."""
        file = _repeated(self.file, len(self.lines))
        return with_columns(pa.table({"source_line": self.lines}), source_file=file, **columns)
