"""What credit default swaps, options on them and tranches share: their periods, and their reference name."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Column, Dates, Floats, is_filled, map_values
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades

_ONE_DAY = {"ACT/360": 1 / 360, "ACT/365F": 1 / 365}


class SwapPeriods(NamedTuple):
    """A credit swap's periods that are still to pay. The arrays run along `premium`."""

    premium: Periods
    start: Dates  # of the protection that is left in the period
    end: Dates
    default_accrual: Floats  # years of premium that are due on a default at the `midpoint` of those two


def midpoint(start: Dates, end: Dates) -> Dates:
    """Give the day on which a default within a period is taken to fall."""
    return start + (end - start) // 2


def swap_periods(trades: Trades) -> SwapPeriods:
    """Give the periods of swaps from `start_date` to `maturity`.

    The last one ends on the unmoved maturity date, and under an actual day count accrues on that day too.
    """
    schedule = Schedule(trades.table)
    periods = schedule.periods(trades.today)
    row = periods.row
    accrual_end = np.where(periods.last, trades.date("maturity")[row], periods.end)
    one_day = map_values(lambda name: _ONE_DAY.get(name, 0.0), trades.table["day_count"])
    last_day = one_day[row] * periods.last
    fraction = schedule.fraction(row, periods.start, accrual_end) + last_day
    start = np.maximum(periods.start, trades.today)
    end = np.maximum(accrual_end, start)
    default_accrual = schedule.fraction(row, periods.start, midpoint(start, end)) + last_day
    return SwapPeriods(replace(periods, end=accrual_end, fraction=fraction), start, end, default_accrual)


def reference_credit(trades: Trades, on_index: bool, other_type: str) -> dict[str, Column]:
    """Refuse a name with no curve or of the wrong sort, and give the columns of a leg on its survival."""
    issuers = trades.context.reference.issuers
    is_index = map_values(lambda name: issuers[name].is_index, trades.table["issuer"], dtype=bool)
    trades.refuse_where(
        is_index != on_index, "issuer", f"is {'no' if on_index else 'an'} index: use the type {other_type}"
    )
    credit = trades.credit_columns() | {"recovery": trades.table["recovery"]}
    trades.refuse_where(
        ~is_filled(credit["spread_curve"]), "issuer", "has no spread curve, and a CDS needs one"
    )
    return credit
