"""Rows that describe a table's columns, and its footnotes, told from rows that are only bad."""

import re
from collections.abc import Mapping

import pyarrow.compute as pc

from frtb_spark.common.arrays import is_one_of
from frtb_spark.common.declarations import ColumnDeclaration
from frtb_spark.files import cells
from frtb_spark.files.headings import description_warning
from frtb_spark.files.raw import Line, RawRows
from frtb_spark.inputs.tables.values import FIGURE_TYPES

_FOOTNOTE = re.compile(
    r"[*†]|# |\(?\d\) |(foot)?notes?\b.*:|sources?:|end of |generated |copyright|©|\(?\d+ (rows|records)",
    re.IGNORECASE,
)
_CODE_LENGTHS = {"currency": 3, "country": 2}
_WORDS_IN_A_SENTENCE = 4  # at least


def _is_value_of(column: ColumnDeclaration, cell: str) -> bool:
    """Say whether a cell could be data in its column: a listed word, a figure, a code or a mark for none."""
    if cells.header_key(cell) in map(cells.header_key, column.values) or cells.looks_like_number(cell):
        return True
    if column.required and cell.isupper():
        has_form = column.pattern and re.match(column.pattern, cell)
        if has_form or len(cell) == _CODE_LENGTHS.get(column.type):
            return True
    return column.type in FIGURE_TYPES and cells.is_like(f"{cells.NO_VALUE}|{cells.SHEET_ERROR}", cell)


def _describes_columns(row: Line, header: list[str], declared: Mapping[int, ColumnDeclaration]) -> bool:
    """Say whether a row has words for figures, and no data. A bad row still has an id, a figure or a code."""
    has_words_for_figures = False
    for place, (cell, title) in enumerate(zip(row.cells, header, strict=True)):
        is_id_or_date = re.fullmatch(r"\S*\d\S*", cell) or cells.looks_like_date(cell)
        if is_id_or_date and cells.header_key(cell) != cells.header_key(title):
            return False
        if cell and place in declared:
            if _is_value_of(declared[place], cell):
                return False
            has_words_for_figures |= declared[place].type in FIGURE_TYPES
    return has_words_for_figures


def _is_footnote(row: Line, raw: RawRows) -> bool:
    """Say whether a row is a note. A row that was cut short is none, and opens as the rows above it do."""
    opening = row.cells[0]
    if _FOOTNOTE.match(opening):
        return len(row.filled) <= max(len(raw.header) // 2, 1)
    if row.filled != [opening] or len(opening.split()) < _WORDS_IN_A_SENTENCE:
        return False
    if any(is_one_of(cells.as_names(column), opening).any() for column in raw.columns[1:]):
        return False  # Other rows refer to it, as they do to the top node of a hierarchy.
    openings_above = cells.as_names(raw.columns[0]).filter(raw.lines < row.number)
    return not pc.any(pc.starts_with(openings_above, opening)).as_py()


def without_notes(raw: RawRows, declared: Mapping[int, ColumnDeclaration]) -> RawRows:
    """Drop the descriptions under the header and the footnotes, with a warning for each.

    `declared` has the table's columns by their place in the file.
    """
    if raw.header_line is None:
        return raw
    notes = []
    # The last row is never a description, or a lone bad row would be.
    for row in map(raw.row, range(len(raw.lines) - 1)):
        if not _describes_columns(row, raw.header, declared):
            break
        notes.append(row)
    for row in raw.rows_from_the_end():
        if not _is_footnote(row, raw):
            break
        notes.append(row)
    return raw.without(notes, [description_warning(raw.file, row) for row in notes])
