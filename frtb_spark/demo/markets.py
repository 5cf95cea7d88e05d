"""The equity, FX and commodity desks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.dealer import Dealer, in_usd
from frtb_spark.demo.world import COMPANIES, CURRENCIES, GOODS, INDEX, INDEX_LEVEL


def equity(deal: Dealer) -> Iterator[pa.Table]:
    name, company = deal.draw(COMPANIES)
    shares, option = (
        deal.usd(2e6) / in_usd(company.currency) / company.share_price,
        deal.option(company.share_price),
    )
    (start, maturity), terms = deal.dates(12), {"currency": company.currency, "underlying": name}
    dealt = terms | {"strike": deal.near(company.share_price, 0.05)}
    yield deal.trades("equity", "Equity", quantity=shares, **terms)
    yield deal.trades(
        "equity_option",
        "Equity",
        quantity=np.where(option["option_type"] == "put", 0.6, -0.6) * shares,
        **terms,
        **option,
    )
    yield deal.trades("equity_forward", "Equity", quantity=-0.2 * shares, maturity=maturity, **dealt)
    yield deal.trades("equity_cfd", "Equity", quantity=-0.1 * shares, **dealt)
    yield deal.trades(
        "equity_swap",
        "Equity",
        quantity=-0.2 * shares,
        start_date=start,
        maturity=maturity,
        frequency="3M",
        day_count="ACT/360",
        **dealt,
    )
    index: dict[str, Any] = {"currency": "USD", "underlying": INDEX}
    basket = deal.usd(2e6)
    yield deal.trades("equity_basket", "Equity", notional=basket, **index)
    yield deal.trades(
        "equity_future",
        "Equity",
        quantity=-0.9 * basket / INDEX_LEVEL,
        strike=deal.near(INDEX_LEVEL, 0.03),
        maturity=maturity,
        **index,
    )
    yield deal.trades(
        "equity_option",
        "Equity",
        quantity=deal.usd(2e6, 0.45) / INDEX_LEVEL,
        **index,
        **deal.option(INDEX_LEVEL),
    )


def fx(deal: Dealer) -> Iterator[pa.Table]:
    code, money = deal.draw({code: money for code, money in CURRENCIES.items() if code != "USD"})
    amount, (start, maturity) = deal.usd(1e7, 0.5) / money.usd, deal.dates(24)
    pair = {"currency": "USD", "underlying": code}
    yield deal.trades("fx_cash", "FX", currency=code, notional=-amount * deal.near(0.9, 0.1))
    yield deal.trades(
        "fx_forward", "FX", quantity=amount, strike=deal.near(money.usd, 0.02), maturity=maturity, **pair
    )
    yield deal.trades(
        "fx_swap",
        "FX",
        quantity=amount,
        start_date=maturity,
        start_price=money.usd,
        strike=deal.near(money.usd, 0.01),
        maturity=add_months(maturity, 6),
        **pair,
    )
    yield deal.trades(
        "fx_option", "FX", quantity=deal.usd(6e6, 0.45) / money.usd, **pair, **deal.option(money.usd)
    )
    dollars = deal.usd(2e6, 0.5)
    legs: dict[str, Any] = {
        "frequency": "3M",
        "day_count": "ACT/360",
        "other_frequency": "3M",
        "other_day_count": "ACT/360",
    }
    yield deal.trades(
        "cross_currency_swap",
        "FX",
        currency="USD",
        notional=dollars,
        other_currency=code,
        other_notional=np.abs(dollars / money.usd).round(),
        start_date=start,
        maturity=add_months(maturity, 24),
        **legs,
    )


def commodities(deal: Dealer) -> Iterator[pa.Table]:
    name, good = deal.draw(GOODS)
    units, (start, maturity), terms = (
        deal.usd(2e6) / good.price,
        deal.dates(12),
        {"currency": "USD", "underlying": name},
    )
    dealt = terms | {"strike": deal.near(good.price, 0.05), "maturity": maturity}
    yield deal.trades("commodity_spot", "Commodities", quantity=units, **terms)
    yield deal.trades("commodity_future", "Commodities", quantity=-units * deal.near(0.7, 0.1), **dealt)
    yield deal.trades(
        "commodity_swap", "Commodities", quantity=-units / 30, start_date=start, frequency="1M", **dealt
    )
    yield deal.trades(
        "commodity_option",
        "Commodities",
        quantity=deal.usd(1e6, 0.45) / good.price,
        **deal.option(good.price),
        **terms,
    )
    yield deal.trades(
        "untraded_derivative",
        "Commodities",
        currency="USD",
        notional=deal.usd(1e5, 0.5),
        underlying="SYN-WEATHER",
        maturity=maturity,
    )
