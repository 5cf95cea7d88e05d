"""Variance swaps."""

from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, Ints, distinct_rows, map_values
from frtb_spark.conventions.calendars import business_days
from frtb_spark.instruments.declaration import DISCOUNTING, InstrumentType
from frtb_spark.instruments.flows.assets import asset_legs
from frtb_spark.instruments.flows.residual_risk import residual_risk
from frtb_spark.instruments.trades import Trades

_POINT = 0.01  # of volatility


def _returns(trades: Trades, after: Dates) -> Ints:
    """Count each trade's business days after a date, up to its maturity. Each has one return."""
    calendars, codes = distinct_rows(trades.table["calendar"])
    end, count = trades.date("maturity"), np.zeros(len(trades), dtype=np.int64)
    for code, (name,) in enumerate(calendars):
        chosen = codes == code
        count[chosen] = np.busday_count(after[chosen] + 1, end[chosen] + 1, busdaycal=business_days(name))
    return count


def _nearest_prices(trades: Trades, asset_class: str) -> Floats:
    """Give each underlying's price today. One that is missing or not above zero is refused in valuation."""
    catalogue = trades.context.catalogue
    rates = catalogue.fx_rates()

    def price(underlying: str, currency: str) -> float:
        if asset_class == "fx":
            return rates.get(underlying, 1.0) / rates.get(currency, 1.0)
        curve = catalogue.curves.get((asset_class, underlying))
        return (abs(curve.factors[0].level) or 1.0) if curve else 1.0

    return map_values(price, trades.table["underlying"], trades.table["currency"])


def _warn_of_caps(trades: Trades, asset_class: str) -> None:
    cap = trades.number("volatility_cap")
    trades.refuse_where(
        cap <= trades.number("volatility_strike"), "volatility_cap", "is not above volatility_strike"
    )
    trades.warn_where(
        ~np.isnan(cap), "volatility_cap", "limits the expected variance, so its own time value is not charged"
    )
    if asset_class == "equity":
        issuers = trades.context.reference.issuers
        is_index = map_values(lambda name: issuers[name].is_index, trades.table["underlying"], dtype=bool)
        trades.warn_where(
            np.isnan(cap) & ~is_index,
            "underlying",
            "is one share, and with no volatility_cap its default counts as a fall of 90% in a day",
        )


def _variance_swap(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give one leg for the variance still to come, with that so far less the strike's as its cash.

    Both sides are paid on one day, so a leg of its own for that cash would be a false position in rates.
    """
    trades = trades.where(trades.is_live)
    start = trades.date("start_date")
    count, left = _returns(trades, start), _returns(trades, np.maximum(start, trades.today))
    trades.refuse_where(count == 0, "maturity", "leaves no business day after start_date")
    realised = trades.number("realised_volatility")
    trades.refuse_where(
        (left < count) & np.isnan(realised), "realised_volatility", "is blank, and some returns are past"
    )
    trades.warn_where(
        (left == count) & ~np.isnan(realised), "realised_volatility", "is not used: no return is past"
    )
    _warn_of_caps(trades, asset_class)

    strike, cap = trades.number("volatility_strike"), trades.number("volatility_cap") ** 2
    # Near the strike, a point of volatility then pays the vega notional.
    variance_notional = trades.number("notional") / (2 * strike * _POINT)
    open_share = left / np.maximum(count, 1)
    so_far = np.fmin((1 - open_share) * np.nan_to_num(realised) ** 2, cap)
    known = variance_notional * (so_far - strike**2)
    price, row = _nearest_prices(trades, asset_class), np.flatnonzero(left > 0)
    to_come = asset_legs(
        trades.having(quantity=variance_notional * open_share / price),
        "option",
        asset_class,
        row,
        model="variance",
        margin=known[row],
        pay_date=trades.table["maturity"],
        start_date=pa.array(start, mask=start <= trades.today),
        strike=price[row],
        option_type="call",
        returns_to_come=left[row].astype(float),
        variance_cap=pa.array((cap - so_far) * count / np.maximum(left, 1), from_pandas=True),
        projection_curve=trades.risk_free_curve("underlying") if asset_class == "fx" else None,
    )
    return [
        to_come,
        trades.payment(known * (left == 0), trades.date("maturity")),
        # Future realised volatility is an exotic underlying (MAR23.3).
        residual_risk(trades, variance_notional * strike**2, "exotic", where=left > 0),
    ]


def _declared(asset_class: str, manual: str) -> InstrumentType:
    return InstrumentType(
        name=f"{asset_class}_variance_swap",
        decompose=partial(_variance_swap, asset_class=asset_class),
        needs=("notional", "underlying", "start_date", "maturity", "volatility_strike"),
        optional={**DISCOUNTING, "calendar": None, "realised_volatility": None, "volatility_cap": None},
        asset_class=asset_class,
        is_option=True,
        manual=manual,
    )


EQUITY_VARIANCE_SWAP = _declared(
    "equity",
    "Receives the [realised variance](averages-and-quantos.md#variance-swaps) of daily returns, and pays the "
    "square of `volatility_strike`. `notional` is the vega notional, for one point. The variance to come is "
    "replicated from the surface, and a shock to the price counts as one day's return. It bears the add-on "
    "for an exotic underlying on what its fixed side pays: `notional` times half the strike in points. The "
    "2013 and simplified methods take it as an option.",
)
FX_VARIANCE_SWAP = _declared(
    "fx", "An `equity_variance_swap` on the price of the `underlying` currency in `currency`."
)
COMMODITY_VARIANCE_SWAP = _declared(
    "commodity", "An `equity_variance_swap` on a commodity's price for delivery at `maturity`."
)

TYPES = (EQUITY_VARIANCE_SWAP, FX_VARIANCE_SWAP, COMMODITY_VARIANCE_SWAP)
