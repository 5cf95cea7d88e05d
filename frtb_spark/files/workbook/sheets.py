"""Finding the sheet that holds an input, and reading its cells as texts."""

import io
import re
import zipfile
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import islice, zip_longest
from typing import Any

from frtb_spark.files import limits
from frtb_spark.files.headings import TITLE_ROWS, count_expected
from frtb_spark.files.raw import UnreadableFile
from frtb_spark.files.text_format import TextFormat
from frtb_spark.files.workbook.merged_cells import Grid, MergedRange, merged_ranges
from frtb_spark.files.workbook.number_formats import shown_percentage

_FORMULA_WITHOUT_VALUE = re.compile(rb"(</f>|<f[^>]*/>)(<v */>|<v></v>)?</c>")


def _cell_text(cell: Any, decimal: str) -> str:
    """Write a cell's value as text, with `decimal` as the mark in a number."""
    value = cell.value
    if isinstance(value, bool | str | None):
        return "" if value is None else str(value)
    if isinstance(value, int | float):
        if re.fullmatch("00+", cell.number_format or "") and value % 1 == 0:
            return str(int(value)).zfill(len(cell.number_format))  # an id such as 007, as the sheet shows it
        shown = shown_percentage(value, cell.number_format or "")
        return (f"{shown}%" if shown else repr(value).removesuffix(".0")).replace(".", decimal)
    return value.isoformat() if isinstance(value, date) else str(value)


def _open_book(content: bytes, *, values: bool) -> Any:
    import openpyxl  # slow to import, and seldom needed

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)


def _text_rows(sheet: Any, decimal: str = ".", formula_sheet: Any = None) -> Iterator[list[str]]:
    """Give a sheet's rows as texts.

    `formula_sheet` is the same sheet with formulas in place of values, where some formula may have none.
    """
    sheet.reset_dimensions()  # Writers misstate them.
    formula_rows: Iterable[Any] = ()
    if formula_sheet:
        formula_sheet.reset_dimensions()
        formula_rows = formula_sheet.iter_rows()
    cell_count = 0
    for row, formula_row in zip_longest(sheet.iter_rows(), formula_rows, fillvalue=()):
        cell_count += len(row)
        if cell_count > limits.WORKBOOK_CELLS:
            raise UnreadableFile(f"has more than {limits.WORKBOOK_CELLS:,} cells: save it as CSV")
        for cell, formula_cell in zip(row, formula_row, strict=False):
            if formula_cell.data_type == "f" and cell.value is None and cell.data_type != "str":
                raise UnreadableFile(
                    f"has a formula with no saved value in {formula_cell.coordinate}: open it in a "
                    "spreadsheet, and save it"
                )
        yield [_cell_text(cell, decimal).strip() for cell in row]


def _likely_sheet_names(sheets: dict[str, Any], expected: Collection[str]) -> list[str]:
    """Name the sheets that have a row with two `expected` names, or else all that are not empty."""
    for height in (TITLE_ROWS, limits.HEADING_ROWS):
        top_rows = {name: list(islice(_text_rows(sheet), height)) for name, sheet in sheets.items()}
        filled = [name for name, rows in top_rows.items() if any(map(any, rows))]
        fitting = [
            name for name in filled if any(count_expected(row, expected) > 1 for row in top_rows[name])
        ]
        if fitting or len(filled) == 1:
            break
    return fitting or filled


def _choose_sheet(book: Any, stated_name: str | None, expected: Collection[str]) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if stated_name is not None:
        if stated_name not in sheets:
            raise UnreadableFile(f"has no sheet '{stated_name}' (text.sheet); it has {', '.join(sheets)}")
        return sheets[stated_name]
    names = _likely_sheet_names(sheets, expected)
    if not names:
        raise UnreadableFile("is empty")
    if len(names) > 1:
        raise UnreadableFile(
            f"has several sheets that could be meant: set text.sheet to one of {', '.join(names)}"
        )
    return sheets[names[0]]


def _refuse_overgrown(archive: zipfile.ZipFile, packed_bytes: int) -> None:
    most_bytes = limits.unpacked_bytes(packed_bytes, limits.WORKBOOK_BYTES)
    if sum(part.file_size for part in archive.infolist()) > most_bytes:
        raise UnreadableFile(
            f"unpacks to more than {most_bytes:,} bytes, the limit for a workbook of its size"
        )


def _may_lack_values(archive: zipfile.ZipFile) -> bool:
    """Say whether some formula may have no saved value, so that a second reading is worth its time."""
    sheet_parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
    return any(_FORMULA_WITHOUT_VALUE.search(archive.read(name)) for name in sheet_parts)


def read_sheet(
    content: bytes, text_format: TextFormat, expected: Collection[str]
) -> tuple[Grid, list[MergedRange]]:
    """Give the cells of the sheet that holds the input, in rows of one width, and its merged ranges."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _refuse_overgrown(archive, len(content))
        may_lack_values = _may_lack_values(archive)
        sheet = _choose_sheet(_open_book(content, values=True), text_format.sheet, expected)
        formula_sheet = _open_book(content, values=False)[sheet.title] if may_lack_values else None
        grid = list(_text_rows(sheet, text_format.decimal or ".", formula_sheet))
        width = max(map(len, grid), default=0)
        for row in grid:
            row.extend([""] * (width - len(row)))
        # A sheet that openpyxl streams does not list its merged cells, so they come from its XML.
        return grid, merged_ranges(archive.read(sheet._worksheet_path), grid)
