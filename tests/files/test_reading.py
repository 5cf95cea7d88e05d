"""Files into typed rows."""

import gzip
from datetime import date

import pytest

from frtb_spark import InputError
from frtb_spark.files.raw import UnreadableFile
from frtb_spark.files.reader import read_file
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.market.history import read_history
from frtb_spark.inputs.market.series_columns import SeriesColumn
from frtb_spark.inputs.settings import Settings, load_settings
from frtb_spark.inputs.sources import find_sources
from frtb_spark.inputs.tables.declared import read_table
from tests.support import messages

CLEAN = (
    "issuer_id,sector,country,rating,market_cap_usd\nNA,energy,NO,AA-,1500.5\n"
    "007,health_care,DE,NR,\nCafé,other,FR,B,2\n"
)


def issuers(content, **text_format):
    form = TextFormat(**text_format)
    table, problems = read_table(read_file(content, "f.csv", form), "issuers", form)
    return table, messages(problems.table())


@pytest.mark.parametrize(
    ("content", "text_format"),
    [
        (CLEAN.encode(), {}),
        (CLEAN.encode("utf-8-sig"), {}),
        (CLEAN.encode("utf-16"), {}),
        (CLEAN.encode("cp1252"), {"encoding": "cp1252"}),
        (gzip.compress(CLEAN.encode()), {}),
        (CLEAN.replace("\n", "\r\n").encode(), {}),
        (CLEAN.replace(",", "\t").encode(), {}),
        (CLEAN.replace(",", ";").replace(".", ",").encode(), {"decimal": ","}),
        (CLEAN.replace(",", " , ").replace("\n", "\n\n").encode(), {}),
        (
            CLEAN.replace("issuer_id", "Issuer ID")
            .replace("health_care", "Health Care")
            .replace("AA-", "aa3")
            .encode(),
            {},
        ),
        ((CLEAN + ",,,,\n").encode(), {}),
    ],
)
def test_ways_of_saving_one_file(content, text_format):
    table, faults = issuers(content, **text_format)
    assert faults == []
    assert [
        tuple(row.values())
        for row in table.select(["issuer_id", "sector", "rating", "market_cap_usd"]).to_pylist()
    ] == [
        ("NA", "energy", "AA-", 1500.5),
        ("007", "health_care", "UNRATED", None),
        ("Café", "other", "B", 2),
    ]


def test_line_numbers_survive_blank_lines_quoted_breaks_and_misshapen_rows():
    content = (
        '\nissuer_id,name,sector,country,rating\nA,"two\nlines",energy,US,A\n\nB,"x\n'
        'y",energy,US\nC,,energy,U.S,A\n'
    )
    table, faults = issuers(content.encode())
    assert table["source_line"].to_pylist() == [3, 8]
    assert faults[0].startswith("f.csv, line 6: ")
    assert faults[0].endswith("has 4 fields, but the header has 5")
    assert faults[1] == "f.csv, line 8: country 'U.S' has the wrong form: use an ISO 3166 two-letter code"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "is empty"),
        (CLEAN.encode() + CLEAN.encode("cp1252"), r"is not utf-8 text: set text.encoding.*line 8"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged gzip"),
        (b"PK\x03\x04", "no readable .xlsx workbook"),
        (b"issuer_id,sector\nA,energy\n", "lacks the column country, rating"),
        (CLEAN.replace("market_cap_usd", "Rating").encode(), "two columns named 'rating'"),
        (CLEAN.replace("1500.5", '"1500.5').encode(), "quote that is not closed.*line 2"),
    ],
)
def test_unreadable_files(content, expected):
    with pytest.raises(UnreadableFile, match=expected):
        issuers(content)


def test_a_point_is_not_read_where_the_decimal_mark_is_a_comma():
    assert "'1500.5' is not a number with ','" in issuers(CLEAN.encode(), decimal=",")[1][0]


def test_a_misspelt_column_is_a_warning():
    assert issuers(CLEAN.replace("market_cap_usd", "mkt_cap").encode())[1] == [
        "f.csv: has columns that are no part of issuers, and were not read: mkt_cap"
    ]


def history(text, *series):
    rows, faults = read_history(
        read_file(text.encode(), "h.csv", TextFormat()), series, TextFormat(), date(2024, 1, 4)
    )
    return rows.sort_by([("factor_id", "ascending"), ("date", "ascending")]).to_pylist(), messages(faults)


def test_wide_history_skips_gaps_and_the_future():
    text = "Date,USD,JPY,\n2024-01-05,1.3,150,\n2024-01-04,1.2,N/A,\n2024-01-03,.,140,\n02 Jan 2024,1.1,,\n"
    rows, faults = history(text, SeriesColumn("u", "USD", "#1"), SeriesColumn("j", "#3", "date"))
    assert [(row["factor_id"], row["date"].day, row["value"]) for row in rows] == [
        ("j", 3, 140),
        ("u", 2, 1.1),
        ("u", 4, 1.2),
    ]
    assert faults == []


def test_the_dates_are_in_the_column_of_that_name_or_else_the_first():
    for text in ("Price,Date\n5,2024-01-02\n", "observation_date,Price\n2024-01-02,5\n"):
        assert [
            (row["date"].day, row["value"]) for row in history(text, SeriesColumn("a", "Price", None))[0]
        ] == [(2, 5)]


def test_long_history_names_a_bad_value():
    _, faults = history("date,factor_id,value\n2024-01-02,a,1\n2024-01-03,a,oops\n2024-02-30,a,1\n")
    assert sorted(fault[:38] for fault in faults) == [
        "h.csv, line 3: value 'oops' is not a n",
        "h.csv, line 4: date '2024-02-30' is no",
    ]


def test_flags_override_config_which_overrides_the_folder(tmp_path):
    (tmp_path / "frtb.yaml").write_text(
        "as_of: 2024-01-02\nreporting_currency: eur\nmax_fill_days: 1\nmarket_folder: m"
    )
    (tmp_path / "c.yaml").write_text("as_of: 2024-01-03\nmax_fill_days: 2")
    settings = load_settings(tmp_path, tmp_path / "c.yaml", as_of="2024-01-04", rulebook=None)
    assert (
        settings.as_of.day,
        settings.max_fill_days,
        settings.reporting_currency,
        settings.market_folder,
    ) == (4, 2, "EUR", tmp_path / "m")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("asof: 2024-01-02", "asof: no such setting"),
        ("as_of: 2024-01-02\nas_of: 2024-01-03", "given twice"),
        ("approach: var", "approach"),
        ("- a", "name: value"),
        ("as_of: 2024-13-01", "not valid YAML"),
    ],
)
def test_bad_settings(tmp_path, text, expected):
    (tmp_path / "frtb.yaml").write_text(text)
    with pytest.raises(InputError, match=expected):
        load_settings(tmp_path, None)


def test_a_folder_says_what_it_lacks_doubts_or_skips(tmp_path):
    def after(*names):
        for name in names:
            (tmp_path / name).touch()
        return find_sources(tmp_path, Settings())

    with pytest.raises(InputError, match="neither trades nor sensitivities"):
        after()
    with pytest.raises(InputError, match="trades need desks and risk_factors"):
        after("Trades.CSV")
    assert (
        "trades (2).csv looks like an input"
        in after("desks.csv", "risk_factors.parquet", "trades (2).csv")[1][0]
    )
    with pytest.raises(InputError, match="keep one"):
        after("desks.parquet")
