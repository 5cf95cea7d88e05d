"""Swaptions, caps and rights to cancel, against Bachelier's formula on QuantLib's dates."""

from itertools import pairwise

import pytest
import QuantLib as ql
from pytest import approx

from tests.importers.fpml.confirmations import (
    adjustable,
    booked,
    bought_by,
    business_days,
    fixed,
    floating,
    payment,
    schedule,
    sides,
    swap,
    tag,
    tags,
)
from tests.importers.fpml.rates.quantlib_market import (
    LEVELS,
    annuity,
    bachelier,
    dates,
    day,
    discount,
    floating_value,
    forward,
)


def european(expiry="2024-03-13", relevant=None, more=""):
    underlying = (
        tag("relevantUnderlyingDate", tag("adjustableDates", adjustable(relevant))) if relevant else ""
    )
    return tag(
        "europeanExercise", tag("expirationDate", tag("adjustableDate", adjustable(expiry))), underlying, more
    )


def streams(fixed_payer, **terms):
    return fixed(fixed_payer, 0.036, **terms) + floating(
        "client" if fixed_payer == "bank" else "bank", **terms
    )


def swaption(buyer, fixed_payer, *terms, **swap_terms):
    return booked(tag("swaption", bought_by(buyer), *terms, tag("swap", streams(fixed_payer, **swap_terms))))


def option_value(is_payer, expiry="2024-03-13", strike=0.036, **life):
    level = annuity(dates(12, **life))
    return level * bachelier(is_payer, strike, floating_value(dates(6, **life)) / level, day(expiry))


@pytest.mark.parametrize("buyer", ["bank", "client"])
@pytest.mark.parametrize("fixed_payer", ["bank", "client"])
def test_a_swaption_is_its_buyers_right_to_its_own_side_of_the_swap(buyer, fixed_payer):
    book = swaption(buyer, fixed_payer, european(), payment("premium", buyer, 900, "2024-01-18"))
    to_buyer = option_value(buyer == fixed_payer) - 900 * discount(day("2024-01-18"))
    assert book.value(LEVELS) == approx(to_buyer if buyer == "bank" else -to_buyer)


def test_a_straddle_is_a_payer_and_a_receiver():
    book = swaption("bank", "bank", european(), tag("swaptionStraddle", "true"))
    assert book.value(LEVELS) == approx(option_value(True) + option_value(False))


def test_a_fee_on_exercise_costs_about_what_it_would_on_the_true_annuity():
    fee = tag("exerciseFee", sides("bank"), tag("feeAmount", 1000))
    exact = option_value(True, strike=0.036 + 1000 * discount(day("2024-03-15")) / annuity(dates(12)))
    assert swaption("bank", "bank", european(more=fee)).value(LEVELS) == approx(exact, abs=10)


def test_a_par_yield_settlement_is_kept():
    book = swaption("bank", "bank", european(), tag("cashSettlement", tag("parYieldCurveUnadjustedMethod")))
    assert book.trade["settlement"] == "cash_par_yield"


def test_bermudan_dates_may_be_some_days_before_the_periods_of_a_stream():
    bounds = tag("scheduleBounds", tags(unadjustedFirstDate="2025-03-15", unadjustedLastDate="2026-03-15"))
    notices = tag("relativeDates", business_days(-5, "periods-bank"), bounds)
    book = swaption("bank", "bank", tag("bermudaExercise", tag("bermudaExerciseDates", notices)))
    terms = [book.trade[name] for name in ("type", "option_type", "notice_days")]
    assert terms == ["bermudan_swaption", "call", "5"]
    assert [step["date"] for step in book.rows["term_steps"]] == ["2025-03-15", "2026-03-15"]
    assert book.value(LEVELS) > option_value(True, "2025-03-10", start="2025-03-15")


@pytest.mark.parametrize(("buyer", "sign"), [("bank", 1), ("client", -1)])
def test_the_right_to_cancel_is_an_option_on_the_opposite_swap(buyer, sign):
    right = tag("cancelableProvision", bought_by(buyer), european("2025-03-13", "2025-03-15"))
    gain = swap(streams("bank"), right).value(LEVELS) - swap(streams("bank")).value(LEVELS)
    # Hull and White's model is fitted to this swaption.
    assert gain == approx(sign * option_value(buyer == "client", "2025-03-13", start="2025-03-15"), rel=1e-3)


def test_the_right_to_extend_is_an_option_on_the_added_years():
    right = tag("extendibleProvision", bought_by("bank"), european("2027-03-11", "2029-03-15"))
    gain = swap(streams("bank"), right).value(LEVELS) - swap(streams("bank")).value(LEVELS)
    assert gain == approx(option_value(True, "2027-03-11", start="2027-03-15", end="2029-03-15"))


def cap_floor(formula):
    return booked(tag("capFloor", floating("client", formula, name="capFloorStream")))


def test_a_collar_is_the_cap_that_one_side_bought_less_the_floor_that_it_sold():
    cap = tag(
        "capRateSchedule", schedule(0.04, {"2026-03-15": 0.045}), tags(buyer="Receiver", seller="Payer")
    )
    floor = tag("floorRateSchedule", schedule(0.03), tags(buyer="Payer", seller="Receiver"))
    expected = 0
    for start, end in pairwise(dates(6)):
        rate, fixing = forward(start, end), ql.TARGET().advance(start, -2, ql.Days)
        strike = 0.045 if start > day("2026-03-01") else 0.04
        expected += annuity([start, end]) * (
            bachelier(True, strike, rate, fixing) - bachelier(False, 0.03, rate, fixing)
        )
    assert cap_floor(cap + floor).value(LEVELS) == approx(expected)


@pytest.mark.parametrize(
    ("book", "reason"),
    [
        (
            lambda: cap_floor(tags(capRateSchedule=schedule(0.04), floorRateSchedule=schedule(0.03))),
            "no buyer",
        ),
        (
            lambda: cap_floor(tags(capRateSchedule=schedule(0.04), spreadSchedule=schedule(0.01))),
            "has a spread",
        ),
        (lambda: swaption("bank", "bank", european(), tag("optionType", "Receiver")), "is not the side"),
        (lambda: swaption("bank", "bank", european("2028-01-03")), "has no effect"),
        (
            lambda: swaption(
                "bank", "bank", european(more=tag("exerciseFee", sides("bank"), tag("feeRate", 0.02)))
            ),
            "is over 0.5%",
        ),
    ],
)
def test_an_option_that_cannot_be_booked_exactly_is_refused_with_its_cause(book, reason):
    assert reason in book().reason
