import csv

import pyarrow as pa
import pytest

from frtb_spark import calc
from frtb_spark.reports.export import write_sensitivities
from frtb_spark.reports.text.result import result_document
from tests.support import Bank


def test_names_stay_text_in_a_spreadsheet_and_come_back_as_they_were(tmp_path):
    names = ["=1+1", "@SUM(A1)", "-2+3", "'=quoted", "O'Neil", 'a "b", c']
    bank = Bank().issuer("A").factor("equity_price", "A", 100, currency="USD")
    for name in names:
        bank.trade("equity", name, underlying="A", quantity=1)
    rows = bank.risk()
    rows = rows.set_column(
        1, "desk", pa.array([names[int(trade[1:]) - 1] for trade in rows["trade_id"].to_pylist()])
    )
    with (tmp_path / "s.csv").open("wb") as file:
        write_sensitivities(rows.append_column("currency", pa.repeat("USD", len(rows))), file)
    with (tmp_path / "s.csv").open() as file:
        assert not [
            row for row in csv.DictReader(file) if row["PortfolioID"].startswith(("=", "@", "-", "+"))
        ]
    capital = {row["node"]: row["capital"] for row in calc(tmp_path / "s.csv").capital.to_pylist()}
    assert capital == pytest.approx(dict.fromkeys(names, 38) | {"firm": 38 * len(names)})


def test_a_name_cannot_steer_the_terminal():
    table = pa.table({"RiskType": ["RRAO_1_PERCENT"], "Amount": [100], "PortfolioID": ["a\x1b[2J\nb"]})
    assert r"a\x1b[2J\nb" in str(result_document(calc(table)))
