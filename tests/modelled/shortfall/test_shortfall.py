"""Expected shortfall from P&L vectors, against sorting by hand."""

from datetime import date
from math import sqrt

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.shortfall.node_risk import imcc_charges
from frtb_spark.modelled.shortfall.reduced_set import reduced_set_warnings
from frtb_spark.modelled.shortfall.stress_period import (
    Window,
    choose_stress_period,
    every_window,
    rank_windows,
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
