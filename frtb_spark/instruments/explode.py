"""A batch of trades into legs."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Ints,
    as_dates,
    as_floats,
    is_filled,
    is_one_of,
    map_values,
    rows_at,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.indices import foreign_shares
from frtb_spark.instruments.boundary import EXCLUDED, FX_AND_COMMODITY, placements
from frtb_spark.instruments.checks.columns import having_a_calendar, with_defaults
from frtb_spark.instruments.checks.idle_terms import warn_of_idle_terms
from frtb_spark.instruments.checks.terms import check_terms
from frtb_spark.instruments.children import LEG_ROWS, children_of, with_every_child
from frtb_spark.instruments.declaration import InstrumentType
from frtb_spark.instruments.defaulted import is_overdue, overdue_claims, warn_of_unpriced_defaults
from frtb_spark.instruments.denomination import restate_trades
from frtb_spark.instruments.flows.fees import fee_payments
from frtb_spark.instruments.trades import LEGS, Trades
from frtb_spark.instruments.types import TYPES

# Protection and a caplet are dated before they pay, so they can be live on the run date.
_DATED_BEFORE_PAYMENT = ("protection", "rate_option")


def _has_fx_or_commodity_risk(trades: pa.Table, context: Context) -> Bools:
    """Say which trades may have a risk that counts in the banking book too (BCBS 265, 24)."""

    def may_have(
        type_name: str | None, currency: str, other_currency: str | None, underlying: str | None
    ) -> bool:
        if currency != context.reporting_currency or other_currency is not None:
            return True
        if type_name is None:
            return False
        declared = TYPES[type_name]
        if declared.asset_class in ("fx", "commodity", "untraded") or declared.holds_constituents:
            return True
        return declared.asset_class == "equity" and bool(foreign_shares(str(underlying), currency, context))

    terms = (trades[name] for name in ("type", "currency", "other_currency", "underlying"))
    owner, legs = children_of(trades, LEG_ROWS)
    with_foreign_leg = owner[~is_one_of(legs["currency"], context.reporting_currency)]
    has_risk = map_values(may_have, *terms, dtype=bool)
    has_risk[with_foreign_leg] = True
    return has_risk


def _in_market_risk(problems: Problems, trades: pa.Table, context: Context) -> pa.Table:
    """Give the good trades that bear a charge, with `banking_book`. The rest need no market data."""
    boundary = placements(trades)
    problems.add(
        is_filled(boundary["deviation"]) & ~is_filled(boundary["approval"]),
        "trade_id",
        "deviates from the presumptive lists with no approval, and is capitalised in the trading book",
        warning=True,
    )
    is_banking = is_one_of(boundary["treatment"], FX_AND_COMMODITY)
    is_excluded = is_one_of(boundary["treatment"], EXCLUDED)
    is_charged = ~is_excluded & (~is_banking | _has_fx_or_commodity_risk(trades, context))
    is_dealt_later = as_dates(trades["trade_date"]) > context.today
    problems.add(
        is_dealt_later, "trade_date", "is after the run date, so the trade is left out", warning=True
    )
    return with_columns(trades, banking_book=is_banking).filter(is_charged & ~is_dealt_later & ~problems.bad)


def _decomposed(trades: Trades, declared: InstrumentType) -> list[pa.Table]:
    """Give the legs of trades of one type."""
    warn_of_unpriced_defaults(trades)
    claims = []
    if declared.holds_debt:
        overdue = is_overdue(trades)
        if overdue.any():
            claims.append(overdue_claims(trades.where(overdue)))
            trades = trades.where(~overdue)
    if "calendar" in declared.optional:
        trades = having_a_calendar(trades)
    return [*claims, *declared.decompose(trades), *fee_payments(trades)]


def _warn_of_expired(problems: Problems, trades: pa.Table, live_rows: Ints) -> None:
    is_expired = np.zeros(len(problems.bad), dtype=bool)
    is_expired[np.setdiff1d(trades["row"], live_rows)] = True
    problems.add(
        is_expired & ~problems.bad, "trade_id", "has matured or settled, so it has no risk", warning=True
    )


def explode(problems: Problems, context: Context) -> pa.Table:
    """Give the unpriced `LEGS` of the `trades` in `problems.rows`. A trade that gets a fault gets no legs."""
    problems.rows = with_every_child(problems.rows)
    restate_trades(problems, context)
    types = check_terms(problems, context)
    trades = with_columns(problems.rows, type=types, row=np.arange(len(problems.rows)))
    trades = _in_market_risk(problems, trades, context)
    warn_of_idle_terms(Trades(trades, context, problems))
    parts = []
    for (name,), table in split_by(trades, "type"):
        declared = TYPES[name]
        filled = with_defaults(table, declared.optional, context)
        filled = with_columns(filled, has_level_coupons=declared.has_level_coupons)
        parts += _decomposed(Trades(filled, context, problems), declared)
    legs = stack_tables(LEGS, parts).combine_chunks()
    is_past = as_dates(legs["pay_date"]) <= context.today
    is_live = ~is_past | is_one_of(legs["kind"], *_DATED_BEFORE_PAYMENT)
    trade_row = np.asarray(legs["row"])
    _warn_of_expired(problems, trades, trade_row[is_live])
    is_void = np.all([as_floats(legs[name], 0.0) == 0 for name in ("amount", "face", "margin")], axis=0)
    return rows_at(legs, np.flatnonzero(is_live & ~problems.bad[trade_row] & ~is_void))
