"""A share, a currency and a commodity, in a `Bank` and in QuantLib, under the same moves."""

from datetime import timedelta
from functools import cache
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value
from tests import quantlib
from tests.support import TODAY, Bank

SPOTS = {"equity": 100.0, "fx": 1.1, "commodity": 80.0}
NAMES = {"equity": "ACME", "fx": "EUR", "commodity": "OIL"}
VOLATILITIES = {0.2: 0.35, 1: 0.3, 5: 0.28}
DIVIDEND = 0.02
OIL = {0: 80, 0.4: 86, 1: 78, 5: 70}
_EXPIRIES = ql.DateVector([quantlib.day(TODAY) + n for n in range(1, 5 * 365)])
SIDES = {"call": ql.Option.Call, "put": ql.Option.Put}


class Move(NamedTuple):
    price: float = 0.0  # relative
    volatility: float = 0.0  # relative
    rate: float = 0.0  # of the discount curve


MOVES = (Move(), Move(price=0.01), Move(price=-0.4), Move(volatility=0.25), Move(rate=0.017))


def on(days):
    return TODAY + timedelta(int(days))


def new_bank(volatilities=VOLATILITIES, oil=OIL, rates=None, **settings):
    bank = (
        Bank(settings)
        .curve("USD", rates or quantlib.USD_RATES)
        .curve("EUR", quantlib.EUR_RATES)
        .fx("EUR", 1.1)
    )
    bank.issuer("ACME").factor("equity_price", "ACME", 100, currency="USD")
    bank.factor("dividend_yield", "ACME", DIVIDEND)
    for tenor, price in oil.items():
        bank.factor("commodity_price", "OIL", price, tenor=tenor, currency="USD", commodity_group="crude_oil")
    for asset_class, name in (NAMES | {"fx": "EURUSD"}).items():
        for tenor, volatility in volatilities.items():
            bank.factor(f"{asset_class}_volatility", name, volatility, tenor=tenor)
    return bank


def values(bank, moves=MOVES, volatility_role="volatility"):
    """(trades, moves), in each trade's own currency."""
    table = bank.legs()
    legs, market = bind(table, bank.context().catalogue)
    price, volatility, rate = (parallel(*sizes) for sizes in zip(*moves, strict=True))
    bumps = [Bump("price", price, True), Bump(volatility_role, volatility, True), Bump("discount", rate)]
    totals = np.zeros((len(bank.rows["trades"]), len(moves)))
    np.add.at(totals, np.asarray(table["row"]), value(legs, Levels(market, bumps), converted=False))
    return totals


@cache
def dollars(move):
    return quantlib.curve(quantlib.USD_RATES, {1: move.rate})


def surface(volatilities, scale=1.0):
    levels = scale * quantlib.interpolated(volatilities)(np.arange(1, len(_EXPIRIES) + 1) / 365)
    curve = ql.BlackVarianceCurve(quantlib.day(TODAY), _EXPIRIES, levels.tolist(), quantlib.ACT365, False)
    return ql.BlackVolTermStructureHandle(curve)


def process(asset_class, move, volatilities=VOLATILITIES, oil=OIL, rates=None):
    """A commodity has whatever yield gives its forward curve."""

    def convenience_yield(years):
        growth = np.log(quantlib.interpolated(oil)(years) / SPOTS["commodity"]) / np.maximum(years, 1e-9)
        return quantlib.interpolated(quantlib.USD_RATES)(years) + move.rate - growth

    carry = {"equity": {1: DIVIDEND}, "fx": quantlib.EUR_RATES, "commodity": convenience_yield}[asset_class]
    spot = ql.QuoteHandle(ql.SimpleQuote(SPOTS[asset_class] * (1 + move.price)))
    volatility = surface(volatilities, 1 + move.volatility)
    discount = quantlib.curve(rates, {1: move.rate}) if rates else dollars(move)
    return ql.BlackScholesMertonProcess(spot, quantlib.curve(carry), discount, volatility)


def forward(market, day):
    day = quantlib.day(day)
    return market.x0() * market.dividendYield().discount(day) / market.riskFreeRate().discount(day)


def unsaid(bank, cases):
    """Deal each case of (type, terms, words) in one batch, and give the words that its faults lack."""
    for kind, terms, _ in cases:
        bank.trade(kind, **{name: term for name, term in terms.items() if term is not None})
    faults = bank.faults()
    return [
        words
        for line, (_, _, words) in enumerate(cases, 2)
        if not any(f"line {line}:" in fault and words in fault for fault in faults)
    ]
