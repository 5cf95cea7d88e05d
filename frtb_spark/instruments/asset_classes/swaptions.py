"""European swaptions."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, with_columns
from frtb_spark.instruments.declaration import (
    SCHEDULE_CONVENTIONS,
    InstrumentType,
)
from frtb_spark.instruments.flows.rate_options import rate_option_columns
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades, by_row


def _period_edges(periods: Periods, leg_count: int) -> Column:
    """Give each leg's `reset_dates`: the start of each of its periods, and the end of the last."""
    after_last = np.flatnonzero(periods.last) + 1
    row = np.insert(periods.row, after_last, periods.row[periods.last])
    return by_row(row, np.insert(periods.start, after_last, periods.end[periods.last]), leg_count)


def _swaption(trades: Trades) -> list[pa.Table]:
    """Give one option, which carries the dates of both legs of its swap (75)."""
    trades = trades.where(trades.is_live)
    trades.refuse_where(
        trades.date("underlying_start") < trades.date("maturity"), "underlying_start", "is before the expiry"
    )
    swap = trades.having(
        start_date=trades.table["underlying_start"], maturity=trades.table["underlying_maturity"]
    )
    fixed = Schedule(swap.table).periods(trades.today)
    floating = Schedule(swap.table, "float_frequency", "float_day_count").periods(trades.today)
    options = trades.legs(
        "rate_option",
        trades.rows,
        amount=trades.number("notional"),
        pay_date=trades.table["maturity"],
        start_date=swap.table["start_date"],
        end_date=swap.table["maturity"],
        **rate_option_columns(trades),
    )
    return [
        with_columns(
            options,
            flow_dates=by_row(fixed.row, fixed.pay, len(trades)),
            flow_amounts=by_row(fixed.row, fixed.fraction, len(trades)),
            reset_dates=_period_edges(floating, len(trades)),
        )
    ]


SWAPTION = InstrumentType(
    name="swaption",
    decompose=_swaption,
    needs=(
        "notional",
        "maturity",
        "strike",
        "option_type",
        "underlying_start",
        "underlying_maturity",
        "frequency",
        "day_count",
        "float_frequency",
        "float_day_count",
    ),
    optional={**SCHEDULE_CONVENTIONS, "business_day": "modified_following", "projection_curve": None},
    is_option=True,
    floating_period_column="float_frequency",
    manual=(
        "European and physically settled, expiring at `maturity`; a `call` pays fixed. Black's or "
        "Bachelier's formula on the forward swap rate, as its `rate_volatility` is quoted. No shifted "
        "lognormal model."
    ),
)

TYPES = (SWAPTION,)
