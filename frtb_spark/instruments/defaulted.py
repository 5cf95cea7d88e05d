"""Debt in default, which is a claim on its issuer until it is settled, whatever its maturity."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, as_flags, as_floats, is_filled
from frtb_spark.instruments.flows.steps import steps_of
from frtb_spark.instruments.trades import Trades


def is_overdue(trades: Trades) -> Bools:
    """Say which holdings of debt are in default and past their maturity."""
    is_swap = is_filled(trades.table["funded"]) & ~as_flags(trades.table["funded"])
    return trades.is_defaulted & ~is_swap & (trades.date("maturity") <= trades.today)


def overdue_claims(trades: Trades) -> pa.Table:
    """Give a leg for each overdue holding: its market value, due at once, with its face still at risk."""
    trades.refuse_where(
        ~is_filled(trades.table["price"]),
        "price",
        "is blank, and defaulted debt past its maturity needs it: if the claim is settled, leave the row out",
    )
    notional = trades.number("notional")
    last_notional = steps_of(trades.table, "notional").in_force(
        trades.rows, trades.date("maturity") - 1, np.abs(notional)
    )
    face = np.sign(notional) * last_notional * as_floats(trades.table["index_ratio"], 1.0)
    worth = face * trades.number("price")
    # With no maturity, default risk counts for the whole year (MAR22.15).
    return trades.payment(
        worth,
        np.full(len(face), trades.today + 1),
        face=face,
        quoted_value=trades.quoted_value(0.0, face),
        maturity=None,
        tranche=trades.table["tranche"],
        leverage=trades.table["leverage"],
        **trades.credit_columns(),
    )


def warn_of_unpriced_defaults(trades: Trades) -> None:
    """Name the trades on defaulted debt that are valued on curves, as if the default had not happened."""
    trades.warn_where(
        trades.is_defaulted & ~is_filled(trades.table["price"]) & trades.is_live,
        "trade_id",
        "is on defaulted debt and has no price, so it is valued on its curves as if no default had happened",
    )
