"""The checks of the bank's own figures, and what those figures cover."""

from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.modelled.scenarios.plan import RunType, make_plan
from frtb_spark.modelled.supplied.coverage import SuppliedFigures
from frtb_spark.modelled.supplied.default_cover import obligors_covered
from frtb_spark.modelled.supplied.losses import default_loss_faults, stress_loss_faults, supplied_exposures
from frtb_spark.modelled.supplied.scenario_pnl import (
    CHECKED_VECTORS,
    accept_vectors,
    check_vector,
    class_warnings,
    padding_warnings,
)
from frtb_spark.modelled.supplied.var_pnl import var_pnl_faults, var_vectors
from tests.support import TODAY, Bank, messages, select, typed

CONTEXT = Bank().issuer("X").index("Index", {"X": 1}).context()
PLAN = make_plan([], CONTEXT)


def checked(dates, horizon=10, factor_set="full", plan=PLAN):
    run = {
        "source_file": "f.csv",
        "desk": "A",
        "factor_set": factor_set,
        "factor_class": "all",
        "horizon": horizon,
    }
    rows = [run | {"date": day, "pnl": float(day.toordinal())} for day in dates]
    return check_vector(pa.Table.from_pylist(rows), plan).to_pylist()[0]


def test_a_supplied_vector_must_have_exactly_the_scenarios_of_a_run_type():
    dates = PLAN.dates("full").tolist()
    assert (checked(dates[::-1])["error"], checked(dates[::-1])["pnl"]) == (
        None,
        [d.toordinal() for d in dates],
    )
    assert checked(dates, 11)["error"].startswith("f.csv: desk A, full, all, 11, is no run type")
    assert checked([*dates, date(2000, 1, 1)])["error"].endswith("has 2000-01-01, which is no scenario date")
    assert checked(dates[1:])["error"].endswith(f"it lacks {dates[0]}")


def test_a_run_with_no_search_takes_its_two_windows_alone_or_out_of_all():
    every = PLAN.dates("reduced").tolist()
    two = every[100:350] + every[-250:]
    for dates in (two, every):
        row = checked(dates, factor_set="reduced", plan=replace(PLAN, stress_start=every[100]))
        assert (row["error"], row["pnl"]) == (None, [day.toordinal() for day in two])


WHOLE = [(name, group, days) for name in ("reduced", "full") for group in ("all", "fx") for days in (10, 20)]


@pytest.mark.parametrize(
    ("absent", "reason"),
    [
        ([("reduced", "all", 10)], "needs its 'all' vector for both the reduced and the full set"),
        ([run for run in WHOLE if run[1] == "fx"], "needs the vectors of its factor classes too"),
        ([("full", "all", 20)], "has full, fx, 20, so it needs full, all, 20 too"),
        ([("reduced", "fx", 10)], "has reduced, all, 10, so it needs the vectors of its factor classes"),
        ([("full", "all", 20), ("full", "fx", 20)], "has reduced, all, 20, so it needs full, all, 20 too"),
    ],
)
def test_a_vector_needs_those_that_hold_the_same_moves(absent, reason):
    def accept(runs):
        rows = [{"desk": "A", "moves": True} | RunType(*run)._asdict() for run in runs]
        return accept_vectors(pa.Table.from_pylist(rows, CHECKED_VECTORS), PLAN)

    assert accept(WHOLE) == {"A": set(WHOLE)}
    with pytest.raises(InputError, match=reason):
        accept([run for run in WHOLE if run not in absent])


def figures(classes, *risk_types, **more):
    runs = {RunType("full", name, days) for name, days in classes.items()}
    sensitivities = {("A", name.partition(" ")[0], name.partition(" ")[2]) for name in risk_types}
    return SuppliedFigures({"A": runs}, sensitivities=sensitivities, **more)


@pytest.mark.parametrize(
    ("classes", "risk_type", "is_covered"),
    [
        ({"rates": 10}, "GIRR_DELTA", True),
        ({"equity": 120}, "CSR_NS_DELTA", False),
        ({"credit": 10}, "CSR_NS_DELTA", False),
        ({"credit": 20}, "CSR_NS_CURV", True),
        ({"credit": 60}, "CSR_NS_VEGA", False),
        ({"equity": 10}, "EQ_VEGA", False),
        ({"equity": 20}, "EQ_VEGA", True),
        ({"credit": 120}, "CSR_SC_DELTA", False),
        ({"credit": 120}, "DRC_SNC", False),
        ({"credit": 120}, "RRAO_1_PERCENT", False),
        ({"credit": 120}, "DRC_NS Y", False),
        ({"credit": 120}, "DRC_NS X", True),
    ],
)
def test_what_supplied_figures_cover(classes, risk_type, is_covered):
    assert len(figures(classes, risk_type, obligors_covered={("A", "X")}).covered(PLAN.rules)) == is_covered


def test_all_that_a_desk_leaves_out_is_named():
    warnings = figures({"equity": 10, "fx": 10}, "EQ_DELTA", "COMM_DELTA").warnings(["A"], CONTEXT)
    assert [text.rpartition(": ")[2] for text in warnings] == ["A COMM_DELTA", "A (fx)", "A", "A", "A"]
    assert all(name in " ".join(warnings) for name in ("var_pnl", "default_losses", "stress_losses"))


def test_a_desk_off_the_model_needs_sensitivities_for_each_of_its_risks():
    supplied = figures({"equity": 10, "fx": 10}, "EQ_DELTA", obligors={("A", "X")})
    assert supplied.why_uncharged(["A"]) is None
    assert supplied.why_uncharged([]).endswith(": A (fx, default)")
    assert figures({"fx": 10}, "FX_DELTA").why_uncharged([]) is None


def test_a_book_of_var_pnl_needs_the_windows_days():
    days = np.busday_offset(TODAY, np.arange(-250, 1), busdaycal=CONTEXT.settings.business_days()).tolist()

    def book(scenarios, day=TODAY):
        return typed(
            "var_pnl", [{"desk": "A", "date": day, "scenario": one, "pnl": one.day} for one in scenarios]
        )

    assert messages(var_pnl_faults(book(days[:0:-1]), CONTEXT)) == []
    assert var_vectors(book(days[:0:-1]))["pnl"].to_pylist() == [[day.day for day in days[1:]]]
    for rows, reason in (
        (book(days[:-1]), f"has {days[0]}, which is no scenario date"),
        (book(days[2:]), f"it lacks {days[1]}"),
        (book(days[1:], date(2024, 1, 15)), "is of no business day of the calendar NYSE"),
    ):
        (message,) = messages(var_pnl_faults(rows, CONTEXT))
        assert message.startswith("var_pnl.csv, line 2: date") and message.endswith(reason)


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        ({}, None),
        ({"factor_class": "equity"}, "differs from the factor's first row"),
        ({"idiosyncratic": True}, "differs from the factor's first row"),
        ({"scenario": "down"}, "lacks some of the scenarios"),
        ({"scenario": None}, None),
        ({"scenario": None, "loss": -1}, "is a gain"),
        ({"scenario": None, "desk": "A"}, "the desk names others"),
        ({"risk_factor": "y", "factor_class": "fx", "idiosyncratic": True}, "credit and equity factors only"),
    ],
)
def test_faults_of_stress_losses(second, reason):
    first = {"desk": "A", "risk_factor": "x", "factor_class": "credit", "scenario": "up", "loss": 1}
    found = messages(stress_loss_faults(typed("stress_losses", [first, first | {"desk": "B"} | second])))
    assert reason in found[-1] and "line 3" in found[-1] if reason else not found


BOND = {"desk": "A", "issuer_id": "X", "seniority": "senior", "loss": 90, "face": 100}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"issuer_id": "Y"}, "is not in issuers"),
        ({"issuer_id": "Index"}, "is an index"),
        ({"face": None}, "is blank, and debt needs it"),
        ({"face": -100}, "opposite signs"),
        ({"seniority": "equity"}, "does not apply to equity"),
        ({"maturity": TODAY}, "is not after the run date"),
    ],
)
def test_faults_of_default_losses(change, reason):
    (message,) = messages(default_loss_faults(typed("default_losses", [BOND, BOND | change]), CONTEXT))
    assert "line 3" in message and reason in message


def test_supplied_default_losses_are_the_exposures_of_such_trades():
    rows = [BOND | {"maturity": date(2024, 2, 15)}, BOND | {"seniority": "equity", "face": None, "loss": -5}]
    found = supplied_exposures(typed("default_losses", rows), CONTEXT)
    assert [
        tuple(row[name] for name in ("seniority", "days", "price", "loss", "face")) for row in select(found)
    ] == [
        ("senior", 30, 0.9, 90, 100),
        (None, 365, 1, -5, 0),
    ]


@pytest.mark.parametrize(
    ("jump", "change", "is_covered"),
    [
        (65, {}, True),  # 90 less a recovery of 25
        (72, {}, True),
        (73, {}, False),
        (65, {"loss": -90, "face": -100}, False),
        (65, {"loss": 0, "face": 0}, False),
        (65, {"maturity": date(2024, 1, 18)}, False),
        (65 / 4, {"maturity": date(2024, 1, 18)}, True),
        (-65, {"loss": -90, "face": -100}, True),
        (-65, {"desk": "B"}, False),
    ],
)
def test_default_losses_cover_a_jump_only_if_they_are_as_large(jump, change, is_covered):
    jumps = pa.table({"desk": ["A"], "obligor": ["X"], "weighted": [float(jump)]})
    assert bool(obligors_covered(jumps, typed("default_losses", [BOND | change]), CONTEXT)) is is_covered


@pytest.mark.parametrize(("zeros", "count"), [(20, 0), (200, 1), (250, 0)])
def test_a_vector_that_is_filled_with_zeros_in_part_is_named(zeros, count):
    run = {"desk": "A", "factor_set": "full", "factor_class": "all", "horizon": 10}
    pnl = np.random.default_rng(0).normal(size=250) * (np.arange(250) >= zeros)
    rows = [run | {"date": day, "pnl": x} for day, x in zip(PLAN.dates("full").tolist(), pnl, strict=True)]
    assert len(padding_warnings(check_vector(pa.Table.from_pylist(rows), PLAN))) == count


@pytest.mark.parametrize(("whole", "desks", "count"), [(10.9, ["A"], 0), (11.1, ["A"], 1), (11.1, [], 0)])
def test_classes_that_fall_short_of_the_whole_are_named(whole, desks, count):
    rows = [
        {"scope": "desk", "node": "A", "factor_class": name, "es_full_current": es, "es_reduced_stressed": es}
        for name, es in (("all", whole), ("rates", 4.0), ("fx", 6.0))
    ]
    assert len(class_warnings(pa.Table.from_pylist(rows), desks)) == count
