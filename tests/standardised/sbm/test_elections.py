"""The FX base currency, curvature without optionality, and exemptions from the residual risk add-on."""

from math import exp, sqrt

import pytest

from frtb_spark import InputError
from tests.standardised.sbm.books import assert_contributions_add_up, bank_under, calculated, capital, charge
from tests.support import select, total

FX_DELTAS = [
    {"RiskType": "FX_DELTA", "Qualifier": "USD", "Amount": 100},
    {"RiskType": "FX_DELTA", "Qualifier": "GBP", "Amount": 50},
]
OPTION = {"quantity": -1e6, "maturity": "2025-01-16", "option_type": "call"}


@pytest.mark.parametrize(("base", "expected"), [("USD", 13.416), ("EUR", 14.427), (None, 14.427)])
def test_the_printed_check_of_the_base_currency(tmp_path, base, expected):
    charges = calculated(tmp_path, FX_DELTAS, fx_base_currency=base)["charges"]
    assert total(charges, scope="firm", scenario="medium") == pytest.approx(expected, abs=5e-4)


def test_a_weight_is_that_of_the_pair_with_the_base():
    bank = bank_under("eu-crr", fx_base_currency="USD")
    bank.trade("fx_cash", currency="DKK", notional=1e6)
    found = {row["bucket"]: (row["amount"], row["risk_weight"]) for row in bank.risk().to_pylist()}
    worth, weight = 1e6 * 0.17 / 1.25, 0.15 / sqrt(2)
    assert found == {"DKK": pytest.approx((worth, weight)), "EUR": pytest.approx((-worth, weight))}


@pytest.mark.parametrize(
    ("underlying", "currency", "strike"), [("EUR", "USD", 1.3), ("GBP", "EUR", 1.2), ("GBP", "USD", 1.5)]
)
def test_fx_curvature_is_that_of_a_bank_that_reports_in_the_base(underlying, currency, strike):
    """The two differ by the curvature within the delta's own bump of 1%, so that bump is made tiny."""
    found = []
    for settings in ({"currency": "EUR", "fx_base_currency": "USD"}, {"currency": "USD"}):
        bank = bank_under("basel-2019", rules={"sbm": {"price_bump": 1e-7}}, **settings)
        bank.factor("fx_volatility", underlying + currency, 0.1)
        bank.trade("fx_option", currency=currency, underlying=underlying, strike=strike, **OPTION)
        found.append(
            {
                (row["bucket"], row["label1"]): row["amount"]
                for row in select(bank.risk(), risk_type="FX_CURV")
            }
        )
    in_euros, in_dollars = found
    assert in_euros == pytest.approx({key: amount / 1.25 for key, amount in in_dollars.items()}, rel=1e-5)
    assert min(in_euros.values()) > 1000


def test_supplied_fx_curvature_must_be_declared_against_the_base(tmp_path):
    rows = [{"RiskType": "FX_CURV", "Qualifier": "EUR", "Label1": way, "Amount": 7} for way in (1, -1)]
    with pytest.raises(InputError, match="set fx_curvature_against_base"):
        calculated(tmp_path, rows, fx_base_currency="USD")
    assert capital(calculated(tmp_path, rows, fx_base_currency="USD", fx_curvature_against_base=True)) == 7


def test_curvature_may_be_elected_for_instruments_without_optionality():
    bank = bank_under("basel-2019").issuer("X", "energy").curve("X", 0.01, kind="credit_spread")
    terms = {"issuer": "X", "seniority": "senior", "notional": -1e6, "maturity": "2029-01-16"}
    bank.trade("zero_coupon_bond", currency="EUR", **terms)
    assert not select(bank.risk(), risk_type="GIRR_CURV")
    bank.settings["rules"] = {"sbm": {"curvature_scope": "all", "rate_bump": 1e-8}}
    years = 1827 / 365
    value = -1e6 * exp(-0.04 * years)
    for risk_type, shock in (("GIRR_CURV", 0.017 / sqrt(2)), ("CSR_NS_CURV", 0.03)):
        found = {row["label1"]: row["amount"] for row in select(bank.risk(), risk_type=risk_type)}
        expected = {
            str(way): -value * (exp(-way * shock * years) - 1 + way * shock * years) for way in (1, -1)
        }
        assert found == pytest.approx(expected, rel=1e-5)


def weather(rulebook, *trades, **settings):
    bank = bank_under(rulebook, **settings)
    for desk, (notional, exemption) in enumerate(trades):
        terms = {"underlying": "RAIN", "maturity": "2040-01-01", "notional": notional}
        bank.trade("untraded_derivative", f"D{desk}", "EUR", rrao_exemption=exemption, **terms)
    return bank


@pytest.mark.parametrize(
    ("trades", "expected"),
    [
        ([(1000, "listed")], (10, 0, 10)),
        ([(1000, "back_to_back"), (-1000, "back_to_back")], (0, 0, 0)),
        ([(1000, "back_to_back"), (-600, "back_to_back")], (16, 16, 4)),
        ([(1000, "back_to_back"), (1000, "back_to_back")], (20, 20, 20)),
        ([(1000, "back_to_back"), (-1000, None)], (20, 20, 20)),
        ([(1000, "internal_offset"), (-1000, "internal_offset")], (20, 0, 20)),
        ([(1000, "hedge")], (10, 0, 10)),
        ([(1000, "temporary_relief")], (10, 10, 10)),
    ],
)
def test_each_rulebook_has_its_own_exemptions_for_an_exotic_underlying(trades, expected):
    banks = [weather(name, *trades) for name in ("basel-2019", "eu-crr", "uk-pra")]
    assert tuple(capital(bank.results()) for bank in banks) == pytest.approx(expected)
    for bank in banks:
        assert_contributions_add_up(bank)


def test_a_desk_that_holds_one_side_of_an_offset_is_charged_for_it():
    results = weather("basel-2019", (1000, "back_to_back"), (-1000, "back_to_back")).results()
    assert (capital(results, "D0"), capital(results, "D1")) == pytest.approx((10, 10))


def test_an_exempt_hedge_is_still_reported_and_only_until_2032():
    (row,) = select(weather("eu-crr", (1000, "hedge"), as_of="2032-12-31").results()["charges"], scope="firm")
    assert (row["component"], row["amount"], row["binding"]) == ("rrao_exempt_hedges", 10, False)
    later = weather("eu-crr", (1000, "hedge"), as_of="2033-01-03")
    assert charge(later.results(), "rrao") == 10
    assert "does not give it on this date" in later.faults()[0]


def test_supplied_rows_take_the_exemptions_too(tmp_path):
    rows = [
        {"RiskType": "RRAO_01_PERCENT", "Amount": 1000, "RraoExemption": "clearable"},
        {"RiskType": "RRAO_1_PERCENT", "Amount": -1000, "RraoExemption": "clearable"},
    ]
    results = calculated(tmp_path, rows)
    assert capital(results) == 10
    assert "basel-2019 has no such exemption for RRAO_1_PERCENT" in results["warnings"][0]


@pytest.mark.parametrize("edges", [{}, {"Attachment": 0.1, "Detachment": 0.15}])
def test_tranches_of_two_pools_do_not_net_because_they_share_a_name(tmp_path, edges):
    row = {"RiskType": "DRC_SNC", "Qualifier": "Class B", "Bucket": "CLO", "CreditQuality": 0.06} | edges
    rows = [row | {"PoolID": "Deal 1", "Amount": 100}, row | {"PoolID": "Deal 2", "Amount": -100}]
    with pytest.raises(InputError, match="is one of several pools: Deal 1 on line 1 for Class B"):
        calculated(tmp_path, rows)
