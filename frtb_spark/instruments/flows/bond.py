"""The flows of a bond, whether it is held or is what a contract is on."""

from typing import Any

import pyarrow as pa

from frtb_spark.common.arrays import Floats
from frtb_spark.instruments.flows.coupons import fixed_coupons
from frtb_spark.instruments.flows.schedule import BusinessDays, Schedule
from frtb_spark.instruments.trades import Trades


def principal_at_maturity(
    trades: Trades, notional: Floats, accrued: Floats | float, **columns: Any
) -> pa.Table:
    """Give the leg that repays each bond, with its face at risk and its quoted value with `accrued`."""
    day = BusinessDays(trades.table).adjust(trades.rows, trades.date("maturity"))
    return trades.payment(
        notional,
        day,
        face=notional,
        quoted_value=trades.quoted_value(trades.paid_by_buyer(accrued), notional),
        **trades.credit_columns(),
        **columns,
    )


def coupons_and_principal(
    trades: Trades, schedule: Schedule, notional: Floats, **columns: Any
) -> list[pa.Table]:
    """Give the legs of a holding of `notional` of each fixed bond."""
    stream = fixed_coupons(trades, schedule, notional, **trades.credit_columns(), **columns)
    return [*stream.legs, principal_at_maturity(trades, notional, stream.accrued, **columns)]


def underlying_bond(trades: Trades) -> tuple[Trades, Schedule]:
    """Give the bond that each contract is on, with the identity that it would have if it were held."""
    trades.refuse_where(
        trades.date("underlying_maturity") <= trades.date("maturity"),
        "underlying_maturity",
        "is not after maturity",
    )
    bond = trades.having(
        type="fixed_bond",
        start_date=trades.table["underlying_start"],
        maturity=trades.table["underlying_maturity"],
        underlying_maturity=None,
        strike=None,
        option_type=None,
        has_level_coupons=True,
    )
    return bond, Schedule(bond.table)
