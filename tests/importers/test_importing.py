import json

import pytest

from frtb_spark import InputError, import_trades
from frtb_spark.importers.ore.portfolio import PRODUCTS
from frtb_spark.importers.translation import Booking
from frtb_spark.inputs.settings import load_settings
from frtb_spark.inputs.sources import find_sources
from tests.importers.portfolios import AS_OF, equity_option, fx_forward, import_into, portfolio
from tests.importers.support import Imported, from_ore, read_csv
from tests.support import frtb

FLAGS = ("--from", "ore", "--as-of", AS_OF, "--output")
UNKNOWN = '<Trade id="U"><TradeType>Unheard</TradeType></Trade>'


def outcomes(book):
    return [(row["source_id"], row["status"], row["reason"]) for row in read_csv(book / "imported.csv")]


def test_a_whole_import_exits_0_and_writes_only_what_is_used(tmp_path):
    book = tmp_path / "book"
    status, output, error = frtb("import", portfolio(tmp_path / "p.xml", fx_forward()), *FLAGS, book)
    assert (status, error) == (0, "")
    assert output.startswith("Trades imported: 1 of 1 (100%)")
    assert "Fill the blanks of desks: legal_entity (1)." in output
    names = {file.stem for file in book.iterdir() if file.is_file()}
    assert names == {"trades", "desks", "issuers", "risk_factors", "frtb", "imported"}
    assert (book / "imported.csv").read_text().startswith("file,source_id,status,reason,")
    assert all(read_csv(book / "trades.csv")[0].values())
    assert load_settings(book, None).as_of == AS_OF


def test_a_refusal_exits_2_and_a_run_is_warned_of_it(tmp_path):
    file, book = portfolio(tmp_path / "p.xml", UNKNOWN, fx_forward()), tmp_path / "book"
    status, output, error = frtb("import", file, *FLAGS, book, "--format", "json")
    assert (status, "1 refused" in error) == (2, True)
    assert json.loads(output)["rows"] == [
        {"product": "FxForward", "imported": 1, "refused": 0},
        {"product": "Unheard", "imported": 0, "refused": 1},
    ]
    assert outcomes(book) == [
        ("U", "refused", "line 2: TradeType 'Unheard' is not supported"),
        ("F1", "imported", ""),
    ]
    (warning,) = find_sources(book, load_settings(book, None))[1]
    assert "lists 1 refused" in warning


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("p.xml", "--from", "fpml"), "--party first"), (("absent.xml", "--from", "ore"), "no such file")],
)
def test_a_wrong_request_writes_nothing(tmp_path, arguments, message):
    portfolio(tmp_path / "p.xml")
    name, *flags = arguments
    status, _, error = frtb(
        "import", tmp_path / name, *flags, "--as-of", AS_OF, "--output", tmp_path / "book"
    )
    assert (status, message in error, (tmp_path / "book").exists()) == (2, True, False)


def test_a_folder_gives_each_file_once_and_names_what_it_passes_over(tmp_path):
    first = portfolio(tmp_path / "in/a.xml", fx_forward("A"))
    portfolio(tmp_path / "in/more/b.XML", fx_forward("B"))
    portfolio(tmp_path / "in/c.txt", fx_forward("C"))
    book = tmp_path / "in/book"
    answer = import_trades(first, tmp_path / "in", first, source="ore", as_of=AS_OF, output=book)
    assert [row["trade_id"] for row in read_csv(book / "trades.csv")] == ["A", "B"]
    (warning,) = answer.warnings
    assert warning.startswith("1 ") and warning.endswith("c.txt")
    with pytest.raises(InputError, match="holds no .xml"):  # noqa: RUF043
        import_trades(book, source="ore", as_of=AS_OF, output=tmp_path / "other")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("trade_id,desk", "not valid XML"),
        ("<!DOCTYPE a><Portfolio/>", "DOCTYPE"),
        ("<Portfolio/>", "holds no trade"),
    ],
)
def test_a_bad_file_gets_a_row_and_the_others_import(tmp_path, text, reason):
    (tmp_path / "a.xml").write_text(text)
    portfolio(tmp_path / "b.xml", fx_forward())
    import_trades(tmp_path, source="ore", as_of=AS_OF, output=tmp_path / "book")
    bad, good = outcomes(tmp_path / "book")
    assert (bad[:2], reason in bad[2], good[1]) == (("", "refused"), True, "imported")


def test_no_trade_of_a_file_that_is_cut_short_is_imported():
    book = from_ore(f"<Portfolio>{fx_forward()}{equity_option()[:99]}")
    trade, file = book.rows["imported"]
    assert (trade["source_id"], trade["reason"]) == ("F1", "its file cannot be read whole")
    assert "not valid XML" in file["reason"]
    assert book.rows["trades"] == []


def test_a_translator_that_fails_refuses_only_its_trade(tmp_path, monkeypatch):
    monkeypatch.setitem(PRODUCTS, "Unheard", lambda trade: 1 / 0)
    import_into(tmp_path / "book", UNKNOWN, fx_forward())
    failed, good = outcomes(tmp_path / "book")
    assert failed[2].startswith("line 2: the importer failed unexpectedly: ZeroDivisionError")
    assert good[1] == "imported"


def test_one_faulty_booking_refuses_the_whole_trade_at_its_line(monkeypatch):
    def two_bookings(trade):
        cash = {"type": "fx_cash", "currency": "JPY"}
        trade.translation.bookings += [Booking(cash | {"notional": 1.0}, part="a"), Booking(cash, part="b")]

    monkeypatch.setitem(PRODUCTS, "Unheard", two_bookings)
    book = from_ore(f"\n\n{UNKNOWN}")
    assert book.reason == "line 3: in trades, notional is blank, and the type fx_cash needs it"
    assert book.rows["trades"] == book.rows["desks"] == []
    assert "JPY" not in {row["name"] for row in book.rows["risk_factors"]}


def test_repeated_and_missing_ids_are_made_unique_with_a_warning(tmp_path):
    answer = import_into(tmp_path / "book", *map(fx_forward, ["A", "A#2", "A", "A", ""]))
    ids = [row["trade_id"] for row in read_csv(tmp_path / "book/trades.csv")]
    assert ids == ["A", "A#2", "A#2#2", "A#3", "book:14"]
    (warning,) = answer.warnings
    assert warning.startswith("2 imported trade(s) have the id of an earlier one, and may count twice")


def test_text_is_guarded_from_spreadsheets_and_reads_back(tmp_path):
    book = tmp_path / "book"
    for _ in range(2):
        import_into(book, equity_option("=1+1", "@A,&quot;B"))
    assert read_csv(book / "imported.csv")[0]["source_id"] == "'=1+1"
    assert [row["issuer_id"] for row in read_csv(book / "issuers.csv")] == ["'@A,\"B"]
    (leg,) = Imported.read(book, AS_OF).legs()
    assert (leg["trade_id"], leg["underlying"]) == ("=1+1", '@A,"B')


def test_a_number_of_three_decimals_reads_back_as_no_thousands():
    book = from_ore(equity_option().replace("<Strike>100<", "<Strike>1.125<"))
    assert book.legs()[0]["strike"] == 1.125


def test_columns_and_rows_of_every_batch_are_written(tmp_path):
    forwards = (fx_forward(f"F{number}") for number in range(1001))
    import_into(tmp_path / "book", *forwards, equity_option())
    rows = read_csv(tmp_path / "book/trades.csv")
    assert (len(rows), rows[0]["option_type"], rows[-1]["option_type"]) == (1002, "", "call")
