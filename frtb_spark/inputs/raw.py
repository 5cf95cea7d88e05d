"""Rows as a file holds them, before any column has a meaning."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, Ints, given, stacked, with_columns
from frtb_spark.inputs import limits
from frtb_spark.inputs.problems import PROBLEMS, problem

TITLE_ROWS = 30  # the header is among these


class UnreadableFile(Exception):
    """A fault of a whole file. It has no rows that a run could go on without."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason if line is None else f"{reason} (line {line})")


def header_key(name: str) -> str:
    return re.sub(r"[\s_\-\ufeff\u200b]", "", name).lower()


def matches(row: Sequence[str], expected: Collection[str]) -> int:
    return len(set(map(header_key, row)) & set(map(header_key, expected)))


def header_place(rows: Sequence[Sequence[str]], expected: Collection[str], file: str) -> tuple[int, pa.Table]:
    """The first of a file's first lines with the most `expected` names; and a word on each above it."""
    filled = {
        place: cells
        for place, row in enumerate(rows)
        if (cells := [cell.strip() for cell in row if cell.strip()])
    }
    if not filled:
        raise UnreadableFile("is empty")
    header = max(filled, key=lambda place: matches(filled[place], expected))
    found = [
        problem(file, place + 1, "stands above the header, and looks like a row", None, " ".join(cells))
        if len(cells) > max(len(filled[header]) / 2, 2)
        else problem(
            file,
            place + 1,
            "stands above the header, and was taken for a title",
            None,
            " ".join(cells),
            warning=True,
        )
        for place, cells in filled.items()
        if place < header
    ]
    return header, stacked(PROBLEMS, found)


def _tidy(column: Column) -> Column:
    """Numbers and dates stay as they are. The rest becomes trimmed text, and blank text becomes null."""
    if pa.types.is_float64(column.type) or pa.types.is_date32(column.type):
        return column
    try:
        text = column.cast(pa.string())
        if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
            return text.cast(pa.float64())  # by way of text, so that 0.1 stays 0.1
        text = pc.utf8_trim_whitespace(text)
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid) as error:
        raise UnreadableFile(
            f"has a column of type {column.type}, which is no text, number or date"
        ) from error
    is_blank = pc.equal(text, "")
    return pc.if_else(is_blank, pa.scalar(None, pa.string()), text) if pc.any(is_blank).as_py() else text


@dataclass
class RawRows:
    file: str
    header: list[str]
    header_line: int | None
    columns: list[Column]
    lines: Ints
    problems: pa.Table = field(default_factory=PROBLEMS.empty_table)

    point_is_plain: bool = True  # whether 1.234 needs no other number to show that it is no thousands

    def __post_init__(self) -> None:
        self.columns = [_tidy(column) for column in self.columns]
        for title, column in zip(self.header, self.columns, strict=True):
            if (
                not pa.types.is_string(column.type)
                or (pc.max(pc.binary_length(column)).as_py() or 0) <= limits.FIELD_CHARACTERS
            ):
                continue
            too_long = pc.greater(pc.utf8_length(column), limits.FIELD_CHARACTERS)
            if (at := pc.index(too_long, True).as_py()) >= 0:
                raise UnreadableFile(
                    f"has more than {limits.FIELD_CHARACTERS:,} characters in one {title[:60]} field",
                    int(self.lines[at]),
                )
        filled: Bools = np.logical_or.reduce([given(column) for column in self.columns])
        if not filled.all():
            self.columns = [column.filter(filled) for column in self.columns]
            self.lines = self.lines[filled]

    def find(self, name: str) -> int | None:
        """The place of a column, whatever its letter case, spaces and underscores."""
        places = [place for place, title in enumerate(self.header) if header_key(title) == header_key(name)]
        if len(places) > 1:
            raise UnreadableFile(f"has two columns named '{name}'", self.header_line)
        return places[0] if places else None

    def lacks(self, names: list[str]) -> UnreadableFile:
        return UnreadableFile(
            f"lacks the column {', '.join(names)}; its header has {', '.join(self.header)[:300]}",
            self.header_line,
        )

    def placed(self, **columns: Column) -> pa.Table:
        """`columns`, with where each row came from."""
        return with_columns(pa.table({"source_line": self.lines}), source_file=self.file, **columns)
