"""An upfront fee, or a premium that is still to be paid, which any derivative may carry."""

import pyarrow as pa

from frtb_spark.common.arrays import is_filled
from frtb_spark.instruments.trades import Trades

FEE_TERMS = ("fee_received", "fee_date")


def fee_payments(trades: Trades) -> list[pa.Table]:
    """Give a payment for each fee still to come. It is owed whatever becomes of the underlying."""
    has_amount, has_date = (is_filled(trades.table[name]) for name in FEE_TERMS)
    trades.refuse_where(has_amount & ~has_date, "fee_date", "is blank, and fee_received needs it")
    trades.refuse_where(has_date & ~has_amount, "fee_received", "is blank, and fee_date needs it")
    if not (has_amount & has_date).any():
        return []
    payers = trades.where(has_amount & has_date)
    return [
        payers.payment(
            payers.number("fee_received"), payers.date("fee_date"), correlation_hedge=None, option_hedge=None
        )
    ]
