"""The equity, FX and commodity desks' tailored trades. Each function deals one sort."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats
from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.dealer import Dealer, Sort, usd_rates
from frtb_spark.demo.world import (
    COMMODITIES,
    COMPANIES,
    CURRENCIES,
    EQUITY_INDEX,
    EQUITY_INDEX_LEVEL,
    NON_DELIVERABLE,
    NON_DELIVERABLE_CODE,
)


class _Asset(NamedTuple):
    """An underlying, with its price in `currency` and its volatility on the run date."""

    asset_class: str
    desk: str
    underlying: str
    currency: str
    price: float
    volatility: float
    typical_dollars: float  # of one deal


_CRUDE_OIL, _STEEL_MAKER = COMMODITIES["SYN-CRUDE-A"], COMPANIES["SYN-STEEL"]
_INDEX = _Asset("equity", "Equity", EQUITY_INDEX, "USD", EQUITY_INDEX_LEVEL, 0.18, 1e6)
_EURO_SHARE = _Asset("equity", "Equity", "SYN-STEEL", "EUR", _STEEL_MAKER.share_price, 0.28, 5e5)
_EURO = _Asset("fx", "FX", "EUR", "USD", CURRENCIES["EUR"].usd, 0.09, 2e6)
_EURO_IN_POUNDS = _EURO._replace(currency="GBP", price=_EURO.price / CURRENCIES["GBP"].usd, volatility=0.06)
_OIL = _Asset("commodity", "Commodities", "SYN-CRUDE-A", "USD", _CRUDE_OIL.price, _CRUDE_OIL.volatility, 5e5)
_BARRIER_AGE_DAYS = 9  # so recent that the history has crossed no barrier since the deal


def _deal(product: str, asset: _Asset, dealer: Dealer, **terms: Any) -> pa.Table:
    usual = {"currency": asset.currency, "underlying": asset.underlying}
    return dealer.trades(f"{asset.asset_class}_{product}", asset.desk, **usual | terms)


def _units(asset: _Asset, dealer: Dealer) -> Floats:
    return dealer.dollars(asset.typical_dollars, 0.5) / (asset.price * CURRENCIES[asset.currency].usd)


def _option_terms(asset: _Asset, dealer: Dealer) -> dict[str, Any]:
    """Draw options that expire in four to fifteen months, struck within a third of a year's deviation."""
    return {
        "quantity": _units(asset, dealer),
        "maturity": add_months(dealer.dates(12)[1], 3),
        "strike": dealer.near(asset.price, asset.volatility / 3),
        "option_type": dealer.pick(["call", "put"]),
    }


def _option(asset: _Asset, dealer: Dealer) -> pa.Table:
    return _deal("option", asset, dealer, **_option_terms(asset, dealer))


def _digital(asset: _Asset, dealer: Dealer) -> pa.Table:
    payout = round(asset.price / 20, 4)
    return _deal("digital_option", asset, dealer, payout=payout, **_option_terms(asset, dealer))


def _touch(asset: _Asset, dealer: Dealer) -> pa.Table:
    return _deal(
        "touch_option",
        asset,
        dealer,
        quantity=_units(asset, dealer),
        payout=round(asset.price / 20, 4),
        maturity=add_months(dealer.dates(9)[1], 3),
        barrier_type=dealer.pick(["one_touch", "no_touch"]),
        upper_barrier=dealer.near(asset.price * (1 + asset.volatility), 0.01),
        trade_date=dealer.days_ago(_BARRIER_AGE_DAYS),
    )


def _barrier(asset: _Asset, dealer: Dealer) -> pa.Table:
    level, is_upper = dealer.near(asset.price, 0.01), dealer.pick([True, False])
    return _deal(
        "barrier_option",
        asset,
        dealer,
        barrier_type=dealer.pick(["knock_out", "knock_out", "knock_in"]),
        lower_barrier=pa.array((level * (1 - asset.volatility)).round(4), mask=is_upper),
        upper_barrier=pa.array((level * (1 + asset.volatility)).round(4), mask=~is_upper),
        trade_date=dealer.days_ago(_BARRIER_AGE_DAYS),
        **_option_terms(asset, dealer),
    )


def _average(asset: _Asset, dealer: Dealer) -> pa.Table:
    """Deal options on the weekly prices of their last three months, none of which has fixed."""
    terms = _option_terms(asset, dealer)
    start = add_months(terms["maturity"], -3)
    return _deal("average_option", asset, dealer, start_date=start, averaging_frequency="1W", **terms)


def _variance_swap(asset: _Asset, dealer: Dealer) -> pa.Table:
    """Deal swaps that start on the run date, since a realised volatility holds on one date only."""
    return _deal(
        "variance_swap",
        asset,
        dealer,
        notional=dealer.dollars(5e3, 0.5),
        start_date=dealer.days_ago(0),
        maturity=add_months(dealer.dates(9)[1], 3),
        volatility_strike=dealer.near(asset.volatility, 0.05).round(3),
    )


def _future_option(asset: _Asset, dealer: Dealer) -> pa.Table:
    terms = _option_terms(asset, dealer)
    delivery = add_months(terms["maturity"], 1)
    return _deal("future_option", asset, dealer, underlying_maturity=delivery, margined=False, **terms)


def _quanto(product: str, asset: _Asset, dealer: Dealer) -> pa.Table:
    terms = _option_terms(asset, dealer)
    if product == "quanto_forward":
        del terms["option_type"]
    paid_in = "EUR" if asset.currency == "USD" else "USD"
    return _deal(product, asset, dealer, currency=paid_in, correlation=-0.2, **terms)


def _american_option(dealer: Dealer) -> pa.Table:
    name, company = dealer.pick_with_facts(COMPANIES)
    return dealer.trades(
        "equity_option",
        "Equity",
        currency=company.currency,
        underlying=name,
        quantity=dealer.dollars(5e5, 0.5) / usd_rates(company.currency) / company.share_price,
        exercise_style="american",
        **dealer.option_terms(company.share_price),
    )


def _index_total_return_swap(dealer: Dealer) -> pa.Table:
    """Deal swaps that start on the run date, since the strike is reset each period."""
    today = dealer.days_ago(0)
    return dealer.trades(
        "index_total_return_swap",
        "Equity",
        currency="USD",
        underlying=EQUITY_INDEX,
        quantity=_units(_INDEX, dealer),
        strike=dealer.near(EQUITY_INDEX_LEVEL, 0.002),
        start_date=today,
        maturity=add_months(today, 12),
        frequency="3M",
        day_count="ACT/360",
        held_constant="units",
    )


def _non_deliverable_forward(dealer: Dealer) -> pa.Table:
    maturity = np.busday_offset(dealer.dates(12)[1], 0, roll="forward")
    return dealer.trades(
        "ndf",
        "FX",
        currency="USD",
        underlying=NON_DELIVERABLE_CODE,
        quantity=dealer.dollars(1e6, 0.5) / NON_DELIVERABLE.usd,
        strike=dealer.near(NON_DELIVERABLE.usd, 0.02),
        maturity=maturity,
        fixing_date=np.busday_offset(maturity, -2),
    )


SORTS = (
    Sort(20, _non_deliverable_forward),
    Sort(16, _american_option),
    Sort(12, partial(_barrier, _EURO)),
    Sort(3, partial(_option, _EURO_IN_POUNDS)),
    Sort(2, partial(_digital, _EURO_IN_POUNDS)),
    Sort(2, _index_total_return_swap),
    *(
        Sort(1, partial(deal, asset))
        for deal in (_touch, _average, _variance_swap)
        for asset in (_INDEX, _EURO, _OIL)
    ),
    *(
        Sort(1, partial(deal, asset))
        for deal in (_barrier, _digital, _future_option)
        for asset in (_INDEX, _OIL)
    ),
    *(
        Sort(1, partial(_quanto, product, asset))
        for product in ("quanto_forward", "quanto_option")
        for asset in (_EURO_SHARE, _OIL)
    ),
)
