"""How an option on a rate future or a bond future is paid for: by a premium, or by daily margin."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, Floats, as_flags, is_filled, is_one_of
from frtb_spark.instruments.declaration import Defaults
from frtb_spark.instruments.trades import Trades

MARGIN_TERMS: Defaults = {"exercise_style": "european", "option_price": None}


def margined_until(trades: Trades) -> Column:
    """Give each option's `futures_delivery`, which is its expiry if it is margined, and check its exercise.

    Early exercise gains only interest on the option's value, which margin has paid out already.
    """
    is_margined, style = as_flags(trades.table["margined"]), trades.table["exercise_style"]
    trades.refuse_where(is_one_of(style, "bermudan"), "exercise_style", "must be european or american")
    trades.warn_where(
        is_one_of(style, "american") & ~is_margined,
        "exercise_style",
        "is valued as European, which leaves out at most the interest on the option's value until expiry",
    )
    return pc.if_else(is_margined, trades.table["maturity"], None)


def price_dealt(trades: Trades, size: Floats) -> pa.Table:
    """Give what the buyer of a margined option owes, undiscounted: `size` times its `option_price`."""
    is_margined, price = as_flags(trades.table["margined"]), trades.number("option_price")
    has_price = is_filled(trades.table["option_price"])
    trades.refuse_where(is_margined & ~has_price, "option_price", "is blank, and the option is margined")
    trades.refuse_where(price > 0.5, "option_price", "is no fraction of par: write 1.25 points as 0.0125")
    trades.warn_where(~is_margined & has_price, "option_price", "is not used: the premium has been paid")
    owed = np.where(is_margined & has_price, size * price, 0.0)
    return trades.payment(-owed, trades.date("maturity"), futures_delivery=trades.table["maturity"])
