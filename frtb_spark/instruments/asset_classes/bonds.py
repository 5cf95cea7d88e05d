"""Bonds that are held, and debt with a supplied schedule."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import is_filled
from frtb_spark.instruments.declaration import (
    COUPON_TERMS,
    DISCOUNTING,
    EX_COUPON,
    FIXED_BOND_TERMS,
    FIXED_COUPON_TERMS,
    FLOATING_LEG_CONVENTIONS,
    PAYMENT_CONVENTIONS,
    PRICED_BOND_CONVENTIONS,
    REGULAR_DATES,
    SCHEDULE_TERMS,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.bond import (
    coupons_and_principal,
    principal_at_maturity,
    warn_of_late_issues,
)
from frtb_spark.instruments.flows.coupons import fixed_coupons, fixed_then_floating, floating_coupons
from frtb_spark.instruments.flows.inflation_coupons import deflation_floor
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.flows.steps import FIXED_STEPS, FLOATING_STEPS, STEPS, refuse_other_steps
from frtb_spark.instruments.flows.supplied import funded_flows, repaid_shares, with_quote_on_last
from frtb_spark.instruments.trades import SCHEDULE, Trades

_FIXED_BOND_OPTIONS = {**PRICED_BOND_CONVENTIONS, **FIXED_COUPON_TERMS, **EX_COUPON}


def check_held(trades: Trades, *steps: str) -> None:
    """Check bonds that are held and use those `steps`."""
    refuse_other_steps(trades, *steps)
    warn_of_late_issues(trades)


def _bond_schedule(trades: Trades, steps: tuple[str, ...] = FIXED_STEPS) -> Schedule:
    check_held(trades, *steps)
    return Schedule(trades.table)


def _fixed_bond(trades: Trades) -> list[pa.Table]:
    """Give a fixed flow for each coupon and for the principal (51)."""
    return coupons_and_principal(trades, _bond_schedule(trades), trades.number("notional"))


FIXED_BOND = InstrumentType(
    name="fixed_bond",
    decompose=_fixed_bond,
    needs=FIXED_BOND_TERMS,
    optional=_FIXED_BOND_OPTIONS,
    is_cash=True,
    has_level_coupons=True,
    manual=(
        "Discounted at the risk-free curve plus the constant spread that gives `price`, or with no price, "
        "plus the issuer's spread curve. Its [notional and coupon may step](coupons.md), and `price` is for "
        "what is outstanding. A new issue bears risk from the day that it is dealt, and is taken as paid "
        "for. Debt rated as in default trades without accrued interest, and past its maturity it is a claim "
        "worth its `price`."
    ),
)


def _floating_bond(trades: Trades) -> list[pa.Table]:
    """Give the coupons, known or projected, and the principal (52)."""
    notional = trades.number("notional")
    schedule = _bond_schedule(trades, FLOATING_STEPS)
    stream = floating_coupons(trades, schedule, notional, **trades.credit_columns())
    return [*stream.legs, principal_at_maturity(trades, notional, stream.accrued, floating_rate=True)]


FLOATING_BOND = InstrumentType(
    name="floating_bond",
    decompose=_floating_bond,
    needs=(*SCHEDULE_TERMS, "issuer", "seniority"),
    optional={**FLOATING_LEG_CONVENTIONS, "price": None, **COUPON_TERMS, **EX_COUPON},
    is_cash=True,
    floating_period_column="frequency",
    manual=(
        "Discounted as a `fixed_bond`. A term rate is projected over its own accrual period and day count. "
        "The coupon may be [geared, capped, floored or stepped](coupons.md). A cap, a floor or a rate in "
        "arrears needs the `rate_volatility` named after the projection curve."
    ),
)


def _fixed_to_floating_bond(trades: Trades) -> list[pa.Table]:
    """Give fixed coupons, then floating ones, and the principal (51, 52)."""
    check_held(trades, *FIXED_STEPS, *FLOATING_STEPS)
    notional = trades.number("notional")
    stream = fixed_then_floating(trades, notional, **trades.credit_columns())
    floats_now = trades.date("float_start") <= trades.today
    return [*stream.legs, principal_at_maturity(trades, notional, stream.accrued, floating_rate=floats_now)]


FIXED_TO_FLOATING_BOND = InstrumentType(
    name="fixed_to_floating_bond",
    decompose=_fixed_to_floating_bond,
    needs=(*FIXED_BOND_TERMS, "float_start", "float_frequency", "float_day_count"),
    optional={**FLOATING_BOND.optional, "business_day": "following", "accrual_dates": None},
    is_cash=True,
    has_level_coupons=True,
    floating_period_column="float_frequency",
    manual=(
        "A `fixed_bond` until `float_start`, and then a `floating_bond` with `float_frequency` and "
        "`float_day_count`. It has no call. With `accrual_dates` blank, the fixed coupons accrue between "
        "unadjusted dates and the floating ones between adjusted dates. The simplified approach slots it at "
        "`float_start`."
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
    schedule, notional = _bond_schedule(trades, ("coupon", "period_end")), trades.number("notional")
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
    optional={**PRICED_BOND_CONVENTIONS, SCHEDULE: None, **REGULAR_DATES, STEPS: None, **EX_COUPON},
    is_cash=True,
    has_level_coupons=True,
    manual=(
        "A `fixed_bond` whose `notional` is what is outstanding today. It repays as `cash_flows` says, on "
        "coupon dates, or with no rows there in equal parts on every remaining coupon date. Its "
        "steps may give coupons and period ends, and no notional. No prepayment."
    ),
)


def _inflation_linked_bond(trades: Trades) -> list[pa.Table]:
    """Give the flows of a fixed bond in real terms (60)."""
    notional = trades.number("notional") * trades.number("index_ratio")
    flows = coupons_and_principal(
        trades, _bond_schedule(trades), notional, kind="indexed", projection_curve=trades.table["underlying"]
    )
    return [*flows, deflation_floor(trades)]


INFLATION_LINKED_BOND = InstrumentType(
    name="inflation_linked_bond",
    decompose=_inflation_linked_bond,
    needs=(*FIXED_BOND_TERMS, "underlying", "index_ratio"),
    optional={**_FIXED_BOND_OPTIONS, "deflation_floor": None},
    is_cash=True,
    has_level_coupons=True,
    manual=(
        "A `fixed_bond` in real terms, with a real `price`. Each flow is multiplied by `index_ratio` and "
        "grown at the zero-coupon rate of the `underlying` inflation curve. A `deflation_floor` on the "
        "principal is an `inflation_floor` at par. No seasonality."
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
    optional={**PRICED_BOND_CONVENTIONS, **REGULAR_DATES, **EX_COUPON},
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
    FIXED_TO_FLOATING_BOND,
    ZERO_COUPON_BOND,
    AMORTISING_BOND,
    INFLATION_LINKED_BOND,
    CONVERTIBLE_BOND,
    CASH_FLOW_SCHEDULE,
)
