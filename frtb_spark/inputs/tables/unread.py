"""Columns that are no part of a table, and look as if they change what its amounts mean.

Each is used where its meaning is certain. Otherwise a row is refused if the column disagrees with how the
row was read, and passes if it agrees.
"""

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    as_flags,
    choose_text,
    is_filled,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.common.declarations import declaration
from frtb_spark.common.problems import PROBLEMS, Problems, problem
from frtb_spark.conventions.currencies import parse_currency
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.sides import (
    is_known_side,
    refuse_unsigned_amounts,
    sides_conflict,
    with_trade_sides,
)

# Titles are matched as `title_letters` spells them.
_SIDE = re.compile(
    r"(trade|position|amount)?"
    r"(side|direction|sign|bs|ls|buy(or)?sell|boughtsold|long(or)?short|pay(er)?(or)?rec(eiver?)?|rec(eive)?pay)"
    r"(ind|indicator|flag|code)?"
)
_SCALE = re.compile(
    r"(amount|notional|quantity|price|contract|value)?"
    r"(multiplier|mult|scale|scaling|(scale|scaling|pool)?factor|units?|unitofmeasure|uom)"
)
_CONTRACT_SIZE = re.compile(r"(contract|lot)size|pointvalue")  # It can only bear on a trade's size.
_CURRENCY = re.compile(r"(amount|sensitivity|pnl|value)?(currency|ccy|curr?)(code)?")
_TERM_CURRENCY = re.compile(r"(trade|notional|strike|price)(currency|ccy)")
_OTHER_SCALES = re.compile(
    r"\b(usd|eur|gbp|jpy|chf)?(k|m|mm|mn|mio|bn)\b|000|%|thousand|million|billion|lakh|crore"
    r"|\bbps?\b|\d ?bp|basis.?point|per.?cent|[pd]v01|pence|\bcents?\b|\blots?\b|contract"
)
# The tables that have amounts, with the columns that hold them.
_AMOUNTS = {
    "trades": ("notional", "quantity", "repurchase_amount"),
    SUPPLIED: ("amount",),
    "cash_flows": ("principal", "interest"),
    "term_steps": ("notional",),
    "trade_legs": ("notional",),
    "desk_pnl": ("actual", "front_office", "risk_theoretical"),
    "scenario_pnl": ("pnl",),
    "var_pnl": ("pnl",),
    "stress_losses": ("loss",),
    "default_losses": ("loss", "face"),
    "issuers": ("market_cap_usd",),
    "desks": ("exposure_measure",),
    "limits": ("limit",),
    "risk_factors": ("factor_id",),  # A scale there is of the whole series.
}
_PNL = ("desk_pnl", "scenario_pnl", "var_pnl", "stress_losses", "default_losses")
_MAY_NAME_A_CURRENCY = ("currency", "other_currency", "underlying", "name")


class _UnreadColumn(NamedTuple):
    title: str
    texts: Column
    problems: Problems  # Its faults are kept apart, to show whether the column had any effect.


def title_letters(title: str) -> str:
    """Give the letters of a title alone, in lower case."""
    return re.sub("[^a-z]", "", title.lower())


def is_side_title(title: str) -> bool:
    """Say whether a title is one such as Buy/Sell."""
    return bool(_SIDE.fullmatch(title_letters(title)))


def may_change_amounts(title: str) -> bool:
    """Say whether a title is that of a side, a scale or a currency."""
    patterns = (_SIDE, _SCALE, _CONTRACT_SIZE, _CURRENCY, _TERM_CURRENCY)
    return any(pattern.fullmatch(title_letters(title)) for pattern in patterns)


def amount_columns(table: str) -> tuple[str, ...]:
    """Name the columns of a table that a side or a scale bears on."""
    return _AMOUNTS.get(table) or _AMOUNTS.get(declaration(table).like or table, ())


def _is_other_scale(letters: str, text: str | None) -> bool:
    """Say whether a cell under a title with those `letters` states any scale but single units."""
    if not text:
        return False
    try:
        return float(text.replace(",", ".")) != 1 or text.endswith(",000")
    except ValueError:
        # Words under the title Factor name a risk factor.
        return letters != "factor" and bool(_OTHER_SCALES.search(text.lower()))


def _currency_code(text: str | None) -> str | None:
    try:
        return parse_currency(text or "")
    except ValueError:
        return text


def _differs(codes: Column, expected: Column | str) -> Bools:
    return is_filled(codes) & ~as_flags(pc.equal(codes, expected))


def _is_currency_of_risk(risk_type: str | None, qualifier: str | None, code: str | None) -> bool:
    return str(risk_type).startswith(("GIRR", "FX")) and str(code) in str(qualifier).upper()


def _with_amount_currency(rows: pa.Table, column: _UnreadColumn, reporting_currency: str | None) -> pa.Table:
    """Let the column stand for a blank AmountCurrency, unless it may just repeat the risk's currency."""
    title, problems = column.title, column.problems
    codes = map_text(_currency_code, column.texts)
    is_used = is_filled(codes) & ~is_filled(rows["amount_currency"])
    is_foreign = is_used & _differs(codes, reporting_currency or "")
    is_code = as_flags(pc.match_substring_regex(codes, "^[A-Za-z]{3}$"))
    problems.add(is_used & ~is_code, title, "has the wrong form: use an ISO 4217 code")
    is_of_risk = map_values(_is_currency_of_risk, rows["risk_type"], rows["qualifier"], codes, dtype=bool)
    in_doubt = is_foreign & is_of_risk & (not title_letters(title).startswith("amount"))
    problems.add(
        in_doubt,
        title,
        "may be the currency of Amount, or only of the risk: name the column AmountCurrency, or remove it",
    )
    problems.add(is_foreign & is_code & ~in_doubt, title, "was read as the currency of Amount", warning=True)
    return with_columns(rows, amount_currency=choose_text(is_used & is_code, codes, rows["amount_currency"]))


def _with_currency(
    table: str, rows: pa.Table, column: _UnreadColumn, reporting_currency: str | None
) -> pa.Table:
    if table == SUPPLIED:
        return _with_amount_currency(rows, column, reporting_currency)
    codes = map_text(_currency_code, column.texts)
    if table in _PNL and reporting_currency:
        reason = f"is not {reporting_currency}: convert the P&L into it"
        column.problems.add(_differs(codes, reporting_currency), column.title, reason)
    elif table == "limits" and reporting_currency:
        reason = f"is not {reporting_currency}: convert the limit into it"
        column.problems.add(_differs(codes, reporting_currency), column.title, reason)
    elif table in ("trades", "trade_legs", "risk_factors"):
        names = [name for name in _MAY_NAME_A_CURRENCY if name in rows.column_names]
        matches_none = np.all([_differs(codes, rows[name]) for name in names], axis=0)
        reason = "disagrees with the currency column, in which amounts and prices are read"
        column.problems.add(matches_none & is_filled(rows["currency"]), column.title, reason)
    return rows


def _with_sides(table: str, rows: pa.Table, column: _UnreadColumn, has_side: Bools) -> pa.Table:
    title, sides, problems = column
    if table == "trades":
        return with_trade_sides(rows, problems, title, sides, has_side)
    if table == SUPPLIED:
        # Residual risk counts gross, and a written option's curvature is positive.
        is_exempt = as_flags(pc.match_substring_regex(rows["risk_type"], "^RRAO|_CURV$"))
        refuse_unsigned_amounts(rows["amount"], problems, title, choose_text(is_exempt, None, sides))
    elif table in _PNL:
        pnl = pc.coalesce(*(rows[name] for name in _AMOUNTS[table]))
        refuse_unsigned_amounts(pnl, problems, title, sides)
    return rows


def _refuse_other_scales(table: str, rows: pa.Table, column: _UnreadColumn) -> None:
    has_amount = np.any([is_filled(rows[name]) for name in _AMOUNTS[table]], axis=0)
    is_scaled = map_values(partial(_is_other_scale, title_letters(column.title)), column.texts, dtype=bool)
    column.problems.add(
        is_scaled & has_amount,
        column.title,
        "would change the size of an amount, and is not applied: give amounts in full, in single "
        "units, and remove the column; or give this cell a rule with when and scale in the columns setting",
    )


def heed_unread_columns(
    table: str,
    rows: pa.Table,
    unread: Mapping[str, Column],
    problems: Problems,
    reporting_currency: str | None,
) -> tuple[pa.Table, list[str]]:
    """Give the typed `rows` of `table` as `unread` changes them, and the titles that changed nothing.

    Faults go to `problems`.
    """
    table = table if table in _AMOUNTS else declaration(table).like or table
    if table not in _AMOUNTS or not unread:
        return rows, list(unread)
    texts = {title: column.cast(pa.string()) for title, column in unread.items()}
    side_titles = list(filter(is_side_title, texts))
    has_side = np.any([is_known_side(texts[title]) for title in side_titles], axis=0)
    if table == "trades" and len(side_titles) > 1:
        reason = f"has sides that contradict each other, in {' and '.join(side_titles)}"
        problems.add(sides_conflict(rows, [texts[title] for title in side_titles]), "trade_id", reason)
    source_lines = rows.select(["source_file", "source_line"])
    unused_titles = []
    for title, written in texts.items():
        letters = title_letters(title)
        column = _UnreadColumn(title, written, Problems(with_columns(source_lines, **{title: written})))
        if title in side_titles:
            rows = _with_sides(table, rows, column, has_side)
        elif _CURRENCY.fullmatch(letters) or (table != SUPPLIED and _TERM_CURRENCY.fullmatch(letters)):
            rows = _with_currency(table, rows, column, reporting_currency)
        elif _SCALE.fullmatch(letters) or (table == "trades" and _CONTRACT_SIZE.fullmatch(letters)):
            _refuse_other_scales(table, rows, column)
        findings = column.problems.table()
        problems.include(findings)
        problems.bad |= column.problems.bad
        if not len(findings):
            unused_titles.append(title)
    return rows, unused_titles


def unread_history_warning(raw: RawRows) -> pa.Table:
    """Give a warning on the columns of a long market file that say what only the catalogue can."""
    titles = [
        title
        for title, column in zip(raw.header, raw.columns, strict=True)
        if any(pattern.fullmatch(title_letters(title)) for pattern in (_SIDE, _SCALE, _CURRENCY))
        and is_filled(column).any()
    ]
    if not titles or raw.find("factor_id") is None:
        return PROBLEMS.empty_table()
    reason = (
        f"has columns that were not read: {', '.join(titles)}. The catalogue gives each unit and currency"
    )
    return problem(raw.file, None, reason, warning=True)
