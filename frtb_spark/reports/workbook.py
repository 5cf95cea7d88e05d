"""The disclosure tables as an Excel workbook."""

from collections.abc import Sequence
from datetime import date
from io import BytesIO

from xlsxwriter import Workbook
from xlsxwriter.format import Format

from frtb_spark.analysis.disclosure import Disclosure
from frtb_spark.common.declarations import declaration
from frtb_spark.reports.layout import stamped_title

_SHEET_NAMES = {
    "disclosure_standardised": "Table 10",
    "disclosure_models": "Table 11",
    "disclosure_desks": "Annex 2 Table 1",
}
_RATIOS = ("ima_over_sa", "model_independent_ratio")
_HEADER_ROW = 3


class _Styles:
    """The formats of one workbook's cells."""

    def __init__(self, book: Workbook) -> None:
        self.title = book.add_format({"bold": True})
        self.header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        self.amount = book.add_format({"num_format": "#,##0.00"})
        self.ratio = book.add_format({"num_format": "0.0%"})
        self.date = book.add_format({"num_format": "yyyy-mm-dd"})
        self.count = book.add_format({"num_format": "0"})

    def for_figure(self, column_name: str, figure: object) -> Format:
        """Give the format of a cell that is not text."""
        if column_name in _RATIOS:
            return self.ratio
        if isinstance(figure, date):
            return self.date
        return self.count if isinstance(figure, int) else self.amount


def _add_table_sheet(book: Workbook, styles: _Styles, table: Disclosure, cautions: Sequence[str]) -> None:
    sheet_name = _SHEET_NAMES[table.name]
    column_names = list(declaration(table.name).columns)
    sheet = book.add_worksheet(sheet_name)
    title = stamped_title(f"BCBS 265, {sheet_name}, {table.stamp.approach}", table.stamp)
    sheet.write_string(0, 0, title, styles.title)
    sheet.write_string(1, 0, " ".join([*cautions, table.label or "", f"Run {table.run_id}"]).strip())
    sheet.set_column(0, len(column_names), 18)
    sheet.freeze_panes(_HEADER_ROW + 1, 2)
    for column, name in enumerate(column_names):
        sheet.write_string(_HEADER_ROW, column, name, styles.header)
        for row, value in enumerate(table.rows[name].to_pylist(), start=_HEADER_ROW + 1):
            if isinstance(value, str):
                sheet.write_string(row, column, value)
            elif value is not None:
                sheet.write(row, column, value, styles.for_figure(name, value))


def _add_columns_sheet(book: Workbook, styles: _Styles, tables: Sequence[Disclosure]) -> None:
    """Add a sheet that says what each column of the others means."""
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


def disclosure_workbook(tables: Sequence[Disclosure], cautions: Sequence[str]) -> bytes:
    """Give an .xlsx file with a sheet for each table, and the cautions at the head of each.

    Text is written as text, so that no name becomes a formula or a link.
    """
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        styles = _Styles(book)
        for table in tables:
            _add_table_sheet(book, styles, table, cautions)
        _add_columns_sheet(book, styles, tables)
    return content.getvalue()
