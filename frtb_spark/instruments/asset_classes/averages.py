"""Average-price options."""

from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import is_one_of, with_columns
from frtb_spark.instruments.declaration import FORWARD_TERMS, PAYMENT_CONVENTIONS, InstrumentType
from frtb_spark.instruments.flows.assets import asset_legs, contract_price
from frtb_spark.instruments.flows.averaging import average_so_far, price_dates, with_price_dates
from frtb_spark.instruments.flows.residual_risk import residual_risk
from frtb_spark.instruments.flows.schedule import BusinessDays
from frtb_spark.instruments.trades import Trades

_LOWEST_STRIKE = 1e-12  # of the trade's own


def _average_option(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give an option on the prices still to come, and whatever the past ones have made certain."""
    trades.refuse_where(
        trades.number("strike") <= 0, "strike", "must be above zero: the option model is lognormal"
    )
    pay = BusinessDays(trades.table).adjust(trades.rows, trades.date("maturity"))
    trades, pay = trades.where(pay > trades.today), pay[pay > trades.today]
    dates = price_dates(trades)
    to_come = dates.take(dates.day > trades.today)
    count, left = dates.counts(len(trades)), to_come.counts(len(trades))
    trades.refuse_where(count == 0, "maturity", "leaves no business day to average")
    past = average_so_far(trades, left < count)
    is_geometric = is_one_of(trades.table["average_type"], "geometric")
    trades.refuse_where(
        is_geometric & (left < count) & (trades.number("average_so_far") <= 0),
        "average_so_far",
        "must be above zero for a geometric average",
    )

    quantity, strike = trades.number("quantity"), trades.number("strike")
    call_sign = np.where(is_one_of(trades.table["option_type"], "put"), -1, 1)
    open_share = left / np.maximum(count, 1)
    is_open = left > 0
    # What the prices to come must add to an arithmetic average. Below zero, a call is sure to pay that much.
    shortfall = strike - (1 - open_share) * past
    is_sure = ~is_open | (~is_geometric & (call_sign > 0))
    certain = trades.payment(quantity * np.maximum(-call_sign * shortfall, 0) * is_sure, pay)

    row = np.flatnonzero(is_open)
    share, geometric = open_share[row], is_geometric[row]
    strike_to_come = np.maximum(shortfall[row] / share, _LOWEST_STRIKE * strike[row])
    options = asset_legs(
        trades,
        "option",
        asset_class,
        row,
        model=np.where(geometric, "geometric_average", "arithmetic_average"),
        pay_date=pay[row],
        strike=np.where(geometric, strike[row], strike_to_come),
        option_type=trades.table["option_type"],
        projection_curve=trades.risk_free_curve("underlying") if asset_class == "fx" else None,
    )
    is_blank = ~geometric | (share == 1)
    options = with_columns(
        options,
        amount=quantity[row] * np.where(geometric, 1.0, share),
        fixed_share=pa.array(1 - share, mask=is_blank),
        average_so_far=pa.array(past[row], mask=is_blank),
    )
    # An average depends on the path (MAR23.5).
    add_on = residual_risk(trades.having(maturity=pay), contract_price(trades), where=is_open)
    return [with_price_dates(options, to_come), certain, add_on]


def _declared(asset_class: str, manual: str) -> InstrumentType:
    return InstrumentType(
        name=f"{asset_class}_average_option",
        decompose=partial(_average_option, asset_class=asset_class),
        needs=(*FORWARD_TERMS, "option_type", "start_date", "averaging_frequency"),
        optional={
            **PAYMENT_CONVENTIONS,
            "end_of_month": False,
            "average_type": "arithmetic",
            "average_so_far": None,
        },
        asset_class=asset_class,
        is_option=True,
        manual=manual,
    )


EQUITY_AVERAGE_OPTION = _declared(
    "equity",
    "Pays at `maturity` on the [average price](averages-and-quantos.md#average-price-options) from "
    "`start_date`, against a fixed `strike`. An arithmetic average is taken as lognormal, with its true mean "
    "and variance. Once a price has fixed, it needs `average_so_far`. It bears the residual risk add-on on "
    "`quantity` times `strike`. The 2013 and simplified methods take it as any option, by its delta.",
)
FX_AVERAGE_OPTION = _declared(
    "fx",
    "An `equity_average_option` on the price of the `underlying` currency in `currency`. Its forwards have "
    "no cross-currency basis.",
)
COMMODITY_AVERAGE_OPTION = _declared(
    "commodity",
    "An `equity_average_option` on a commodity. Each date takes the forward price and the volatility for "
    "that date, and all dates move with one factor.",
)

TYPES = (EQUITY_AVERAGE_OPTION, FX_AVERAGE_OPTION, COMMODITY_AVERAGE_OPTION)
