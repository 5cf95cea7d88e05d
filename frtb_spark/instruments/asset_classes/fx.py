"""Balances in a currency, and contracts on a pair of them."""

import pyarrow as pa

from frtb_spark.common.arrays import Column, Floats, map_text
from frtb_spark.instruments.declaration import DISCOUNTING, FORWARD_TERMS, InstrumentType
from frtb_spark.instruments.flows.assets import vanilla_option
from frtb_spark.instruments.trades import Trades


def _fx_cash(trades: Trades) -> list[pa.Table]:
    """Give the balance as cash today (55)."""
    return [trades.legs("fixed", trades.rows, amount=trades.number("notional"), discount_curve=None)]


FX_CASH = InstrumentType(
    name="fx_cash",
    decompose=_fx_cash,
    needs=("notional",),
    manual="A balance in `currency`, at the spot rate.",
)


def _basis_curve(trades: Trades, currency_column: str) -> Column:
    """Give the currency in that column where the catalogue lists a basis for it, usable or not."""
    catalogue = trades.context.catalogue

    def if_catalogued(currency: str) -> str | None:
        key = ("basis", currency)
        return currency if key in catalogue.curves or key in catalogue.unusable else None

    return map_text(if_catalogued, trades.table[currency_column])


def _exchange(trades: Trades, quantity: Floats, rate_column: str, date_column: str) -> list[pa.Table]:
    """Give `quantity` of the foreign currency, against its price in the trade's own."""
    rate, day = trades.number(rate_column), trades.date(date_column)
    trades.refuse_where(rate <= 0, rate_column, "must be above zero")
    foreign = trades.payment(
        quantity,
        day,
        currency=trades.table["underlying"],
        discount_curve=trades.risk_free_curve("underlying"),
        basis_curve=_basis_curve(trades, "underlying"),
    )
    return [foreign, trades.payment(-quantity * rate, day, basis_curve=_basis_curve(trades, "currency"))]


def _fx_forward(trades: Trades) -> list[pa.Table]:
    """Give a known amount in each currency (85)."""
    return _exchange(trades, trades.number("quantity"), "strike", "maturity")


FX_FORWARD = InstrumentType(
    name="fx_forward",
    decompose=_fx_forward,
    needs=FORWARD_TERMS,
    optional=DISCOUNTING,
    asset_class="fx",
    manual=(
        "Buys `quantity` of the `underlying` currency at `strike`. Each side is discounted on its own curve, "
        "plus its `basis_spread` if the catalogue has one."
    ),
)


def _fx_swap(trades: Trades) -> list[pa.Table]:
    """Give a forward, and the opposite exchange at its start (65)."""
    return [*_exchange(trades, -trades.number("quantity"), "start_price", "start_date"), *_fx_forward(trades)]


FX_SWAP = InstrumentType(
    name="fx_swap",
    decompose=_fx_swap,
    needs=(*FORWARD_TERMS, "start_date", "start_price"),
    optional=DISCOUNTING,
    asset_class="fx",
    manual=(
        "An `fx_forward`, and the opposite exchange at `start_price` on `start_date` if that is still to "
        "come."
    ),
)


def _fx_option(trades: Trades) -> list[pa.Table]:
    """Give one option on the foreign currency, which earns its own risk-free rate (57, 87)."""
    return vanilla_option(trades, "fx", projection_curve=trades.risk_free_curve("underlying"))


FX_OPTION = InstrumentType(
    name="fx_option",
    decompose=_fx_option,
    needs=(*FORWARD_TERMS, "option_type"),
    optional={**DISCOUNTING, "exercise_style": None},
    asset_class="fx",
    is_option=True,
    manual=(
        "Garman-Kohlhagen on `quantity` of the `underlying` currency. Its forward has no cross-currency "
        "basis. European, unless `exercise_style` is [`american`](barriers.md#american-options)."
    ),
)

TYPES = (FX_CASH, FX_FORWARD, FX_SWAP, FX_OPTION)
