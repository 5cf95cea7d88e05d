"""European swaptions, and options on rate futures."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, as_floats, choose_text, is_one_of, map_values, with_columns
from frtb_spark.conventions.periods import period_of
from frtb_spark.instruments.declaration import (
    SCHEDULE_CONVENTIONS,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.index_swaps import period_edges
from frtb_spark.instruments.flows.margined_options import MARGIN_TERMS, margined_until, price_dealt
from frtb_spark.instruments.flows.rate_options import rate_option_columns
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades, by_row


def _model_columns(trades: Trades, floating: Periods) -> dict[str, Column]:
    """Give the columns of the swaptions that the plain formula cannot value; blanks for the others."""
    is_par_yield = is_one_of(trades.table["settlement"], "cash_par_yield")
    margin = as_floats(trades.table["margin"], 0.0)
    has_margin = margin != 0
    margins = by_row(floating.row, margin[floating.row] * floating.fraction, len(trades))
    per_year = map_values(lambda label: 1 / period_of(label).years, trades.table["frequency"])
    return {
        "model": choose_text(
            is_par_yield, "par_yield_swaption", choose_text(has_margin, "margin_swaption", None)
        ),
        "coupons_per_year": pa.array(per_year, mask=~is_par_yield),
        "reset_margins": pc.if_else(has_margin, margins, None),
    }


def _swaption(trades: Trades) -> list[pa.Table]:
    """Give one option, which carries the dates of both legs of its swap (75)."""
    trades = trades.where(trades.is_live)
    # A swaption is the same instrument whether or not it says what a blank means.
    settlement, margin = trades.table["settlement"], trades.table["margin"]
    trades = trades.having(
        settlement=choose_text(is_one_of(settlement, "physical"), None, settlement),
        margin=pc.if_else(is_one_of(margin, 0.0), None, margin),
    )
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
            reset_dates=period_edges(floating, len(trades)),
            **_model_columns(trades, floating),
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
    optional={
        **SCHEDULE_CONVENTIONS,
        "business_day": "modified_following",
        "projection_curve": None,
        "margin": None,
        "settlement": None,
    },
    is_option=True,
    floating_period_column="float_frequency",
    manual=(
        "European, expiring at `maturity`; a `call` pays fixed. Black's or Bachelier's formula on the "
        "forward swap rate, as its `rate_volatility` is quoted, with any `margin` of the floating leg taken "
        "off the strike. A `settlement` of `cash` is valued as a physical one, and `cash_par_yield` with the "
        "[annuity at the swap rate](swap-rates-and-inflation.md#swaptions). No shifted lognormal model."
    ),
)


def _rate_future_option(trades: Trades) -> list[pa.Table]:
    """Give an option on the future's rate. A call on the price is a put on the rate."""
    trades.refuse_where(
        np.abs(trades.number("strike") - 1) > 0.75, "strike", "is no futures price: write 95.5 as 0.955"
    )
    trades = trades.where(trades.is_live)
    trades.refuse_where(
        trades.date("underlying_start") < trades.date("maturity"),
        "underlying_start",
        "is before the expiry, and an option on a rate that has begun to accrue is not supported",
    )
    period = trades.having(
        start_date=trades.table["underlying_start"],
        maturity=trades.table["underlying_maturity"],
        accrual_dates="adjusted",
    )
    schedule = Schedule(period.table)
    start, end = (schedule.days.adjust(trades.rows, period.date(name)) for name in ("start_date", "maturity"))
    fraction = schedule.fraction(trades.rows, start, end)
    option = trades.legs(
        "rate_option",
        trades.rows,
        model="rate_future_option",
        amount=trades.number("notional"),
        pay_date=trades.table["maturity"],
        start_date=start,
        end_date=end,
        flow_dates=by_row(trades.rows, end, len(trades)),
        flow_amounts=by_row(trades.rows, fraction, len(trades)),
        strike=1 - trades.number("strike"),
        option_type=np.where(is_one_of(trades.table["option_type"], "call"), "put", "call"),
        projection_curve=trades.table["projection_curve"],
        underlying=trades.table["projection_curve"],
        futures_delivery=margined_until(trades),
    )
    return [option, price_dealt(trades, trades.number("notional") * fraction)]


RATE_FUTURE_OPTION = InstrumentType(
    name="rate_future_option",
    decompose=_rate_future_option,
    needs=(
        *("notional", "maturity", "strike", "option_type"),
        *("underlying_start", "underlying_maturity", "day_count", "margined"),
    ),
    optional={
        "business_day": "modified_following",
        **without_defaults("calendar", "projection_curve"),
        **MARGIN_TERMS,
    },
    is_option=True,
    manual=(
        "Expires at `maturity`, on a `rate_future` whose period has not begun by then. `strike` and "
        "`option_type` are on its price, as a fraction of par. It reads the caplets' `rate_volatility`, at "
        "one less `strike`. If it is `margined` it is worth its undiscounted price less `option_price`. "
        "[An American one is valued as "
        "European](swap-rates-and-inflation.md#options-on-futures). No convexity adjustment."
    ),
)

TYPES = (SWAPTION, RATE_FUTURE_OPTION)
