"""What the legs of caps, floors and swaptions have in common."""

import numpy as np

from frtb_spark.common.arrays import Column
from frtb_spark.instruments.trades import Trades


def rate_option_columns(trades: Trades) -> dict[str, Column]:
    """Refuse any strike that is written in per cent, and give the columns that every rate option has."""
    trades.refuse_where(np.abs(trades.number("strike")) > 1, "strike", "is no rate: write 5% as 0.05")
    columns = {name: trades.table[name] for name in ("strike", "option_type", "projection_curve")}
    return columns | {"underlying": trades.table["projection_curve"]}
