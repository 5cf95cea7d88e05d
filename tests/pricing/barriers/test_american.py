"""American options beside QuantLib's fixed-point engine, and beside a tree where that has no answer."""

from dataclasses import replace
from datetime import timedelta
from itertools import cycle, product

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from frtb_spark.pricing.models.barriers.american import Grid, american
from tests.pricing.barriers.books import SIDES, SPOT, Market, deal, new_bank, prices_and_bumps, random_markets
from tests.support import TODAY

SIGNS = {"call": 1.0, "put": -1.0}


def fixed_point(market, strike, side):
    contract = ql.VanillaOption(ql.PlainVanillaPayoff(SIDES[side], strike), market.american())
    scheme = ql.QdFpAmericanEngine.accurateScheme()
    return market.price(contract, lambda process: ql.QdFpAmericanEngine(process, scheme))


def ours(market, strike, side, *grid):
    terms = market.spot, strike, market.years, market.rate, market.carry, market.volatility, SIGNS[side]
    return american(*map(np.atleast_1d, terms), *grid)


def test_prices_and_sensitivities_are_quantlibs():
    bank, expected = new_bank(), []
    for (rng, market), side in zip(random_markets(80, 2), cycle(SIDES)):
        if max(market.rate, market.carry) < 0:
            continue
        strike = float(SPOT * np.exp(rng.normal() * market.volatility * np.sqrt(market.years)))
        deal(bank, "option", market, strike=strike, option_type=side, exercise_style="american")
        expected.append([fixed_point(bumped, strike, side) for bumped in market.bumped()])
    error = (prices_and_bumps(bank) - expected) / SPOT
    slopes = np.abs((error[:, 1:] - error[:, :1]) / (0.01, 0.01, 1e-4, 1e-4)).max(axis=0)
    # A tenth of a basis point of notional is far inside any bid and offer.
    assert np.abs(error).max() < 1e-5
    assert (slopes < (1e-4, 1e-4, 1e-3, 1e-3)).all()


@pytest.mark.parametrize(
    ("market", "side"),
    [
        (Market(730, -0.005, -0.025, 0.08), "put"),
        (Market(730, -0.005, -0.025, 0.08, spot=22), "put"),  # near the lower boundary
        (Market(1500, -0.012, -0.02, 0.15, spot=80), "put"),  # The boundaries meet.
        (Market(500, -0.02, -0.004, 0.1, spot=110), "call"),
    ],
)
def test_two_boundaries_under_negative_rates_agree_with_a_tree(market, side):
    contract = ql.VanillaOption(ql.PlainVanillaPayoff(SIDES[side], 100), market.american())
    expected = market.price(contract, lambda process: ql.BinomialVanillaEngine(process, "lr", 2001))
    assert expected > market.vanilla(100, side) + 5e-5 * SPOT
    assert ours(market, 100, side) == approx(expected, abs=2e-5 * SPOT)


@pytest.mark.parametrize(
    ("rate", "carry", "volatility"), [(0.05, 0, 0.25), (0.02, 0.06, 0.5), (-0.005, -0.02, 0.1)]
)
@pytest.mark.parametrize("bump", [1e-5, 0.01])
def test_delta_is_stable_as_the_grid_is_refined(rate, carry, volatility, bump):
    spots = np.arange(50, 200, 0.25)  # through the boundary of exercise

    def delta(side, *grid):
        market = Market(500, rate, carry, volatility)
        up, down = (ours(replace(market, spot=spots * (1 + x)), 100, side, *grid) for x in (bump, -bump))
        return (up - down) / (2 * bump * spots)

    for side in SIDES:
        finest = delta(side, Grid(16, 16, 24, 96))
        usual, finer = (np.abs(delta(side, *grid) - finest).max() for grid in ((), (Grid(8, 8, 12, 48),)))
        assert usual < 5e-4
        assert finer < 2e-4


def test_no_step_where_early_exercise_starts_to_pay():
    for spot, side, carry in product((20, 60, 100, 150), SIDES, (-0.01, 0, 0.01, None)):
        rate = np.array([-1e-9, 0, 1e-9])
        market = Market(700, rate, rate if carry is None else carry, 0.2, spot)
        assert np.ptp(ours(market, 100, side)) < 1e-8 * SPOT, market


def test_the_limits_of_price_and_volatility():
    assert ours(Market(spot=0.0), 100, "put") == approx(100)
    assert ours(Market(spot=0.0), 100, "call") == 0
    assert ours(Market(spot=0.0, rate=-0.01, carry=-0.03), 100, "put") == approx(100 * np.exp(0.01))
    times = np.linspace(0, 5, 20001)
    for spot, (rate, carry), side in product((45, 99, 130), ((0.03, 0.06), (0.06, 0.03)), SIDES):
        best = (SIGNS[side] * (spot * np.exp(-carry * times) - 100 * np.exp(-rate * times))).max()
        assert ours(Market(1825, rate, carry, 0.0, spot), 100, side) == approx(max(best, 0), abs=5e-3)


def test_a_currency_earns_its_rate_and_a_commodity_option_is_on_the_future_for_its_expiry():
    bank = new_bank().fx("EUR", 1.1).curve("EUR", 0.05).factor("fx_volatility", "EURUSD", 0.1)
    for tenor, price in {0: 90, 2: 70}.items():
        bank.factor("commodity_price", "OIL", price, tenor=tenor, currency="USD", commodity_group="crude_oil")
    bank.factor("commodity_volatility", "OIL", 0.3)
    terms = {"quantity": -1, "maturity": TODAY + timedelta(365), "exercise_style": "american"}
    bank.trade("fx_option", underlying="EUR", strike=1.05, option_type="call", **terms)
    bank.trade("commodity_option", underlying="OIL", strike=70, option_type="call", **terms)
    expected = [
        -fixed_point(Market(365, 0.03, 0.05, 0.1, 1.1), 1.05, "call"),
        -fixed_point(Market(365, 0.03, 0.03, 0.3, 80), 70, "call"),
    ]
    assert bank.legs()["present_value"].to_pylist() == approx(expected, rel=2e-5)
