"""ORE's digital, touch and barrier options, beside QuantLib's."""

import pytest
import QuantLib as ql

from tests.importers.ore.markets.trades import EURO, EXPIRY, TODAY, discount, imported, option, process, to_ql

EXCHANGE = {"BoughtCurrency": "EUR", "BoughtAmount": 1000, "SoldCurrency": "USD", "SoldAmount": 1080}
PAIR = {"ForeignCurrency": "EUR", "DomesticCurrency": "USD", "PayoffAmount": 500}
CALL = ql.PlainVanillaPayoff(ql.Option.Call, 1.08)
AT_EXPIRY = ql.EuropeanExercise(to_ql(EXPIRY))


def barrier(kind, *levels, **more):
    return {"Type": kind, "Levels": {"Level": list(levels)}, **more}


def priced(instrument, engine, market=(1.1, 0.01, 0.1)):
    instrument.setPricingEngine(engine(process(*market)))
    return instrument.NPV()


def european(payoff, **market):
    return priced(ql.VanillaOption(payoff, AT_EXPIRY), ql.AnalyticEuropeanEngine, **market)


def single(kind, level, rebate=0.0):
    return priced(ql.BarrierOption(kind, level, rebate, CALL, AT_EXPIRY), ql.AnalyticBarrierEngine)


def double_knock_out(lower, upper):
    instrument = ql.DoubleBarrierOption(ql.DoubleBarrier.KnockOut, lower, upper, 0.0, CALL, AT_EXPIRY)
    return priced(instrument, ql.AnalyticDoubleBarrierEngine)


def on_euros(product, terms, side="Long", **more):
    return imported(product, {"OptionData": option(side), "BarrierData": terms, **EXCHANGE, **more})


@pytest.mark.parametrize(
    ("kind", "theirs", "level", "timing"),
    [
        ("UpAndIn", ql.Barrier.UpIn, 1.2, None),
        ("UpAndOut", ql.Barrier.UpOut, 1.2, "atHit"),
        ("DownAndIn", ql.Barrier.DownIn, 1.0, "atExpiry"),
        ("DownAndOut", ql.Barrier.DownOut, 1.0, "atHit"),
    ],
)
def test_a_barrier_option_has_a_rebate_for_the_whole_trade(kind, theirs, level, timing):
    book = on_euros("FxBarrierOption", barrier(kind, level, Rebate=30, RebatePayTime=timing), side="Short")
    assert book.value(EURO) == pytest.approx(-1000 * single(theirs, level, rebate=0.03))


def test_a_double_barrier_has_its_lower_level_first():
    book = on_euros("FxDoubleBarrierOption", barrier("KnockOut", 1.0, 1.25))
    assert book.value(EURO) == pytest.approx(1000 * double_knock_out(1.0, 1.25))


def test_a_european_barrier_is_looked_at_only_at_expiry():
    book = on_euros("FxEuropeanBarrierOption", barrier("UpAndIn", 1.2))
    assert book.value(EURO) == pytest.approx(1000 * european(ql.GapPayoff(ql.Option.Call, 1.2, 1.08)))


def test_a_knock_in_that_says_it_was_hit_is_the_plain_option():
    book = on_euros(
        "FxBarrierOption", barrier("UpAndIn", 1.2, OverrideTriggered="true"), StartDate="2023-06-01"
    )
    assert book.value(EURO) == pytest.approx(1000 * european(CALL))


@pytest.mark.parametrize("is_in", [False, True])
def test_a_knock_in_knock_out_is_a_knock_out_less_the_paths_that_never_knock_in(is_in):
    both = [barrier("UpAndIn", 1.2, OverrideTriggered=is_in), barrier("DownAndOut", 1.0)]
    book = on_euros("FxKIKOBarrierOption", None, side="Short", Barriers={"BarrierData": both})
    expected = single(ql.Barrier.DownOut, 1.0) - (0 if is_in else double_knock_out(1.0, 1.2))
    assert book.value(EURO) == pytest.approx(-1000 * expected)


@pytest.mark.parametrize(
    ("paid_in", "payoff"),
    [
        (None, ql.CashOrNothingPayoff(ql.Option.Put, 1.08, 1.0)),
        ("EUR", ql.AssetOrNothingPayoff(ql.Option.Put, 1.08)),
    ],
)
def test_an_fx_digital_pays_in_either_currency(paid_in, payoff):
    terms = {"OptionData": option(kind="Put"), "Strike": 1.08, "PayoffCurrency": paid_in, **PAIR}
    assert imported("FxDigitalOption", terms).value(EURO) == pytest.approx(500 * european(payoff))


def test_an_equity_digital_pays_for_each_share():
    terms = {"Name": "ACME", "Strike": 105, "PayoffCurrency": "USD", "PayoffAmount": 7, "Quantity": 3}
    book = imported("EquityDigitalOption", {"OptionData": option("Short"), **terms})
    digital = ql.CashOrNothingPayoff(ql.Option.Call, 105, 7)
    assert book.value() == pytest.approx(-3 * european(digital, market=(100, 0.0, 0.2)))


@pytest.mark.parametrize(("kind", "waits"), [("UpAndIn", True), ("UpAndIn", False), ("UpAndOut", True)])
def test_a_touch_option_pays_on_a_hit_or_on_none(kind, waits):
    terms = {"OptionData": option(PayOffAtExpiry=waits), "BarrierData": barrier(kind, 1.2), **PAIR}
    exercise = ql.AmericanExercise(to_ql(TODAY), to_ql(EXPIRY), waits)
    touch = ql.VanillaOption(ql.CashOrNothingPayoff(ql.Option.Call, 1.2, 500), exercise)
    one_touch = priced(touch, ql.AnalyticDigitalAmericanEngine)
    expected = one_touch if kind == "UpAndIn" else 500 * discount(EXPIRY) - one_touch
    assert imported("FxTouchOption", terms).value(EURO) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("terms", "more", "reason"),
    [
        (barrier("UpAndIn", 1.2), {"StartDate": "2023-06-01"}, "lacks whether the barrier was hit"),
        (barrier("UpAndIn", 1.2, 1.3), {}, "has 2 levels, and its Type needs 1"),
        (barrier("UpAndOut", 1.2, Style="European"), {}, "Style 'European' is not supported"),
        (barrier("UpAndOut", 1.2, Rebate=5, RebateCurrency="EUR"), {}, "Rebate is supported only"),
    ],
)
def test_a_barrier_that_we_cannot_state_is_refused(terms, more, reason):
    assert reason in on_euros("FxBarrierOption", terms, **more).reason
