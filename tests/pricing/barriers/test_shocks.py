"""Values under large shocks, across barriers, and in many scenarios at once."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from pytest import approx

from frtb_spark.pricing.models.barriers.many_scenarios import MANY_SCENARIOS
from tests.pricing.barriers.books import SIDES, SPOT, Market, deal, moves, new_bank, shocked

MARKET = Market(days=200)
ROLES = ("price", "volatility", "discount", "carry")
BARRIERS = ({"lower_barrier": 80}, {"upper_barrier": 125}, {"lower_barrier": 80, "upper_barrier": 125})
PAYMENTS = ({"payout": 70}, {"paid_in": "underlying"})
OPTIONS = [{"strike": strike, "option_type": side} for strike, side in product((70, 100, 130), SIDES)]


def knocks():
    for barriers, monitoring in product(BARRIERS, ("continuous", "daily")):
        watched = barriers | {"barrier_monitoring": monitoring}
        for option, knock in product(OPTIONS, ("knock_in", "knock_out")):
            yield "barrier_option", watched | option | {"barrier_type": knock}
        for payment in PAYMENTS:
            for touch, paid_at in (("one_touch", "hit"), ("one_touch", "expiry"), ("no_touch", "expiry")):
                yield "touch_option", watched | payment | {"barrier_type": touch, "paid_at": paid_at}


KNOCKS = list(knocks())


@cache
def book():
    bank = new_bank()
    for payoff, terms in KNOCKS:
        deal(bank, payoff, MARKET, **terms)
    for option, payment in product(OPTIONS, PAYMENTS):
        deal(bank, "digital_option", replace(MARKET, volatility={60: 0.4, 140: 0.2}), **option, **payment)
    for option in OPTIONS:
        deal(bank, "option", MARKET, exercise_style="american", **option)
        terms = {"barrier_type": "knock_out", "barrier_monitoring": "expiry"}
        deal(bank, "barrier_option", MARKET, **option, **BARRIERS[2], **terms)
    return shocked(bank)


def knocked_value(terms, spot):
    if terms["barrier_type"] in ("knock_out", "no_touch"):
        return 0
    if terms["barrier_type"] == "knock_in":
        return replace(MARKET, spot=max(spot, 1e-12)).vanilla(terms["strike"], terms["option_type"])
    size, rate = (70, MARKET.rate) if "payout" in terms else (spot, MARKET.carry)
    return size * np.exp(-rate * MARKET.years * (terms["paid_at"] == "expiry"))


@pytest.mark.parametrize("repeats", [1, MANY_SCENARIOS])
@pytest.mark.parametrize(
    ("barrier", "spots"),
    [("lower_barrier", (0, 30, 80, 80 + 1e-11)), ("upper_barrier", (125 - 1e-11, 125, 170))],
)
def test_the_value_is_the_knocked_one_up_to_and_across_a_barrier(barrier, spots, repeats):
    values = book()(moves("price", *(spot / SPOT - 1 for spot in spots * repeats)))[:, : len(spots)]
    for found, (_, terms) in zip(values, KNOCKS, strict=False):
        if barrier in terms:
            assert found == approx([knocked_value(terms, spot) for spot in spots], abs=1e-8), terms


def test_large_shocks_leave_values_within_their_bounds_and_the_kernels_agree():
    prices, volatilities = (-1, -0.7, -0.19, 0, 0.1, 0.24, 0.7), (-1, -0.99, -0.7, 0, 1, 5)
    for rates in ((0, 0.02, -0.04), (-0.02, -0.05, -0.07)):  # A negative rate takes another formula.
        sizes = np.array(list(product(prices, volatilities, rates, (-0.04, 0, 0.03))))

        def values(rows):
            return book()(*(moves(role, *size) for role, size in zip(ROLES, rows.T, strict=True)))

        few = np.hstack([values(part) for part in np.array_split(sizes, len(sizes) // MANY_SCENARIOS + 1)])
        assert few.min() > -1e-9
        assert few.max() < 180
        assert np.abs(values(sizes) - few).max() < 1e-10 * SPOT


def test_a_smile_that_moves_with_the_price_leaves_no_step_at_its_points():
    bank, market = (
        new_bank(smile_rule="sticky_delta"),
        replace(MARKET, volatility={80: 0.35, 100: 0.25, 120: 0.27}),
    )
    deal(bank, "digital_option", market, strike=100, option_type="call", payout=1)
    deal(bank, "touch_option", market, barrier_type="no_touch", payout=1, lower_barrier=80, upper_barrier=120)
    values = shocked(bank)
    near, far = (np.diff(values(moves("price", -size, size)))[:, 0] / (2 * size) for size in (1e-5, 1e-3))
    assert near == approx(far, abs=0.02)
    assert values(moves("price", *[0.0] * MANY_SCENARIOS))[:, -1] == approx(values()[:, 0], abs=1e-10)
