"""The rates desk's tailored trades. Each function deals one sort."""

from functools import partial
from typing import Any

import pyarrow as pa

from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.dealer import Dealer, Sort
from frtb_spark.demo.fixed_income import GOVERNMENT_BOND, QUARTERLY, SWAP
from frtb_spark.demo.world import CURRENCIES, INFLATION

_DOLLAR_RATE = CURRENCIES["USD"].rate
_TEN_YEAR_RATE: dict[str, Any] = {"swap_tenor": 10.0, "swap_frequency": "12M", "swap_day_count": "30/360"}
_LESS_TWO_YEAR_RATE: dict[str, Any] = {"less_swap_tenor": 2.0, "correlation": 0.8}
_FUNDING: dict[str, Any] = {"other_frequency": "3M", "other_day_count": "ACT/360"}
_YEARLY: dict[str, Any] = {"frequency": "12M", "day_count": "30/360", "underlying": INFLATION}
_YEARLY_INFLATION_LEG: dict[str, Any] = _YEARLY | {"other_frequency": "12M", "other_day_count": "30/360"}


def _running_swap(kind: str, dealer: Dealer, **terms: Any) -> pa.Table:
    """Deal swaps in any currency that began in the last year, and have two to eight years left."""
    code, currency = dealer.pick_with_facts(CURRENCIES)
    start, maturity = dealer.dates(72)
    return dealer.trades(
        kind,
        "Rates",
        currency=code,
        notional=dealer.dollars(8e6, 0.5) / currency.usd,
        coupon=dealer.near(currency.rate, 0.2).round(4),
        start_date=start,
        maturity=add_months(maturity, 24),
        **terms,
    )


def _cancellable_swap(dealer: Dealer) -> pa.Table:
    start, maturity = dealer.dates(48)
    return dealer.trades(
        "cancellable_swap",
        "Rates",
        currency="USD",
        notional=dealer.dollars(5e6, 0.5),
        coupon=dealer.near(_DOLLAR_RATE + 0.004, 0.1).round(4),
        start_date=start,
        first_exercise=add_months(maturity, 12),
        maturity=add_months(maturity, 48),
        cancelled_by="fixed_payer",
        **SWAP,
    )


def _forward_starting(kind: str, dealer: Dealer, **terms: Any) -> pa.Table:
    """Deal five-year dollar trades that are still to start, and so need no fixing."""
    start = dealer.dates(12)[1]
    return dealer.trades(
        kind,
        "Rates",
        currency="USD",
        notional=dealer.dollars(4e6, 0.5),
        start_date=start,
        maturity=add_months(start, 60),
        **terms,
    )


def _on_inflation_since_start(kind: str, dealer: Dealer, **terms: Any) -> pa.Table:
    start, maturity = dealer.dates(60)
    return dealer.trades(
        kind,
        "Rates",
        currency="USD",
        notional=dealer.dollars(3e6, 0.5),
        start_date=start,
        maturity=add_months(maturity, 24),
        index_ratio=dealer.near(1.015, 0.005),
        **{"underlying": INFLATION, "day_count": "30/360"} | terms,
    )


def _rate_future_option(dealer: Dealer) -> pa.Table:
    expiry = dealer.dates(12)[1]
    return dealer.trades(
        "rate_future_option",
        "Rates",
        currency="USD",
        notional=dealer.dollars(3e7, 0.5),
        maturity=expiry,
        strike=dealer.near(1 - _DOLLAR_RATE, 0.003).round(4),
        option_type=dealer.pick(["call", "put"]),
        underlying_start=expiry + 7,
        underlying_maturity=add_months(expiry + 7, 3),
        day_count="ACT/360",
        margined=False,
    )


def _bond_future_option(dealer: Dealer) -> pa.Table:
    start, maturity = dealer.dates(48)
    expiry = dealer.dates(6)[1]
    return dealer.trades(
        "bond_future_option",
        "Rates",
        notional=dealer.dollars(3e6, 0.5),
        maturity=expiry,
        delivery_date=add_months(expiry, 1),
        strike=dealer.near(1.11, 0.02),
        option_type=dealer.pick(["call", "put"]),
        conversion_factor=0.9,
        margined=False,
        underlying_start=start,
        underlying_maturity=add_months(maturity, 60),
        coupon=0.042,
        **GOVERNMENT_BOND,
    )


_on_swap_rate = partial(_forward_starting, **_TEN_YEAR_RATE, frequency="6M", day_count="30/360")
_OVERNIGHT: dict[str, Any] = QUARTERLY | {"lookback_days": 5, "payment_lag": 2}

SORTS = (
    Sort(22, partial(_running_swap, "overnight_index_swap", **_OVERNIGHT)),
    Sort(20, partial(_running_swap, "interest_rate_swap", amortises=True, **SWAP)),
    Sort(15, partial(_running_swap, "swap", amortises=True)),
    Sort(2, partial(_forward_starting, "bermudan_swaption", strike=0.04, option_type="put", **SWAP)),
    Sort(1, _cancellable_swap),
    Sort(2, _rate_future_option),
    Sort(2, _bond_future_option),
    Sort(1, partial(_on_swap_rate, "cms_swap", other_margin=0.005, **_FUNDING)),
    Sort(1, partial(_on_swap_rate, "cms_cap", strike=0.055)),
    Sort(1, partial(_on_swap_rate, "cms_floor", strike=0.035)),
    Sort(1, partial(_on_swap_rate, "cms_spread_swap", less_swap_tenor=2.0, other_coupon=0.004, **_FUNDING)),
    Sort(1, partial(_on_swap_rate, "cms_spread_cap", strike=0.008, **_LESS_TWO_YEAR_RATE)),
    Sort(1, partial(_on_swap_rate, "cms_spread_floor", strike=0.001, **_LESS_TWO_YEAR_RATE)),
    Sort(1, partial(_forward_starting, "yoy_inflation_swap", coupon=0.024, **_YEARLY_INFLATION_LEG)),
    Sort(1, partial(_forward_starting, "yoy_inflation_cap", strike=0.035, **_YEARLY)),
    Sort(1, partial(_forward_starting, "yoy_inflation_floor", strike=0.01, **_YEARLY)),
    Sort(1, partial(_on_inflation_since_start, "inflation_cap", strike=0.03)),
    Sort(1, partial(_on_inflation_since_start, "inflation_floor", strike=0.015)),
    Sort(
        1,
        partial(
            _on_inflation_since_start,
            "indexed_coupon_swap",
            coupon=0.016,
            other_coupon=0.015,
            **_YEARLY_INFLATION_LEG,
        ),
    ),
)
