"""SS, kappa, RSS and the stress period against plain loops, and losses scaled by the root of time."""

from math import exp, sqrt

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.common.arrays import with_columns
from frtb_spark.modelled.nonmodellable.calibration import Calibration
from frtb_spark.modelled.nonmodellable.grid import GRID_LOSSES, factor_grid_losses, issuer_grid_losses
from frtb_spark.modelled.nonmodellable.idiosyncratic import idiosyncratic_losses
from frtb_spark.modelled.nonmodellable.prescribed import prescribed_stress_parts, refuse_non_finite_parts
from frtb_spark.modelled.nonmodellable.stress_capital import historical_stress_parts
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.scenarios.shocks import factor_shocks, stress_moves
from tests.modelled.nonmodellable.by_hand import measure_of
from tests.modelled.nonmodellable.test_calibration import DAYS, SETTINGS
from tests.support import Bank, select, total, typed

PLAN = make_plan([], Bank(SETTINGS).context())
SIDES = [(0.1, 1.2), (0.15, 1.5)]


def calibration(*entries):
    """Each entry is its first period, then the fall and the rise with their phis."""
    rows = [
        [first, 0, 249, down, up, phi_down, phi_up] for first, ((down, phi_down), (up, phi_up)) in entries
    ]
    return Calibration(*np.array(rows, dtype=float).T)


def grid_row(loss, terms, desk="A", factor_id="x", horizon=20):
    shocks = [m * x for sizes in (-terms.down, terms.up) for m in (0.8, 1, 1.2) for x in sizes]
    row = {"desk": desk, "factor_id": factor_id, "factor_class": "equity", "horizon": horizon}
    return row | {"calibration": terms.as_vector(), "loss": [loss(x) for x in shocks]}


def parts_of(losses, plan=PLAN):
    table = pa.Table.from_pylist(losses, GRID_LOSSES) if isinstance(losses, list) else losses
    return prescribed_stress_parts(with_columns(table, scope="firm", node="firm"), plan)


@pytest.mark.parametrize(
    ("loss", "worst_shock", "kappa"),
    [
        (lambda x: -x, -0.1, 1),
        (lambda x: x * x, 0.15, 1.5),  # For a square, kappa is phi.
        (lambda x: -(x**3), -0.1, 1 + 25 * 0.2 * (0.512 - 2 + 1.728) / 2),
        (lambda x: x**20, 0.15, 5),
        (lambda x: min(x, 0.15), 0.15, 0.9),
        (lambda x: 1 - abs(x - 0.11), 0.12, 1),
        (lambda x: -x * x, -0.08, 1),
    ],
)
def test_the_worst_of_four_losses_is_corrected_for_curvature_and_scaled(loss, worst_shock, kappa):
    (found,) = select(parts_of([grid_row(loss, calibration((0, SIDES)), horizon=60)]))
    assert [found[name] for name in ("worst_shock", "worst_loss", "kappa", "ses")] == pytest.approx(
        [worst_shock, loss(worst_shock), kappa, max(0, sqrt(6) * loss(worst_shock) * kappa)], rel=1e-12, abs=0
    )


@pytest.mark.parametrize("bend", [0, 3, 1e3])
def test_desks_net_and_their_parts_are_the_slopes_of_rss(bend):
    def rss(size):
        worst, kappa = measure_of(lambda x: size * (x + bend * x**2) - 0.4 * x + 1e9 * bend * x**16, SIDES)
        return sqrt(2) * worst * kappa

    terms = calibration((0, SIDES))
    desks = [("A", lambda x: x), ("B", lambda x: -0.4 * x + 1e9 * bend * x**16), ("A", lambda x: bend * x**2)]
    parts = parts_of([grid_row(loss, terms, desk) for desk, loss in desks])
    assert total(parts, "ses") == pytest.approx(rss(1))
    assert total(parts, "ses", desk="A") == pytest.approx((rss(1 + 1e-6) - rss(1 - 1e-6)) / 2e-6)


def test_a_class_takes_the_period_of_its_largest_total():
    def rises(*sizes):
        return calibration(*((first, [(0.1, 1), (size, 1)]) for first, size in sizes))

    x = grid_row(lambda x: x, rises((0, 0.9), (5, 0.6), (40, 0.1)))
    y = grid_row(lambda x: x, rises((0, 0.1), (30, 0.3), (50, 0.4)), factor_id="y", horizon=80)
    found = select(parts_of([x, y]))
    assert [row["window_start"] for row in found] == [DAYS[30]] * 2
    assert [row["ses"] for row in found] == pytest.approx([0.6 * sqrt(2), 0.3 * sqrt(8)])


def test_a_loss_that_is_not_finite_in_any_period_is_refused():
    terms = calibration((0, SIDES), (7, [(0.5, 1), (0.1, 1)]))
    with pytest.raises(InputError, match=f"desk A has no finite value .* of x.* from {DAYS[7]}"):
        refuse_non_finite_parts(parts_of([grid_row(lambda x: np.nan if x < -0.55 else x, terms)]))


def test_the_book_is_revalued_in_full_and_a_price_falls_no_lower_than_zero():
    bank = Bank(SETTINGS).issuer("X").curve("USD", 0.04, reduced_set=True)
    bank.factor("equity_price", "X", 50, currency="USD", reduced_set=True)
    bank.trade("equity", "Shares", underlying="X", quantity=2)
    bank.trade("fixed_bond", "Bonds", **ZERO_BOND)
    bank.rows["issuers"][0]["spread_curve"] = "none"
    context, names = bank.context(), ["equity_price-X", "zero_rate-USD-1"]
    plan = make_plan([("equity", "X"), ("rate", "USD")], context, dict.fromkeys(names, 99))
    vectors = dict.fromkeys(names, calibration((0, [(0.9, 1), (0.1, 1)])).as_vector())
    capped = with_columns(bank.legs(), longest_horizon=10)  # The cap at maturity has no bearing here.
    found = factor_grid_losses(capped, vectors, plan, context.catalogue)
    shocks = np.array([-0.72, -0.9, -1.08, 0.08, 0.1, 0.12])
    assert found["desk"].to_pylist() == ["Shares", "Bonds"]
    assert found["loss"][0].as_py() == pytest.approx(-100 * np.maximum(shocks, -1))
    assert found["loss"][1].as_py() == pytest.approx(100 * exp(-0.04) * (1 - np.exp(-shocks)))


ZERO_BOND = {
    "issuer": "X",
    "seniority": "senior",
    "notional": 100,
    "start_date": "2023-01-15",
    "maturity": "2025-01-15",  # in 365 days
    "coupon": 0,
    "frequency": "12M",
    "day_count": "30/360",
}
SPREADS = 0.02 + np.random.default_rng(1).normal(0, 1e-4, len(DAYS) + 10).cumsum()


def on_a_shared_curve(rulebook):
    bank = Bank(SETTINGS | {"rulebook": rulebook}).curve("USD", 0.0, reduced_set=True)
    bank.issuer("X", spread_curve="IG").issuer("Y", "financial", spread_curve="IG")
    days = bank.context().settings.days_between(np.datetime64("2022-01-03"), DAYS[-1])[-len(SPREADS) :]
    bank.factor("credit_spread", "IG", dict(zip(days.tolist(), SPREADS, strict=True)), reduced_set=True)
    bank.trade("fixed_bond", **ZERO_BOND)
    bank.trade("fixed_bond", **ZERO_BOND | {"issuer": "Y", "notional": -100})
    return bank


def test_an_issuer_on_a_shared_curve_takes_its_own_standardised_shock():
    bank = on_a_shared_curve("eu-crr")
    context = bank.context()
    plan = make_plan([("spread", "IG")], context)
    expected = {}
    for name, value, weight in (("X", 100, 0.03), ("Y", -100, 0.05)):
        sides = [(weight * 1.15 * sqrt(10 / 40), 1.04)] * 2
        worst, kappa = measure_of(lambda x: value * exp(-SPREADS[-1]) * (1 - exp(-x)), sides)  # noqa: B023
        expected[f"{name} idiosyncratic spread"] = 2 * worst * kappa
    found = parts_of(issuer_grid_losses(bank.legs(), plan, context), plan)
    assert {row["factor_id"]: row["ses"] for row in select(found)} == pytest.approx(expected)


def worst_shortfall(losses):
    tails = (sorted(losses[first : first + 250], reverse=True) for first in range(len(losses) - 249))
    return max((sum(tail[:6]) + tail[6] / 4) / 6.25 for tail in tails)


def test_the_uk_scales_the_loss_of_ten_day_shocks():
    bank = on_a_shared_curve("uk-pra")
    context, history, name = bank.context(), typed("market", bank.rows["market"]), "credit_spread-IG"
    plan, moves = make_plan([("spread", "IG")], context, {name: 99}), SPREADS[10:] - SPREADS[:-10]
    assert factor_shocks(plan.factors[name], history, plan, context.settings).values == pytest.approx(moves)
    run = {"scope": "firm", "node": "firm", "factor_set": "non_modellable", "factor_class": name}
    vectors = pa.Table.from_pylist([run | {"desk": "A", "horizon": None, "pnl": -moves}])
    assert total(historical_stress_parts(vectors, plan), "ses") == pytest.approx(2 * worst_shortfall(moves))

    own = {name: stress_moves(plan.factors[name], history, plan, context.settings)}
    losses = idiosyncratic_losses(bank.legs(), own, plan, context.catalogue)
    assert total(losses, "loss", factor_id="X idiosyncratic spread", scenario="up") == pytest.approx(
        2 * 100 * exp(-SPREADS[-1]) * (1 - exp(-worst_shortfall(moves)))
    )
