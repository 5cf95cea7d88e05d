"""Total and subtotal rows, which a report adds and which would count its other rows twice."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Column, Floats, as_floats, group_codes, is_filled
from frtb_spark.common.declarations import ColumnDeclaration
from frtb_spark.common.problems import Problems
from frtb_spark.files.cells import TOTAL, are_like, may_hold
from frtb_spark.files.currency_signs import split_signs
from frtb_spark.files.numbers import decimal_mark, read_numbers
from frtb_spark.files.raw import IS_A_TOTAL

_SURELY = r"(.* )?(grand|sub)[ _-]?totals?\b.*|zwischensumme.*|gesamtergebnis"
# Total is an oil company too, and a desk may trade total returns.
_PROBABLY = r"(.* )?totals?:?|totals? (for|of) .*|sum|summe|gesamt"
# A pivot table's margins. ALL is a ticker and a currency too, so the word alone proves nothing.
_MARGIN = r"\(?(all|overall)\)?:?|all (desks|books|portfolios)"
_DESKS = ("portfolio_id", "desk")
_KINDS = ("risk_type", "type")
_PIVOT_KEYS = (*_KINDS, *_DESKS, "qualifier", "bucket", "label1", "label2")
_NAMES = ("trade_id", "portfolio_id", "desk", "qualifier", "sensitivity_id", "label1", "label2")
_COMPANIES = ("issuer", "issuer_id", "name", "underlying")
_AMOUNTS = ("amount", "notional", "quantity")
_ROUNDING = 1e-6
_MAY_BE_A_TOTAL = "reads like a total, and was counted as any other row: if it is a total, remove it"


def _amounts(column: Column) -> Floats:
    if pa.types.is_string(column.type):
        text = split_signs(column)[0]
        column = read_numbers(text, decimal_mark([text], True) or ".")[0]
    return as_floats(column, 0.0)


def _adds_up(rows: pa.Table, is_labelled: Bools, labelled_in: str | None = None) -> Bools:
    """Say which labelled rows hold the sum of several others.

    The others are all rows, those since the last such row, those of its kind, or those that differ from it
    only in the column `labelled_in`.
    """
    found = np.zeros(len(rows), dtype=bool)
    groupings = [np.zeros(len(rows), dtype=np.int64), np.cumsum(is_labelled) - is_labelled]
    groupings += [group_codes(rows[name]) for name in ("risk_type", "type") if name in rows.column_names]
    if keys := [rows[name] for name in _PIVOT_KEYS if name in rows.column_names and name != labelled_in]:
        groupings.append(group_codes(*keys))
    for amounts in (_amounts(rows[name]) for name in _AMOUNTS if name in rows.column_names):
        parts = np.where(is_labelled, 0.0, amounts)
        for group in groupings:
            sums = np.bincount(group, parts)[group]
            # Equal positions in two names are common, so a sum that repeats one of its parts shows nothing.
            found |= np.isclose(amounts, sums, _ROUNDING, 0) & (amounts != 0) & ~np.isin(amounts, parts)
    return found & is_labelled


def _check_margins(problems: Problems, unread: list[Column]) -> None:
    """Refuse rows labelled All that hold a sum, and warn of a desk of that name among others."""
    rows = problems.rows
    names = [name for name in dict.fromkeys((*_PIVOT_KEYS, *_NAMES)) if name in rows.column_names]
    columns: list[tuple[str | None, Column]] = [(name, rows[name]) for name in names]
    for name, column in columns + [(None, column) for column in unread]:
        if not may_hold(column, b"all") or not (is_labelled := are_like(_MARGIN, column)).any():
            continue
        is_total = is_labelled if name in _KINDS else _adds_up(rows, is_labelled, name)
        problems.add(is_total & ~problems.bad, name, IS_A_TOTAL)
        if name in _DESKS and not is_labelled.all():
            problems.add(is_labelled & ~problems.bad, name, _MAY_BE_A_TOTAL, warning=True)


def check_totals(problems: Problems, declared: Mapping[str, ColumnDeclaration], others: list[Column]) -> None:
    """Refuse total rows, and warn of whole rows that may be. `others` are the columns that are not read."""
    rows = problems.rows
    own = [name for name in declared if name in rows.column_names]
    nothing = np.zeros(len(rows), dtype=bool)

    def labelled(column: Column) -> Bools:
        return are_like(TOTAL, column) if may_hold(column, b"total", b"sum", b"gesamt") else nothing

    def any_of(masks: list[Bools]) -> Bools:
        return np.asarray(np.logical_or.reduce([nothing, *masks]))

    figures = [name for name in own if declared[name].type == "number"]
    has_figure = any_of([is_filled(rows[name]) for name in figures])
    has_words = any_of([is_filled(rows[name]) for name in own if name not in figures])
    blanks = np.sum([nothing, *(~is_filled(rows[name]) for name in own if declared[name].required)], axis=0)
    if not has_figure.any():
        return
    labels = {name: found for name in own if (found := labelled(rows[name])).any()}
    for name, is_labelled in labels.items():
        is_total = (blanks > (1 if name in _COMPANIES else 0)) | are_like(_SURELY, rows[name])
        if declared[name].values or declared[name].type != "text" or name in ("type", "bucket"):
            is_total |= ~are_like("total return.*", rows[name])
        elif name in _NAMES:
            is_total |= _adds_up(rows, is_labelled, name)
            if "bucket" in own and name == "qualifier":
                is_total |= ~is_filled(rows["bucket"]) & are_like("totals?:?", rows[name])
        problems.add(is_labelled & is_total & has_figure & ~problems.bad, name, IS_A_TOTAL)
    for name in (name for name in labels if name in _NAMES):
        problems.add(are_like(_PROBABLY, rows[name]) & ~problems.bad, name, _MAY_BE_A_TOTAL, warning=True)
    _check_margins(problems, others)
    problems.add(has_figure & ~has_words & ~problems.bad, None, f"has only figures, and {IS_A_TOTAL}")
    is_noted = any_of([are_like(_PROBABLY, column) for column in others if may_hold(column, b"total")])
    if is_noted.any():
        is_total = (blanks > 0) | _adds_up(rows, is_noted)
        problems.add(is_noted & is_total & ~problems.bad, None, IS_A_TOTAL)
