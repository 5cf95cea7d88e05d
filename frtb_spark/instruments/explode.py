"""A batch of trades into legs."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    as_dates,
    as_floats,
    is_filled,
    is_one_of,
    map_values,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.indices import foreign_shares
from frtb_spark.instruments.boundary import EXCLUDED, FX_AND_COMMODITY, placed
from frtb_spark.instruments.checks.idle_terms import warn_of_idle_terms
from frtb_spark.instruments.checks.terms import check_terms, with_defaults
from frtb_spark.instruments.defaulted import is_overdue, overdue_claims, warn_of_unpriced_defaults
from frtb_spark.instruments.denomination import restate_trades
from frtb_spark.instruments.trades import LEGS, Trades
from frtb_spark.instruments.types import TYPES, InstrumentType


def _has_fx_or_commodity_risk(trades: pa.Table, context: Context) -> Bools:
    def may_have(type_name: str | None, currency: str, other: str | None, underlying: str | None) -> bool:
        asset_class = TYPES[type_name].asset_class if type_name else None
        return (
            currency != context.reporting_currency
            or other is not None
            or asset_class in ("fx", "commodity", "untraded")
            or type_name == "equity_basket"
            or (asset_class == "equity" and bool(foreign_shares(str(underlying), currency, context)))
        )

    terms = (trades[name] for name in ("type", "currency", "other_currency", "underlying"))
    return map_values(may_have, *terms, dtype=bool)


def _in_market_risk(problems: Problems, trades: pa.Table, context: Context) -> pa.Table:
    """The good trades that bear a charge, with `banking_book`. The rest need no market data."""
    places = placed(trades)
    problems.add(
        is_filled(places["deviation"]) & ~is_filled(places["approval"]),
        "trade_id",
        "deviates from the presumptive lists with no approval, and is capitalised in the trading book",
        warning=True,
    )
    banking = is_one_of(places["treatment"], FX_AND_COMMODITY)
    counts = ~is_one_of(places["treatment"], EXCLUDED) & (
        ~banking | _has_fx_or_commodity_risk(trades, context)
    )
    is_future = as_dates(trades["trade_date"]) > context.today
    problems.add(is_future, "trade_date", "is after the run date, so the trade is left out", warning=True)
    return with_columns(trades, banking_book=banking).filter(counts & ~is_future & ~problems.bad)


def _decomposed(trades: Trades, kind: InstrumentType) -> list[pa.Table]:
    """Give the legs of trades of one type."""
    warn_of_unpriced_defaults(trades)
    claims = []
    if kind.holds_debt and (overdue := is_overdue(trades)).any():
        claims, trades = [overdue_claims(trades.where(overdue))], trades.where(~overdue)
    if "calendar" in kind.optional:
        has_calendar = is_filled(trades.table["calendar"])
        trades.refuse_where(~has_calendar, "calendar", "is blank, and the currency has no default")
        trades = trades.where(has_calendar)
    return [*claims, *kind.decompose(trades)]


def explode(problems: Problems, context: Context) -> pa.Table:
    """The legs of the trades in `problems.rows`, with `row`. A trade that gets a fault gets no legs."""
    restate_trades(problems, context)
    count = len(problems.bad)
    book = _in_market_risk(
        problems,
        with_columns(problems.rows, type=check_terms(problems, context), row=np.arange(count)),
        context,
    )
    warn_of_idle_terms(Trades(book, context, problems))
    parts = []
    for (name,), table in split_by(book, "type"):
        parts += _decomposed(
            Trades(with_defaults(table, TYPES[name], context), context, problems), TYPES[name]
        )
    legs = stack_tables(LEGS, parts)
    # Protection and a caplet are dated before they pay, so they can be live on the run date.
    legs = legs.filter(
        ~(as_dates(legs["pay_date"]) <= context.today) | is_one_of(legs["kind"], "protection", "rate_option")
    )

    expired = np.zeros(count, dtype=bool)
    expired[np.setdiff1d(book["row"], legs["row"])] = True
    problems.add(
        expired & ~problems.bad, "trade_id", "has matured or settled, so it has no risk", warning=True
    )
    is_void = np.all([as_floats(legs[name], 0.0) == 0 for name in ("amount", "face", "margin")], axis=0)
    return legs.filter(~problems.bad[np.asarray(legs["row"])] & ~is_void)
