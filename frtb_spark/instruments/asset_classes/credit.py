"""Credit default swaps, and trades on supplied cash flows. Numbers are paragraphs of BCBS 265."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Dates,
    Floats,
    Ints,
    as_flags,
    group_sum,
    is_filled,
    map_values,
    with_columns,
)
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades

_ONE_DAY = {"ACT/360": 1 / 360, "ACT/365F": 1 / 365}


def _protection(trades: Trades, row: Ints, start: Dates, end: Dates, **columns: Any) -> pa.Table:
    return trades.legs(
        "protection", row, start_date=start, end_date=end, pay_date=start + (end - start) // 2, **columns
    )


def _premium_periods(trades: Trades, schedule: Schedule) -> tuple[Periods, Floats]:
    """Give a CDS's periods, and the years that each accrues beyond its end date.

    The last one ends on the unmoved maturity date, and under an actual day count accrues on that day too.
    """
    periods = schedule.periods(trades.today)
    row = periods.row
    end = np.where(periods.last, trades.date("maturity")[row], periods.end)
    one_day = map_values(lambda name: _ONE_DAY.get(name, 0.0), trades.table["day_count"])
    last_day = one_day[row] * periods.last
    fraction = schedule.fraction(row, periods.start, end) + last_day
    return replace(periods, end=end, fraction=fraction), last_day


def _until_deferred_start(trades: Trades) -> pa.Table:
    """Give the opposite position to the start of protection that begins later (64). It pays nothing."""
    start = trades.table["start_date"]
    return _protection(
        trades,
        trades.every,
        np.full(len(start), trades.today),
        trades.date("start_date"),
        amount=0.0,
        face=-trades.number("notional"),
        maturity=start,
        recovery=trades.table["recovery"],
        notional_only=True,
        **trades.credit_of(),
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
    trades.refuse_where(
        ~is_filled(credit["spread_curve"]), "issuer", "has no spread curve, and a CDS needs one"
    )
    periods, last_day = _premium_periods(trades, schedule)
    row, start = periods.row, np.maximum(periods.start, trades.today)
    end, coupon = np.maximum(periods.end, start), trades.number("coupon")[row]
    accrued = coupon * (schedule.fraction(row, periods.start, start + (end - start) // 2) + last_day)
    payout = notional[row] * (accrued - (1 - recovery[row]))
    protection = _protection(
        trades, row, start, end, amount=payout, face=np.where(periods.last, notional[row], 0.0), **credit
    )
    # Premiums stand for no bond: each is a payment of its own.
    premiums = trades.legs(
        "fixed", row, amount=notional[row] * coupon * periods.fraction, pay_date=periods.pay, **credit
    )
    return [premiums, protection, _until_deferred_start(trades.where(trades.is_deferred))]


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
    has_issuer = is_filled(trades.table["issuer"])
    trades.refuse_where(
        has_issuer != is_filled(trades.table["seniority"]),
        "seniority",
        "goes with issuer: give both or neither",
    )
    trades.refuse_where(
        ~has_issuer & is_filled(trades.table["price"]), "price", "needs an issuer, whose spread it implies"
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
        in_ctp != is_filled(trades.table["leverage"]),
        "leverage",
        "is needed in the correlation portfolio, and only there",
    )
    legs = []
    for chosen, decompose in (
        (as_flags(trades.table["funded"]), _funded),
        (~as_flags(trades.table["funded"]), _unfunded),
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
