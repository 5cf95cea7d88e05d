"""What must hold for every type of trade under every method: reversing, splitting and replicating."""

import numpy as np
import pytest

from frtb_spark.instruments.trades import SCHEDULE
from frtb_spark.instruments.types import TYPES
from tests.instruments.every_type import METHODS, deal, new_bank, scaled, usual_terms
from tests.support import select

OPPOSITE_TYPE = {"repo": "reverse_repo", "reverse_repo": "repo"}
# MAR23.8 charges gross notional, and BCBS 265, 97 offsets only nine tenths.
KEPT_BY_THE_RULE = {("rrao", None), ("vertex", "girr")}
DEFERRED = {"start_date": "2024-07-15"}
TRADES = {kind: (kind, usual_terms(kind)) for kind in TYPES} | {
    f"deferred {kind}": (kind, usual_terms(kind) | DEFERRED)
    for kind in (
        "fixed_bond",
        "floating_bond",
        "interest_rate_swap",
        "cross_currency_swap",
        "cds",
        "cds_index",
    )
}


def reverse(kind, terms):
    if kind in OPPOSITE_TYPE:
        return OPPOSITE_TYPE[kind], terms
    if kind == "swap":
        return kind, scaled(terms, -1)
    return kind, terms | {name: -terms[name] for name in ("notional", "quantity") if name in terms}


def charges(bank):
    """The binding charges that are not zero, by desk, component and risk class."""
    found = {}
    for row in select(bank.results()["charges"], scope="desk", binding=True):
        key = row["node"], row["component"], row["risk_class"]
        found[key] = found.get(key, 0) + row["amount"]
    return {key: amount for key, amount in found.items() if abs(amount) > 1e-3}


def of_desk(found, desk):
    return {key[1:]: amount for key, amount in found.items() if key[0] == desk}


@pytest.mark.parametrize("method", METHODS)
def test_a_trade_and_its_reverse_leave_only_what_the_rule_keeps(method):
    bank = new_bank(METHODS[method])
    for desk, trade in TRADES.items():
        deal(bank, *trade, desk)
        deal(bank, *reverse(*trade), desk)
    assert {key[1:] for key in charges(bank)} <= KEPT_BY_THE_RULE


@pytest.mark.parametrize("method", METHODS)
def test_splitting_a_trade_changes_nothing(method):
    whole, parts, rng = new_bank(METHODS[method]), new_bank(METHODS[method]), np.random.default_rng(14)
    for name, trade in TRADES.items():
        for desk, (kind, terms) in ((f"long {name}", trade), (f"short {name}", reverse(*trade))):
            deal(whole, kind, terms, desk)
            for share in rng.dirichlet(np.ones(3)):
                deal(parts, kind, scaled(terms, share), desk)
    assert charges(whole)
    assert charges(parts) == pytest.approx(charges(whole), rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_future_closed_out_at_another_price_leaves_only_the_profit_to_come(method):
    bank = new_bank(METHODS[method])
    other_prices = {
        "equity_future": {"strike": 96},
        "commodity_future": {"strike": 96},
        "bond_future": {"strike": 0.96},
        "rate_future": {"coupon": 0.0401},
        "equity_cfd": {"strike": 96},
    }
    for kind, price in other_prices.items():
        terms = usual_terms(kind) | ({"maturity": "2024-06-14"} if kind == "equity_future" else {})
        deal(bank, kind, terms, kind)
        deal(bank, *reverse(kind, terms | price), kind)
    # The cash-flow methods discount that profit, of at most 10,000, and so charge its rate risk.
    left = charges(bank)
    assert {key[1:] for key in left} <= {("vertex", "girr"), ("general", "girr")}
    assert all(amount < 0.05 * 10_000 for key, amount in left.items() if key[1] == "general")


def zero_coupon(currency, amount, maturity):
    flows = [(maturity, abs(amount), 0)]
    return "cash_flow_schedule", {
        "currency": currency,
        "notional": amount,
        "maturity": maturity,
        SCHEDULE: flows,
    }


END = "2026-01-15"
REPLICATIONS = {
    "fx forward": (
        [("fx_forward", {"underlying": "JPY", "quantity": 1e8, "strike": 0.007, "maturity": END})],
        [zero_coupon("JPY", 1e8, END), zero_coupon("USD", -7e5, END)],
    ),
    "fx swap": (
        [("fx_swap", usual_terms("fx_swap"))],
        [
            ("fx_forward", usual_terms("fx_forward")),
            ("fx_forward", usual_terms("fx_forward") | {"quantity": -1e4, "maturity": "2024-03-30"}),
        ],
    ),
    "forward deposit": (
        [
            (
                "deposit",
                {
                    "notional": 1e6,
                    "start_date": "2025-01-15",
                    "maturity": END,
                    "coupon": 0.05,
                    "day_count": "30/360",
                },
            )
        ],
        [zero_coupon("USD", -1e6, "2025-01-15"), zero_coupon("USD", 1.05e6, END)],
    ),
    "bond forward": (
        [("bond_forward", usual_terms("bond_forward") | {"maturity": "2025-01-15", "coupon": 0})],
        [("fixed_bond", usual_terms("fixed_bond") | {"coupon": 0}), zero_coupon("USD", -9.5e5, "2025-01-15")],
    ),
    "forward repo": (
        [("repo", usual_terms("repo"))],
        [
            ("fixed_bond", usual_terms("fixed_bond")),
            zero_coupon("USD", 9e5, "2024-02-01"),
            zero_coupon("USD", -9.2e5, "2024-03-15"),
        ],
    ),
    "equity forward": (
        [("equity_forward", {"underlying": "BETA", "quantity": 1e4, "strike": 95, "maturity": END})],
        [("equity", {"underlying": "BETA", "quantity": 1e4}), zero_coupon("USD", -9.5e5, END)],
    ),
}
# A forward fixes the shares' financing (MAR21.12), and BaFin gives each instrument factors of its own.
NOT_REPLICATED = {("2019", "equity forward"): {("sbm", "equity")}}


@pytest.mark.parametrize("method", [name for name in METHODS if name != "bafin"])
def test_a_forward_and_its_replication_have_the_same_charges(method):
    bank = new_bank(METHODS[method]).fx("JPY", 0.007).curve("JPY", 0.01)
    for name, (forward, replication) in REPLICATIONS.items():
        for desk, trades in ((name, forward), (f"replicated {name}", replication)):
            for trade in trades:
                deal(bank, *trade, desk)
    found = charges(bank)
    assert found
    for name in REPLICATIONS:
        forward, replication = of_desk(found, name), of_desk(found, f"replicated {name}")
        differing = {
            key
            for key in forward.keys() | replication.keys()
            if forward.get(key, 0) != pytest.approx(replication.get(key, 0), rel=1e-7)
        }
        assert differing == NOT_REPLICATED.get((method, name), set()), name


def test_a_forward_and_its_replication_have_the_same_value_and_hedgeable_factors():
    bank = new_bank(METHODS["bafin"]).fx("JPY", 0.007).curve("JPY", 0.01)
    for name, (forward, replication) in REPLICATIONS.items():
        for trade in (*forward, *(reverse(*one) for one in replication)):
            deal(bank, *trade, name)
    rates, values = bank.context().catalogue.fx_rates(), dict.fromkeys(REPLICATIONS, 0.0)
    for leg in bank.legs().to_pylist():
        values[leg["desk"]] += leg["present_value"] * rates[leg["currency"]]
    assert values == pytest.approx(dict.fromkeys(REPLICATIONS, 0), abs=1e-5)
    hedgeable = [
        row for row in bank.results()["buckets"].to_pylist() if row["bucket"] in ("I", "II", "III", "IV")
    ]
    assert max(row["k_b"] for row in hedgeable if row["component"] == "fuller") < 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_a_reverse_repo_and_the_bond_received_leave_only_the_cash(method):
    bank, terms = new_bank(METHODS[method]), usual_terms("reverse_repo") | {"start_date": "2024-01-02"}
    deal(bank, "reverse_repo", terms, "both")
    deal(bank, "fixed_bond", usual_terms("fixed_bond"), "both")
    deal(bank, *zero_coupon("USD", terms["repurchase_amount"], terms["maturity"]), "cash")
    both, cash = (of_desk(charges(bank), desk) for desk in ("both", "cash"))
    for found in (both, cash):
        found.pop(("vertex", "girr"), None)
    assert both == pytest.approx(cash)


@pytest.mark.parametrize("method", METHODS)
def test_a_bonds_discount_curve_is_no_part_of_its_identity(method):
    bank, terms = new_bank(METHODS[method]), usual_terms("fixed_bond") | {"price": 1}
    deal(bank, "fixed_bond", terms)
    deal(bank.curve("USD-SOFR", 0.01), *reverse("fixed_bond", terms | {"discount_curve": "USD-SOFR"}))
    assert len(set(bank.legs()["instrument"].to_pylist())) == 1
