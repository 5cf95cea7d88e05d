"""The columns that hold money, and the currency and percent signs written beside their numbers."""

from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, is_filled, is_one_of, map_text
from frtb_spark.common.declarations import declaration, terms_in_unit
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.currency_signs import split_signs, why_sign_is_wrong
from frtb_spark.files.cells import are_like
from frtb_spark.inputs.tables.crif import SUPPLIED


class _Denomination(NamedTuple):
    """Where a column of money finds its currency: in another column, or else in a default."""

    column: str | None = None
    default: str | None = None
    defaults_to_reporting: bool = False
    follows_trade: bool = False  # whose currency is in another file
    is_price: bool = False  # which may be a rate, or a fraction of par


_IN_DOLLARS = _Denomination(default="USD")
_IN_REPORTING = _Denomination(defaults_to_reporting=True)
_IN_ROW_CURRENCY = _Denomination("currency")
_PRICE = _Denomination("currency", is_price=True)
_MONEY = {
    SUPPLIED: {
        "amount": _Denomination("amount_currency", defaults_to_reporting=True),
        "amount_usd": _IN_DOLLARS,
    },
    "trades": {
        **dict.fromkeys(terms_in_unit("amount"), _IN_ROW_CURRENCY),
        **dict.fromkeys(terms_in_unit("price"), _PRICE),
        "quantity": _Denomination("underlying"),
        "other_notional": _Denomination("other_currency"),
        "banking_book_capital": _IN_REPORTING,
    },
    "cash_flows": dict.fromkeys(("principal", "interest"), _Denomination(follows_trade=True)),
    "term_steps": {"notional": _Denomination(follows_trade=True)},
    "trade_legs": {"notional": _IN_ROW_CURRENCY},
    "issuers": {"market_cap_usd": _IN_DOLLARS},
    "risk_factors": {"strike": _PRICE},
    "desks": {"exposure_measure": _IN_REPORTING},
    "limits": {"limit": _IN_REPORTING},
    "desk_pnl": dict.fromkeys(("actual", "front_office", "risk_theoretical"), _IN_REPORTING),
    "scenario_pnl": {"pnl": _IN_REPORTING},
    "var_pnl": {"pnl": _IN_REPORTING},
    "stress_losses": {"loss": _IN_REPORTING},
    "default_losses": dict.fromkeys(("loss", "face"), _IN_REPORTING),
}


def _money_of(table: str) -> dict[str, _Denomination]:
    return _MONEY.get(table) or _MONEY.get(declaration(table).like or table, {})


def _currencies(rows: pa.Table, denomination: _Denomination, reporting_currency: str) -> Column:
    default = reporting_currency if denomination.defaults_to_reporting else denomination.default
    defaults = pa.repeat(pa.scalar(default, pa.string()), len(rows))
    if denomination.column not in rows.column_names:
        return defaults
    return pc.coalesce(rows[denomination.column].cast(pa.string()), defaults)


def warn_of_percentages(problems: Problems, table: str, name: str) -> None:
    """Warn of each percentage in column `name`, if that holds amounts."""
    denomination = _money_of(table).get(name)
    if denomination and not denomination.is_price:
        reason = "is a percentage where an amount belongs, and was read as so many hundredths"
        problems.add(are_like(r".*\d\s*%\)?", problems.rows[name]), name, reason, warning=True)


def without_currency_signs(problems: Problems, table: str, name: str, reporting_currency: str) -> Column:
    """Give column `name` without its currency signs, and refuse any that is not of its row's currency."""
    denomination = _money_of(table).get(name, _Denomination())
    numbers, signs = split_signs(problems.rows[name])
    if denomination.follows_trade:
        is_minor = is_one_of(signs, "p", "c", "¢", "GBp", "GBX")
        problems.add(is_minor, name, "is in a minor unit: write it in the trade's currency")
        reason = map_text("is marked {}, and was taken to be in its trade's currency".format, signs)
        problems.add(is_filled(signs) & ~is_minor, name, reason, warning=True)
    elif is_filled(signs).any():
        currencies = _currencies(problems.rows, denomination, reporting_currency)
        problems.check(name, why_sign_is_wrong, signs, currencies)
    return numbers
