"""The rows of `cash_flows`, `trade_legs` and `term_steps` that some of the demo's deals need."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    as_dates,
    as_flags,
    as_floats,
    build_table,
    is_one_of,
    repeat_rows,
    stack_tables,
)
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.conventions.day_count import add_months, month_number
from frtb_spark.demo.fixed_income import ANNUAL, QUARTERLY
from frtb_spark.demo.world import AS_OF

_LEGS = arrow_schema(declaration("trade_legs").columns)
_FIXED = ANNUAL | {"leg": "fixed", "leg_type": "fixed"}
_FLOATING = QUARTERLY | {"leg": "floating", "leg_type": "floating"}


def cash_flows(trades: pa.Table) -> pa.Table:
    """Give `cash_flows` for the trades that need a schedule: yearly interest, and principal at the end."""
    trades = trades.filter(
        is_one_of(trades["type"], "cash_flow_schedule", "securitisation", "nth_to_default")
    )
    maturity = as_dates(trades["maturity"])
    months_left = month_number(maturity) - month_number(np.array([AS_OF], "datetime64[D]"))
    row, years_before = repeat_rows((months_left - 1) // 12 + 1)
    size = np.abs(as_floats(trades["notional"]))[row]
    return pa.table(
        {
            "trade_id": trades["trade_id"].take(row),
            "date": add_months(maturity[row], -12 * years_before),
            "principal": size * (years_before == 0),
            "interest": (0.05 * size).round(),
        }
    )


def trade_legs(deals: pa.Table) -> pa.Table:
    """Give `trade_legs`: a swap's fixed leg against its floating one, and a bond's before it."""
    swaps = deals.filter(is_one_of(deals["type"], "swap"))
    bonds = deals.filter(is_one_of(deals["type"], "bond"))
    swap, bond = (rows.select(["trade_id", "currency"]) for rows in (swaps, bonds))
    notional = as_floats(swaps["notional"])
    fixed_side, floating_side = (np.where(way * notional > 0, "receive", "pay") for way in (1, -1))
    size, float_start = np.abs(notional), add_months(as_dates(bonds["maturity"]), -24)
    legs = [
        build_table(_LEGS, swap, side=fixed_side, notional=size, coupon=swaps["coupon"], **_FIXED),
        build_table(_LEGS, swap, side=floating_side, notional=size, **_FLOATING),
        build_table(_LEGS, bond, maturity=float_start, coupon=bonds["coupon"], **_FIXED),
        build_table(_LEGS, bond, start_date=float_start, margin=0.015, **_FLOATING),
    ]
    return stack_tables(_LEGS, legs).sort_by("trade_id")


def term_steps(deals: pa.Table) -> pa.Table:
    """Give `term_steps`: a deal that amortises does so by an equal part each year."""
    deals = deals.filter(as_flags(deals["amortises"]))
    start = as_dates(deals["start_date"])
    years = (month_number(as_dates(deals["maturity"])) - month_number(start)) // 12
    row, earlier_steps = repeat_rows(years - 1)
    share_left = 1 - (earlier_steps + 1) / years[row]
    return pa.table(
        {
            "trade_id": deals["trade_id"].take(row),
            "date": add_months(start[row], 12 * (earlier_steps + 1)),
            "notional": (np.abs(as_floats(deals["notional"]))[row] * share_left).round(),
        }
    )


def terms_left_to_trades(deals: pa.Table) -> dict[str, pa.Array]:
    """Give `notional` and `coupon`, blank where `trade_legs` holds them."""
    return {
        "notional": pc.if_else(is_one_of(deals["type"], "swap"), None, deals["notional"]),
        "coupon": pc.if_else(is_one_of(deals["type"], "swap", "bond"), None, deals["coupon"]),
    }
