"""The boundary between the books."""

import numpy as np
import pytest

from frtb_spark.instruments.boundary import boundary_exceptions
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.scenarios.revaluation import revalue
from tests.support import Bank, select, total, typed

BOND = {"notional": 100, "maturity": "2029-01-16", "issuer": "ACME", "seniority": "senior"}
SHARE = {"quantity": 1, "underlying": "ACME"}
OPTION = SHARE | {"strike": 100, "maturity": "2025-01-16", "option_type": "call"}


def new_bank(**settings):
    bank, moves = Bank(settings).issuer("ACME"), {"reduced_set": True}
    bank.curve("USD", 0.0, horizon_category="rate", **moves).curve(
        "EUR", 0.0, horizon_category="rate", **moves
    ).fx("EUR", 2, horizon_category="fx", **moves)
    bank.curve("ACME", 0.0, kind="credit_spread", horizon_category="corporate_ig", **moves)
    return bank.factor(
        "commodity_price",
        "OIL",
        80,
        currency="USD",
        commodity_group="crude_oil",
        horizon_category="energy",
        **moves,
    )


@pytest.mark.parametrize(
    ("kind", "terms", "expected"),
    [
        ("zero_coupon_bond", BOND, None),
        ("zero_coupon_bond", BOND | {"designation": "market_making"}, None),
        ("zero_coupon_bond", BOND | {"book": "banking"}, ("fx_and_commodity", None)),
        (
            "zero_coupon_bond",
            BOND | {"book": "banking", "designation": "underwriting"},
            ("full", "11(c) underwriting"),
        ),
        ("zero_coupon_bond", BOND | {"book": "banking", "notional": -1}, ("full", "11(f) short position")),
        ("equity", SHARE | {"book": "banking"}, ("full", "11(e) listed equity")),
        (
            "equity",
            SHARE | {"book": "banking", "approval": "letter 7"},
            ("fx_and_commodity", "11(e) listed equity"),
        ),
        ("equity", SHARE | {"book": "banking", "designation": "unlisted_equity"}, ("fx_and_commodity", None)),
        ("equity", SHARE | {"designation": "unlisted_equity"}, ("full", "13(a) unlisted_equity")),
        ("equity_option", OPTION | {"book": "banking"}, ("full", "11(g) option")),
        ("equity", SHARE | {"book": "banking", "exclusion": "deducted"}, ("excluded", None)),
    ],
)
def test_11_to_13_presumptions(kind, terms, expected):
    bank = Bank()
    bank.trade(kind, **terms)
    assert [
        (row["treatment"], row["deviation"])
        for row in boundary_exceptions(typed("trades", bank.rows["trades"])).to_pylist()
    ] == [expected] * bool(expected)


def test_12_an_unapproved_deviation_is_capitalised_and_warned_of():
    bank = new_bank()
    bank.trade("zero_coupon_bond", book="banking", designation="market_making", **BOND)
    assert "deviates from the presumptive lists with no approval" in bank.faults()[0]
    assert total(bank.results()["charges"], scope="firm", component="drc") == pytest.approx(0.03 * 75)


@pytest.mark.parametrize(
    ("rulebook", "fx", "oil"), [("basel-2013", 0.15, 0.35), ("basel-2019", 0.15 / 2**0.5, 0.35)]
)
def test_24_the_banking_book_brings_fx_and_commodity_risk_only(rulebook, fx, oil):
    bank = new_bank(rulebook=rulebook)
    bank.trade("zero_coupon_bond", currency="EUR", book="banking", **BOND)
    bank.trade(
        "commodity_future", underlying="OIL", quantity=1, strike=70, maturity="2025-01-15", book="banking"
    )
    # These need no market data, since they bear no charge.
    bank.trade("zero_coupon_bond", book="banking", discount_curve="none such", **BOND)
    for reason in ("structural_fx", "deducted", "banking_book_hedge", "cva_hedge"):
        bank.trade("fx_cash", currency="CHF", notional=100, exclusion=reason)
    assert bank.faults() == []
    assert {
        row["risk_class"]: row["amount"]
        for row in select(bank.results()["charges"], scope="firm", binding=True)
    } == pytest.approx({"fx": 200 * fx, "commodity": 80 * oil})


def test_24_history_moves_only_the_banking_books_fx():
    bank = new_bank(approach="ima", rules={"shortfall": {"search_from": "2022-12-01"}})
    for book in ("banking", "trading"):
        bank.trade("zero_coupon_bond", book, "EUR", book=book, **BOND)
    context = bank.context()
    plan = make_plan(context.catalogue.curves, context)
    vectors = revalue(
        bank.legs(), dict.fromkeys(plan.factors, np.full(plan.scenarios, 0.01)), plan, context.catalogue
    )
    pnl = {
        row["desk"]: row["pnl"][0]
        for row in select(vectors, factor_set="full", factor_class="all", horizon=10)
    }
    assert pnl == pytest.approx({"banking": 2, "trading": 202 * np.exp(-0.02 * 1827 / 365) - 200})
