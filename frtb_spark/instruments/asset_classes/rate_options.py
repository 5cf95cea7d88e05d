"""Caps, floors and swaptions."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, with_columns
from frtb_spark.instruments.declaration import (
    INDEX_CONVENTIONS,
    SCHEDULE_CONVENTIONS,
    SCHEDULE_TERMS,
    InstrumentType,
)
from frtb_spark.instruments.flows.fixings import term_fixings
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades, by_row


def _option_columns(trades: Trades) -> dict[str, Column]:
    """Refuse any strike that is written in per cent, and give the columns that every rate option has."""
    trades.refuse_where(np.abs(trades.number("strike")) > 1, "strike", "is no rate: write 5% as 0.05")
    columns = {name: trades.table[name] for name in ("strike", "option_type", "projection_curve")}
    return columns | {"underlying": trades.table["projection_curve"]}


def _period_edges(periods: Periods, leg_count: int) -> Column:
    """Give each leg's `reset_dates`: the start of each of its periods, and the end of the last."""
    after_last = np.flatnonzero(periods.last) + 1
    row = np.insert(periods.row, after_last, periods.row[periods.last])
    return by_row(row, np.insert(periods.start, after_last, periods.end[periods.last]), leg_count)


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
        **_option_columns(trades),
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
        **_option_columns(trades),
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

TYPES = (CAP, FLOOR, SWAPTION)
