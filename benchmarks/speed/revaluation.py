"""Full revaluation on one core, beside QuantLib. Neither side is timed while it builds its trades."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import QuantLib as ql

from benchmarks.speed.timing import Finding, Setup, Timing, medians, timed_call
from frtb_spark.common.arrays import Floats, net_rows, with_columns
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.modelled.scenarios.plan import RunType
from frtb_spark.modelled.scenarios.revaluation import Simulation, simulate
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.pricing.legs.registry import PRICING_TERMS
from tests.support import TODAY, Bank

SCENARIOS = 250
PEER_SCENARIOS = 5  # each costs it the same, so its time is scaled up from these
NAMES = 100
TARGETS = {"bonds": 150, "swaps": 100, "options": 200}
TENORS = (0.2, 1, 2, 5, 10, 20)  # whole days of ACT/365F, which is what QuantLib's dates can hold
DAYS = ql.Actual365Fixed()


def _day(day: date) -> Any:
    return ql.Date(day.day, day.month, day.year)


class TwoBooks:
    """The same market and trades, for this engine and for QuantLib."""

    def __init__(self) -> None:
        ql.Settings.instance().evaluationDate = _day(TODAY)
        self.rng, self.bank = np.random.default_rng(1), Bank()
        self.shocks: dict[str, Floats] = {}
        self.setters: list[Callable[[int], None]] = []
        self.contracts: list[tuple[float, Any]] = []
        self.rates = self._zero_rates("USD", "zero_rate", 0.04)
        self.discount = self._curve(self.rates)

    def _levels(self, kind: str, name: str, level: float, **more: object) -> Floats:
        """Add a risk factor, and give its level in each scenario, and last unshocked."""
        self.bank.factor(kind, name, level, **more)
        is_relative = kind.startswith("equity")
        shock = self.rng.normal(0, 0.05 if is_relative else 0.002, SCENARIOS)
        self.shocks[self.bank.rows["risk_factors"][-1]["factor_id"]] = shock
        return np.asarray(level + np.append(shock, 0) * (level if is_relative else 1))

    def _zero_rates(self, name: str, kind: str, level: float) -> Floats:
        more = {"currency": "USD"} if kind == "zero_rate" else {}
        return np.array([self._levels(kind, name, level + t / 2000, tenor=t, **more) for t in TENORS])

    def _curve(self, rates: Floats) -> Any:
        handle, days = ql.RelinkableYieldTermStructureHandle(), [_day(TODAY) + round(365 * t) for t in TENORS]
        self.setters.append(
            lambda n: handle.linkTo(ql.ZeroCurve([_day(TODAY), *days], [rates[0, n], *rates[:, n]], DAYS))
        )
        return handle

    def _quote(self, levels: Floats) -> Any:
        quote = ql.SimpleQuote()
        self.setters.append(lambda n: quote.setValue(levels[n]))
        return ql.QuoteHandle(quote)

    def _terms(self, count: int, earliest: int) -> Iterator[tuple[int, float, date, date]]:
        """Draw a name, a size, and a start and end two to fifteen years apart, on any day of the year."""
        for _ in range(count):
            start = TODAY + timedelta(int(self.rng.integers(earliest, earliest + 365)))
            end = (_day(start) + ql.Period(int(self.rng.integers(2, 16)), ql.Years)).to_date()
            yield int(self.rng.integers(NAMES)), float(self.rng.normal(0, 1e6)), start, end

    def bonds(self, count: int) -> None:
        """Add fixed-rate bonds to both books, with a spread curve for each name."""
        engines = []
        for name in range(NAMES):
            spreads = self._zero_rates(f"N{name}", "credit_spread", 0.01)
            self.bank.issuer(f"N{name}")
            engines.append(ql.DiscountingBondEngine(self._curve(self.rates + spreads)))
        terms = {"coupon": 0.05, "frequency": "6M", "day_count": "ACT/365F", "seniority": "senior"}
        terms["accrual_dates"] = "adjusted"  # Each coupon then follows its actual days, as QuantLib's does.
        for name, size, start, end in self._terms(count, -365):
            dated = {"start_date": start, "maturity": end, "business_day": "unadjusted"}
            self.bank.trade("fixed_bond", issuer=f"N{name}", notional=size, **dated, **terms)
            bond = ql.FixedRateBond(0, 1, _schedule(start, end, "6M"), [0.05], DAYS, ql.Unadjusted)
            bond.setPricingEngine(engines[name])
            self.contracts.append((size, bond))

    def swaps(self, count: int) -> None:
        """Add swaps to both books. They start in the future, so that they need no fixings."""
        projection = self._curve(self._zero_rates("USD-6M", "zero_rate", 0.045))
        conventions = ql.NullCalendar(), ql.Unadjusted, False, DAYS
        index = ql.IborIndex("Rate", ql.Period("6M"), 0, ql.USDCurrency(), *conventions, projection)
        terms = {"coupon": 0.04, "frequency": "12M", "float_frequency": "6M", "projection_curve": "USD-6M"}
        terms |= {"day_count": "ACT/365F", "float_day_count": "ACT/365F", "business_day": "unadjusted"}
        engine = ql.DiscountingSwapEngine(self.discount)
        for _, size, start, end in self._terms(count, 10):
            self.bank.trade("interest_rate_swap", notional=size, start_date=start, maturity=end, **terms)
            fixed, floating = (_schedule(start, end, period) for period in ("12M", "6M"))
            swap = ql.VanillaSwap(ql.Swap.Receiver, 1, fixed, 0.04, DAYS, floating, index, 0, DAYS)
            swap.setPricingEngine(engine)
            self.contracts.append((size, swap))

    def options(self, count: int) -> None:
        """Add European options on shares to both books."""
        engines = []
        for name in (f"N{number}" for number in range(NAMES)):
            self.bank.issuer(name)
            spot = self._quote(self._levels("equity_price", name, 100, currency="USD"))
            volatility = self._quote(self._levels("equity_volatility", name, 0.25, tenor=1))
            surface = ql.BlackConstantVol(_day(TODAY), ql.NullCalendar(), volatility, DAYS)
            process = ql.BlackScholesProcess(spot, self.discount, ql.BlackVolTermStructureHandle(surface))
            engines.append(ql.AnalyticEuropeanEngine(process))
        for number, size, expiry, _ in self._terms(count, 30):
            strike, side = float(self.rng.uniform(70, 130)), str(self.rng.choice(["call", "put"]))
            terms = {"strike": strike, "option_type": side, "maturity": expiry}
            self.bank.trade("equity_option", underlying=f"N{number}", quantity=size / 100, **terms)
            payoff = ql.PlainVanillaPayoff(getattr(ql.Option, side.title()), strike)
            option = ql.VanillaOption(payoff, ql.EuropeanExercise(_day(expiry)))
            option.setPricingEngine(engines[number])
            self.contracts.append((size / 100, option))

    def peer_value(self, scenario: int) -> float:
        """Give QuantLib's value of the book in one scenario; number `SCENARIOS` is the unshocked one."""
        for setter in self.setters:
            setter(scenario)
        return float(sum(size * contract.NPV() for size, contract in self.contracts))


def _schedule(start: date, end: date, period: str) -> Any:
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    return ql.Schedule(_day(start), _day(end), ql.Period(period), *rules)


def netted(legs: pa.Table) -> pa.Table:
    """Net legs that hold no lists, as a run does before it revalues."""
    blank = {name: legs[name] for name in PRICING_TERMS if legs[name].null_count == len(legs)}
    rows = net_rows(
        legs, ("desk", *(name for name in PRICING_TERMS if name not in blank)), ("amount", "margin")
    )
    return with_columns(rows, **{name: column[: len(rows)] for name, column in blank.items()})


def own_pnl(legs: pa.Table, shocks: dict[str, Floats], catalogue: Catalogue) -> Floats:
    """Give this engine's P&L of the book in each scenario."""
    simulation = Simulation([RunType("full", "all", None)], SCENARIOS, lambda *_: True, shocks)
    return np.asarray(as_matrix(simulate(netted(legs), [simulation], catalogue)["pnl"])[0])


def _compared(kind: str, count: int, repeats: int) -> Finding:
    books = TwoBooks()
    getattr(books, kind)(count)
    ours = partial(own_pnl, books.bank.legs(), books.shocks, books.bank.context().catalogue)

    def theirs() -> Floats:
        return np.array([books.peer_value(scenario) for scenario in range(PEER_SCENARIOS)])

    np.testing.assert_allclose(ours()[:PEER_SCENARIOS], theirs() - books.peer_value(SCENARIOS), rtol=1e-8)
    own, peer = medians([partial(timed_call, work) for work in (ours, theirs)], repeats)
    whole = Timing(peer.seconds * SCENARIOS / PEER_SCENARIOS)
    return Finding(
        f"Revaluing {count:,} {kind} in {SCENARIOS} scenarios",
        own,
        "QuantLib",
        whole,
        f"{TARGETS[kind]}x faster",
    )


def run(setup: Setup) -> Iterator[Finding]:
    """Time bonds, swaps and options beside QuantLib, and check that the P&L agrees."""
    pa.set_cpu_count(1)
    for kind in TARGETS:
        yield _compared(kind, setup.sized(20_000), setup.repeats)
