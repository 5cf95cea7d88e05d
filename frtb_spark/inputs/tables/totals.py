"""Total and subtotal rows, which a report adds and which would count its other rows twice."""

from collections.abc import Iterable, Mapping
from functools import reduce

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Column, Floats, Ints, as_floats, group_codes, is_filled
from frtb_spark.common.declarations import ColumnDeclaration
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.currency_signs import split_signs
from frtb_spark.files.cells import MARGIN, PROBABLY_TOTAL, TOTAL, are_like, may_hold
from frtb_spark.files.numbers import decimal_mark, read_numbers
from frtb_spark.files.raw import IS_A_TOTAL

_SURELY_TOTAL = r"(.* )?(grand|sub)[ _-]?totals?\b.*|zwischensumme.*|gesamtergebnis"
_DESKS = ("portfolio_id", "desk")
_KINDS = ("risk_type", "type")
_PIVOT_KEYS = (*_KINDS, *_DESKS, "qualifier", "bucket", "label1", "label2")
_NAMES = ("trade_id", "portfolio_id", "desk", "qualifier", "sensitivity_id", "label1", "label2")
_COMPANIES = ("issuer", "issuer_id", "name", "underlying")
_AMOUNTS = ("amount", "notional", "quantity")
_ROUNDING = 1e-6
_MAY_BE_A_TOTAL = "reads like a total, and was counted as any other row: if it is a total, remove it"


def _rough_amounts(column: Column) -> Floats:
    """Read numbers before the file's notation is known. What cannot be read counts as zero."""
    if pa.types.is_string(column.type):
        text, _ = split_signs(column)
        column = read_numbers(text, decimal_mark([text], True) or ".")[0]
    return as_floats(column, 0.0)


def _adds_up(rows: pa.Table, is_labelled: Bools, labelled_in: str | None = None) -> Bools:
    """Say which labelled rows hold the sum of several others.

    The others are all rows, those since the last such row, those of its kind, or those that differ from it
    only in the column `labelled_in`.
    """
    holds_sum = np.zeros(len(rows), dtype=bool)
    groupings = [np.zeros(len(rows), dtype=np.int64), np.cumsum(is_labelled) - is_labelled]
    groupings += [group_codes(rows[name]) for name in _KINDS if name in rows.column_names]
    if keys := [rows[name] for name in _PIVOT_KEYS if name in rows.column_names and name != labelled_in]:
        groupings.append(group_codes(*keys))
    amount_columns = [rows[name] for name in _AMOUNTS if name in rows.column_names]
    for amounts in map(_rough_amounts, amount_columns):
        parts = np.where(is_labelled, 0.0, amounts)
        # Equal positions in two names are common, so a sum that repeats one of its parts shows nothing.
        may_be_sum = (amounts != 0) & ~np.isin(amounts, parts)
        for groups in groupings:
            sums = np.bincount(groups, parts)[groups]
            holds_sum |= may_be_sum & np.isclose(amounts, sums, rtol=_ROUNDING, atol=0)
    return holds_sum & is_labelled


def _check_margins(problems: Problems, unread: list[Column]) -> None:
    """Refuse rows labelled All that hold a sum, and warn of a desk of that name among others."""
    rows = problems.rows
    names = [name for name in dict.fromkeys((*_PIVOT_KEYS, *_NAMES)) if name in rows.column_names]
    columns: list[tuple[str | None, Column]] = [(name, rows[name]) for name in names]
    for name, column in columns + [(None, column) for column in unread]:
        if not may_hold(column, b"all"):
            continue
        is_labelled = are_like(MARGIN, column)
        if not is_labelled.any():
            continue
        is_total = is_labelled if name in _KINDS else _adds_up(rows, is_labelled, name)
        problems.add(is_total & ~problems.bad, name, IS_A_TOTAL)
        if name in _DESKS and not is_labelled.all():
            problems.add(is_labelled & ~problems.bad, name, _MAY_BE_A_TOTAL, warning=True)


def _any_of(masks: Iterable[Bools], row_count: int) -> Bools:
    return reduce(np.logical_or, masks, np.zeros(row_count, dtype=bool))


def _is_total(
    rows: pa.Table, name: str, declared: ColumnDeclaration, is_labelled: Bools, blanks: Ints
) -> Bools:
    """Say which rows are totals, of those with such a word in column `name`.

    `blanks` counts each row's required columns that are blank.
    """
    column = rows[name]
    blanks_allowed = 1 if name in _COMPANIES else 0
    is_total = (blanks > blanks_allowed) | are_like(_SURELY_TOTAL, column)
    holds_no_names = declared.values or declared.type != "text" or name in ("type", "bucket")
    if holds_no_names:
        is_total |= ~are_like("total return.*", column)
    elif name in _NAMES:
        is_total |= _adds_up(rows, is_labelled, name)
        if name == "qualifier" and "bucket" in rows.column_names:
            is_total |= ~is_filled(rows["bucket"]) & are_like("totals?:?", column)
    return is_labelled & is_total


def check_totals(problems: Problems, declared: Mapping[str, ColumnDeclaration], unread: list[Column]) -> None:
    """Refuse total rows, and warn of whole rows that may be. `unread` are the file's further columns."""
    rows = problems.rows
    names = [name for name in declared if name in rows.column_names]
    figures = [name for name in names if declared[name].type == "number"]
    has_figure = _any_of((is_filled(rows[name]) for name in figures), len(rows))
    if not has_figure.any():
        return
    blanks = np.zeros(len(rows), dtype=np.int64)
    for name in names:
        if declared[name].required:
            blanks += ~is_filled(rows[name])

    suspects = [name for name in names if may_hold(rows[name], b"total", b"sum", b"gesamt")]
    labelled = {name: are_like(TOTAL, rows[name]) for name in suspects}
    labelled = {name: is_labelled for name, is_labelled in labelled.items() if is_labelled.any()}
    for name, is_labelled in labelled.items():
        is_total = _is_total(rows, name, declared[name], is_labelled, blanks)
        problems.add(is_total & has_figure & ~problems.bad, name, IS_A_TOTAL)
    for name in labelled:
        if name in _NAMES:
            is_doubtful = are_like(PROBABLY_TOTAL, rows[name]) & ~problems.bad
            problems.add(is_doubtful, name, _MAY_BE_A_TOTAL, warning=True)
    _check_margins(problems, unread)

    has_words = _any_of((is_filled(rows[name]) for name in names if name not in figures), len(rows))
    problems.add(has_figure & ~has_words & ~problems.bad, None, f"has only figures, and {IS_A_TOTAL}")

    remarks = [are_like(PROBABLY_TOTAL, column) for column in unread if may_hold(column, b"total")]
    is_remarked = _any_of(remarks, len(rows))
    if is_remarked.any():
        is_total = (blanks > 0) | _adds_up(rows, is_remarked)
        problems.add(is_remarked & is_total & ~problems.bad, None, IS_A_TOTAL)
