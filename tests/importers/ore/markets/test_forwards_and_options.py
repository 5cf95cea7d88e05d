"""ORE's forwards, FX swaps, holdings, plain options and composites, beside values worked here."""

from math import exp

import pytest
import QuantLib as ql

from tests.importers.ore.markets.trades import (
    EURO,
    EXPIRY,
    black,
    discount,
    fixed_leg,
    imported,
    option,
    process,
    rules,
    to_ql,
)

EXCHANGE = {"BoughtCurrency": "EUR", "BoughtAmount": 1000, "SoldCurrency": "USD", "SoldAmount": 1150}
SHARES = {"Name": "ACME", "Currency": "USD", "Strike": 90, "Quantity": 10}
NEAR = {f"Near{name}": value for name, value in EXCHANGE.items()} | {"NearDate": "2024-03-01"}


def euros(amount, day):
    return amount * 1.1 * discount(day, 0.01)


def premium(amount, currency):
    return {"Amount": amount, "Currency": currency, "PayDate": "2024-06-03"}


def test_an_fx_forward_receives_what_it_buys():
    book = imported("FxForward", {"ValueDate": EXPIRY, **EXCHANGE})
    assert book.value(EURO) == pytest.approx(euros(1000, EXPIRY) - 1150 * discount(EXPIRY))


@pytest.mark.parametrize("settled_in", ["USD", "EUR"])
def test_a_forward_settled_later_in_cash_is_an_ndf_in_either_currency(settled_in):
    lag = {"PaymentLag": "3D", "PaymentCalendar": "USD"}  # over a weekend and a holiday
    settlement = {"Currency": settled_in, "FXIndex": "FX-ECB-EUR-USD", "Rules": lag}
    book = imported(
        "FxForward", {"ValueDate": EXPIRY, **EXCHANGE, "Settlement": "Cash", "SettlementData": settlement}
    )
    assert (book.trade["type"], book.trade["currency"], book.trade["fixing_date"]) == (
        "ndf",
        settled_in,
        str(EXPIRY),
    )
    assert book.value(EURO) == pytest.approx(euros(1000, "2025-01-21") - 1150 * discount("2025-01-21"))


@pytest.mark.parametrize(
    ("dollars_back", "euros_back", "bookings"), [(1170, 1000, 1), (1150, 980, 1), (600, 500, 2)]
)
def test_an_fx_swap_reverses_its_near_exchange(dollars_back, euros_back, bookings):
    book = imported(
        "FxSwap", NEAR | {"FarDate": EXPIRY, "FarBoughtAmount": dollars_back, "FarSoldAmount": euros_back}
    )
    near = euros(1000, "2024-03-01") - 1150 * discount("2024-03-01")
    assert len(book.trades) == bookings
    assert book.value(EURO) == pytest.approx(
        near + dollars_back * discount(EXPIRY) - euros(euros_back, EXPIRY)
    )


@pytest.mark.parametrize(("side", "sign", "kind"), [("Long", 1, "Put"), ("Short", -1, "Call")])
def test_an_fx_option_is_on_the_bought_currency_and_its_holder_pays_each_premium(side, sign, kind):
    premiums = {"Premium": [premium(20, "EUR"), premium(5, "USD")]}
    book = imported("FxOption", {"OptionData": option(side, kind, Premiums=premiums), **EXCHANGE})
    paid = euros(20, "2024-06-03") + 5 * discount("2024-06-03")
    assert book.value(EURO) == pytest.approx(sign * (1000 * black(kind, 1.15, 1.1 * exp(0.02), 0.1) - paid))


def test_an_american_put_has_the_value_of_early_exercise():
    terms = option(kind="Put", Style="American", PayOffAtExpiry="false")
    book = imported("EquityOption", {"OptionData": terms, **SHARES, "Strike": 120})
    engine = ql.QdFpAmericanEngine(process(100, 0.0, 0.2))
    exercise = ql.AmericanExercise(ql.Settings.instance().evaluationDate, to_ql(EXPIRY))
    put = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 120), exercise)
    put.setPricingEngine(engine)
    assert book.value() == pytest.approx(10 * put.NPV(), rel=1e-4)


def test_a_strike_in_pence_is_restated_in_pounds_and_a_listing_is_named_as_ore_does():
    listing = {
        "Type": "Equity",
        "Name": "GB01",
        "IdentifierType": "ISIN",
        "Currency": "GBp",
        "Exchange": "XLON",
    }
    strike = {"StrikePrice": {"Value": 250, "Currency": "GBp"}}
    terms = {
        "OptionData": option(),
        "Underlying": listing,
        "Currency": "GBP",
        "StrikeData": strike,
        "Quantity": 1,
    }
    trade = imported("EquityOption", terms).trade
    assert (trade["underlying"], trade["currency"], float(trade["strike"])) == (
        "ISIN:GB01:GBp:XLON",
        "GBP",
        2.5,
    )


def test_a_short_equity_forward_receives_its_strike():
    book = imported("EquityForward", {"LongShort": "Short", "Maturity": EXPIRY, **SHARES})
    assert book.value() == pytest.approx(900 * discount(EXPIRY) - 1000)


def test_a_commodity_forward_is_discounted_from_its_own_day():
    book = imported("CommodityForward", {"Position": "Short", "Maturity": "2025-01-18", **SHARES})
    assert book.value() == pytest.approx(-10 * (100 - 90) * discount("2025-01-18"))


@pytest.mark.parametrize(
    ("product", "more", "kind", "forward"),
    [
        ("CommodityOption", {}, "commodity_option", 100),
        ("CommodityOption", {"FutureExpiryDate": "2025-07-15"}, "commodity_future_option", 100),
        (
            "EquityFutureOption",
            {"FutureExpiryDate": "2025-07-15"},
            "equity_future_option",
            100 / discount("2025-07-15"),
        ),
    ],
)
def test_an_option_is_on_the_future_that_it_dates(product, more, kind, forward):
    book = imported(product, {"OptionData": option(), **SHARES, **more})
    assert book.trade["type"] == kind
    assert book.value() == pytest.approx(10 * black("Call", 90, forward, 0.2))


def test_a_composite_is_the_sum_of_its_parts():
    shares = [
        {"Name": name, "Weight": weight, "Currency": "USD"} for name, weight in (("A", 0.25), ("B", 0.75))
    ]
    parts = [
        {"SubTradeType": "EquityPosition", "EquityPositionData": {"Quantity": -8, "Underlying": shares}},
        {"SubTradeType": "CashPosition", "CashPositionData": {"Currency": "USD", "Amount": 7}},
        {
            "SubTradeType": "EquityOption",
            "EquityOptionData": {"OptionData": option(Premiums={"Premium": premium(5, "USD")}), **SHARES},
        },
    ]
    book = imported("CompositeTrade", {"Currency": "USD", "Components": {"SubTrade": parts}})
    call = 10 * black("Call", 90, 100 * exp(0.03), 0.2) - 5 * discount("2024-06-03")
    assert book.value({"B": 40}) == pytest.approx(-2 * 100 - 6 * 40 + 7 + call)


def paid_on(day, expiry=EXPIRY):
    return {"OptionData": option(expiry=expiry, PaymentData={"Dates": {"Date": day}}), **SHARES}


def test_a_short_payment_lag_is_shown_as_an_assumption():
    assert any(
        "up to two weeks" in text for text in imported("EquityOption", paid_on("2025-01-17")).assumptions
    )


FIXED_NDF = {"ValueDate": "2024-01-15", "Settlement": "Cash", "SettlementData": {"Date": "2024-01-17"}}
LATE_AMERICAN = option(expiry="2030-01-15", Style="American", PayOffAtExpiry="true")


@pytest.mark.parametrize(
    ("product", "data", "reason"),
    [
        ("FxForward", EXCHANGE | FIXED_NDF, "lacks the rate that has fixed it"),
        (
            "FxForward",
            EXCHANGE | FIXED_NDF | {"SettlementData": {"Currency": "GBP"}},
            "neither the bought nor",
        ),
        (
            "FxForward",
            EXCHANGE | {"ValueDate": EXPIRY, "BoughtAmount": 0},
            "BoughtAmount '0' is not above zero",
        ),
        ("EquityOption", paid_on("2025-03-03"), "PaymentData gives a payment over 14 days"),
        ("EquityOption", paid_on("2024-01-17", expiry="2024-01-15"), "lacks the price that has fixed it"),
        (
            "EquityOption",
            {"OptionData": option(), **SHARES, "StrikeCurrency": "EUR"},
            "StrikeCurrency is not USD",
        ),
        ("EquityOption", {"OptionData": option(Style="Bermudan"), **SHARES}, "Style 'Bermudan'"),
        ("EquityOption", {"OptionData": LATE_AMERICAN, **SHARES}, "PayOffAtExpiry may put off"),
        (
            "EquityOption",
            {"OptionData": option(NoticePeriod="5D"), **SHARES},
            "NoticePeriod is not understood",
        ),
        (
            "CommodityForward",
            {"Position": "Long", "Maturity": EXPIRY, **SHARES, "FutureExpiryDate": "2025-06-02"},
            "later future",
        ),
        ("CompositeTrade", {"Components": {"SubTrade": {"SubTradeType": "FxTaRF"}}}, "SubTradeType 'FxTaRF'"),
    ],
)
def test_a_term_that_we_cannot_state_refuses_the_trade(product, data, reason):
    assert reason in imported(product, data).reason


GOLD_SOLD = {"BoughtCurrency": "USD", "BoughtAmount": 900, "SoldCurrency": "XAU", "SoldAmount": 10}
GOLD_BOUGHT = {"BoughtCurrency": "XAU", "BoughtAmount": 10, "SoldCurrency": "USD", "SoldAmount": 900}


@pytest.mark.parametrize(("exchange", "sign", "kind"), [(GOLD_BOUGHT, 1, "Call"), (GOLD_SOLD, -1, "Put")])
def test_gold_is_a_commodity_on_either_side_of_an_exchange(exchange, sign, kind):
    forward = imported("FxForward", {"ValueDate": EXPIRY, **exchange})
    assert forward.value() == pytest.approx(sign * 100 * discount(EXPIRY))
    sold_call = imported("FxOption", {"OptionData": option("Short"), **exchange})
    assert sold_call.value() == pytest.approx(-10 * black(kind, 90, 100, 0.2))


def test_a_composite_may_hold_a_rates_product():
    leg = fixed_leg(True, 1000, 0.036, rules("2024-01-16", EXPIRY, "1Y"))
    part = {"SubTradeType": "Swap", "SwapData": {"LegData": leg}}
    book = imported("CompositeTrade", {"Components": {"SubTrade": part}})
    assert book.value() == pytest.approx(-36.5 * discount(EXPIRY))
