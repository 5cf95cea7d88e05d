"""Swaps from XML to values and flows, against QuantLib's dates and curves."""

from datetime import date

import pytest
import QuantLib as ql
from pytest import approx

from tests.importers.fpml.confirmations import (
    business_days,
    exchanges,
    fixed,
    floating,
    length,
    overnight,
    payment,
    schedule,
    stream,
    swap,
    tag,
    tags,
)
from tests.importers.fpml.rates.quantlib_market import (
    LEVELS,
    NOTIONAL,
    annuity,
    dates,
    day,
    discount,
    floating_value,
)


def amounts(book):
    return [(str(when), round(amount, 2)) for when, _, kind, amount in book.flows() if kind == "fixed"]


def leg(book, name="1"):
    return next(row for row in book.rows["trade_legs"] if row["leg"] == name)


def stub(**terms):
    return tag("stubCalculationPeriodAmount", tag("initialStub", tags(**terms)))


@pytest.mark.parametrize(("party", "sign"), [("bank", 1), ("client", -1)])
def test_the_receiver_of_fixed_has_its_coupons_less_the_floating_ones_and_a_fee(party, sign):
    spread = tag("spreadSchedule", schedule(0.002))
    fee = payment("additionalPayment", "bank", 700, "2024-02-03")
    book = swap(fixed("client"), floating("bank", spread), fee, party=party)
    expected = 0.04 * annuity(dates(12)) - floating_value(dates(6)) - 0.002 * annuity(dates(6))
    assert book.value(LEVELS) == approx(sign * (expected - 700 * discount(day("2024-02-05"))))
    assert book.assumptions == []


def test_notionals_and_coupons_step_and_each_fall_is_exchanged():
    steps = {"steps": {"2025-03-17": 600_000}, "coupon_steps": {"2026-03-15": 0.05}}
    book = swap(fixed("client", day_count="30/360", accrual="NONE", more=exchanges(), **steps))
    assert sorted(amounts(book)) == [
        ("2024-03-15", -1_000_000),
        ("2025-03-17", 40_000),
        ("2025-03-17", 400_000),
        ("2026-03-16", 24_000),
        ("2027-03-15", 30_000),
        ("2027-03-15", 600_000),
    ]


def test_a_notional_falls_by_a_share_of_the_one_before():
    rule = tags(
        stepFrequency=length("1Y"), firstNotionalStepDate="2025-03-15", lastNotionalStepDate="2026-03-15"
    )
    rule += tags(notionalStepRate=-0.5, stepRelativeTo="Previous")
    listed = tag("notionalStepSchedule", schedule(1000), tag("currency", "EUR"))
    notional = tag("notionalSchedule", listed, tag("notionalStepParameters", rule))
    book = swap(fixed("client", day_count="30/360", accrual="NONE", notional=notional))
    assert [amount for _, amount in amounts(book)] == [40, 20, 10]


@pytest.mark.parametrize(
    ("terms", "ends"),
    [
        ({"start": "2024-02-29", "end": "2024-11-30", "roll": "EOM"}, ["05-31", "08-30", "11-29"]),
        ({"start": "2024-02-29", "end": "2024-11-29", "roll": 29}, ["05-29", "08-29", "11-29"]),
        ({"start": "2024-03-20", "end": "2024-12-18", "roll": "IMM"}, ["06-19", "09-18", "12-18"]),
        ({"end": "2024-11-15", "dates": tag("stubPeriodType", "ShortInitial")}, ["05-15", "08-15", "11-15"]),
        ({"end": "2024-11-15", "dates": tag("stubPeriodType", "LongInitial")}, ["08-15", "11-15"]),
        ({"end": "2024-11-15", "dates": tag("stubPeriodType", "LongFinal")}, ["06-17", "11-15"]),
        (
            {"end": "2024-11-15", "dates": tag("lastRegularPeriodEndDate", "2024-09-15")},
            ["06-17", "09-16", "11-15"],
        ),
        ({"end": "2024-12-15", "paying": tag("firstPaymentDate", "2024-09-15")}, ["09-16", "12-16"]),
        ({"end": "2024-12-15", "paid": "1T"}, ["12-16"]),
    ],
)
def test_periods_end_where_the_roll_and_the_stubs_say(terms, ends):
    book = swap(fixed("client", frequency="3M", **terms))
    assert [when for when, _ in amounts(book)] == [f"2024-{end}" for end in ends]


def test_an_effective_date_that_does_not_move_accrues_from_a_saturday():
    book = swap(fixed("client", start="2024-06-15", end="2025-06-15", start_rule="NONE"))
    assert amounts(book) == [("2025-06-16", round(40_000 * 366 / 360, 2))]


def test_principal_is_not_delayed_with_its_coupon():
    lag = tag("paymentDaysOffset", length("2D"), tag("dayType", "Business"))
    book = swap(fixed("client", end="2025-03-15", paying=lag, more=exchanges(initial="false")))
    assert amounts(book) == [("2025-03-17", 1e6), ("2025-03-19", round(40_000 * 367 / 360, 2))]


def test_a_fixed_rate_compounds_to_one_payment():
    book = swap(fixed("client", method="Straight", paid="1T", day_count="30/360", accrual="NONE"))
    assert amounts(book) == [("2027-03-15", round(NOTIONAL * (1.04**3 - 1), 2))]


def test_a_stub_rate_is_paid_as_a_fixed_coupon():
    first = tag("firstRegularPeriodStartDate", "2024-03-15")
    book = swap(floating("client", start="2024-02-01", dates=first, more=stub(stubRate=0.05)))
    expected = 0.05 * annuity([day("2024-02-01"), day("2024-03-15")]) + floating_value(dates(6))
    assert book.value(LEVELS) == approx(expected)


def test_an_initial_rate_takes_the_spread():
    book = swap(floating("bank", tag("spreadSchedule", schedule(0.01)) + tag("initialRate", 0.02)))
    days = dates(6)
    expected = 0.02 * annuity(days[:2]) + 0.01 * annuity(days) + floating_value(days[1:])
    assert book.value(LEVELS) == approx(-expected)


def test_limits_on_the_index_become_limits_on_the_coupon():
    formula = tags(spreadSchedule=schedule(0.01), capRateSchedule=schedule(0.05))
    row = leg(
        swap(floating("bank", formula + tag("negativeInterestRateTreatment", "ZeroInterestRateMethod")))
    )
    assert (float(row["cap_rate"]), float(row["floor_rate"])) == approx((0.06, 0))


def test_a_compounded_term_rate_pays_what_its_two_forwards_compound_to():
    book = swap(floating("client", tenor="3M", paid="6M", method="Flat"))
    assert book.value(LEVELS) == approx(floating_value(dates(6), "EUR-EURIBOR-3M"))


def test_a_compounding_period_that_has_fixed_still_projects_its_second_rate():
    book = swap(floating("client", tenor="3M", paid="6M", method="Flat"), as_of="2024-04-15")
    projected = [row["start_date"] for row in book.legs() if row["kind"] == "floating" and row["amount"]]
    assert date(2024, 6, 17) in projected


def test_a_zero_coupon_overnight_stream_compounds_for_its_whole_life():
    book = swap(overnight("client", frequency="1T", roll="NONE"))
    assert book.value(LEVELS) == approx(floating_value([day("2024-03-15"), day("2027-03-15")], "EUR-ESTER"))


@pytest.mark.parametrize(
    ("parameters", "method", "expected"),
    [
        (tag("lookback", tag("offsetDays", 2)), "Compounding", {"lookback_days": "2"}),
        (tag("observationShift"), "Compounding", {"lookback_days": "5", "observation_shift": "true"}),
        (
            tag("lockout", tag("offsetDays", 3)),
            "Averaging",
            {"lockout_days": "2", "overnight_averaging": "true"},
        ),
    ],
)
def test_an_overnight_rate_keeps_how_it_is_observed(parameters, method, expected):
    row = leg(swap(overnight("client", parameters, method)))
    terms = ("lookback_days", "observation_shift", "lockout_days", "overnight_averaging")
    assert {name: row[name].lower() for name in terms if name in row} == expected


def test_a_fallback_rate_takes_over_with_its_spread_from_its_date():
    fallback = tags(floatingRateIndex="EUR-EuroSTR", effectiveDate="2025-01-02", spreadAdjustment=0.001)
    fallback += tag("calculationParameters", tag("calculationMethod", "Compounding"))
    book = swap(floating("client", tag("fallbackRate", fallback)))
    before, after = dates(6)[:3], dates(6)[2:]
    expected = floating_value(before) + floating_value(after, "EUR-ESTER") + 0.001 * annuity(after)
    assert book.value(LEVELS) == approx(expected)


def resetting(initial="", **request):
    linked = tag("constantNotionalScheduleReference", href="notional-bank") + initial
    linked += tags(
        varyingNotionalCurrency="EUR",
        varyingNotionalFixingDates=business_days(-2),
        varyingNotionalInterimExchangePaymentDates=business_days(0),
    )
    terms = {"notional": tag("fxLinkedNotionalSchedule", linked), "more": exchanges()}
    spread = tag("spreadSchedule", schedule(0.01))
    return swap(
        fixed("bank", currency="USD", more=exchanges()), floating("client", spread, **terms), **request
    )


@pytest.mark.parametrize("initial", ["", tag("initialValue", 800_000)])
def test_a_resetting_notional_is_the_other_streams_at_each_forward_rate(initial):
    # Both currencies have one curve and every FX rate is 1.25, so each period's loan is worth its spread.
    years = dates(12)
    dollars = NOTIONAL * (discount(years[0]) - discount(years[-1])) - 0.04 * annuity(years)
    assert resetting(initial).value(fx_rate=1.25) == approx(dollars + 0.01 * annuity(dates(6)))


def inflation(**request):
    index = tag("inflationRateCalculation", tags(floatingRateIndex="EUR-EXT-CPI", inflationLag=length("3M")))
    terms = {"start": "2024-01-18", "end": "2029-01-18", "paid": "1T", "roll": 18, "day_count": "1/1"}
    paying = stream("bank", index, frequency="1T", **terms)
    return swap(fixed("client", 0.025, method="Straight", **terms), paying, **request)


def test_a_zero_coupon_inflation_swap_receives_its_compounded_rate():
    end = ql.Date(18, 1, 2029)
    assert inflation().value(inflation_rate=0.0) == approx(NOTIONAL * (1.025**5 - 1) * discount(end))


@pytest.mark.parametrize(
    ("book", "reason"),
    [
        (lambda: inflation(as_of="2025-01-16"), "needs today's index over its base"),
        (lambda: resetting(as_of="2024-04-15"), "does not give today's notional"),
        (lambda: resetting(tag("initialValue", 1), as_of="2024-10-15"), "does not give today's notional"),
        (
            lambda: swap(floating("bank", tenor="3M", paid="6M", method="Flat"), as_of="2024-07-15"),
            "past fixings",
        ),
        (lambda: swap(floating("bank", tenor="3M", paid="6M")), "without compounding"),
        (lambda: swap(floating("bank", tenor="6M", reset="3M", frequency="3M")), "has an index of 6M"),
        (lambda: swap(floating("bank", index="USD-LIBOR-BBA")), "pays a rate of USD in EUR"),
        (lambda: swap(floating("bank", index="EUR-Annual Swap Rate-10:00", tenor="1Y")), "are not known"),
        (lambda: swap(floating("bank", tag("initialRate", 1.2))), "is over 100%"),
        (lambda: swap(overnight("bank", tag("observationFloorRate", 0))), "longer than three months"),
        (lambda: swap(fixed("bank", steps={"2025-08-01": 5})), "inside a payment period"),
        (lambda: swap(fixed("bank", roll="SFE")), "rollConvention 'SFE' is not supported"),
        (lambda: swap(fixed("bank", end="2023-03-15")), "dates out of order"),
        (lambda: swap(fixed("bank", more=tag("formula", "x"))), "formula is not understood"),
        (
            lambda: swap(
                fixed(
                    "bank",
                    more=tag(
                        "cashflows", tags(cashflowsMatchParameters="false", paymentCalculationPeriod="")
                    ),
                )
            ),
            "cashflows override",
        ),
        (
            lambda: swap(fixed("bank"), tag("earlyTerminationProvision", tag("optionalEarlyTermination"))),
            "not at market value",
        ),
    ],
)
def test_a_swap_that_cannot_be_booked_exactly_is_refused_with_its_cause(book, reason):
    assert reason in book().reason


def listing(flow):
    return tag("cashflows", tag("cashflowsMatchParameters", "true"), flow)


@pytest.mark.parametrize(("amount", "is_refused"), [(-1_000_000, False), (-700_000, True)])
def test_a_listed_exchange_must_be_one_that_the_terms_give(amount, is_refused):
    flow = tag("principalExchange", tag("principalExchangeAmount", amount))
    reason = swap(fixed("bank", more=exchanges() + listing(flow))).reason
    assert ("principalExchangeAmount '-700000' is no exchange" in reason) if is_refused else not reason


@pytest.mark.parametrize(
    ("notional", "rate", "is_told"), [(1e6, 0.04, False), (7e5, 0.04, True), (1e6, 0.05, True)]
)
def test_a_listed_period_that_differs_from_the_terms_is_pointed_out(notional, rate, is_told):
    period = tag("calculationPeriod", tags(notionalAmount=notional, fixedRate=rate))
    book = swap(fixed("bank", more=listing(tag("paymentCalculationPeriod", period))))
    assert any("another notional or rate" in each for each in book.assumptions) == is_told


def test_a_floating_stream_that_pays_in_advance_is_refused_for_that():
    prepaid = floating("bank").replace("CalculationPeriodEndDate", "CalculationPeriodStartDate")
    assert "payRelativeTo pays in advance" in swap(prepaid).reason
