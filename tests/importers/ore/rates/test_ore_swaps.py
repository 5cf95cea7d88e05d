"""ORE's swaps and FRAs: dates beside QuantLib's, and flows and values worked here."""

from datetime import date
from itertools import pairwise

import pytest
import QuantLib as ql

from frtb_spark.common.errors import InputError
from tests.importers.ore.rates.ore_xml import discount, fixed, floating, leg, listed, rules, tags, trade
from tests.importers.support import from_ore

DAYS = [date(2024, 3, 15), date(2025, 3, 17), date(2026, 3, 16), date(2027, 3, 15)]
MF, F, U = ql.ModifiedFollowing, ql.Following, ql.Unadjusted
NAMES = {MF: "MF", F: "F", U: "U"}


def known(book):
    return [
        (day, pytest.approx(amount)) for day, _, kind, amount in book.flows() if kind == "fixed" and amount
    ]


def coupons(notionals, rates):
    periods = zip(pairwise(DAYS), notionals, rates, strict=True)
    return [(end, size * rate * (end - start).days / 360) for (start, end), size, rate in periods]


def test_a_receiver_swap_is_worth_its_fixed_leg_less_its_floating_leg():
    book = from_ore(trade("Swap", fixed(), floating(pays=True)))
    received = sum(amount * discount(day) for day, amount in coupons([1e6] * 3, [0.04] * 3))
    assert book.value() == pytest.approx(received - 1e6 * (discount(DAYS[0]) - discount(DAYS[-1])))
    assert book.assumptions == []


@pytest.mark.parametrize(
    ("start", "end", "tenor", "rule", "accrual", "last", "payment", "month_end", "first"),
    [
        ("2024-02-07", "2026-08-31", "6M", "Backward", MF, MF, MF, False, ""),
        ("2024-03-31", "2026-05-31", "3M", "Forward", MF, MF, F, False, ""),
        ("2024-03-30", "2026-05-30", "3M", "Forward", U, U, F, False, ""),
        ("2024-02-15", "2026-08-15", "6M", "Forward", F, U, F, False, ""),
        ("2024-02-29", "2026-02-28", "3M", "Forward", MF, MF, MF, True, ""),
        ("2024-02-01", "2026-07-20", "6M", "Forward", MF, MF, MF, False, "2024-11-10"),
        ("2024-02-01", "2026-07-20", "6M", "Backward", MF, MF, MF, False, "2024-11-10"),
        ("2024-02-01", "2031-02-01", "2Y", "Forward", MF, MF, MF, False, ""),
    ],
)
def test_coupons_fall_where_quantlib_puts_them(
    start, end, tenor, rule, accrual, last, payment, month_end, first
):
    more = {"Convention": NAMES[accrual], "TermConvention": NAMES[last], "EndOfMonth": month_end}
    schedule = rules(start, end, tenor, Rule=rule, FirstDate=first, **more)
    book = from_ore(trade("Swap", fixed(schedule=schedule, PaymentConvention=NAMES[payment])))
    begin, finish, stub = (ql.DateParser.parseISO(day) if day else ql.Date() for day in (start, end, first))
    direction = getattr(ql.DateGeneration, rule)
    dates = ql.Schedule(
        begin, finish, ql.Period(tenor), ql.TARGET(), accrual, last, direction, month_end, stub
    )
    theirs = ql.FixedRateLeg(dates, ql.Actual360(), [1e6], [0.04], payment)
    assert known(book) == [(flow.date().to_date(), flow.amount()) for flow in theirs]


def test_listed_dates_and_dated_notionals_give_each_period_its_own_terms():
    schedule = tags(Dates=listed("Date", *DAYS))
    notionals = "<Notional>900</Notional><Notional startDate='2026-01-01'>500</Notional>"
    book = from_ore(trade("Swap", fixed(0.01, 0.02, pays=True, schedule=schedule, notionals=notionals)))
    assert known(book) == coupons([-900, -900, -500], [0.01, 0.02, 0.02])


@pytest.mark.parametrize(
    ("kind", "value", "notionals"),
    [
        ("FixedAmount", 600000, [1e6, 4e5, 0]),
        ("RelativeToInitialNotional", 0.1, [1e6, 9e5, 8e5]),
        ("RelativeToPreviousNotional", 0.1, [1e6, 9e5, 8.1e5]),
        ("Annuity", 3e5, [1e6, second := 7e5 + 4e4 * 367 / 360, second * (1 + 0.04 * 364 / 360) - 3e5]),
    ],
)
def test_a_notional_amortises(kind, value, notionals):
    block = tags(AmortizationData=tags(Type=kind, Value=value, Frequency="1Y"))
    book = from_ore(trade("Swap", fixed(Amortizations=block)))
    assert known(book) == [flow for flow in coupons(notionals, [0.04] * 3) if flow[1]]


def test_a_zero_coupon_leg_compounds_over_whole_years_and_a_cash_flow_leg_pays_as_listed():
    zero = leg("ZeroCouponFixed", listed("Rate", 0.02), schedule=rules(tenor="0D"), DayCounter="Year")
    amounts = tags(Cashflow="<Amount date='2024-06-03'>250</Amount>")
    fee = tags(LegData=tags(LegType="Cashflow", Payer="true", Currency="EUR", CashflowData=amounts))
    book = from_ore(trade("Swap", zero, fee))
    assert known(book) == [(date(2024, 6, 3), -250), (DAYS[-1], 1e6 * (1.02**3 - 1))]


def resetting_swap():
    exchanges = tags(Exchanges=tags(NotionalInitialExchange="true", NotionalFinalExchange="true"))
    reset = tags(FXReset=tags(ForeignCurrency="EUR", ForeignAmount=1000, FXIndex="FX-ECB-EUR-USD"))
    dollars = floating(
        index="USD-SOFR", pays=True, Currency="USD", notionals=tags(Notional=1100) + reset + exchanges
    )
    return trade("CrossCurrencySwap", floating(notionals=tags(Notional=1000) + exchanges), dollars)


def test_a_notional_that_has_reset_is_the_other_leg_s_at_the_fixing():
    assert (
        "needs the fixing of FX-ECB-EUR-USD on 2025-03-13" in from_ore(resetting_swap(), "2025-06-02").reason
    )
    book = from_ore(resetting_swap(), "2025-06-02", {"fixings.txt": "2025-03-13 FX-ECB-USD-EUR 0.8"})
    dollars = book.rows["trade_legs"][1]
    assert (float(dollars["notional"]), dollars["resets_to_leg"], dollars["side"]) == (1250, "1", "pay")


def test_a_lookback_is_a_shift_and_fixing_days_are_not():
    legs = [
        floating(tags(Lookback="2D", RateCutoff=1), "EUR-ESTER"),
        floating(tags(FixingDays=5), "EUR-ESTER-1D"),
    ]
    shifted, lagged = from_ore(trade("Swap", *legs)).rows["trade_legs"]
    assert (shifted["lookback_days"], shifted["observation_shift"], shifted["lockout_days"]) == (
        "2",
        "true",
        "1",
    )
    assert (lagged["lookback_days"], lagged["projection_curve"]) == ("5", "EUR-ESTER")
    assert "observation_shift" not in lagged


def test_a_swap_rate_has_the_conventions_of_the_reference_file_or_else_the_usual_ones():
    xml = trade("Swap", leg("CMS", tags(Index="EUR-CMS-10Y")))
    swap = tags(Id="S", Index="EUR-EURIBOR-3M", FixedFrequency="Semiannual", FixedDayCounter="A365")
    stated = tags(Conventions=tags(SwapIndex=tags(Id="EUR-CMS-10Y", Conventions="S"), Swap=swap))
    for references, expected in (
        ({}, ("EUR-EURIBOR-6M", "12M")),
        ({"c.xml": stated}, ("EUR-EURIBOR-3M", "6M")),
    ):
        (row,) = from_ore(xml, references=references).rows["trade_legs"]
        assert (row["projection_curve"], row["swap_frequency"]) == expected


def test_an_index_report_makes_an_index_known():
    xml = trade("Swap", floating(index="EUR-HOUSE-1Y"))
    assert "'EUR-HOUSE-1Y' is not a known index" in from_ore(xml).reason
    report = "index,tenor,fixing_days,fixing_calendar,day_count\nEUR-HOUSE-1Y,1Y,3,TARGET,Actual/360"
    assert from_ore(xml, references={"i.csv": report}).rows["trade_legs"][0]["fixing_lag"] == "3"


@pytest.mark.parametrize("text", ["a,b\n1,2", "<Portfolio/>", "2024-01-01 UKRPI high", ""])
def test_a_reference_file_that_is_not_understood_is_an_error(text):
    with pytest.raises(InputError, match=r"other\.txt"):
        from_ore(trade("Swap", fixed()), references={"other.txt": text})


def test_the_buyer_of_an_fra_pays_fixed():
    dates = tags(StartDate=DAYS[0], EndDate=DAYS[1], Currency="EUR", Index="EUR-EURIBOR-1Y")
    book = from_ore(trade("ForwardRateAgreement", dates, tags(LongShort="Long", Strike=0.01, Notional=1e6)))
    assert book.value() == pytest.approx(
        1e6 * (discount(DAYS[0]) - discount(DAYS[1]) * (1 + 0.01 * 367 / 360))
    )


@pytest.mark.parametrize(
    ("fields", "desk"), [(tags(book="B", desk="D"), "D"), (tags(book="B"), "B"), ("", "P")]
)
def test_the_envelope_gives_the_desk(fields, desk):
    envelope = tags(Envelope=listed("PortfolioId", "P", "Q") + tags(AdditionalFields=fields))
    assert from_ore(trade("Swap", fixed(), beside=envelope)).trade["desk"] == desk


@pytest.mark.parametrize(
    ("xml", "reason"),
    [
        (floating(index="EUR-EURIBOR-3M"), "is paid every 12M, and not at its own term"),
        (floating(index="USD-SOFR"), "quanto"),
        (floating(tags(IsInArrears="false"), "EUR-ESTER"), "set in advance"),
        (floating(tags(IncludeSpread="true") + listed("Spread", 0.01), "EUR-ESTER"), "compounds the spread"),
        (fixed(0.01, 0.02, 0.03, 0.04), "Rate is one more than there are periods"),
        (fixed(PaymentDates=tags(PaymentDate="2025-01-01")), "PaymentDates is not understood"),
        (fixed(schedule=rules(Rule="ThirdWednesday")), "Rule 'ThirdWednesday' is not supported"),
        (fixed(schedule=rules(end="2020-01-01")), "out of order"),
    ],
)
def test_a_leg_that_we_cannot_state_refuses_its_trade(xml, reason):
    assert reason in from_ore(trade("Swap", xml)).reason


def test_a_misspelt_trade_is_refused():
    assert "trade is not a Trade" in from_ore("<trade id='T'><TradeType>Swap</TradeType></trade>").reason


def test_a_weekly_rate_is_averaged_over_its_period():
    year = rules("2025-01-15", "2026-01-15")
    weekly = floating(index="USD-SIFMA", Currency="USD", DayCounter="ACT/ACT", schedule=year)
    book = from_ore(trade("Swap", weekly))
    # The average of short forwards is the continuous rate, but for a few days' interest on it.
    assert book.value() == pytest.approx(1e6 * 0.03 * discount(date(2026, 1, 15)), rel=5e-4)
    assert any("weekly rate" in sentence for sentence in book.assumptions)
