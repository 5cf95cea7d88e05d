"""A table as it was published into the plain table that it stands for.

Descriptions and footnotes go, totals and a spreadsheet's errors are refused, and currency signs are checked.
"""

import re
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, choose_text, is_filled, is_one_of, map_text, stack_tables
from frtb_spark.common.declarations import ColumnDeclaration, declaration
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.files import cells
from frtb_spark.files.currency_signs import split_signs, why_sign_is_wrong
from frtb_spark.files.headings import described
from frtb_spark.files.raw import IS_AN_ERROR, Line, RawRows
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.declared import read_table
from frtb_spark.inputs.tables.totals import check_totals
from frtb_spark.inputs.tables.valuation_dates import check_valuation_dates

_REPORTING, _OF_THE_TRADE = "the reporting currency", "the currency of a trade in another file"
# The columns that hold money, each with the column or the code that gives its currency.
_MONEY = {
    "supplied_sensitivities": {"amount": "amount_currency", "amount_usd": "USD"},
    "trades": {
        **dict.fromkeys(
            ("notional", "strike", "start_price", "purchase_amount", "repurchase_amount"), "currency"
        ),
        "quantity": "underlying",
        "other_notional": "other_currency",
        "banking_book_capital": _REPORTING,
    },
    "cash_flows": dict.fromkeys(("principal", "interest"), _OF_THE_TRADE),
    "issuers": {"market_cap_usd": "USD"},
    "risk_factors": {"strike": "currency"},
    "desks": {"exposure_measure": _REPORTING},
    "desk_pnl": dict.fromkeys(("actual", "front_office"), _REPORTING),
    "scenario_pnl": {"pnl": _REPORTING},
}
_FOR_PEOPLE = {"issuers": ("name",), "supplied_sensitivities": ("label3", "sensitivity_id")}
_FIGURES = ("number", "integer", "date", "tenor")
_PRICES = ("strike", "start_price")  # These may be rates, or fractions of par.
_DATABASE_NULL = r"null|nan|<na>|n/a|\\n"
_MARKS_A_BLANK = "marks a missing value, and was read as a blank"
_END_DATES = ("maturity", "expiry", "end_date")
_FOOTNOTE = re.compile(
    r"[*†]|# |\(?\d\) |(foot)?notes?\b.*:|sources?:|end of |generated |copyright|©|\(?\d+ (rows|records)",
    re.IGNORECASE,
)


def _describes_columns(row: Line, header: list[str], declared: Mapping[int, ColumnDeclaration]) -> bool:
    """A row with bad values still has an id, a figure or a listed word, and so is no description."""
    has_words_for_figures = False
    for place, (cell, title) in enumerate(zip(row.cells, header, strict=True)):
        column, key = declared.get(place), cells.header_key(cell)
        if key != cells.header_key(title) and (
            re.fullmatch(r"\S*\d\S*", cell) or cells.looks_like_date(cell)
        ):
            return False
        if not cell or column is None:
            continue
        if key in map(cells.header_key, column.values) or cells.looks_like_number(cell):
            return False
        if column.required and column.pattern and cell.isupper() and re.match(column.pattern, cell):
            return False
        is_code = cell.isupper() and len(cell) == {"currency": 3, "country": 2}.get(column.type)
        if column.required and is_code:
            return False
        if column.type in _FIGURES:
            if cells.is_like(f"{cells.NO_VALUE}|{cells.SHEET_ERROR}", cell):
                return False
            has_words_for_figures = True
    return has_words_for_figures


def _is_footnote(row: Line, raw: RawRows) -> bool:
    """A row that was cut short is no footnote, so a sentence must not open as the rows above do."""
    opening = row.cells[0]
    if _FOOTNOTE.match(opening):
        return len(row.filled) <= max(len(raw.header) // 2, 1)
    if row.filled != [opening] or len(opening.split()) < 4:
        return False
    above = cells.as_names(raw.columns[0]).filter(raw.lines < row.number)
    return not pc.any(pc.starts_with(above, opening)).as_py()


def _without_notes(raw: RawRows, declared: Mapping[int, ColumnDeclaration]) -> RawRows:
    if raw.header_line is None:
        return raw
    notes = []
    for place in range(len(raw.lines) - 1):  # the last row is never one, or a lone bad row would be
        if not _describes_columns(row := raw.row(place), raw.header, declared):
            break
        notes.append(row)
    for row in raw.rows_from_the_end():
        if not _is_footnote(row, raw):
            break
        notes.append(row)
    return raw.without(notes, [described(raw.file, row) for row in notes])


def _currencies(rows: pa.Table, source: str | None, settings: Settings) -> Column:
    fixed = {"USD": "USD", _REPORTING: settings.reporting_currency}.get(source or "")
    if source == "amount_currency":
        fixed = settings.reporting_currency
    otherwise = pa.repeat(pa.scalar(fixed, pa.string()), len(rows))
    return (
        pc.coalesce(rows[source].cast(pa.string()), otherwise) if source in rows.column_names else otherwise
    )


def _without_signs(problems: Problems, name: str, source: str | None, settings: Settings) -> Column:
    numbers, signs = split_signs(problems.rows[name])
    if source == _OF_THE_TRADE:
        is_minor = is_one_of(signs, "p", "c", "¢", "GBp", "GBX")
        problems.add(is_minor, name, "is in a minor unit: write it in the trade's currency")
        reason = map_text("is marked {}, and was taken to be in its trade's currency".format, signs)
        problems.add(is_filled(signs) & ~is_minor, name, reason, warning=True)
    elif is_filled(signs).any():
        problems.check(name, why_sign_is_wrong, signs, _currencies(problems.rows, source, settings))
    return numbers


def _without_nulls(problems: Problems, name: str, declared: ColumnDeclaration) -> Column:
    """Blank a database's NULL in an optional column of codes. In free text it could be a name."""
    column = problems.rows[name]
    has_codes = declared.type in ("boolean", "currency") or declared.values or declared.pattern
    if declared.required or not (has_codes or name == "variant"):
        return column
    if not cells.may_hold(column, b"null", b"nan", b"<na>", b"n/a", b"\\n"):
        return column
    is_null = cells.are_like(_DATABASE_NULL, column) & ~problems.bad
    problems.add(is_null, name, _MARKS_A_BLANK, warning=True)
    return choose_text(is_null, None, column)


def _plain_column(problems: Problems, table: str, name: str, settings: Settings) -> Column:
    declared, column = declaration(table).columns[name], problems.rows[name]
    if name in _FOR_PEOPLE.get(table, ()):
        return cells.as_names(column)
    if cells.may_hold(column, b"#", b"err:"):
        problems.add(cells.are_like(cells.SHEET_ERROR, column) & ~problems.bad, name, IS_AN_ERROR)
    if declared.type not in _FIGURES:
        reason = "is too long for the float that holds it, and has lost digits: save ids as text"
        problems.add(cells.has_lost_digits(column), name, reason)
        if name == "qualifier" and cells.may_hold(column, b"null", b"nan", b"n/a", b"none"):
            reason = "looks like a missing name, and was taken for one name, whose rows net"
            problems.add(cells.are_like("null|nan|n/a|none", column), name, reason, warning=True)
        return cells.as_names(_without_nulls(problems, name, declared))
    if name in _END_DATES and (settings.text.date_format or "").endswith("%y"):
        reason = "would be read as in the last century: write its year in four digits"
        problems.add(cells.are_like(r"\d\d?\D+\d*\D(69|[7-9]\d)", column), name, reason)
    if cells.is_all_plain(column):
        return column
    if name in _MONEY.get(table, {}) and name not in _PRICES:
        reason = "is a percentage where an amount belongs, and was read as so many hundredths"
        problems.add(cells.are_like(r".*\d\s*%\)?", column), name, reason, warning=True)
    if declared.type == "number":
        column = _without_signs(problems, name, _MONEY.get(table, {}).get(name), settings)
    if not declared.required:
        is_mark = cells.are_like(cells.NO_VALUE, column) & ~problems.bad
        problems.add(is_mark, name, _MARKS_A_BLANK, warning=True)
        column = choose_text(is_mark, None, column)
    return column


def read_input(raw: RawRows, table: str, settings: Settings) -> tuple[pa.Table, Problems]:
    """Give an input's rows in their declared types, and their faults, as `read_table` does for plain rows."""
    declared = declaration(table).columns
    places = {name: place for name in declared if (place := raw.find(name)) is not None}
    raw = _without_notes(raw, {place: declared[name] for name, place in places.items()})
    problems = Problems(raw.placed(**{name: raw.columns[place] for name, place in places.items()}))
    columns = list(raw.columns)
    check_totals(problems, declared, [one for at, one in enumerate(columns) if at not in places.values()])
    if table == SUPPLIED:
        check_valuation_dates(raw, problems, settings)
    for name, place in places.items():
        columns[place] = _plain_column(problems, table, name, settings)
    found = stack_tables(PROBLEMS, [raw.problems, problems.table()])
    plain = raw.with_cells(columns, found).keeping(~problems.bad)
    return read_table(plain, table, settings.text, settings.reporting_currency)
