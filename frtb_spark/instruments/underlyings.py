"""Equities, currencies and commodities: spot, forward and as options. Numbers are paragraphs of BCBS 265."""

from typing import Any

import pyarrow as pa

from frtb_spark.instruments.trades import Trades


def _exposure(trades: Trades, kind: str, asset_class: str, **columns: Any) -> pa.Table:
    underlying = trades.table["underlying"]
    if asset_class == "equity":
        columns |= {"issuer": underlying, "seniority": "equity"}
    amount = trades.number("quantity")
    return trades.legs(
        kind, trades.every, amount=amount, asset_class=asset_class, underlying=underlying, **columns
    )


def _contract_price(trades: Trades) -> pa.Table:
    return trades.payment(-trades.number("quantity") * trades.number("strike"), trades.date("maturity"))


def spot(trades: Trades, asset_class: str) -> list[pa.Table]:
    """53, 54."""
    return [_exposure(trades, "holding", asset_class, discount_curve=None)]


def forward(trades: Trades, asset_class: str) -> list[pa.Table]:
    """56, 82, 88: the underlying at delivery, against the contract price."""
    return [
        _exposure(trades, "holding", asset_class, pay_date=trades.table["maturity"]),
        _contract_price(trades),
    ]


def option(trades: Trades, asset_class: str) -> list[pa.Table]:
    """57, 84, 87, 90."""
    terms = {name: trades.table[name] for name in ("strike", "option_type")}
    if asset_class == "fx":
        terms["projection_curve"] = trades.risk_free_curve("underlying")
    trades.refuse_where(
        trades.number("strike") <= 0, "strike", "must be above zero: the option model is lognormal"
    )
    return [_exposure(trades, "option", asset_class, pay_date=trades.table["maturity"], **terms)]


def fx_cash(trades: Trades) -> list[pa.Table]:
    """55."""
    return [trades.legs("fixed", trades.every, amount=trades.number("notional"), discount_curve=None)]


def fx_forward(trades: Trades) -> list[pa.Table]:
    """85: a known amount in each currency."""
    trades.refuse_where(trades.number("strike") <= 0, "strike", "must be above zero")
    foreign = {"currency": trades.table["underlying"], "discount_curve": trades.risk_free_curve("underlying")}
    return [
        trades.payment(trades.number("quantity"), trades.date("maturity"), **foreign),
        _contract_price(trades),
    ]
