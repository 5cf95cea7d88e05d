"""Trades on equities, currencies and commodities. Numbers are paragraphs of BCBS 265."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Floats, Ints, distinct_rows, expand_rows, map_text, with_columns
from frtb_spark.instruments.flows.coupons import fixed_or_floating
from frtb_spark.instruments.flows.schedule import BusinessDays, Schedule
from frtb_spark.instruments.trades import Trades


def _exposure(
    trades: Trades, kind: str, asset_class: str, row: Ints | None = None, **columns: Any
) -> pa.Table:
    row, underlying = trades.every if row is None else row, trades.table["underlying"]
    if asset_class == "equity":
        columns |= {"issuer": underlying, "seniority": "equity"}
    return trades.legs(
        kind, row, amount=trades.table["quantity"], asset_class=asset_class, underlying=underlying, **columns
    )


def _contract_price(trades: Trades) -> Floats:
    return trades.number("quantity") * trades.number("strike")


def spot(trades: Trades, asset_class: str) -> list[pa.Table]:
    """53, 54, 58."""
    return [_exposure(trades, "holding", asset_class, discount_curve=None)]


def equity_forward(trades: Trades) -> list[pa.Table]:
    """Give the shares at delivery, against the contract price (56, 66, 82)."""
    # The shares are the same whatever is paid for them, so those of a closed-out forward offset (148).
    shares = trades.instrument_without("strike")
    holding = _exposure(trades, "holding", "equity", pay_date=trades.table["maturity"], instrument=shares)
    return [holding, trades.payment(-_contract_price(trades), trades.date("maturity"))]


def future(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give the legs of a forward that is settled daily (82, 88). The price dealt is no term of it."""
    delivery = trades.table["maturity"]
    contract = {"instrument": trades.instrument_without("strike"), "futures_delivery": delivery}
    return [
        _exposure(trades, "holding", asset_class, pay_date=delivery, **contract),
        trades.payment(-_contract_price(trades), trades.date("maturity"), **contract),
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


def equity_cfd(trades: Trades) -> list[pa.Table]:
    """67: a forward that can be closed today."""
    contract = trades.having(strike=None)
    return [
        *spot(contract, "equity"),
        contract.legs("fixed", trades.every, amount=-_contract_price(trades), discount_curve=None),
    ]


def equity_swap(trades: Trades) -> list[pa.Table]:
    """83. The total return is that of holding the shares, and of paying their starting price at the end."""
    trades = trades.where(trades.date("maturity") > trades.today)
    trades.refuse_where(
        trades.is_deferred,
        "start_date",
        "is over a week after the run date, so the starting price is unknown",
    )
    end = BusinessDays(trades.table).adjust(trades.every, trades.date("maturity"))
    # With no discount curve the shares keep their dividends. Their date gives them repo risk (MAR21.12).
    shares = _exposure(
        trades,
        "holding",
        "equity",
        pay_date=end,
        discount_curve=None,
        instrument=trades.instrument_without("strike"),
    )
    return [
        shares,
        trades.payment(-_contract_price(trades), end, notional_only=True),
        *fixed_or_floating(trades, -_contract_price(trades)),
    ]


def equity_basket(trades: Trades) -> list[pa.Table]:
    """58: a holding of each constituent, in its own currency."""
    catalogue, reference = trades.context.catalogue, trades.context.reference
    rates, (baskets, codes) = (
        catalogue.fx_rates(),
        distinct_rows(trades.table["underlying"], trades.table["currency"]),
    )
    parts, sizes = [], np.zeros(len(baskets), dtype=np.int64)
    for code, (basket, currency) in enumerate(baskets):
        members = reference.constituents.get(basket, {})
        reasons = [catalogue.why_missing("equity", name) for name in members] or [
            "has no rows in constituents"
        ]
        if not any(reasons):
            curves = {name: catalogue.curves["equity", name] for name in members}
            reasons = [
                catalogue.why_missing("fx", str(needed))
                for needed in (currency, *(c.currency for c in curves.values()))
            ]
        if reason := next(filter(None, reasons), None):
            trades.refuse_where(codes == code, "underlying", reason)
            continue
        sizes[code] = len(members)
        parts += [
            (name, c.currency, members[name] * rates[currency] / rates[str(c.currency)] / c.factors[0].level)
            for name, c in curves.items()
        ]
    row, place = expand_rows(sizes, codes)
    name, own_currency = (pa.array([part[i] for part in parts], pa.string()).take(place) for i in (0, 1))
    shares = trades.number("notional")[row] * np.array([part[2] for part in parts])[place]
    legs = trades.legs(
        "holding", row, amount=shares, asset_class="equity", seniority="equity", discount_curve=None
    )
    return [with_columns(legs, underlying=name, issuer=name, currency=own_currency)]


def commodity_swap(trades: Trades) -> list[pa.Table]:
    """89: a forward for each period."""
    periods = Schedule(trades.table).periods(trades.today)
    fixed = trades.legs(
        "fixed", periods.row, amount=-_contract_price(trades)[periods.row], pay_date=periods.pay
    )
    return [_exposure(trades, "holding", "commodity", periods.row, pay_date=periods.pay), fixed]


def untraded_derivative(trades: Trades) -> list[pa.Table]:
    """61; MAR23.3."""
    terms = {"underlying": trades.table["underlying"], "residual_risk": "exotic", "discount_curve": None}
    return [trades.payment(trades.number("notional"), trades.date("maturity"), "residual", **terms)]


def fx_cash(trades: Trades) -> list[pa.Table]:
    """55."""
    return [trades.legs("fixed", trades.every, amount=trades.number("notional"), discount_curve=None)]


def _exchange(trades: Trades, quantity: Floats, rate: str, day: str) -> list[pa.Table]:
    def basis(currency: str) -> Column:
        known = trades.context.catalogue
        return map_text(
            lambda code: (
                code if ("basis", code) in known.curves or ("basis", code) in known.unusable else None
            ),
            trades.table[currency],
        )

    trades.refuse_where(trades.number(rate) <= 0, rate, "must be above zero")
    foreign = {"currency": trades.table["underlying"], "discount_curve": trades.risk_free_curve("underlying")}
    return [
        trades.payment(quantity, trades.date(day), basis_curve=basis("underlying"), **foreign),
        trades.payment(-quantity * trades.number(rate), trades.date(day), basis_curve=basis("currency")),
    ]


def fx_forward(trades: Trades) -> list[pa.Table]:
    """85: a known amount in each currency."""
    return _exchange(trades, trades.number("quantity"), "strike", "maturity")


def fx_swap(trades: Trades) -> list[pa.Table]:
    """65."""
    return [*_exchange(trades, -trades.number("quantity"), "start_price", "start_date"), *fx_forward(trades)]
