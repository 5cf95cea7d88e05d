"""Terms that are easily lost: a bond's tier, a calendar of payments, an index's currency, a repeat."""

from datetime import date

import pytest

from tests.importers.ore.rates.ore_xml import fixed, leg, rules, tags, trade
from tests.importers.support import from_ore


@pytest.mark.parametrize(
    ("curve", "seniority", "is_assumed"),
    [
        ("RED:X|SUBLT2|EUR|MM14", "non_senior", False),
        ("RED:X|SNRLAC|EUR", "non_senior", False),
        ("RED:X|SNRFOR|EUR", "senior", False),
        ("RED:X|OTHER|EUR", "senior", True),
        ("X", "senior", True),
    ],
)
def test_a_bond_has_the_rank_that_its_curve_names(curve, seniority, is_assumed):
    book = from_ore(trade("Bond", tags(CreditCurveId=curve, SecurityId="S"), fixed()))
    assert book.trade["seniority"] == seniority
    assert any("senior" in sentence for sentence in book.assumptions) == is_assumed


def test_a_payment_lag_counts_the_days_of_the_payment_calendar():
    # 4 July 2025 is a Friday, on which TARGET is open and New York is closed.
    paid = fixed(schedule=rules("2024-07-02", "2025-07-02"), PaymentLag="2D", PaymentCalendar="US")
    ((day, _, _, amount),) = from_ore(trade("Swap", paid)).flows()
    assert (day, amount) == (date(2025, 7, 7), pytest.approx(40_000 * 365 / 360))


def test_a_notional_is_lent_on_a_day_of_the_payment_calendar():
    lent = tags(Notional=1_000_000, Exchanges=tags(NotionalInitialExchange="true"))
    paid = fixed(schedule=rules("2024-07-04", "2024-10-04", "3M"), notionals=lent, PaymentCalendar="US")
    flows = [(day, amount) for day, _, _, amount in from_ore(trade("Swap", paid)).flows()]
    assert flows == [(date(2024, 7, 5), -1e6), (date(2024, 10, 4), pytest.approx(40_000 * 92 / 360))]


def test_a_repeated_element_is_called_so():
    paid = fixed().replace("<Payer>", "<Payer>true</Payer>\n<Payer>")
    assert from_ore(trade("Swap", paid)).reason == "line 2: Payer is repeated, where only one can be read"


@pytest.mark.parametrize(("index", "is_refused"), [("EUHICPXT", False), ("UKRPI", True)])
def test_inflation_of_another_currency_is_refused(index, is_refused):
    reason = from_ore(trade("Swap", leg("YY", tags(Index=index, ObservationLag="3M")))).reason
    assert ("'UKRPI' is inflation of GBP paid in EUR" in reason) if is_refused else not reason
