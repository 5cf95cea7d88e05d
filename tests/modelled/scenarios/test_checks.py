"""The rules around revaluation: horizon caps, checks of history, and stress results."""

from datetime import date

import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.modelled.scenarios.netting import horizon_caps
from frtb_spark.modelled.scenarios.shock_table import SHOCK_ROWS, check_history
from frtb_spark.modelled.scenarios.stress_tests import stress_test_results
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import Bank, total


def test_horizons_are_capped_only_where_the_bank_elects():
    elected = load_rulebook("basel-2019", {"shortfall": {"cap_horizon_at_maturity": True}}).shortfall
    assert horizon_caps(elected, date(2024, 1, 1))[:2] == [(date(2024, 1, 11), 10), (date(2024, 1, 21), 20)]
    assert horizon_caps(load_rulebook("basel-2019").shortfall, date(2024, 1, 1)) == []


def test_fills_are_counted_and_unusable_history_is_refused():
    rows = [{"filled_days": days, "proxied_scenarios": 0} for days in (1000, 0, 24)]
    assert check_history(pa.Table.from_pylist(rows, SHOCK_ROWS)) == [
        "1,024 missing days took the last value, in 2 risk factor(s): see the shocks table"
    ]
    with pytest.raises(InputError, match="the history of 1 series is unusable\n  a gap"):
        check_history(pa.Table.from_pylist([*rows, {"error": "a gap"}, {"error": "a gap"}], SHOCK_ROWS))


def test_padded_and_copied_history_is_named():
    rows = [
        {"factor_id": "A-5Y", "curve": "A", "padded_days": 40, "fingerprint": "same"},
        {"factor_id": "B-5Y", "curve": "B", "padded_days": 3500, "fingerprint": "same"},
        *(
            {"factor_id": f"C-{tenor}", "curve": "C", "padded_days": 0, "fingerprint": "own"}
            for tenor in "15"
        ),
    ]
    padded, copied = check_history(pa.Table.from_pylist(rows, SHOCK_ROWS))
    assert (padded.endswith(": B-5Y (3,500 days), A-5Y (40 days)"), copied.endswith(": A = B")) == (
        True,
        True,
    )


def test_stress_test_pnl_adds_up_over_desks():
    bank = Bank({"stress_tests": {name: {"shocks": {"equity": -0.1}} for name in ("z", "a")}})
    bank.rows["desks"] += [{"desk": desk, "legal_entity": "Bank"} for desk in "AB"]
    results = stress_test_results({"A": [-1, -10], "B": [-2, 4]}, bank.context())
    assert [total(results, "pnl", node="firm", stress_test=name) for name in "za"] == [-1 - 2, -10 + 4]
