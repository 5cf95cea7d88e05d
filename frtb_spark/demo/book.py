"""The demo's trades. Each strategy deals positions together with their partial hedges."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Dates, Floats, shaped, stacked
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.demo.world import AS_OF, COMPANIES, CURRENCIES, GOODS, INDEX, INDEX_LEVEL
from frtb_spark.instruments.day_count import add_months

TRADES = arrow_schema(declaration("trades").columns)


class Dealer:
    """Draws the terms of `size` deals."""

    def __init__(self, rng: np.random.Generator, size: int) -> None:
        self.rng, self.size = rng, size

    def pick(self, choices: Sequence[Any]) -> Any:
        return np.array(choices)[self.rng.integers(len(choices), size=self.size)]

    def draw(self, facts: dict[str, Any]) -> tuple[Any, Any]:
        """Names, and their facts as a record array."""
        place = self.rng.integers(len(facts), size=self.size)
        return np.array(list(facts))[place], np.rec.fromrecords(
            list(facts.values()), names=next(iter(facts.values()))._fields
        )[place]

    def usd(self, typical: float, long_share: float = 0.6) -> Floats:
        sign = np.where(self.rng.random(self.size) < long_share, 1, -1)
        return np.asarray(sign * typical * self.rng.lognormal(-0.2, 0.6, self.size))

    def near(self, centre: Floats | float, width: float) -> Floats:
        return np.round(centre * self.rng.uniform(1 - width, 1 + width, self.size), 6)

    def dates(self, most_months: int) -> tuple[Dates, Dates]:
        """A start in the past, and a maturity a whole number of years after it, on the 20th of a month."""
        months = self.rng.integers(1, most_months + 1, self.size)
        maturity = add_months(np.full(self.size, np.datetime64(AS_OF.replace(day=20))), months)
        return add_months(maturity, -12 * (months // 12 + 1)), maturity

    def trades(self, kind: str, desk: str, **columns: Any) -> pa.Table:
        sizes = {name: np.round(columns[name]) for name in ("notional", "quantity") if name in columns}
        return shaped(
            TRADES, pa.table({"deal": np.arange(self.size)}), type=kind, desk=desk, **columns | sizes
        )


def in_usd(currency: Any) -> Floats:
    return np.select([currency == code for code in CURRENCIES], [money.usd for money in CURRENCIES.values()])


def rates(deal: Dealer) -> Iterator[pa.Table]:
    code, money = deal.draw(CURRENCIES)
    start, maturity = deal.dates(180)
    notional = deal.usd(8e6) / money.usd
    terms = {
        "currency": code,
        "start_date": start,
        "maturity": maturity,
        "coupon": deal.near(money.rate, 0.3).round(4),
    }
    yield deal.trades(
        "fixed_bond",
        "Rates",
        notional=notional,
        issuer=np.char.add("SYN-GOV-", code),
        seniority="senior",
        frequency="6M",
        day_count="ACT/ACT-ICMA",
        **terms,
    )
    yield deal.trades(
        "interest_rate_swap",
        "Rates",
        notional=-notional * deal.near(0.85, 0.2),
        frequency="12M",
        day_count="30/360",
        float_frequency="6M",
        float_day_count="ACT/360",
        **terms,
    )


def treasury(deal: Dealer) -> Iterator[pa.Table]:
    code, money = deal.draw(CURRENCIES)
    start, maturity = deal.dates(18)
    notional = deal.usd(1e7) / money.usd
    yield deal.trades(
        "zero_coupon_bond",
        "Treasury",
        currency=code,
        notional=notional,
        maturity=maturity,
        issuer=np.char.add("SYN-GOV-", code),
        seniority="senior",
    )
    yield deal.trades(
        "deposit",
        "Treasury",
        currency=code,
        notional=-0.93 * notional,
        start_date=start,
        maturity=maturity,
        coupon=money.rate,
        day_count="ACT/360",
    )


def credit(deal: Dealer) -> Iterator[pa.Table]:
    name, company = deal.draw(COMPANIES)
    start, maturity = deal.dates(84)
    notional = deal.usd(3e6, 0.75) / in_usd(company.currency)
    terms = {
        "currency": company.currency,
        "issuer": name,
        "seniority": "senior",
        "start_date": start,
        "maturity": maturity,
    }
    yield deal.trades(
        "fixed_bond",
        "Credit",
        notional=notional,
        coupon=(0.03 + company.spread).round(4),
        frequency="12M",
        day_count="30/360",
        **terms,
    )
    yield deal.trades(
        "floating_bond",
        "Credit",
        notional=notional / 2,
        margin=company.spread,
        price=deal.near(1.0, 0.003),
        frequency="3M",
        day_count="ACT/360",
        **terms,
    )
    yield deal.trades(
        "cds",
        "Credit",
        notional=-notional * deal.near(1.1, 0.2),
        coupon=0.01,
        recovery=0.4,
        frequency="3M",
        day_count="ACT/360",
        **terms,
    )


def _option_terms(deal: Dealer, price: Floats | float) -> dict[str, Any]:
    return {
        "strike": deal.near(price, 0.15),
        "maturity": deal.dates(24)[1],
        "option_type": deal.pick(["call", "put"]),
    }


def equity(deal: Dealer) -> Iterator[pa.Table]:
    name, company = deal.draw(COMPANIES)
    shares = deal.usd(8e5) / in_usd(company.currency) / company.share_price
    option = _option_terms(deal, company.share_price)
    yield deal.trades("equity", "Equity", currency=company.currency, underlying=name, quantity=shares)
    hedge = np.where(option["option_type"] == "put", 1.4, -1.4) * shares
    yield deal.trades(
        "equity_option", "Equity", currency=company.currency, underlying=name, quantity=hedge, **option
    )
    yield deal.trades(
        "equity_option",
        "Equity",
        currency="USD",
        underlying=INDEX,
        quantity=deal.usd(1e6, 0.45) / INDEX_LEVEL,
        **_option_terms(deal, INDEX_LEVEL),
    )


def fx(deal: Dealer) -> Iterator[pa.Table]:
    code, money = deal.draw({code: money for code, money in CURRENCIES.items() if code != "USD"})
    amount = deal.usd(5e6, 0.5) / money.usd
    yield deal.trades("fx_cash", "FX", currency=code, notional=-amount * deal.near(0.9, 0.1))
    yield deal.trades(
        "fx_forward",
        "FX",
        currency="USD",
        underlying=code,
        quantity=amount,
        strike=deal.near(money.usd, 0.02),
        maturity=deal.dates(24)[1],
    )
    yield deal.trades(
        "fx_option",
        "FX",
        currency="USD",
        underlying=code,
        quantity=deal.usd(3e6, 0.45) / money.usd,
        **_option_terms(deal, money.usd),
    )


def commodities(deal: Dealer) -> Iterator[pa.Table]:
    name, good = deal.draw(GOODS)
    units, terms = deal.usd(7e5) / good.price, {"currency": "USD", "underlying": name}
    yield deal.trades("commodity_spot", "Commodities", quantity=units, **terms)
    yield deal.trades(
        "commodity_future",
        "Commodities",
        quantity=-units * deal.near(0.9, 0.1),
        strike=deal.near(good.price, 0.05),
        maturity=deal.dates(12)[1],
        **terms,
    )
    yield deal.trades(
        "commodity_option",
        "Commodities",
        quantity=deal.usd(5e5, 0.45) / good.price,
        **_option_terms(deal, good.price),
        **terms,
    )


STRATEGIES: list[Callable[[Dealer], Iterator[pa.Table]]] = [rates, treasury, credit, equity, fx, commodities]


def book(size: int, rng: np.random.Generator, first_number: int = 1) -> pa.Table:
    """Exactly `size` trades. Deals of all strategies take turns, so that a small book has every type."""
    per_round = sum(len(list(strategy(Dealer(np.random.default_rng(0), 1)))) for strategy in STRATEGIES)
    rounds = -(-size // per_round)
    trades = stacked(TRADES, (table for strategy in STRATEGIES for table in strategy(Dealer(rng, rounds))))
    trades = trades.take(np.arange(len(trades)).reshape(per_round, rounds).T.ravel()[:size])
    numbers = pc.utf8_lpad(pa.array(np.arange(size) + first_number).cast(pa.string()), 8, "0")
    return shaped(TRADES, trades, trade_id=pc.binary_join_element_wise("SYN", numbers, "-"))
