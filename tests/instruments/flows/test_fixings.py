"""Rates that fix on their own calendars, against QuantLib and plain arithmetic."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

from tests.quantlib import ACT365, SOFR, day
from tests.support import Bank, total

N, RATE = 1e8, 0.04
GOOD_FRIDAY = date(2025, 4, 18)


def history(calendar, today):
    """A different rate on each of the calendar's days."""
    days = (today - timedelta(n) for n in range(1, 500))
    return {when: 0.03 + when.toordinal() % 97 * 1e-4 for when in days if calendar.isBusinessDay(day(when))}


def bank_on(today, fixings, currency="USD"):
    bank = Bank({"as_of": today, "reporting_currency": currency})
    return bank.curve(currency, RATE).factor("fixing", currency, fixings)


def future(bank, start, end, currency="USD", **terms):
    """It is worth minus the interest on `N`."""
    terms |= {"day_count": "ACT/360", "fixing_type": "overnight", "business_day": "unadjusted"}
    bank.trade(
        "rate_future", currency=currency, notional=N, start_date=start, maturity=end, coupon=0, **terms
    )


def quantlib_interest(calendar, today, fixings, start, end):
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = day(today)
        curve = ql.YieldTermStructureHandle(ql.FlatForward(day(today), RATE, ACT365))
        index = ql.OvernightIndex("Published", 0, ql.USDCurrency(), calendar, ql.Actual360(), curve)
        index.clearFixings()
        index.addFixings([day(when) for when in fixings], list(fixings.values()))
        return ql.OvernightIndexedCoupon(day(end), N, day(start), day(end), index).amount()


@pytest.mark.parametrize("trade_calendar", [None, "WEEKENDS", "US", "USNY+GBLO"])
@pytest.mark.parametrize(
    ("currency", "calendar"),
    [("USD", SOFR), ("CAD", ql.Canada()), ("CHF", ql.Switzerland()), ("CNY", ql.China(ql.China.IB))],
)
def test_an_overnight_rate_compounds_over_its_own_days(currency, calendar, trade_calendar):
    today, start, end = date(2025, 12, 18), "2024-12-18", "2026-03-18"
    fixings = history(calendar, today)
    bank = bank_on(today, fixings, currency)
    future(bank, start, end, currency, calendar=trade_calendar)
    assert bank.value() == pytest.approx(-quantlib_interest(calendar, today, fixings, start, end), abs=1e-4)


@pytest.mark.parametrize("today", [date(2025, 6, 25), date(2025, 7, 4), date(2025, 7, 5)])
@pytest.mark.parametrize("start", ["2025-04-18", "2025-04-20", "2025-06-19"])
def test_a_period_may_start_and_be_valued_on_closed_days(start, today):
    fixings = history(SOFR, today)
    bank = bank_on(today, fixings)
    future(bank, start, "2025-09-17")
    assert bank.value() == pytest.approx(
        -quantlib_interest(SOFR, today, fixings, start, "2025-09-17"), abs=1e-4
    )


def test_a_period_that_starts_on_a_holiday_run_date_accrues_at_the_fixing_before():
    bank = bank_on(GOOD_FRIDAY, {date(2025, 4, 17): 0.09})
    future(bank, GOOD_FRIDAY, "2025-05-21")
    assert bank.value() == pytest.approx(-N * ((1 + 0.09 * 3 / 360) * np.exp(RATE * 30 / 365) - 1))


def test_a_period_that_ends_on_a_closed_day_stops_there():
    bank = bank_on(GOOD_FRIDAY, {date(2025, 4, 16): 0.05, date(2025, 4, 17): 0.09})
    future(bank, "2025-04-16", "2025-04-19")
    assert bank.value() == pytest.approx(-N * ((1 + 0.05 / 360) * (1 + 0.09 * 2 / 360) - 1))


@pytest.mark.parametrize(
    ("closed_days", "growth"),
    [
        ({GOOD_FRIDAY: 0.07}, (1 + 0.05 / 360) * (1 + 0.07 * 3 / 360)),
        ({GOOD_FRIDAY + timedelta(n): 0.05 for n in range(3)}, 1 + 0.05 * 4 / 360),
    ],
)
def test_a_fixing_on_a_holiday_counts_unless_it_only_repeats_the_last(closed_days, growth):
    bank = bank_on(date(2025, 4, 21), {date(2025, 4, 17): 0.05} | closed_days)
    future(bank, "2025-04-17", "2025-05-21")
    assert bank.value() == pytest.approx(-N * (growth * np.exp(RATE * 30 / 365) - 1), abs=1e-4)


@pytest.mark.parametrize("gap", [date(2025, 4, 17), date(2025, 5, 5), date(2025, 6, 24)])
def test_a_true_gap_is_a_fault_even_where_the_trade_does_not_pay(gap):
    today = date(2025, 6, 25)
    bank = bank_on(today, {when: rate for when, rate in history(SOFR, today).items() if when != gap})
    future(bank, GOOD_FRIDAY, "2025-09-17", calendar="USNY+GBLO")
    future(bank, today, "2025-09-17")
    (fault,) = bank.faults()
    assert f"needs the fixing of 'USD' on {gap}" in fault


def test_a_note_accrues_only_to_a_run_date_that_is_a_holiday():
    bank = bank_on(GOOD_FRIDAY, {date(2025, 4, 17): 0.09}).issuer("GOV", spread_curve="none")
    terms = {"frequency": "3M", "day_count": "ACT/360", "issuer": "GOV", "seniority": "senior", "price": 1}
    dates = {"start_date": "2025-04-17", "maturity": "2026-04-17"}
    bank.trade("floating_bond", notional=N, fixing_type="overnight", **dates, **terms)
    assert bank.value() == pytest.approx(N * (1 + 0.09 / 360), abs=0.01)


@pytest.mark.parametrize(
    ("currency", "calendar", "trade_calendar", "start"),
    [
        ("USD", SOFR, None, "2025-04-22"),
        ("EUR", ql.TARGET(), "EUTA+GBLO", "2025-05-07"),
        ("EUR", ql.TARGET(), "WEEKENDS", "2025-04-22"),
    ],
)
def test_a_term_rate_fixes_on_its_own_calendar(currency, calendar, trade_calendar, start):
    today, begins = date(2025, 5, 20), date.fromisoformat(start)
    fixings = history(calendar, today)
    bank = bank_on(today, fixings, currency).issuer("GOV", spread_curve="none")
    terms = {"frequency": "4W", "day_count": "ACT/360", "issuer": "GOV", "seniority": "senior"}
    dates = {"start_date": start, "maturity": begins + timedelta(35), "stub": "long_back"}
    bank.trade("floating_bond", currency=currency, notional=N, calendar=trade_calendar, **dates, **terms)
    fixed_on = calendar.advance(day(start), -2, ql.Days).to_date()
    assert total(bank.legs(), face=None) == pytest.approx(N * fixings[fixed_on] * 35 / 360)
