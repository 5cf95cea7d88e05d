"""Every type's model gives its smile a forward that the two rules can use."""

from dataclasses import replace

import numpy as np
import pytest

from frtb_spark.inputs.market.strike_types import MONEYNESS, OFFSET, TYPES_OF_KIND
from frtb_spark.instruments.types import TYPES
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.curves import ONE_NUMBER
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value
from tests.instruments.every_type import deal, new_bank, usual_terms


@pytest.fixture(scope="module")
def book():
    """A trade of every type, on a market whose every surface has a skew by moneyness."""
    bank = new_bank()
    levels = {row["factor_id"]: row["value"] for row in bank.rows["market"]}
    flat = [row for row in bank.rows["risk_factors"] if row["kind"] in TYPES_OF_KIND and "strike" not in row]
    for row in flat:
        bank.rows["risk_factors"].remove(row)
        is_rate = OFFSET in TYPES_OF_KIND[row["kind"]]
        terms = {name: row[name] for name in ("model", "tenor", "underlying_tenor") if name in row}
        terms["strike_type"] = OFFSET if is_rate else MONEYNESS
        for strike, multiple in zip((-0.05, 0.05) if is_rate else (0.2, 2), (1.2, 0.8), strict=True):
            bank.factor(row["kind"], row["name"], levels[row["factor_id"]] * multiple, strike=strike, **terms)
    for kind in TYPES:
        deal(bank, kind, usual_terms(kind))
    return bank.legs(), bank.context().catalogue


@pytest.mark.parametrize("is_sticky_delta", [False, True])
def test_a_scenarios_value_does_not_depend_on_the_scenarios_beside_it(book, is_sticky_delta):
    table, catalogue = book
    legs, market = bind(table, replace(catalogue, is_sticky_delta=is_sticky_delta))
    moves = np.random.default_rng(5).normal(0, 0.1, (len(market.levels), 3)) * [1, 0, 1]
    moves[: ONE_NUMBER + 1] = 0
    shocked, moved = market.levels * np.exp(moves), np.arange(len(market.keys)) > ONE_NUMBER

    def in_history(chosen):
        return value(legs, Levels(market, shocked=shocked[:, chosen], moved=moved))

    def under_bumps(chosen):
        sizes = np.array([0.2, 0, -0.1])[chosen]
        rates = Bump("discount", parallel(*sizes / 20), whole_currency=True)
        return value(legs, Levels(market, [Bump("price", parallel(*sizes), relative=True), rates]))

    today = value(legs, Levels(market))[:, 0]
    for values in (in_history, under_bumps):
        together = values([0, 1, 2])
        assert together[:, 1] == pytest.approx(today, abs=1e-5)
        assert together[:, 2] == pytest.approx(values([2])[:, 0], abs=1e-5)
