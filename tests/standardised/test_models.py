"""What each method makes of a leg that a model values, beside arithmetic or an equal plain trade."""

import numpy as np
import pytest
from pytest import approx

from frtb_spark.pricing.book import is_modelled
from tests.instruments.every_type import METHODS, deal, new_bank, usual_terms
from tests.support import Bank, select, total

SWAP = {
    "notional": 1e7,
    "strike": 0.035,
    "option_type": "call",
    "maturity": "2026-01-15",
    "underlying_start": "2026-01-15",
    "underlying_maturity": "2033-01-15",
    "frequency": "12M",
    "day_count": "30/360",
    "float_frequency": "6M",
    "float_day_count": "ACT/360",
}


def by_factor(rows, trade_id):
    return {
        (row["risk_type"], row["label1"], row["label2"]): row["amount"]
        for row in select(rows, trade_id=trade_id)
    }


def swaptions(method):
    """A swaption, and the same one valued by a model, since it has a margin that is next to nothing."""
    bank = Bank(dict(METHODS[method])).curve("USD", {1: 0.03, 10: 0.04})
    bank.factor("rate_volatility", "USD", 0.01, model="normal")
    bank.trade("swaption", "Plain", **SWAP)
    bank.trade("swaption", "Model", margin=1e-12, **SWAP)
    assert bank.legs()["model"].to_pylist() == [None, "margin_swaption"]
    return bank


def test_a_models_vega_falls_on_the_maturities_of_the_plain_option():
    rows = swaptions("2019").risk()
    plain = by_factor(rows, "T1")
    assert {key[1:] for key in plain if key[0] == "GIRR_VEGA"} == {
        (expiry, tenor) for expiry in ("1", "3") for tenor in ("5", "10")
    }
    modelled = by_factor(rows, "T2")
    assert {key: modelled[key] for key in plain} == approx(plain, rel=1e-5, abs=1e-2)


def test_matching_flows_are_the_swaps_flows_and_the_options_own_value():
    """Scaling every discount factor scales the option, so the flows add up to its value."""
    bank = swaptions("2013")
    flows = select(bank.risk(), trade_id="T2", component="vertex", risk_class="girr")
    assert sum(row["amount"] for row in flows) == approx(bank.value("T2"), rel=1e-6)
    # A payer is long the notional at the start, and short the fixed leg with it.
    assert {row["tenor"]: row["amount"] > 0 for row in flows if row["tenor"] in (2, 10)} == {
        2: True,
        10: False,
    }


def test_a_matching_forward_bond_falls_in_the_bands_of_the_delta_equivalent():
    rows = swaptions("ssa").risk()
    plain, modelled = (
        {row["band"]: row["amount"] for row in select(rows, trade_id=name, component="general")}
        for name in ("T1", "T2")
    )
    # A parallel shift also moves the annuity, which the delta to the swap rate leaves still.
    assert modelled == approx(plain, rel=0.07)


def test_a_call_that_is_sure_to_be_used_moves_its_bond_to_the_band_of_the_call():
    bank = Bank({"approach": "ssa"}).curve("USD", 0.02).issuer("A").curve("A", 0.0, kind="credit_spread")
    bank.factor("rate_volatility", "USD", 1e-4, model="normal")
    terms = {"notional": 1e6, "start_date": "2023-09-15", "coupon": 0.05, "frequency": "12M"}
    terms |= {"day_count": "30/360", "issuer": "A", "seniority": "senior"}
    bank.trade("callable_bond", maturity="2033-09-15", first_exercise="2025-09-15", **terms)
    bank.trade("fixed_bond", maturity="2025-09-15", **terms)
    called, short = (
        total(bank.risk(), "weighted", trade_id=name, component="general") for name in ("T1", "T2")
    )
    # The coupons before the call stay in the long bond's band, 3.75% in place of 1.25%.
    coupons = 5e4 * (np.exp(-0.02 * 244 / 365) + np.exp(-0.02 * 608 / 365))
    assert called == approx(short + coupons * (0.0375 - 0.0125), rel=2e-3)


def test_a_quanto_forward_is_exposed_to_the_foreign_rate_and_to_the_pairs_volatility():
    bank = Bank().curve("USD", 0.03).curve("EUR", 0.02).fx("EUR", 1.1).issuer("A", country="DE")
    bank.factor("equity_price", "A", 100, currency="EUR").factor("equity_volatility", "A", 0.3)
    bank.factor("fx_volatility", "EURUSD", 0.1)
    terms = {"underlying": "A", "strike": 90, "maturity": "2025-01-15", "correlation": 0.4}
    bank.trade("equity_quanto_forward", quantity=1000, **terms)
    shares = 1000 * 100 * np.exp(0.02 - 0.4 * 0.3 * 0.1 - 0.03)
    rows = bank.risk()
    assert total(rows, risk_type="GIRR_DELTA", bucket="EUR") == approx(shares * np.expm1(1e-4) / 1e-4)
    assert total(rows, risk_type="FX_VEGA") == approx(-0.4 * 0.3 * 0.1 * shares)
    assert total(rows, risk_type="EQ_VEGA") == approx(-0.4 * 0.3 * 0.1 * shares)
    assert not select(rows, risk_type="FX_DELTA")


def test_a_callable_bond_is_one_instrument_for_default_and_has_vega_in_both_classes():
    bank = new_bank()
    deal(bank, "callable_bond", usual_terms("callable_bond"))
    rows, notional = bank.risk(), usual_terms("callable_bond")["notional"]
    face = total(bank.legs().filter(bank.legs()["face"].is_valid()), "face")
    assert 0 < face <= notional
    assert total(rows, risk_type="DRC_NS") == approx(0.75 * face + bank.value() - face)
    assert total(rows, risk_type="CSR_NS_VEGA") == approx(total(rows, risk_type="GIRR_VEGA"))
    assert total(rows, risk_type="GIRR_VEGA") < 0


def test_curvature_covers_the_whole_of_a_bond_with_a_call_that_is_worth_nothing():
    terms = {"notional": 1e6, "start_date": "2024-01-16", "maturity": "2034-01-16", "coupon": 0.0}
    terms |= {"frequency": "12M", "day_count": "30/360", "issuer": "A", "seniority": "senior"}
    bank = Bank().curve("USD", 0.05).issuer("A").curve("A", 0.0, kind="credit_spread")
    bank.factor("rate_volatility", "USD", 1e-4, model="normal")
    bank.trade("callable_bond", exercise_style="european", first_exercise="2025-01-16", **terms)
    years, shock = 3654 / 365, 0.017 / np.sqrt(2)
    worth = 1e6 * np.exp(-0.05 * years)
    delta = worth * np.expm1(-1e-4 * years) / 1e-4
    expected = shock * delta - worth * np.expm1(-shock * years)
    assert total(bank.risk(), risk_type="GIRR_CURV", label1="1") == approx(expected, rel=1e-3)


def test_inflation_vega_has_no_underlying_maturity():
    bank = new_bank()
    deal(bank, "inflation_cap", usual_terms("inflation_cap"))
    assert {row["label2"] for row in select(bank.risk(), risk_type="GIRR_VEGA")} == {"INFL"}


@pytest.mark.parametrize("kind", ["fx_barrier_option", "equity_variance_swap", "bermudan_swaption"])
def test_residual_risk_keeps_no_valued_trade_from_the_model_and_is_no_commodity(kind):
    bank = new_bank(METHODS["2013"])
    deal(bank, kind, usual_terms(kind))
    assert "residual" in bank.legs()["kind"].to_pylist()
    assert is_modelled(bank.legs()).all()
    assert not select(bank.risk(), risk_class="commodity")
    assert any("this method charges only its delta, gamma and vega" in line for line in bank.faults())


def test_the_simplified_method_refuses_what_is_no_plain_call_or_put():
    bank = new_bank({"approach": "ssa", "rules": {"simplified": {"options": {"method": "simplified"}}}})
    deal(bank, "equity_option", usual_terms("equity_option") | {"exercise_style": "american"})
    deal(bank, "equity_barrier_option", usual_terms("equity_barrier_option"))
    assert bank.checked()[1].bad.tolist() == [False, True]
