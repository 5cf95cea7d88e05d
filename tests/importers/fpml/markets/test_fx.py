from datetime import date, timedelta

import pytest

from tests.importers.fpml.markets.support import (
    A_BUYS,
    A_PAYS,
    B_PAYS,
    assert_refused,
    black,
    chances,
    changed,
    confirmed,
    discount,
    on,
    value_to_a,
)

MARKET = {"fx_rate:EURUSD": 1.1}
EXPIRY = "2024-07-16"
DOLLARS_PER_EURO = "quotedCurrencyPair{currency1=EUR currency2=USD quoteBasis=Currency2PerCurrency1}"
EUROS_PER_DOLLAR = "quotedCurrencyPair{currency1=EUR currency2=USD quoteBasis=Currency1PerCurrency2}"
EUROPEAN = f"europeanExercise{{expiryDate={EXPIRY} valueDate=2024-07-18}}"
AMERICAN = f"americanExercise{{commencementDate{{{on('2024-01-16')}}} expiryDate={EXPIRY}}}"
PREMIUM = f"premium{{{A_PAYS} paymentDate{{{on('2024-01-18')}}} paymentAmount{{currency=EUR amount=7}}}}"


def exchange(euros=1000, dollars=1250, day=EXPIRY, sides=(B_PAYS, A_PAYS), inverse=False):
    rate = (
        f"{EUROS_PER_DOLLAR} rate={euros / dollars}"
        if inverse
        else f"{DOLLARS_PER_EURO} rate={dollars / euros}"
    )
    return f"""exchangedCurrency1{{{sides[0]} paymentAmount{{currency=EUR amount={euros}}}}}
        exchangedCurrency2{{{sides[1]} paymentAmount{{currency=USD amount={dollars}}}}}
        valueDate={day} exchangeRate{{{rate}}}"""


def euro_call(more="", inverse=False, exercise=EUROPEAN):
    basis = "rate=0.8 strikeQuoteBasis=CallCurrencyPerPutCurrency"
    strike = basis if inverse else "rate=1.25 strikeQuoteBasis=PutCurrencyPerCallCurrency"
    return f"""fxOption{{{A_BUYS} {exercise} putCurrencyAmount{{currency=USD amount=1250}}
        callCurrencyAmount{{currency=EUR amount=1000}} strike{{{strike}}} {more}}}"""


def digital(triggers, currency="USD", exercise=EUROPEAN):
    payout = f"payout{{currency={currency} amount=1000 payoutStyle=Immediate}}"
    return f"fxDigitalOption{{{A_BUYS} {exercise} {triggers} {payout}}}"


def trigger(condition, rate, quote=DOLLARS_PER_EURO):
    return f"trigger{{triggerCondition={condition} {quote} triggerRate={rate}}}"


def touch(condition, direction="AtOrAbove", rate=1.2):
    return f"touch{{touchCondition={condition} direction={direction} {DOLLARS_PER_EURO} triggerRate={rate}}}"


FORWARD = f"fxSingleLeg{{{exchange()}}}"
FIXING = "nonDeliverableSettlement{settlementCurrency=USD fixing{fixingDate=2024-07-12}}"
NDF = f"fxSingleLeg{{{exchange(inverse=True)} {FIXING}}}"
BARRIER = f"features{{barrier{{barrierType=Knockout direction=Up {DOLLARS_PER_EURO} triggerRate=1.6}}}}"
CALL_VALUE = 1000 * black("call", 1.1, 1.25, 0.1, EXPIRY)


@pytest.mark.parametrize("product", [FORWARD, f"fxSingleLeg{{{exchange(inverse=True)}}}", NDF])
def test_a_forward_is_worth_its_two_payments_however_it_is_quoted(product):
    assert value_to_a(product, MARKET) == pytest.approx((1100 - 1250) * discount(EXPIRY))


def test_a_non_deliverable_forward_is_in_the_currency_that_it_settles():
    trade = confirmed(NDF).trade
    assert (trade["type"], trade["currency"], trade["fixing_date"]) == ("ndf", "USD", "2024-07-12")


@pytest.mark.parametrize(("near_euros", "types"), [(1000, ["fx_swap"]), (500, ["fx_forward"] * 2)])
def test_a_swap_is_worth_its_four_payments(near_euros, types):
    near = exchange(near_euros, 1000, "2024-02-16", (A_PAYS, B_PAYS))
    swap = f"fxSwap{{nearLeg{{{near}}} farLeg{{{exchange()}}}}}"
    expected = (1000 - near_euros * 1.1) * discount("2024-02-16") - 150 * discount(EXPIRY)
    assert value_to_a(swap, MARKET) == pytest.approx(expected)
    assert [trade["type"] for trade in confirmed(swap).trades] == types


@pytest.mark.parametrize("inverse", [False, True])
def test_an_option_is_worth_blacks_value_less_its_premium_in_either_quote(inverse):
    expected = CALL_VALUE - 7 * 1.1 * discount("2024-01-18")
    assert value_to_a(euro_call(PREMIUM, inverse), MARKET) == pytest.approx(expected)


def test_a_barrier_in_the_inverse_quote_changes_side():
    trade = confirmed(euro_call(BARRIER, inverse=True)).trade
    assert (trade["underlying"], trade["option_type"], trade["barrier_type"]) == ("USD", "put", "knock_out")
    assert float(trade["lower_barrier"]) == 0.625
    assert "upper_barrier" not in trade


def test_a_knock_in_and_a_knock_out_in_opposite_quotes_add_up_to_the_option():
    near = changed(BARRIER, "1.6", "1.3")
    knock_in = value_to_a(euro_call(changed(near, "Knockout", "Knockin"), inverse=True), MARKET)
    assert 0.1 < knock_in / CALL_VALUE < 0.9
    assert knock_in + value_to_a(euro_call(near), MARKET) == pytest.approx(CALL_VALUE)


def test_a_digital_pays_in_either_currency():
    asset, cash = chances(1.1, 1.15, 0.1, EXPIRY)
    in_dollars, in_euros = digital(trigger("AtOrAbove", 1.15)), digital(trigger("AtOrBelow", 1.15), "EUR")
    assert value_to_a(in_dollars, MARKET) == pytest.approx(1000 * cash * discount(EXPIRY))
    assert value_to_a(in_euros, MARKET) == pytest.approx(1100 * (1 - asset) * discount(EXPIRY))


def test_a_range_pays_between_its_triggers_whatever_their_quotes():
    inside = chances(1.1, 1.05, 0.1, EXPIRY)[1] - chances(1.1, 1.25, 0.1, EXPIRY)[1]
    product = digital(trigger("AtOrAbove", 1.05) + trigger("AtOrAbove", 0.8, EUROS_PER_DOLLAR))
    assert value_to_a(product, MARKET) == pytest.approx(1000 * inside * discount(EXPIRY))


def test_a_deferred_touch_and_a_no_touch_add_up_to_their_payout():
    one, none = (
        digital(touch(condition) + touch(condition, "AtOrBelow", 1.0), exercise=AMERICAN)
        for condition in ("Touch", "Notouch")
    )
    deferred = value_to_a(changed(one, "Immediate", "Deferred"), MARKET)
    assert deferred + value_to_a(none, MARKET) == pytest.approx(1000 * discount(EXPIRY))
    assert confirmed(one).trade["paid_at"] == "hit"


def test_an_older_touch_option_is_said_to_be_taken_as_not_hit():
    book = confirmed(digital(touch("Touch"), exercise=AMERICAN), as_of="2024-02-01")
    assert any("No barrier has been hit" in sentence for sentence in book.assumptions)


def average(weights, rates=()):
    days = [date(2024, 7, 11), date(2024, 7, 12), date(2024, 7, 15), date(2024, 7, 15) + timedelta(1)]
    fixed = [f"rate={rate}" for rate in rates] + [""] * 4
    observations = "".join(
        f"rateObservation{{date={day} averageRateWeightingFactor={weight} {rate}}}"
        for day, weight, rate in zip(days, weights, fixed, strict=False)
    )
    return euro_call(f"features{{asian{{{observations}}}}}")


@pytest.mark.parametrize(
    ("friday", "calendar", "so_far"), [(1, "WEEKENDS", 3.6 / 3), (3, "ALL-DAYS", (1.1 + 3 * 1.3 + 1.2) / 5)]
)
def test_an_average_so_far_weighs_the_rates_that_have_fixed(friday, calendar, so_far):
    trade = confirmed(average([1, friday, 1, 1], [1.1, 1.3, 1.2, 9]), as_of="2024-07-15").trade
    assert (trade["type"], trade["calendar"]) == ("fx_average_option", calendar)
    assert float(trade["average_so_far"]) == pytest.approx(so_far)


def test_a_strategy_is_the_sum_of_its_products():
    expected = CALL_VALUE - 7 * 1.1 * discount("2024-01-18") - 150 * discount(EXPIRY)
    assert value_to_a(f"strategy{{{euro_call(PREMIUM)} {FORWARD}}}", MARKET) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("product", "cause"),
    [
        (changed(FORWARD, "rate=1.25", "rate=0.8"), "rate '0.8' is not that of the amounts"),
        (changed(FORWARD, B_PAYS, A_PAYS), "fxSingleLeg does not exchange"),
        (changed(FORWARD, "EUR", "XAU"), "quotedCurrencyPair is on a precious metal"),
        (changed(euro_call(), "rate=1.25", "rate=0.8"), "rate '0.8' is not that of the amounts"),
        (changed(euro_call(), "2024-07-18", "2024-12-18"), "valueDate is 2024-12-18, which is not within"),
        (euro_call(BARRIER, exercise=AMERICAN), "features are not supported on an American"),
        (euro_call(exercise=changed(AMERICAN, "01-16", "03-16")), "commencementDate is over a week"),
        (
            euro_call(changed(BARRIER, "1.6", "1.6 observationEndDate=2024-05-01")),
            "observationEndDate is not",
        ),
        (
            euro_call(changed(BARRIER, "1.6", "1.6 observationStartDate=2024-05-01")),
            "observationStartDate is",
        ),
        (euro_call(changed(BARRIER, "USD", "GBP")), "quotedCurrencyPair is not of the trade's"),
        (digital(trigger("Above", 1.2), "GBP"), "currency 'GBP' is not supported"),
        (digital(trigger("Above", 1.2) + trigger("Below", 1.0)), "trigger does not make a range"),
        (
            digital(touch("Touch") + touch("Notouch", "Below", 1), exercise=AMERICAN),
            "touch is not of the same",
        ),
        (average([1, 2, 1, 1]), "asian does not weigh"),
        (
            f"strategy{{{FORWARD} fxVolatilitySwap{{numberOfReturns=2}}}}",
            "fxVolatilitySwap is not understood",
        ),
    ],
)
def test_a_term_that_we_cannot_state_refuses_the_trade(product, cause):
    assert_refused(product, cause)


def test_a_rate_that_has_fixed_and_is_not_given_refuses_the_trade():
    assert_refused(NDF, "nonDeliverableSettlement has fixed", as_of="2024-07-15")
    assert_refused(average([1] * 4, [1.1]), "asian has no rate for 2024-07-12", as_of="2024-07-15")
