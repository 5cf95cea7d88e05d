"""Imported rows as the text of a CSV file, and as the typed table that a run would make of that text."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import is_filled, stack_tables
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.files.parquet import arrow_rows
from frtb_spark.importers.translation import Cell, Row
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.screening import read_input
from frtb_spark.inputs.tables.values import as_spreadsheet_text

_COULD_BE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_NOISE = 1e-13  # as a share of a number. A difference of two close rates has more than one last digit of it.


def _without_noise(number: float) -> float:
    """Give 0.03 for the 0.030000000000000002 that binary arithmetic leaves.

    A number of up to 15 digits may be a file's own, and stays as it is.
    """
    short = float(f"{number:.12g}")
    is_computed = float(f"{number:.15g}") != number
    return short if is_computed and math.isclose(short, number, rel_tol=_NOISE) else number


def cell_text(cell: Cell) -> str | None:
    """Give a cell as text that reads back as the same value, but for the noise of arithmetic."""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        # With no exponent, since a spreadsheet's guard would take -1e-05 for a formula.
        text = np.format_float_positional(_without_noise(cell) + 0.0, trim="-")
        # A fourth decimal shows that the point of 1.125 separates no thousands.
        return text + "0" if _COULD_BE_THOUSANDS.fullmatch(text) else text
    return None if cell is None else str(cell)


def text_table(rows: Sequence[Row], columns: Sequence[str]) -> pa.Table:
    """Give rows as text, guarded so that no spreadsheet takes any for a formula."""
    texts = (pa.array([cell_text(row.get(name)) for row in rows], pa.string()) for name in columns)
    return pa.table([as_spreadsheet_text(column) for column in texts], list(columns))


def append_csv(path: Path, rows: Iterable[Iterable[str | None]]) -> None:
    """Add rows of text to the end of a CSV file."""
    with path.open("a", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def text_rows(rows: Sequence[Row], columns: Sequence[str]) -> Iterable[Iterable[str | None]]:
    """Give the rows of `text_table`, for a CSV file."""
    return zip(*text_table(rows, columns).to_pydict().values(), strict=True)


def filled_columns(rows: Iterable[Row]) -> set[str]:
    """Name the columns that any row fills."""
    return {name for row in rows for name, cell in row.items() if cell is not None}


def in_declared_order(name: str, columns: set[str]) -> list[str]:
    """Order some columns of the input `name`, with those that it requires."""
    declared = declaration(name).columns
    if unknown := columns - declared.keys():
        raise ValueError(f"{name} has no column {min(unknown)}")
    return [key for key, column in declared.items() if column.required or key in columns]


def _lost_cells(name: str, texts: pa.Table, table: pa.Table) -> Iterator[pa.Table]:
    """Give a fault for each cell that a run would take for a blank or a note, as it does `NaN` or `N/A`."""
    places = np.asarray(table["source_line"]) - 1
    for column in texts.column_names:
        is_lost = is_filled(texts[column]).copy()
        is_lost[places[is_filled(table[column])]] = False
        for place in np.flatnonzero(is_lost):
            yield problem(
                name, int(place) + 1, "would be read as a blank", column, texts[column][place].as_py()
            )


def typed_rows(name: str, rows: Sequence[Row], settings: Settings) -> tuple[pa.Table, pa.Table]:
    """Give rows of the input `name` in its types, and their `PROBLEMS`. A row's line is its place, from 1."""
    if not rows:
        return schema_of(name).empty_table(), PROBLEMS.empty_table()
    texts = text_table(rows, in_declared_order(name, filled_columns(rows)))
    table, problems = read_input(arrow_rows(name, texts), name, settings)
    return table, stack_tables(PROBLEMS, [problems.table(), *_lost_cells(name, texts, table)])
