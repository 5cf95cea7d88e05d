"""Year-on-year inflation streams, against amounts worked out by hand."""

from datetime import date
from math import exp

import pytest
from pytest import approx

from tests.importers.fpml.confirmations import (
    adjustable,
    business_days,
    exchanges,
    fixed,
    length,
    moves,
    schedule,
    stream,
    swap,
    tag,
    tags,
)

LIFE = {"start": "2024-01-18", "end": "2026-01-18", "roll": 18, "day_count": "1/1"}
# 18 January is a Saturday in 2025 and a Sunday in 2026.
PAID = [exp(-0.03 * (day - date(2024, 1, 16)).days / 365) for day in (date(2025, 1, 20), date(2026, 1, 19))]
# The flat curve grows the index by 2% in 365 days, and the first year has a leap day.
GROWTH = [1.02 ** (days / 365) - 1 for days in (366, 365)]
STYLE = tags(calculationMethod="Return", calculationStyle="YearOnYear")


def yearly(payer="client", formula=STYLE, index="EUR-EXT-CPI", **terms):
    rate = tag("inflationRateCalculation", tags(floatingRateIndex=index, inflationLag=length("3M")), formula)
    return stream(payer, rate, **LIFE | terms)


def worth(amounts):
    return sum(amount * factor for amount, factor in zip(amounts, PAID, strict=True))


@pytest.mark.parametrize(("party", "sign"), [("bank", 1), ("client", -1)])
@pytest.mark.parametrize("day_count", ["1/1", "30/360"])
def test_each_years_growth_is_paid_against_the_fixed_rate(party, sign, day_count):
    book = swap(
        fixed("bank", 0.015, accrual="NONE", **LIFE | {"day_count": day_count}), yearly(), party=party
    )
    assert book.value() == approx(sign * worth(1e6 * (growth - 0.015) for growth in GROWTH))


def test_a_multiplier_a_spread_and_a_step_of_notional_are_kept():
    formula = STYLE + tags(floatingRateMultiplierSchedule=schedule(2), spreadSchedule=schedule(0.001))
    book = swap(yearly(formula=formula, steps={"2025-01-18": 400_000}))
    assert book.value() == approx(worth([1e6 * (2 * GROWTH[0] + 0.001), 4e5 * (2 * GROWTH[1] + 0.001)]))


def test_a_floor_is_on_inflation_before_the_spread():
    book = swap(
        yearly(formula=STYLE + tags(spreadSchedule=schedule(0.001), floorRateSchedule=schedule(0.05)))
    )
    assert book.value(inflation_volatility=1e-6) == approx(worth([51_000, 51_000]))


def test_a_day_count_scales_each_years_growth():
    book = swap(yearly(day_count="ACT/360", accrual="NONE"))
    assert book.value() == approx(worth([1e6 * GROWTH[0] * 366 / 360, 1e6 * GROWTH[1] * 365 / 360]))


def test_an_early_start_quarterly_resets_and_no_style_still_pay_once_a_year():
    resets = tags(fixingDates=business_days(-2), resetFrequency=length("3M"), resetDatesAdjustments=moves())
    early = tags(firstPeriodStartDate=adjustable("2024-01-10"))
    indexed = yearly(formula="", frequency="3M", paid="1Y", dates=early, more=tag("resetDates", resets))
    book = swap(
        indexed.replace("</paymentFrequency>", "</paymentFrequency>" + tags(firstPaymentDate="2025-01-18"))
    )
    assert book.value() == approx(worth(1e6 * growth for growth in GROWTH))
    assert any("paid once" in each for each in book.assumptions)


def test_a_year_that_began_this_week_grows_from_todays_index():
    book = swap(yearly(), as_of="2025-01-22")
    assert book.trade["index_ratio"] == "1"
    assert book.value() == approx(1e6 * (1.02 ** (361 / 365) - 1) * exp(-0.03 * 362 / 365))


def test_an_index_of_no_known_currency_is_taken_as_the_streams_own_and_said_to_be():
    assert any("shows no currency" in each for each in swap(yearly(index="HICPxT")).assumptions)


@pytest.mark.parametrize(
    ("book", "reason"),
    [
        (lambda: swap(yearly(index="USA-CPI-U")), "is inflation of USD paid in EUR"),
        (lambda: swap(yearly(index="JPY-CPI-EXF")), "is inflation of JPY paid in EUR"),
        (lambda: swap(yearly(formula="", index="UK-RPI", frequency="1T")), "is inflation of GBP paid in EUR"),
        (lambda: swap(yearly(), as_of="2024-06-03"), "the year of its next coupon has begun"),
        (lambda: swap(yearly(frequency="6M")), "is not a year"),
        (lambda: swap(yearly(formula=STYLE.replace("Return", "Ratio"))), "'Ratio' is not supported"),
        (lambda: swap(yearly(formula=tags(calculationStyle="ZeroCoupon"))), "is not year-on-year"),
        (lambda: swap(yearly(formula=tags(floatingRateMultiplierSchedule=schedule(0.01)))), "in doubt"),
        (lambda: swap(yearly(formula=tags(initialIndexLevel=0.019))), "is no level of a price index"),
        (lambda: swap(yearly(formula=tags(initialIndexLevel=120)), as_of="2023-12-01"), "over a week ahead"),
        (lambda: swap(yearly(formula=tags(spreadSchedule=schedule(0, {"2025-01-18": 0.01})))), "that steps"),
        (lambda: swap(yearly(more=exchanges())), "exchanges principal"),
        (lambda: swap(yearly(), fixed("bank", currency="USD")), "against another currency"),
    ],
)
def test_what_cannot_be_stated_whole_is_refused(book, reason):
    assert reason in book().reason
