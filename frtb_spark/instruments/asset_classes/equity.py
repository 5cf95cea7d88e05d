"""Shares and indices, and contracts on them."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import distinct_rows, expand_rows, with_columns
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.declaration import (
    DISCOUNTING,
    FLOATING_LEG_CONVENTIONS,
    FORWARD_TERMS,
    InstrumentType,
)
from frtb_spark.instruments.flows.assets import (
    asset_legs,
    contract_price,
    margined_forward,
    spot_holding,
    vanilla_option,
)
from frtb_spark.instruments.flows.coupons import fixed_or_floating
from frtb_spark.instruments.flows.schedule import BusinessDays
from frtb_spark.instruments.trades import Trades

EQUITY = InstrumentType(
    name="equity",
    decompose=partial(spot_holding, asset_class="equity"),
    needs=("quantity", "underlying"),
    asset_class="equity",
    is_cash=True,
    is_listed_equity=True,
    manual="Quantity times price, of a share or an index.",
)


class _Constituent(NamedTuple):
    name: str
    currency: str | None
    shares: float  # for one of the basket's notional


def _why_unpriced(basket: str, currency: str, context: Context) -> str | None:
    """Give the first thing that a basket in `currency` needs and lacks, if there is one."""
    catalogue = context.catalogue
    members = context.reference.constituents.get(basket, {})
    if not members:
        return "has no rows in constituents"
    for name in members:
        if why := catalogue.why_missing("equity", name):
            return why
    for needed in (currency, *(catalogue.curves["equity", name].currency for name in members)):
        if why := catalogue.why_missing("fx", str(needed)):
            return why
    return None


def _equity_basket(trades: Trades) -> list[pa.Table]:
    """Give a holding of each constituent, in its own currency (58)."""
    context = trades.context
    rates = context.catalogue.fx_rates()
    baskets, basket_of_trade = distinct_rows(trades.table["underlying"], trades.table["currency"])
    constituents: list[_Constituent] = []
    sizes = np.zeros(len(baskets), dtype=np.int64)
    for code, (basket, currency) in enumerate(baskets):
        if why := _why_unpriced(basket, currency, context):
            trades.refuse_where(basket_of_trade == code, "underlying", why)
            continue
        weights = context.reference.constituents[basket]
        sizes[code] = len(weights)
        for name, weight in weights.items():
            price = context.catalogue.curves["equity", name]
            worth = weight * rates[currency] / rates[str(price.currency)]
            constituents.append(_Constituent(name, price.currency, worth / price.factors[0].level))

    row, place = expand_rows(sizes, basket_of_trade)
    names = pa.array([member.name for member in constituents], pa.string()).take(place)
    currencies = pa.array([member.currency for member in constituents], pa.string()).take(place)
    shares = trades.number("notional")[row] * np.array([member.shares for member in constituents])[place]
    legs = trades.legs(
        "holding", row, amount=shares, asset_class="equity", seniority="equity", discount_curve=None
    )
    return [with_columns(legs, underlying=names, issuer=names, currency=currencies)]


EQUITY_BASKET = InstrumentType(
    name="equity_basket",
    decompose=_equity_basket,
    needs=("notional", "underlying"),
    asset_class="equity",
    is_cash=True,
    is_listed_equity=True,
    holds_constituents=True,
    manual=(
        "A holding of each constituent of `underlying`, at its own price and in its own currency. `notional` "
        "is the basket's market value, so it needs no price series."
    ),
)


def _equity_forward(trades: Trades) -> list[pa.Table]:
    """Give the shares at delivery, against the contract price (56, 66, 82)."""
    # The shares are the same whatever is paid for them, so those of a closed-out forward offset (148).
    shares = trades.instrument_without("strike")
    holding = asset_legs(trades, "holding", "equity", pay_date=trades.table["maturity"], instrument=shares)
    return [holding, trades.payment(-contract_price(trades), trades.date("maturity"))]


EQUITY_FORWARD = InstrumentType(
    name="equity_forward",
    decompose=_equity_forward,
    needs=FORWARD_TERMS,
    optional=DISCOUNTING,
    asset_class="equity",
    manual="The forward on a share or index, with a continuous dividend yield, against `strike`.",
)
EQUITY_FUTURE = InstrumentType(
    name="equity_future",
    decompose=partial(margined_forward, asset_class="equity"),
    needs=FORWARD_TERMS,
    optional=DISCOUNTING,
    asset_class="equity",
    manual="A margined `equity_forward`, so it is not discounted. No convexity adjustment.",
)


def _equity_cfd(trades: Trades) -> list[pa.Table]:
    """Give the legs of a forward that can be closed today (67)."""
    contract = trades.having(strike=None)
    return [
        *spot_holding(contract, "equity"),
        contract.legs("fixed", trades.rows, amount=-contract_price(trades), discount_curve=None),
    ]


EQUITY_CFD = InstrumentType(
    name="equity_cfd",
    decompose=_equity_cfd,
    needs=("quantity", "underlying", "strike"),
    asset_class="equity",
    manual="The shares, against their opening price `strike`. Financing charges are not valued.",
)


def _equity_swap(trades: Trades) -> list[pa.Table]:
    """Give the shares, their starting price to be paid at the end, and the interest on that price (83)."""
    trades = trades.where(trades.is_live)
    trades.refuse_where(
        trades.is_deferred,
        "start_date",
        "is over a week after the run date, so the starting price is unknown",
    )
    end = BusinessDays(trades.table).adjust(trades.rows, trades.date("maturity"))
    # With no discount curve the shares keep their dividends. Their date gives them repo risk (MAR21.12).
    shares = asset_legs(
        trades,
        "holding",
        "equity",
        pay_date=end,
        discount_curve=None,
        instrument=trades.instrument_without("strike"),
    )
    return [
        shares,
        trades.payment(-contract_price(trades), end, notional_only=True),
        *fixed_or_floating(trades, -contract_price(trades)),
    ]


EQUITY_SWAP = InstrumentType(
    name="equity_swap",
    decompose=_equity_swap,
    needs=(*FORWARD_TERMS, "start_date", "frequency", "day_count"),
    optional={**FLOATING_LEG_CONVENTIONS, "coupon": None},
    asset_class="equity",
    may_be_fixed=True,
    manual=(
        "Receives the total return of `quantity` shares from the price `strike`, and pays `coupon`, or else "
        "a floating rate, on their product. The price does not reset: after a reset, give the new one. It "
        "must have started, or start within a week."
    ),
)
EQUITY_OPTION = InstrumentType(
    name="equity_option",
    decompose=partial(vanilla_option, asset_class="equity"),
    needs=(*FORWARD_TERMS, "option_type"),
    optional={**DISCOUNTING, "exercise_style": None},
    asset_class="equity",
    is_option=True,
    manual=(
        "Black-Scholes with a continuous dividend yield, zero if the catalogue has none. European, unless "
        "`exercise_style` is [`american`](barriers.md#american-options)."
    ),
)

TYPES = (EQUITY, EQUITY_BASKET, EQUITY_FORWARD, EQUITY_FUTURE, EQUITY_CFD, EQUITY_SWAP, EQUITY_OPTION)
