"""An Excel workbook into columns of text, with each row's number."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from datetime import date
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.files import limits, merged_cells
from frtb_spark.files.headings import TITLE_ROWS, history_heading, matches, table_heading
from frtb_spark.files.merged_cells import Grid, MergedRange
from frtb_spark.files.number_formats import shown_percentage
from frtb_spark.files.raw import Line, RawRows, UnreadableFile
from frtb_spark.files.text_format import TextFormat

_OPEN_FORMULA = re.compile(rb"(</f>|<f[^>]*/>)(<v */>|<v></v>)?</c>")


def _text(cell: Any, decimal: str) -> str:
    value = cell.value
    if isinstance(value, bool | str | None):
        return "" if value is None else str(value)
    if isinstance(value, int | float):
        if re.fullmatch("00+", cell.number_format or "") and value % 1 == 0:
            return str(int(value)).zfill(len(cell.number_format))  # an id such as 007, as the sheet shows it
        shown = shown_percentage(value, cell.number_format or "")
        return (f"{shown}%" if shown else repr(value).removesuffix(".0")).replace(".", decimal)
    return value.isoformat() if isinstance(value, date) else str(value)


def _open(content: bytes, *, values: bool) -> Any:
    import openpyxl  # slow to import, and seldom needed

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)


def _rows(sheet: Any, formulas: Any, decimal: str) -> Iterator[list[str]]:
    """`formulas` is the same sheet without its values, where some formula has none."""
    cells = 0
    for one in filter(None, (sheet, formulas)):
        one.reset_dimensions()  # writers misstate them
    for row, twins in zip_longest(sheet.iter_rows(), formulas.iter_rows() if formulas else (), fillvalue=()):
        if (cells := cells + len(row)) > limits.WORKBOOK_CELLS:
            raise UnreadableFile(f"has more than {limits.WORKBOOK_CELLS:,} cells: save it as CSV")
        for cell, twin in zip(row, twins, strict=False):
            if twin.data_type == "f" and cell.value is None and cell.data_type != "str":
                raise UnreadableFile(
                    f"has a formula with no saved value in {twin.coordinate}: open it in a "
                    "spreadsheet, and save it"
                )
        yield [_text(cell, decimal).strip() for cell in row]


def _sheet(book: Any, wanted: str | None, expected: Collection[str]) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        if wanted not in sheets:
            raise UnreadableFile(f"has no sheet '{wanted}' (text.sheet); it has {', '.join(sheets)}")
        return sheets[wanted]
    for height in (TITLE_ROWS, limits.HEADING_ROWS):
        tops = {name: list(islice(_rows(sheet, None, "."), height)) for name, sheet in sheets.items()}
        filled = [name for name, rows in tops.items() if any(map(any, rows))]
        fitting = [name for name in filled if any(matches(row, expected) > 1 for row in tops[name])]
        if fitting or len(filled) == 1:
            break
    fitting = fitting or filled
    if len(fitting) != 1:
        raise UnreadableFile(
            f"has several sheets that could be meant: set text.sheet to one of {', '.join(fitting)}"
            if fitting
            else "is empty"
        )
    return sheets[fitting[0]]


def _read(
    content: bytes, text_format: TextFormat, expected: Collection[str]
) -> tuple[Grid, list[MergedRange]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > (
            most := limits.unpacked_bytes(len(content), limits.WORKBOOK_BYTES)
        ):
            raise UnreadableFile(f"unpacks to more than {most:,} bytes, the limit for a workbook of its size")
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        has_open_formula = any(_OPEN_FORMULA.search(archive.read(name)) for name in parts)
        sheet = _sheet(_open(content, values=True), text_format.sheet, expected)
        formulas = _open(content, values=False)[sheet.title] if has_open_formula else None
        grid = list(_rows(sheet, formulas, text_format.decimal or "."))
        width = max(map(len, grid), default=0)
        for row in grid:
            row.extend([""] * (width - len(row)))
        # A sheet that openpyxl streams does not list its merged cells, so they come from its XML.
        return grid, merged_cells.merged_ranges(archive.read(sheet._worksheet_path), grid)


def read_workbook(
    content: bytes, file: str, text_format: TextFormat, expected: Collection[str], is_history: bool = False
) -> RawRows:
    """Give the rows below the header of the sheet that holds the input."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of styles that it cannot keep
            grid, ranges = _read(content, text_format, expected)
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise UnreadableFile(f"is no readable .xlsx workbook ({error}): save it as .xlsx or CSV") from error

    def lines() -> Iterator[Line]:
        return (Line(number, row) for number, row in enumerate(grid, start=1))

    heading = None
    if is_history:
        merged_cells.spread_group_names(grid, ranges)
        heading = history_heading(lines(), expected, file)
    heading = heading or table_heading(lines(), expected, file)
    header = merged_cells.complete_header(heading, ranges)
    ranges_in_data = [merged for merged in ranges if merged.rows[0] >= heading.height]
    if is_history:
        merged_cells.fill_history(grid, ranges_in_data)
    else:
        merged_cells.fill_table(grid, ranges_in_data, header, expected)
    return RawRows(
        file,
        header,
        heading.header.number or 1,
        [pa.array(column[1:], pa.string()) for column in zip(header, *grid[heading.height :], strict=True)],
        np.arange(heading.height + 1, len(grid) + 1),
        heading.problems,
        other_headers=heading.other_headers,
    )
