"""The leg that flags a valued trade for the residual risk add-on (MAR23)."""

from typing import Literal

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.instruments.trades import Trades


def residual_risk(
    trades: Trades, notional: Floats, risk: Literal["exotic", "other"] = "other", where: Bools | bool = True
) -> pa.Table:
    """Give a `residual` leg for each trade that `where` selects. `notional` is signed, in its currency.

    The trade's other legs value it, so this one is no position and does not keep it from an internal model.
    """
    row = np.flatnonzero(np.broadcast_to(where, len(trades)))
    return trades.legs(
        "residual",
        row,
        amount=notional[row],
        pay_date=trades.table["maturity"],
        underlying=trades.table["underlying"],
        residual_risk=risk,
        discount_curve=None,
        notional_only=True,
    )
