"""Forward rate agreements, deposits and payments."""

from datetime import date

import pytest
from pytest import approx

from tests.importers.fpml.confirmations import (
    adjustable,
    booked,
    bought_by,
    business_days,
    length,
    payment,
    sides,
    tag,
    tags,
)
from tests.importers.fpml.rates.quantlib_market import LEVELS, annuity, day, forward

MILLION = tags(currency="EUR", amount=1_000_000)


def fra(paid="2024-03-15"):
    terms = tags(
        adjustedEffectiveDate="2024-03-15",
        adjustedTerminationDate="2024-09-16",
        paymentDate=adjustable(paid),
        fixingDateOffset=business_days(-2),
        dayCountFraction="ACT/360",
        notional=MILLION,
        fixedRate=0.03,
        floatingRateIndex="EUR-EURIBOR",
        indexTenor=length("6M"),
        fraDiscounting="ISDA",
    )
    return booked(tag("fra", bought_by("bank"), terms))


def deposit(more=""):
    terms = tags(startDate="2024-01-18", maturityDate="2024-04-17", principal=MILLION, fixedRate=0.04)
    return booked(tag("termDeposit", sides("bank"), terms, tag("dayCountFraction", "ACT/360"), more))


def test_the_buyer_of_a_fra_pays_its_fixed_rate():
    period = day("2024-03-15"), day("2024-09-16")
    assert fra().value(LEVELS) == approx((forward(*period) - 0.03) * annuity(period))


def test_a_discounted_fra_that_pays_at_its_end_is_refused():
    assert "paymentDate is not at the start" in fra(paid="2024-09-16").reason


def test_the_payer_of_a_deposit_lends_it():
    book = deposit(
        payment("payment", "bank", 1e6, "2024-01-18") + payment("payment", "client", 1.01e6, "2024-04-17")
    )
    assert [flow[3] for flow in book.flows()] == approx([-1e6, 1.01e6])


def test_a_deposits_payment_needs_no_date():
    assert deposit(tag("payment", sides("bank"), tag("paymentAmount", MILLION))).reason == ""


@pytest.mark.parametrize(
    "stated",
    [tag("interest", tags(currency="EUR", amount=9000)), payment("payment", "client", 1e6, "2024-01-18")],
)
def test_a_deposit_whose_stated_amounts_disagree_with_its_terms_is_refused(stated):
    assert deposit(stated).reason.endswith(
        ("is not what the rate gives", "is neither the deposit nor its repayment")
    )


def test_a_bullet_payment_is_made_on_its_moved_date():
    book = booked(tag("bulletPayment", payment("payment", "bank", 500, "2024-03-29")))
    assert book.flows() == [(date(2024, 3, 28), "EUR", "fixed", -500)]
