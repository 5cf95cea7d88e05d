"""Securitisations under Basel 2.5, from the interpretive issues of 2011; and the banking-book comparator."""

import pytest

from tests.support import Bank, select, total

PLAIN = {"seniority": "senior", "business_day": "unadjusted"}


def new_bank(rulebook="basel-2.5", **settings):
    return Bank({"rulebook": rulebook} | settings).curve("USD", 0.0)


def hold(bank, tranche, notional, price, maturity="2029-01-16", premium=None, kind="securitisation", **terms):
    """With a `premium` it is a swap."""
    flows = [(maturity, abs(notional), premium or 0)]
    bank.trade(
        kind,
        tranche=tranche,
        notional=notional,
        price=price,
        funded=premium is None,
        maturity=maturity,
        flows=flows,
        **terms,
    )
    return bank


def specific(bank, **which):
    return total(bank.results()["charges"], scope="firm", component="specific", **which)


@pytest.mark.parametrize("notional", [100, -100])
def test_market_value_is_the_base(notional):
    assert specific(
        hold(new_bank().tranche("ABS", "auto", rating="BB"), "ABS", notional, 0.65)
    ) == pytest.approx(22.10)


@pytest.mark.parametrize(
    ("reference", "price", "maturity", "expected"),
    [("OTHER", 0.2, "2029-01-16", 35), ("RMBS", 0.15, "2029-01-16", 3), ("RMBS", 0.15, "2028-01-17", 15)],
)
def test_maximum_loss_and_offsets(reference, price, maturity, expected):
    bank = new_bank().tranche("RMBS", "rmbs_prime", rating="C").tranche("OTHER", "rmbs_prime", rating="C")
    hold(hold(bank, "RMBS", 100, 0.15), reference, -100, price, maturity, premium=2)
    assert bank.value("T2") == pytest.approx(100 * (1 - price))
    assert specific(bank) == pytest.approx(expected)


@pytest.mark.parametrize(("capped", "expected"), [(True, 10 + 2), (False, 90)])
def test_bought_protection_can_lose_only_its_value_and_its_premiums(capped, expected):
    bank = new_bank(rules={"simplified": {"specific": {"maximum_loss": capped}}}).tranche("X", rating="C")
    assert specific(hold(bank, "X", -100, 0.9, premium=2)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("facts", "weight"),
    [
        ({"senior": True}, 0.08),
        ({}, 0.15),
        ({"granular": False, "senior": True}, 0.25),
        ({"resecuritisation": True}, 0.4),
        ({"rating": "UNRATED"}, 12.5),
    ],
)
def test_ratings_based_weights(facts, weight):
    bank = new_bank().tranche("X", **{"rating": "AA+"} | facts)
    assert specific(hold(bank, "X", 100, 0.5)) == pytest.approx(50 * 0.08 * weight)


def basket(**terms):
    bank, ratings = new_bank(), {"A": "A", "B": "BB", "C": "BB", "D": "B"}  # 1.6%, 8%, 8%, 12%
    for name, rating in ratings.items():
        bank.issuer(name, rating=rating, spread_curve="none")
    bank.index("POOL", dict.fromkeys(ratings, 0.25))
    return bank.tranche("N", **{"attachment": None, "detachment": None, "rating": "UNRATED"} | terms)


@pytest.mark.parametrize(
    ("terms", "notional", "expected"),
    [
        ({"nth": 1}, 100, 29.6),
        ({"nth": 3}, 100, 20),
        ({"nth": 2, "last_nth": 4}, 300, 28 + 20 + 12),
        ({"nth": 1, "rating": "BBB"}, 100, 0.75 * 0.08 * 60),
        ({"nth": 1, "rating": "BBB"}, -100, 29.6),
    ],
)
def test_nth_to_default(terms, notional, expected):
    assert specific(
        hold(basket(**terms), "N", notional, 0.6, premium=5, kind="nth_to_default")
    ) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("nth", "name", "expected"), [(1, "A", 29.6), (1, "B", 29.6 + 8), (2, "A", 28 + 1.6)]
)
def test_only_a_first_to_default_offsets_and_only_its_cheapest_name(nth, name, expected):
    bank = hold(basket(nth=nth), "N", -100, 0.6, premium=5, kind="nth_to_default")
    bank.trade("zero_coupon_bond", notional=100, maturity="2029-01-16", issuer=name, **PLAIN)
    assert specific(bank) == pytest.approx(expected)


def test_the_correlation_portfolio_pays_on_its_larger_side():
    bank = basket(nth=1)
    for name, rating, notional in (("P", "BB", 100), ("Q", "BBB-", 100), ("R", "BB+", -100)):
        hold(bank.tranche(name, rating=rating, correlation_trading=True), name, notional, 0.5, leverage=3)
    assert specific(bank) == specific(bank, risk_class="csr_sc") == pytest.approx(4 * (4.25 + 1))
    sides = {
        row["step"]: row["k_b"]
        for row in select(bank.results()["buckets"], scope="firm", risk_class="csr_sc")
    }
    assert sides["short"] == pytest.approx(4 * 2.5)


def test_basel_2_5_is_the_simplified_approach_without_scaling():
    bank = new_bank().issuer("A").factor("equity_price", "A", 1, currency="USD")
    bank.trade("equity", underlying="A", quantity=100)
    assert total(bank.results()["capital"], "capital", scope="firm") == pytest.approx(16)


TABLE_A10 = {  # capital in per cent, at AA-, A-, BBB-, BB-, B-, CCC+ and unrated
    "sovereign": (0, 1.6, 4, 8, 8, 12, 8),
    "financial": (1.6, 4, 4, 8, 8, 12, 8),
    "energy": (1.6, 4, 8, 8, 12, 12, 8),
}


@pytest.mark.parametrize("sector", TABLE_A10)
def test_banking_book_credit_weights(sector):
    bank, ratings = new_bank("banking-book"), ("AA-", "A-", "BBB-", "BB-", "B-", "CCC+", "UNRATED")
    for rating in ratings:
        bank.issuer(rating, sector, rating, spread_curve="none")
        bank.trade("zero_coupon_bond", rating, notional=-100, maturity="2029-01-16", issuer=rating, **PLAIN)
    capital = bank.results()["capital"]
    assert [total(capital, "capital", node=rating) for rating in ratings] == pytest.approx(TABLE_A10[sector])


@pytest.mark.parametrize(
    ("settings", "scaling"),
    [({"rulebook": "banking-book"}, 1), ({"rulebook": "basel-2019", "approach": "ssa"}, 1.3)],
)
def test_sec_erba_at_the_tranches_own_maturity(settings, scaling):
    """Best's A3. Its 24.72 leaves the AAA tranches at 15%, where CRE42 gives 17.5% and 20%."""
    bank = new_bank(**settings)
    for number, (rating, maturity) in enumerate(
        (r, m) for r in ("AAA", "A") for m in ("2027-01-16", "2029-01-16")
    ):
        bank.tranche(
            f"X{number}", "rmbs_prime", rating=rating, senior=rating == "AAA", attachment=0.1, detachment=0.2
        )
        hold(bank, f"X{number}", 100, 1, maturity)
    assert total(bank.results()["charges"], scope="firm", risk_class="csr_snc") == pytest.approx(
        scaling * (22.32 + 8 * 0.375)
    )


def test_sec_sa_where_ratings_may_not_be_used():
    bank = new_bank("banking-book", rules={"securitisation": {"use_ratings": False}})
    bank.tranche(
        "X", rating="AAA", senior=True, attachment=0.2, detachment=1, pool_capital=0.08, delinquent_share=0
    )
    assert total(hold(bank, "X", 100, 1).results()["charges"], scope="firm") == pytest.approx(
        8 * 0.27890, abs=5e-5
    )
