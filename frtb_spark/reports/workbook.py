"""The disclosure tables as an Excel workbook."""

from datetime import date
from io import BytesIO

from xlsxwriter import Workbook

from frtb_spark.common.declarations import declaration
from frtb_spark.lake.published import PublishedRun
from frtb_spark.reports.layout import title
from frtb_spark.standardised.results import in_order

SHEETS = {
    "Table 10": "disclosure_standardised",
    "Table 11": "disclosure_models",
    "Annex 2 Table 1": "disclosure_desks",
}
_RATIOS = ("ima_over_sa", "model_independent_ratio")
_HEADER_ROW = 3


def workbook(standardised: PublishedRun | None, modelled: PublishedRun | None, cautions: list[str]) -> bytes:
    """Text is written as text, so that no name becomes a formula or a link."""
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True})
        header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        amount, share, day, count = (
            book.add_format({"num_format": form}) for form in ("#,##0.00", "0.0%", "yyyy-mm-dd", "0")
        )
        notes = []
        for (sheet_name, name), run in zip(SHEETS.items(), (standardised, modelled, modelled), strict=True):
            if run is None or not run.has(name):
                continue
            sheet, declared = book.add_worksheet(sheet_name), declaration(name)
            sheet.write_string(0, 0, title(f"BCBS 265, {sheet_name}, {run.approach}", run.row), heading)
            sheet.write_string(
                1, 0, " ".join([*cautions, run.settings.label or "", f"Run {run.row['run_id']}"]).strip()
            )
            sheet.set_column(0, len(declared.columns), 18)
            sheet.freeze_panes(_HEADER_ROW + 1, 2)
            rows = in_order(run.table(name))
            for column, (key, about) in enumerate(declared.columns.items()):
                sheet.write_string(_HEADER_ROW, column, key, header)
                notes.append((sheet_name, key, about.doc.replace("`", "")))
                for row, value in enumerate(rows[key].to_pylist(), start=_HEADER_ROW + 1):
                    if isinstance(value, str):
                        sheet.write_string(row, column, value)
                    elif value is not None:
                        style = (
                            day if isinstance(value, date) else count if isinstance(value, int) else amount
                        )
                        sheet.write(row, column, value, share if key in _RATIOS else style)
        sheet = book.add_worksheet("Columns")
        sheet.set_column(0, 1, 28)
        for row, note in enumerate([("Sheet", "Column", "Meaning"), *notes]):
            for column, text in enumerate(note):
                sheet.write_string(row, column, text, None if row else heading)
    return content.getvalue()
