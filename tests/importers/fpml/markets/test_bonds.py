import pytest

from tests.importers.fpml.markets.support import (
    A_BUYS,
    B_BUYS,
    assert_refused,
    black,
    changed,
    confirmed,
    discount,
    on,
    value_to_a,
)

COLLATERAL = "collateral{nominalAmount{currency=USD amount=1100000} assetReference@bond}"
FAR = f"farLeg{{{B_BUYS} settlementDate{{{on('2024-04-17')}}} {COLLATERAL}}}"
REPO = f"""repo{{fixedRateSchedule{{initialValue=0.04}} dayCountFraction=ACT/360
    nearLeg{{{A_BUYS} settlementDate{{{on("2024-01-18")}}} settlementAmount{{currency=USD amount=1000000}}
    {COLLATERAL}}} {FAR} bond#bond{{instrumentId=XS1}}}}"""
OPTION = f"""bondOption{{{A_BUYS} optionType=Call europeanExercise{{expirationDate{{{on("2024-07-16")}}}}}
    optionEntitlement=1000 entitlementCurrency=USD numberOfOptions=50 strike{{price{{strikePrice=101.5}}}}
    bond{{instrumentId=XS1 issuerName=Acme couponRate=0.05 maturity=2025-07-16 dayCountFraction=30/360}}}}"""


def far_amount(amount):
    return changed(REPO, B_BUYS, f"{B_BUYS} settlementAmount{{currency=USD amount={amount}}}")


@pytest.mark.parametrize("product", [REPO, far_amount(1_010_000)], ids=["worked out", "stated"])
def test_the_buyer_of_a_repo_lends_its_cash(product):
    assert value_to_a(product) == pytest.approx(
        1_010_000 * discount("2024-04-17") - 1e6 * discount("2024-01-18")
    )
    assert confirmed(product).trade["type"] == "reverse_repo"


def test_a_bond_option_is_on_its_number_times_its_entitlement_at_a_price_in_per_cent():
    forward = (0.025 * discount("2025-01-16") + 1.025 * discount("2025-07-16")) / discount("2024-07-16")
    expected = 50_000 * black("call", forward, 1.015, 0.05, "2024-07-16")
    assert value_to_a(OPTION, credit_spread=0.0) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("product", "cause"),
    [
        (changed(REPO, FAR, ""), "repo is open"),
        (far_amount(1_020_000), "amount '1020000' is not the first amount with its interest"),
        (changed(REPO, FAR, changed(FAR, "1100000", "900000")), "farLeg does not return the collateral"),
        (changed(REPO, B_BUYS, A_BUYS), "farLeg has the same buyer"),
        (changed(OPTION, "101.5", "1.015"), "strikePrice is not a price in per cent"),
        (
            changed(OPTION, "optionType", "notionalAmount{currency=USD amount=1000} optionType"),
            "amount '1000'",
        ),
        (changed(OPTION, "european", "american"), "bondOption has no europeanExercise"),
    ],
)
def test_a_term_that_we_cannot_state_refuses_the_trade(product, cause):
    assert_refused(product, cause)
