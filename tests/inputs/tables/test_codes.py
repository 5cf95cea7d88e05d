"""Codes in reference data, and columns that look as if they change an amount."""

import pytest

from frtb_spark.files.delimited import read_delimited
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.reference.issuer_checks import issuer_warnings
from frtb_spark.inputs.tables.declared import read_table
from frtb_spark.inputs.tables.unread import unread_history_warning
from tests.support import as_csv, messages, typed

TRADE = {"trade_id": "T", "desk": "D", "type": "equity", "currency": "EUR", "quantity": 100}
SWAP = {"trade_id": "S", "desk": "D", "type": "interest_rate_swap", "currency": "EUR", "notional": 100}
PNL = {"desk": "D", "date": "2024-01-16", "actual": 100}
SERIES = {"factor_id": "A", "kind": "equity_price", "name": "A", "unit": "decimal", "currency": "GBP"}


def read(name, rows):
    raw = read_delimited(as_csv(rows).encode(), "f.csv", TextFormat())
    return read_table(raw, name, TextFormat(), "EUR")


@pytest.mark.parametrize(
    ("rows", "sizes"),
    [
        ([TRADE | {"Buy/Sell": "Buy"}, TRADE | {"Buy/Sell": "SELL"}], [100, -100]),
        ([TRADE | {"Side": "Long"}, TRADE | {"Side": "Short", "quantity": -40}], [100, -40]),
        ([SWAP | {"Pay/Receive": "Pay"}, SWAP | {"Pay/Receive": "Receive"}], [-100, 100]),
        ([TRADE | {"Side": side} for side in ("BOT", "SLD", "Verkauf")], [100, -100, -100]),
        ([TRADE | {"Side": "Buy"}, TRADE | {"Side": "", "quantity": -40}], [100, -40]),
        ([TRADE | {"B/S": "B", "Pay/Rec": ""}, SWAP | {"B/S": "", "Pay/Rec": "Pay"}], [100, -100]),
        ([SWAP | {"type": "swaption", "Direction": "Payer"}], [100]),
        ([SWAP | {"type": "cds", "Buy/Sell": "Sell"}], [100]),
        ([TRADE | {"Contract size": 1, "Unit": "shares", "Ccy": "eur"}], [100]),
    ],
)
def test_a_trades_further_column_is_used_or_agrees_and_is_named(rows, sizes):
    table, problems = read("trades", rows)
    assert [row["notional"] or row["quantity"] for row in table.to_pylist()] == sizes
    assert not problems.bad.any()
    assert list(rows[0])[-1] in messages(problems.table())[0]


@pytest.mark.parametrize(
    ("name", "row", "words"),
    [
        ("trades", TRADE | {"Side": "Buy", "quantity": -5}, "Side 'Buy' contradicts the sign"),
        ("trades", SWAP | {"type": "cds", "Buy/Sell": "Buy"}, "can be read either way"),
        ("trades", TRADE | {"Buy/Sell": "Buy", "Long/Short": "Short"}, "contradict each other"),
        ("trades", TRADE | {"Contract size": 50}, "Contract size '50' would change the size"),
        ("trades", SWAP | {"Notional unit": "EURm"}, "would change the size"),
        ("trades", TRADE | {"Strike currency": "GBp"}, "disagrees with the currency column"),
        ("risk_factors", SERIES | {"Ccy": "GBp"}, "disagrees with the currency column"),
        ("risk_factors", SERIES | {"Scale": 0.01}, "would change the size"),
        ("desk_pnl", PNL | {"Currency": "JPY"}, "Currency 'JPY' is not EUR"),
        ("desk_pnl", PNL | {"Unit": "thousands"}, "would change the size"),
    ],
)
def test_a_further_column_that_disagrees_refuses_its_row(name, row, words):
    _, problems = read(name, [row])
    assert problems.bad.all()
    assert words in problems.first_fault()


@pytest.mark.parametrize("side", ["", "2", "Myynti"])
def test_an_unknown_side_among_known_ones_is_no_buy(side):
    _, problems = read("trades", [TRADE | {"Side": side}, TRADE | {"Side": "Sell"}])
    assert problems.bad.tolist() == [True, False]
    assert "is no known side" in problems.first_fault()


def test_each_unknown_currency_gets_a_warning_of_its_own():
    _, problems = read("trades", [TRADE | {"currency": code} for code in ("EUE", "DEM", "UDS", "CNH")])
    assert not problems.bad.any()
    assert problems.table()["value"].to_pylist() == ["EUE", "UDS"]
    assert len(set(problems.table()["reason"].to_pylist())) == 2


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"country": "UK"}, None),
        ({"country": "XS", "market_cap_usd": None}, None),
        ({"country": "SW"}, "country 'SW' is not in ISO 3166"),
        ({"country": "EU"}, "country 'EU' is no one country"),
        ({"market_cap_usd": 3.5e6}, "is very small for a listed company"),
        ({"market_cap_usd": 4e13}, "is more than any company is worth"),
        ({"market_cap_usd": 4e13, "sector": "index"}, None),
    ],
)
def test_facts_that_would_move_an_issuers_bucket_get_a_warning(facts, words):
    usual = {"issuer_id": "A", "sector": "energy", "rating": "A", "country": "US", "market_cap_usd": 5e9}
    found = messages(issuer_warnings(typed("issuers", [usual | facts])))
    assert [words in text for text in found] == ([True] if words else [])


def test_a_unit_beside_market_values_is_named():
    content = b"factor_id,date,value,Ccy,Vendor\nA,2024-01-16,2700,GBp,X\n"
    (warning,) = messages(unread_history_warning(read_delimited(content, "m.csv", TextFormat())))
    assert "were not read: Ccy. " in warning
