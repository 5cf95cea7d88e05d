"""Positions that should, or should not, offset in market risk; and risk that a term gives."""

from math import exp, sqrt

import pytest

from tests import quantlib
from tests.support import Bank, select, total

approx = pytest.approx
N = 1e6


def firm(bank, risk_class, component=None):
    rows = select(bank.results()["charges"], scope="firm", risk_class=risk_class, binding=True)
    return sum(row["amount"] for row in rows if component in (None, row["component"]))


def oil_bank(rate=0.0, **settings):
    bank = Bank(settings).curve("USD", rate)
    return bank.factor("commodity_price", "OIL", 100, currency="USD", commodity_group="crude_oil")


def test_132_a_swap_and_a_future_for_one_date_are_two_positions():
    bank, terms = (
        oil_bank(rulebook="basel-2013"),
        {"underlying": "OIL", "strike": 100, "maturity": "2024-07-16"},
    )
    bank.trade("commodity_swap", quantity=1e4, start_date="2024-01-16", frequency="6M", **terms)
    bank.trade("commodity_future", quantity=-1e4, **terms)
    assert firm(bank, "commodity") == approx(0.35 * N * sqrt(2 - 2 * 0.8))


def test_a_future_is_not_discounted_but_its_payment_is_under_the_cash_flow_rules():
    terms = {"underlying": "OIL", "quantity": 1e4, "strike": 90, "maturity": "2027-01-15"}
    bank = oil_bank(0.05)
    bank.trade("commodity_future", **terms)
    assert {row["risk_type"]: row["amount"] for row in bank.risk().to_pylist()} == approx({"COMM_DELTA": N})
    bank.settings["rulebook"] = "basel-2013"
    assert total(bank.risk(), risk_class="girr") == approx(-0.9 * N * exp(-0.05 * 3))
    bank.settings = {"approach": "ssa"}
    assert total(bank.risk(), risk_class="girr") == approx(-0.9 * N * exp(-0.05 * 3))


def test_a_bond_future_is_its_notional_over_the_conversion_factor_of_the_bond():
    bank = Bank().curve("USD", 0.05).issuer("GOV", "sovereign", spread_curve="none")
    bond = {"issuer": "GOV", "seniority": "senior", "coupon": 0, "frequency": "12M", "day_count": "30/360"}
    dates = {"maturity": "2025-01-15", "underlying_start": "2023-01-13", "underlying_maturity": "2034-01-13"}
    bank.trade("bond_future", notional=N, strike=1, conversion_factor=0.5, **bond, **dates)
    rows, forward_price = bank.risk(), exp(-0.05 * 9)
    assert total(rows, risk_type="GIRR_DELTA") == approx(-9 * forward_price * N / 0.5, rel=1e-3)
    assert total(rows, risk_type="DRC_NS") == approx((exp(-0.05 * 10) - 0.25) * N / 0.5)


@pytest.mark.parametrize("start", ["2023-01-16", "2024-01-18"])
def test_an_equity_swap_fixes_the_financing_of_the_shares_that_it_hedges(start):
    bank = Bank().curve("USD", 0.03).issuer("ACME").factor("equity_price", "ACME", 100, currency="USD")
    bank.factor("dividend_yield", "ACME", 0.04).trade("equity", underlying="ACME", quantity=1e4)
    swap = {"start_date": start, "maturity": "2027-01-15", "frequency": "12M", "day_count": "30/360"}
    bank.trade("equity_swap", underlying="ACME", quantity=-1e4, strike=100, coupon=0.03, **swap)
    assert total(bank.risk(), risk_type="EQ_DELTA", label2="SPOT") == approx(0, abs=1e-6)
    assert total(bank.risk(), risk_type="EQ_DELTA", label2="REPO") == approx(N * (1 - exp(-3e-4)) / 1e-4)


def world_bank(quoted_in, **settings):
    bank = Bank(settings).fx("EUR", 2).fx("GBP", 4).curve("USD", 0.0).curve("EUR", 0.0)
    for name, currency in {"HOME": "USD", "PARIS": "EUR", "LONDON": "GBP"}.items():
        bank.issuer(name).factor("equity_price", name, 10, currency=currency)
    bank.index("WORLD", {"HOME": 0.5, "PARIS": 0.3, "LONDON": 0.2})
    return bank.factor("equity_price", "WORLD", {"USD": 100, "EUR": 50}[quoted_in], currency=quoted_in)


@pytest.mark.parametrize("quoted_in", ["USD", "EUR"])
@pytest.mark.parametrize("book", ["trading", "banking"])
@pytest.mark.parametrize(
    "settings", [{}, {"rulebook": "basel-2013"}, {"approach": "ssa"}, {"rulebook": "bafin-2012"}]
)
def test_an_index_holds_its_names_currencies_as_a_basket_does(settings, book, quoted_in):
    index, basket = world_bank(quoted_in, **settings), world_bank(quoted_in, **settings)
    terms = {"underlying": "WORLD", "book": book, "approval": "letter"}
    index.trade("equity", currency=quoted_in, quantity=1e4, **terms)
    basket.trade("equity_basket", notional=N, **terms)
    assert firm(index, "fx") == approx(firm(basket, "fx"))
    assert firm(index, "fx") > 0.04 * N


def test_an_index_option_has_delta_and_curvature_in_its_names_currencies():
    bank, flat = world_bank("USD").factor("equity_volatility", "WORLD", 0.2), quantlib.curve({1: 0.0})
    bank.trade(
        "equity_option",
        underlying="WORLD",
        quantity=-1e4,
        strike=100,
        option_type="call",
        maturity="2025-01-16",
    )

    def value(euro_move):
        spot = 100 * (1 + 0.3 * euro_move)
        return -1e4 * quantlib.option("call", 100, "2025-01-16", spot, flat, flat, 0.2).NPV()

    delta, shock, rows = (value(0.01) - value(0)) / 0.01, 0.15 / sqrt(2), bank.risk()
    assert total(rows, risk_type="FX_DELTA", qualifier="EUR") == approx(delta)
    assert total(rows, risk_type="FX_CURV", qualifier="EUR", label1="1") == approx(
        value(0) + shock * delta - value(shock)
    )


def test_168_a_bought_option_far_from_its_strike_still_has_positive_vega():
    bank, flat = Bank({"rulebook": "basel-2013"}).curve("USD", 0.0), quantlib.curve({1: 0.0})
    bank.issuer("DEEP", "financial").factor("equity_price", "DEEP", 100, currency="USD")
    bank.factor("equity_volatility", "DEEP", 0.2)
    for quantity, kind in ((1e4, "call"), (-1e4, "put")):
        bank.trade(
            "equity_option",
            underlying="DEEP",
            quantity=quantity,
            strike=50,
            option_type=kind,
            maturity="2024-02-16",
        )

    def at_the_money(volatility):
        return 1e4 * quantlib.option("call", 50, "2024-02-16", 50, flat, flat, volatility).NPV()

    assert firm(bank, "equity", "options") == approx(at_the_money(0.2 * 1.4) - at_the_money(0.2 * 1.3))
