"""Histories in their publishers' layouts. The figures are invented."""

import io
from datetime import date

import openpyxl
import pytest

from frtb_spark.common.arrays import as_flags
from frtb_spark.files.dates import parse_date
from frtb_spark.files.raw import UnreadableFile
from frtb_spark.files.reader import read_file
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.market.history import read_history
from frtb_spark.inputs.market.series_columns import SeriesColumn, expected_columns
from tests.support import messages

EXPECTED = {date(2024, 1, 15): 1.5, date(2024, 1, 16): 2.5}
DAYS = "2024-01-15,1.5\n2024-01-16,2.5\n"


def read(content, column="Close", setting=None, **more):
    """One series' observations, faults and warnings."""
    series, form = [SeriesColumn("A", column, None)._replace(**more)], TextFormat(date_format=setting)
    content = content.encode() if isinstance(content, str) else content
    raw = read_file(content, "h", form, expected_columns(series), is_history=True)
    rows, found = read_history(raw, series, form, date(2024, 12, 31))
    is_warning = as_flags(found["warning"])
    values = dict(zip(rows["date"].to_pylist(), rows["value"].to_pylist(), strict=True))
    return values, messages(found.filter(~is_warning)), messages(found.filter(is_warning))


TICKERS = (
    "Price,Close,Close,Open,Open\nTicker,7203,B,7203,B\nDate,,,,\n"
    "2024-01-15,9,1.5,8,7\n2024-01-16,9,2.5,8,7\n"
)
LEGEND = "".join(f'"V{n}","Label {n}","Rate, in percent"\n' for n in range(1, 60))
VALET = (
    f'\ufeff"TERMS AND CONDITIONS"\n"See the site"\n\n"SERIES"\n"id","label","description"\n{LEGEND}\n'
    '"OBSERVATIONS"\n"date","V1","V59"\n"2024-01-15","9","1.5"\n"2024-01-16","9","2.5"\n\n'
)
RBA = (
    "F2 YIELDS,,\nTitle,2 year bond,3 year bond\nFrequency,Daily,Daily\nUnits,Per cent,Per cent\n,,\n"
    "Publication date,19-Jan-2024,19-Jan-2024\nSeries ID,G2,G3\n"
    "15-Jan-2024,9,1.5\n14-Jan-2024\n16-Jan-2024,9,2.5\n"
)
H15 = '"Series Description","Yield, 1-year"\n"Multiplier:","1"\n"Currency:","NA"\n"Time Period","R_N.B"\n'
BUNDESBANK = (
    '"";BB.D;BB.D_FLAGS\n"";Zins, 10 Jahre;\nKommentar;"eins\nzwei; drei; vier";\nDezimalstellen;2;\n'
    "Stand vom;17.01.2024 12:00:00;\n2024-01-14;.;Kein Wert vorhanden\n2024-01-15;1,5;\n2024-01-16;2,5;\n"
    '"";Allgemein: Eigene Berechnung\n'
)
LAYOUTS = {
    "one ticker": ("Price,Close\nTicker,A\nDate,\n" + DAYS, {"date_column": "Date"}),
    "field and ticker": (TICKERS, {"column": "Close B"}),
    "ticker and field": (TICKERS, {"column": "B_close"}),
    "the ticker is the name": (TICKERS, {"name": "B"}),
    "merged cells": (TICKERS.replace("Close,Close,Open,Open", "Close,,Open,"), {"name": "B"}),
    "Valet": (VALET, {"column": "V59"}),
    "Valet by place": (VALET, {"column": "#3"}),
    "RBA by id": (RBA, {"column": "G3", "unit": "percent"}),
    "RBA by title": (RBA, {"column": "3 year bond", "unit": "percent"}),
    "H.15": (H15 + "2024-01-12,ND\n" + DAYS, {"column": "R_N.B"}),
    "H.15 by place": (H15 + DAYS, {"column": "#2"}),
    "Bundesbank": (BUNDESBANK, {"column": "BB.D"}),
    "SNB": (
        '"CubeId";"x"\n"PublishingDate";"2024-01-17 14:30"\n\n"Date";"D0";"D1";"Value"\n'
        '"2024-01-15";"A";"1J";"1.5"\n"2024-01-15";"A";"2J";"9"\n"2024-01-15";"B";"1J";"9"\n'
        '"2024-01-16";"A";"1J";"2.5"\n',
        {"column": "Value", "rows": "d0=A; D1 = 1J"},
    ),
    "SDMX": (
        "KEY,TIME_PERIOD,OBS_VALUE\nX,2024-01-15,1.5\nY,2024-01-15,9\nX,2024-01-16,2.5\n",
        {"column": "A", "rows": "KEY=X"},
    ),
    "ECB": (
        "Data Source: null\n,EXR.D\nCollection:,Average\nPeriod\\Unit:,[dollar]\n" + DAYS,
        {"column": "EXR.D"},
    ),
    "BoE": (
        "SERIES,DESCRIPTION\nIUD,Overnight\n\nDATE,IUD\n15 Jan 24,1.5\n16 Jan 24,2.5\n",
        {"column": "IUD"},
    ),
    "Japan": (
        "Rates,,(%)\nDate,1Y,2Y\nR6.1.15,1.5,-\n2024/1/16,2.5,-\n,,\n※Clear the cache.,,\n".encode("cp932"),
        {"column": "1Y"},
    ),
    "tenors as numbers": (
        "Spot curve\nyears:,0.5,1\n#VALUE!,,\n2024-01-15,9,1.5\n2024-01-16,9,2.5\n",
        {"column": "1"},
    ),
    "a dated title": ("Report,2024-01-17,Page,1\nDate,Close\n" + DAYS, {}),
    "footnotes": ("Date,Close\n" + DAYS + "\n1) Provisional\nSource:,Ours\nNote,one,two\n", {}),
    "no header": (DAYS, {"column": "#2"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_publishers_layout_gives_its_observations(layout):
    content, series = LAYOUTS[layout]
    assert read(content, **series)[:2] == (EXPECTED, [])


@pytest.mark.parametrize(
    ("content", "column", "cause"),
    [
        (TICKERS, "Close", r"name one of 'Close 7203' \(#2\), 'Close B' \(#3\)"),
        (VALET, "Label 59", "lacks the column"),
        ("Base,EUR,,\nDay,USD,JPY,GBP\n2024-01-15,1,2,3\n", "EUR", "lacks the column"),
    ],
)
def test_a_name_that_heads_no_one_column_is_refused(content, column, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(content, column)


@pytest.mark.parametrize("row", ["yesterday,3", ",3", "2024-13-45,3", "n/a,$3", "45000,3", "2024-01-1O,oops"])
@pytest.mark.parametrize("column", ["Close", "#2"])
def test_an_observation_with_a_bad_date_is_no_description(row, column):
    assert "line 3: date" in "".join(read(f"Price,Close\nTicker,A\n{row}\n{DAYS}", column)[1])
    assert "line 4: date" in "".join(read(f"Day,Close\n{DAYS}{row}\n", column)[1])


def test_an_observation_above_the_header_is_a_fault():
    assert "line 1" in read(f"2024-01-12,3\nDate,Close\n{DAYS}")[1][0]


@pytest.mark.parametrize(
    "mark", ["-", "--", "\u2014", "..", ":", "NaN", "#N/A N/A", "#n/a", "NULL", "n.a.", "Bank holiday", "nd"]
)
def test_a_mark_for_no_value_is_no_observation(mark):
    assert read(f"Date,Close\n2024-01-12,{mark}\n{DAYS}") == (EXPECTED, [], [])


@pytest.mark.parametrize("value", ["#REF!", "#DIV/0!", "oops", "inf", "$"])
def test_any_other_word_is_a_fault(value):
    (fault,) = read(f"Date,Close\n2024-01-12,{value}\n{DAYS}")[1]
    assert f"line 2: value '{value}'" in fault


@pytest.mark.parametrize(
    ("written", "currency", "value"),
    [
        ("$1,050.25", "USD", 1050.25),
        ("-$5", "CAD", -5),
        ("$-5", "USD", -5),
        ("($5)", "USD", -5),
        ("$ (5)", "USD", -5),
        ("50,25\u00a0€", "EUR", 50.25),
        ("-1.050,25 €", "EUR", -1050.25),
        ("£.5", "GBP", 0.5),
        ("US$5", "USD", 5),
        ("R$ 5,5", "BRL", 5.5),
        ("USD 50", "USD", 50),
        ("50 CHF", "CHF", 50),
        ("2700p", "GBX", 2700),
    ],
)
def test_a_currencys_own_sign_is_no_part_of_the_number(written, currency, value):
    found = read(f"Date;Close\n2024-01-15;{written}\n", currency=currency)
    assert found == ({date(2024, 1, 15): value}, [], [])


@pytest.mark.parametrize(
    ("written", "currency"),
    [
        ("€5", "USD"),
        ("R$5", "USD"),
        ("US$5", "CAD"),
        ("5p", "GBP"),
        ("GBp 5", "GBP"),
        ("£5", "GBp"),
        ("5¢", "USD"),
        ("$5", None),
    ],
)
def test_another_currencys_sign_is_a_fault(written, currency):
    (fault,) = read(f"Date,Close\n2024-01-15,{written}\n", currency=currency)[1]
    assert "line 2: value '5' is marked" in fault


def test_mixed_signs_get_a_warning():
    (warning,) = read("Date,Close\n2024-01-15,C$5\n2024-01-16,$4\n", currency="CAD")[2]
    assert "line 3: value '4' is marked $, and others of A C$" in warning


@pytest.mark.parametrize(
    ("text", "date_format", "expected"),
    [
        ("18 Dec 25", "%m/%d/%y", date(2025, 12, 18)),
        ("20251218", "%d/%m/%Y", date(2025, 12, 18)),
        ("03.04.2025", "%m/%d/%Y", date(2025, 4, 3)),
        ("02 Jan 97", None, date(1997, 1, 2)),
        ("25/12/18", "%y/%m/%d", date(2025, 12, 18)),
        ("03/04/2025 17:30", "%d/%m/%Y %H:%M", date(2025, 4, 3)),
        ("2025-12-18 00:00:00-05:00", "%d/%m/%Y", date(2025, 12, 18)),
        ("2025-12-18T00:00:00+09:00", None, date(2025, 12, 18)),
        ("2025-12-18 16:00:00-05:00", None, date(2025, 12, 18)),
        ("2025-12-18 05:00:00+00:00", None, date(2025, 12, 18)),
        ("2025-12-18T21:00:00Z", "%Y-%m-%dT%H:%M:%S%z", date(2025, 12, 18)),
    ],
)
def test_a_date_that_reads_one_way_is_read(text, date_format, expected):
    assert parse_date(text, date_format, is_past=True) == expected


@pytest.mark.parametrize(
    ("text", "date_format"),
    [
        ("2025-12-17T15:00:00Z", None),
        ("18/12/25", None),
        ("18.12.2025", "%m.%d.%Y"),
        ("03/04/2025", "%m/%d/%y"),
    ],
)
def test_a_date_that_reads_two_ways_is_not(text, date_format):
    with pytest.raises(ValueError, match="date_format"):
        parse_date(text, date_format, is_past=True)


def test_a_series_own_format_comes_before_the_setting():
    found = read("Date,Close\n03/04/24,1\n", setting="%m/%d/%y", date_format="%d/%m/%y")
    assert found == ({date(2024, 4, 3): 1}, [], [])


def test_a_setting_that_a_file_contradicts_never_swaps_day_and_month():
    few = "Date,Close\n03/04/2024,1\n15/04/2024,2\n"
    (fault,) = read(few, setting="%m/%d/%Y")[1]
    assert "line 2: date '03/04/2024'" in fault
    values, faults, _ = read(few + "16/04/2024,3\n17/04/2024,4\n", setting="%m/%d/%Y")
    assert (values[date(2024, 4, 3)], faults) == (1, [])


def test_a_long_file_needs_rows_that_match():
    content = "KEY,Date,Close\nX,2024-01-15,1\nY,2024-01-15,2\n"
    assert read(content, rows="KEY=Z")[1] == [
        "h: rows 'KEY=Z' matches no row, so A has no history: KEY has X, Y"
    ]
    (fault,) = read(content)[1]
    assert fault.startswith("h, line 3: date '2024-01-15' has a second value for A")
    assert "rows column" in fault


@pytest.mark.parametrize(
    ("value", "number_format", "percent"),
    [
        (0.04, "0.00%_)", 4),
        (0.04, "[Red]0.00%;[Blue]-0.00%", 4),
        (-0.04, "0.00%_);\\(0.00%\\)", -4),
        (-0.04, "0.00%;;", -4),
        (0.04, '0.0%" p.a."', 4),
        (1e-7, "0.00%", 1e-5),
        (0.2, "0.00\\%", 0.2),
        (0.2, '0.00" %"', 0.2),
        (0.2, "0.00_%", 0.2),
        (0.2, "0.00*%", 0.2),
        (0.2, '0.00";";0.00%', 0.2),
        (4, "[<1]0.00%;0.00", 4),
        (0.04, "[<1]0.00%;0.00", 4),
    ],
)
def test_a_percentage_is_read_as_the_sheet_shows_it(value, number_format, percent):
    book = openpyxl.Workbook()
    for row in (
        ["Yields"],
        ["Date", "Close"],
        ["Unit", "%"],
        [date(2024, 1, 15), value],
        [date(2024, 1, 16), "#N/A"],
    ):
        book.active.append(row)
    book.active["B4"].number_format = number_format
    book.save(content := io.BytesIO())
    values, faults, _ = read(content.getvalue(), unit="percent")
    assert (values, faults) == ({date(2024, 1, 15): pytest.approx(percent, rel=1e-14)}, [])


def test_a_long_files_own_currency_column_is_named():
    content = b"date,factor_id,value,Currency\n2024-01-16,A,2700,GBp\n"
    rows, found = read_history(read_file(content, "m.csv", TextFormat()), [], TextFormat(), date(2024, 1, 16))
    assert rows["value"].to_pylist() == [2700]
    assert "were not read: Currency" in messages(found)[0]


PAIRS = "2024-01-11,9,2024-01-15,1.5\n2024-01-12,9,2024-01-16,2.5\n2024-01-15,9,,\n"


@pytest.mark.parametrize(
    ("header", "series"),
    [
        ("Date,AA,Date.1,Close", {}),
        ("Date,AA,Date,Close", {}),
        ("Date,AA,Date,Close", {"date_column": "Date"}),
        ("Datum,AA,Datum,Close", {}),
        ("AA date,AA,Close date,Close", {}),
        (",AA,,Close", {}),
        ("AA,,BB,\nDate,PX_LAST,Date,PX_LAST", {"column": "#4"}),
    ],
)
def test_a_series_takes_the_nearest_dates_on_its_left(header, series):
    assert read(f"{header}\n{PAIRS}", **series)[:2] == (EXPECTED, [])


@pytest.mark.parametrize(("title", "series"), [("Expiry date", {}), ("Date.1", {"date_column": "Date"})])
def test_other_dates_on_the_left_are_passed_over(title, series):
    content = f"Date,{title},Close\n2024-01-15,2024-03-15,1.5\n2024-01-16,2024-03-15,2.5\n"
    assert read(content, **series) == (EXPECTED, [], [])


def stated_in_a_column(title, text):
    return f"Date,Close,{title}\n" + DAYS.replace("\n", f",{text}\n")


def stated_in_a_row(title, text):
    return f"Date,Close\n{title},{text}\n{DAYS}"


@pytest.mark.parametrize("layout", [stated_in_a_column, stated_in_a_row])
@pytest.mark.parametrize(
    ("title", "text", "series", "words"),
    [
        ("Currency", "GBp", {"currency": "GBP"}, "where A is in GBP"),
        ("Currency", "EUR", {"currency": "USD", "other_currency": "JPY"}, "where A is in USD and JPY"),
        ("Unit", "Pence per therm", {"currency": "GBP"}, "name the minor unit"),
        ("Unit", "Percent", {}, "the unit of A is decimal"),
        ("Units", "bps", {"unit": "percent"}, "the unit of A is percent"),
        ("Unit multiplier", "3", {}, "would change the size of A"),
        ("Currency", "GBX", {"currency": "GBp"}, None),
        ("Currency", "EUR", {"currency": "USD", "other_currency": "EUR"}, None),
        ("Unit", "PCPA", {"unit": "percent"}, None),
        ("Unit", "Dollars per Million Btu", {"currency": "USD"}, None),
        ("Unit multiplier", "0", {}, None),
        ("Multiplier", "1", {"unit": "percent"}, None),
    ],
)
def test_a_files_own_unit_must_agree_with_the_catalogue(layout, title, text, series, words):
    values, faults, warnings = read(layout(title, text), **series)
    assert values == EXPECTED
    assert [f"{title} '{text}'" in fault and words in fault for fault in faults] == ([True] if words else [])
    assert all("description" in warning for warning in warnings)


def test_only_a_series_own_rows_state_its_unit():
    content = "KEY,TIME_PERIOD,OBS_VALUE,UNIT_MULT\nX,2024-01-15,1.5,0\nY,2024-01-15,9,3\n"
    assert read(content, "A", rows="KEY=X")[1:] == ([], [])
    assert "line 3: UNIT_MULT '3' would change the size" in read(content, "A", rows="KEY=Y")[1][0]


def test_a_contracts_multiplier_only_gets_a_warning():
    values, faults, (warning,) = read(stated_in_a_column("Multiplier", 1000))
    assert (values, faults) == (EXPECTED, [])
    assert "Multiplier '1000'" in warning


def test_a_value_with_a_percent_sign_suits_any_unit():
    assert read("Date,Close,Unit\n2024-01-15,50%,Percent\n") == ({date(2024, 1, 15): 0.5}, [], [])
