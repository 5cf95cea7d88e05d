"""Streams on a constant-maturity swap rate. With no volatility each coupon is the forward swap rate."""

from itertools import pairwise

import pytest
import QuantLib as ql
from pytest import approx

from tests.importers.fpml.confirmations import booked, fixed, floating, schedule, swap, tag, tags
from tests.importers.fpml.rates.quantlib_market import LEVELS, annuity, dates, discount, floating_value

EURIBOR = "EUR-EURIBOR ICE Swap Rate-11:00"
CALM = {"levels": LEVELS, "rate_volatility": 1e-7}
PERIODS = list(pairwise(dates(12)))


def cms(payer="client", formula="", index=EURIBOR, tenor="10Y", **terms):
    return floating(payer, formula, index, tenor, **{"reset": "1Y", "frequency": "1Y"} | terms)


def ten_year_rate(start):
    """Yearly on 30/360, against six-month Euribor."""
    life = start.ISO(), (start + ql.Period(10, ql.Years)).ISO()
    basis = ql.Thirty360(ql.Thirty360.BondBasis)
    level = sum(basis.yearFraction(*span) * discount(span[1]) for span in pairwise(dates(12, *life)))
    return floating_value(dates(6, *life)) / (1e6 * level)


def worth(coupon):
    return sum(coupon(ten_year_rate(start)) * annuity([start, end]) for start, end in PERIODS)


def test_a_swap_receives_the_geared_ten_year_rate_against_its_fixed_one():
    formula = tags(floatingRateMultiplierSchedule=schedule(0.8), spreadSchedule=schedule(0.001))
    book = swap(cms(formula=formula), fixed("bank", 0.01))
    assert book.value(**CALM) == approx(worth(lambda rate: 0.8 * rate + 0.001 - 0.01))


def test_a_cap_on_the_coupon_is_before_its_spread():
    book = swap(cms(formula=tags(spreadSchedule=schedule(0.001), capRateSchedule=schedule(0.02))))
    assert book.value(**CALM) == approx(worth(lambda _: 0.021))


def test_an_initial_rate_is_the_first_coupon():
    start, end = PERIODS[0]
    change = (0.05 - ten_year_rate(start)) * annuity([start, end])
    assert swap(cms(formula=tags(initialRate=0.05))).value(**CALM) == approx(
        worth(lambda rate: rate) + change
    )


def test_a_cap_on_a_swap_rate_pays_what_is_over_its_strike():
    book = booked(tag("capFloor", cms(formula=tags(capRateSchedule=schedule(0.02)), name="capFloorStream")))
    assert book.trade["type"] == "cms_cap"
    assert book.value(**CALM) == approx(worth(lambda rate: rate - 0.02))


@pytest.mark.parametrize(
    ("index", "tenor", "expected"),
    [
        ("EUR-ISDA-EURIBOR Swap Rate-11:00", "1Y", ["EUR-EURIBOR-3M", "1Y", "12M", "30/360", "3M"]),
        ("USD-ISDA-Swap Rate", "24M", ["USD-LIBOR-3M", "2Y", "6M", "30/360", "3M"]),
        ("USD-SOFR ICE Swap Rate", "5Y", ["USD-SOFR", "5Y", "12M", "ACT/360", ""]),
        ("GBP-SONIA ICE Swap Rate", "30Y", ["GBP-SONIA", "30Y", "12M", "ACT/365F", ""]),
    ],
)
def test_a_rates_name_gives_its_swap(index, tenor, expected):
    book = swap(cms(index=index, tenor=tenor, currency=index[:3]))
    columns = ("projection_curve", "swap_tenor", "swap_frequency", "swap_day_count", "swap_float_frequency")
    assert book.reason == ""
    assert [book.rows["trade_legs"][0].get(column, "") for column in columns] == expected


@pytest.mark.parametrize(
    ("stream", "reason"),
    [
        (cms(index="USD-SOFR ICE Swap Rate"), "pays a rate of USD in EUR"),
        (cms(index="USD-ISDA-Swap Rate Spread Adjusted", currency="USD"), "conventions are not known"),
        (cms(reset="6M"), "just one reset for each payment"),
        (cms(reset="6M", frequency="6M", paid="1Y", method="Flat"), "just one reset for each payment"),
        (cms(tenor="6M"), "is not a year or more"),
    ],
)
def test_what_cannot_be_stated_whole_is_refused(stream, reason):
    assert reason in swap(stream).reason
