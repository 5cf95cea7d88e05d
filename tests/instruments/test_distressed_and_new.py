"""Debt in default, debt that is not issued yet, and the last period of a CDS."""

from datetime import date

import pytest

from tests.instruments.every_type import METHODS, deal, new_bank, usual_terms
from tests.support import select, total

approx = pytest.approx
N = 1e6
BONDS = ("fixed_bond", "floating_bond", "zero_coupon_bond", "amortising_bond", "inflation_linked_bond")
OVERDUE = {"start_date": "2019-06-15", "maturity": "2023-06-15"}


def failed(kind, **terms):
    usual = usual_terms(kind)
    own = {"issuer": "FAILED", "price": 0.4, "index_ratio": 1} | terms
    return usual | {name: value for name, value in own.items() if name in usual}


def bank_with_a_default(settings=None):
    return new_bank(settings).issuer("FAILED", rating="DEFAULTED").curve("FAILED", 0.3, kind="credit_spread")


@pytest.mark.parametrize("dates", [{}, OVERDUE])
@pytest.mark.parametrize("kind", BONDS)
def test_defaulted_debt_is_worth_its_price_with_no_accrued_interest_before_and_after_maturity(kind, dates):
    bank = bank_with_a_default()
    deal(bank, kind, failed(kind, **dates))
    assert bank.value() == approx(0.4 * N)
    assert total(bank.results()["charges"], scope="firm", component="drc") == approx(0.75 * N - 0.6 * N)


@pytest.mark.parametrize(
    ("method", "component", "expected"),
    [
        ("2013", "drc", 0.15),
        ("2.5", "specific", 0.12 * 0.4),
        ("bafin", "drc", 0.12 * 0.4),
        ("banking book", "credit", 0.12 * 0.4),
    ],
)
def test_an_overdue_claim_is_charged_under_every_rulebook(method, component, expected):
    bank = bank_with_a_default(METHODS[method])
    deal(bank, "fixed_bond", failed("fixed_bond", **OVERDUE))
    assert total(bank.results()["charges"], scope="firm", component=component) == approx(expected * N)


def test_an_overdue_tranche_is_charged_at_its_value():
    bank = new_bank().tranche("LOST", "cmbs", rating="DEFAULTED")
    terms = {"tranche": "LOST", "funded": True, "price": 0.1, "flows": [("2023-06-15", N, 0)]}
    bank.trade("securitisation", notional=N, maturity="2023-06-15", **terms)
    assert total(bank.results()["charges"], scope="firm", component="drc") == approx(0.1 * N)


def test_defaulted_debt_with_no_price_is_named():
    bank = bank_with_a_default()
    deal(bank, "fixed_bond", failed("fixed_bond", price=None, **OVERDUE))
    deal(bank, "cds", failed("cds"))
    overdue, swap = bank.faults()
    assert overdue.startswith("trades.csv, line 2: price is blank, and defaulted debt past its maturity")
    assert swap.startswith("trades.csv, line 3: trade_id 'T2' is on defaulted debt and has no price")


@pytest.mark.parametrize("kind", ["fixed_bond", "floating_bond", "amortising_bond"])
def test_a_new_issue_is_worth_its_price(kind):
    bank = new_bank()
    deal(bank, kind, usual_terms(kind) | {"start_date": "2024-01-26", "price": 0.995})
    assert (bank.value(), bank.faults()) == (approx(0.995 * N), [])


@pytest.mark.parametrize(
    ("maturity", "paid", "days"),
    [("2024-06-20", date(2024, 6, 20), 92 + 1), ("2025-09-20", date(2025, 9, 22), 92 + 1)],
)
def test_the_last_period_of_a_cds_accrues_through_its_unmoved_maturity(maturity, paid, days):
    bank = new_bank()
    terms = {
        "notional": 36e6,
        "coupon": 0.01,
        "frequency": "3M",
        "start_date": "2023-12-20",
        "maturity": maturity,
    }
    deal(bank, "cds", usual_terms("cds") | terms)
    assert [leg["amount"] for leg in select(bank.legs(), kind="fixed", pay_date=paid)] == approx(
        [1000 * days]
    )
