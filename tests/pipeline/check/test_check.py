"""`frtb check`, beside what a run finds in the same inputs."""

import csv
import io
import shutil
from datetime import date
from pathlib import Path

import pytest

from frtb_spark import InputError, check
from frtb_spark.inputs.settings import Settings
from tests.pipeline.ingest.test_bad_rows import EXPECTED, faulty_folder
from tests.support import TODAY, Bank, frtb, lake_table, select

PROBLEM = ("source_file", "source_line", "column", "value", "reason")


def shares(**settings):
    bank = Bank(settings).issuer("A").factor("equity_price", "A", 10, currency="USD")
    bank.trade("equity", "Shares", underlying="A", quantity=100)
    return bank


def places(answer, severity="fault"):
    rows = select(answer.table, severity=severity)
    return [(row["source_file"] and Path(row["source_file"]).name, row["source_line"]) for row in rows]


def cells(text):
    return [line.split() for line in str(text).splitlines()]


def test_it_finds_what_a_run_does_and_writes_nothing(spark, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = faulty_folder(tmp_path / "in", on_bad_rows="continue")
    files = set(tmp_path.rglob("*"))
    status, output, error = frtb("check", folder, "--format", "csv")
    assert (status, error.splitlines()[-1]) == (2, "error: the input has 11 faults")
    rows = list(csv.DictReader(io.StringIO(output)))
    faults = [row for row in rows if row["severity"] == "fault"]
    assert {(Path(row["source_file"]).name, int(row["source_line"])) for row in faults} == EXPECTED.keys()
    answer = check(folder)
    assert set(tmp_path.rglob("*")) == files

    assert frtb("run", folder, "--lake", tmp_path / "lake")[0] == 0
    found, rejects = (
        select(answer.table, severity="fault"),
        lake_table(tmp_path / "lake", "rejects").to_pylist(),
    )
    assert {tuple(map(row.get, PROBLEM)) for row in found} == {
        tuple(map(row.get, PROBLEM)) for row in rejects
    }
    (run,) = lake_table(tmp_path / "lake", "runs").to_pylist()
    assert list(answer.warnings) == run["warnings"] != []


def test_a_sound_book_is_summed_in_the_reporting_currency(spark, tmp_path):
    bank = shares().fx("EUR", 1.25).curve("EUR", 0.0)
    bank.trade("fx_cash", "Cash", "EUR", notional=-400)
    bank.trade("fx_cash", "Shares", notional=30)
    bank.trade(
        "deposit",
        "Cash",
        "EUR",
        notional=5,
        start_date="2023-01-02",
        maturity="2023-06-02",
        coupon=0,
        day_count="ACT/360",
    )
    status, output, error = frtb("check", bank.write(tmp_path))
    assert (status, output.splitlines()[0], "matured" in output) == (0, "No faults", True), error
    for line in (
        ["all", "4", "530.00"],
        ["equity", "1", "1,000.00"],
        ["fx_cash", "2", "-470.00"],
        ["deposit", "1", "0.00"],
        ["Cash", "2", "-500.00"],
        ["Shares", "2", "1,030.00"],
    ):
        assert line in cells(output)


def test_faults_are_grouped_by_cause_with_a_count_and_examples(spark, tmp_path):
    bank = shares()
    for number in range(40):
        bank.trade("equity", "Shares", underlying=f"NOBODY {number}", quantity=1)
    bank.trade("equity", "Shares", underlying="A", quantity="\x1b[2Jten")
    answer = check(bank.write(tmp_path))
    lines = str(answer).splitlines()
    assert lines[0] == "41 faults, of 2 causes"
    assert [line.split()[0] for line in (lines[1], lines[5])] == ["40", "1"]
    assert ("line 3: " in lines[1], lines[4].strip()) == (True, "and 37 more like these")
    assert "\x1b" not in str(answer)
    assert places(answer) == [("trades.csv", line) for line in range(3, 44)]


def test_it_goes_on_from_history_to_the_book(spark, tmp_path):
    bank = shares()
    bank.rows["market"].append(bank.rows["market"][0] | {"date": "2024-01-12", "value": "lots"})
    bank.rows["desk_pnl"].append({"desk": "Lost", "date": TODAY, "actual_pnl": 1})
    bank.trade("equity", "Shares", underlying="B", quantity=1)
    answer = check(bank.write(tmp_path))
    assert places(answer) == [("market.csv", 3), ("desk_pnl.csv", 2), ("trades.csv", 3)]
    assert ["all", "1", "1,000.00"] in cells(answer)


def test_a_bad_cell_of_a_wide_history_costs_no_other_series_its_value(spark, tmp_path):
    bank = shares().issuer("B").factor("equity_price", "B", 1, currency="USD")
    bank.trade("equity", "Shares", underlying="B", quantity=1)
    (bank.write(tmp_path) / "market.csv").write_text(
        f"date,equity_price-A,equity_price-B\n2024-01-12,9,2\n{TODAY},10,#REF!\n"
    )
    answer = check(tmp_path)
    assert (places(answer), ["all", "2", "1,002.00"] in cells(answer)) == ([("market.csv", 3)], True)


def test_data_that_a_folder_hides_is_named(spark, tmp_path):
    (trades := shares().write(tmp_path) / "trades").mkdir()
    shutil.copy(tmp_path / "trades.csv", trades / "_more.csv")
    (tmp_path / "trades.csv").rename(trades / "some.csv")
    (trades / "_SUCCESS").touch()
    assert check(tmp_path).warnings == (
        f"{trades / '_more.csv'} was not read, since a name in its path starts with _",
    )


def test_after_faulty_reference_data_the_book_is_read_row_by_row(spark, tmp_path):
    bank = shares().issuer("B", rating="superb")
    bank.trade("equity", "Shares", underlying="B", quantity="ten")
    answer = check(bank.write(tmp_path))
    assert places(answer) == [("issuers.csv", 3), ("trades.csv", 3)]
    assert ("The check is not complete" in str(answer), "Trades" in str(answer)) == (True, False)


@pytest.mark.parametrize("has_market", [True, False])
def test_all_that_a_new_folder_lacks_is_listed_at_once(spark, tmp_path, has_market):
    bank = Bank().issuer("A", sector=None, market_cap_usd=None).factor("equity_price", "A", 1, currency="USD")
    bank.factor("commodity_price", "OIL", {}, currency="USD").trade("equity", underlying="A", quantity=1)
    if not has_market:
        bank.rows["market"].clear()
    found = check(bank.write(tmp_path)).table.to_pylist()
    assert {(row["severity"], row["column"], row["value"]) for row in found} == {
        ("fault", "sector", None),
        ("fault", "commodity_group", None),
        ("warning", "market_cap_usd", None),
        ("note", "factor_id", "commodity_price-OIL"),
        *([] if has_market else [("note", "factor_id", "equity_price-A")]),
    }


@pytest.mark.parametrize(
    ("content", "cause"), [("", "is empty"), ("trade_id,dsek,type\n1,Shares,equity\n", "desk")]
)
def test_a_file_that_cannot_be_read_is_a_fault(spark, tmp_path, content, cause):
    (shares().write(tmp_path) / "trades.csv").write_text(content)
    status, output, _ = frtb("check", tmp_path)
    assert (status, output.splitlines()[0]) == (2, "1 fault, of 1 cause")
    assert ("trades.csv" in output, cause in output, "not complete" in output) == (True, True, True)


@pytest.mark.parametrize("name", ["trades", "market"])
def test_an_input_with_no_rows_fails_its_expectations(spark, tmp_path, name):
    file = shares().write(tmp_path) / f"{name}.csv"
    file.write_text(file.read_text().splitlines()[0] + "\n")
    assert select(check(tmp_path).table, severity="fault")[-1]["reason"] == f"{name} has no usable rows"


def test_series_are_missing_stale_or_too_short(spark, tmp_path):
    days = Settings().days_between("2022-06-01", TODAY).tolist()
    bank = Bank({"rules": {"shortfall": {"search_from": "2022-08-01"}}})
    histories = {"LONG": days, "SHORT": days[-30:], "STALE": days[:-6], "FILLED": days[:-5], "NONE": []}
    for name, dates in histories.items():
        history = dict.fromkeys(dates, 10)
        terms = {"currency": "USD", "horizon_category": "large_cap", "reduced_set": True}
        bank.issuer(name).factor("equity_price", name, history, **terms)
    for name in ("LONG", "SHORT"):
        bank.trade("equity", underlying=name, quantity=1)

    def states(answer):
        return {row["value"].split("-")[1]: row["reason"] for row in select(answer.table, severity="note")}

    standardised = check(bank.write(tmp_path))
    assert places(standardised) == []
    assert states(standardised) == {
        "STALE": "is stale: it runs from 2022-06-01 to 2024-01-05",
        "NONE": "is missing: it has no value up to the run date",
    }
    modelled = check(tmp_path, approach="ima")
    assert places(modelled) == [("risk_factors.csv", 3)]
    # The first scenario ends on 1 August, and so starts ten business days before.
    assert states(modelled)["SHORT"].endswith(
        f"{days[-30]} to {TODAY}, and scenarios start on {date(2022, 7, 18)}"
    )
    (fault,) = select(modelled.table, severity="fault")
    assert fault["reason"] in frtb("run", tmp_path, "--approach", "ima", "--lake", tmp_path / "lake")[2]

    bank.rows["scenario_pnl"].append(
        {"desk": "Desk", "factor_set": "full", "factor_class": "all", "horizon": 10, "date": TODAY, "pnl": 1}
    )
    assert (
        "scenario_pnl"
        in select(check(bank.write(tmp_path), approach="ima").table, severity="fault")[1]["reason"]
    )


def test_inputs_that_cannot_be_found_raise(tmp_path):
    with pytest.raises(InputError, match="no such file or folder"):
        check(tmp_path / "absent", as_of=TODAY)
