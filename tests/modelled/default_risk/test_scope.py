"""What the default model covers and at which floor: zero weights, own debt, and the holdings of funds."""

import pytest

from frtb_spark.common.arrays import with_columns
from frtb_spark.modelled.default_risk.defaults import default_probabilities
from frtb_spark.modelled.default_risk.exposures import default_exposures
from frtb_spark.modelled.supplied.losses import supplied_exposures
from frtb_spark.pricing.book import is_modelled
from tests.modelled.nonmodellable.test_prescribed import ZERO_BOND
from tests.support import Bank, select, typed


def bank_of(rulebook, *issuer, **more):
    bank = Bank({"rulebook": rulebook}).curve("USD", 0.0).curve("EUR", 0.0).fx("EUR", 1.1)
    bank.factor("equity_price", "X", 10, currency="USD")
    return bank.issuer("X", *issuer, spread_curve="none", pd=0.0, **more)


@pytest.mark.parametrize(
    ("rulebook", "issuer", "covered_rating", "held", "floor"),
    [
        ("eu-crr", ("sovereign", "BBB", "IT"), None, [("EUR", "senior")], 0.0001),
        ("eu-crr", ("sovereign", "BBB", "IT"), None, [("EUR", "senior"), ("USD", "senior")], 0.0003),
        ("eu-crr", ("sovereign", "AA-", "US"), None, [("EUR", "senior")], 0.0001),
        ("eu-crr", ("financial", "A", "DE"), "AA-", [("EUR", "covered")], 0.0001),
        ("eu-crr", ("financial", "A", "DE"), "A+", [("EUR", "covered")], 0.0003),
        ("eu-crr", ("financial", "A", "DE"), "AAA", [("EUR", "covered"), ("EUR", "senior")], 0.0003),
        ("uk-pra", ("sovereign", "AAA", "GB"), None, [("USD", "senior")], 0.0003),
    ],
)
def test_the_lower_floor_needs_every_exposure_to_qualify(rulebook, issuer, covered_rating, held, floor):
    bank = bank_of(rulebook, *issuer, covered_bond_rating=covered_rating)
    for currency, seniority in held:
        bank.trade("fixed_bond", currency=currency, **ZERO_BOND | {"seniority": seniority})
    context = bank.context()
    exposures, issuers = default_exposures(bank.legs(), context), [context.reference.issuers["X"]]
    assert default_probabilities(issuers, exposures, context.rulebook.default_model) == [floor]


SUPPLIED = [{"desk": "A", "issuer_id": "X", "seniority": "senior", "loss": 100, "face": 100}]


@pytest.mark.parametrize(("rating", "qualifies"), [("AA", True), ("BBB", False)])
def test_a_supplied_loss_has_no_currency_so_it_must_qualify_in_all(rating, qualifies):
    found = supplied_exposures(
        typed("default_losses", SUPPLIED), bank_of("eu-crr", "sovereign", rating, "IT").context()
    )
    assert found["has_lower_floor"].to_pylist() == [qualifies]


@pytest.mark.parametrize(("rulebook", "debt"), [("eu-crr", []), ("uk-pra", [100])])
def test_own_debt_cannot_default_and_own_shares_can(rulebook, debt):
    bank = bank_of(rulebook, "financial", own_debt=True)
    bank.trade("fixed_bond", **ZERO_BOND)
    bank.trade("equity", underlying="X", quantity=3)
    context = bank.context()
    assert default_exposures(bank.legs(), context)["loss"].to_pylist() == pytest.approx([*debt, 30])
    assert supplied_exposures(typed("default_losses", SUPPLIED), context)["loss"].to_pylist() == debt


def test_each_holding_of_a_fund_caps_recovery_at_its_own_price():
    bank = bank_of("basel-2019")
    for price in (0.2, 0.9):
        bank.trade("fixed_bond", price=price, **ZERO_BOND)
    legs = bank.legs()
    in_fund = with_columns(legs, trade_id="F", holding=legs["trade_id"])
    assert [row["price"] for row in select(default_exposures(in_fund, bank.context()))] == [0.2, 0.9]


@pytest.mark.parametrize(
    ("route", "tranche", "expected"),
    [
        ("look_through", None, True),
        ("tracker", None, False),
        ("fall_back", None, False),
        ("look_through", "T", False),
    ],
)
def test_one_holding_keeps_a_whole_fund_trade_standardised(route, tranche, expected):
    bank = bank_of("basel-2019")
    for _ in range(3):
        bank.trade("equity", underlying="X", quantity=1)
    legs = with_columns(
        bank.legs(),
        trade_id=["F", "F", "S"],
        fund_route=["look_through", route, None],
        tranche=[None, tranche, None],
    )
    assert is_modelled(legs).tolist() == [expected, expected, True]
