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

from frtb_spark.files import limits
from frtb_spark.files.headings import TITLE_ROWS, history_heading, matches, table_heading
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
        yield [_text(cell, decimal) for cell in row]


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


def _read(content: bytes, text_format: TextFormat, expected: Collection[str]) -> list[list[str]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > (
            most := limits.unpacked_bytes(len(content), limits.WORKBOOK_BYTES)
        ):
            raise UnreadableFile(f"unpacks to more than {most:,} bytes, the limit for a workbook of its size")
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        has_open_formula = any(_OPEN_FORMULA.search(archive.read(name)) for name in parts)
    sheet = _sheet(_open(content, values=True), text_format.sheet, expected)
    formulas = _open(content, values=False)[sheet.title] if has_open_formula else None
    return list(_rows(sheet, formulas, text_format.decimal or "."))


def read_workbook(
    content: bytes, file: str, text_format: TextFormat, expected: Collection[str], is_history: bool = False
) -> RawRows:
    """Give the rows below the header of the sheet that holds the input."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of styles that it cannot keep
            rows = _read(content, text_format, expected)
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise UnreadableFile(f"is no readable .xlsx workbook ({error}): save it as .xlsx or CSV") from error
    width = max(map(len, rows), default=0)

    def top() -> Iterator[Line]:
        for number, row in enumerate(rows, start=1):
            yield Line(number, [cell.strip() for cell in row] + [""] * (width - len(row)))

    heading = history_heading(top(), expected, file) if is_history else None
    heading = heading or table_heading(top(), expected, file)
    columns = zip_longest(heading.header.cells, *rows[heading.height :], fillvalue="")
    return RawRows(
        file,
        heading.header.cells,
        heading.header.number or 1,
        [pa.array(column[1:], pa.string()) for column in columns],
        np.arange(heading.height + 1, len(rows) + 1),
        heading.problems,
        other_headers=heading.other_headers,
    )
