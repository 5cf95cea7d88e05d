"""Credit default swaps, tranches and baskets."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Dates, Ints, as_flags, is_filled, map_values
from frtb_spark.instruments.declaration import (
    DISCOUNTING,
    FIXED_BOND_TERMS,
    SCHEDULE_CONVENTIONS,
    InstrumentType,
)
from frtb_spark.instruments.flows.credit_swaps import midpoint, reference_credit, swap_periods
from frtb_spark.instruments.flows.supplied import funded_flows, supplied_periods, with_quote_on_last
from frtb_spark.instruments.trades import SCHEDULE, Trades


def _protection(trades: Trades, row: Ints, start: Dates, end: Dates, **columns: Any) -> pa.Table:
    """Give a protection leg for each period, in whose middle a default is taken to fall."""
    return trades.legs(
        "protection", row, start_date=start, end_date=end, pay_date=midpoint(start, end), **columns
    )


def _until_deferred_start(trades: Trades) -> pa.Table:
    """Give the opposite position to the start of protection that begins later (64). It pays nothing."""
    return _protection(
        trades,
        trades.rows,
        np.full(len(trades), trades.today),
        trades.date("start_date"),
        amount=0.0,
        face=-trades.number("notional"),
        maturity=trades.table["start_date"],
        recovery=trades.table["recovery"],
        notional_only=True,
        **trades.credit_columns(),
    )


def _cds(trades: Trades, on_index: bool) -> list[pa.Table]:
    """Give each period's premium and protection (80, 81). On default, the premium accrued by then is paid."""
    credit = reference_credit(trades, on_index, other_type="cds" if on_index else "cds_index")
    periods, start, end, accrual = swap_periods(trades)
    row = periods.row
    notional, coupon = trades.number("notional")[row], trades.number("coupon")[row]
    payout = notional * (coupon * accrual - (1 - trades.number("recovery")[row]))
    protection = _protection(
        trades, row, start, end, amount=payout, face=np.where(periods.last, notional, 0.0), **credit
    )
    # Premiums stand for no bond: each is a payment of its own.
    premiums = trades.legs(
        "fixed", row, amount=notional * coupon * periods.fraction, pay_date=periods.pay, **credit
    )
    return [premiums, protection, _until_deferred_start(trades.where(trades.is_deferred))]


CDS = InstrumentType(
    name="cds",
    decompose=partial(_cds, on_index=False),
    needs=(*FIXED_BOND_TERMS, "recovery"),
    optional={**SCHEDULE_CONVENTIONS, "correlation_hedge": None},
    manual=(
        "A positive notional sells protection. The average hazard rate to a date is the issuer's spread "
        "there over one less recovery, and default falls in the middle of a period. The last period ends on "
        "the unmoved `maturity`, and under ACT/360 or ACT/365F accrues on that day too. Protection that "
        "starts over a week ahead hedges no default until then. This is not the ISDA standard model."
    ),
)
CDS_INDEX = replace(
    CDS,
    name="cds_index",
    decompose=partial(_cds, on_index=True),
    manual="A `cds` on the index's own spread curve. Give the notional net of names that have defaulted.",
)


def _tranche_columns(trades: Trades) -> dict[str, Column]:
    return {name: trades.table[name] for name in ("tranche", "leverage")}


def _unfunded_tranche(trades: Trades) -> list[pa.Table]:
    """Give the legs of a CDS with no recovery. It is worth its notional times the price less par."""
    periods, face = supplied_periods(trades)
    flows, notional = trades.supplied, trades.number("notional")
    credit = _tranche_columns(trades) | {"recovery": 0.0}
    premiums = trades.legs(
        "fixed",
        flows.row,
        amount=np.sign(notional)[flows.row] * flows.interest,
        pay_date=flows.date,
        **credit,
    )
    protection = _protection(
        trades,
        flows.row,
        periods.start,
        periods.end,
        amount=-periods.still_to_come(face),
        face=face,
        **credit,
    )
    return [premiums, with_quote_on_last(protection, periods, trades.quoted_value(-notional))]


def correlation_risk(trades: Trades) -> pa.Table:
    """Give the other residual risk of correlation trading, and of any basket (MAR23.4).

    The leg stays standardised with the rest of its trade, so internal models do not lift the add-on.
    """
    return trades.payment(
        trades.number("notional"),
        trades.date("maturity"),
        "residual",
        residual_risk="other",
        discount_curve=None,
    )


def _securitisation(trades: Trades, is_basket: bool) -> list[pa.Table]:
    """Give the supplied flows of a note or a swap on a tranche (63), and any residual risk."""
    tranches, names = trades.context.reference.tranches, trades.table["tranche"]
    has_nth = map_values(lambda name: tranches[name].nth is not None, names, dtype=bool)
    trades.refuse_where(
        has_nth != is_basket,
        "tranche",
        "has no nth in tranches" if is_basket else "is a basket: use the type nth_to_default",
    )
    is_correlation = map_values(lambda name: bool(tranches[name].correlation_trading), names, dtype=bool)
    trades.refuse_where(
        is_correlation != is_filled(trades.table["leverage"]),
        "leverage",
        "is needed in the correlation portfolio, and only there",
    )
    is_funded = as_flags(trades.table["funded"])
    notes = trades.where(is_funded)
    return [
        *funded_flows(notes, **_tranche_columns(notes)),
        *_unfunded_tranche(trades.where(~is_funded)),
        correlation_risk(trades.where(is_correlation | is_basket)),
    ]


SECURITISATION = InstrumentType(
    name="securitisation",
    decompose=partial(_securitisation, is_basket=False),
    needs=("notional", "maturity", "tranche", "funded", "price", SCHEDULE),
    optional={**DISCOUNTING, "leverage": None},
    manual=(
        "It has no model: `synthetic_tranche` and `default_basket` do. The payments of `cash_flows` are "
        "discounted at the constant spread that gives `price`. An unfunded tranche is a CDS with no "
        "recovery, worth its notional times the price less par. The flows do not move with rates or "
        "defaults, so there is no prepayment risk, vega or curvature. It stays standardised under internal "
        "models."
    ),
)
NTH_TO_DEFAULT = replace(
    SECURITISATION,
    name="nth_to_default",
    decompose=partial(_securitisation, is_basket=True),
    manual="As a `securitisation`, on a row of `tranches` that has `nth`.",
)

TYPES = (CDS, CDS_INDEX, SECURITISATION, NTH_TO_DEFAULT)
