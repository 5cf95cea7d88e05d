"""Variance swaps, beside arithmetic and a fine strip of options."""

import numpy as np
import pytest
from scipy.special import ndtr

from frtb_spark.pricing.models.assets import variance
from tests.pricing import asset_market as market
from tests.pricing.asset_market import NAMES, Move, on
from tests.quantlib import TARGET, USD_RATES, day, interpolated
from tests.support import select, total

SKEW = {40: 0.5, 70: 0.34, 90: 0.25, 100: 0.21, 110: 0.185, 130: 0.18, 180: 0.22}
VARIANCE_NOTIONAL = 1000 / (2 * 0.25 * 0.01)


def swap(bank, asset_class="equity", start=0, end=365, **terms):
    usual = {"notional": 1000, "volatility_strike": 0.25, "calendar": "ECB", "underlying": NAMES[asset_class]}
    bank.trade(f"{asset_class}_variance_swap", start_date=on(start), maturity=on(end), **usual | terms)
    return bank


def returns(start, end):
    return TARGET.businessDaysBetween(day(on(start)), day(on(end)), False, True)


def worth(realised_variance, end=365):
    discount = np.exp(-interpolated(USD_RATES)(end / 365) * end / 365)
    return VARIANCE_NOTIONAL * (realised_variance - 0.25**2) * discount


def skewed_bank():
    bank = market.new_bank({})
    for strike, volatility in SKEW.items():
        bank.factor("equity_volatility", "ACME", volatility, strike=strike)
    return bank


def strip(forward, years, scale=1.0):
    """Twice the integral of each option out of the money, over its strike squared and the time."""
    log_strikes = np.linspace(-8, 8, 32_001)
    strikes = forward * np.exp(log_strikes)
    deviation, sign = scale * interpolated(SKEW)(strikes) * np.sqrt(years), np.where(log_strikes < 0, -1, 1)
    d1 = -log_strikes / deviation + deviation / 2
    options = sign * (forward * ndtr(sign * d1) - strikes * ndtr(sign * (d1 - deviation)))
    return 2 / years * (options / strikes).sum() * 5e-4


@pytest.mark.parametrize("asset_class", NAMES)
def test_a_flat_surface_gives_its_variance_and_a_shock_is_one_return(asset_class):
    bank = swap(market.new_bank(), asset_class, -100, realised_volatility=0.4)
    moves = [*market.MOVES[:4], Move(price=0.7), Move(volatility=-1)]
    expected = [
        returns(-100, 0) * 0.4**2
        + returns(0, 365) * (0.3 * (1 + move.volatility)) ** 2
        + 252 * np.log1p(move.price) ** 2
        for move in moves
    ]
    assert market.values(bank, moves)[0] == pytest.approx(
        worth(np.array(expected) / returns(-100, 365)), abs=1e-7
    )


def test_a_forward_start_has_the_forward_variance_and_no_gamma():
    bank = swap(swap(market.new_bank()), start=73)
    found = market.values(bank, [Move(), Move(price=-0.5)])
    assert found[1] == pytest.approx([worth((0.3**2 - 0.2 * 0.35**2) / 0.8)] * 2)
    assert found[0, 0] == pytest.approx(worth(0.3**2))


@pytest.mark.parametrize("end", [7, 91, 365, 1825])
def test_a_skewed_surface_matches_a_fine_strip(end):
    """The strikes miss the corners of the smile, which costs a few hundredths of a point."""
    years, moves = end / 365, [Move(), Move(price=0.01), Move(price=-0.3), Move(volatility=0.5)]
    forward = 100 * np.exp((interpolated(USD_RATES)(years) - market.DIVIDEND) * years)
    expected = np.array([strip(forward * (1 + move.price), years, 1 + move.volatility) for move in moves])
    found = (market.values(swap(skewed_bank(), end=end), moves)[0] - worth(0, end)) / -worth(0, end) * 0.25**2
    found -= 252 / returns(0, end) * np.log1p([move.price for move in moves]) ** 2
    # The strikes are sparse 30% from today's forward, where the shock's own return is nearly all of the P&L.
    assert (np.abs(np.sqrt(found) - np.sqrt(expected)) < [5e-4, 5e-4, 2e-3, 5e-4]).all()
    assert found[1] - found[0] == pytest.approx(expected[1] - expected[0], rel=0.03)


def test_delta_is_stable_as_the_strikes_are_refined(monkeypatch):
    coarse = total(swap(skewed_bank()).risk(), risk_type="EQ_DELTA", label2="SPOT")
    monkeypatch.setattr(variance, "STRIKES", 401)
    fine = total(swap(skewed_bank()).risk(), risk_type="EQ_DELTA", label2="SPOT")
    assert coarse == pytest.approx(fine, rel=0.02)


@pytest.mark.parametrize(
    ("terms", "at_default"),
    [({"volatility_cap": 0.625}, 0.625**2), ({}, 0.3**2 + 252 / returns(0, 365) * np.log(0.1) ** 2)],
)
def test_a_default_pays_the_cap_or_else_a_fall_of_nine_tenths(terms, at_default):
    bank = swap(market.new_bank(), notional=-1000, **terms)
    risk = bank.risk()
    assert total(risk, risk_type="DRC_NS") == pytest.approx(worth(at_default) - worth(0.3**2))
    assert total(risk, risk_type="RRAO_1_PERCENT") == pytest.approx(1000 * 25 / 2)
    assert len(bank.faults()) == 1


def test_the_two_sides_are_no_position_in_rates():
    bank = swap(market.new_bank(rulebook="basel-2013"))
    assert not select(bank.risk(), risk_class="girr")


def test_a_swap_that_has_passed_its_cap_pays_the_cap():
    bank = swap(market.new_bank(), start=-365, realised_volatility=1.5, volatility_cap=0.625)
    assert market.values(bank, market.MOVES[:4])[0] == pytest.approx([worth(0.625**2)] * 4)


def test_doubtful_terms_are_named():
    cases = [
        ({"start_date": on(-5)}, "some returns are past"),
        ({"realised_volatility": 0.2}, "is not used"),
        ({"volatility_cap": 0.2}, "is not above volatility_strike"),
        ({"start_date": on(3), "maturity": on(5)}, "no business day"),
        ({"start_date": on(-9), "maturity": on(0)}, "has matured"),
    ]
    usual = {
        "notional": 1,
        "volatility_strike": 0.25,
        "underlying": "EUR",
        "start_date": on(0),
        "maturity": on(9),
    }
    cases = [("fx_variance_swap", usual | terms, words) for terms, words in cases]
    assert market.unsaid(market.new_bank(), cases) == []
