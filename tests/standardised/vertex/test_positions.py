"""Decompositions against the paragraphs of BCBS 265. Rates are zero, so amounts are present values."""

from math import exp

import pytest

from tests import quantlib
from tests.support import Bank, select, total

approx = pytest.approx
DATES = {
    "start_date": "2023-07-16",
    "maturity": "2026-01-16",
    "frequency": "6M",
    "day_count": "30/360",
    "business_day": "unadjusted",
}
DEBT = DATES | {"issuer": "ACME", "seniority": "senior"}


@pytest.fixture
def bank():
    bank = Bank({"rulebook": "basel-2013"}).curve("USD", 0.0).curve("EUR", 0.0).fx("EUR", 2.0).issuer("ACME")
    bank.curve("ACME", 0.0, kind="credit_spread").factor("equity_price", "ACME", 100, currency="USD")
    return bank.factor("fixing", "EUR", dict.fromkeys(quantlib.FIXINGS, 0.04))


def amounts(bank, key, **equal):
    found = {}
    for row in select(bank.risk(), **equal):
        found[row[key]] = found.get(row[key], 0) + row["amount"]
    return found


def test_94_a_flow_at_two_and_a_quarter_years_is_split_three_to_one(bank):
    bank.trade("zero_coupon_bond", notional=1000, maturity="2026-04-16", issuer="ACME", seniority="senior")
    assert amounts(bank, "tenor", risk_class="girr") == {2: 750, 3: 250}


def test_51_a_fixed_bond_enters_four_frameworks(bank):
    bank.trade("fixed_bond", currency="EUR", notional=100, coupon=0.1, **DEBT)
    assert amounts(bank, "tenor", risk_class="girr") == approx({0.5: 10, 1: 15, 2: 215})
    assert amounts(bank, "tenor", component="vertex", risk_class="csr_ns") == approx(
        {0.5: 10, 1: 10, 1.5: 10, 2: 210}
    )
    assert amounts(bank, "label", risk_class="fx") == approx({"1": 10, "2": 230})
    assert total(bank.risk(), component="drc") == approx(0.75 * 200 + 40)


def test_52_and_141_a_floater_has_two_known_flows_and_counts_whole_for_fx(bank):
    bank.trade("floating_bond", currency="EUR", notional=100, margin=0.02, **DEBT)
    assert amounts(bank, "tenor", risk_class="girr") == approx({0.5: 6, 2: 200})
    assert amounts(bank, "tenor", component="vertex", risk_class="csr_ns") == approx(
        {0.5: 6, 1: 2, 1.5: 2, 2: 202}
    )
    assert amounts(bank, "label", risk_class="fx") == approx({"2": 212})


def test_76_a_swap_has_its_fixed_coupons_and_one_floating_one(bank):
    bank.trade(
        "interest_rate_swap",
        currency="EUR",
        notional=100,
        coupon=0.1,
        float_frequency="6M",
        float_day_count="30/360",
        **DATES,
    )
    assert amounts(bank, "tenor", risk_class="girr", label="long") == approx({0.5: 10, 1: 15, 2: 15})
    assert amounts(bank, "tenor", risk_class="girr", label="short") == approx({0.5: -4})


def test_80_a_sold_cds_is_long_premiums_and_notional_and_only_premiums_enter_girr(bank):
    bank.curve("WIDE", 0.02, kind="credit_spread").issuer("WIDE")
    bank.trade("cds", notional=100, coupon=0.02, recovery=0.4, **DEBT | {"issuer": "WIDE"})
    premiums = {
        tenor: exp(-0.02 * days / 365) for tenor, days in {0.5: 182, 1: 366, 1.5: 547, 2: 731}.items()
    }
    assert total(bank.risk(), risk_class="girr") == approx(sum(premiums.values()))
    assert amounts(bank, "tenor", component="vertex", risk_class="csr_ns") == approx(
        premiums | {2: 101 * premiums[2]}
    )
    assert total(bank.risk(), component="drc") == approx(75 + bank.value())


def test_85_an_fx_forward_is_a_flow_in_each_currency(bank):
    bank.trade("fx_forward", underlying="EUR", quantity=100, strike=2.1, maturity="2029-01-16")
    assert amounts(bank, "bucket", risk_class="girr") == approx({"EUR": 200, "USD": -210})
    assert amounts(bank, "label", risk_class="fx") == approx({"3": 200})


def test_88_a_future_is_its_notional_and_its_contract_price(bank):
    bank.factor("commodity_price", "OIL", 80, currency="USD", commodity_group="crude_oil")
    bank.trade("commodity_future", underlying="OIL", quantity=10, strike=78, maturity="2025-01-16")
    assert amounts(bank, "risk_class") == approx({"commodity": 800, "girr": -780})


@pytest.mark.parametrize(("quantity", "column"), [(10, 0), (-10, 1)])
def test_84_and_165_an_equity_option_against_quantlib(bank, quantity, column):
    bank.factor("equity_volatility", "ACME", 0.2)
    bank.trade(
        "equity_option",
        underlying="ACME",
        quantity=quantity,
        strike=105,
        maturity="2025-01-16",
        option_type="call",
    )
    flat = quantlib.curve({1: 0.0})

    def option(move=0, shift=0):
        return quantlib.option(
            "call", 105, "2025-01-16", 100 * (1 + 0.35 * move), flat, flat, 0.2 * (1 + shift)
        )

    delta = quantity * option().delta() * 100
    cells = [
        (1, 0.2, 0.25),
        (1, -0.25, -0.2),
        (0, 0.2, 0.25),
        (0, -0.25, -0.2),
        (-1, 0.3, 0.4),
        (-1, -0.1, -0.05),
    ]
    losses = [
        delta * 0.35 * move - quantity * (option(move, shifts[column]).NPV() - option().NPV())
        for move, *shifts in cells
    ]
    assert total(bank.risk(), component="vertex") == approx(delta)
    assert total(bank.risk(), component="drc") == approx(delta)
    assert total(bank.results()["charges"], scope="firm", component="options") == approx(max(losses))


def test_87_a_cross_option_has_a_delta_in_both_currencies(bank):
    bank.curve("GBP", 0.0).fx("GBP", 2.5).factor("fx_volatility", "EURGBP", 0.1)
    bank.trade(
        "fx_option",
        currency="GBP",
        underlying="EUR",
        quantity=100,
        strike=0.8,
        maturity="2026-01-16",
        option_type="call",
    )
    flat = quantlib.curve({1: 0.0})
    option = quantlib.option("call", 0.8, "2026-01-16", 0.8, flat, flat, 0.1)
    euros = 100 * option.delta() * 2
    assert amounts(bank, "bucket", component="vertex", label="2") == approx(
        {"EUR": euros, "GBP": 100 * option.NPV() * 2.5 - euros}
    )


def test_an_fx_option_has_one_charge_whichever_currency_it_is_dealt_on(bank):
    bank.factor("fx_volatility", "EURUSD", 0.1)
    bank.trade(
        "fx_option",
        "A",
        underlying="EUR",
        quantity=-100,
        strike=2.1,
        maturity="2025-01-16",
        option_type="call",
    )
    bank.trade(
        "fx_option",
        "B",
        "EUR",
        underlying="USD",
        quantity=-210,
        strike=1 / 2.1,
        maturity="2025-01-16",
        option_type="put",
    )
    capital = bank.results()["capital"]
    assert total(capital, "capital", node="A") == approx(total(capital, "capital", node="B"))


def test_148_a_short_share_hedges_a_bond_but_a_short_bond_no_share(bank):
    bond = {"maturity": "2030-01-16", "issuer": "ACME", "seniority": "senior"}
    for desk, sign in (("long bond", 1), ("long share", -1)):
        bank.trade("zero_coupon_bond", desk, notional=400 * sign, **bond)
        bank.trade("equity", desk, underlying="ACME", quantity=-3 * sign)
    charges = bank.results()["charges"]
    assert total(charges, node="long bond", component="drc") == approx(0)
    assert total(charges, node="long share", component="drc") == approx(0.03 * 300 - 0.5 * 0.03 * 300)


def test_155_governments_do_not_hedge_each_other(bank):
    for name, notional in (("US", 100), ("DE", -100)):
        bank.issuer(name, "sovereign", "AA", name, spread_curve="none")
        bank.trade(
            "zero_coupon_bond", notional=notional, maturity="2030-01-16", issuer=name, seniority="senior"
        )
    assert total(bank.results()["charges"], scope="firm", component="drc") == approx(0.02 * 75)


def test_58_an_index_is_looked_through_or_else_residual(bank):
    bank.issuer("BANK", "financial").index("SPLIT", {"ACME": 0.25, "BANK": 0.75}).index(
        "WHOLE", {"ACME": 0.25, "BANK": 0.75}, look_through=False
    )
    for name in ("SPLIT", "WHOLE"):
        bank.factor("equity_price", name, 100, currency="USD").trade("equity", underlying=name, quantity=1)
    assert amounts(bank, "bucket", risk_class="equity") == approx({"6": 25, "8": 75, "residual": 100})
