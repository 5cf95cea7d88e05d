"""Faulty rows through whole runs."""

import subprocess
import sys
from pathlib import Path

import pytest

from frtb_spark import InputError
from tests.processes import environment
from tests.support import ENGINE, Bank, frtb, lake_table, select, total, write_csv

SUPPLIED = {
    "RiskType": "EQ_DELTA",
    "PortfolioID": "Desk",
    "TradeID": "S1",
    "Qualifier": "ACME",
    "Bucket": 6,
    "Label2": "SPOT",
    "Amount": -40,
}
EXPECTED = {
    ("trades.csv", 3): "is a duplicate",
    ("trades.csv", 4): "is a duplicate",
    ("trades.csv", 5): "is not in issuers",
    ("trades.csv", 6): "needs a zero_rate or par_yield named 'USD'",
    ("trades.csv", 7): "has no FX rate between CHF and USD",
    ("trades.csv", 8): "is not a number",
    ("trades.csv", 9): "is not in desks",
    ("sensitivities.csv", 3): "is in trades too",
    ("sensitivities.csv", 4): "its reference data give 6",
    ("sensitivities.csv", 5): "has curvature in one direction only",
    ("sensitivities.csv", 6): "is not in desks",
}


def faulty_folder(folder, **settings):
    """One good trade and one good supplied hedge of it, among one fault of each kind."""
    bank = Bank(settings).issuer("ACME").factor("equity_price", "ACME", 100, currency="USD")
    for trade_id, underlying in (("T1", "ACME"), ("twin", "ACME"), ("twin", "ACME"), ("T4", "NOBODY")):
        bank.trade("equity", trade_id=trade_id, underlying=underlying, quantity=1)
    bank.trade(
        "deposit",
        notional=1,
        start_date="2024-01-02",
        maturity="2024-06-03",
        coupon=0.04,
        day_count="ACT/360",
    )
    bank.trade("fx_cash", currency="CHF", notional=1)
    bank.trade("fx_cash", notional="1e")
    bank.trade("fx_cash", "Lost", notional=1)
    bank.rows["desks"].pop()
    bank.issuer("OTHER").write(folder)
    changes = [
        {"Note": "kept"},
        {"TradeID": "T1"},
        {"Qualifier": "OTHER", "Bucket": 5},
        {"RiskType": "EQ_CURV", "Label1": 1},
        {"PortfolioID": "Lost"},
    ]
    write_csv(folder / "sensitivities.csv", [SUPPLIED | change for change in changes])
    return folder


def check_rejects(lake):
    found = {
        (Path(row["source_file"]).name, row["source_line"]): row["reason"]
        for row in lake_table(lake, "rejects").to_pylist()
    }
    assert found.keys() == EXPECTED.keys()
    assert all(cause in found[place] for place, cause in EXPECTED.items()), found


@pytest.mark.pipeline
def test_by_default_the_run_fails_with_every_fault_and_no_spark_noise(tmp_path):
    """In a process of its own, since the JVM writes to the descriptors that it starts with."""
    command = [
        Path(sys.executable).with_name("frtb"),
        "run",
        faulty_folder(tmp_path / "in"),
        "--lake",
        tmp_path / "lake",
        f"--engine={ENGINE}",
    ]
    done = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert (done.returncode, done.stdout) == (2, "")
    lines = done.stderr.splitlines()
    if ENGINE == "spark":
        assert lines.pop(0) == "starting Spark ..."
    assert lines[:2] == [
        "ingest ...",
        "error: the input has 11 faults, listed in the lake's rejects table",
    ]
    assert [line.startswith(f"  {tmp_path}") for line in lines[2:]] == [True] * 10 + [False]
    check_rejects(tmp_path / "lake")
    assert not (tmp_path / "lake" / "capital").exists()


def test_going_on_nets_trades_with_supplied_rows_and_marks_the_run(spark, tmp_path):
    lake = tmp_path / "lake"
    status, output, error = frtb(
        "run", faulty_folder(tmp_path / "in", on_bad_rows="continue"), "--lake", lake
    )
    assert status == 0, error
    assert "INCOMPLETE" in output
    check_rejects(lake)
    assert [(row["status"], row["rejected_rows"]) for row in lake_table(lake, "runs").to_pylist()] == [
        ("incomplete", 11)
    ]
    assert total(lake_table(lake, "capital"), "capital", scope="firm") == pytest.approx(
        0.35 * 60 + 0.03 * 100
    )
    (factor,) = select(lake_table(lake, "weighted_factors"), scope="entity", risk_type="EQ_DELTA")
    assert (factor["amount"], factor["weighted"]) == pytest.approx((60, 21))
    assert lake_table(lake, "supplied_sensitivities")["other_columns"].to_pylist() == [[("Note", "kept")]]


def test_a_book_with_no_rows_fails_its_expectations(compute, tmp_path):
    (tmp_path / "sensitivities.csv").write_text("RiskType,Amount\n")
    with pytest.raises(InputError, match="has no usable rows"):
        compute(tmp_path, as_of="2024-01-16")


def test_two_values_of_a_series_on_one_day_are_both_named(compute, tmp_path):
    bank = Bank().curve("USD", 0.04)
    bank.trade("fx_cash", notional=100)
    bank.rows["market"].append(bank.rows["market"][0] | {"value": 0.05})
    with pytest.raises(InputError, match=r"(?s)market.csv, line 2: .*duplicate.*line 3: .*duplicate"):
        compute(bank.write(tmp_path))


def test_duplicates_with_a_blank_in_their_key_are_both_named(compute, tmp_path):
    bank = Bank().curve("USD", 0.04)
    bank.trade("fx_cash", notional=100)
    row = {
        "desk": bank.rows["trades"][0]["desk"],
        "factor_set": "full",
        "factor_class": "all",
        "horizon": None,
    }
    bank.rows["scenario_pnl"] += [row | {"date": "2021-09-03", "pnl": pnl} for pnl in (1, 2)]
    with pytest.raises(InputError, match=r"(?s)scenario_pnl.csv, line 2: .*duplicate.*line 3: .*duplicate"):
        compute(bank.write(tmp_path))


def test_missing_java_is_one_line(tmp_path):
    command = [
        Path(sys.executable).with_name("frtb"),
        "run",
        faulty_folder(tmp_path),
        "--lake",
        tmp_path / "lake",
        "--engine=spark",
    ]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(JAVA_HOME=tmp_path))
    assert (done.returncode, done.stderr.splitlines()[1:]) == (
        1,
        ["error: Spark needs Java 17 or later: install it, or set JAVA_HOME"],
    )


def test_the_demo_writes_over_nothing_but_a_demo(tmp_path):
    (tmp_path / "trades.csv").write_text("mine")
    assert frtb("demo", tmp_path)[0] == 2
    assert (tmp_path / "trades.csv").read_text() == "mine"
