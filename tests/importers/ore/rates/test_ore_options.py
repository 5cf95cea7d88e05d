"""ORE's caps, swaptions, inflation trades and bonds, by parities and by values worked here."""

from datetime import date
from itertools import pairwise

import pytest
import QuantLib as ql

from tests.importers.ore.rates.ore_xml import (
    TODAY,
    discount,
    fixed,
    floating,
    leg,
    listed,
    option,
    rules,
    tags,
    trade,
)
from tests.importers.support import from_ore

DAYS = [date(2024, 3, 15), date(2025, 3, 17), date(2026, 3, 16), date(2027, 3, 15)]
PAYER = (fixed(0.03, pays=True), floating())
FIXINGS = {"fixings.txt": "2023-10-01 HICP 120\n2023-11-01 HICP 123.1"}
ISSUER = tags(CreditCurveId="ACME", SecurityId="XS1")


def value(*parts, **more):
    return from_ore(trade(*parts), **more).value()


def test_a_long_collar_at_one_strike_is_a_payer_swap_on_the_geared_rate():
    rate = floating(listed("Spread", 0.002) + listed("Gearing", 1.5))
    collar = value("CapFloor", tags(LongShort="Long"), rate, listed("Cap", 0.04), listed("Floor", 0.04))
    assert collar == pytest.approx(value("Swap", rate, fixed(0.04, pays=True)))


def test_a_capped_leg_and_its_naked_cap_make_the_plain_leg():
    cap = listed("Cap", 0.03)
    naked = value("Swap", floating(cap + tags(NakedOption="true")))
    assert naked > 0
    assert value("Swap", floating(cap)) + naked == pytest.approx(
        1e6 * (discount(DAYS[0]) - discount(DAYS[-1]))
    )


@pytest.mark.parametrize(("side", "sign"), [("Long", 1), ("Short", -1)])
def test_a_swaption_s_legs_are_its_holder_s_and_the_holder_pays_the_premiums(side, sign):
    annuity = sum((end - start).days / 360 * discount(end) for start, end in pairwise(DAYS))
    forward = (discount(DAYS[0]) - discount(DAYS[-1])) / annuity
    price = 1e6 * annuity * ql.bachelierBlackFormula(ql.Option.Call, 0.03, forward, 0.005 * (57 / 365) ** 0.5)
    premiums = "".join(
        tags(Premium=tags(Amount=100, Currency=name, PayDate=DAYS[0])) for name in ("EUR", "USD")
    )
    held = value("Swaption", option(side, OptionType="Put", Premiums=premiums), *PAYER)
    assert held == pytest.approx(sign * (price - 200 * discount(DAYS[0])))


def test_a_bermudan_exercise_has_effect_from_the_next_period():
    book = from_ore(trade("Swaption", option("Long", "2025-03-13", "2026-03-12", style="Bermudan"), *PAYER))
    assert [step["date"] for step in book.rows["term_steps"]] == ["2025-03-15", "2026-03-15"]
    assert (book.trade["notice_days"], book.trade["option_type"]) == ("2", "call")


@pytest.mark.parametrize(
    ("side", "opposite"), [("Long", (fixed(0.03), floating(pays=True))), ("Short", PAYER)]
)
def test_a_callable_swap_is_the_swap_and_an_option_on_what_its_holder_would_undo(side, opposite):
    right = option(side, "2025-03-13")
    apart = value("Swap", *PAYER) + value("Swaption", right, *opposite)
    assert value("CallableSwap", right, *PAYER) == pytest.approx(apart, abs=0.1)


def cpi(schedule, rate=1, data="", **more):
    terms = tags(Index="HICP", BaseCPI=100, StartDate="2022-03-15", ObservationLag="3M") + listed(
        "Rate", rate
    )
    return leg("CPI", terms + data, schedule=schedule, **more)


@pytest.mark.parametrize(("interpolation", "ratio"), [("Flat", 1.2), ("Linear", 1.215)])
def test_a_zero_coupon_inflation_swap_is_one_trade(interpolation, ratio):
    exchanged = tags(Notional=1e6, Exchanges=tags(NotionalFinalExchange="true"))
    data = tags(Interpolation=interpolation, SubtractInflationNotional="true")
    growth = cpi(tags(Dates=listed("Date", DAYS[-1])), data=data, notionals=exchanged)
    zero = leg(
        "ZeroCouponFixed", listed("Rate", 0.02), True, rules("2022-03-15", tenor="0D"), DayCounter="1/1"
    )
    assert "needs its fixing of 2023-10-01" in from_ore(trade("InflationSwap", growth, zero)).reason
    book = from_ore(trade("InflationSwap", growth, zero), references=FIXINGS)
    assert book.trade["type"] == "inflation_swap"
    assert book.value(inflation_rate=0.0) == pytest.approx(1e6 * (ratio - 1.02**5) * discount(DAYS[-1]))


def test_real_coupons_are_paid_on_the_index_over_its_base():
    book = from_ore(trade("Swap", cpi(rules(), 0.01), fixed(0.02, pays=True)), references=FIXINGS)
    annuity = sum((end - start).days / 360 * discount(end) for start, end in pairwise(DAYS))
    assert book.trade["type"] == "indexed_coupon_swap"
    assert book.value(inflation_rate=0.0) == pytest.approx(1e6 * (0.012 - 0.02) * annuity)


def test_a_year_on_year_leg_pays_its_spread_and_inflation():
    yearly = leg("YY", tags(Index="HICP", ObservationLag="3M") + listed("Spread", 0.01))
    book = from_ore(trade("Swap", yearly, fixed(0.01, pays=True)))
    assert book.value(inflation_rate=0.0) == pytest.approx(0, abs=1e-6)
    assert book.value(inflation_rate=0.02) > 5e4


def test_a_short_inflation_floor_deep_in_the_money_owes_the_shortfall():
    rate = cpi(tags(Dates=listed("Date", DAYS[-1])))
    book = from_ore(
        trade("CapFloor", tags(LongShort="Short"), rate, listed("Floor", 0.1)), references=FIXINGS
    )
    assert book.value(inflation_rate=0.0) == pytest.approx(-1e6 * (1.1**5 - 1.2) * discount(DAYS[-1]))


def datum(kind, data):
    entry = f"<ReferenceDatum id='XS1'>{tags(Type=kind, **{f'{kind}ReferenceData': data})}</ReferenceDatum>"
    return {"bonds.xml": tags(ReferenceData=entry)}


def test_a_bond_of_the_reference_data_is_scaled_by_what_is_held():
    xml, static = trade("Bond", tags(SecurityId="XS1", BondNotional=500)), tags(CreditCurveId="ACME")
    assert "has no Bond reference data" in from_ore(xml).reason
    static += fixed(notionals=tags(Notional=1))
    coupons = sum(20 * (end - start).days / 360 * discount(end) for start, end in pairwise(DAYS))
    book = from_ore(xml, references=datum("Bond", static))
    assert book.value(credit_spread=0.0) == pytest.approx(coupons + 500 * discount(DAYS[-1]))
    assert "Odd is not understood" in from_ore(xml, references=datum("Bond", static + tags(Odd=1))).reason


def test_a_bond_s_legs_follow_one_another_and_repay_as_the_notional_falls():
    first = fixed(0, schedule=rules(end="2025-03-15"))
    second = floating(schedule=rules(start="2025-03-15"), notionals=tags(Notional=4e5))
    book = from_ore(trade("Bond", ISSUER, first, second))
    assert book.value(credit_spread=0.0) == pytest.approx(1e6 * discount(DAYS[1]))


@pytest.mark.parametrize(("right", "price"), [("CallData", 0.6), ("PutData", 1.5)])
def test_a_right_that_is_sure_to_be_used_redeems_the_bond(right, price):
    terms = (
        listed("Style", "Bermudan")
        + tags(ScheduleData=tags(Dates=listed("Date", DAYS[1])))
        + listed("Price", price)
    )
    static = tags(
        BondData=tags(CreditCurveId="ACME") + fixed(0, schedule=rules(TODAY.replace(2023, 3, 15))),
        **{right: terms},
    )
    book = from_ore(
        trade("CallableBond", tags(BondData=tags(SecurityId="XS1"))), references=datum("CallableBond", static)
    )
    assert book.value(credit_spread=0.0) == pytest.approx(1e6 * price * discount(DAYS[1]))


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        ((option(), fixed(), floating()), "must have a fixed leg against a floating leg"),
        (
            (option(), PAYER[0], floating(notionals=tags(Notional=5))),
            "does not have the fixed leg's notional",
        ),
        ((option(ExerciseFees=tags(ExerciseFee=1)), *PAYER), "ExerciseFees is not understood"),
        (
            (
                option("Long", "2024-05-02"),
                PAYER[0],
                floating(index="EUR-EURIBOR-6M", schedule=rules(tenor="6M")),
            ),
            "different dates",
        ),
    ],
)
def test_a_swaption_that_we_cannot_state_is_refused(parts, reason):
    assert reason in from_ore(trade("Swaption", *parts)).reason
