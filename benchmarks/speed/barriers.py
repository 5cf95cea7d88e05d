"""Full revaluation of barrier, touch, digital and American options on one core, beside QuantLib."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import QuantLib as ql

from benchmarks.speed.revaluation import DAYS, NAMES, PEER_SCENARIOS, SCENARIOS, TwoBooks, own_pnl
from benchmarks.speed.timing import Finding, Setup, Timing, medians, timed_call
from frtb_spark.common.arrays import Floats
from tests.support import TODAY

_Pair = tuple[str, dict[str, Any], Any]  # our type and terms, and QuantLib's contract


class _Draw(NamedTuple):
    """The terms from which each product takes those that it has. The spot is 100."""

    side: str
    strike: float
    lower: float
    upper: float
    is_up: bool
    is_in: bool
    expiry: date

    @property
    def vanilla(self) -> Any:
        return ql.PlainVanillaPayoff(getattr(ql.Option, self.side.title()), self.strike)

    @property
    def european(self) -> Any:
        return ql.EuropeanExercise(ql.Date.from_date(self.expiry))

    @property
    def american(self) -> Any:
        return ql.AmericanExercise(ql.Date.from_date(TODAY), ql.Date.from_date(self.expiry))

    @property
    def option(self) -> dict[str, Any]:
        return {"strike": self.strike, "option_type": self.side}

    @property
    def barrier(self) -> dict[str, float]:
        return {"upper_barrier": self.upper} if self.is_up else {"lower_barrier": self.lower}

    @property
    def knock(self) -> dict[str, str]:
        return {"barrier_type": "knock_in" if self.is_in else "knock_out"}


def _single_barrier(draw: _Draw) -> _Pair:
    kind = getattr(ql.Barrier, ("Up" if draw.is_up else "Down") + ("In" if draw.is_in else "Out"))
    contract = ql.BarrierOption(kind, *draw.barrier.values(), 0, draw.vanilla, draw.european)
    return "equity_barrier_option", draw.option | draw.barrier | draw.knock, contract


def _double_barrier(draw: _Draw) -> _Pair:
    kind = ql.DoubleBarrier.KnockIn if draw.is_in else ql.DoubleBarrier.KnockOut
    contract = ql.DoubleBarrierOption(kind, draw.lower, draw.upper, 0, draw.vanilla, draw.european)
    barriers = {"lower_barrier": draw.lower, "upper_barrier": draw.upper}
    return "equity_barrier_option", draw.option | barriers | draw.knock, contract


def _one_touch(draw: _Draw) -> _Pair:
    payoff = ql.CashOrNothingPayoff(
        ql.Option.Call if draw.is_up else ql.Option.Put, *draw.barrier.values(), 10
    )
    terms = {"barrier_type": "one_touch", "paid_at": "hit", "payout": 10}
    return "equity_touch_option", terms | draw.barrier, ql.VanillaOption(payoff, draw.american)


def _digital(draw: _Draw) -> _Pair:
    payoff = ql.CashOrNothingPayoff(getattr(ql.Option, draw.side.title()), draw.strike, 10)
    return "equity_digital_option", draw.option | {"payout": 10}, ql.VanillaOption(payoff, draw.european)


def _american(draw: _Draw) -> _Pair:
    # With no dividend a call is European, and would flatter both sides.
    put = draw._replace(side="put")
    return (
        "equity_option",
        put.option | {"exercise_style": "american"},
        ql.VanillaOption(put.vanilla, put.american),
    )


class _Product(NamedTuple):
    name: str
    pair: Callable[[_Draw], _Pair]
    engine: Callable[[Any], Any]
    trades: int = 20_000
    tolerance: float = 1e-8  # of the P&L
    target: str = "100x faster"


def _fixed_point_engine(process: Any) -> Any:
    return ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.fastScheme())


_PRODUCTS = (
    _Product("single barrier options", _single_barrier, ql.AnalyticBarrierEngine),
    _Product("double barrier options", _double_barrier, ql.AnalyticDoubleBarrierEngine),
    _Product("one-touch options", _one_touch, ql.AnalyticDigitalAmericanEngine),
    _Product("digital options", _digital, ql.AnalyticEuropeanEngine),
    _Product("American puts", _american, _fixed_point_engine, 500, 1e-2, "none"),
)


class _OptionBooks(TwoBooks):
    def add(self, product: _Product, count: int) -> None:
        """Add options on shares to both books. No scenario hits a barrier, which QuantLib would refuse."""
        engines = []
        for name in (f"N{number}" for number in range(NAMES)):
            self.bank.issuer(name)
            spot = self._quote(self._levels("equity_price", name, 100, currency="USD"))
            volatility = self._quote(self._levels("equity_volatility", name, 0.25, tenor=1))
            surface = ql.BlackConstantVol(ql.Date.from_date(TODAY), ql.NullCalendar(), volatility, DAYS)
            process = ql.BlackScholesProcess(spot, self.discount, ql.BlackVolTermStructureHandle(surface))
            engines.append(product.engine(process))
        for number, size, expiry, _ in self._terms(count, 30):
            lower, strike, upper = map(float, self.rng.uniform((55, 75, 125), (75, 125, 150)))
            is_call, is_up, is_in = map(bool, self.rng.integers(2, size=3))
            draw = _Draw("call" if is_call else "put", strike, lower, upper, is_up, is_in, expiry)
            kind, terms, contract = product.pair(draw)
            self.bank.trade(kind, underlying=f"N{number}", quantity=size / 100, maturity=expiry, **terms)
            contract.setPricingEngine(engines[number])
            self.contracts.append((size / 100, contract))


def _compared(product: _Product, setup: Setup) -> Finding:
    books, count = _OptionBooks(), setup.sized(product.trades)
    books.add(product, count)
    ours = partial(own_pnl, books.bank.legs(), books.shocks, books.bank.context().catalogue)

    def theirs() -> Floats:
        return np.array([books.peer_value(scenario) for scenario in range(PEER_SCENARIOS)])

    expected = theirs() - books.peer_value(SCENARIOS)
    np.testing.assert_allclose(ours()[:PEER_SCENARIOS], expected, rtol=product.tolerance)
    own, peer = medians([partial(timed_call, work) for work in (ours, theirs)], setup.repeats)
    whole = Timing(peer.seconds * SCENARIOS / PEER_SCENARIOS)
    work = f"Revaluing {count:,} {product.name} in {SCENARIOS} scenarios"
    return Finding(work, own, "QuantLib", whole, product.target)


def run(setup: Setup) -> Iterator[Finding]:
    """Time each product beside QuantLib, and check that the P&L agrees."""
    pa.set_cpu_count(1)
    for product in _PRODUCTS:
        yield _compared(product, setup)
