"""Rows and their slopes into contributions, against arithmetic."""

from dataclasses import replace

import pyarrow as pa
import pytest

from frtb_spark.standardised.allocation import contributions_of_rows
from frtb_spark.standardised.registry import method_of
from tests.support import Bank

METHOD = replace(method_of(Bank().context().rulebook), netting_keys=("attachment",), amounts=("amount",))
ROWS = pa.table(
    {
        "trade_id": ["T1", "T1", None],
        "desk": ["A", "A", "B"],
        "attachment": [-0.0, None, 0.0],
        "amount": [10.0, 100.0, 7.0],
    }
)
SLOPES = pa.table(
    {
        "desk": ["B", "A", "A"],
        "attachment": [0.0, None, 0.0],
        "entity_node": [None, "Bank", "Bank"],
        "charge": ["drc"] * 3,
        "risk_class": ["csr_ns"] * 3,
        "risk_factor": ["x", "y", "x"],
        "firm_per_amount": [2.0, 3.0, 2.0],
        "entity_per_amount": [None, 5.0, 4.0],
        "desk_per_amount": [-1.0, 0.5, 1.0],
    }
)


def test_a_trade_contributes_its_amounts_times_its_nodes_slopes():
    rows, by_trade = contributions_of_rows(ROWS, SLOPES, METHOD)
    assert rows["entity_contribution"].to_pylist() == [40, 500, None]
    assert rows["risk_factor"].to_pylist() == ["x", "y", "x"]
    assert {(row["node"], row["trade_id"]): row["contribution"] for row in by_trade.to_pylist()} == {
        ("firm", "T1"): 10 * 2 + 100 * 3,
        ("Bank", "T1"): 10 * 4 + 100 * 5,
        ("A", "T1"): 10 * 1 + 100 * 0.5,
        ("firm", None): 14,
        ("B", None): -7,
    }


def test_a_row_with_no_slope_is_an_error():
    with pytest.raises(RuntimeError, match="has no slope"):
        contributions_of_rows(ROWS, SLOPES.slice(1), METHOD)
