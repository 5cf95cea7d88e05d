"""Trades and sensitivities as reports, spreadsheets and pandas save them."""

from datetime import date

import pandas as pd
import pyarrow as pa
import pytest

from frtb_spark import InputError, calc
from frtb_spark.common.declarations import declaration
from frtb_spark.files.reader import read_file
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.local import source_rows, table_rows
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import source_at
from frtb_spark.inputs.tables.screening import read_input
from tests.support import TODAY, Bank, messages, select

HEADER = "PortfolioID,RiskType,Qualifier,Bucket,Label2,Amount\n"
ROWS = "D,EQ_DELTA,A,5,SPOT,100\nD,EQ_DELTA,A,5,SPOT,200\n"
CAPITAL = 300 * 0.30  # one name in bucket 5


@pytest.fixture
def calculate(tmp_path):
    def of_text(text):
        (path := tmp_path / "s.csv").write_text(text, encoding="utf-8")
        return calc(path, as_of=TODAY, reporting_currency="USD")

    return of_text


def capital(result):
    return select(result.capital, scope="firm")[0]["capital"]


@pytest.mark.parametrize(
    "text",
    [
        "Book,Factor,Factor,Factor,Factor,Value\n" + HEADER + ROWS,
        HEADER + "The desk,Kind of risk,Issuer,Its bucket,Spot or repo,in USD\n,,,,,dollars\n" + ROWS,
        "".join(f"Parameter {n},on\n" for n in range(70)) + HEADER + ROWS,
        HEADER
        + ROWS
        + "\nSource: Risk IT, London\nAll figures are before any audit,,,,,\n(2 rows affected)\n",
        HEADER + ROWS.replace("100", "$100.00").replace("200", "USD 200"),
    ],
)
def test_descriptions_and_signs_leave_the_capital(calculate, text):
    assert capital(calculate(text)) == pytest.approx(CAPITAL)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("D,EQ_DELTA,A,five,SPOT,many", "is not a number"),
        ("D,EQ_DLTA,A,5,SPOT,many", "is not one of"),
        ("D,EQ_DELTA", "has 2 fields"),
        ("D,EQ_DELTA,A,5,SPOT,-", "is not a number"),
        ("D,EQ_DELTA,A,5,SPOT,NaN", "is not a number"),
        ("D,EQ_DELTA,A,5,SPOT,€7", "is marked €, but must be in USD"),
        ("D,EQ_DELTA,A,5,SPOT,7¢", "is marked ¢"),
        ("D,EQ_DELTA,#N/A,5,SPOT,7", "spreadsheet's error"),
        ("#REF!,EQ_DELTA,A,5,SPOT,7", "spreadsheet's error"),
        ("D,EQ_DELTA,#¿NOMBRE?,5,SPOT,7", "spreadsheet's error"),
        ("Total,,,,,300", "total row"),
        (",Total,,,,300", "total row"),
        (",,,,,300", "total row"),
        ("Total,300", "total row"),
        ("D Total,EQ_DELTA,A,5,SPOT,300", "total row"),
        ("D,EQ_DELTA,Total,5,SPOT,300", "total row"),
        ("All,EQ_DELTA,A,5,SPOT,300", "total row"),
        ("(All),EQ_DELTA,A,5,SPOT,300", "total row"),
        ("D,EQ_DELTA,Overall,5,SPOT,300", "total row"),
        (",All,,,,300", "total row"),
        ("D,EQ_DELTA,Subtotal,5,SPOT,7", "total row"),
    ],
)
@pytest.mark.parametrize("line", [2, 4])
def test_a_bad_first_or_last_row_is_named(calculate, row, cause, line):
    with pytest.raises(InputError, match=f"line {line}: .*{cause}"):
        calculate(HEADER + (f"{row}\n{ROWS}" if line == 2 else f"{ROWS}{row}\n"))


@pytest.mark.parametrize(("name", "warns"), [("TOTAL", True), ("Total SE", False), ("TotalEnergies", False)])
def test_a_company_may_be_called_total(calculate, name, warns):
    result = calculate(HEADER + ROWS.replace(",A,", f",{name},"))
    assert capital(result) == pytest.approx(CAPITAL)
    assert any("reads like a total" in warning for warning in result.warnings) == warns


def test_a_pivot_tables_margin_for_each_name_is_a_total(calculate):
    other_name = "D,EQ_DELTA,B,5,SPOT,10\nE,EQ_DELTA,B,5,SPOT,20\n"
    margins = "All,EQ_DELTA,A,5,SPOT,300\nAll,EQ_DELTA,B,5,SPOT,30\n"
    with pytest.raises(InputError, match=r"line 6: .*total row.*\n.*line 7: .*total row"):
        calculate(HEADER + ROWS + other_name + margins)


@pytest.mark.parametrize(("old", "new"), [(",A,", ",ALL,"), ("D,", "All,")])
def test_a_company_or_the_only_desk_may_be_called_all(calculate, old, new):
    result = calculate(HEADER + ROWS.replace(old, new))
    assert (capital(result), list(result.warnings)) == (pytest.approx(CAPITAL), [])


def trades(*rows, **text_format):
    settings = Settings(text=TextFormat(**text_format))
    content = "\n".join(["trade_id,desk,type,currency,notional,margin,maturity", *rows]).encode()
    raw = read_file(content, "t", settings.text, declaration("trades").columns)
    table, problems = read_input(raw, "trades", settings)
    return table.to_pylist(), messages(problems.table())


def test_a_sign_is_checked_against_its_own_row():
    rows, found = trades("A,D,fx_cash,eur,(€5),,", "B,D,fx_cash,JPY,¥7,,", "C,D,fx_cash,GBP,$9,,")
    assert [row["notional"] for row in rows] == [-5, 7]
    assert found == [
        "t, line 4: notional '$9' is marked $, but must be in GBP: correct the amount or its currency"
    ]


def test_a_mark_in_an_optional_term_is_a_blank_and_is_said():
    (row,), (warning,) = trades("A,D,fx_cash,EUR,5,NULL,")
    assert row["margin"] is None
    assert "margin 'NULL' marks a missing value" in warning


def test_a_first_trade_with_a_bad_date_is_no_description():
    assert "line 2: maturity 'soon'" in trades("A,D,deposit,EUR,,,soon", "B,D,fx_cash,EUR,5,,")[1][0]


def test_a_long_bond_does_not_mature_in_the_last_century():
    assert "four digits" in trades("A,D,fixed_bond,EUR,5,,15/06/71", date_format="%d/%m/%y")[1][0]


def pandas_trades():
    return pd.DataFrame(
        {
            "trade_id": [123456789012.0, 7.0],
            "desk": pd.Categorical(["Desk", "Desk"]),
            "type": "equity",
            "currency": "USD",
            "underlying": "A",
            "quantity": [10.0, 30.0],
            "issuer": None,
            "coupon": float("nan"),
        }
    ).set_index("trade_id")


@pytest.mark.parametrize("zone", [None, "UTC", "Asia/Tokyo", "America/New_York"])
def test_a_parquet_file_from_pandas_keeps_its_ids_and_days(tmp_path, zone):
    days = pd.DatetimeIndex(["2025-06-30", "2025-12-31"], tz=zone)
    pandas_trades().assign(maturity=days).to_parquet(path := tmp_path / "trades.parquet")
    (raw,) = source_rows(source_at(path), TextFormat(), (), {})
    table, problems = read_input(raw, "trades", Settings())
    assert messages(problems.table()) == []
    assert table.select(["trade_id", "desk", "maturity", "coupon"]).to_pylist() == [
        {"trade_id": "123456789012", "desk": "Desk", "maturity": date(2025, 6, 30), "coupon": None},
        {"trade_id": "7", "desk": "Desk", "maturity": date(2025, 12, 31), "coupon": None},
    ]


def test_nan_is_no_amount_and_a_rounded_id_is_no_name():
    rows = pa.table({"RiskType": ["EQ_DELTA"] * 2, "Qualifier": [1.0, 1e17], "Amount": [float("nan"), 1]})
    found = messages(read_input(table_rows("t", rows), "supplied_sensitivities", Settings())[1].table())
    assert "line 2: qualifier '1e+17' is too long" in found[0]
    assert found[1] == "t, line 1: amount is blank"


def test_a_run_reads_pandas_files_and_keyed_history(compute, tmp_path):
    bank = Bank().issuer("A")
    bank.trade("equity")
    for name, source, column, rows in (("A", "wide.parquet", "Close", ""), ("B", "long", "Px", "Ticker=B")):
        more = {"source": source, "source_column": column, "rows": rows}
        bank.factor("equity_price", name, {}, currency="USD", **more)
    bank.write(tmp_path)
    (tmp_path / "trades.csv").unlink()
    pandas_trades().to_parquet(tmp_path / "trades.parquet", row_group_size=1)
    days = pd.DatetimeIndex(["2024-01-15", "2024-01-16"], tz="Asia/Tokyo")
    pd.DataFrame({"Close": [49.0, 50.0]}, days).to_parquet(tmp_path / "wide.parquet")
    long = pd.DataFrame({"Date": days, "Ticker": ["C", "B"], "Px": [1.0, 2.0]})
    long.to_parquet(tmp_path / "long", partition_cols=["Ticker"])

    run = compute(tmp_path)
    market = {(row["factor_id"][-1], row["date"].day): row["value"] for row in run.frames["market"].collect()}
    assert market == {("A", 15): 49, ("A", 16): 50, ("B", 16): 2}
    assert {row["trade_id"]: row["source_line"] for row in run.frames["trades"].collect()} == {
        "123456789012": 1,
        "7": 2,
    }
    catalogue = tmp_path / "risk_factors.csv"
    catalogue.write_text(catalogue.read_text().replace("Ticker=B", "Ticker=Z"))
    with pytest.raises(InputError, match="rows 'Ticker=Z' matches no row"):
        compute(tmp_path)
