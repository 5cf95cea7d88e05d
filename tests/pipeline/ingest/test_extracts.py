"""A bank's own extracts, from their files to the lake."""

import re

import pyarrow as pa
import pyarrow.parquet
import pytest
import yaml
from deltalake import write_deltalake

import frtb_spark
from frtb_spark import InputError
from frtb_spark.files import limits
from tests.support import ROOT, TODAY, Bank, lake_table, select, succeeds, total, write_csv

CHARGE = 0.35 + 0.03  # of a net long holding of the telecoms share: its delta and its default risk
COLUMNS = {
    "trades": {
        "trade_id": "Deal",
        "desk": "Book",
        "type": {"from": "Product", "codes": {"EQ": "equity"}},
        "currency": {"value": "USD"},
        "underlying": "Name",
        "quantity": {"from": "Lots", "scale": 100, "sign": {"from": "B/S", "positive": "B", "negative": "S"}},
    },
    "issuers": {"issuer_id": "Code", "sector": {"from": "Industry", "codes": {"007": "telecoms"}}},
    "market": {"factor_id": "Ticker", "date": "Day", "value": {"from": "Cents", "scale": 0.01}},
}


def deal(name, lots, side="B", underlying="A"):
    return {"Deal": name, "Book": "Desk", "Product": "EQ", "Name": underlying, "Lots": lots, "B/S": side}


def bank_of_extracts():
    """It is long 300 shares and short 100, at a price of 2."""
    bank = Bank({"columns": dict(COLUMNS)}).factor("equity_price", "A", 2, currency="USD")
    bank.rows |= {
        "trades": [deal("T1", 3), deal("T2", 1, "S")],
        "desks": [{"desk": "Desk", "legal_entity": "Bank"}],
        "issuers": [{"Code": "A", "Industry": "007", "rating": "A", "country": "US", "market_cap_usd": 5e9}],
        "market": [{"Ticker": "equity_price-A", "Day": TODAY, "Cents": 200}],
    }
    return bank


def described(answer, severity="fault"):
    rows = select(answer.table, severity=severity)
    return sorted((row["source_line"], row["column"], row["value"]) for row in rows)


def test_a_mapped_run_is_reproduced_and_takes_what_ifs_in_either_layout(spark, tmp_path):
    bank, lake = bank_of_extracts(), tmp_path / "lake"
    trades, market = (pa.Table.from_pylist(bank.rows.pop(name)) for name in ("trades", "market"))
    folder = bank.write(tmp_path / "in")
    write_deltalake(folder / "trades", trades)
    pyarrow.parquet.write_table(market, folder / "market.parquet")
    succeeds("run", folder, "--lake", lake)
    (run,) = lake_table(lake, "runs").to_pylist()
    assert run["warnings"] == []
    succeeds("rerun", run["run_id"], "--lake", lake, "--publish")
    assert sorted(lake_table(lake, "trades")["quantity"].to_pylist()) == [-100, 300]
    assert total(lake_table(lake, "capital"), "capital", scope="firm") == pytest.approx(400 * CHARGE)

    own = {"trade_id": "T3", "desk": "Desk", "type": "equity", "currency": "USD", "underlying": "A"}
    for row in (deal("T3", 5), own | {"quantity": 500}):
        proposal = write_csv(tmp_path / "more.csv", [row])
        assert f"{1400 * CHARGE:.2f}" in succeeds("whatif", "--lake", lake, "--add", proposal)
    with pytest.raises(InputError, match=r"line 2: Name \(underlying\) 'NOBODY' is not in issuers"):
        frtb_spark.whatif(lake, add=write_csv(proposal, [deal("T3", 5, underlying="NOBODY")]))


def test_late_faults_of_a_file_in_pieces_have_its_headers_and_its_cells(spark, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PIECE_BYTES", 2_000)
    bank = bank_of_extracts()
    bank.rows["trades"] = [deal(f"T{number}", "1.000", "S") for number in range(300)]
    bank.rows["trades"] += [deal("T0", 1), deal("X", 1, underlying="NOBODY"), deal("Y", "0,5")]
    bank.rows["market"] += [{"Ticker": "equity_price-A", "Day": "2024-01-12", "Cents": "x1"}]
    answer = frtb_spark.check(bank.write(tmp_path))
    assert described(answer) == [
        (2, "Deal (trade_id)", "T0"),
        (3, "Cents (value)", "x1"),
        (302, "Deal (trade_id)", "T0"),
        (303, "Name (underlying)", "NOBODY"),
    ]
    assert f"{2 * 100 * (0.5 - 299 * 1000):,.0f}" in str(answer)


def test_a_fault_of_a_leg_names_the_header_of_its_own_file(spark, tmp_path):
    bank = Bank({"columns": {"trade_legs": {"trade_id": "Deal", "coupon": {"from": "Rate", "scale": 0.01}}}})
    bank.curve("USD", 0.04).trade("swap", start_date="2024-01-18", maturity="2026-01-18")
    leg = {"Deal": "T1", "leg": "1", "side": "pay", "currency": "USD", "notional": 1e6, "Rate": "4.50"}
    bank.rows["trade_legs"] = [leg | {"leg_type": "floating", "frequency": "6M", "day_count": "ACT/360"}]
    assert (2, "Rate (coupon)", "4.50") in described(frtb_spark.check(bank.write(tmp_path)))


def test_a_suggestion_can_be_pasted_and_is_not_applied_until_then(spark, tmp_path):
    bank = bank_of_extracts()
    bank.rows["issuers"] *= 2
    del bank.settings["columns"]["trades"]
    row = {
        "Deal No": "T1",
        "Book": "Desk",
        "Product": "EQ",
        "Ccy": "USD",
        "Ticker": "A",
        "Qty": 3,
        "B/S": "B",
    }
    bank.rows["trades"] = [row, row | {"Deal No": "T2", "Qty": 1, "B/S": "S"}]
    answer = frtb_spark.check(bank.write(tmp_path))
    found = {(row["column"], row["value"]) for row in select(answer.table, severity="fault")}
    assert found == {("Code (issuer_id)", "A"), (None, None)}

    (note,) = select(answer.table, severity="note")
    assert note["reason"] in str(answer)
    bank.settings["columns"] |= yaml.safe_load(note["reason"])["columns"]
    del bank.rows["issuers"][1]
    answer = frtb_spark.check(bank.write(tmp_path))
    assert (len(answer.table), re.findall(r"equity +2 +(\S+)", str(answer))) == (0, ["4.00"])


def test_the_manuals_example_gives_the_trades_that_it_describes(compute, tmp_path):
    manual = (ROOT / "docs/how-to/extracts.md").read_text()
    extract, columns = (re.findall(f"```{kind}\n(.*?)```", manual, re.DOTALL)[0] for kind in ("csv", "yaml"))
    bank = Bank().issuer("ACME").factor("equity_price", "ACME", 10, currency="USD").curve("USD", 0.04)
    bank.rows["desks"] = [{"desk": name, "legal_entity": "Bank"} for name in ("Credit", "Equity")]
    settings = bank.write(tmp_path) / "frtb.yaml"
    settings.write_text(settings.read_text() + columns)
    (tmp_path / "trades.csv").write_text(extract)
    run = compute(tmp_path)
    terms = run.frames["trades"].select("trade_id", "notional", "quantity", "coupon", "price").collect()
    assert sorted(map(tuple, terms)) == [("B1", 1e6, None, 0.05, 0.995), ("E1", None, -2000, None, None)]
    assert run.warnings == []
