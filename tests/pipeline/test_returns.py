"""The supervisory returns, from `frtb run` to the table and the workbook."""

from datetime import date

import openpyxl
import pyarrow as pa
import pytest

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.frames import from_arrow
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.standardised.returns import with_returns
from frtb_spark.standardised.results import capital_by_node
from tests.support import Bank, frtb, lake_table, on_engine, select, succeeds, total, write_csv

FORMULA = "=1+1"
QUARTER_END = date(2026, 9, 30)
HEADINGS = ("PortfolioID", "RiskType", "Qualifier", "Bucket", "Label1", "Label2", "Amount", "CreditQuality")
SENSITIVITIES = [
    ("Rates", "GIRR_DELTA", "EUR", "", 5, "ESTR", 1_000_000, ""),
    ("Shares", "GIRR_DELTA", "EUR", "", 5, "ESTR", -200_000, ""),
    ("Rates", "GIRR_DELTA", "USD", "", 5, "SOFR", -500_000, ""),
    ("Shares", "EQ_DELTA", "A", 5, "", "SPOT", 100_000, ""),
    ("Shares", "EQ_DELTA", "B", 5, "", "SPOT", 50_000, ""),
    ("Shares", "DRC_NS", "A", "Corporate", "", "EQUITY", 100_000, "BBB"),
    ("Shares", "DRC_NS", "B", "Corporate", "", "EQUITY", 50_000, "AA"),
    ("Rates", "DRC_NS", "C", "Corporate", "", "SENIOR", -50_000, "BBB"),
    ("Rates", "RRAO_01_PERCENT", "", "", "", "", 1_000_000, ""),
]
COLUMNS = ("0010", "0020", "0030", "0070", "0110", "0150", "0160", "0170", "0180", "0190", "0200")
_ = None
EXAMPLE = {
    "0010": (_, _, _, 41_943.27, 42_187.07, 42_357.47, _, _, _, 47_357.47, 591_968.36),
    "0020": (800_000, -500_000, 300_000, 5_974.53, 5_444.72, 4_857.47, _, _, _, 4_857.47, 60_718.36),
    "0060": (150_000, 0, 150_000, 35_968.74, 36_742.35, 37_500.00, _, _, _, 37_500.00, 468_750.00),
    "0090": (_, _, _, _, _, _, 150_000, -50_000, _, 4_000.00, 50_000.00),
    "0130": (_, _, _, _, _, _, _, _, 1_000_000, 1_000.00, 12_500.00),
}


def sheets(lake, folder, *flags):
    """Each sheet's rows by heading, and its notes. No cell may be a formula."""
    succeeds("report", "--lake", lake, "--output", folder / "r.xlsx", *flags)
    found = {}
    for sheet in openpyxl.load_workbook(folder / "r.xlsx"):
        assert "f" not in {cell.data_type for row in sheet.iter_rows() for cell in row}
        header, *body = sheet.iter_rows(min_row=4, values_only=True)
        rows = [dict(zip(header, row, strict=True)) for row in body if row[1] is not None]
        found[sheet.title] = rows, " ".join(row[0] for row in body if row[0] and row[1] is None)
    return found


def of_firm(rows):
    return {row["row"]: row for row in rows if row["scope"] == "firm"}


def test_the_example_of_c_91_is_in_the_table_and_the_workbook(spark, tmp_path):
    bank = Bank({"as_of": QUARTER_END, "reporting_currency": "EUR", "entities_offset": True})
    bank.rows["desks"] = [
        {"desk": "Rates", "legal_entity": FORMULA},
        {"desk": "Shares", "legal_entity": "SA"},
    ]
    folder, lake = bank.write(tmp_path / "in"), tmp_path / "lake"
    write_csv(folder / "sensitivities.csv", [dict(zip(HEADINGS, row, strict=True)) for row in SENSITIVITIES])
    status, _, error = frtb("run", folder, "--lake", lake, "--rulebook", "eu-crr")
    assert status == 0, error

    returns = lake_table(lake, "returns")
    cells = select(returns, scope="firm", template="C 91.00", quarter_end=QUARTER_END)
    stored = {(cell["row_code"], cell["column_code"]): cell["value"] for cell in cells}
    book = sheets(lake, tmp_path)
    shown = of_firm(book["C 91.00"][0])
    assert {row for row, _ in stored} == shown.keys() == EXAMPLE.keys()
    for row, expected in EXAMPLE.items():
        assert [stored.get((row, column)) for column in COLUMNS] == pytest.approx(expected, abs=0.005)
        assert [shown[row][column] for column in COLUMNS] == pytest.approx(expected, abs=0.005)
    totals = {row["node"]: row["value"] for row in select(returns, row_code="0010", column_code="0190")}
    capital = lake_table(lake, "capital").to_pylist()
    assert totals == {row["node"]: row["capital"] for row in capital if row["scope"] != "desk"}
    assert total(returns, "value", node=FORMULA, row_code="0020", column_code="0010") == 1_000_000

    by_class = {row["line"]: row["capital"] for row in book["SA by class"][0] if row["scope"] == "firm"}
    assert list(by_class.values()) == pytest.approx(
        [4_857.47, 0, 0, 0, 37_500, 0, 0, 4_000, 0, 0, 1_000, 47_357.47], abs=0.005
    )
    disclosed = [row["capital"] for row in book["CRR 445(2)"][0][:4]]
    assert disclosed == pytest.approx([47_357.47, 42_357.47, 4_000, 1_000], abs=0.005)
    assert "not a filing" in book["C 91.00"][1]
    # Sensitivities have no market value, so C 90.00 gives no figure and says why.
    assert select(returns, template="C 90.00") == []
    for text in (error, book["C 90.00"][1]):
        assert "supplied sensitivities have no market value" in text
        assert "no total_assets" in text
    assert '"C 91.00",2026-09-30,"0130","0180",1000000' in succeeds(
        "export", "--table", "returns", "--lake", lake
    )


@on_engine("embedded", "it commits several runs")
def test_c_90_follows_its_month_ends_as_they_are_run_and_restated(spark, tmp_path):
    lake = tmp_path / "lake"

    def run(day, shares, *flags, **settings):
        usual = {"as_of": day, "rulebook": "eu-crr", "approach": "ssa", "total_assets": assets}
        bank = Bank(usual | settings).fx("EUR", 1.25).issuer("ACME")
        bank.factor("equity_price", "ACME", 100, currency="USD")
        bank.trade("equity", underlying="ACME", quantity=shares)
        bank.trade("fx_cash", currency="EUR", notional=-800, book="banking")
        bank.trade("fx_cash", currency="EUR", notional=1e9, exclusion="structural_fx")
        status, _, error = frtb("run", bank.write(tmp_path / str(day)), "--lake", lake, *flags)
        assert status == 0, error
        return error

    def business():
        cells = select(lake_table(lake, "returns"), scope="firm", template="C 90.00", column_code="0010")
        return sorted((cell["row_code"], cell["quarter_end"], cell["value"]) for cell in cells)

    # 31 May 2026 is a Sunday. EUR 50 million is USD 62.5 million.
    may, june = date(2026, 5, 29), date(2026, 6, 30)
    assets = {date(2026, 5, 31): 1e10, june: {"firm": 1e10, "Bank": 1e9}}
    run(may, 630_000)
    error = run(june, -620_000, "--approach", "sa", "--approach", "ssa")
    assert ("lacks row 0030: run 2026-04-30" in error, "lacks row 0020" in error) == (True, False)
    assert business() == [("0010", june, 62_001_000), ("0020", june, 63_001_000)]
    rows, notes = sheets(lake, tmp_path)["C 90.00"]
    firm = of_firm(rows)
    assert [firm["0020"][f"00{column}0"] for column in range(1, 9)] == pytest.approx(
        [63_001_000, 63e6, 63e6, 0.0063, 1_000, 0, 0.0063001, 1e10]
    )
    assert [row["Small trading book (CRR 94)"] for row in rows] == [
        *("within", "above", None),
        *("above", "above", None),  # the entity: by its share in June, and by its amount in May
    ]
    assert rows[4]["Simplified approach (CRR 325a)"] == "not known"
    assert "no run of 2026-04-30" in firm["0030"]["note"]
    assert "C 90.00 of Bank at 2026-05-29: columns 0040, 0070 and 0080 are left out" in notes
    assert (
        total(lake_table(lake, "returns"), "value", scope="firm", row_code="0090", column_code="0170")
        == -62e6
    )

    run(may, 10)
    assert business() == [("0010", june, 62_001_000), ("0020", june, 2_000)]
    assert of_firm(sheets(lake, tmp_path)["C 90.00"][0])["0020"]["0010"] == 2_000
    assert "no run under the approach sa" in sheets(lake, tmp_path, "--as-of", may)["C 91.00"][1]

    run(may, 10, rules={"returns": {"templates": []}})
    assert business() == [("0010", june, 62_001_000)]
    assert "run that date again" in of_firm(sheets(lake, tmp_path)["C 90.00"][0])["0020"]["note"]


@on_engine("embedded", "it needs only a grouping")
def test_a_risk_factor_nets_across_its_weights_but_not_with_what_is_capitalised_alone(spark):
    factor = {"scope": "firm", "node": "firm", "risk_type": "CSR_NS_DELTA", "bucket": "10", "qualifier": "A"}
    factors = [
        factor | {"amount": 100, "risk_weight": 0.015},
        factor | {"amount": -30, "risk_weight": 0.025},
        factor | {"amount": -20, "risk_weight": 0.015, "standalone": "FUND"},
    ]
    frames = {
        name: from_arrow(spark, pa.Table.from_pylist(rows, schema_of(name)))
        for name, rows in {"weighted_factors": factors, "sensitivities": [], "buckets": []}.items()
    }
    charges = schema_of("charges").empty_table()
    outputs = Outputs(frames, {"charges": charges, "capital": capital_by_node(charges, {}, 12.5)})
    context = Bank({"rulebook": "eu-crr"}).context()
    cells = select(with_returns(outputs, "sa", {}, None, context).summaries["returns"], row_code="0030")
    assert [cell["value"] for cell in cells[:3]] == [70, -20, 50]
