"""History that is stored once. What each run knew is compared with a dictionary of what it was given."""

import csv
import io
import json
import re
import shutil
from datetime import date, timedelta

import pyarrow as pa
import pytest
from deltalake import DeltaTable, QueryBuilder

from frtb_spark import explain
from frtb_spark.demo.folder import write_demo
from tests.lake.test_crashes import PER_SHARE
from tests.support import ROOT, Bank, frtb, lake_table, on_engine, select, succeeds

MONDAY, TUESDAY, WEDNESDAY = (date(2024, 1, 22 + n) for n in range(3))
PAST = {MONDAY - timedelta(back): 100.0 + back for back in range(30)}
only_embedded = on_engine("embedded", "the tests beside it show that Spark stores the same")


def run(lake, day, prices, currency="USD", **settings):
    """One share of A, which has those prices. It gives the run's row of `runs`."""
    bank = Bank({"as_of": day, "store_history_once": True} | settings).issuer("A", "telecoms")
    bank.factor("equity_price", "A", prices, currency=currency).fx("EUR", 1)
    bank.trade("equity", currency=currency, underlying="A", quantity=1)
    output = succeeds("run", bank.write(lake.parent / "in"), "--lake", lake, "--format", "json")
    (row,) = select(lake_table(lake, "runs"), run_id=json.loads(output)["capital"][0]["run_id"])
    return row


def known_on(lake, day):
    rows = csv.DictReader(
        io.StringIO(succeeds("export", "--lake", lake, "--table", "market", "--as-of", day))
    )
    prices = [row for row in rows if row["factor_id"] == "equity_price-A"]
    found = {date.fromisoformat(row["date"]): float(row["value"]) for row in prices}
    assert len(found) == len(prices), "an observation stands twice"
    return found


def known_by_the_manuals_query(lake, row):
    sql = re.search(r"```sql\n(.*?)```", (ROOT / "docs/how-to/history.md").read_text(), re.DOTALL)[1]
    tables = QueryBuilder()
    for name in ("runs", "market_history"):
        tables.register(name, DeltaTable(lake / name))
    rows = pa.table(tables.execute(sql.replace("RUN_ID", row["run_id"])).read_all())
    return {one["date"]: one["value"] for one in select(rows, factor_id="equity_price-A")}


def added_by(lake, row):
    stored = select(lake_table(lake, "market_history"), batch=row["market_batch"], factor_id="equity_price-A")
    return {one["date"]: one["value"] for one in stored}


def rerun(lake, row):
    return json.loads(succeeds("rerun", row["run_id"], "--lake", lake, "--format", "json"))["capital"][0][
        "capital"
    ]


@pytest.fixture(scope="module")
def monday(spark, tmp_path_factory):
    lake = tmp_path_factory.mktemp("monday") / "lake"
    return lake, run(lake, MONDAY, PAST)


@pytest.fixture
def lake(monday, tmp_path):
    return shutil.copytree(monday[0], tmp_path / "lake")


def test_a_date_adds_what_is_new_or_corrected_and_the_earlier_run_sees_none_of_it(monday, lake):
    news = {TUESDAY: 90.0, MONDAY: 50.0}
    tuesday = run(lake, TUESDAY, PAST | news)
    assert (added_by(lake, monday[1]), added_by(lake, tuesday)) == (PAST, news)
    assert (known_on(lake, MONDAY), known_on(lake, TUESDAY)) == (PAST, PAST | news)
    assert (tuesday["format_version"], len(lake_table(lake, "market"))) == (3, 0)
    assert rerun(lake, monday[1]) == pytest.approx(PER_SHARE * 100)


@only_embedded
def test_a_night_may_supply_just_its_prices(lake):
    nights = [run(lake, day, {day: price}) for day, price in ((TUESDAY, 90), (WEDNESDAY, 80))]
    assert known_on(lake, WEDNESDAY) == PAST | {TUESDAY: 90, WEDNESDAY: 80}
    assert [added_by(lake, row) for row in nights] == [{TUESDAY: 90}, {WEDNESDAY: 80}]
    assert [row["warnings"] for row in nights] == [[], []]


@only_embedded
def test_a_restated_date_changes_no_later_run_and_the_next_is_warned(lake):
    run(lake, TUESDAY, {TUESDAY: 90})
    run(lake, MONDAY, PAST | {MONDAY: 50})
    assert (known_on(lake, MONDAY)[MONDAY], known_on(lake, TUESDAY)[MONDAY]) == (50, 100)
    (warning,) = run(lake, WEDNESDAY, {WEDNESDAY: 80})["warnings"]
    assert f"run the dates after {MONDAY} again" in warning


@only_embedded
def test_a_price_that_a_whole_history_drops_is_carried_with_a_warning_or_else_withdrawn(lake):
    dropped = MONDAY - timedelta(5)
    given = {day: price for day, price in PAST.items() if day != dropped} | {TUESDAY: 90}
    (warning,) = run(lake, TUESDAY, given)["warnings"]
    assert (f"equity_price-A on {dropped}" in warning, known_on(lake, TUESDAY)) == (True, PAST | given)
    assert known_by_the_manuals_query(lake, run(lake, TUESDAY, given, carry_history=False)) == given
    assert (known_on(lake, TUESDAY), known_on(lake, MONDAY)) == (given, PAST)


@only_embedded
def test_prices_are_not_carried_into_a_series_that_changed_its_currency(lake):
    (warning,) = run(lake, TUESDAY, {TUESDAY: 90}, "EUR")["warnings"]
    assert ("equity_price-A" in warning, known_on(lake, TUESDAY)) == (True, {TUESDAY: 90})


@pytest.mark.parametrize(
    ("currency", "carried"), [pytest.param("USD", PAST, marks=only_embedded), ("EUR", {})]
)
def test_a_series_that_comes_back_keeps_its_history_only_on_the_same_terms(lake, currency, carried):
    without_a = Bank({"as_of": TUESDAY, "store_history_once": True}).issuer("B", "telecoms")
    without_a.factor("equity_price", "B", {TUESDAY: 1}, currency="USD")
    without_a.trade("equity", underlying="B", quantity=1)
    succeeds("run", without_a.write(lake.parent / "b"), "--lake", lake)
    warnings = run(lake, WEDNESDAY, {WEDNESDAY: 80}, currency)["warnings"]
    assert known_on(lake, WEDNESDAY) == carried | {WEDNESDAY: 80}
    assert len(warnings) == (0 if carried else 1)


@only_embedded
def test_a_refusal_for_want_of_a_price_tells_of_the_history_that_was_not_carried(lake):
    bank = Bank({"as_of": TUESDAY, "store_history_once": True}).issuer("A", "telecoms").fx("EUR", 1)
    bank.factor("equity_price", "A", {WEDNESDAY: 1}, currency="EUR")
    bank.trade("equity", currency="EUR", underlying="A", quantity=1)
    status, _, error = frtb("run", bank.write(lake.parent / "in"), "--lake", lake)
    assert (status, "has no value" in error, "is not carried" in error) == (2, True, True), error


@only_embedded
@pytest.mark.parametrize("day", [MONDAY, TUESDAY])
@pytest.mark.parametrize("is_migrated", [False, True])
def test_a_run_without_the_setting_does_not_cut_the_history_short(lake, day, is_migrated):
    run(lake, day, {day: 90}, store_history_once=False)
    if is_migrated:
        succeeds("migrate", "--lake", lake)
    run(lake, WEDNESDAY, {WEDNESDAY: 80})
    assert known_on(lake, WEDNESDAY) == PAST | {day: 90, WEDNESDAY: 80}


@only_embedded
def test_history_is_carried_past_a_run_on_sensitivities_alone(lake):
    alone = (ROOT / "examples/sensitivities.csv", "--reporting-currency", "EUR")
    succeeds("run", *alone, "--lake", lake, "--as-of", TUESDAY)
    run(lake, WEDNESDAY, {WEDNESDAY: 80})
    assert known_on(lake, WEDNESDAY) == PAST | {WEDNESDAY: 80}


@only_embedded
def test_a_date_that_is_run_again_keeps_the_prices_that_only_it_was_given(lake):
    (warning,) = run(lake, MONDAY, {MONDAY: 99})["warnings"]
    assert ("29 observation(s)" in warning, known_on(lake, MONDAY)) == (True, PAST | {MONDAY: 99})
    run(lake, TUESDAY, {TUESDAY: 90})
    warnings = run(lake, TUESDAY, {MONDAY: 98})["warnings"]
    assert f"earlier run, such as equity_price-A on {TUESDAY}" in warnings[0]
    assert known_on(lake, TUESDAY) == PAST | {MONDAY: 98, TUESDAY: 90}


@only_embedded
def test_a_plain_retry_of_an_earlier_date_brings_no_warning(lake):
    run(lake, TUESDAY, {TUESDAY: 90})
    assert [
        run(lake, day, prices)["warnings"] for day, prices in ((MONDAY, PAST), (WEDNESDAY, {WEDNESDAY: 80}))
    ] == [[], []]


@only_embedded
def test_a_night_with_no_price_is_refused_by_its_file(lake):
    bank = Bank({"as_of": TUESDAY, "store_history_once": True}).issuer("A", "telecoms")
    bank.factor("equity_price", "A", {WEDNESDAY: 1}, currency="USD").trade(
        "equity", underlying="A", quantity=1
    )
    status, _, error = frtb("run", bank.write(lake.parent / "in"), "--lake", lake)
    assert (status, f"market.csv: has no value up to {TUESDAY}" in error) == (2, True), error


@only_embedded
def test_an_earlier_date_knows_nothing_of_later_ones(lake):
    friday = MONDAY - timedelta(3)
    run(lake, friday, {friday: 70})
    assert (known_on(lake, friday), known_on(lake, MONDAY)) == ({friday: 70}, PAST)


@only_embedded
def test_a_history_that_has_lost_rows_is_refused(monday, lake):
    DeltaTable(lake / "market_history").delete("value = 105")
    for command in (("export", "--table", "market"), ("rerun", monday[1]["run_id"])):
        status, _, error = frtb(*command, "--lake", lake)
        assert (status, "has 30 rows of this run's history, and 31 were written" in error) == (2, True), error


@only_embedded
def test_without_the_setting_each_date_has_its_whole_history(spark, tmp_path):
    lake = tmp_path / "lake"
    rows = [run(lake, day, PAST | {day: 90}, store_history_once=False) for day in (MONDAY, TUESDAY)]
    assert len(select(lake_table(lake, "market"), as_of=TUESDAY, factor_id="equity_price-A")) == 31
    assert ([row["format_version"] for row in rows], (lake / "market_history").exists()) == ([2, 2], False)


@only_embedded
def test_the_second_date_of_the_demo_adds_under_three_tenths(spark, tmp_path):
    write_demo(tmp_path / "in", 200, 1)
    lake, sizes = tmp_path / "lake", []
    for day in ("2025-12-30", "2025-12-31"):
        succeeds("run", tmp_path / "in", "--lake", lake, "--approach", "sa", "--as-of", day)
        sizes.append(sum(file.stat().st_size for file in lake.rglob("*") if file.is_file()))
    assert sizes[1] < 1.3 * sizes[0]
    assert explain(lake).table["contribution"][0].as_py() > 0
