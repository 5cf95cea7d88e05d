"""Stress losses by desk, and SES's allocation, against arithmetic and finite differences."""

from math import sqrt

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.modelled.nonmodellable.stress_capital import (
    SCENARIO_LOSSES,
    historical_stress_parts,
    scenario_stress_parts,
    ses_charges,
    ses_contributions,
    stress_capital_rows,
)
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import Bank, select, total

RULES = load_rulebook("basel-2019").models.ses
ENTITIES = dict.fromkeys(("A", "B", "Red"), "Bank")


def parts_of(*rows):
    names = ("desk", "factor_id", "scenario", "loss", "factor_class", "idiosyncratic")
    losses = [dict(zip(names, (*row, "credit", False)[:6], strict=True)) for row in rows]
    return scenario_stress_parts(pa.Table.from_pylist(losses, SCENARIO_LOSSES), ["A", "B"], ENTITIES)


def test_desks_net_within_a_scenario_and_unnamed_losses_add():
    losses = {"A": (10, -8), "B": (-7, 9), "Red": (100, 0)}
    rows = [(desk, "x", name, x) for desk, both in losses.items() for name, x in zip("ud", both, strict=True)]
    found = stress_capital_rows(
        parts_of(*rows, ("A", "y", None, 5), ("B", "y", None, 6), ("A", "z", "u", -1))
    )
    assert {
        (row["node"], row["factor_id"]): row["ses"] for row in select(found) if row["node"] != "Bank"
    } == {
        ("firm", "x"): 10 - 7,
        ("firm", "y"): 5 + 6,
        ("A", "x"): 10,
        ("A", "y"): 5,
        ("B", "x"): 9,
        ("B", "y"): 6,
        ("Red", "x"): 100,
    }


def test_contributions_add_up_to_ses_and_are_its_slopes():
    def book(size):
        return parts_of(
            ("A", "c1", None, 3 * size, "credit", True),
            ("B", "c2", None, 4, "credit", True),
            ("A", "e", None, 5 * size, "equity", True),
            ("A", "r", "up", 12 * size, "rates", False),
            ("B", "r", "up", -2, "rates", False),
            ("B", "f", None, 20, "fx", False),
        )

    def ses(size):
        return total(ses_charges(stress_capital_rows(book(size)), RULES), node="firm")

    shares = ses_contributions(book(1), RULES)
    assert ses(1) == pytest.approx(5 + 5 + sqrt(100 + 400 + 2 * 0.36 * 200))
    assert total(shares, "contribution", node="firm") == pytest.approx(ses(1))
    assert total(shares, "contribution", node="firm", desk="A") == pytest.approx(
        (ses(1 + 1e-6) - ses(1 - 1e-6)) / 2e-6
    )


def test_a_desks_part_of_a_factor_is_its_loss_on_the_nodes_tail_dates():
    bank = Bank({"rules": {"shortfall": {"search_from": "2022-06-01"}}})
    context = bank.factor("equity_price", "X", 1, currency="USD", reduced_set=True).context()
    plan = make_plan([("equity", "X")], context, {"equity_price-X": 30})
    pnl = np.random.default_rng(0).normal(size=(2, len(plan.dates("non_modellable"))))
    run = {"scope": "firm", "node": "firm", "factor_set": "non_modellable", "factor_class": "equity_price-X"}
    rows = [run | {"desk": desk, "horizon": None, "pnl": own} for desk, own in zip("AB", pnl, strict=True)]
    weights = np.array([1] * 6 + [0.25]) / 6.25
    tails = [
        first + np.argsort(pnl.sum(axis=0)[first : first + 250])[:7] for first in range(pnl.shape[1] - 249)
    ]
    worst = min(tails, key=lambda tail: pnl.sum(axis=0)[tail] @ weights)
    parts = historical_stress_parts(pa.Table.from_pylist(rows), plan)
    assert parts["ses"].to_pylist() == pytest.approx(-pnl[:, worst] @ weights)
