"""An approximation that changes capital is said, for each trade that it touches and for no other."""

import pyarrow as pa
import pytest

from frtb_spark.common.problems import summarise_warnings
from frtb_spark.instruments.checks.shared_curves import TERMS, shared_curve_warnings
from frtb_spark.instruments.types import TYPES
from tests.instruments.every_type import METHODS, deal, new_bank, usual_terms
from tests.support import Bank, typed

ALWAYS = {
    "bond_future": "delivery option",
    "inflation_linked_bond": "deflation floor",
    "commodity_swap": "averages",
}
CONVERTIBLES = {"convertible_bond": "early conversion"}
BEFORE_ITS_START = {"reverse_repo": "collateral"}
NOT_IN_BAFIN = [
    *("inflation_linked_bond", "inflation_swap", "basis_swap", "cross_currency_swap", "fx_forward"),
    *("fx_swap", "convertible_bond", "equity_forward", "equity_future", "equity_option"),
    *("swap", "yoy_inflation_swap", "indexed_coupon_swap", "inflation_cap", "inflation_floor"),
    *("yoy_inflation_cap", "yoy_inflation_floor", "ndf", "equity_future_option"),
]
PATHS = ("digital_option", "touch_option", "barrier_option", "average_option", "variance_swap")
RESIDUAL_RISK = dict.fromkeys(
    [
        *("callable_bond", "puttable_bond", "bermudan_swaption", "cancellable_swap"),
        *(f"{rate}_{kind}" for rate in ("cms", "cms_spread") for kind in ("swap", "cap", "floor")),
        *(f"{asset}_{kind}" for asset in ("equity", "fx", "commodity") for kind in PATHS),
        *(f"{asset}_quanto_{kind}" for asset in ("equity", "commodity") for kind in ("forward", "option")),
    ],
    "residual risk",
)
ON_CURRENCIES = dict.fromkeys((f"fx_{kind}" for kind in ("option", *PATHS)), "basis")
COPULA = dict.fromkeys(("synthetic_tranche", "default_basket"), "replication")
TRANCHES = {"securitisation": "curvature", "nth_to_default": "curvature"}
FUNDS = {"fund": "has no rule"}
EXPECTED = {
    "2019": CONVERTIBLES | TRANCHES | COPULA | ON_CURRENCIES,
    "2013": FUNDS | RESIDUAL_RISK,
    "ssa": CONVERTIBLES | RESIDUAL_RISK,
    "bafin": CONVERTIBLES | FUNDS | RESIDUAL_RISK | dict.fromkeys(NOT_IN_BAFIN, "no factor"),
}


@pytest.mark.parametrize("method", EXPECTED)
def test_which_types_are_warned_of(method):
    bank = new_bank(METHODS[method])
    for kind in TYPES:
        deal(bank, kind, usual_terms(kind) | {"trade_id": kind})
    said = {}
    for row in bank.checked()[1].table().to_pylist():
        if row["column"] == "trade_id":
            said[row["value"]] = f"{said.get(row['value'], '')} {row['reason']}"
    expected = ALWAYS | BEFORE_ITS_START | EXPECTED[method]
    assert said.keys() == expected.keys()
    assert all(words in said[kind] for kind, words in expected.items())


@pytest.mark.parametrize(
    ("settings", "kind", "terms", "words"),
    [
        (
            {},
            "basis_swap",
            {"projection_curve": None, "other_projection_curve": None},
            "one curve for both legs",
        ),
        ({}, "fx_forward", {"underlying": "JPY", "strike": 0.007}, "has no basis_spread"),
        ({}, "equity", {"designation": "fund"}, "is a fund"),
        ({}, "equity", {"underlying": "WIDE"}, "their currencies bear no FX charge"),
        ({"rulebook": "basel-2013"}, "equity", {"underlying": "BARE"}, "one obligor"),
        ({"rulebook": "bafin-2012"}, "cds", {"notional": -1, "maturity": "2024-09-20"}, "original maturity"),
        (
            {"rulebook": "basel-2.5"},
            "securitisation",
            {"tranche": "AGAIN", "leverage": None},
            "re-securitisation",
        ),
        ({"approach": "ima"}, "commodity_future", {"underlying": "TIN"}, "one price"),
        ({"approach": "ima"}, "bond_option", {}, "above any recovery"),
    ],
)
def test_the_warning_has_the_count_of_trades(settings, kind, terms, words):
    bank = new_bank(settings).fx("JPY", 0.007).curve("JPY", 0.01).tranche("AGAIN", resecuritisation=True)
    bank.issuer("FAR", country="JP").index("WIDE", {"ACME": 0.5, "FAR": 0.5}).index("BARE", {})
    bank.factor("commodity_price", "TIN", 100, currency="USD", commodity_group="crude_oil")
    for index in ("WIDE", "BARE"):
        bank.factor("equity_price", index, 100, currency="USD")
    deal(bank, "fx_cash", usual_terms("fx_cash"))
    for _ in range(3):
        deal(bank, kind, usual_terms(kind) | terms)
    (warning,) = summarise_warnings(bank.checked()[1].table())
    assert warning.startswith("trades.csv, line 3: trade_id 'T2' ")
    assert words in warning and warning.endswith("3 trades)")


def test_indices_that_share_a_curve_across_trades_are_named():
    bank = new_bank()
    for kind, terms in (
        ("interest_rate_swap", {"float_frequency": "3M", "projection_curve": None}),
        ("interest_rate_swap", {"float_frequency": "6M", "projection_curve": "USD"}),
        ("overnight_index_swap", {"projection_curve": None}),
        ("cap", {"frequency": "1Y"}),
        ("floating_bond", {"frequency": "12M"}),
    ):
        deal(bank, kind, usual_terms(kind) | terms)
    counts = typed("trades", bank.rows["trades"]).select(TERMS).append_column("count", pa.array([2] * 5))
    (warning,) = shared_curve_warnings(counts, bank.context())
    assert warning.startswith("6 trades project 3M and 6M and overnight rates on one curve, 'USD'")


@pytest.mark.parametrize(("currency", "dealt", "warnings"), [("EUR", 20, 1), ("EUR", 30, 0), ("USD", 20, 0)])
def test_a_foreign_futures_gain_is_named(currency, dealt, warnings):
    bank = Bank().curve(currency, 0.03).fx("EUR", 1.2)
    bank.factor("commodity_price", "GAS", 30, currency=currency, commodity_group="natural_gas")
    bank.trade(
        "commodity_future",
        currency=currency,
        underlying="GAS",
        quantity=1e6,
        strike=dealt,
        maturity="2025-01-16",
    )
    assert ["settlement price" in text for text in bank.faults()] == [True] * warnings


def bulgarian_warnings(settings, underlying="SOFIA", **terms):
    bank = Bank({"as_of": "2025-12-31"} | settings).curve("USD", 0.03)
    bank.issuer("SOFIA", country="BG").issuer("ODD", "other", country="BG").issuer("BERLIN", country="DE")
    bank.index("MIXED", {"SOFIA": 0.5, "BERLIN": 0.5})
    for name in ("SOFIA", "ODD", "BERLIN", "MIXED"):
        bank.factor("equity_price", name, 100, currency="USD")
    bank.trade("equity", underlying=underlying, quantity=10, **terms)
    assert not bank.checked()[1].bad.any()
    return [text for text in bank.faults() if "euro area" in text]


@pytest.mark.parametrize("rulebook", ["basel-2019", "basel-2013"])
@pytest.mark.parametrize("underlying", ["SOFIA", "MIXED"])
def test_shares_of_a_country_that_joins_the_euro_area_later_are_named(rulebook, underlying):
    (warning,) = bulgarian_warnings({"rulebook": rulebook}, underlying)
    assert "'T1' is on shares of BG" in warning and "only on 2026-01-01" in warning


@pytest.mark.parametrize(
    ("settings", "terms"),
    [
        ({"as_of": "2026-01-01"}, {}),
        ({}, {"underlying": "BERLIN"}),
        ({}, {"underlying": "ODD"}),  # its sector has one bucket for all economies
        ({"rulebook": "basel-2013"}, {"underlying": "ODD"}),
        ({}, {"book": "banking", "designation": "unlisted_equity"}),
        ({"rules": {"sbm": {"equity": {"advanced_countries": ["DE"]}}}}, {}),
        ({"approach": "ssa"}, {}),
        ({"rulebook": "bafin-2012"}, {}),
    ],
)
def test_the_euro_area_is_not_mentioned_where_it_decides_no_bucket(settings, terms):
    assert bulgarian_warnings(settings, **terms) == []
