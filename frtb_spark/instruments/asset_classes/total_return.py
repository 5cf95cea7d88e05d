"""Total return swaps on bonds and indices."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Dates, Floats, is_filled, is_one_of, with_columns
from frtb_spark.instruments.declaration import (
    FLOATING_LEG_CONVENTIONS,
    FORWARD_TERMS,
    PRICED_BOND_CONVENTIONS,
    UNDERLYING_BOND_TERMS,
    InstrumentType,
)
from frtb_spark.instruments.flows.assets import asset_legs, contract_price
from frtb_spark.instruments.flows.bond import coupons_and_principal, underlying_bond
from frtb_spark.instruments.flows.coupons import accrued_on, fixed_or_floating
from frtb_spark.instruments.flows.schedule import BusinessDays, Schedule
from frtb_spark.instruments.trades import Trades

_FUNDING_TERMS = ("coupon", "margin", "frequency", "day_count", "fixing_type")


def _last_payment(trades: Trades) -> Dates:
    return BusinessDays(trades.table).adjust(trades.rows, trades.date("maturity"))


def _unpaid(trades: Trades, funding: Trades) -> Trades:
    """Refuse the swaps whose first price is unknown, and give those that have not made their last payment."""
    trades.refuse_where(
        trades.is_deferred,
        "start_date",
        "is over a week after the run date, so the starting price is unknown",
    )
    return trades.where(_last_payment(funding) > trades.today)


def _funding(trades: Trades) -> Trades:
    """Give the same swaps with their `other_` leg in the first leg's columns, on a swap's conventions."""
    table = trades.table
    return trades.having(
        **{name: table[f"other_{name}"] for name in _FUNDING_TERMS},
        projection_curve=pc.coalesce(table["other_projection_curve"], table["discount_curve"]),
        business_day="modified_following",
        accrual_dates="adjusted",
        stub="short_front",
    )


def _loan(funding: Trades, amount: Floats) -> list[pa.Table]:
    """Give the interest on `amount`, and its repayment, as the legs of a note that has been issued."""
    repayment = funding.payment(
        -amount, _last_payment(funding), floating_rate=~is_filled(funding.table["coupon"])
    )
    return [*fixed_or_floating(funding, -amount), repayment]


def _bond_total_return_swap(trades: Trades) -> list[pa.Table]:
    """Give the bond as if it were held, against a loan of its initial price."""
    strike = trades.number("strike")
    trades.refuse_where(
        (strike <= 0) | (strike > 10), "strike", "is no fraction of par: write 99.5% as 0.995"
    )
    trades.refuse_where(
        trades.date("start_date") < trades.date("underlying_start"),
        "start_date",
        "is before underlying_start",
    )
    trades.refuse_where(
        trades.date("underlying_maturity") < trades.date("maturity"),
        "underlying_maturity",
        "is before maturity",
    )
    trades = _unpaid(trades, _funding(trades))
    if not len(trades):
        return []
    start, face, coupon = trades.date("start_date"), trades.number("notional"), trades.number("coupon")
    # Unlike a forward, the swap may run until the bond is repaid.
    bond, schedule = underlying_bond(trades.having(maturity=trades.date("underlying_maturity") - 1))
    periods = schedule.periods(min(start.min(), trades.today))
    accrued = trades.paid_by_buyer(accrued_on(start, schedule, periods, coupon[periods.row]))
    kept = periods.take((periods.pay > trades.today) & (periods.pay <= start[periods.row]))
    # For default risk a derivative has its own maturity (MAR22.17).
    return [
        *coupons_and_principal(bond, schedule, face, maturity=trades.table["maturity"]),
        trades.legs("fixed", kept.row, amount=-(face * coupon)[kept.row] * kept.fraction, pay_date=kept.pay),
        *_loan(_funding(trades), face * (trades.number("strike") + accrued)),
    ]


BOND_TOTAL_RETURN_SWAP = InstrumentType(
    name="bond_total_return_swap",
    decompose=_bond_total_return_swap,
    needs=(
        "notional",
        "start_date",
        "maturity",
        "strike",
        *UNDERLYING_BOND_TERMS,
        "other_frequency",
        "other_day_count",
    ),
    optional={
        **PRICED_BOND_CONVENTIONS,
        "other_coupon": None,
        "other_margin": 0.0,
        "other_fixing_type": "term",
        "other_projection_curve": None,
        "fixing_lag": 2,
    },
    manual=(
        "Receives the coupons of `notional` of a fixed bond, and at `maturity` its change in price since "
        "`start_date`, when its clean price was `strike`. The `other_` leg pays interest on that price with "
        "its accrued interest. Every method takes it as [the bond and a loan]"
        "(averages-and-quantos.md#total-return-swaps), but for default risk it has its own maturity. After a "
        "reset, give the new price and its date. It must have started, or start within a week."
    ),
)


def _with_constant_units(trades: Trades) -> list[pa.Table]:
    """Give the running period's funding, and for each later one what its funding exceeds its return by."""
    periods = Schedule(trades.table).periods(trades.today)
    is_running = np.diff(periods.row, prepend=-1) != 0
    running, later = periods.take(is_running), periods.take(~is_running)
    # With a long stub these dates make one period, whatever they have been moved by.
    first = trades.having(start_date=running.start, maturity=running.end, stub="long_front")
    shares = -trades.number("quantity")[later.row]
    resets = asset_legs(
        trades,
        "holding",
        "equity",
        later.row,
        model="reset_funding",
        margin=shares,
        start_date=later.start,
        end_date=later.end,
        pay_date=later.pay,
        projection_curve=trades.table["projection_curve"],
    )
    return [
        first.payment(-contract_price(trades), running.pay, notional_only=True),
        *fixed_or_floating(first, -contract_price(trades)),
        with_columns(resets, amount=shares * trades.number("margin")[later.row] * later.fraction),
    ]


def _index_total_return_swap(trades: Trades) -> list[pa.Table]:
    """Give the shares, against their price at the last reset and the funding (BCBS 265, 83)."""
    trades = _unpaid(trades, trades)
    has_constant_units = is_one_of(trades.table["held_constant"], "units")
    trades.refuse_where(
        has_constant_units & is_filled(trades.table["coupon"]),
        "coupon",
        "cannot be paid on a notional that resets: the funding must float where the units are held constant",
    )
    trades.refuse_where(trades.number("strike") <= 0, "strike", "must be above zero")
    end = _last_payment(trades)
    # With no discount curve the shares keep their dividends. Their date gives them repo risk (MAR21.12).
    contract = trades.instrument_without("strike")
    shares = asset_legs(trades, "holding", "equity", pay_date=end, discount_curve=None, instrument=contract)
    # A later period's return on a constant notional is worth its interest, so that is owed at the end.
    level = trades.where(~has_constant_units)
    return [
        shares,
        level.payment(-contract_price(level), end[~has_constant_units], notional_only=True),
        *fixed_or_floating(level, -contract_price(level)),
        *_with_constant_units(trades.where(has_constant_units)),
    ]


INDEX_TOTAL_RETURN_SWAP = InstrumentType(
    name="index_total_return_swap",
    decompose=_index_total_return_swap,
    needs=(*FORWARD_TERMS, "start_date", "frequency", "day_count", "held_constant"),
    optional={**FLOATING_LEG_CONVENTIONS, "coupon": None},
    asset_class="equity",
    may_be_fixed=True,
    manual=(
        "An `equity_swap` on an index or a share whose [price "
        "resets](averages-and-quantos.md#total-return-swaps) each period, when the return is paid. `strike` "
        "and `quantity` are those of the running period. With constant units the funding must float. Every "
        "method takes it as the shares and their funding."
    ),
)

TYPES = (BOND_TOTAL_RETURN_SWAP, INDEX_TOTAL_RETURN_SWAP)
