"""Interest-rate derivatives. Numbers are paragraphs of BCBS 265."""

import pyarrow as pa

from frtb_spark.instruments.coupons import fixed_coupons, floating_coupons
from frtb_spark.instruments.schedule import Schedule
from frtb_spark.instruments.trades import Trades


def interest_rate_swap(trades: Trades) -> list[pa.Table]:
    """76. No principal changes hands, so there is no leg for it."""
    notional = trades.number("notional")
    floating = Schedule(trades.table, "float_frequency", "float_day_count")
    return [
        *fixed_coupons(trades, Schedule(trades.table), notional).legs,
        *floating_coupons(trades, floating, -notional).legs,
    ]
