"""Minor units, aliases and metals in trades and the catalogue."""

from math import sqrt

import pytest

from frtb_spark.inputs.market.factor_checks import catalogue_faults
from tests.support import Bank, messages, select, total, typed

EXPIRY = "2025-01-15"


def london(price_unit="GBp", per_pound=100):
    bank = Bank().issuer("OIL", country="GB", spread_curve="none").curve("GBP", 0.0).curve("USD", 0.0)
    bank.fx("GBP", 1.25).factor("equity_price", "OIL", 20 * per_pound, currency=price_unit)
    for pounds, volatility in ((15, 0.4), (25, 0.2)):
        bank.factor("equity_volatility", "OIL", volatility, strike=pounds * per_pound)
    return bank


@pytest.mark.parametrize("price_unit", ["GBp", "GBX"])
@pytest.mark.parametrize("currency", ["GBp", "gbx", "GBP", "gbp"])
def test_shares_quoted_in_pence_are_worth_a_hundredth_in_pounds(price_unit, currency):
    bank = london(price_unit)
    bank.trade("equity", currency=currency, quantity=1000, underlying="OIL")
    assert bank.value() == pytest.approx(1000 * 20 * 1.25)


def test_an_options_strike_and_its_smile_are_in_pence_too():
    bank = london()
    terms = {"quantity": 1, "underlying": "OIL", "maturity": EXPIRY, "option_type": "call"}
    bank.trade("equity_option", currency="GBp", strike=1500, **terms)
    # Black's formula for a year, with a forward of 20, a strike of 15 and a volatility of 40%.
    assert bank.value() == pytest.approx(1.25 * (20 * 0.821006 - 15 * 0.698191), rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "terms", "dollars"),
    [
        ("fx_cash", {"notional": 5000}, 50 * 1.25),
        (
            "equity_forward",
            {"quantity": 10, "underlying": "OIL", "strike": 1800, "maturity": EXPIRY},
            20 * 1.25,
        ),
        (
            "fx_forward",
            {"quantity": 100, "underlying": "usd", "strike": 70, "maturity": EXPIRY},
            100 - 70 * 1.25,
        ),
        ("reverse_repo", {"start_date": "2024-01-02", "maturity": EXPIRY, "repurchase_amount": 800}, 10),
        ("cash_flow_schedule", {"notional": 700, "maturity": EXPIRY, "flows": [(EXPIRY, 700, 100)]}, 10),
    ],
)
def test_every_amount_of_a_trade_is_in_its_minor_unit(kind, terms, dollars):
    bank = london()
    bank.trade("fx_cash", notional=1)
    assert bank.value(bank.trade(kind, currency="GBp", **terms)) == pytest.approx(dollars)


def test_a_minor_unit_may_be_what_an_fx_trade_buys():
    bank = london()
    bank.trade("fx_forward", quantity=10000, underlying="GBX", strike=0.012, maturity=EXPIRY)
    assert bank.value() == pytest.approx(125 - 120)


@pytest.mark.parametrize(
    ("name", "currency", "quote", "level"),
    [
        ("GBX", "USD", "direct", 0.0125),
        ("GBp", "USD", "indirect", 80),
        ("GBP", "USd", "direct", 125),
        ("USD", "GBp", "direct", 80),
    ],
)
def test_either_side_of_an_fx_rate_may_be_a_minor_unit(name, currency, quote, level):
    bank = Bank().factor("fx_rate", name, level, currency=currency, quote=quote)
    assert bank.context().catalogue.fx_rates() == pytest.approx({"USD": 1, "GBP": 1.25})


def test_an_alias_nets_with_its_currency():
    bank = Bank().fx("RMB", 0.125)
    bank.trade("fx_cash", currency="RMB", notional=1000)
    bank.trade("fx_cash", currency="CNY", notional=-200)
    assert total(bank.results()["capital"], "capital", scope="firm") == pytest.approx(100 * 0.15 / sqrt(2))


def test_offshore_rates_share_the_onshore_bucket():
    bank = Bank()
    for code in ("CNY", "CNH"):
        bank.fx(code, 0.14).curve(code, 0.02)
        bank.trade("cash_flow_schedule", currency=code, notional=9, maturity=EXPIRY, flows=[(EXPIRY, 9, 0)])
    rates = select(bank.risk(), risk_type="GIRR_DELTA")
    assert {(row["bucket"], row["label2"]) for row in rates} == {("CNY", "CNY"), ("CNY", "CNH")}


@pytest.mark.parametrize(
    ("metal", "approach", "risk_class", "weight"),
    [
        ("XAU", "sa", "commodity", 0.2),
        ("XAG", "sa", "commodity", 0.2),
        ("XAU", "ssa", "fx", 0.08 * 1.2),
        ("XPT", "ssa", "commodity", 0.15 * 1.9),  # The maturity ladder has no gross charge.
    ],
)
def test_a_balance_in_a_metal_is_a_holding_of_it(metal, approach, risk_class, weight):
    bank = Bank({"approach": approach}).fx(metal, 2000)
    bank.trade("fx_cash", currency=metal, notional=5)
    results = bank.results()
    assert total(results["capital"], "capital", scope="firm") == pytest.approx(10000 * weight)
    assert {row["risk_class"] for row in select(results["charges"], binding=True) if row["amount"]} == {
        risk_class
    }


def test_a_metal_may_be_quoted_as_ounces_for_a_dollar():
    bank = Bank().factor("fx_rate", "USD", 0.0005, currency="XAU", quote="direct")
    bank.trade("fx_cash", currency="XAU", notional=5)
    assert bank.value() == pytest.approx(10000)


def test_other_trades_in_a_metal_are_told_how_to_enter_it():
    bank = Bank().fx("XAU", 2000).curve("USD", 0.0).curve("XAU", 0.0)
    bank.trade("fx_forward", quantity=1, underlying="XAU", strike=2000, maturity=EXPIRY)
    bank.trade("fx_forward", currency="XAU", quantity=2000, underlying="USD", strike=0.0005, maturity=EXPIRY)
    assert [fault.split(" is a metal")[0] for fault in bank.faults()] == [
        "trades.csv, line 3: currency 'XAU'",
        "trades.csv, line 2: underlying 'XAU'",
    ]


def test_a_slip_in_an_fx_underlying_or_a_series_name_is_named():
    bank = Bank()
    bank.trade("fx_forward", quantity=1, underlying="EUE", strike=1, maturity=EXPIRY)
    assert "underlying 'EUE' names no currency" in bank.faults()[0]
    series = bank.fx("EUE", 1.1).factor("fx_volatility", "USDJYP", 0.1).rows["risk_factors"]
    found = messages(catalogue_faults(typed("risk_factors", series).to_pylist(), {}))
    assert ["so EUE will" in found[0], "so JYP will" in found[1]] == [True, True]


def test_a_holding_worth_more_than_its_company_is_named():
    bank = Bank().issuer("A", market_cap_usd=5e7).factor("equity_price", "A", 100, currency="USD")
    bank.trade("equity", quantity=4e5, underlying="A")
    bank.trade("equity", quantity=6e5, underlying="A")
    (warning,) = bank.faults()
    assert "line 3: underlying 'A' has a market_cap_usd below" in warning
