"""Rows as a file holds them, before any column has a meaning."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, Ints, given, with_columns
from frtb_spark.inputs.problems import PROBLEMS


class UnreadableFile(Exception):
    """A fault of a whole file. It has no rows that a run could go on without."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason if line is None else f"{reason} (line {line})")


def header_key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower()


def _tidy(column: Column) -> Column:
    """Numbers and dates stay as they are. The rest becomes trimmed text, and blank text becomes null."""
    if pa.types.is_float64(column.type) or pa.types.is_date32(column.type):
        return column
    try:
        text = pc.utf8_trim_whitespace(column.cast(pa.string()))
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid) as error:
        raise UnreadableFile(
            f"has a column of type {column.type}, which is no text, number or date"
        ) from error
    return pc.if_else(pc.equal(text, ""), pa.scalar(None, pa.string()), text)


@dataclass
class RawRows:
    file: str
    header: list[str]
    header_line: int | None
    columns: list[Column]
    lines: Ints
    problems: pa.Table = field(default_factory=PROBLEMS.empty_table)

    def __post_init__(self) -> None:
        self.columns = [_tidy(column) for column in self.columns]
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
