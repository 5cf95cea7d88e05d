"""The example of a bank with its own pricers and no trades, and the monthly stress search on it."""

import json
import runpy
import shutil
from datetime import date

import numpy as np
import pyarrow.compute as pc
import pyarrow.csv
import pytest
from scipy import stats

from frtb_spark import nominate
from tests.support import ROOT, frtb, lake_table, on_engine, select, succeeds, total

EXAMPLE = runpy.run_path(str(ROOT / "examples/own-pricers/price.py"))
DAYS, TODAY = EXAMPLE["DAYS"], date(2025, 12, 31)
ONE_DAY = {position.factor_class: pnl for position, pnl in EXAMPLE["daily_pnl"]().items()}
TEN_DAYS = {name: np.convolve(pnl, np.ones(10))[: len(DAYS)] for name, pnl in ONE_DAY.items()}


def shortfall(pnl):
    worst = np.sort(pnl)
    return -(worst[:6].sum() + worst[6] / 4) / 6.25


def cascade(classes, first):
    """Only credit has a horizon beyond ten days: 40, where the squares weigh 1 + 2."""
    window = slice(first, first + 250)
    credit = shortfall(TEN_DAYS["credit"][window]) if "credit" in classes else 0
    return np.sqrt(shortfall(sum(TEN_DAYS[name][window] for name in classes)) ** 2 + 3 * credit**2)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    EXAMPLE["write_inputs"](folder := tmp_path_factory.mktemp("own"))
    return folder


@pytest.fixture(scope="module")
def lake(spark, inputs, tmp_path_factory):
    lake = tmp_path_factory.mktemp("lake")
    succeeds("backfill", inputs, "--lake", lake, "--from", "2025-01-02", "--backtest-only")
    status, _, error = frtb("run", inputs, "--lake", lake)
    assert (status, error.count("warning:")) == (0, 1), error  # of the short averages
    return lake


def test_capital_from_supplied_figures_alone(lake):
    (steps,), (firm,) = (
        select(lake_table(lake, "model_capital")),
        select(lake_table(lake, "desk_status"), scope="firm"),
    )
    (period,) = select(lake_table(lake, "shortfall"), scope="firm", factor_class="all")
    first = int(np.searchsorted(DAYS, np.datetime64(period["stress_start"])))
    worst = max(cascade(ONE_DAY, start) for start in range(21, len(DAYS) - 249))
    imcc = 0.5 * worst + 0.5 * sum(cascade([name], first) for name in ONE_DAY)
    assert (steps["imcc"], steps["ses"]) == pytest.approx((imcc, 90_000 + 40_000), abs=0.02)
    # RETAIL defaults on 5 paths in 10,000 and MINER on 30, so the quantile is a default of MINER.
    assert 0.75 * 4e6 < steps["default_risk"] < 4e6
    assert steps["standardised_rest"] == 0
    assert total(lake_table(lake, "capital"), "capital", approach="ima") == pytest.approx(
        firm["multiplier"] * imcc + 130_000 + steps["default_risk"]
    )


def test_desk_tests_from_supplied_figures_alone(lake, inputs):
    supplied = pyarrow.csv.read_csv(inputs / "desk_pnl.csv")
    status = {row["node"]: row for row in select(lake_table(lake, "desk_status"))}
    assert {row["zone"] for row in status.values()} == {"green"}
    shares = supplied.filter(pc.field("desk") == "Shares")[-250:]
    assert status["Shares"]["spearman"] == pytest.approx(
        stats.spearmanr(shares["front_office"], shares["risk_theoretical"]).statistic
    )
    books = np.lib.stride_tricks.sliding_window_view(sum(ONE_DAY.values()), 250)[-251:-1]
    var = -np.sort(books)[:, 1:3].mean(axis=1)
    stored = select(lake_table(lake, "backtest").sort_by("date"), scope="firm")
    assert [row["var_99"] for row in stored] == pytest.approx(var, abs=0.02)
    losses = [-np.reshape(supplied[name], (2, -1)).sum(axis=0)[-250:] for name in ("front_office", "actual")]
    assert status["firm"]["exceptions_99"] == max((loss > var).sum() for loss in losses)


def test_explain_shares_each_figure_among_the_desks(lake):
    rows = json.loads(succeeds("explain", "--lake", lake, "--approach", "ima", "--format", "json"))["rows"]
    (steps,) = select(lake_table(lake, "model_capital"))
    shares = {(row["component"], row["desk"]): row["contribution"] for row in rows if row["level"] == "desk"}
    for name in ("imcc", "ses", "default_risk"):
        assert shares[name, "Shares"] + shares[name, "Bonds"] == pytest.approx(steps[name])
    assert (shares["ses", "Bonds"], shares["default_risk", "Shares"]) == pytest.approx((90_000, 0))
    by_trade = total(lake_table(lake, "trade_contributions"), "contribution", scope="firm", component="imcc")
    assert by_trade == pytest.approx(steps["imcc"])


def without(folder, name, condition):
    rows = pyarrow.csv.read_csv(folder / f"{name}.csv")
    pyarrow.csv.write_csv(rows.filter(~condition), folder / f"{name}.csv")


def test_what_the_figures_do_not_cover_stays_standardised(compute, inputs, tmp_path):
    folder = shutil.copytree(inputs, tmp_path / "in", ignore=shutil.ignore_patterns("*_pnl.csv"))
    shutil.copy(inputs / "scenario_pnl.csv", folder)
    without(folder, "scenario_pnl", pc.field("factor_class") == "rates")
    without(folder, "default_losses", pc.field("issuer_id") == "RETAIL")
    run = compute(folder)
    # Five years of a specified currency weigh 1.1% over the root of 2, and default of an A name 3%.
    assert total(run.results["ima"].summaries["charges"], component="standardised") == pytest.approx(
        2e7 * 0.011 / 2**0.5 + 1e7 * 0.03
    )
    assert any(
        text.endswith("stay standardised: Bonds GIRR_DELTA, Shares DRC_NS RETAIL") for text in run.warnings
    )


@on_engine("embedded", "a lake is read alike whichever engine wrote it")
def test_nominate_on_supplied_figures_alone(compute, lake, inputs, tmp_path):
    folder = shutil.copytree(inputs, tmp_path / "in")
    (folder / "desks.csv").write_text("desk,legal_entity,nominated\nShares,Bank,true\nBonds,Bank,false\n")
    (shares,) = select(nominate(lake).table, kind="best", desks="Shares")
    run = compute(folder, lake).results["ima"].summaries
    # With no earlier run, the firm's backtest is of today's desks, so only the multiplier may differ.
    multiplier = total(lake_table(lake, "model_capital"), "multiplier")
    added = (multiplier - total(run["model_capital"], "multiplier")) * total(run["model_capital"], "imcc")
    assert shares["capital"] == pytest.approx(total(run["capital"], "capital") + added)


@on_engine("embedded", "the test before takes the same paths on Spark")
def test_a_desk_off_the_model_with_no_sensitivities_leaves_no_capital_figure(compute, inputs, tmp_path):
    folder = shutil.copytree(
        inputs, tmp_path / "in", ignore=shutil.ignore_patterns("sens*", "var_*", "desk_*")
    )
    (folder / "desks.csv").write_text("desk,legal_entity,nominated\nShares,Bank,false\nBonds,Bank,true\n")
    run = compute(folder)
    assert len(run.results["ima"].summaries["capital"]) == 0
    assert any(
        "no internal-models capital" in text and "Shares (equity, default)" in text for text in run.warnings
    )
