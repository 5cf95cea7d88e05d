"""ORE's Asian options, variance swaps and commodity swaps."""

from datetime import date, timedelta

import pytest
import QuantLib as ql

from tests.importers.ore.markets.trades import (
    EURO,
    EXPIRY,
    TODAY,
    discount,
    imported,
    option,
    process,
    rules,
    to_ql,
)

ACME = {"Type": "Equity", "Name": "ACME"}
MONTH_ENDS = ("2024-04-30", "2024-05-31", "2024-06-30")


def asian(dates, expiry, underlying=ACME, strike=100, payoff="Asian"):
    terms = option("Short", "Put", expiry, PayoffType=payoff, PayoffType2="Geometric")
    amounts = {"Currency": "USD", "Quantity": 10, "StrikeData": {"Value": strike}}
    return {"OptionData": terms, "Underlying": underlying, "ObservationDates": dates, **amounts}


def geometric_put(days, strike, market):
    dates, payoff = [to_ql(day) for day in days], ql.PlainVanillaPayoff(ql.Option.Put, strike)
    put = ql.DiscreteAveragingAsianOption(
        ql.Average.Geometric, 1.0, 0, dates, payoff, ql.EuropeanExercise(dates[-1])
    )
    put.setPricingEngine(ql.AnalyticDiscreteGeometricAveragePriceAsianEngine(process(*market)))
    return put.NPV()


def test_a_daily_average_is_over_the_business_days_of_its_calendar():
    dates = rules("2024-07-01", "2024-07-09", "1D", Calendar="USD", Convention="F")
    days = [f"2024-07-0{day}" for day in (1, 2, 3, 5, 8, 9)]
    book = imported("EquityAsianOption", asian(dates, days[-1]))
    assert book.value() == pytest.approx(-10 * geometric_put(days, 100, (100, 0.0, 0.2)))


def test_listed_dates_that_are_evenly_spaced_are_averaged():
    terms = asian(
        {"Dates": {"Dates": {"Date": list(MONTH_ENDS)}}},
        MONTH_ENDS[-1],
        {"Type": "FX", "Name": "ECB-EUR-USD"},
        1.1,
    )
    expected = -10 * geometric_put(MONTH_ENDS, 1.1, (1.1, 0.01, 0.1))
    assert imported("FxAsianOption", terms).value(EURO) == pytest.approx(expected)


def average_price_option(start="2024-07-01", **more):
    return {
        "OptionData": option(expiry="2024-07-31"),
        **{"Name": "OIL", "Currency": "USD", "Quantity": 10, "Strike": 12, "PriceType": "Spot"},
        **{"StartDate": start, "EndDate": "2024-07-31", "PricingCalendar": "USD", **more},
    }


def test_an_average_price_option_adds_its_spread_and_counts_a_daily_quantity():
    terms = average_price_option(Spread=2, CommodityQuantityFrequency="PerCalendarDay")
    # It is so far in the money that it is a forward.
    expected = 31 * 10 * (100 + 2 - 12) * discount("2024-07-31")
    assert imported("CommodityAveragePriceOption", terms).value() == pytest.approx(expected)


def variance(**more):
    dates = {"StartDate": TODAY, "EndDate": EXPIRY, "Calendar": "USD"}
    return {
        **dates,
        "Currency": "USD",
        "Underlying": ACME,
        "LongShort": "Short",
        "Strike": 0.25,
        "Notional": 1000,
        **more,
    }


def test_a_short_variance_swap_gains_when_variance_is_below_its_strike():
    expected = -1000 * (20**2 - 25**2) / (2 * 25) * discount(EXPIRY)
    assert imported("EquityVarianceSwap", variance()).value() == pytest.approx(expected, rel=0.02)


def commodity_swap(quantities, start="2024-04-01", is_fixed_paid=True, **floating):
    usual = {
        "Currency": "USD",
        "ScheduleData": rules(start, MONTH_ENDS[-1], "1M", Rule="Backward", EndOfMonth="true"),
    }
    price = {"Name": "OIL", "PriceType": "Spot", "Quantities": {"Quantity": quantities}, **floating}
    legs = [
        {
            "LegType": "CommodityFloating",
            "Payer": not is_fixed_paid,
            "CommodityFloatingLegData": price,
            **usual,
        },
        {
            "LegType": "CommodityFixed",
            "Payer": is_fixed_paid,
            "CommodityFixedLegData": {"Prices": {"Price": 90}},
            **usual,
        },
    ]
    return imported("CommoditySwap", {"LegData": legs}, holder="SwapData")


def test_a_level_commodity_swap_is_one_booking_with_its_spread_and_gearing():
    book = commodity_swap(10, is_fixed_paid=False, Spreads={"Spread": 1}, Gearings={"Gearing": 2})
    assert book.trade["type"] == "commodity_swap"
    assert book.value() == pytest.approx(-10 * (2 * 101 - 90) * sum(map(discount, MONTH_ENDS)))


def test_quantities_that_differ_give_a_booking_for_each_period_and_each_day_is_averaged_once():
    book = commodity_swap(
        [1, 2, 3],
        IsAveraged="true",
        PricingCalendar="NullCalendar",
        CommodityQuantityFrequency="PerCalendarDay",
    )
    units = (30, 2 * 31, 3 * 30)
    assert book.value() == pytest.approx(
        sum(10 * each * discount(day) for each, day in zip(units, MONTH_ENDS, strict=True))
    )
    days = sorted(day for leg in book.legs() for day in leg["price_dates"] or ())
    assert days == [date(2024, 4, 1) + timedelta(number) for number in range(91)]


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"start": "2024-01-01", "IsAveraged": "true"}, "lacks the average so far"),
        ({"PriceType": "FutureSettlement"}, "PriceType is a future's price"),
        ({"FutureMonthOffset": 1}, "FutureMonthOffset '1'"),
        ({"IsInArrears": "false"}, "IsInArrears 'false'"),
    ],
)
def test_a_commodity_swap_on_other_prices_than_ours_is_refused(terms, reason):
    assert reason in commodity_swap(10, **terms).reason


UNEVEN = {"Dates": {"Dates": {"Date": ["2024-04-02", "2024-04-30", "2024-05-07", "2024-06-28"]}}}


@pytest.mark.parametrize(
    ("product", "data", "reason"),
    [
        ("EquityAsianOption", asian(UNEVEN, "2024-06-28"), "nor evenly spaced"),
        (
            "EquityAsianOption",
            asian(UNEVEN, "2024-06-28", payoff="AverageStrike"),
            "PayoffType 'AverageStrike'",
        ),
        ("CommodityAveragePriceOption", average_price_option("2024-01-02"), "lacks the average so far"),
        ("EquityVarianceSwap", variance(StartDate="2024-01-02"), "lacks the volatility realised so far"),
        ("EquityVarianceSwap", variance(MomentType="Volatility"), "MomentType 'Volatility'"),
        ("FxVarianceSwap", variance(Underlying={"Type": "FX", "Name": "ECB-USD-JPY"}), "is no rate in USD"),
    ],
)
def test_an_average_that_we_cannot_state_is_refused(product, data, reason):
    assert reason in imported(product, data).reason
