"""The further terms of a leg: their dates, their faults, and what the methods make of their legs."""

from datetime import date

import numpy as np
import pytest

from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value
from tests.instruments.every_type import METHODS
from tests.instruments.flows.coupon_market import (
    HELD,
    NOTIONAL,
    ON_SOFR,
    ON_TERM_RATE,
    OVERNIGHT_FIXINGS,
    new_bank,
)
from tests.support import select, total

LIFE = {"notional": NOTIONAL, "start_date": "2023-11-15", "maturity": "2027-11-15", "frequency": "12M"}
BOND = LIFE | HELD | {"coupon": 0.05, "day_count": "30/360", "calendar": "SOFR"}
FLOATER = LIFE | HELD | ON_TERM_RATE | {"frequency": "3M"}
SWAP = LIFE | ON_TERM_RATE | {"coupon": 0.045, "float_frequency": "3M", "float_day_count": "ACT/360"}
HYBRID = BOND | {"float_start": "2025-11-15", "float_frequency": "3M", "float_day_count": "ACT/360"}
HYBRID |= {"projection_curve": "USD-TERM"}
HALVED = [{"date": "2025-11-15", "notional": NOTIONAL / 2}]
UNUSUAL = [
    ("floating_bond", FLOATER | {"floor_rate": 0.04, "price": 1.0, "term_steps": HALVED}),
    ("floating_bond", FLOATER | {"in_arrears": True, "cap_rate": 0.06, "price": 0.99}),
    ("floating_bond", FLOATER | ON_SOFR | {"lookback_days": 2, "lockout_days": 2, "floor_rate": 0.04}),
    ("interest_rate_swap", SWAP | ON_SOFR | {"overnight_averaging": True, "cap_rate": 0.05}),
    ("fixed_to_floating_bond", HYBRID | {"gearing": -1, "margin": 0.09, "floor_rate": 0.03}),
    ("cap", LIFE | ON_SOFR | {"strike": 0.05, "payment_lag": 2, "frequency": "3M"}),
]


def bank_with(kind, terms, **settings):
    bank = new_bank(**settings)
    bank.trade(kind, **terms)
    return bank


def flows(kind, terms):
    return [(str(leg["pay_date"]), leg["amount"]) for leg in bank_with(kind, terms).legs().to_pylist()]


def ends(*days):
    return [{"date": day, "period_end": True} for day in days]


def test_explicit_dates_replace_those_of_the_frequency():
    terms = BOND | {"maturity": "2025-03-17", "term_steps": ends("2023-12-15", "2024-04-15", "2025-03-17")}
    assert flows("fixed_bond", terms) == [
        ("2024-04-15", pytest.approx(50_000 * 120 / 360)),
        ("2025-03-17", pytest.approx(50_000 * 332 / 360)),
        ("2025-03-17", NOTIONAL),
    ]


def test_periods_roll_on_from_a_first_regular_date_that_maturity_does_not_reach():
    terms = BOND | {"first_regular_date": "2024-04-15", "maturity": "2025-07-15"}
    assert [day for day, _ in flows("fixed_bond", terms)][:-1] == ["2024-04-15", "2025-04-15", "2025-07-15"]


def test_a_step_may_be_dated_on_the_moved_start_of_its_period():
    """The 15th of November 2025 is a Saturday."""
    moved = bank_with("fixed_bond", BOND | {"term_steps": [HALVED[0] | {"date": "2025-11-17"}]})
    assert moved.faults() == []
    assert moved.value() == bank_with("fixed_bond", BOND | {"term_steps": HALVED}).value()


def test_a_bond_that_is_repaid_early_keeps_its_price():
    steps = [{"date": "2025-11-15", "notional": 0}]
    accrued = 50_000 * 61 / 360
    assert bank_with("fixed_bond", BOND | {"price": 0.9, "term_steps": steps}).value() == pytest.approx(
        9e5 + accrued
    )


def test_a_short_position_takes_its_side_from_the_notional():
    terms = FLOATER | {"floor_rate": 0.05, "term_steps": HALVED}
    short = bank_with("floating_bond", terms | {"notional": -NOTIONAL})
    assert short.value() == pytest.approx(-bank_with("floating_bond", terms).value())


def test_with_no_gearing_a_coupon_is_its_margin_within_its_limits():
    terms = FLOATER | {"gearing": 0, "margin": 0.07, "cap_rate": 0.05, "maturity": "2024-05-15"}
    assert flows("floating_bond", terms)[:2] == [
        ("2024-02-15", pytest.approx(50_000 * 92 / 360)),
        ("2024-05-15", pytest.approx(50_000 * 90 / 360)),
    ]


@pytest.mark.parametrize("cap", [None, 0.03])
def test_interest_accrues_at_the_fixings_that_are_looked_back_to(cap):
    """From Friday the 12th, over a holiday, it has earned the rate of the 10th for four days."""
    terms = (
        FLOATER | ON_SOFR | {"start_date": "2024-01-12", "lookback_days": 2, "price": 1.0, "cap_rate": cap}
    )
    rate = cap or OVERNIGHT_FIXINGS[date(2024, 1, 10)]
    assert bank_with("floating_bond", terms).value() == pytest.approx(
        NOTIONAL * (1 + rate * 4 / 360), rel=1e-12
    )


def test_a_cross_currency_swap_exchanges_each_step_in_proportion():
    bank = new_bank().fx("EUR", 1.1).curve("EUR", 0.03).factor("basis_spread", "EUR", 0.0)
    other = {
        "other_currency": "EUR",
        "other_notional": 9e5,
        "other_frequency": "12M",
        "other_day_count": "30/360",
    }
    bank.trade(
        "cross_currency_swap",
        **LIFE,
        **other,
        day_count="30/360",
        coupon=0,
        other_coupon=0,
        term_steps=HALVED,
    )
    assert [(leg["currency"], leg["pay_date"].year, leg["amount"]) for leg in bank.legs().to_pylist()] == [
        ("USD", 2025, 5e5),
        ("USD", 2027, 5e5),
        ("EUR", 2025, -4.5e5),
        ("EUR", 2027, -4.5e5),
    ]


def steps(day="2025-11-15", **terms):
    return {"term_steps": [{"date": day} | terms]}


FAULTS = [
    ("fixed_bond", BOND | steps(margin=0.01), "has margin in term_steps, which it cannot use"),
    ("fixed_bond", BOND | steps(exercise_date=True), "has exercise_date in term_steps"),
    ("fixed_bond", BOND | steps("2030-01-01", coupon=0.01), "on 2030-01-01, after maturity"),
    ("fixed_bond", BOND | steps("2020-01-01", period_end=True), "before start_date"),
    ("fixed_bond", BOND | steps("2025-06-01", notional=5), "has a step of notional inside a period"),
    ("fixed_bond", BOND | steps(notional=5) | {"notional": 0}, "gives no side"),
    ("fixed_bond", BOND | {"first_regular_date": "2030-01-01"}, "is outside the periods"),
    (
        "fixed_bond",
        BOND | {"first_regular_date": "2024-02-15", "last_regular_date": "2027-03-15"},
        "whole periods",
    ),
    (
        "fixed_bond",
        BOND | {"first_regular_date": "2026-02-15", "last_regular_date": "2025-02-15"},
        "is before",
    ),
    ("fixed_bond", BOND | {"first_regular_date": "2024-02-15"} | steps(period_end=True), "does not go with"),
    ("amortising_bond", BOND | steps(notional=5), "has notional in term_steps"),
    ("floating_bond", FLOATER | {"floor_rate": 0.05} | steps(cap_rate=0.04), "floor_rate above its cap_rate"),
    ("floating_bond", FLOATER | {"lockout_days": 2}, "is not used: no leg has an overnight rate"),
    ("floating_bond", FLOATER | ON_SOFR | {"in_arrears": True}, "is not used: it is for a term rate"),
    ("floating_bond", FLOATER | ON_SOFR | {"observation_shift": True}, "there are no lookback_days"),
    ("floating_bond", FLOATER | ON_SOFR | {"lookback_days": 2, "day_count": "30/360"}, "needs ACT/360"),
    ("floating_bond", FLOATER | ON_SOFR | {"lookback_days": 2, "projection_curve": "USD"}, "on 2023-11-13"),
    (
        "floating_bond",
        FLOATER | {"in_arrears": True, "price": 1, "projection_curve": "USD"},
        "a recent fixing",
    ),
    ("interest_rate_swap", SWAP | steps(period_end=True), "state the swap leg by leg"),
    ("fixed_to_floating_bond", HYBRID | {"float_start": "2028-01-01"} | steps(notional=5), "is not between"),
    ("fixed_to_floating_bond", HYBRID | steps("2026-11-15", coupon=0.01), "from float_start on"),
    ("cap", LIFE | ON_TERM_RATE | {"strike": 0.05} | steps(floor_rate=0.01), "has floor_rate in term_steps"),
]


def test_each_fault_names_its_row():
    bank = new_bank()
    for kind, terms, _ in FAULTS:
        bank.trade(kind, **terms)
    found = bank.faults()
    for line, (_, _, reason) in enumerate(FAULTS, 2):
        assert sum(f"line {line}:" in fault and reason in fault for fault in found) == 1, reason


@pytest.mark.parametrize("rate", [ON_TERM_RATE, ON_SOFR])
def test_a_floor_below_the_margin_needs_a_normal_volatility(rate):
    bank = bank_with("floating_bond", FLOATER | rate | {"floor_rate": 0, "margin": 0.01}, model="lognormal")
    assert "needs a normal volatility" in bank.faults()[0]


@pytest.mark.parametrize(
    ("terms", "notional"),
    [
        (ON_SOFR | {"floor_rate": 0.01, "cap_rate": 0.08}, NOTIONAL),
        (ON_SOFR | steps(cap_rate=0.08, notional=NOTIONAL / 2), NOTIONAL / 2),
        (ON_SOFR | {"overnight_averaging": True}, 0),
        ({"floor_rate": 0.01, "in_arrears": True}, 0),
    ],
)
def test_only_an_option_on_overnight_rates_bears_residual_risk(terms, notional):
    assert total(bank_with("floating_bond", FLOATER | terms).legs(), kind="residual") == notional


def test_a_coupons_options_carry_the_bonds_credit():
    legs = bank_with("floating_bond", FLOATER | {"floor_rate": 0.04}).legs()
    assert {(leg["issuer"], leg["spread_curve"]) for leg in select(legs, kind="rate_option")} == {
        ("ACME", "ACME")
    }


def ladder(*trades, method="maturity"):
    """The sum of the positions in each band."""
    bank = new_bank(approach="ssa", rules={"simplified": {"general": {"method": method}}})
    for kind, terms in trades:
        bank.trade(kind, **terms)
    rows = select(bank.risk(), component="general")
    return np.bincount([row["band"] for row in rows], [row["amount"] for row in rows], 16) / NOTIONAL, rows


@pytest.mark.parametrize("later", [0.5, 3.0])
def test_a_stepped_swap_is_slotted_as_the_plain_swaps_that_it_is_made_of(later):
    """With no coupons to speak of, so that it does not matter where they go."""
    terms = SWAP | {"coupon": 1e-9}
    stepped, _ = ladder(("interest_rate_swap", terms | steps(notional=later * NOTIONAL)))
    parts, _ = ladder(
        ("interest_rate_swap", terms | {"notional": later * NOTIONAL}),
        ("interest_rate_swap", terms | {"notional": (1 - later) * NOTIONAL, "maturity": "2025-11-15"}),
    )
    assert stepped == pytest.approx(parts, abs=1e-7)
    assert stepped.min() < -0.9


@pytest.mark.parametrize("method", ["maturity", "duration"])
def test_a_bond_that_steps_down_is_slotted_as_an_amortising_bond(method):
    repayments = [("2025-11-15", 5e5, 0), ("2027-11-15", 5e5, 0)]
    _, [stepped] = ladder(("fixed_bond", BOND | {"term_steps": HALVED}), method=method)
    _, [supplied] = ladder(("amortising_bond", BOND | {"flows": repayments}), method=method)
    assert (stepped["band"], stepped["weighted"]) == (supplied["band"], pytest.approx(supplied["weighted"]))


def test_an_amortising_floater_is_one_position_at_its_next_reset():
    _, [position] = ladder(("floating_bond", FLOATER | {"price": 1.0, "term_steps": HALVED}))
    assert (position["band"], position["amount"]) == (1, pytest.approx(NOTIONAL, rel=0.01))


def test_an_inverse_floater_is_long_twice_its_notional_at_maturity():
    bands, _ = ladder(("floating_bond", FLOATER | {"gearing": -1, "margin": 1e-9}))
    assert bands[1] == pytest.approx(-1, abs=0.05)
    assert bands[8] == pytest.approx(2 * np.exp(-0.053 * 3.83), abs=0.02)


def test_a_fixed_to_floating_bond_is_one_position_at_its_first_reset():
    _, [position] = ladder(("fixed_to_floating_bond", HYBRID))
    _, [until_then] = ladder(("fixed_bond", BOND | {"maturity": HYBRID["float_start"]}))
    assert position["band"] == until_then["band"]


@pytest.mark.parametrize("method", ["2019", "2013", "ssa", "ssa by duration and scenarios"])
def test_every_method_charges_them(method):
    bank = new_bank(**METHODS[method])
    for kind, terms in UNUSUAL:
        bank.trade(kind, **terms)
    risk = bank.risk()
    assert np.isfinite(np.asarray(risk["amount"])).all()
    assert len(set(risk["trade_id"].to_pylist())) == len(UNUSUAL)


@pytest.mark.parametrize("model", ["normal", "lognormal"])
def test_values_stay_finite_under_large_shocks(model):
    bank = new_bank(model)
    for kind, terms in UNUSUAL:
        bank.trade(kind, **terms)
    legs, market = bind(bank.legs(), bank.context().catalogue)
    bumps = [
        Bump("projection", parallel(-0.08, 0.02, 0)),
        Bump("volatility", parallel(1, -1, -1), relative=True),
    ]
    assert np.isfinite(value(legs, Levels(market, bumps))).all()
