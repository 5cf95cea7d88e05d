"""A table as it was published into the plain table that it stands for.

Descriptions and footnotes go, totals and a spreadsheet's errors are refused, and currency signs are checked.
"""

import pyarrow as pa

from frtb_spark.common.arrays import Column, choose_text, stack_tables
from frtb_spark.common.declarations import ColumnDeclaration, declaration
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.files import cells
from frtb_spark.files.raw import IS_AN_ERROR, RawRows
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.declared import column_places, read_table, written_rows
from frtb_spark.inputs.tables.money import warn_of_percentages, without_currency_signs
from frtb_spark.inputs.tables.notes import without_notes
from frtb_spark.inputs.tables.totals import check_totals
from frtb_spark.inputs.tables.valuation_dates import check_valuation_dates
from frtb_spark.inputs.tables.values import FIGURE_TYPES

# No figure rests on these columns, so anything may stand in them.
_FOR_PEOPLE = {"issuers": ("name",), "funds": ("name",), SUPPLIED: ("label3", "sensitivity_id")}
# Rows that share one of these names are set apart together, so a mark for no value must not be one.
_OPTIONAL_GROUPINGS = ("standalone_fund", "pool_id", "asset_pool")
_END_DATES = ("maturity", "expiry", "end_date")
_LAST_CENTURY = r"\d\d?\D+\d*\D(69|[7-9]\d)"  # as %y reads two digits
_DATABASE_NULL = r"null|nan|<na>|n/a|\\n"


def _with_marks_as_blanks(problems: Problems, name: str, column: Column, marks: str) -> Column:
    is_mark = cells.are_like(marks, column) & ~problems.bad
    problems.add(is_mark, name, "marks a missing value, and was read as a blank", warning=True)
    return choose_text(is_mark, None, column)


def _plain_words(problems: Problems, name: str, declared: ColumnDeclaration) -> Column:
    """Give a column of names or codes as text."""
    column = problems.rows[name]
    reason = "is too long for the float that holds it, and has lost digits: save ids as text"
    problems.add(cells.has_lost_digits(column), name, reason)
    if name == "qualifier" and cells.may_hold(column, b"null", b"nan", b"n/a", b"none"):
        reason = "looks like a missing name, and was taken for one name, whose rows net"
        problems.add(cells.are_like("null|nan|n/a|none", column), name, reason, warning=True)
    # A database's NULL is a blank among optional codes. In free text it could be a name.
    has_codes = declared.type in ("boolean", "currency") or declared.values or declared.pattern
    may_be_null = (has_codes or name == "variant") and not declared.required
    if may_be_null and cells.may_hold(column, b"null", b"nan", b"<na>", b"n/a", b"\\n"):
        column = _with_marks_as_blanks(problems, name, column, _DATABASE_NULL)
    if name in _OPTIONAL_GROUPINGS and not declared.required:
        column = _with_marks_as_blanks(problems, name, column, f"{_DATABASE_NULL}|none|-")
    return cells.as_names(column)


def _plain_figures(problems: Problems, table: str, name: str, settings: Settings) -> Column:
    """Give a column of numbers, dates or tenors without currency signs, or marks for no value."""
    declared = declaration(table).columns[name]
    column = problems.rows[name]
    if name in _END_DATES and (settings.text.date_format or "").endswith("%y"):
        reason = "would be read as in the last century: write its year in four digits"
        problems.add(cells.are_like(_LAST_CENTURY, column), name, reason)
    if cells.is_all_plain(column):
        return column
    if declared.type == "number":
        warn_of_percentages(problems, table, name)
        column = without_currency_signs(problems, table, name, settings.reporting_currency)
    return column if declared.required else _with_marks_as_blanks(problems, name, column, cells.NO_VALUE)


def _plain_column(problems: Problems, table: str, name: str, settings: Settings) -> Column:
    declared = declaration(table).columns[name]
    column = problems.rows[name]
    if name in _FOR_PEOPLE.get(table, ()):
        return cells.as_names(column)
    if cells.may_hold(column, b"#", b"err:"):
        problems.add(cells.are_like(cells.SHEET_ERROR, column) & ~problems.bad, name, IS_AN_ERROR)
    if declared.type in FIGURE_TYPES:
        return _plain_figures(problems, table, name, settings)
    return _plain_words(problems, name, declared)


def read_input(raw: RawRows, table: str, settings: Settings) -> tuple[pa.Table, Problems]:
    """Give an input's rows in their declared types, and their faults, as `read_table` does for plain rows."""
    declared = declaration(table).columns
    places = column_places(raw, declared)
    raw = without_notes(raw, {place: declared[name] for name, place in places.items()})
    problems = Problems(written_rows(raw, places))
    unread = [column for place, column in enumerate(raw.columns) if place not in places.values()]
    check_totals(problems, declared, unread)
    if table == SUPPLIED:
        check_valuation_dates(raw, problems, settings)
    columns = list(raw.columns)
    for name, place in places.items():
        columns[place] = _plain_column(problems, table, name, settings)
    faults = stack_tables(PROBLEMS, [raw.problems, problems.table()])
    plain = raw.with_cells(columns, faults).keeping(~problems.bad)
    return read_table(plain, table, settings.text, settings.reporting_currency)
