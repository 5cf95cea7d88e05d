"""The legs that trades on shares, currencies and commodities have in common."""

from typing import Any

import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, choose_text, is_one_of
from frtb_spark.instruments.trades import Trades


def asset_legs(
    trades: Trades, kind: str, asset_class: str, row: Ints | None = None, **columns: Any
) -> pa.Table:
    """Give a leg on `quantity` of `underlying` for each trade, or for each entry of `row`."""
    underlying = trades.table["underlying"]
    if asset_class == "equity":
        columns |= {"issuer": underlying, "seniority": "equity"}
    columns = {"amount": trades.table["quantity"]} | columns
    row = trades.rows if row is None else row
    return trades.legs(kind, row, asset_class=asset_class, underlying=underlying, **columns)


def contract_price(trades: Trades) -> Floats:
    """Give the cash that each trade pays for its whole `quantity`."""
    return trades.number("quantity") * trades.number("strike")


def spot_holding(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give a holding of the asset today (BCBS 265, 53, 54 and 58)."""
    return [asset_legs(trades, "holding", asset_class, discount_curve=None)]


def margined_forward(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give the legs of a future (BCBS 265, 82 and 88). The price dealt is no term of its contract."""
    delivery = trades.table["maturity"]
    contract = {"instrument": trades.instrument_without("strike"), "futures_delivery": delivery}
    return [
        asset_legs(trades, "holding", asset_class, pay_date=delivery, **contract),
        trades.payment(-contract_price(trades), trades.date("maturity"), **contract),
    ]


def european_option(trades: Trades, asset_class: str, **columns: Any) -> list[pa.Table]:
    """Give one option on the asset, which expires at `maturity` (BCBS 265, 57, 84, 87 and 90)."""
    trades.refuse_where(
        trades.number("strike") <= 0, "strike", "must be above zero: the option model is lognormal"
    )
    terms = {name: trades.table[name] for name in ("strike", "option_type")}
    return [asset_legs(trades, "option", asset_class, pay_date=trades.table["maturity"], **terms, **columns)]


def vanilla_option(trades: Trades, asset_class: str, **columns: Any) -> list[pa.Table]:
    """Give one option on the asset, which is European unless its `exercise_style` is american.

    An American option has no residual risk: MAR23.4 measures others against plain options of either style.
    """
    style = trades.table["exercise_style"]
    trades.refuse_where(
        is_one_of(style, "bermudan"),
        "exercise_style",
        "is not priced on a share, currency or commodity: price it elsewhere, and supply its sensitivities",
    )
    # A European option is the same instrument whether or not it says so.
    american = choose_text(is_one_of(style, "american"), "american", None)
    return european_option(trades.having(exercise_style=american), asset_class, model=american, **columns)
