"""A small bank with every kind of modelled risk, and the means to compare a changed book with its own run."""

from copy import deepcopy

import pyarrow as pa
import pytest

from frtb_spark.analysis.models.change import BookChange
from frtb_spark.common.arrays import is_one_of
from frtb_spark.standardised.registry import method_of
from tests.modelled.nonmodellable.test_prescribed import ZERO_BOND
from tests.pipeline.test_internal_models import DAYS, PRICES
from tests.support import Bank, select

_LOADINGS = {"country_loading": 0.3, "sector_loading": 0.1}
_MIGRATION = {
    "transitions": {"A": [0.95, 0.04, 0.01], "BB": [0.05, 0.92, 0.03]},
    "spreads": {"A": 0.01, "BB": 0.04},
    "horizon_months": 12,
}


def _history(levels):
    return dict(zip(DAYS.tolist(), levels, strict=True))


def _with_market(bank):
    """THIN is not modellable, TINY is outside the reduced set, and nothing is held of SPARE."""
    for name, prices in PRICES.items():
        share = "SPARE" if name == "OUT" else name
        bank.issuer(share, pd=0.004, **{} if share == "MAIN" else _LOADINGS)  # MAIN's are estimated.
        bank.factor("equity_price", share, _history(prices), currency="USD", reduced_set=share != "TINY")
    bank.factor("zero_rate", "USD", _history(PRICES["TINY"] / 4e3), currency="USD", reduced_set=True)
    for curve, source in (("IG", "OUT"), ("DE", "THIN")):
        bank.factor("credit_spread", curve, _history(PRICES[source] / 1e4), reduced_set=True)
    for name, group, source in (("COAL", "coal", "MAIN"), ("WHEAT", "grains", "OUT")):
        history = _history(PRICES[source][::-1])
        bank.factor("commodity_price", name, history, currency="USD", commodity_group=group, reduced_set=True)
    bank.rows["observations"] += [
        {"factor_id": factor["factor_id"], "date": day}
        for factor in bank.rows["risk_factors"]
        for day in DAYS[:: 60 if factor["name"] == "THIN" else 5]
    ]
    for name in "XY":
        bank.issuer(name, spread_curve="IG", pd=0.003, **_LOADINGS)
    bank.issuer("Us", spread_curve="IG", own_debt=True, pd=0.003, **_LOADINGS)
    return bank.issuer("DE", "financial", country="DE", pd=0.002, **_LOADINGS).tranche("CDO")


def bond(bank, trade_id, desk, issuer, notional, **terms):
    bank.trade(
        "fixed_bond", desk, trade_id=trade_id, **ZERO_BOND | {"issuer": issuer, "notional": notional} | terms
    )


def tranche(bank, trade_id, desk, notional):
    """A securitisation, which stays standardised on any desk."""
    terms = {"tranche": "CDO", "notional": notional, "maturity": "2025-01-15", "price": 0.95, "funded": True}
    bank.trade("securitisation", desk, trade_id=trade_id, flows=[("2025-01-15", notional, 0)], **terms)


def new_bank(**settings):
    rules = {
        "shortfall": {"search_from": "2021-09-01"},
        "default_model": {"paths": 20_000, "estimation_years": 2},
    }
    usual = {"approach": "ima", "rules": rules, "incremental_risk": _MIGRATION, "contributions": False}
    bank = _with_market(Bank(usual | {"entities_offset": True} | settings))
    for trade_id, desk, share, quantity in (
        ("main", "Shares", "MAIN", 300),
        ("tiny", "Shares", "TINY", 40),
        ("thin", "Thin", "THIN", 90),
        ("hedge", "Hedge", "MAIN", -200),
        ("thin hedge", "Hedge", "THIN", -30),
        ("plain", "Plain", "MAIN", 2),
    ):
        bank.trade("equity", desk, trade_id=trade_id, underlying=share, quantity=quantity)
    bond(bank, "x", "Bonds", "X", 2e4)
    bond(bank, "y", "Bonds", "Y", -1e4)
    bond(bank, "own", "Bonds", "Us", 3e4)
    bond(bank, "covered", "Bonds", "DE", 4e4, seniority="covered")
    bond(bank, "short y", "Thin", "Y", 5e4, maturity="2024-02-02")  # Its horizon can be capped.
    tranche(bank, "cdo", "Bonds", 1e4)
    bank.trade("commodity_spot", "Goods", trade_id="coal", underlying="COAL", quantity=200)
    bank.trade("commodity_spot", "Goods", trade_id="wheat", underlying="WHEAT", quantity=60)
    for desk in bank.rows["desks"]:
        desk["legal_entity"] = "Markets" if desk["desk"] in ("Hedge", "Goods") else "Bank"
        desk["nominated"] = desk["desk"] != "Plain"
    return bank


def without(bank, *trade_ids):
    for name in ("trades", "cash_flows"):
        bank.rows[name] = [row for row in bank.rows[name] if row["trade_id"] not in trade_ids]
    return bank


def nominating(bank, desks):
    for desk in bank.rows["desks"]:
        desk["nominated"] = desk["desk"] in desks
    return bank


def change_between(before, after):
    """The trades that `after` lacks or has amended are removed, and its new or amended ones are added."""
    old, new = ({trade["trade_id"]: trade for trade in bank.rows["trades"]} for bank in (before, after))
    removed = [name for name, trade in old.items() if new.get(name) != trade]
    added = without(deepcopy(after), *(name for name, trade in new.items() if old.get(name) == trade))
    if not added.rows["trades"]:
        return BookChange(removed)
    legs, context = added.legs(), added.context()
    return BookChange(removed, legs, method_of(context.rulebook).from_legs(legs, context))


def assert_same_as_run(recomputed, run):
    """Every step of `model_capital`, the firm's charges, and each node's IMCC and SES that has moved."""
    tables = run.results["ima"].summaries
    (found,), (expected,) = recomputed.model_capital.to_pylist(), tables["model_capital"].to_pylist()
    assert found.pop("modelled_desks") == expected.pop("modelled_desks")
    found, expected = ({name: x for name, x in row.items() if x is not None} for row in (found, expected))
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-7)
    assert recomputed.capital == pytest.approx(tables["capital"]["capital"][0].as_py(), rel=1e-9)
    charges = {(row["node"], row["component"]): row["amount"] for row in tables["charges"].to_pylist()}
    of_firm = {key: amount for key, amount in charges.items() if key[0] == "firm"}
    assert {("firm", row["component"]): row["amount"] for row in select(recomputed.charges)} == pytest.approx(
        of_firm, rel=1e-9, abs=1e-7
    )
    for row in select(
        recomputed.measures.filter(pa.array(is_one_of(recomputed.measures["measure"], "imcc", "ses")))
    ):
        assert row["after"] == pytest.approx(
            charges.get((row["node"], row["measure"]), 0), rel=1e-9, abs=1e-7
        ), row
