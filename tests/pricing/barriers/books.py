"""Seeded random options, each on a market of its own, for this engine and for QuantLib."""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import QuantLib as ql

from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value
from tests.quantlib import ACT365, day
from tests.support import TODAY, Bank

SIDES = {"call": ql.Option.Call, "put": ql.Option.Put}
SPOT = 100.0


@dataclass(frozen=True)
class Market:
    days: int = 365
    rate: float = 0.04
    carry: float = 0.01
    volatility: float = 0.25
    spot: float = SPOT

    @property
    def years(self):
        return self.days / 365

    @property
    def european(self):
        return ql.EuropeanExercise(day(TODAY) + self.days)

    def american(self, pays_at_expiry=False):
        return ql.AmericanExercise(day(TODAY), day(TODAY) + self.days, pays_at_expiry)

    def price(self, contract, engine):
        rates = (ql.FlatForward(day(TODAY), rate, ACT365) for rate in (self.carry, self.rate))
        surface = ql.BlackConstantVol(day(TODAY), ql.NullCalendar(), self.volatility, ACT365)
        process = ql.BlackScholesMertonProcess(
            ql.QuoteHandle(ql.SimpleQuote(self.spot)),
            *map(ql.YieldTermStructureHandle, rates),
            ql.BlackVolTermStructureHandle(surface),
        )
        contract.setPricingEngine(engine(process))
        return contract.NPV()

    def vanilla(self, strike, side):
        contract = ql.VanillaOption(ql.PlainVanillaPayoff(SIDES[side], strike), self.european)
        return self.price(contract, ql.AnalyticEuropeanEngine)

    def bumped(self):
        """The markets of `prices_and_bumps`."""
        return [
            self,
            replace(self, spot=self.spot * 1.01),
            replace(self, volatility=self.volatility * 1.01),
            replace(self, rate=self.rate + 1e-4),
            replace(self, carry=self.carry + 1e-4),
        ]


def random_markets(count, seed, lowest_rate=-0.02):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        days = int(np.exp(rng.uniform(0, np.log(5 * 365))))
        rate, carry = rng.uniform(lowest_rate, 0.08, 2).round(4).tolist()
        yield rng, Market(days, rate, carry, round(rng.uniform(0.06, 0.6), 3))


def new_bank(**settings):
    return Bank(settings).curve("USD", 0.03)


def deal(bank, payoff, market, quantity=1, **terms):
    """Add an option on a share of its own, with a discount curve of its own."""
    name = f"N{len(bank.rows['trades'])}"
    bank.issuer(name).factor("equity_price", name, market.spot, currency="USD")
    bank.factor("dividend_yield", name, market.carry).curve(f"USD-{name}", market.rate)
    smile = market.volatility if isinstance(market.volatility, dict) else {None: market.volatility}
    for strike, volatility in smile.items():
        bank.factor("equity_volatility", name, volatility, strike=strike)
    return bank.trade(
        f"equity_{payoff}",
        underlying=name,
        quantity=quantity,
        maturity=TODAY + timedelta(market.days),
        discount_curve=f"USD-{name}",
        **terms,
    )


def shocked(bank):
    """Give a function from bumps to the value of each trade, as (trades, scenarios)."""
    table = bank.legs()
    legs, market = bind(table, bank.context().catalogue)

    def values(*bumps):
        of_legs = value(legs, Levels(market, bumps))
        totals = np.zeros((len(bank.rows["trades"]), of_legs.shape[1]))
        np.add.at(totals, np.asarray(table["row"]), of_legs)
        return totals

    return values


def moves(role, *sizes):
    return Bump(role, parallel(*sizes), relative=role in ("price", "volatility"))


def prices_and_bumps(bank):
    """Each trade's value in the markets of `Market.bumped`, as (trades, 5)."""
    values = shocked(bank)
    bumps = [moves("price", 0.01), moves("volatility", 0.01), moves("discount", 1e-4), moves("carry", 1e-4)]
    return np.hstack([values(), *map(values, bumps)])
