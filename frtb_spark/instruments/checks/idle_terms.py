"""Terms that a type accepts, and that the trade's other terms leave with nothing to do."""

import pyarrow as pa

from frtb_spark.common.arrays import Bools, is_filled, is_one_of
from frtb_spark.instruments.declaration import EX_COUPON, OVERNIGHT_TERMS, REGULAR_DATES
from frtb_spark.instruments.trades import Trades
from frtb_spark.instruments.types import is_of_type

_COLLATERAL_TERMS = (
    "price",
    "stub",
    "end_of_month",
    "accrual_dates",
    "business_day",
    "calendar",
    *REGULAR_DATES,
    *EX_COUPON,
)


def _idle_columns(table: pa.Table) -> list[tuple[str, Bools, str]]:
    """Give each column that can be idle, the trades on which it is, and why."""
    types = table["type"]
    is_fixed = is_of_type(types, lambda declared: declared.may_be_fixed) & is_filled(table["coupon"])
    other_is_fixed = is_filled(table["other_coupon"])
    has_term_rate = (
        ~is_fixed
        & ~is_one_of(types, "bond_total_return_swap")
        & ~is_one_of(table["fixing_type"], "overnight")
    )
    other_floats = is_filled(table["other_frequency"]) & ~other_is_fixed
    other_has_term_rate = other_floats & ~is_one_of(table["other_fixing_type"], "overnight")
    is_lag_idle = ~(has_term_rate | other_has_term_rate) & ~is_one_of(table["fixing_lag"], 0)
    has_overnight_rate = (
        (~is_fixed & ~has_term_rate)
        | (other_floats & ~other_has_term_rate)
        | is_of_type(types, lambda declared: declared.always_floats_overnight)
    )
    has_no_lookback = has_overnight_rate & is_one_of(table["lookback_days"], None, 0)
    may_have_collateral = is_of_type(types, lambda declared: declared.may_have_collateral)
    has_no_collateral = may_have_collateral & ~is_filled(table["issuer"])
    return [
        ("fixing_type", is_fixed, "the leg is fixed"),
        ("projection_curve", is_fixed, "the leg is fixed"),
        ("other_fixing_type", other_is_fixed, "the leg is fixed"),
        ("other_projection_curve", other_is_fixed, "the leg is fixed"),
        ("fixing_lag", is_lag_idle, "no leg has a term rate, and an overnight rate takes lookback_days"),
        ("in_arrears", ~has_term_rate, "it is for a term rate"),
        *((name, ~has_overnight_rate, "no leg has an overnight rate") for name in OVERNIGHT_TERMS),
        ("observation_shift", has_no_lookback, "there are no lookback_days to shift by"),
        ("rrao_exemption", is_one_of(types, "fund"), "a fund's holdings claim their own"),
        ("accrual_dates", is_of_type(types, lambda declared: not declared.accrues), "nothing accrues"),
        *((name, has_no_collateral, "it is a term of the collateral") for name in _COLLATERAL_TERMS),
    ]


def warn_of_idle_terms(trades: Trades) -> None:
    """Name each term that is given and not used. `trades` have not had their blanks filled."""
    for column, is_idle, why in _idle_columns(trades.table):
        trades.warn_where(is_idle & is_filled(trades.table[column]), column, f"is not used: {why}")
