"""The models of averages, futures, quantos and variance, under extreme shocks and on each kind of smile."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.models.assets import KINDS
from frtb_spark.pricing.valuation import value
from tests.instruments.every_type import deal, new_bank, usual_terms

SOON = {"maturity": "2024-01-17"}
TRADES = [
    ("equity_average_option", {"averaging_frequency": "1D"}),
    ("equity_average_option", {"average_type": "geometric", "option_type": "put"}),
    ("fx_average_option", SOON),
    ("commodity_average_option", {"average_so_far": 300, "maturity": "2024-02-15"}),
    ("commodity_swap", {"averaging_frequency": "1D", "average_so_far": 90}),
    ("equity_future_option", {"exercise_style": "american", "option_type": "put"}),
    ("commodity_future_option", SOON | {"margined": True, "option_price": 2}),
    ("equity_quanto_forward", {}),
    ("commodity_quanto_option", {}),
    ("equity_variance_swap", SOON),
    ("fx_variance_swap", {}),
    ("commodity_variance_swap", {"start_date": "2024-06-03", "realised_volatility": None}),
    ("index_total_return_swap", {"held_constant": "units"}),
]


def modelled_legs(bank):
    for kind, terms in TRADES:
        deal(bank, kind, usual_terms(kind) | terms)
    table = bank.legs()
    table = table.filter(table["model"].is_valid())
    assert set(table["model"].to_pylist()) == {kind.name for kind in KINDS}
    return bind(table, bank.context().catalogue)


@cache
def on_flat_surfaces():
    return modelled_legs(new_bank())


def under_extremes(legs, market):
    moves = product((-1, -0.7, 0, 0.7), (-1, 0, 1), (-0.06, 0.02))
    price, volatility, rate = (parallel(*sizes) for sizes in zip(*moves, strict=True))
    bumps = [Bump("price", price, True), Bump("volatility", volatility, True), Bump("discount", rate)]
    return value(legs, Levels(market, bumps))


def test_history_gives_what_each_of_its_scenarios_does_alone():
    legs, market = on_flat_surfaces()
    is_factor = np.array([factor is not None for factor in market.factors])[:, None]
    shocked = market.levels * (1 + is_factor * np.random.default_rng(7).normal(0, 0.1, (len(is_factor), 3)))
    moved = np.arange(len(market.keys)) > 1
    together = value(legs, Levels(market, shocked=shocked, moved=moved))
    for number in range(3):
        alone = value(legs, Levels(market, [Bump("fx", parallel(0))], shocked[:, [number]], moved))
        assert together[:, number] == pytest.approx(alone[:, 0], rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("rule", ["sticky_strike", "sticky_delta"])
def test_extreme_shocks_give_the_same_finite_values_on_a_flat_smile_by_moneyness(rule):
    bank = new_bank({"smile_rule": rule})
    flat = [row for row in bank.rows["risk_factors"] if row["kind"].endswith("_volatility")]
    for row in flat:
        if row["name"] in ("ACME", "OIL", "EURUSD") and row["kind"] != "bond_volatility":
            for table in ("risk_factors", "market"):
                bank.rows[table] = [
                    each for each in bank.rows[table] if each["factor_id"] != row["factor_id"]
                ]
            level = 0.1 if row["name"] == "EURUSD" else 0.3
            for strike in (0.8, 1.2):
                bank.factor(row["kind"], row["name"], level, strike=strike, strike_type="forward_moneyness")
    expected = under_extremes(*on_flat_surfaces())
    assert np.isfinite(expected).all()
    assert under_extremes(*modelled_legs(bank)) == pytest.approx(expected, rel=1e-9, abs=1e-6)
