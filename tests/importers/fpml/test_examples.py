"""The standard's own examples: the cash flows that they list, and their two sides."""

import csv
import re
from collections import Counter
from datetime import date, timedelta
from xml.etree import ElementTree

import pytest
import QuantLib as ql
from pytest import approx

from frtb_spark.importers import trial
from frtb_spark.importers.fpml.documents import FpmlReader
from frtb_spark.importers.translation import Request
from frtb_spark.pricing.book import priced_legs
from tests.importers.support import from_fpml
from tests.support import SHARED, needs_shared

pytestmark = needs_shared("cases/fpml")
FOLDER = SHARED / "cases/fpml"
CALENDARS = {
    "DEFR": ql.Germany(ql.Germany.Settlement),
    "EUTA": ql.TARGET(),
    "GBLO": ql.UnitedKingdom(),
    "JPTO": ql.Japan(),
    "USNY": ql.UnitedStates(ql.UnitedStates.FederalReserve),
}
DAY_COUNTS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/365.FIXED": ql.Actual365Fixed(),
}


def example(number):
    """The file's text and its streams. It has no trade date, so that it can be read before any fixing."""
    (path,) = FOLDER.glob(f"rates/ird-ex{number}-*")
    text = re.sub("<tradeDate.*?</tradeDate>", "", path.read_text(encoding="utf-8"))
    root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return text, root


def listed_day(root, stream, text):
    """Some listed dates are holidays of the stream's own centres, so they are moved as its terms say."""
    moves = stream.find("paymentDates/paymentDatesAdjustments")
    if (reference := moves.find("businessCentersReference")) is not None:
        moves = root.find(f".//*[@id='{reference.get('href')}']")
    calendar = ql.JointCalendar([CALENDARS[centre.text] for centre in moves.iter("businessCenter")])
    return calendar.adjust(ql.DateParser.parseISO(text), ql.ModifiedFollowing)


def listed_periods(root, stream):
    """The start, end, payment date and notional of each listed payment."""
    for listed in stream.iter("paymentCalculationPeriod"):
        first, last = listed.find("calculationPeriod"), listed.findall("calculationPeriod")[-1]
        days = (
            first.findtext("adjustedStartDate"),
            last.findtext("adjustedEndDate"),
            listed.findtext("adjustedPaymentDate"),
        )
        yield *(listed_day(root, stream, day) for day in days), float(first.findtext("notionalAmount", "nan"))


def years(stream, start, end):
    return DAY_COUNTS[stream.findtext(".//dayCountFraction")].yearFraction(start, end)


def sign(stream):
    return 1 if stream.find("receiverPartyReference").get("href") == "party1" else -1


def listed_flows(root):
    flows = []
    for stream in root.iter("swapStream"):
        for start, end, pay, notional in listed_periods(root, stream):
            if rate := stream.findtext(".//calculationPeriod/fixedRate"):
                flows.append(
                    (
                        None,
                        None,
                        pay.to_date(),
                        sign(stream) * notional * float(rate) * years(stream, start, end),
                    )
                )
            else:
                flows.append((start.to_date(), end.to_date(), pay.to_date(), sign(stream) * notional))
        for exchange in stream.iter("principalExchange"):
            pay = listed_day(root, stream, exchange[0].text).to_date()
            flows.append(
                (None, None, pay, sign(stream) * float(exchange.findtext("principalExchangeAmount")))
            )
    return flows


def our_flows(text, as_of):
    legs = from_fpml(text, as_of, "party1").legs()
    return [(leg["start_date"], leg["end_date"], leg["pay_date"], leg["amount"]) for leg in legs]


def to_the_cent(flows):
    return Counter((*flow[:-1], round(flow[-1], 2)) for flow in flows)


@pytest.mark.parametrize(
    ("number", "as_of", "count"),
    [("02", "1994-12-01", 15), ("03", "2000-04-01", 8), ("06", "1994-12-01", 19)],
)
def test_a_swap_decomposes_into_just_the_cash_flows_that_its_file_lists(number, as_of, count):
    text, root = example(number)
    assert len(listed_flows(root)) == count
    assert to_the_cent(our_flows(text, as_of)) == to_the_cent(listed_flows(root))


@pytest.mark.parametrize("number", ["29", "31"])
def test_a_non_deliverable_swap_makes_the_exchange_that_its_file_lists(number):
    text, root = example(number)
    (listed,) = listed_flows(root)
    assert listed in our_flows(text, "2004-12-01")


def test_a_swaption_is_on_the_periods_that_its_file_lists():
    # The file mistypes a payment date, a start and two ends. Each is right where it stands a second time.
    text, root = example("13")
    fixed, floating = ([*listed_periods(root, stream)] for stream in root.iter("swapStream"))
    ends = [fixed[0][1], *(period[2] for period in fixed[1:])]
    fractions = [
        years(root.find(".//swapStream"), *span) for span in zip([fixed[0][0], *ends], ends, strict=False)
    ]
    options = [leg for leg in from_fpml(text, "2000-08-30").legs() if leg["kind"] == "rate_option"]
    assert len(options) == 2
    for option in options:
        assert option["flow_dates"] == [end.to_date() for end in ends]
        assert option["flow_amounts"] == approx(fractions)
        assert option["reset_dates"] == [
            day.to_date() for day in (*(each[0] for each in floating), floating[-1][1])
        ]
        assert {abs(option["amount"])} == {period[3] for period in fixed + floating}


def test_a_resetting_swap_has_the_periods_that_its_file_lists():
    # Each period is paid at its end. The file mistypes one of those two dates six times, as a day before the
    # period's start, and drops a zero from five notionals.
    text, root = example("26")
    fixed, floating = root.iter("swapStream")
    notional = next(listed_periods(root, fixed))[3]
    listed = [
        (None, None, end.to_date(), sign(fixed) * notional * 0.01 * years(fixed, start, end))
        for start, end, _, _ in listed_periods(root, fixed)
    ]
    listed += [
        (start.to_date(), max(end, pay).to_date(), pay.to_date(), sign(floating) * notional)
        for start, end, pay, _ in listed_periods(root, floating)
    ]
    assert len(listed) == 30
    ours = [flow for flow in our_flows(text, "2001-01-09") if abs(flow[3]) > 1]
    assert not to_the_cent(listed) - to_the_cent(ours)
    assert sorted(flow[3] for flow in to_the_cent(ours) - to_the_cent(listed)) == [-notional, notional]


@pytest.mark.parametrize("number", ["02", "04"])
def test_a_year_on_year_example_is_refused_only_for_its_foreign_index(number):
    (path,) = FOLDER.glob(f"rates/inflation-swap-ex{number}-*")
    text = path.read_text(encoding="utf-8")
    assert "paid in EUR, and a quanto is not supported" in from_fpml(text, "2003-11-15").reason
    book = from_fpml(re.sub("USA-CPI-U|UK-RPI", "EUR-EXT-CPI", text), "2003-11-15")
    assert [row["type"] for row in book.trades] == ["yoy_inflation_swap", "swap"]
    # The first party pays the growth of four years on a notional of one. The first has a leap day.
    paid = sum(leg["present_value"] for leg in book.legs(zero_rate=0.0) if leg["kind"] == "indexed")
    assert paid == approx(-(1.02 ** (366 / 365) - 1) - 3 * 0.02)


def both_sides(path, as_of):
    """The file's trade from the side of each party for which it translates, without others' brokerage."""
    root = ElementTree.parse(path).getroot()
    for party in root.iterfind("{*}party"):
        (trade,) = FpmlReader(Request(as_of, party=party.get("id"))).trades(path)
        if trade.translation:
            bookings = trade.translation.bookings
            brokerage = root.findall(f".//{{*}}otherPartyPayment/*[@href='{party.get('id')}']")
            yield party.get("id"), bookings[: len(bookings) - len(brokerage)], trade.translation.facts


def candidate(party, bookings, facts):
    rows = {name: [] for name in trial.BOOK_TABLES}
    for number, booking in enumerate(bookings):
        own = (
            [booking.terms | {"desk": party, "trade_date": None}],
            booking.legs,
            booking.steps,
            booking.cash_flows,
        )
        for name, each in zip(("trades", "trade_legs", "term_steps", "cash_flows"), own, strict=True):
            rows[name] += [row | {"trade_id": f"{party}/{number}"} for row in each]
    return trial.Candidate(rows, facts)


def test_the_two_parties_of_every_imported_example_get_opposite_values(monkeypatch):
    priced, imported, worthless = [], [], []
    # The import values each trade on a flat market anyway, so those values are kept.
    monkeypatch.setattr(trial, "priced_legs", lambda *given: priced.append(priced_legs(*given)))
    with (FOLDER / "trades.csv").open(encoding="utf-8") as file:
        cases = [(row["file"], date.fromisoformat(row["trade_date"][:10])) for row in csv.DictReader(file)]
    for name, trade_date in cases:
        # This FRA settles on its trade date, and is worth something only before that.
        as_of = trade_date - timedelta(7 if name == "rates/ird-ex08a-fra.xml" else 0)
        sides = {party: candidate(party, *rest) for party, *rest in both_sides(FOLDER / name, as_of)}
        trial.Trial(as_of, {}).run(list(sides.values()))
        if all(side.reason for side in sides.values()):
            continue
        assert [side.reason for side in sides.values()] == ["", ""], name
        values = {party: Counter() for party in sides}
        for leg in priced[-1].select(["desk", "currency", "present_value"]).to_pylist():
            values[leg["desk"]][leg["currency"]] += leg["present_value"]
        ours, theirs = values.values()
        assert dict(ours) == approx({currency: -value for currency, value in theirs.items()}, abs=1e-4), name
        imported.append(name)
        worthless += [] if any(ours.values()) else [name]
    assert worthless == []
    assert sum(name.startswith("rates/") for name in imported) >= 0.8 * 56
    assert len(imported) >= len(cases) / 2
