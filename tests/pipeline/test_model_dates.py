"""Internal models over several dates of one lake: the monthly search, and what a later date cannot undo."""

import numpy as np
import pytest

from frtb_spark.analysis.models.recompute import recompute
from frtb_spark.lake.published import Published
from tests.analysis.modelled_bank import assert_same_as_run, change_between
from tests.pipeline.test_internal_models import DAYS, PRICES, shortfall, windows
from tests.support import TODAY, Bank, frtb, lake_table, on_engine, select, succeeds, total

SEARCHED, QUARTER_END, NEXT = (
    np.datetime64(day).item() for day in ("2023-09-28", "2023-09-29", "2023-10-02")
)


def new_bank(day, oil="THIN", gas="MAIN", **settings):
    rules = {"shortfall": {"search_from": "2021-09-01"}, "models": {"backtest_days": 1}}
    bank = Bank({"as_of": day, "approach": "ima", "rules": rules, "contributions": False} | settings)
    for desk, name in (("Oil", oil), ("Gas", gas)):
        history = dict(zip(DAYS.tolist(), PRICES[name], strict=True))
        bank.factor(
            "commodity_price", name, history, currency="USD", commodity_group="coal", reduced_set=True
        )
        bank.trade("commodity_spot", desk, underlying=name, quantity=100)
    return bank


def moves(name, day, horizon):
    prices = PRICES[name][np.datetime64(day) >= DAYS]
    return 100 * prices[-1] * (prices[horizon:] / prices[:-horizon] - 1)


@pytest.fixture(scope="module")
def runs(spark, tmp_path_factory):
    """A search job, then two dates that use it. Gas fails attribution, and then reports nothing."""
    root = tmp_path_factory.mktemp("dates")
    lake, printed = root / "lake", {}
    succeeds("stage", "ingest", new_bank(SEARCHED).write(root / "first"), "--lake", lake)
    for stage in ("explode", "stress-search"):
        printed[stage] = succeeds("stage", stage, "--lake", lake, "--as-of", SEARCHED)
    own_pnl = {QUARTER_END: {"desk": "Gas", "front_office": 1}, NEXT: {"desk": "Oil", "actual": -1e4}}
    for day in (QUARTER_END, NEXT):
        bank = new_bank(day, stress_period="latest", contributions=day == NEXT)
        bank.rows["desk_pnl"].append(own_pnl[day] | {"date": day})
        status, *printed[day] = frtb("run", bank.write(root / str(day)), "--lake", lake)
        assert status == 0, printed[day]
    return lake, printed


def test_the_search_job_finds_the_worst_window_and_publishes_nothing_else(runs):
    lake, printed = runs
    (search,) = (row for row in select(lake_table(lake, "runs")) if row["stages"] == ["stress_search"])
    assert (search["approaches"], [name for name, _ in search["table_versions"]]) == ([], ["es_windows"])
    searched = ((np.datetime64("2021-09-01") <= DAYS) & (np.datetime64(SEARCHED) >= DAYS)).sum()
    pnl = (moves("MAIN", SEARCHED, 10) + moves("THIN", SEARCHED, 10))[-searched:]
    (worst,) = select(lake_table(lake, "es_windows"), scope="firm", rank=1)
    assert worst["es"] == pytest.approx(2**0.5 * max(map(shortfall, windows(pnl))))  # at 10 and 20 days
    assert str(worst["window_start"]) in printed["stress-search"]


def test_a_daily_run_revalues_two_windows_and_says_how_old_the_search_is(runs, tmp_path):
    lake, printed = runs
    (worst,) = select(lake_table(lake, "es_windows"), scope="firm", rank=1)
    (firm,) = select(lake_table(lake, "shortfall"), as_of=NEXT, scope="firm", factor_class="all")
    assert (firm["stress_start"], firm["searched_on"]) == (worst["window_start"], SEARCHED)
    first = int(np.searchsorted(DAYS, np.datetime64(worst["window_start"]))) - 10
    pnl = moves("THIN", NEXT, 10)  # Gas is red.
    assert (firm["es_reduced_stressed"], firm["es_full_current"]) == pytest.approx(
        [2**0.5 * shortfall(window) for window in (pnl[first : first + 250], pnl[-250:])]
    )
    by_trade = total(lake_table(lake, "trade_contributions"), "contribution", scope="firm", component="imcc")
    assert by_trade == pytest.approx(firm["es_reduced_stressed"])
    assert max(len(row["pnl"]) for row in select(lake_table(lake, "pnl_vectors"))) <= 500
    assert ("which is 4 day(s) old" in printed[NEXT][0], "days old" in printed[NEXT][1]) == (True, False)
    succeeds("report", "--lake", lake, "--output", tmp_path / "page.html")
    assert str(worst["window_end"]) in (tmp_path / "page.html").read_text()


def test_a_failed_desk_stays_red_on_blank_pnl_and_leaves_the_firms_backtest(runs):
    lake, printed = runs
    status = {row["node"]: row for row in select(lake_table(lake, "desk_status"), as_of=NEXT)}
    assert [(status[desk]["zone"], status[desk]["exceptions_99"]) for desk in ("Gas", "Oil")] == [
        ("red", 1),
        ("untested", 1),
    ]
    (firm,) = select(lake_table(lake, "backtest"), as_of=NEXT, scope="firm")
    var = -np.sort(moves("THIN", QUARTER_END, 1)[-250:])[1:3].mean()
    assert (firm["var_99"], firm["actual"], status["firm"]["exceptions_99"]) == (pytest.approx(var), -1e4, 1)
    assert "untested, with no front-office P&L: Oil" in printed[NEXT][1]


@on_engine("embedded", "the fixture's runs take the same paths on Spark")
def test_an_old_search_is_a_warning(compute, runs, tmp_path):
    run = compute(new_bank(TODAY, stress_period="latest").write(tmp_path), runs[0])
    assert any("is 110 days old, over 3 months" in text for text in run.warnings)


@on_engine("embedded", "the fixture's runs take the same paths on Spark")
def test_a_worse_current_window_takes_the_place_of_the_searchs(compute, runs, tmp_path):
    run = compute(new_bank(NEXT, "MAIN", "THIN", stress_period="latest").write(tmp_path), runs[0])
    assert any("and takes its place" in text for text in run.warnings)
    (firm,) = select(run.results["ima"].summaries["shortfall"], scope="firm", factor_class="all")
    assert (firm["stress_end"], firm["es_reduced_stressed"]) == (
        NEXT,
        pytest.approx(2**0.5 * shortfall(moves("MAIN", NEXT, 10)[-250:])),
    )


@on_engine("embedded", "a lake is read alike whichever engine wrote it")
@pytest.mark.parametrize("replaces", [False, True])
def test_a_changed_book_keeps_the_earlier_search_unless_today_is_worse(compute, runs, tmp_path, replaces):
    before, bank = (new_bank(NEXT, stress_period="latest") for _ in range(2))
    bank.rows["market"] = [row for row in bank.rows["market"] if row["date"] <= NEXT]
    bank.trade("commodity_spot", "Oil", underlying="MAIN", quantity=1000 if replaces else 5)
    found = recompute(Published(runs[0]).latest(NEXT, None, "ima"), change_between(before, bank))
    assert_same_as_run(found, compute(bank.write(tmp_path), runs[0]))
    assert any("and takes its place" in text for text in found.warnings) == replaces


@on_engine("embedded", "any whole run takes the same paths on Spark")
def test_a_run_with_no_search_to_use_makes_one(compute, tmp_path):
    run = compute(new_bank(TODAY, stress_period="latest").write(tmp_path))
    assert any("has searched all history itself" in text for text in run.warnings)
    assert "es_windows" in run.results["ima"].frames


def test_restating_a_date_keeps_the_desk_pnl_that_it_leaves_out(compute, runs, tmp_path):
    def stored(**settings):
        bank = new_bank(NEXT, approach="sa", **settings)
        bank.rows["desk_pnl"].append({"desk": "Oil", "date": NEXT, "actual": None, "front_office": 5})
        run = compute(bank.write(tmp_path), runs[0])
        (row,) = run.frames["desk_pnl"].collect()
        return row["actual"], row["front_office"], any("1 figure(s) that desk_pnl" in x for x in run.warnings)

    assert (stored(), stored(carry_history=False)) == ((-1e4, 5, True), (None, 5, False))
