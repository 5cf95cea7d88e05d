"""A table as it was published into the plain table that it stands for.

Descriptions and footnotes go, totals and a spreadsheet's errors are refused, and currency signs are checked.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.common.arrays import Column, choose_text, stack_tables
from frtb_spark.common.declarations import ColumnDeclaration, declaration
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.files import cells
from frtb_spark.files.cells import header_key
from frtb_spark.files.raw import HAS_LOST_DIGITS, IS_AN_ERROR, RawRows
from frtb_spark.inputs.extracts.headers import declared_by_place, is_from_a_lake, places_taken
from frtb_spark.inputs.extracts.mapping import mapped_rows
from frtb_spark.inputs.extracts.setting import Extract
from frtb_spark.inputs.extracts.wording import Origins
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.declared import PORTFOLIO, column_places, read_table, written_rows
from frtb_spark.inputs.tables.money import warn_of_percentages, without_currency_signs
from frtb_spark.inputs.tables.notes import without_notes
from frtb_spark.inputs.tables.run_dates import extract_of
from frtb_spark.inputs.tables.scaling import Scaling
from frtb_spark.inputs.tables.totals import check_totals
from frtb_spark.inputs.tables.valuation_dates import check_valuation_dates
from frtb_spark.inputs.tables.values import FIGURE_TYPES

# No figure rests on these columns, so anything may stand in them.
_FOR_PEOPLE = {"issuers": ("name",), "funds": ("name",), SUPPLIED: ("label3", "sensitivity_id")}
# Rows that share one of these names are set apart together, so a mark for no value must not be one.
_OPTIONAL_GROUPINGS = ("standalone_fund", "pool_id", "asset_pool", "parent")
_END_DATES = ("maturity", "expiry", "end_date")
_LAST_CENTURY = r"\d\d?\D+\d*\D(69|[7-9]\d)"  # as %y reads two digits
_DATABASE_NULL = r"null|nan|<na>|n/a|\\n"
_NO_GROUP = f"{_DATABASE_NULL}|none|-"


def _with_marks_as_blanks(problems: Problems, name: str, column: Column, marks: str) -> Column:
    is_mark = cells.are_like(marks, column) & ~problems.bad
    problems.add(is_mark, name, "marks a missing value, and was read as a blank", warning=True)
    return choose_text(is_mark, None, column)


def _plain_words(problems: Problems, name: str, declared: ColumnDeclaration) -> Column:
    """Give a column of names or codes as text."""
    column = problems.rows[name]
    problems.add(cells.has_lost_digits(column), name, HAS_LOST_DIGITS)
    if name == "qualifier" and cells.may_hold(column, b"null", b"nan", b"n/a", b"none"):
        reason = "looks like a missing name, and was taken for one name, whose rows net"
        problems.add(cells.are_like("null|nan|n/a|none", column), name, reason, warning=True)
    # A database's NULL is a blank among optional codes. In free text it could be a name.
    has_codes = declared.type in ("boolean", "currency") or declared.values or declared.pattern
    may_be_null = (has_codes or name == "variant") and not declared.required
    if may_be_null and cells.may_hold(column, b"null", b"nan", b"<na>", b"n/a", b"\\n"):
        column = _with_marks_as_blanks(problems, name, column, _DATABASE_NULL)
    if name in _OPTIONAL_GROUPINGS and not declared.required:
        column = _with_marks_as_blanks(problems, name, column, _NO_GROUP)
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


def _plain_portfolios(problems: Problems) -> Column:
    """Give the portfolios as text. No charge rests on one, so nothing that stands there refuses its row."""
    column = cells.as_names(problems.rows[PORTFOLIO])
    return _with_marks_as_blanks(problems, PORTFOLIO, column, f"{_NO_GROUP}|{cells.SHEET_ERROR}")


def _plain_column(problems: Problems, table: str, name: str, settings: Settings) -> Column:
    declared = declaration(table).columns[name]
    column = problems.rows[name]
    if name in _FOR_PEOPLE.get(table, ()):
        return cells.as_names(column)
    if name == PORTFOLIO:
        return _plain_portfolios(problems)
    if cells.may_hold(column, b"#", b"err:"):
        problems.add(cells.are_like(cells.SHEET_ERROR, column) & ~problems.bad, name, IS_AN_ERROR)
    if declared.type in FIGURE_TYPES:
        return _plain_figures(problems, table, name, settings)
    return _plain_words(problems, name, declared)


def _screened(
    raw: RawRows,
    table: str,
    settings: Settings,
    scalings: Mapping[str, Scaling] | None = None,
    constants: Collection[str] = (),
    remarks: Sequence[Column] = (),
) -> tuple[pa.Table, Problems]:
    """Read rows that have no notes.

    A total row has the `constants` of a mapping too, and may be labelled among the `remarks` that it ignores.
    """
    declared = declaration(table).columns
    places = column_places(raw, declared)
    problems = Problems(written_rows(raw, places))
    # A portfolio may well be called Total Return, so its name marks a total no more than a remark does.
    stated = {name: column for name, column in declared.items() if name not in (*constants, PORTFOLIO)}
    read = {place for name, place in places.items() if name != PORTFOLIO}
    unread = [column for place, column in enumerate(raw.columns) if place not in read]
    check_totals(problems, stated, [*unread, *remarks])
    if table == SUPPLIED:
        check_valuation_dates(raw, problems, settings)
    columns = list(raw.columns)
    for name, place in places.items():
        columns[place] = _plain_column(problems, table, name, settings)
    faults = stack_tables(PROBLEMS, [raw.problems, problems.table()])
    plain = raw.with_cells(columns, faults).keeping(~problems.bad)
    return read_table(plain, table, settings.text, settings.reporting_currency, scalings)


def mapping_for(raw: RawRows, table: str, settings: Settings) -> tuple[RawRows, Extract | None]:
    """Give a file's rows and its input's mapping. A lake's table has none, and a warning that says so."""
    extract = extract_of(table, settings)
    if extract is None or not is_from_a_lake(raw, table, extract):
        return raw, extract
    return raw.with_warning("is a table of a lake, so the columns setting was not applied again"), None


class InputRows(NamedTuple):
    """One file's rows in their declared types, the faulty ones too."""

    rows: pa.Table
    problems: Problems
    origins: Origins | None = None  # of a file that was mapped


def read_extract(raw: RawRows, table: str, settings: Settings) -> InputRows:
    """Read a file of the input `table`, through the `columns` setting if that has a mapping for it."""
    raw, extract = mapping_for(raw, table, settings)
    # A limit with a word for its amount reads just like a description, and must not be dropped as one.
    may_be_described = table != "limits"
    if extract is None:
        declared = declaration(table).columns
        by_place = {place: declared[name] for name, place in column_places(raw, declared).items()}
        return InputRows(
            *_screened(without_notes(raw, by_place if may_be_described else {}), table, settings)
        )
    raw = without_notes(raw, declared_by_place(raw, table, extract) if may_be_described else {})
    mapped = mapped_rows(raw, table, extract, settings.text)
    constants = [name for name, rules in extract.rules.items() if not any(rule.header for rule in rules)]
    read = {header_key(header) for _, rule in extract.each_rule() for header in rule.value_headers}
    taken = places_taken(raw, table, extract)
    remarks = [raw.columns[place] for place in taken if header_key(raw.header[place]) not in read]
    rows, found = _screened(mapped.raw, table, settings, mapped.scalings, constants, remarks)
    rows = mapped.guarded(rows, table, found, settings.reporting_currency)
    problems = Problems(found.rows)
    problems.bad = found.bad
    problems.include(mapped.worded(found.table(), rows["source_line"].combine_chunks()))
    return InputRows(rows, problems, mapped.origins)


def read_input(raw: RawRows, table: str, settings: Settings) -> tuple[pa.Table, Problems]:
    """Give an input's rows in their declared types, and their faults, as `read_table` does for plain rows."""
    return read_extract(raw, table, settings)[:2]
