"""Commodities, and contracts on them."""

from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import is_filled, with_columns
from frtb_spark.instruments.declaration import (
    DISCOUNTING,
    FORWARD_TERMS,
    SCHEDULE_CONVENTIONS,
    InstrumentType,
)
from frtb_spark.instruments.flows.assets import (
    asset_legs,
    contract_price,
    margined_forward,
    spot_holding,
    vanilla_option,
)
from frtb_spark.instruments.flows.averaging import average_so_far, price_dates, with_price_dates
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.trades import Trades

COMMODITY_SPOT = InstrumentType(
    name="commodity_spot",
    decompose=partial(spot_holding, asset_class="commodity"),
    needs=("quantity", "underlying"),
    asset_class="commodity",
    manual="Quantity times the nearest price.",
)
COMMODITY_FUTURE = InstrumentType(
    name="commodity_future",
    decompose=partial(margined_forward, asset_class="commodity"),
    needs=FORWARD_TERMS,
    optional=DISCOUNTING,
    asset_class="commodity",
    manual=(
        "The price for its delivery date less the price dealt, `strike`. It is margined, so it is not "
        "discounted. A commodity with one price has a flat curve."
    ),
)


def _priced_at_period_ends(trades: Trades) -> list[pa.Table]:
    """Give a forward for each period (89)."""
    periods = Schedule(trades.table).periods(trades.today)
    return [
        asset_legs(trades, "holding", "commodity", periods.row, pay_date=periods.pay),
        trades.legs("fixed", periods.row, amount=-contract_price(trades)[periods.row], pay_date=periods.pay),
    ]


def _averaged(trades: Trades) -> list[pa.Table]:
    """Give for each period a forward on the prices still to come, and the past ones less the strike."""
    # A month's average ends with the month, though its payment may move.
    periods = Schedule(trades.having(accrual_dates="unadjusted").table).periods(trades.today)
    row, size = periods.row, len(periods.row)
    dates = price_dates(trades)
    # Complex numbers sort by trade, then by date. A date is in the first period that ends on or after it.
    period = np.searchsorted(
        row + 1j * periods.end.astype(float), dates.average + 1j * dates.unadjusted.astype(float)
    )
    first_day = np.where(periods.start == trades.date("start_date")[row], periods.start, periods.start + 1)
    is_unpaid = np.append(row, -1)[period] == dates.average
    is_unpaid[is_unpaid] = dates.unadjusted[is_unpaid] >= first_day[period[is_unpaid]]
    dates = dates._replace(average=period).take(is_unpaid)
    to_come = dates.take(dates.day > trades.today)
    count, left = dates.counts(size), to_come.counts(size)
    trades.refuse(row[count == 0], "averaging_frequency", "leaves a period with no price to average")

    past = average_so_far(trades, np.isin(trades.rows, row[left < count]))[row]
    quantity, open_share, is_open = trades.number("quantity")[row], left / np.maximum(count, 1), left > 0
    forwards = asset_legs(
        trades, "holding", "commodity", row[is_open], model="average_price", pay_date=periods.pay[is_open]
    )
    known = quantity * (1 - open_share) * past - contract_price(trades)[row]
    return [
        with_price_dates(with_columns(forwards, amount=(quantity * open_share)[is_open]), to_come),
        trades.legs("fixed", row, amount=known, pay_date=periods.pay),
    ]


def _commodity_swap(trades: Trades) -> list[pa.Table]:
    """Give the legs of the swaps that average, and of those that do not."""
    averages = is_filled(trades.table["averaging_frequency"])
    trades.warn_where(
        ~averages & is_filled(trades.table["average_so_far"]),
        "average_so_far",
        "is not used: the swap has no averaging_frequency",
    )
    return [*_priced_at_period_ends(trades.where(~averages)), *_averaged(trades.where(averages))]


COMMODITY_SWAP = InstrumentType(
    name="commodity_swap",
    decompose=_commodity_swap,
    needs=(*FORWARD_TERMS, "start_date", "frequency"),
    optional={**SCHEDULE_CONVENTIONS, "averaging_frequency": None, "average_so_far": None},
    asset_class="commodity",
    accrues=False,
    manual=(
        "Receives the price of `quantity` at the end of each period, and pays `strike`. With an "
        "`averaging_frequency` it receives the period's [average "
        "price](averages-and-quantos.md#commodity-swaps) instead, and needs `average_so_far` once a price of "
        "the running period has fixed."
    ),
)
COMMODITY_OPTION = InstrumentType(
    name="commodity_option",
    decompose=partial(vanilla_option, asset_class="commodity"),
    needs=(*FORWARD_TERMS, "option_type"),
    optional={**DISCOUNTING, "exercise_style": None},
    asset_class="commodity",
    is_option=True,
    manual=(
        "Black's formula on the forward price at expiry. European, unless `exercise_style` is "
        "[`american`](barriers.md#american-options): it is then exercised into the future for that date."
    ),
)

TYPES = (COMMODITY_SPOT, COMMODITY_FUTURE, COMMODITY_SWAP, COMMODITY_OPTION)
