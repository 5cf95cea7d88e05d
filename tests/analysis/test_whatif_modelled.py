"""`whatif` and `diff` under internal models, against full runs of the changed book."""

from statistics import mean

import pyarrow as pa
import pytest

from frtb_spark import InputError, diff, whatif
from tests.analysis.changing_bank import amended
from tests.analysis.modelled_bank import new_bank, without
from tests.pipeline.test_internal_models import DAYS
from tests.support import lake_table, on_engine, select, succeeds, total

pytestmark = on_engine("embedded", "a lake is read alike whichever engine wrote it")
YESTERDAY = DAYS[-2].item()
MORE = {"trade_id": "more", "desk": "Shares", "portfolio": "Core", "type": "equity", "currency": "USD"}
MORE |= {"underlying": "MAIN", "quantity": 70}


def todays_bank(**settings):
    """X has no pd of its own, so its rating decides that."""
    bank = new_bank(pd_by_rating={"A": 0.003, "BB": 0.03}, **settings)
    return amended(amended(bank, "issuers", "X", pd=None), "trades", "main", portfolio="Core")


def yesterdays_trades(**settings):
    bank = amended(without(todays_bank(**settings), "coal"), "trades", "main", quantity=120)
    bank.trade("equity", "Hedge", trade_id="sold", underlying="MAIN", quantity=-40)
    return bank


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    root = tmp_path_factory.mktemp("modelled")
    first = amended(yesterdays_trades(as_of=DAYS[-3].item()), "trades", "main", quantity=900)
    for place, bank in enumerate((first, yesterdays_trades(as_of=YESTERDAY), todays_bank())):
        succeeds("run", bank.write(root / str(place)), "--lake", root / "lake")
    return root / "lake"


@pytest.fixture
def run_of(compute, lake, tmp_path):
    return lambda bank: compute(bank.write(tmp_path), lake).results["ima"].summaries


def assert_gives(answer, run):
    (day,) = run["model_capital"].to_pylist()
    found = {
        name: total(answer.table, "after", node="firm", measure=name)
        for name in ("imcc", "ses", "default_risk")
    }
    assert found == pytest.approx({name: day[name] for name in found}, rel=1e-9)
    assert total(answer.table, "after", broad_class="total") == pytest.approx(
        total(run["capital"], "capital"), rel=1e-9
    )
    assert total(answer.table, "change", broad_class="total") != 0


def test_trades_added_subtracted_removed_and_scaled(lake, run_of):
    bank = amended(
        amended(without(todays_bank(), "thin"), "trades", "x", notional=5e4), "trades", "main", quantity=220
    )
    sold = MORE | {"trade_id": "part", "quantity": 150}
    changes = {"add": pa.Table.from_pylist([MORE]), "subtract": pa.Table.from_pylist([sold])}
    answer = whatif(lake, approach="ima", remove="thin", scale={"x": 2.5}, node="Core", **changes)
    assert_gives(answer, run_of(bank))
    # One share's ES is proportional to the holding.
    (es,) = select(answer.table, node="Core", measure="es")
    assert es["after"] == pytest.approx(es["before"] * 220 / 300)
    assert select(answer.table, node="Core", measure="contribution_imcc")


@pytest.mark.parametrize("rating", ["BB", "DEFAULTED"])
def test_a_downgrade_with_a_rule_and_a_scaled_trade(lake, run_of, rating):
    bank = amended(amended(todays_bank(), "issuers", "X", rating=rating), "trades", "x", notional=1e4)
    bank.settings["rules"] = bank.settings["rules"] | {"drc": {"risk_weights": {"A": 0.05}}}
    answer = whatif(
        lake, approach="ima", downgrade={"X": rating}, set="drc.risk_weights.A=0.05", scale="x=0.5"
    )
    assert_gives(answer, run_of(bank))


def test_an_issuer_keeps_a_pd_of_its_own_and_is_said_to(lake):
    assert any("Y keeps the pd" in text for text in whatif(lake, approach="ima", downgrade="Y").warnings)


def capital_on_means(day, days):
    """MAR33.41-43 with no amber desk, from rows of `model_capital`."""
    imcc, ses, default_risk = (mean(one[name] for one in days) for name in ("imcc", "ses", "default_risk"))
    internal = max(day["imcc"] + day["ses"], day["multiplier"] * imcc + ses) + max(
        day["default_risk"], default_risk
    )
    capped = min(internal + day["standardised_rest"], day["standardised_all"])
    return capped + max(0, internal - day["standardised_modelled"])


def test_diff_shows_the_trades_and_the_means_apart(lake, run_of):
    answer = diff(lake, approach="ima")
    lines = {line["name"]: line for line in select(answer.table, level="cause")}
    assert list(lines) == ["means", "multiplier", "time+market", "trades"]
    undealt = total(run_of(yesterdays_trades())["capital"], "capital")
    assert lines["trades"]["before"] == pytest.approx(undealt, rel=1e-9)
    first, yesterday, _ = lake_table(lake, "model_capital").sort_by("as_of").to_pylist()
    assert lines["means"]["after"] == pytest.approx(
        capital_on_means(yesterday, [first, yesterday, yesterday])
    )
    assert (lines["means"]["change"] < 0, lines["multiplier"]["change"]) == (True, 0)
    assert total(answer.table, "change", level="cause") == pytest.approx(
        total(answer.table, "change", level="total")
    )
    assert any("not told apart" in text for text in answer.warnings)


def test_diff_from_the_standardised_approach_has_the_gap_on_a_line(lake):
    lines = select(diff(lake, approach="ima", from_approach="sa", from_date=YESTERDAY).table, level="cause")
    today = {
        row["approach"]: row["capital"]
        for row in select(lake_table(lake, "capital"), scope="firm", as_of=DAYS[-1].item())
    }
    assert (lines[-1]["name"], lines[-1]["before"], lines[-1]["after"]) == (
        "approach",
        pytest.approx(today["sa"]),
        pytest.approx(today["ima"]),
    )


def test_residual_risk_that_the_book_lacks_is_not_subtracted(lake):
    row = {"PortfolioID": "Shares", "RiskType": "RRAO_1_PERCENT", "Amount": 1e5}
    with pytest.raises(InputError, match="more residual risk is subtracted than there is in Shares"):
        whatif(lake, subtract=pa.Table.from_pylist([row]), approach="ima")
