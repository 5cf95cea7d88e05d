"""Bonds that are held, and debt with a supplied schedule."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import is_filled
from frtb_spark.instruments.declaration import (
    DISCOUNTING,
    FIXED_BOND_TERMS,
    FLOATING_LEG_CONVENTIONS,
    PAYMENT_CONVENTIONS,
    PRICED_BOND_CONVENTIONS,
    SCHEDULE_TERMS,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.bond import coupons_and_principal, principal_at_maturity
from frtb_spark.instruments.flows.coupons import fixed_coupons, floating_coupons
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.flows.supplied import funded_flows, repaid_shares, with_quote_on_last
from frtb_spark.instruments.trades import SCHEDULE, Trades

_NEW_ISSUE_DAYS = 31  # the longest usual wait between pricing a bond and issuing it


def _bond_schedule(trades: Trades) -> Schedule:
    """Give the schedule of bonds that are held. A new issue bears risk from the day that it is dealt."""
    trades.warn_where(
        trades.date("start_date") > trades.today + _NEW_ISSUE_DAYS,
        "start_date",
        "is over a month away, and the bond is taken as paid for: if it is not, enter a bond_forward",
    )
    return Schedule(trades.table)


def _fixed_bond(trades: Trades) -> list[pa.Table]:
    """Give a fixed flow for each coupon and for the principal (51)."""
    return coupons_and_principal(trades, _bond_schedule(trades), trades.number("notional"))


FIXED_BOND = InstrumentType(
    name="fixed_bond",
    decompose=_fixed_bond,
    needs=FIXED_BOND_TERMS,
    optional=PRICED_BOND_CONVENTIONS,
    is_cash=True,
    has_level_coupons=True,
    manual=(
        "Discounted at the risk-free curve plus the constant spread that gives `price`, or with no price, "
        "plus the issuer's spread curve. No calls, puts or ex-coupon period. A new issue bears risk from the "
        "day that it is dealt, and is taken as paid for. Debt rated as in default trades without accrued "
        "interest, and past its maturity it is a claim worth its `price`."
    ),
)


def _floating_bond(trades: Trades) -> list[pa.Table]:
    """Give the coupons, known or projected, and the principal (52)."""
    notional = trades.number("notional")
    stream = floating_coupons(trades, _bond_schedule(trades), notional, **trades.credit_columns())
    return [*stream.legs, principal_at_maturity(trades, notional, stream.accrued, floating_rate=True)]


FLOATING_BOND = InstrumentType(
    name="floating_bond",
    decompose=_floating_bond,
    needs=(*SCHEDULE_TERMS, "issuer", "seniority"),
    optional={**FLOATING_LEG_CONVENTIONS, "price": None},
    is_cash=True,
    floating_period_column="frequency",
    manual=(
        "Discounted as a `fixed_bond`. A term rate is projected over its own accrual period and day count. "
        "No caps, floors, lookback or payment lag."
    ),
)


def _zero_coupon_bond(trades: Trades) -> list[pa.Table]:
    """Give the principal alone (51)."""
    return [principal_at_maturity(trades, trades.number("notional"), 0.0)]


ZERO_COUPON_BOND = InstrumentType(
    name="zero_coupon_bond",
    decompose=_zero_coupon_bond,
    needs=("notional", "maturity", "issuer", "seniority"),
    optional={**PAYMENT_CONVENTIONS, "price": None},
    is_cash=True,
    manual="Discounted as a `fixed_bond`.",
)


def _amortising_bond(trades: Trades) -> list[pa.Table]:
    """Give each period's coupon on what is outstanding, and its repayment (51)."""
    schedule, notional = _bond_schedule(trades), trades.number("notional")
    periods = schedule.periods(trades.today)
    share = repaid_shares(trades, schedule, periods)
    # Coupons and repayments are one stream, so that a maturity ladder takes them as one bond.
    one_bond: dict[str, Any] = trades.credit_columns() | {
        "repricing_date": periods.final_payment(),
        "coupon": trades.table["coupon"],
        "principal": None,
    }
    stream = fixed_coupons(trades, schedule, notional, periods.still_to_come(share), **one_bond)
    repaid = notional[periods.row] * share
    principal = trades.legs(
        "fixed", periods.row, amount=repaid, face=repaid, pay_date=periods.pay, **one_bond
    )
    quoted_value = trades.quoted_value(trades.paid_by_buyer(stream.accrued))
    return [*stream.legs, with_quote_on_last(principal, periods, quoted_value)]


AMORTISING_BOND = InstrumentType(
    name="amortising_bond",
    decompose=_amortising_bond,
    needs=FIXED_BOND_TERMS,
    optional={**PRICED_BOND_CONVENTIONS, SCHEDULE: None},
    is_cash=True,
    has_level_coupons=True,
    manual=(
        "A `fixed_bond` whose `notional` is what is outstanding today. It repays as `cash_flows` says, on "
        "coupon dates, or with no rows there in equal parts on every remaining coupon date. No prepayment."
    ),
)


def _inflation_linked_bond(trades: Trades) -> list[pa.Table]:
    """Give the flows of a fixed bond in real terms (60)."""
    notional = trades.number("notional") * trades.number("index_ratio")
    return coupons_and_principal(
        trades, _bond_schedule(trades), notional, kind="indexed", projection_curve=trades.table["underlying"]
    )


INFLATION_LINKED_BOND = InstrumentType(
    name="inflation_linked_bond",
    decompose=_inflation_linked_bond,
    needs=(*FIXED_BOND_TERMS, "underlying", "index_ratio"),
    optional=PRICED_BOND_CONVENTIONS,
    is_cash=True,
    has_level_coupons=True,
    manual=(
        "A `fixed_bond` in real terms, with a real `price`. Each flow is multiplied by `index_ratio` and "
        "grown at the zero-coupon rate of the `underlying` inflation curve. No deflation floor or "
        "seasonality."
    ),
)


def _convertible_bond(trades: Trades) -> list[pa.Table]:
    """Give a fixed bond, and a call at maturity on the shares that its face converts into (70)."""
    notional, strike = trades.number("notional"), trades.number("strike")
    trades.refuse_where(strike <= 0, "strike", "must be above zero")
    call = trades.payment(
        notional / np.where(strike > 0, strike, 1),
        trades.date("maturity"),
        "option",
        strike=trades.table["strike"],
        option_type="call",
        asset_class="equity",
        underlying=trades.table["underlying"],
        issuer=trades.table["underlying"],
        seniority="equity",
        convertible=True,
    )
    return [*coupons_and_principal(trades, _bond_schedule(trades), notional, convertible=True), call]


CONVERTIBLE_BOND = InstrumentType(
    name="convertible_bond",
    decompose=_convertible_bond,
    needs=(*FIXED_BOND_TERMS, "underlying", "strike"),
    optional=PRICED_BOND_CONVENTIONS,
    asset_class="equity",
    is_cash=True,
    has_level_coupons=True,
    manual=(
        "A `fixed_bond` plus a European call, at maturity, on `notional` over `strike` shares of "
        "`underlying`. No early conversion, call or put, and the option bears no credit risk. `basel-2013` "
        "treats it as those shares."
    ),
)


def _cash_flow_schedule(trades: Trades) -> list[pa.Table]:
    """Give the supplied payments: as a bond's (51), or with no issuer as a deposit's (71)."""
    has_issuer = is_filled(trades.table["issuer"])
    trades.refuse_where(
        has_issuer != is_filled(trades.table["seniority"]),
        "seniority",
        "goes with issuer: give both or neither",
    )
    trades.refuse_where(
        ~has_issuer & is_filled(trades.table["price"]), "price", "needs an issuer, whose spread it implies"
    )
    return funded_flows(trades, **trades.credit_columns())


CASH_FLOW_SCHEDULE = InstrumentType(
    name="cash_flow_schedule",
    decompose=_cash_flow_schedule,
    needs=("notional", "maturity", SCHEDULE),
    optional={**DISCOUNTING, **without_defaults("issuer", "seniority", "price")},
    manual=(
        "The payments of `cash_flows`, taken as certain. With an `issuer` it is discounted as a bond; with "
        "none, it has no credit risk. Any part of `notional` that the schedule does not repay is still "
        "exposed to default."
    ),
)

TYPES = (
    FIXED_BOND,
    FLOATING_BOND,
    ZERO_COUPON_BOND,
    AMORTISING_BOND,
    INFLATION_LINKED_BOND,
    CONVERTIBLE_BOND,
    CASH_FLOW_SCHEDULE,
)
