"""The catalogue and the reference data."""

import pytest

from frtb_spark.inputs.market.factor_checks import catalogue_faults
from frtb_spark.inputs.reference.records import build_reference
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import Bank, messages, typed

RATE = {
    "factor_id": "a",
    "kind": "zero_rate",
    "name": "USD",
    "currency": "USD",
    "tenor": "1Y",
    "unit": "percent",
}


def test_fx_rates_are_crossed_through_the_quoted_currency():
    bank = Bank({"reporting_currency": "GBP"})
    for code, per_euro in {"USD": 1.25, "GBP": 0.8}.items():
        bank.factor("fx_rate", code, per_euro, currency="EUR", quote="indirect")
    bank.fx("JPY", 0.01)
    assert bank.context().catalogue.fx_rates() == pytest.approx(
        {"GBP": 1, "EUR": 0.8, "USD": 0.64, "JPY": 0.0064}
    )


@pytest.mark.parametrize("cents", ["ZAc", "ZAC", "ZAr"])
def test_an_fx_rate_may_be_named_after_a_minor_unit(cents):
    bank = Bank().factor("fx_rate", cents, 2000, currency="USD", quote="indirect")
    assert bank.context().catalogue.fx_rates() == pytest.approx({"USD": 1, "ZAR": 0.05})


def test_the_risk_free_curve_is_the_named_the_only_or_the_chosen_one():
    bank = Bank({"risk_free_curves": {"GBP": "GBP-OIS"}})
    for name in ("USD", "USD-3M", "EUR-OIS", "GBP-OIS", "GBP-3M", "JPY-OIS", "JPY-3M"):
        bank.curve(name, 0.01)
    assert bank.context().catalogue.risk_free == {"USD": "USD", "EUR": "EUR-OIS", "GBP": "GBP-OIS"}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"tenor": "12M"}, "repeats the point that line 2 gives"),
        ({"currency": "EUR"}, "currency 'EUR' disagrees with line 2"),
        ({"name": "X", "kind": "par_yield"}, "coupons_per_year is blank"),
        ({"quote": "direct"}, "quote 'direct' does not apply"),
        ({"horizon_category": "large_cap"}, "is not one of rate, "),
        ({"proxy": "nobody"}, "is not another factor"),
        ({"proxy": "a", "shock": "relative"}, "another type of shock"),
        ({"kind": "fx_rate", "name": "EUR", "tenor": ""}, "quote is blank"),
    ],
)
def test_faults_of_the_catalogue(change, expected):
    rows = typed("risk_factors", [RATE, RATE | {"factor_id": "b", "tenor": "2Y"} | change]).to_pylist()
    (fault,) = messages(catalogue_faults(rows, load_rulebook("basel-2019").shortfall.horizons))
    assert fault.startswith("risk_factors.csv, line 3: ")
    assert expected in fault


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ({"A": 0.5}, "add up to 0.5, not 1"),
        ({"B": 1}, "'B' is not in issuers"),
        ({"I": 1}, "is itself an index"),
    ],
)
def test_faults_of_constituents(weights, expected):
    rows = Bank().issuer("A").index("I", weights).rows
    (fault,) = messages(build_reference({name: typed(name, rows[name]) for name in rows})[1])
    assert expected in fault
