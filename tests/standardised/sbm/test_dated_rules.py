"""Rules that hold by date, and the reliefs that a bank must elect."""

from math import sqrt

import pytest

from tests.standardised.sbm.books import (
    assert_contributions_add_up,
    bank_under,
    calculated,
    capital,
    charge,
    share,
)
from tests.support import total

ROWS = [
    {"RiskType": "EQ_DELTA", "Qualifier": "A", "Bucket": 5, "Label2": "SPOT", "Amount": 1000},
    {"RiskType": "RRAO_1_PERCENT", "Amount": 1000},
]


@pytest.mark.parametrize(
    ("day", "elected", "saving", "said"),
    [
        ("2026-12-31", True, 0, "eu-crr has none on 2026-12-31"),
        ("2027-01-01", False, 0, "are not applied"),
        ("2027-01-01", True, 30, "have been applied"),
        ("2029-12-31", True, 30, "have been applied"),
        ("2030-01-01", True, 0, "eu-crr has none on 2030-01-01"),
    ],
)
def test_the_multiplier_needs_its_period_and_an_election(tmp_path, day, elected, saving, said):
    results = calculated(tmp_path, ROWS, rulebook="eu-crr", as_of=day, temporary_reliefs=elected)
    assert charge(results, "sbm") == pytest.approx(300)
    assert charge(results, "sbm_multiplier") == pytest.approx(-saving)
    assert capital(results) == pytest.approx(310 - saving)
    (line,) = [text for text in results["warnings"] if "reliefs" in text]
    assert said in line


@pytest.mark.parametrize(("elected", "expected"), [(True, 0.8 * 280), (False, 310)])
def test_the_banks_own_multiplier_comes_last_and_is_one_of_the_reliefs(tmp_path, elected, expected):
    settings = {"as_of": "2027-03-31", "temporary_reliefs": elected, "own_multiplier": 0.8}
    results = calculated(tmp_path, ROWS, rulebook="eu-crr", **settings)
    assert capital(results) == pytest.approx(expected)
    assert any("own_multiplier has not been applied" in text for text in results["warnings"]) != elected


def test_the_simplified_approach_takes_its_own_multiplier_alone():
    settings = {"as_of": "2027-03-31", "approach": "ssa"}
    plain, relieved = (
        bank_under("eu-crr", **settings | more)
        for more in ({}, {"temporary_reliefs": True, "own_multiplier": 0.5})
    )
    for bank in (plain, relieved):
        share(bank, "X", 1000)
    assert capital(plain.results()) == pytest.approx(3.5 * 160)
    assert charge(relieved.results(), "simplified_multiplier") == pytest.approx(-0.1 * 3.5 * 160)
    assert capital(relieved.results()) == pytest.approx(0.9 * 3.5 * 160)


def test_contributions_add_up_to_capital_after_the_multipliers():
    bank = bank_under("eu-crr", as_of="2027-03-31", temporary_reliefs=True, own_multiplier=0.8)
    share(bank, "X", 1000)
    share(bank, "Y", -400, desk="Other", rating="B")
    bank.trade("untraded_derivative", currency="EUR", underlying="RAIN", notional=500, maturity="2030-01-01")
    assert_contributions_add_up(bank)


@pytest.mark.parametrize(
    ("elected", "second", "rho"),
    [(False, "3a", 0.99), (True, "3a", 0.99 / 0.991), (True, "3b", 0.99 * 0.4)],
)
def test_eu_carbon_correlates_more_across_tenors(tmp_path, elected, second, rho):
    carbon = {"RiskType": "COMM_DELTA", "Label2": "EEX"}
    rows = [
        carbon | {"Qualifier": "3a", "Bucket": "3a", "Label1": 1, "Amount": 1000},
        carbon | {"Qualifier": second, "Bucket": second, "Label1": 2, "Amount": -1000},
    ]
    results = calculated(tmp_path, rows, rulebook="eu-crr", as_of="2027-03-31", temporary_reliefs=elected)
    short = 400 if second == "3a" else 600
    medium = total(results["charges"], scope="firm", scenario="medium")
    assert medium == pytest.approx(sqrt(400**2 + short**2 - 2 * rho * 400 * short))


def test_the_banks_overrides_come_after_the_dated_rules(tmp_path):
    settings = {"as_of": "2027-03-31", "temporary_reliefs": True, "rules": {"multipliers": {"sbm": 1}}}
    assert capital(calculated(tmp_path, ROWS, rulebook="eu-crr", **settings)) == pytest.approx(310)
