"""Caps and floors."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import with_columns
from frtb_spark.instruments.declaration import (
    INDEX_CONVENTIONS,
    SCHEDULE_CONVENTIONS,
    SCHEDULE_TERMS,
    InstrumentType,
)
from frtb_spark.instruments.flows.fixings import term_fixings
from frtb_spark.instruments.flows.rate_options import rate_option_columns
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.trades import Trades, by_row


def _cap_or_floor(trades: Trades, option_type: str) -> list[pa.Table]:
    """Give an option for each period (75). One whose rate has fixed is a known amount."""
    trades = trades.having(option_type=option_type)
    periods = Schedule(trades.table).periods(trades.today)
    expiry, fixing = term_fixings(trades, periods)
    has_fixed = ~np.isnan(fixing)
    notional = trades.number("notional")[periods.row]
    call_sign = 1 if option_type == "call" else -1
    payoff = np.maximum((fixing - trades.number("strike")[periods.row]) * call_sign, 0)
    known_amounts = trades.legs(
        "fixed",
        periods.row[has_fixed],
        amount=(notional * payoff * periods.fraction)[has_fixed],
        pay_date=periods.pay[has_fixed],
    )
    unfixed = periods.take(~has_fixed)
    caplets = trades.legs(
        "rate_option",
        unfixed.row,
        amount=notional[~has_fixed],
        pay_date=expiry[~has_fixed],
        start_date=unfixed.start,
        end_date=unfixed.end,
        **rate_option_columns(trades),
    )
    count = len(caplets)
    caplet = np.arange(count)
    caplets = with_columns(
        caplets,
        flow_dates=by_row(caplet, unfixed.pay, count),
        flow_amounts=by_row(caplet, unfixed.fraction, count),
        reset_dates=by_row(caplet.repeat(2), np.column_stack([unfixed.start, unfixed.end]).ravel(), count),
    )
    return [known_amounts, caplets]


CAP = InstrumentType(
    name="cap",
    decompose=partial(_cap_or_floor, option_type="call"),
    needs=(*SCHEDULE_TERMS, "strike"),
    optional={**SCHEDULE_CONVENTIONS, **INDEX_CONVENTIONS},
    is_option=True,
    floating_period_column="frequency",
    manual=(
        "A European option on each period's term rate, including the first. Its `rate_volatility`, lognormal "
        "or normal, is named after the projection curve and holds caplet volatilities, not flat cap "
        "volatilities."
    ),
)
FLOOR = replace(
    CAP,
    name="floor",
    decompose=partial(_cap_or_floor, option_type="put"),
    manual="As a `cap`.",
)

TYPES = (CAP, FLOOR)
