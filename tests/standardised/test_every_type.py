"""The demo book holds every type, and each nets to nothing against its exact opposite."""

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.arrays import as_floats, is_one_of
from frtb_spark.demo import world
from frtb_spark.instruments.children import CHILD_TABLES
from frtb_spark.instruments.types import TYPES
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.scenarios.revaluation import revalue
from frtb_spark.standardised.aggregation import aggregate
from tests.conftest import SMALLEST_DEMO
from tests.support import EXTENDED, Bank, select

OPPOSITE_TYPE = {"repo": "reverse_repo", "reverse_repo": "repo"}
OPPOSITE_SIDE = {"pay": "receive", "receive": "pay"}
OTHER_METHODS = {
    "general": {"method": "duration"},
    "commodity": {"method": "simplified"},
    "options": {"method": "scenario"},
}


def opposite(row):
    if row["type"] in OPPOSITE_TYPE:
        return row | {"type": OPPOSITE_TYPE[row["type"]]}
    return row | {name: -float(row[name]) for name in ("notional", "quantity") if row[name]}


def opposite_child(row):
    """A cash flow or a step has no sign, and a swap's leg has a side."""
    side = {"side": OPPOSITE_SIDE[row["side"]]} if row.get("side") else {}
    return row | side | {"trade_id": f"not {row['trade_id']}"}


@pytest.fixture(scope="module")
def hedged(demo_rows):
    """The rows of the demo bank, with one desk for each type that holds its trades and their opposites."""
    rows = dict(demo_rows)
    trades = [row | {"desk": row["type"]} for row in rows["trades"]]
    rows["trades"] = trades + [opposite(row) | {"trade_id": f"not {row['trade_id']}"} for row in trades]
    for name in CHILD_TABLES:
        rows[name] = rows[name] + [opposite_child(row) for row in rows[name]]
    rows["desks"] = [{"desk": name, "legal_entity": "Bank"} for name in TYPES]
    return rows


def test_the_demo_holds_every_type(hedged):
    assert {row["desk"] for row in hedged["trades"]} == set(TYPES)


@pytest.mark.parametrize(
    ("settings", "no_offset"),
    [
        ({}, {("rrao", None)}),  # MAR23.8 charges gross notional
        ({"rulebook": "basel-2013"}, {("vertex", "girr")}),  # 97 offsets nine tenths
        ({"rulebook": "basel-2013", "rules": {"vertex": {"options": EXTENDED}}}, {("vertex", "girr")}),
        ({"approach": "ssa"}, set()),
        ({"approach": "ssa", "rules": {"simplified": OTHER_METHODS}}, set()),
        ({"rulebook": "bafin-2012"}, set()),
    ],
)
def test_standardised_charges_vanish_wherever_full_offset_is_allowed(hedged, settings, no_offset):
    bank = Bank({"as_of": world.AS_OF} | settings, hedged)
    context, risk = bank.context(), bank.risk()
    left = aggregate(risk, context.rulebook, {}, context.approaches[0])["charges"]
    assert {
        (row["component"], row["risk_class"]) for row in left.to_pylist() if abs(row["amount"]) > 1e-4
    } == no_offset
    alone = aggregate(
        risk.filter(
            is_one_of(risk["trade_id"], *(row["trade_id"] for row in hedged["trades"][:SMALLEST_DEMO]))
        ),
        context.rulebook,
        {},
        context.approaches[0],
    )["capital"]
    assert {row["node"] for row in select(alone, scope="desk") if row["capital"] > 1} == set(TYPES)


def test_historical_pnl_vanishes(hedged):
    bank = Bank(
        {
            "as_of": world.AS_OF,
            "rulebook": "basel-2013",
            "approach": "ima",
            "rules": {"shortfall": {"search_from": "2023-12-01"}},
        },
        hedged,
    )
    context, legs, rng = bank.context(), bank.legs(), np.random.default_rng(0)
    plan = make_plan(context.catalogue.curves, context)
    shocks = {
        name: rng.normal(0, 0.05 if f.relative else 0.002, plan.scenarios) for name, f in plan.factors.items()
    }

    def largest(legs):
        vectors = revalue(legs, shocks, plan, context.catalogue)
        return {
            desk: np.abs([x for row in select(vectors, desk=desk) for x in row["pnl"]]).max()
            for desk in TYPES
        }

    assert max(largest(legs).values()) < 1e-6
    alone = largest(legs.filter(pa.array(as_floats(legs["row"]) < SMALLEST_DEMO)))
    assert {desk for desk, size in alone.items() if not size > 1} == {"untraded_derivative"}
