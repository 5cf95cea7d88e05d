"""Workbooks with merged cells, as pandas and people save them."""

import io
from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from frtb_spark import InputError, calc
from frtb_spark.files.reader import read_file
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.market.history import read_history
from frtb_spark.inputs.market.series_columns import SeriesColumn, expected_columns

HEADER = ["AmountCurrency", "RiskType", "Qualifier", "Bucket", "Label2", "Amount", "TradeID"]
YEN_ROW = ["JPY", "EQ_DELTA", "A", 5, "SPOT", 1e8, "1"]
# A hundred million yen are 600,000 euros, and bucket 5 weighs 30%.
CHARGE_OF_ONE_ROW = 180_000
DAYS = [date(2024, 1, 15), date(2024, 1, 16)]


def workbook(rows, *merges):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for reference in merges:
        book.active.merge_cells(reference)
    book.save(content)
    return content.getvalue()


def saved_by_pandas(frame):
    frame.to_excel(content := io.BytesIO())
    return content.getvalue()


@pytest.fixture
def capital(tmp_path):
    def by_node(content):
        (tmp_path / "book.xlsx").write_bytes(content)
        (tmp_path / "fx.yaml").write_text(
            "as_of: 2025-12-31\nreporting_currency: EUR\nfx_rates: {JPY: 0.006}"
        )
        result = calc(tmp_path / "book.xlsx", config=tmp_path / "fx.yaml")
        return {row["node"]: row["capital"] for row in result.capital.to_pylist()}

    return by_node


@pytest.mark.parametrize("index", [["AmountCurrency"], ["AmountCurrency", "RiskType", "Bucket", "Qualifier"]])
def test_a_merged_label_belongs_to_each_of_its_rows(capital, index):
    frame = pd.DataFrame([YEN_ROW, [*YEN_ROW[:-1], "2"]], columns=HEADER).assign(PortfolioID="D")
    totals = capital(saved_by_pandas(frame.set_index(["PortfolioID", *index, "TradeID"])))
    assert totals["D"] == pytest.approx(2 * CHARGE_OF_ONE_ROW)
    assert list(totals.values()) == [totals["D"]] * 2


def test_a_row_that_is_two_cells_tall_counts_once(capital):
    totals = capital(workbook([HEADER, YEN_ROW], *(f"{column}2:{column}3" for column in "ABCDEFG")))
    assert max(totals.values()) == pytest.approx(CHARGE_OF_ONE_ROW)


def test_a_name_merged_down_into_the_header_names_its_column(capital):
    totals = capital(workbook([["AmountCurrency", "Risk"], [None, *HEADER[1:]], YEN_ROW], "A1:A2", "B1:G1"))
    assert max(totals.values()) == pytest.approx(CHARGE_OF_ONE_ROW)


def test_merged_titles_and_footnotes_are_skipped(capital):
    rows = [["Sensitivities"], HEADER, YEN_ROW, ["Source:", "Risk IT"]]
    assert max(capital(workbook(rows, "A1:G1", "B4:G4")).values()) == pytest.approx(CHARGE_OF_ONE_ROW)


@pytest.mark.parametrize(
    ("reference", "cause"),
    [("F2:F3", "one Amount for several rows"), ("C2:D2", "one value for several columns")],
)
def test_a_merged_value_that_reads_two_ways_is_refused(capital, reference, cause):
    with pytest.raises(InputError, match=f"{cause} in the merged cells {reference}"):
        capital(workbook([HEADER, YEN_ROW, [*YEN_ROW[:-1], "2"]], reference))


def test_a_merge_that_hides_another_value_is_refused(capital):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A2:A3", "JPY")
        for number, row in enumerate([HEADER, YEN_ROW, ["EUR", *YEN_ROW[1:]]]):
            sheet.write_row(number, 0, row)
    with pytest.raises(InputError, match="hides another in the merged cells A2:A3"):
        capital(content.getvalue())


def observations(content, series):
    raw = read_file(content, "f", TextFormat(), expected_columns([series]), is_history=True)
    table, problems = read_history(raw, [series], TextFormat(), date.max)
    assert all(problems["warning"].to_pylist())
    return list(zip(table["date"].to_pylist(), table["value"].to_pylist(), strict=True))


@pytest.mark.parametrize("fields", [["Close"], ["Close", "Open"]])
@pytest.mark.parametrize("column", ["Close BB", "Close"])
def test_a_merged_header_names_each_of_its_columns(fields, column):
    columns = pd.MultiIndex.from_product([fields, ["AA", "BB"]])
    prices = [[1, 2, 3, 4][: len(columns)], [5, 6, 7, 8][: len(columns)]]
    content = saved_by_pandas(pd.DataFrame(prices, pd.DatetimeIndex(DAYS, name="Date"), columns))
    assert observations(content, SeriesColumn("BB", column, None)) == [(DAYS[0], 2), (DAYS[1], 6)]


def test_a_merged_observation_holds_for_each_of_its_dates_and_series():
    content = workbook([["date", "A", "B"], [DAYS[0], 7], [DAYS[1]]], "B2:C3")
    assert observations(content, SeriesColumn("B", "B", None)) == [(DAYS[0], 7), (DAYS[1], 7)]


def test_a_merged_date_belongs_to_each_row_of_a_long_history():
    content = workbook([["date", "KEY", "value"], [DAYS[0], "A", 1], [None, "B", 2]], "A2:A3")
    assert observations(content, SeriesColumn("B", "value", None, rows="KEY=B")) == [(DAYS[0], 2)]
