"""The compiled loops give what SciPy and the NumPy valuation give, for shocks of any size."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from frtb_spark.instruments.types import TYPES
from frtb_spark.pricing import fused
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.curves import ONE_NUMBER, Axis
from frtb_spark.pricing.desk_pnl import pnl_by_desk
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.valuation import value
from tests.instruments.every_type import deal, new_bank, usual_terms


def change_of_one(exponents):
    """Give the change in a payment worth one, whose log discount factor moves by each of `exponents`."""
    changes = np.array([exponents], dtype=float)
    pnl, terms = np.zeros(changes.shape), (np.zeros((2, 1), np.int64), np.array([[1.0], [0.0]]))
    payments, moves = (np.zeros(1, np.int64), np.ones(1)), (changes, np.abs(changes).max(axis=1))
    fused.add_payments(pnl, np.empty(len(exponents)), payments, terms, moves)
    return pnl[0]


@pytest.mark.parametrize("reach", [1e-9, 0.01, 0.35, 0.36, 5, 700])
def test_a_payment_is_discounted_exactly_at_any_size_of_shock(reach):
    exponents = np.linspace(-reach, reach, 1001)
    assert change_of_one(exponents) == pytest.approx(
        np.expm1(exponents), rel=1e-14, abs=5e-16 * (reach > 0.35)
    )


def test_a_payment_keeps_what_is_not_finite_so_that_the_run_refuses_it():
    found = change_of_one([np.nan, 800, 1e300, -800, -1e300, 0])
    np.testing.assert_array_equal(found, [np.nan, np.inf, np.inf, -1, -1, 0])


def compiled_black(forward, strike, deviation, sign):
    values = np.empty(forward.shape)
    fused.black(values, forward, strike, deviation, sign)
    return values


def test_black_agrees_with_the_formula_from_deep_in_the_money_to_far_out():
    rng = np.random.default_rng(1)
    strike, sign = 10 ** rng.uniform(-4, 6, (200, 1)), rng.choice([-1.0, 1.0], (200, 1))
    deviation = 10 ** rng.uniform(-8, 0.7, (200, 301))
    forward = strike * np.exp(deviation * rng.normal(0, 4, deviation.shape))
    d1 = np.log(forward / strike) / deviation + deviation / 2
    expected = sign * (forward * norm.cdf(sign * d1) - strike * norm.cdf(sign * (d1 - deviation)))
    error = compiled_black(forward, strike[:, 0], deviation, sign[:, 0]) - expected
    assert np.abs(error / np.maximum(forward, strike)).max() < 1e-13


def test_black_is_the_payoff_at_no_price_or_no_strike_and_keeps_a_nan():
    forward = np.tile([0.0, -5.0, np.nan, 100.0], (3, 1))
    deviation = np.tile([0.2, 0.2, 0.2, np.nan], (3, 1))
    forward[2], deviation[2] = 100.0, 0.2
    found = compiled_black(forward, np.array([90.0, 90.0, 0.0]), deviation, np.array([1.0, -1.0, 1.0]))
    np.testing.assert_array_equal(found, [[0, 0, np.nan, np.nan], [90, 95, np.nan, np.nan], [100] * 4])


def test_both_searches_interpolate_as_numpy_does():
    rng = np.random.default_rng(2)
    runs = [np.sort(rng.choice(40, count, replace=False)) / 4 for count in (1, 2, 3, 7, 16)]
    points, levels = np.concatenate(runs), [rng.normal(size=len(run)) for run in runs]
    axis, level = Axis(np.repeat(np.arange(5), [*map(len, runs)]), points), np.concatenate(levels)
    run, coordinate = rng.integers(5, size=2000), rng.integers(-8, 96, 2000) / 8
    expected = [np.interp(x, runs[number], levels[number]) for number, x in zip(run, coordinate, strict=True)]
    for compiled in (False, True):
        lower, upper, weight = axis.bracket(run, coordinate, compiled=compiled)
        assert level[lower] * (1 - weight) + level[upper] * weight == pytest.approx(expected, abs=1e-14)


@pytest.fixture(scope="module")
def every_type():
    bank = new_bank()
    for kind in TYPES:
        deal(bank, kind, usual_terms(kind))
    legs, market = bind(bank.legs(), bank.context().catalogue)
    return legs.take(np.argsort(legs.kind, kind="stable")), market


@pytest.mark.parametrize("size", [0.02, 0.6])
def test_every_leg_has_the_same_pnl_by_the_compiled_loops(every_type, size):
    legs, market = every_type
    moves = np.random.default_rng(5).normal(0, size, (len(market.levels), 9))
    moves[: ONE_NUMBER + 1] = 0
    moved = np.arange(len(market.keys)) > ONE_NUMBER
    plain = Levels(market, shocked=market.levels * np.exp(moves), moved=moved)
    base = value(legs, Levels(market), converted=False)
    expected = value(legs, plain, converted=False) - base
    found = pnl_by_desk(legs, replace(plain, compiled=True), np.arange(len(legs)), base[:, 0])
    scale = np.abs(legs.amount)[:, None] + np.abs(base) + np.abs(expected) + 1
    assert np.abs(expected).max() > 1e4
    assert np.abs((found - expected) / scale).max() < 1e-11
