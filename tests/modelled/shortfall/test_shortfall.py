"""Expected shortfall from P&L vectors, against sorting by hand."""

from dataclasses import replace
from datetime import date
from math import sqrt

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.shortfall.node_risk import imcc_charges
from frtb_spark.modelled.shortfall.reduced_set import reduced_set_warnings
from frtb_spark.modelled.shortfall.scaling import SHORTFALLS, imcc_slopes, with_missed_classes
from frtb_spark.modelled.shortfall.stress_period import (
    Search,
    Window,
    choose_stress_period,
    every_window,
    overtaking_warnings,
    rank_windows,
    search_age_warnings,
    why_search_is_unusable,
)
from frtb_spark.modelled.shortfall.windows import node_shortfall, sliding_shortfall
from tests.support import Bank, select


def by_hand(pnl):
    worst = sorted(pnl)
    return max(-(sum(worst[:6]) + worst[6] / 4) / 6.25, 0)


def test_every_window_is_six_and_a_quarter_losses():
    pnl = np.random.default_rng(0).standard_t(3, 600).round(1)
    assert sliding_shortfall(pnl, 250, 0.975) == pytest.approx(
        [by_hand(pnl[i : i + 250]) for i in range(351)]
    )


def test_a_tail_of_gains_is_zero():
    assert sliding_shortfall(np.ones(250), 250, 0.975).tolist() == [0]


def test_ties_go_to_the_largest_class_sum_and_then_the_latest():
    firm, classes = [5, 9, 9 + 1e-14, 9, 9], [99, 3, 2, 3, 1]
    assert rank_windows(np.array([firm, classes], dtype=float)).tolist() == [5, 2, 3, 1, 4]


def plan_for(rulebook):
    return make_plan(
        [], Bank({"rulebook": rulebook, "rules": {"shortfall": {"search_from": "2022-01-01"}}}).context()
    )


def vectors(found):
    return pa.Table.from_pylist(
        [
            {"scope": "firm", "node": "firm", "factor_set": s, "factor_class": c, "horizon": h, "pnl": pnl}
            for (s, c, h), pnl in found
        ]
    )


def test_the_cascade_weighs_its_squares_1_1_2_2_6_after_adding_desks():
    plan, rng = plan_for("basel-2019"), np.random.default_rng(1)
    desks = rng.normal(size=(2, 5, plan.scenarios))
    table = vectors(
        (("reduced", "all", h), pnl)
        for desk in desks
        for h, pnl in zip((10, 20, 40, 60, 120), desk, strict=True)
    )
    expected = sqrt(
        sum(w * by_hand(pnl[:250]) ** 2 for w, pnl in zip((1, 1, 2, 2, 6), desks.sum(axis=0), strict=True))
    )
    first = every_window(table, plan).to_pylist()[0]
    assert (first["es"], str(first["window_start"])) == (pytest.approx(expected), "2022-01-03")


@pytest.mark.parametrize(
    ("rulebook", "full", "ratio", "rho", "passes"),
    [
        ("basel-2019", 0.5, 1, 0.5, True),
        ("basel-2013", 0.5, 0.5, 0.75, True),
        ("basel-2019", 4 / 3, 4 / 3, 0.5, True),
        ("basel-2019", 1.34, 1.34, 0.5, False),
    ],
)
def test_scaling_the_75_percent_test_and_imcc(rulebook, full, ratio, rho, passes):
    plan = plan_for(rulebook)
    step, history = plan.steps[0], np.where(np.arange(plan.scenarios) < 10, -30.0, -3.0)
    found = [
        (("reduced", name, step), size * history)
        for name, size in (("all", 1), ("fx", 0.5), ("equity", 0.75))
    ]
    table = vectors(found + [(("full", *key[1:]), full * pnl[-250:]) for key, pnl in found])
    shortfall = node_shortfall(table, plan, plan.dates("reduced")[0].item())
    assert select(shortfall, factor_class="all")[0]["reduced_set_passes"] is passes
    assert len(reduced_set_warnings(shortfall, plan.rules)) == (not passes)
    assert imcc_charges(shortfall, plan.rules)["amount"].to_pylist() == [
        pytest.approx(30 * ratio * (rho + (1 - rho) * 1.25))
    ]


@pytest.mark.parametrize(("rulebook", "rho"), [("basel-2019", 0.5), ("basel-2013", 0.75)])
@pytest.mark.parametrize("current_of_fx", [None, -2.0])
def test_a_class_that_the_reduced_set_misses_takes_the_firms_stress_ratio(rulebook, rho, current_of_fx):
    plan = plan_for(rulebook)
    step, is_stressed = plan.steps[0], np.arange(plan.scenarios) < 10
    found = [(("reduced", name, step), np.where(is_stressed, -30.0, -3.0)) for name in ("all", "equity")]
    if current_of_fx:  # padded in the stress period
        found.append((("reduced", "fx", step), np.where(np.arange(plan.scenarios) < 250, 0, current_of_fx)))
    found += [
        (("full", name, step), np.full(250, -es)) for name, es in (("all", 4.0), ("equity", 3.0), ("fx", 2.0))
    ]
    shortfall = with_missed_classes(
        node_shortfall(vectors(found), plan, plan.dates("reduced")[0].item()), plan.rules
    )
    expected = rho * 30 * 4 / 3 + (1 - rho) * (30 + 2 * 30 / 3)
    assert imcc_charges(shortfall, plan.rules)["amount"].to_pylist() == [pytest.approx(expected)]
    assert reduced_set_warnings(shortfall, plan.rules)[-1].endswith("stress ratio of 10.00: 'fx' of firm")
    slopes = imcc_slopes(shortfall, plan.rules)
    assert sum(np.dot(slopes[name], shortfall[name]) for name in SHORTFALLS) == pytest.approx(expected)


WORST, TIED, MILD = date(2008, 1, 2), date(2008, 1, 3), date(2020, 1, 2)
WINDOWS = [Window(MILD, 900, 40), Window(WORST, 1200, 1), Window(TIED, 1200, 2)]


@pytest.mark.parametrize(
    ("pinned", "expected"),
    [
        (None, (WORST, [])),
        (TIED, (TIED, [])),
        (MILD, (MILD, ["the window from 2008-01-02 is worse than the pinned one: 1,200 against 900"])),
    ],
)
def test_the_stress_period_is_the_worst_window_unless_one_is_pinned(pinned, expected):
    assert choose_stress_period(WINDOWS, pinned) == expected


def test_a_pinned_window_must_be_one_of_the_search():
    with pytest.raises(InputError, match="no window of the search starts on 1999-01-04"):
        choose_stress_period(WINDOWS, date(1999, 1, 4))


@pytest.mark.parametrize("rulebook", ["basel-2019", "basel-2013"])
@pytest.mark.parametrize("first", [0, 100, 240])
def test_a_known_stress_period_leaves_two_windows_of_scenarios(rulebook, first):
    plan = plan_for(rulebook)
    every = plan.dates("reduced").tolist()
    short = replace(plan, stress_start=every[first])
    assert short.dates("reduced").tolist() == sorted({*every[first : first + 250], *every[-250:]})
    assert short.dates("full").tolist() == every[-250:]


def test_a_search_is_used_if_its_window_is_among_the_runs():
    plan = plan_for("basel-2019")
    start = plan.dates("reduced")[5].item()
    usable = Search(date(2023, 12, 29), [Window(start, 1, 1)], plan.dates("reduced")[0].item())
    assert why_search_is_unusable(usable, None, plan) is None
    for search, pinned, reason in (
        (None, None, "has no stress search"),
        (usable._replace(windows=WINDOWS), None, "from 2008-01-02 is not in both"),
        (usable, date(2022, 3, 1), "from 2022-03-01 is not in both"),
        (usable._replace(first_start=start), None, f"goes back to {start} only"),
    ):
        assert reason in why_search_is_unusable(search, pinned, plan)


def test_a_search_is_too_old_after_three_months():
    rules, searched_on = plan_for("basel-2019").rules, date(2023, 9, 29)
    assert search_age_warnings(searched_on, date(2023, 12, 29), rules) == []
    assert "is 95 days old, over 3 months" in search_age_warnings(searched_on, date(2024, 1, 2), rules)[0]


def test_under_the_2013_paper_a_search_is_too_old_after_one_month():
    rules, searched_on = plan_for("basel-2013").rules, date(2023, 10, 27)
    assert search_age_warnings(searched_on, date(2023, 11, 27), rules) == []
    assert "is 32 days old, over 1 month" in search_age_warnings(searched_on, date(2023, 11, 28), rules)[0]


@pytest.mark.parametrize(("current", "count"), [(10.0, 0), (10.1, 1)])
def test_a_current_window_that_is_worse_than_the_searchs_is_told(current, count):
    row = {"scope": "firm", "factor_class": "all", "es_reduced_stressed": 10.0, "stress_start": WORST}
    shortfall = pa.Table.from_pylist([row | {"es_reduced_current": current}])
    assert len(overtaking_warnings(shortfall, is_pinned=False)) == count
