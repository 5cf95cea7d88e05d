"""Columns that are no part of a table, and look as if they change what its amounts mean.

Each is used where its meaning is certain. Otherwise a row is refused if the column disagrees with how the
row was read, and passes if it agrees.
"""

import re
from functools import partial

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
from frtb_spark.common.problems import PROBLEMS, Problems, problem
from frtb_spark.conventions.currencies import parse_currency
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.sides import is_known_side, refuse_unsigned_amounts, with_trade_sides

# Titles are matched by their letters alone, in lower case.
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
    "desk_pnl": ("actual", "front_office"),
    "scenario_pnl": ("pnl",),
    "issuers": ("market_cap_usd",),
    "desks": ("exposure_measure",),
    "risk_factors": ("factor_id",),  # A scale there is of the whole series.
}
_PNL = ("desk_pnl", "scenario_pnl")


def _letters(title: str) -> str:
    return re.sub("[^a-z]", "", title.lower())


def _is_other_scale(key: str, text: str | None) -> bool:
    try:
        return float((text or "1").replace(",", ".")) != 1 or str(text).endswith(",000")
    except ValueError:
        # Words under the title Factor name a risk factor.
        return key != "factor" and bool(_OTHER_SCALES.search(str(text).lower()))


def _code(text: str | None) -> str | None:
    try:
        return parse_currency(text or "")
    except ValueError:
        return text


def _differs(codes: Column, other: Column | str) -> Bools:
    return is_filled(codes) & ~as_flags(pc.equal(codes, other))


def _with_amount_currency(
    rows: pa.Table, problems: Problems, title: str, codes: Column, reporting: str | None
) -> pa.Table:
    """The column stands for a blank AmountCurrency, unless it may just repeat the risk factor's currency."""
    used = is_filled(codes) & ~is_filled(rows["amount_currency"])
    is_foreign = used & _differs(codes, reporting or "")
    is_code = as_flags(pc.match_substring_regex(codes, "^[A-Za-z]{3}$"))
    problems.add(used & ~is_code, title, "has the wrong form: use an ISO 4217 code")
    is_of_risk = map_values(
        lambda kind, qualifier, code: (
            str(kind).startswith(("GIRR", "FX")) and str(code) in str(qualifier).upper()
        ),
        rows["risk_type"],
        rows["qualifier"],
        codes,
        dtype=bool,
    )
    in_doubt = is_foreign & is_of_risk & (not _letters(title).startswith("amount"))
    problems.add(
        in_doubt,
        title,
        "may be the currency of Amount, or only of the risk: name the column AmountCurrency, or remove it",
    )
    problems.add(is_foreign & is_code & ~in_doubt, title, "was read as the currency of Amount", warning=True)
    return with_columns(rows, amount_currency=choose_text(used & is_code, codes, rows["amount_currency"]))


def _with_currency(
    name: str, rows: pa.Table, problems: Problems, title: str, written: Column, reporting: str | None
) -> pa.Table:
    codes = map_text(_code, written)
    if name == SUPPLIED:
        return _with_amount_currency(rows, problems, title, codes, reporting)
    if name in _PNL and reporting:
        problems.add(_differs(codes, reporting), title, f"is not {reporting}: convert the P&L into it")
    elif name in ("trades", "risk_factors"):
        own = [
            key for key in ("currency", "other_currency", "underlying", "name") if key in rows.column_names
        ]
        problems.add(
            np.all([_differs(codes, rows[key]) for key in own], axis=0) & is_filled(rows["currency"]),
            title,
            "disagrees with the currency column, in which amounts and prices are read",
        )
    return rows


def _with_sides(
    name: str, rows: pa.Table, problems: Problems, title: str, sides: Column, has_side: Bools
) -> pa.Table:
    if name == "trades":
        return with_trade_sides(rows, problems, title, sides, has_side)
    if name == SUPPLIED:
        # Residual risk counts gross, and a written option's curvature is positive.
        is_exempt = as_flags(pc.match_substring_regex(rows["risk_type"], "^RRAO|_CURV$"))
        refuse_unsigned_amounts(rows["amount"], problems, title, choose_text(is_exempt, None, sides))
    elif name in _PNL:
        refuse_unsigned_amounts(pc.coalesce(*(rows[key] for key in _AMOUNTS[name])), problems, title, sides)
    return rows


def heed_unread_columns(
    name: str, rows: pa.Table, unread: dict[str, Column], problems: Problems, reporting: str | None = None
) -> tuple[pa.Table, list[str]]:
    """Return the typed `rows` of table `name` as `unread` changes them, and the titles that changed nothing.

    `reporting` is the reporting currency. Faults go to `problems`.
    """
    if name not in _AMOUNTS or not unread:
        return rows, list(unread)
    has_amount = np.any([is_filled(rows[key]) for key in _AMOUNTS[name]], axis=0)
    sides = [column.cast(pa.string()) for title, column in unread.items() if _SIDE.fullmatch(_letters(title))]
    has_side = np.any([is_known_side(column) for column in sides], axis=0)
    unused = []
    for title, column in unread.items():
        key, written = _letters(title), column.cast(pa.string())
        found = Problems(with_columns(rows.select(["source_file", "source_line"]), **{title: written}))
        if _SIDE.fullmatch(key):
            rows = _with_sides(name, rows, found, title, written, has_side)
        elif _CURRENCY.fullmatch(key) or (name != SUPPLIED and _TERM_CURRENCY.fullmatch(key)):
            rows = _with_currency(name, rows, found, title, written, reporting)
        elif _SCALE.fullmatch(key) or (name == "trades" and _CONTRACT_SIZE.fullmatch(key)):
            found.add(
                map_values(partial(_is_other_scale, key), written, dtype=bool) & has_amount,
                title,
                "would change the size of an amount, and is not applied: give amounts in full, in single "
                "units, and remove the column",
            )
        problems.include(found.table())
        problems.bad |= found.bad
        if not len(found.table()):
            unused.append(title)
    return rows, unused


def unread_history_warning(raw: RawRows) -> pa.Table:
    """Return a warning on the columns of a long market file that say what only the catalogue can."""
    titles = [
        title
        for title, column in zip(raw.header, raw.columns, strict=True)
        if any(kind.fullmatch(_letters(title)) for kind in (_SIDE, _SCALE, _CURRENCY))
        and is_filled(column).any()
    ]
    if not titles or raw.find("factor_id") is None:
        return PROBLEMS.empty_table()
    reason = (
        f"has columns that were not read: {', '.join(titles)}. The catalogue gives each unit and currency"
    )
    return problem(raw.file, None, reason, warning=True)
