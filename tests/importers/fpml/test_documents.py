"""Which trades of a document are booked, and from whose side."""

import gc
import tracemalloc
from datetime import date

import pytest

from frtb_spark import import_trades
from frtb_spark.importers.fpml.documents import FpmlReader
from frtb_spark.importers.translation import Request
from tests.importers.fpml.confirmations import TODAY, document, payment, tag, trade
from tests.importers.support import Imported, from_fpml


def bullet(amount=500):
    return tag("bulletPayment", payment("payment", "client", amount, "2024-06-03"))


def outcomes(xml):
    return [(row["status"], row["reason"]) for row in from_fpml(xml, TODAY, "bank").written["imported"]]


@pytest.mark.parametrize(
    ("party", "notional", "trade_id"),
    [(name, 500, "B1") for name in ("first", "bank", "LEI-OF-THE-BANK", "the bank")]
    + [("LEI-OF-THE-CLIENT", -500, "C-B1")],
)
def test_the_named_party_gets_its_own_side_and_its_own_trade_id(party, notional, trade_id):
    row = from_fpml(document(trade(bullet())), TODAY, party).trade
    assert (float(row["notional"]), row["trade_id"], row["trade_date"]) == (notional, trade_id, "2023-01-10")


@pytest.mark.parametrize("party", ["broker", "nobody"])
def test_a_trade_to_which_the_bank_is_no_party_is_refused(party):
    assert f"does not have the party '{party}'" in from_fpml(document(trade(bullet())), TODAY, party).reason


def test_the_desk_is_the_banks_own_trading_desk():
    unit = tag("relatedBusinessUnit", tag("businessUnitReference", href="unit"), tag("role", "TradingDesk"))
    header = tag("partyTradeInformation", tag("partyReference", href="bank"), unit)
    xml = document(trade(bullet(), header=header))
    assert [from_fpml(xml, TODAY, party).trade["desk"] == "Swaps" for party in ("bank", "client")] == [
        True,
        False,
    ]


@pytest.mark.parametrize(("party", "amounts"), [("bank", [-20, 500]), ("client", [-500])])
def test_brokerage_is_booked_only_for_the_party_that_pays_it(party, amounts):
    brokerage = payment("otherPartyPayment", "bank", 20, "2024-02-01", receiver="broker")
    book = from_fpml(document(trade(bullet(), brokerage)), TODAY, party)
    assert [flow[3] for flow in book.flows()] == amounts


@pytest.mark.parametrize(
    ("xml", "reason"),
    [
        (document(tag("termination", trade(bullet())), root="requestConfirmation"), "holds termination"),
        (document(tag("amendment", trade(bullet())), root="executionNotification"), "holds amendment"),
        (document(tag("novation", tag("oldTrade"), tag("newTrade")), root="requestConfirmation"), "novation"),
        (document(trade(bullet()), tag("terminatingEvent"), root="executionAdvice"), "terminatingEvent"),
        (document(tag("originalTrade"), trade(bullet())), "holds originalTrade"),
        (document(trade(bullet()), root="executionRetracted"), "of the type executionRetracted"),
        (document(tag("isCorrection", "true"), trade(bullet()), root="requestConfirmation"), "corrects"),
        (tag("FpML", trade(bullet()), version="4-9"), "only FpML 5 is read"),
    ],
)
def test_a_message_that_is_no_plain_statement_of_a_live_trade_books_nothing(xml, reason):
    ((status, cause),) = outcomes(xml)
    assert status == "refused"
    assert reason in cause


def test_a_trade_that_comes_again_is_booked_once(tmp_path):
    reader, reasons = FpmlReader(Request(date(2024, 1, 16), party="bank")), []
    for root in ("requestConfirmation", "confirmationAgreed"):
        (path := tmp_path / f"{root}.xml").write_text(document(trade(bullet()), root=root))
        reasons += [
            (each.translation is None, each.reason.partition("'B1' ")[2]) for each in reader.trades(path)
        ]
    assert reasons == [(False, ""), (True, "is booked already, with the same terms")]


def version(number, amount):
    versioned = tag("versionedTradeId", tag("tradeId", "B1"), tag("version", number))
    return trade(bullet(amount)).replace(tag("tradeId", "B1"), versioned)


@pytest.mark.parametrize("numbers", [(9, 10), (10, 9)])
def test_only_the_latest_version_of_a_trade_is_booked_whichever_file_comes_first(tmp_path, numbers):
    (files := tmp_path / "files").mkdir()
    for place, number in enumerate(numbers):
        (files / f"{place}.xml").write_text(document(version(number, 100 * number)))
    import_trades(files, source="fpml", as_of=TODAY, output=tmp_path / "book", party="bank")
    book = Imported.read(tmp_path / "book", TODAY)
    assert [row["notional"] for row in book.rows["trades"]] == ["1000"]
    assert "superseded by its version '10'" in book.rows["imported"][numbers.index(9)]["reason"]


def test_one_version_with_two_sets_of_terms_is_booked_once():
    assert "in another version" in outcomes(document(version(1, 100), version(1, 200)))[1][1]


def test_other_terms_under_one_id_are_both_booked_and_the_user_is_told():
    book = from_fpml(document(trade(bullet(1)), trade(bullet(2))), TODAY, "bank")
    assert len(book.trades) == 2
    assert "same id and other terms" in book.assumptions[0]


def test_memory_does_not_grow_with_the_trades_and_parties_of_a_document(tmp_path):
    def most_held(count):
        trades = (trade(bullet(), trade_id=f"B{number}") for number in range(count))
        parties = (tag("party", tag("partyId", number), id=f"p{number}") for number in range(4 * count))
        (path := tmp_path / "many.xml").write_text(document(*trades, *parties))
        held = []
        tracemalloc.start()
        for number, each in enumerate(FpmlReader(Request(date(2024, 1, 16), party="bank")).trades(path)):
            assert each.translation
            if number in (0, count - 1):
                gc.collect()
                held.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
        return max(held)

    most_held(1)  # Calendars and lists are loaded once.
    assert most_held(600) < 1.3 * most_held(150)
