"""The disclosure tables and the returns as an Excel workbook."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from io import BytesIO

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from frtb_spark.analysis.disclosure import Disclosure
from frtb_spark.analysis.returns.statement import Statement
from frtb_spark.common.declarations import declaration
from frtb_spark.reports.layout import stamped_title

_SHEET_NAMES = {
    "disclosure_standardised": "Table 10",
    "disclosure_models": "Table 11",
    "disclosure_desks": "Annex 2 Table 1",
}
_RATIOS = ("ima_over_sa", "model_independent_ratio")
_WIDE_COLUMNS = ("line", "note")
_HEADER_ROW = 3


class _Styles:
    """The formats of one workbook's cells."""

    def __init__(self, book: Workbook) -> None:
        self.title = book.add_format({"bold": True})
        self.header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        self.amount = book.add_format({"num_format": "#,##0.00"})
        self.ratio = book.add_format({"num_format": "0.0%"})
        self.share = book.add_format({"num_format": "0.000000"})  # A return gives percentages as fractions.
        self.meaning = book.add_format({"text_wrap": True, "valign": "bottom"})
        self.date = book.add_format({"num_format": "yyyy-mm-dd"})
        self.count = book.add_format({"num_format": "0"})

    def for_figure(self, column_name: str, figure: object, *, is_share: bool = False) -> Format:
        """Give the format of a cell that is not text."""
        if is_share:
            return self.share
        if column_name in _RATIOS:
            return self.ratio
        if isinstance(figure, date):
            return self.date
        return self.count if isinstance(figure, int) else self.amount


def _headed_sheet(
    book: Workbook, styles: _Styles, name: str, title: str, remarks: Sequence[str], headings: Sequence[str]
) -> Worksheet:
    """Add a sheet with its title, a line of remarks, and the headings of its columns."""
    sheet = book.add_worksheet(name)
    sheet.write_string(0, 0, title, styles.title)
    sheet.write_string(1, 0, " ".join(filter(None, remarks)))
    sheet.set_column(0, len(headings), 18)
    sheet.freeze_panes(_HEADER_ROW + 1, 2)
    for column, heading in enumerate(headings):
        sheet.write_string(_HEADER_ROW, column, heading, styles.header)
    return sheet


def _write_column(
    sheet: Worksheet, column: int, values: Sequence[object], style_of: Callable[[object], Format]
) -> None:
    for row, value in enumerate(values, start=_HEADER_ROW + 1):
        if isinstance(value, str):
            sheet.write_string(row, column, value)
        elif value is not None:
            sheet.write(row, column, value, style_of(value))


def _add_table_sheet(book: Workbook, styles: _Styles, table: Disclosure, cautions: Sequence[str]) -> None:
    sheet_name = _SHEET_NAMES[table.name]
    column_names = list(declaration(table.name).columns)
    title = stamped_title(f"BCBS 265, {sheet_name}, {table.stamp.approach}", table.stamp)
    remarks = [*cautions, table.label or "", f"Run {table.run_id}"]
    sheet = _headed_sheet(book, styles, sheet_name, title, remarks, column_names)
    for column, name in enumerate(column_names):
        _write_column(sheet, column, table.rows[name].to_pylist(), partial(styles.for_figure, name))


def _add_statement_sheet(book: Workbook, styles: _Styles, table: Statement, cautions: Sequence[str]) -> None:
    """Add a return, with each code's meaning above it and the notes below."""
    title = stamped_title(table.title, table.stamp)
    sheet = _headed_sheet(book, styles, table.name, title, [*cautions, table.source], list(table.columns))
    for column, (name, meaning) in enumerate(table.columns.items()):
        if meaning:
            sheet.write_string(_HEADER_ROW - 1, column, meaning, styles.meaning)
        if name in _WIDE_COLUMNS:
            sheet.set_column(column, column, 46)
        style_of = partial(styles.for_figure, name, is_share=name in table.shares)
        _write_column(sheet, column, [row.get(name) for row in table.rows], style_of)
    for row, note in enumerate(table.notes, start=_HEADER_ROW + len(table.rows) + 2):
        sheet.write_string(row, 0, note)


def _add_columns_sheet(book: Workbook, styles: _Styles, tables: Sequence[Disclosure]) -> None:
    """Add a sheet that says what each column of the tables of BCBS 265 means."""
    meanings = [
        (_SHEET_NAMES[table.name], name, column.doc.replace("`", ""))
        for table in tables
        for name, column in declaration(table.name).columns.items()
    ]
    sheet = book.add_worksheet("Columns")
    sheet.set_column(0, 1, 28)
    for row, texts in enumerate([("Sheet", "Column", "Meaning"), *meanings]):
        for column, text in enumerate(texts):
            sheet.write_string(row, column, text, styles.title if row == 0 else None)


def disclosure_workbook(
    tables: Sequence[Disclosure], statements: Sequence[Statement], cautions: Sequence[str]
) -> bytes:
    """Give an .xlsx file with a sheet for each table, and the cautions at the head of each.

    Text is written as text, so that no name becomes a formula or a link.
    """
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        styles = _Styles(book)
        for table in tables:
            _add_table_sheet(book, styles, table, cautions)
        _add_columns_sheet(book, styles, tables)
        for statement in statements:
            _add_statement_sheet(book, styles, statement, cautions)
    return content.getvalue()
