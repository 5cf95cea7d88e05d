"""Terms that a type accepts, and that the trade's other terms leave with nothing to do."""

import pyarrow as pa

from frtb_spark.common.arrays import Bools, is_filled, is_one_of
from frtb_spark.instruments.trades import Trades

_COLLATERAL_TERMS = ("price", "stub", "end_of_month", "accrual_dates", "business_day", "calendar")


def _idle_columns(table: pa.Table) -> list[tuple[str, Bools, str]]:
    """Give each column that can be idle, the trades on which it is, and why."""
    may_be_fixed = is_one_of(table["type"], "cross_currency_swap", "equity_swap")
    is_fixed, other_is_fixed = may_be_fixed & is_filled(table["coupon"]), is_filled(table["other_coupon"])
    other_takes_lag = is_filled(table["other_frequency"]) & ~other_is_fixed
    other_takes_lag &= ~is_one_of(table["other_fixing_type"], "overnight")
    takes_lag = (~is_fixed & ~is_one_of(table["fixing_type"], "overnight")) | other_takes_lag
    has_no_collateral = is_one_of(table["type"], "repo", "reverse_repo") & ~is_filled(table["issuer"])
    return [
        *((name, is_fixed, "the leg is fixed") for name in ("fixing_type", "projection_curve")),
        *(
            (f"other_{name}", other_is_fixed, "the leg is fixed")
            for name in ("fixing_type", "projection_curve")
        ),
        (
            "fixing_lag",
            ~takes_lag & ~is_one_of(table["fixing_lag"], 0),
            "no leg has a term rate, and an overnight rate has no lookback",
        ),
        ("accrual_dates", is_one_of(table["type"], "commodity_swap"), "nothing accrues"),
        *((name, has_no_collateral, "it is a term of the collateral") for name in _COLLATERAL_TERMS),
    ]


def warn_of_idle_terms(trades: Trades) -> None:
    """Name each term that is given and not used. `trades` have not had their blanks filled."""
    for column, is_idle, why in _idle_columns(trades.table):
        trades.warn_where(is_idle & is_filled(trades.table[column]), column, f"is not used: {why}")
