"""The rules around revaluation: horizon caps, checks of history and of supplied P&L, and stress results."""

from datetime import date

import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.modelled.scenarios.netting import horizon_caps
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.scenarios.shock_table import SHOCK_ROWS, check_history
from frtb_spark.modelled.scenarios.stress_tests import stress_test_results
from frtb_spark.modelled.scenarios.supplied import CHECKED_VECTORS, accept_supplied_desks, check_vector
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import Bank, total


@pytest.fixture(scope="module")
def plan():
    return make_plan([], Bank().context())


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


def why_refused(plan, dates, horizon=10):
    run = {
        "source_file": "f.csv",
        "desk": "A",
        "factor_set": "full",
        "factor_class": "all",
        "horizon": horizon,
    }
    return check_vector(pa.Table.from_pylist([run | {"date": day} for day in dates]), plan)["error"][
        0
    ].as_py()


def test_a_supplied_vector_must_have_exactly_the_scenarios_of_a_run_type(plan):
    dates = plan.dates("full").tolist()
    assert why_refused(plan, dates[::-1]) is None
    assert why_refused(plan, dates, 11).startswith("f.csv: desk A, full, all, 11, is no run type")
    assert why_refused(plan, [*dates, date(2000, 1, 1)]).endswith("has 2000-01-01, which is no scenario date")
    assert why_refused(plan, dates[1:]).endswith(f"it lacks {dates[0]}")


def test_a_supplying_desk_needs_both_sets_and_its_classes(plan):
    runs = [("reduced", "all"), ("full", "all"), ("full", "fx")]
    rows = [{"desk": "A", "factor_set": name, "factor_class": group, "horizon": 10} for name, group in runs]
    checked = pa.Table.from_pylist(rows, CHECKED_VECTORS)
    assert accept_supplied_desks(checked, plan) == ["A"]
    with pytest.raises(InputError, match="for both the reduced and the full set"):
        accept_supplied_desks(checked.slice(1), plan)
    with pytest.raises(InputError, match="the vectors of its factor classes too"):
        accept_supplied_desks(checked.slice(0, 2), plan)


def test_stress_test_pnl_adds_up_over_desks():
    bank = Bank({"stress_tests": {name: {"shocks": {"equity": -0.1}} for name in ("z", "a")}})
    bank.rows["desks"] += [{"desk": desk, "legal_entity": "Bank"} for desk in "AB"]
    results = stress_test_results({"A": [-1, -10], "B": [-2, 4]}, bank.context())
    assert [total(results, "pnl", node="firm", stress_test=name) for name in "za"] == [-1 - 2, -10 + 4]
