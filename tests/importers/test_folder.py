import shutil
from datetime import date

import pytest

from frtb_spark import InputError
from frtb_spark.importers.folder import output_folder
from frtb_spark.importers.ore.portfolio import PRODUCTS
from frtb_spark.importers.translation import Booking
from tests.importers.portfolios import AS_OF, equity_option, fx_forward, import_into
from tests.importers.support import complete_folder, read_csv
from tests.support import write_csv

NEXT_DAY = date(2024, 1, 17)
TRADES = fx_forward(), equity_option()


@pytest.fixture
def book(tmp_path):
    """A folder that has been imported and completed."""
    import_into(tmp_path / "book", *TRADES)
    complete_folder(tmp_path / "book", AS_OF)
    return tmp_path / "book"


def contents(book):
    return {file.name: file.read_bytes() for file in book.iterdir() if file.is_file()}


def column(path, name):
    return [row[name] for row in read_csv(path)]


def test_the_same_import_again_changes_nothing(book):
    before = contents(book)
    answer = import_into(book, *TRADES)
    assert contents(book) == before
    assert "Fill" not in str(answer)


def test_the_next_import_keeps_what_was_filled_and_adds_only_new_rows(book):
    write_csv(book / "issuers.csv", [row | {"note": "mine"} for row in read_csv(book / "issuers.csv")])
    (book / "frtb.yaml").write_text("# Mine.\nas_of: 2024-01-16  # today\nrulebook: eu-crr\n")
    issuers, factors = read_csv(book / "issuers.csv"), read_csv(book / "risk_factors.csv")
    answer = import_into(book, equity_option(), equity_option("E2", "NEW"), as_of=NEXT_DAY)
    assert read_csv(book / "issuers.csv") == [*issuers, dict.fromkeys(issuers[0], "") | {"issuer_id": "NEW"}]
    assert read_csv(book / "risk_factors.csv")[: len(factors)] == factors
    assert column(book / "risk_factors.csv", "name")[len(factors) :] == ["NEW"] * 3
    assert column(book / "trades.csv", "trade_id") == ["E1", "E2"]
    assert (book / "frtb.yaml").read_text() == "# Mine.\nas_of: 2024-01-17  # today\nrulebook: eu-crr\n"
    assert "issuers: sector (1), country (1), rating (1), market_cap_usd (1)." in str(answer)
    assert "earlier import" in answer.warnings[0]


def test_the_users_own_points_quotes_and_deletions_stand(book):
    mine = ("zero_rate:EUR", "fx_rate:EURUSD", "basis_spread:EUR")
    rows = [row for row in read_csv(book / "risk_factors.csv") if row["factor_id"] not in mine]
    curve = {"kind": "par_yield", "name": "EUR", "currency": "EUR", "unit": "percent", "coupons_per_year": 1}
    rows += [curve | {"factor_id": f"E{tenor}", "tenor": tenor} for tenor in ("1Y", "5Y")]
    rows += [
        {
            "factor_id": "X",
            "kind": "fx_rate",
            "name": "GBP",
            "currency": "EUR",
            "unit": "decimal",
            "quote": "direct",
        }
    ]
    before = write_csv(book / "risk_factors.csv", rows).read_bytes()
    answer = import_into(book, *TRADES)
    assert (book / "risk_factors.csv").read_bytes() == before
    assert "'basis_spread:EUR', were deleted" in answer.warnings[0]


def test_a_reporting_currency_outside_the_book_gets_its_fx_rate(book):
    (book / "frtb.yaml").write_text("reporting_currency: SEK\n")
    import_into(book, *TRADES)
    assert column(book / "risk_factors.csv", "factor_id")[-1] == "fx_rate:SEKUSD"


def test_a_file_that_disagrees_with_the_folder_is_warned_of(book):
    answer = import_into(book, equity_option(currency="EUR"))
    assert "say otherwise of 1 of its names, such as 'ACME'" in answer.warnings[0]


def test_edited_trades_are_copied_aside_with_a_warning(book):
    edited = write_csv(book / "trades.csv", [row | {"desk": "Mine"} for row in read_csv(book / "trades.csv")])
    before = edited.read_bytes()
    answer = import_into(book, *TRADES)
    assert (book / "edited/1/trades.csv").read_bytes() == before
    assert answer.warnings[0].startswith("trades.csv had been edited")


def test_a_table_that_the_new_book_does_not_need_is_removed(book, monkeypatch):
    leg = {"leg": "1", "leg_type": "fixed", "side": "pay", "currency": "USD", "notional": 5.0}
    leg |= {"coupon": 0.01, "frequency": "12M", "day_count": "30/360"}
    terms = {"type": "swap", "currency": "USD", "start_date": AS_OF, "maturity": date(2025, 1, 15)}
    monkeypatch.setitem(
        PRODUCTS, "Legs", lambda trade: trade.translation.bookings.append(Booking(terms, [leg]))
    )
    import_into(book, '<Trade id="L"><TradeType>Legs</TradeType></Trade>')
    assert column(book / "imported.csv", "reason") == [""]
    assert column(book / "trade_legs.csv", "trade_id") == ["L"]
    import_into(book, *TRADES)
    assert not (book / "trade_legs.csv").exists()


@pytest.mark.parametrize("name", ["trades.csv", "trades.xlsx", "trade_legs.csv"])
def test_a_book_that_no_import_wrote_is_never_replaced(tmp_path, name):
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / name).write_text("mine")
    with pytest.raises(InputError, match="no import wrote it"):
        import_into(tmp_path / "book", *TRADES)
    assert contents(tmp_path / "book") == {name: b"mine"}


def test_reference_data_in_another_layout_is_left_and_its_new_rows_are_set_aside(book):
    text = (book / "issuers.csv").read_text().replace(",", ";")
    (book / "issuers.csv").write_text(text)
    answer = import_into(book, equity_option(), equity_option("E2", "NEW"))
    assert (book / "issuers.csv").read_text() == text
    assert column(book / "to-add/issuers.csv", "issuer_id") == ["NEW"]
    assert "lacks 1 row(s)" in answer.warnings[0]


def test_an_import_that_is_interrupted_while_it_reads_changes_nothing(book, monkeypatch):
    def interrupt(trade):
        raise KeyboardInterrupt

    before = contents(book)
    monkeypatch.setitem(PRODUCTS, "EquityOption", interrupt)
    with pytest.raises(KeyboardInterrupt):
        import_into(book, *TRADES, as_of=NEXT_DAY)
    assert contents(book) == before


def test_one_that_fails_while_it_replaces_files_leaves_no_book_to_run_until_the_next(book, monkeypatch):
    def fail(*_):
        raise OSError("no space left")

    before = contents(book)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="no space"):
        patch.setattr(shutil, "move", fail)
        import_into(book, fx_forward())
    assert (book / "trades.csv").read_text() == "an import was interrupted: import again\n"
    import_into(book, *TRADES)
    assert (contents(book), (book / "edited").exists()) == (before, False)


def test_two_imports_cannot_write_one_folder_at_once(book):
    with output_folder(book, AS_OF), pytest.raises(InputError, match="another import"):
        import_into(book, *TRADES)
