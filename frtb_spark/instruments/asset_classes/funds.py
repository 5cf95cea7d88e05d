"""Units of funds, and the trades that each fund stands for (MAR21.35-36; CRR 325j)."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    build_table,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.funds import TRACKER, Fund
from frtb_spark.instruments.declaration import InstrumentType
from frtb_spark.instruments.trades import Trades

UNITS = "fund_units"  # the kind of a leg that `pricing.funds` replaces by those of the fund's contents
_CONTENTS = schema_of("trades").append(pa.field("held_by", pa.string()))


def _priced_names(fund: Fund) -> list[str]:
    """Name the equity prices that size a fund with no portfolio: its own, and then any index's."""
    if fund.has_portfolio:
        return []
    return [fund.fund_id, str(fund.tracked_index)] if fund.route == TRACKER else [fund.fund_id]


def _why_unusable(name: str, context: Context) -> str | None:
    catalogue = context.catalogue
    if name not in context.reference.funds:
        return "is not in funds"
    for priced in _priced_names(context.reference.funds[name]):
        if why := catalogue.why_missing("equity", priced):
            return why
        if why := catalogue.why_missing("fx", str(catalogue.curves["equity", priced].currency)):
            return why
    return None


def _fund_units(trades: Trades) -> list[pa.Table]:
    """Give one leg for each trade, whose `amount` is its units."""
    reason = map_text(lambda name: _why_unusable(name, trades.context), trades.table["underlying"])
    trades.refuse(np.flatnonzero(is_filled(reason)), "underlying", reason.drop_null().to_pylist())
    curves = trades.context.catalogue.curves
    is_other_currency = map_values(
        lambda name, code: ("equity", name) in curves and curves["equity", name].currency != code,
        trades.table["underlying"],
        trades.table["currency"],
        dtype=bool,
    )
    trades.refuse_where(is_other_currency, "currency", "is not that of the fund's price in the catalogue")
    return [
        trades.legs(UNITS, trades.rows, amount=trades.number("quantity"), fund=trades.table["underlying"])
    ]


def unit_value(name: str, context: Context) -> float:
    """Give the catalogue's price of a share or a fund's unit in the reporting currency, or NaN with none."""
    curve = context.catalogue.curves.get(("equity", name))
    rate = context.catalogue.fx_rates().get(str(curve.currency), np.nan) if curve else np.nan
    return curve.factors[0].level * rate if curve else np.nan


def _one_unit(fund: Fund, context: Context) -> dict[str, object]:
    """Give the share or the index that one unit of a fund with no portfolio stands for, as a trade."""
    name = _priced_names(fund)[-1]
    return {
        "held_by": fund.fund_id,
        "trade_id": name,
        "type": "equity",
        "underlying": name,
        "currency": context.catalogue.curves["equity", name].currency,
        "quantity": unit_value(fund.fund_id, context) / unit_value(name, context),
        "source_file": fund.source_file,
        "source_line": fund.source_line,
    }


def fund_contents(names: Sequence[str], context: Context) -> pa.Table:
    """Give the `trades` that the funds stand for, each with its fund as `held_by`, and on any one desk.

    A portfolio is the whole fund's. A fund with none gives the trade of one unit.
    """
    reference = context.reference
    funds = [reference.funds[name] for name in names]
    holdings = reference.fund_holdings
    holdings = holdings.filter(
        is_one_of(holdings["fund_id"], *(fund.fund_id for fund in funds if fund.has_portfolio))
    )
    parts = [
        build_table(_CONTENTS, holdings, held_by=holdings["fund_id"], trade_id=holdings["holding_id"]),
        pa.Table.from_pylist(
            [_one_unit(fund, context) for fund in funds if not fund.has_portfolio], _CONTENTS
        ),
    ]
    return with_columns(stack_tables(_CONTENTS, parts), desk=next(iter(reference.entities)))


FUND = InstrumentType(
    name="fund",
    decompose=_fund_units,
    needs=("quantity", "underlying"),
    asset_class="fund",
    is_cash=True,
    holds_constituents=True,
    manual=(
        "Units of a fund of `funds`. They stand for its holdings, its index or one share, as "
        "[its route](funds.md) says."
    ),
)

TYPES = (FUND,)
