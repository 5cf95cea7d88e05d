"""Credit default swaps, and trades on supplied cash flows. Numbers are paragraphs of BCBS 265."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Dates,
    Floats,
    Ints,
    flags,
    given,
    group_sum,
    map_values,
    with_columns,
)
from frtb_spark.instruments.coupons import fixed_coupons
from frtb_spark.instruments.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades


def _protection(trades: Trades, row: Ints, start: Dates, end: Dates, **columns: Any) -> pa.Table:
    return trades.legs(
        "protection", row, start_date=start, end_date=end, pay_date=start + (end - start) // 2, **columns
    )


def cds(trades: Trades, on_index: bool) -> list[pa.Table]:
    """80, 81. Default within a period is taken at its middle, and the premium accrued by then is paid."""
    is_index = map_values(
        lambda name: trades.context.reference.issuers[name].is_index, trades.table["issuer"], dtype=bool
    )
    trades.refuse_where(
        is_index != on_index,
        "issuer",
        "is no index: use the type cds" if on_index else "is an index: use the type cds_index",
    )
    schedule, notional, recovery = (
        Schedule(trades.table),
        trades.number("notional"),
        trades.number("recovery"),
    )
    credit = trades.credit_of() | {"recovery": trades.table["recovery"]}
    trades.refuse_where(~given(credit["spread_curve"]), "issuer", "has no spread curve, and a CDS needs one")
    periods = schedule.periods(trades.today)
    row, start = periods.row, np.maximum(periods.start, trades.today)
    end = np.maximum(periods.end, start)
    accrued = trades.number("coupon")[row] * schedule.fraction(row, periods.start, start + (end - start) // 2)
    payout = notional[row] * (accrued - (1 - recovery[row]))
    protection = _protection(
        trades, row, start, end, amount=payout, face=np.where(periods.last, notional[row], 0.0), **credit
    )
    # Premiums stand for no bond: each is a payment of its own.
    premiums = fixed_coupons(
        trades, schedule, notional, repricing_date=None, coupon=None, principal=None, **credit
    )
    return [*premiums.legs, protection]


def _supplied_periods(trades: Trades) -> tuple[Periods, Floats]:
    """From each supplied date to the next, and the notional that each takes out of risk, with its sign."""
    flows, notional = trades.supplied, trades.number("notional")
    row, count = flows.row, len(notional)
    is_live = trades.date("maturity") > trades.today
    trades.refuse_where(
        is_live & (np.bincount(row, minlength=count) == 0),
        "trade_id",
        "has no payments to come in cash_flows",
    )
    trades.refuse(
        row[flows.date > trades.date("maturity")[row]], "maturity", "is before a payment in cash_flows"
    )
    unpaid = np.abs(notional) - group_sum(row, flows.principal, count)
    trades.refuse_where(
        unpaid < -1e-6 * np.abs(notional), "notional", "is less than the principal in cash_flows"
    )
    first, last = np.diff(row, prepend=-1) != 0, np.diff(row, append=count) != 0
    start = np.where(first, trades.today, np.roll(flows.date, 1))
    face = np.sign(notional[row]) * (flows.principal + unpaid[row] * last)
    return Periods(row, start, flows.date, flows.date, np.zeros(len(row)), last), face


def _quoted_on_last(legs: pa.Table, periods: Periods, quoted: pa.Array) -> pa.Table:
    return with_columns(legs, quoted_value=quoted.take(pa.array(periods.row, mask=~periods.last)))


def _funded(trades: Trades, **credit: Any) -> list[pa.Table]:
    (periods, face), flows = _supplied_periods(trades), trades.supplied
    amount = np.sign(trades.number("notional"))[flows.row] * (flows.principal + flows.interest)
    legs = trades.legs(
        "fixed",
        flows.row,
        amount=amount,
        face=face,
        pay_date=flows.date,
        repricing_date=periods.final_payment(),
        **credit,
    )
    return [_quoted_on_last(legs, periods, trades.quoted(0.0))]


def _unfunded(trades: Trades, **credit: Any) -> list[pa.Table]:
    """As a CDS with no recovery. It is worth its notional times the price less par."""
    (periods, face), flows, notional = _supplied_periods(trades), trades.supplied, trades.number("notional")
    premiums = trades.legs(
        "fixed",
        flows.row,
        amount=np.sign(notional)[flows.row] * flows.interest,
        pay_date=flows.date,
        recovery=0.0,
        **credit,
    )
    protection = _protection(
        trades,
        flows.row,
        periods.start,
        periods.end,
        amount=-periods.still_to_come(face),
        face=face,
        recovery=0.0,
        **credit,
    )
    return [premiums, _quoted_on_last(protection, periods, trades.quoted(-notional))]


def cash_flow_schedule(trades: Trades) -> list[pa.Table]:
    """51, or with no issuer 71."""
    has_issuer = given(trades.table["issuer"])
    trades.refuse_where(
        has_issuer != given(trades.table["seniority"]), "seniority", "goes with issuer: give both or neither"
    )
    trades.refuse_where(
        ~has_issuer & given(trades.table["price"]), "price", "needs an issuer, whose spread it implies"
    )
    return _funded(trades, **trades.credit_of())


def securitisation(trades: Trades, is_basket: bool) -> list[pa.Table]:
    """63."""
    tranches, name = trades.context.reference.tranches, trades.table["tranche"]
    has_nth = map_values(lambda name: tranches[name].nth is not None, name, dtype=bool)
    trades.refuse_where(
        has_nth != is_basket,
        "tranche",
        "has no nth in tranches" if is_basket else "is a basket: use the type nth_to_default",
    )
    in_ctp = map_values(lambda name: bool(tranches[name].correlation_trading), name, dtype=bool)
    trades.refuse_where(
        in_ctp != given(trades.table["leverage"]),
        "leverage",
        "is needed in the correlation portfolio, and only there",
    )
    legs = []
    for chosen, decompose in (
        (flags(trades.table["funded"]), _funded),
        (~flags(trades.table["funded"]), _unfunded),
    ):
        some = trades.where(chosen)
        legs += decompose(some, tranche=some.table["tranche"], leverage=some.table["leverage"])
    # MAR23.4: correlation trading, and any basket, bears other residual risk.
    residual = trades.where(in_ctp | is_basket)
    return [
        *legs,
        residual.payment(
            residual.number("notional"),
            residual.date("maturity"),
            "residual",
            residual_risk="other",
            discount_curve=None,
        ),
    ]
