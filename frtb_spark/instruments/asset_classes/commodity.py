"""Commodities, and contracts on them."""

from functools import partial

import pyarrow as pa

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


def _commodity_swap(trades: Trades) -> list[pa.Table]:
    """Give a forward for each period (89)."""
    periods = Schedule(trades.table).periods(trades.today)
    return [
        asset_legs(trades, "holding", "commodity", periods.row, pay_date=periods.pay),
        trades.legs("fixed", periods.row, amount=-contract_price(trades)[periods.row], pay_date=periods.pay),
    ]


COMMODITY_SWAP = InstrumentType(
    name="commodity_swap",
    decompose=_commodity_swap,
    needs=(*FORWARD_TERMS, "start_date", "frequency"),
    optional=SCHEDULE_CONVENTIONS,
    asset_class="commodity",
    accrues=False,
    manual=(
        "Receives the price of `quantity` at the end of each period, and pays `strike`. The price is not "
        "averaged."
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
