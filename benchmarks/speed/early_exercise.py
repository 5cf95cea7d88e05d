"""Revaluing callable bonds on one core, beside QuantLib's tree.

Our side calibrates the model in every scenario. The tree is given its parameters, and the fewest of some
numbers of steps at which it is out by under a basis point of face.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import QuantLib as ql

from benchmarks.speed.revaluation import SCENARIOS, TwoBooks
from benchmarks.speed.timing import Finding, Setup, Timing, medians, timed_call
from frtb_spark.common.arrays import Floats, as_floats, group_sum
from frtb_spark.modelled.scenarios.plan import RunType
from frtb_spark.modelled.scenarios.revaluation import Simulation, simulate
from frtb_spark.modelled.scenarios.vectors import as_matrix
from tests import hull_white

PEER_BONDS = 20  # in one scenario; each costs it the same, so its time is scaled up from these
CHECKED = 3  # the bonds on which accuracy is measured
TREE_STEPS = (50, 100, 200, 400)
FINE_STEPS = 1200  # which stand for the true value
REVERSION, SIGMA, SPREAD = 0.03, 0.01, 0.015
STRIKES = (0.035, 0.06)  # at which our surface has the slight skew of that model
BASIS_POINT = 1e-4


class CallableBooks(TwoBooks):
    """Ten-year bonds that may be called on so many half-yearly coupon dates, from their fifth year."""

    def __init__(self, count: int, calls: int) -> None:
        super().__init__()
        schedule = list(hull_white.dates(ql.Date(15, 12, 2023), ql.Date(15, 12, 2033), "6M"))
        exercises = schedule[10 : 10 + calls]
        self.risky = self._curve(self.rates + self._levels("credit_spread", "N", SPREAD, tenor=1))
        self.peer_value(SCENARIOS)
        engine = ql.JamshidianSwaptionEngine(ql.HullWhite(self.discount, REVERSION, SIGMA))
        curves = self.discount, self.discount
        for strike in STRIKES:
            quotes = hull_white.normal_volatilities(engine, *curves, strike, exercises, schedule[-1], "6M")
            for expiry, level in quotes.items():
                self._levels("rate_volatility", "USD", level, tenor=expiry, strike=strike, model="normal")
        self.bank.issuer("N")
        terms = {"issuer": "N", "seniority": "senior", "frequency": "6M", "day_count": "30/360"}
        dates = {"start_date": schedule[0], "maturity": schedule[-1]}
        dates |= {"first_exercise": exercises[0], "last_exercise": exercises[-1]}
        terms |= {name: day.to_date() for name, day in dates.items()} | {"business_day": "unadjusted"}
        coupons = self.rng.uniform(0.055, 0.07, count)
        for coupon in coupons:
            self.bank.trade("callable_bond", notional=1, coupon=coupon, **terms)
        self.peers = [
            hull_white.bond_with_rights(coupon, ql.Schedule(schedule), dict.fromkeys(exercises, 1.0))
            for coupon in coupons[:PEER_BONDS]
        ]

    def tree_values(self, steps: int, count: int = PEER_BONDS) -> Floats:
        """Give QuantLib's values of the first few bonds, for one of face."""
        engine = ql.TreeCallableFixedRateBondEngine(ql.HullWhite(self.risky, REVERSION, SIGMA), steps)
        return np.array([hull_white.priced(bond, engine) / 100 for bond in self.peers[:count]])


def _compared(count: int, calls: int, repeats: int) -> Finding:
    books = CallableBooks(count, calls)
    legs, catalogue = books.bank.legs(), books.bank.context().catalogue
    true = books.tree_values(FINE_STEPS, CHECKED)
    own_error = np.abs(
        group_sum(np.asarray(legs["row"]), as_floats(legs["present_value"]))[:CHECKED] - true
    ).max()
    errors = {steps: np.abs(books.tree_values(steps, CHECKED) - true).max() for steps in TREE_STEPS}
    steps = min((steps for steps in TREE_STEPS if errors[steps] < BASIS_POINT), default=TREE_STEPS[-1])
    assert own_error <= errors[steps], (own_error, errors)

    def ours() -> Floats:
        simulation = Simulation([RunType("full", "all", None)], SCENARIOS, lambda *_: True, books.shocks)
        return np.asarray(as_matrix(simulate(legs, [simulation], catalogue)["pnl"])[0])

    own, peer = medians(
        [partial(timed_call, work) for work in (ours, partial(books.tree_values, steps))], repeats
    )
    return Finding(
        f"Revaluing {count:,} bonds with {calls} call dates in {SCENARIOS} scenarios, "
        f"to {own_error / BASIS_POINT:.2f} bp",
        own,
        f"QuantLib's tree of {steps} steps, to {errors[steps] / BASIS_POINT:.2f} bp",
        Timing(peer.seconds * SCENARIOS * count / len(books.peers)),
        "20x faster",
    )


def run(setup: Setup) -> Iterator[Finding]:
    """Time bonds with ten call dates and with one, and check that we are no less accurate."""
    pa.set_cpu_count(1)
    for calls in (10, 1):
        yield _compared(setup.sized(400), calls, setup.repeats)
