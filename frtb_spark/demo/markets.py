"""The equity, FX and commodity desks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.dealer import Dealer, usd_rates
from frtb_spark.demo.world import COMMODITIES, COMPANIES, CURRENCIES, EQUITY_INDEX, EQUITY_INDEX_LEVEL


def equity(dealer: Dealer) -> Iterator[pa.Table]:
    """Deal shares with derivatives that partly hedge them, and an index basket against its future."""
    name, company = dealer.pick_with_facts(COMPANIES)
    shares = dealer.dollars(2e6) / usd_rates(company.currency) / company.share_price
    option = dealer.option_terms(company.share_price)
    start, maturity = dealer.dates(12)
    terms = {"currency": company.currency, "underlying": name}
    dealt = terms | {"strike": dealer.near(company.share_price, 0.05)}
    yield dealer.trades("equity", "Equity", quantity=shares, **terms)
    yield dealer.trades(
        "equity_option",
        "Equity",
        quantity=np.where(option["option_type"] == "put", 0.6, -0.6) * shares,
        **terms,
        **option,
    )
    yield dealer.trades("equity_forward", "Equity", quantity=-0.2 * shares, maturity=maturity, **dealt)
    yield dealer.trades("equity_cfd", "Equity", quantity=-0.1 * shares, **dealt)
    yield dealer.trades(
        "equity_swap",
        "Equity",
        quantity=-0.2 * shares,
        start_date=start,
        maturity=maturity,
        frequency="3M",
        day_count="ACT/360",
        **dealt,
    )
    index: dict[str, Any] = {"currency": "USD", "underlying": EQUITY_INDEX}
    basket = dealer.dollars(2e6)
    yield dealer.trades("equity_basket", "Equity", notional=basket, **index)
    yield dealer.trades(
        "equity_future",
        "Equity",
        quantity=-0.9 * basket / EQUITY_INDEX_LEVEL,
        strike=dealer.near(EQUITY_INDEX_LEVEL, 0.03),
        maturity=maturity,
        **index,
    )
    yield dealer.trades(
        "equity_option",
        "Equity",
        quantity=dealer.dollars(2e6, 0.45) / EQUITY_INDEX_LEVEL,
        **index,
        **dealer.option_terms(EQUITY_INDEX_LEVEL),
    )


def fx(dealer: Dealer) -> Iterator[pa.Table]:
    """Deal forwards against cash, with swaps and options in the same currencies."""
    foreign = {code: currency for code, currency in CURRENCIES.items() if code != "USD"}
    code, currency = dealer.pick_with_facts(foreign)
    amount = dealer.dollars(1e7, 0.5) / currency.usd
    start, maturity = dealer.dates(24)
    pair = {"currency": "USD", "underlying": code}
    yield dealer.trades("fx_cash", "FX", currency=code, notional=-amount * dealer.near(0.9, 0.1))
    yield dealer.trades(
        "fx_forward", "FX", quantity=amount, strike=dealer.near(currency.usd, 0.02), maturity=maturity, **pair
    )
    yield dealer.trades(
        "fx_swap",
        "FX",
        quantity=amount,
        start_date=maturity,
        start_price=currency.usd,
        strike=dealer.near(currency.usd, 0.01),
        maturity=add_months(maturity, 6),
        **pair,
    )
    yield dealer.trades(
        "fx_option",
        "FX",
        quantity=dealer.dollars(6e6, 0.45) / currency.usd,
        **pair,
        **dealer.option_terms(currency.usd),
    )
    dollars = dealer.dollars(2e6, 0.5)
    legs: dict[str, Any] = {
        "frequency": "3M",
        "day_count": "ACT/360",
        "other_frequency": "3M",
        "other_day_count": "ACT/360",
    }
    yield dealer.trades(
        "cross_currency_swap",
        "FX",
        currency="USD",
        notional=dollars,
        other_currency=code,
        other_notional=np.abs(dollars / currency.usd).round(),
        start_date=start,
        maturity=add_months(maturity, 24),
        **legs,
    )


def commodities(dealer: Dealer) -> Iterator[pa.Table]:
    """Deal spot holdings against futures and swaps, with options and a weather derivative."""
    name, commodity = dealer.pick_with_facts(COMMODITIES)
    units = dealer.dollars(2e6) / commodity.price
    start, maturity = dealer.dates(12)
    terms = {"currency": "USD", "underlying": name}
    dealt = terms | {"strike": dealer.near(commodity.price, 0.05), "maturity": maturity}
    yield dealer.trades("commodity_spot", "Commodities", quantity=units, **terms)
    yield dealer.trades("commodity_future", "Commodities", quantity=-units * dealer.near(0.7, 0.1), **dealt)
    yield dealer.trades(
        "commodity_swap", "Commodities", quantity=-units / 30, start_date=start, frequency="1M", **dealt
    )
    yield dealer.trades(
        "commodity_option",
        "Commodities",
        quantity=dealer.dollars(1e6, 0.45) / commodity.price,
        **dealer.option_terms(commodity.price),
        **terms,
    )
    yield dealer.trades(
        "untraded_derivative",
        "Commodities",
        currency="USD",
        notional=dealer.dollars(1e5, 0.5),
        underlying="SYN-WEATHER",
        maturity=maturity,
    )
