"""Input that reads two ways, is past a limit, or is probably a mistake."""

import gzip
import io
import re
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest

from frtb_spark.conventions.periods import MOST_FLOWS_PER_TRADE
from frtb_spark.files import limits
from frtb_spark.files.raw import UnreadableFile
from frtb_spark.files.reader import read_file
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.market.plausibility import history_warnings
from frtb_spark.inputs.tables.declared import read_table
from tests.support import TODAY, Bank, messages, typed


def flows(*rows, **text_format):
    content = "trade_id;date;principal\n" + "".join(f"T;{day};{amount}\n" for day, amount in rows)
    form = TextFormat(**text_format)
    table, problems = read_table(read_file(content.encode(), "f.csv", form), "cash_flows", form)
    return table, messages(problems.table())


@pytest.mark.parametrize(
    ("row", "cause", "setting", "expected"),
    [
        (("03/04/2024", 1), "text.date_format", {"date_format": "%d/%m/%Y"}, (date(2024, 4, 3), 1)),
        (("03/04/2024", 1), "text.date_format", {"date_format": "%m/%d/%Y"}, (date(2024, 3, 4), 1)),
        (("01-Jan-85", 1), "text.date_format", {"date_format": "%d-%b-%y"}, (date(1985, 1, 1), 1)),
        ((TODAY, "1,234"), "text.decimal", {"decimal": ","}, (TODAY, 1.234)),
        ((TODAY, "1,234"), "text.decimal", {"decimal": "."}, (TODAY, 1234)),
        ((TODAY, "1.234"), "text.decimal", {"decimal": ","}, (TODAY, 1234)),
    ],
)
def test_an_ambiguous_form_names_the_setting_that_settles_it(row, cause, setting, expected):
    (fault,) = flows(row)[1]
    assert fault.startswith("f.csv, line 2: ")
    assert cause in fault
    table, faults = flows(row, **setting)
    assert (faults, table["date"][0].as_py(), table["principal"][0].as_py()) == ([], *expected)


def test_other_rows_settle_it_only_if_they_agree():
    table, faults = flows(("03/04/2024", "1,234"), ("13/04/2024", "0,5"))
    assert (faults, table["date"][0].as_py(), table["principal"][0].as_py()) == ([], date(2024, 4, 3), 1.234)
    faults = flows(("03/04/2024", "1,234"), ("13/04/2024", "0,5"), ("04/13/2024", "0.5"))[1]
    assert sum("line 2" in fault for fault in faults) == 2


@pytest.mark.parametrize("amount", ["1,2,3", "12,34.5", "--5", "(-5)", "1e999", "inf", "5 m", "#N/A", "0x10"])
def test_what_is_no_number_is_not_guessed_at(amount):
    (fault,) = flows((TODAY, amount), decimal=".")[1]
    assert f"line 2: principal '{amount}'" in fault


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        ("9999-12-31", "outside the years 1900 to 2199"),
        ("2024-02-30", "no day of the calendar"),
        ("45307", "day number"),
        ("2024-01-16T23:00:00-05:00", "not a date"),
    ],
)
def test_what_is_no_date_is_not_guessed_at(day, cause):
    (fault,) = flows((day, 1))[1]
    assert cause in fault


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def desks_book(*rows):
    book = openpyxl.Workbook()
    for row in (["desk", "legal_entity"], *rows):
        book.active.append(row)
    return book


def test_a_workbook_shows_its_ids_and_names_its_rows():
    book = desks_book([], [7, "NA"])
    book.active["A3"].number_format = "000"
    table = read_table(read_file(saved(book), "f", TextFormat()), "desks", TextFormat())[0]
    assert table.select(["desk", "legal_entity", "source_line"]).to_pylist() == [
        {"desk": "007", "legal_entity": "NA", "source_line": 3}
    ]


def test_of_two_likely_sheets_the_setting_picks_one():
    book = desks_book(["A", "B"])
    book.copy_worksheet(book.active)["A2"] = "Copy"
    with pytest.raises(UnreadableFile, match=r"set text\.sheet to one of Sheet, Sheet Copy"):
        read_file(saved(book), "f", TextFormat(), ["desk", "legal_entity"])
    assert read_file(saved(book), "f", TextFormat(sheet="Sheet Copy")).columns[0].to_pylist() == ["Copy"]


def overgrown_workbook():
    with zipfile.ZipFile(content := io.BytesIO(saved(desks_book())), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2 * limits.ALWAYS_UNPACKED_BYTES))
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"a,b\n1," + b"x" * 10_001, "more than 10,000 characters in one b field"),
        (lambda: b"a,b\n1," + b"x" * 5_000_000, "characters"),
        (lambda: b"a," * 60_000 + b"b\n", "columns"),
        (lambda: gzip.compress(bytes(2 * limits.ALWAYS_UNPACKED_BYTES)), "unpacks to more than"),
        (overgrown_workbook, "unpacks to more than"),
        (lambda: "a,b\n1,Газпром".encode("cp1251"), "set text.encoding"),
        (lambda: gzip.compress(b"a,b\n1,2\n")[:-6], "damaged gzip"),
        (lambda: saved(desks_book(["=1+1", "B"])), "no saved value in A2"),
        (lambda: saved(desks_book())[:900], "no readable .xlsx"),
    ],
)
def test_a_file_past_a_limit_or_damaged_is_refused(content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read_file(content(), "f", TextFormat())


@pytest.mark.parametrize(
    ("column", "value", "advice", "is_warning"),
    [
        ("coupon", 5, "write 5% as 0.05", False),
        ("coupon", 0.5, "write 5% as 0.05", True),
        ("price", 99.5, "0.995", False),
        ("margin", 0.25, "0.0025", True),
        ("recovery", 40, "0.4", False),
    ],
)
def test_a_likely_slip_of_unit_is_named(column, value, advice, is_warning):
    content = f"trade_id,desk,type,currency,{column}\nT,D,fixed_bond,USD,{value}\n".encode()
    found = read_table(read_file(content, "f.csv", TextFormat()), "trades", TextFormat())[1].table()
    assert found["warning"].to_pylist() == [is_warning]
    assert re.match(f"f.csv, line 2: {column} '{value}' .*{advice}", messages(found)[0])


def test_too_many_flows_are_refused():
    days = (TODAY + timedelta(n) for n in range(1, MOST_FLOWS_PER_TRADE + 2))
    bank = Bank().issuer("A").curve("USD", 0.03)
    bank.trade("fixed_bond", issuer="A", notional=1, flows=[(day, 1, 0) for day in days])
    assert any(re.search("line 2: .*20,000", fault) for fault in bank.faults()), bank.faults()


def test_a_strike_in_cents_is_named():
    bank = Bank().issuer("A").curve("USD", 0.03).factor("equity_price", "A", 50, currency="USD")
    bank.factor("equity_volatility", "A", 0.2, tenor=1)
    bank.trade(
        "equity_option", underlying="A", quantity=1, strike=5000, option_type="call", maturity="2025-01-16"
    )
    (warning,) = bank.faults()
    assert "line 2: strike '5000" in warning


def history(*levels):
    return {TODAY - timedelta(len(levels) - 1 - n): level for n, level in enumerate(levels)}


@pytest.mark.parametrize(
    ("bank", "expected"),
    [
        (Bank().factor("equity_price", "A", history(50, 51, 40)), None),
        (Bank().factor("equity_price", "A", history(50, 51, 5100)), "line 4: .* jumps"),
        (Bank().factor("equity_price", "A", history(49, *[50] * 9)), None),
        (Bank().factor("equity_price", "A", history(49, *[50] * 10)), "line 12: .* stale"),
        (Bank().curve("USD", {1: history(0.001, -0.001)}), None),
        (Bank().curve("USD", {1: history(0.05, 0.0005)}), "line 3: .* jumps"),
        (Bank().curve("USD", 5), "line 2: .* unit"),
        (Bank().fx("JPY", 1 / 150), None),
        (Bank().fx("JPY", 150), "line 2: .* inverted"),
        (Bank().fx("GBP", 0.79), "line 2: .* inverted"),
    ],
)
def test_doubtful_market_data_is_named(bank, expected):
    factors = {row["factor_id"]: row for row in typed("risk_factors", bank.rows["risk_factors"]).to_pylist()}
    found = messages(history_warnings(typed("market", bank.rows["market"]), factors))
    assert len(found) == bool(expected)
    assert all(re.search(expected, text) for text in found), found
