"""One ingest of a group with a subsidiary, a fund and the reliefs, and the questions to its lake."""

from math import sqrt

import pytest

from frtb_spark import diff, explain, whatif
from tests.standardised.sbm.books import bank_under, share
from tests.support import frtb, lake_table, on_engine, select, succeeds, total, write_csv

EMBEDDED = on_engine("embedded", "the group's one run covers these kernels on Spark")
LONDON = "uk-pra.London-Ltd"
FX = 0.15 / sqrt(2)
# Paris: a share of 1,000 and a fund of 500, alone. London: a short of 400 in the share, which is AA.
PARIS_SBM, PARIS_DRC, LONDON_SBM = 300 + 350, 5 + 75, 120
GROUP = 0.9 * (PARIS_SBM + LONDON_SBM) + PARIS_DRC
IN_POUNDS = 400 * 1.25 / 1.6 * (0.3 + FX)


def group(**settings):
    london = {"offsets": False, "rulebook": "uk-pra", "reporting_currency": "GBP"}
    usual = {"as_of": "2027-03-30", "temporary_reliefs": True, "entities": {"London Ltd": london}}
    bank = bank_under("eu-crr", entities_offset=True, **usual | settings).fund("F", 50, "EUR")
    share(bank, "X", 1000, desk="Paris", rating="AA")
    share(bank, "X", -400, desk="London")
    bank.trade("fund", "Paris", "EUR", underlying="F", quantity=10)
    bank.rows["desks"] = [
        {"desk": "Paris", "legal_entity": "Paris SA"},
        {"desk": "London", "legal_entity": "London Ltd"},
    ]
    return bank


def firms(lake):
    rows = select(lake_table(lake, "capital"), scope="firm")
    return {(str(row["as_of"]), row["rulebook"], row["currency"]): row["capital"] for row in rows}


def expected(*days):
    by_rulebook = {("eu-crr", "EUR"): GROUP, (LONDON, "GBP"): IN_POUNDS}
    return pytest.approx({(day, *key): amount for day in days for key, amount in by_rulebook.items()})


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    folder = tmp_path_factory.mktemp("group")
    output = succeeds("run", group().write(folder / "input"), "--lake", folder / "lake")
    assert LONDON in output
    return folder / "lake"


def test_one_ingest_gives_the_groups_figure_and_the_subsidiarys(lake):
    assert firms(lake) == expected("2027-03-30")
    assert len(lake_table(lake, "trades")) == 3
    by_trade = lake_table(lake, "trade_contributions")
    assert total(by_trade, "contribution", scope="firm", rulebook="eu-crr") == pytest.approx(GROUP)
    cells = lake_table(lake, "returns")
    assert total(cells, "value", scope="firm", row_code="0010", column_code="0190") == pytest.approx(GROUP)


def test_explain_cites_articles_and_each_level_adds_up(lake):
    lines = explain(lake, top=9).table
    charges = {row["component"]: (row["contribution"], row["rule"]) for row in select(lines, level="charge")}
    assert charges["sbm"] == (pytest.approx(PARIS_SBM + LONDON_SBM), "Art. 325ap-325ar")
    assert charges["sbm_multiplier"] == (pytest.approx(-77), "Art. 495s(1)")
    trades = {
        (row["standalone"], row["trade_id"]): row["contribution"]
        for row in select(lines, level="trade", component="sbm")
    }
    assert trades == pytest.approx({(None, "T1"): 300, ("London Ltd", "T2"): 120, ("F", "T3"): 350})
    assert total(explain(lake, rulebook=LONDON).table, "contribution", level="capital") == pytest.approx(
        IN_POUNDS
    )


def test_a_what_if_keeps_the_stand_alone_parts_and_the_reliefs(lake, tmp_path):
    more = {
        "trade_id": "N",
        "desk": "Paris",
        "type": "fund",
        "currency": "EUR",
        "underlying": "F",
        "quantity": -4,
    }
    changes = whatif(lake, add=write_csv(tmp_path / "more.csv", [more]), remove="T2").table
    change = total(changes, "change", scope="firm", broad_class="total")
    assert change == pytest.approx(-0.9 * (140 + LONDON_SBM) - 30)


@EMBEDDED
def test_a_rerun_reproduces_the_subsidiary_too(lake):
    (run_id,) = set(lake_table(lake, "capital")["run_id"].to_pylist())
    assert LONDON in succeeds("rerun", run_id, "--lake", lake)


@EMBEDDED
def test_the_stage_jobs_give_the_subsidiary_too(spark, tmp_path):
    succeeds(
        "stage",
        "ingest",
        group(store_history_once=True).write(tmp_path / "input"),
        "--lake",
        tmp_path / "lake",
    )
    for stage in ("explode", "standardised"):
        succeeds("stage", stage, "--lake", tmp_path / "lake", "--as-of", "2027-03-30")
    assert firms(tmp_path / "lake") == expected("2027-03-30")
    assert explain(tmp_path / "lake").table["rulebook"][0].as_py() == "eu-crr"
    assert explain(tmp_path / "lake", rulebook=LONDON).warnings == ()
    changes = whatif(tmp_path / "lake", rulebook=LONDON, remove="T2").table
    assert total(changes, "change", scope="firm", broad_class="total") == pytest.approx(-IN_POUNDS)
    succeeds(
        "report", "--lake", tmp_path / "lake", "--rulebook", LONDON, "--output", tmp_path / "london.html"
    )
    succeeds("run", group(entities={}).write(tmp_path / "input"), "--lake", tmp_path / "lake")
    assert "the group has been run again since" in explain(tmp_path / "lake", rulebook=LONDON).warnings[0]


@EMBEDDED
def test_a_backfill_takes_each_dates_own_rules(spark, tmp_path):
    folder = group(as_of="2026-12-31").write(tmp_path / "input")
    succeeds("backfill", folder, "--lake", tmp_path / "lake", "--from", "2026-12-31", "--to", "2027-01-04")
    found = firms(tmp_path / "lake")
    assert found["2026-12-31", "eu-crr", "EUR"] == pytest.approx(PARIS_SBM + LONDON_SBM + PARIS_DRC)
    assert found["2027-01-04", "eu-crr", "EUR"] == pytest.approx(GROUP)
    assert found["2027-01-04", LONDON, "GBP"] == pytest.approx(IN_POUNDS)


@EMBEDDED
def test_compare_leaves_out_what_cannot_take_the_book_and_diff_names_the_trade(spark, tmp_path):
    bank = bank_under("basel-2019").fund("F", route="mandate", units_outstanding=1, approval="letter")
    share(bank, "X", 1000, rating="AA")
    share(bank, "Y", 1000)
    bank.holding("F", "equity", "EUR", underlying="Y", quantity=1).trade("fund", underlying="F", quantity=1)
    status, _, warnings = frtb("compare", bank.write(tmp_path / "input"), "--lake", tmp_path / "lake")
    assert status == 0, warnings
    computed = {
        (row["rulebook"], row["approach"]) for row in lake_table(tmp_path / "lake", "capital").to_pylist()
    }
    assert computed == {(name, "sa") for name in ("basel-2019", "eu-crr", "uk-pra")}
    assert "line 4" in warnings and "so basel-2013 sa is left out of the comparison" in warnings
    moves = diff(tmp_path / "lake", rulebook="eu-crr", from_rulebook="basel-2019").table
    changes = {row["name"]: row["change"] for row in select(moves, level="trade")}
    assert changes == pytest.approx({"T1": -15, "T2": 0, "T3": 0}, abs=1e-9)


@EMBEDDED
def test_sensitivities_are_compared_only_where_their_buckets_mean_the_same(spark, tmp_path):
    row = {
        "RiskType": "CSR_NS_DELTA",
        "Qualifier": "A",
        "Bucket": 3,
        "Label1": 1,
        "Label2": "BOND",
        "Amount": 100,
    }
    file = write_csv(tmp_path / "s.csv", [row])
    status, _, warnings = frtb("compare", file, "--lake", tmp_path / "lake", "--as-of", "2027-03-30")
    assert status == 0, warnings
    assert firms(tmp_path / "lake") == {("2027-03-30", name, "USD"): 5 for name in ("basel-2019", "uk-pra")}
    assert "means another under eu-crr, so eu-crr sa is left out" in warnings


@EMBEDDED
@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"entities": {"Londres": {"offsets": True}}}, "entities.Londres: is no legal_entity of desks"),
        ({"entities": {"London Ltd": {"reporting_currency": "CHF"}}}, "CHF has no FX rate into EUR"),
        ({"approach": "ima"}, "their legal entities may not offset"),
    ],
)
def test_a_group_that_cannot_be_computed_is_refused(spark, tmp_path, settings, reason):
    status, output, error = frtb("check", group(**settings).write(tmp_path))
    assert status == 2 and reason in output + error
