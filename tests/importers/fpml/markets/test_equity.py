import math

import pytest

from tests.importers.fpml.markets.support import (
    A_BUYS,
    A_PAYS,
    B_PAYS,
    assert_refused,
    black,
    changed,
    confirmed,
    discount,
    on,
    value_to_a,
)

EXPIRY = "2024-07-16"
SHARE = "equity{instrumentId=ACME description=Acme currency=USD}"
EXERCISE = f"""equityExercise{{equityEuropeanExercise{{expirationDate{{{on(EXPIRY)}}}}} equityValuation#value
    settlementDate{{relativeDate{{periodMultiplier=2 period=D dayType=Business businessDayConvention=NONE
    dateRelativeTo@value}}}} settlementCurrency=USD settlementType=Cash}}"""
OPTION = f"""equityOption{{{A_BUYS} optionType=Put underlyer{{singleUnderlyer{{{SHARE}}}}} {EXERCISE}
    strike{{strikePrice=95}} numberOfOptions=30 optionEntitlement=10
    equityPremium{{{A_PAYS} paymentAmount{{currency=USD amount=500}}
        paymentDate{{unadjustedDate=2024-01-18}}}}}}"""
FORWARD = f"""equityForward{{{A_BUYS} optionType=Forward underlyer{{singleUnderlyer{{{SHARE} openUnits=300}}}}
    {EXERCISE} forwardPrice{{strikePrice=95}}}}"""
RESET = """valuationPriceInterim{valuationRules{valuationDates#resets{
    adjustableDates{unadjustedDate=2024-04-16}}}}"""
RESET_PAID = "paymentDatesInterim{relativeDates{periodMultiplier=0 period=D dateRelativeTo@resets}}"
TERM_RATE = """floatingRateCalculation{floatingRateIndex=USD-LIBOR-BBA indexTenor{periodMultiplier=3 period=M}
    spreadSchedule{initialValue=0.01}}"""


def with_terms(terms):
    return changed(OPTION, "strike{", f"{terms} strike{{")


def return_swap(rate="fixedRate=0.04", resets=False):
    life = f"effectiveDate{{{on('2024-01-16')}}} terminationDate{{{on(EXPIRY)}}}"
    listed = f"adjustableDates{{unadjustedDate=2024-04-16 unadjustedDate={EXPIRY}}}"
    same = "relativeDates{periodMultiplier=0 period=D dateRelativeTo@paid}"
    return f"""returnSwap{{
        returnLeg{{{B_PAYS} {life} underlyer{{singleUnderlyer{{{SHARE} openUnits=300}}}}
            rateOfReturn{{initialPrice{{netPrice{{amount=95 priceExpression=AbsoluteTerms}}}}
                notionalReset=true {RESET * resets}
                valuationPriceFinal{{valuationRules{{valuationDate{{{on(EXPIRY)}}}}}}}
                paymentDates#paid{{{RESET_PAID * resets} paymentDateFinal{{{on(EXPIRY)}}}}}}}
            notional{{notionalAmount#size{{currency=USD amount=28500}}}}
            amount{{currency=USD referenceAmount=StandardISDA}} return{{returnType=Total}}}}
        interestLeg{{{A_PAYS}
            interestLegCalculationPeriodDates{{{life} interestLegPaymentDates{{{
        same if resets else listed
    }}}}}
            notional{{relativeNotionalAmount@size}} interestAmount{{referenceAmount=StandardISDA}}
            interestCalculation{{{rate} dayCountFraction=ACT/360}}}}}}"""


def test_an_option_is_on_its_number_times_its_entitlement():
    expected = 300 * black("put", 100 / discount(EXPIRY), 95, 0.2, EXPIRY) - 500 * discount("2024-01-18")
    assert value_to_a(OPTION) == pytest.approx(expected)


def test_an_index_option_takes_its_multiplier_and_states_an_index():
    book = confirmed(changed(changed(OPTION, "optionEntitlement", "multiplier"), "equity{", "index{"))
    assert float(book.trade["quantity"]) == 300
    assert book.rows["issuers"][0]["sector"] == "index"


def test_an_option_that_is_converted_at_the_days_rate_stays_in_the_currency_of_its_share():
    product = changed(
        with_terms("fxFeature{referenceCurrency=EUR crossCurrency}"), "Acme currency=USD", "Acme"
    )
    assert [trade["currency"] for trade in confirmed(product).trades] == ["EUR", "USD"]


def test_a_knock_out_on_closing_prices_is_a_daily_barrier():
    knock = "feature{knock{knockOut{trigger{level=80 triggerType=EqualOrLess triggerTimeType=Closing}}}}"
    trade = confirmed(with_terms(knock)).trade
    assert (trade["barrier_type"], trade["barrier_monitoring"]) == ("knock_out", "daily")
    assert float(trade["lower_barrier"]) == 80


def test_a_forward_is_worth_its_shares_less_their_price():
    assert value_to_a(FORWARD) == pytest.approx(300 * (100 - 95 * discount(EXPIRY)))


def test_a_swap_with_no_reset_is_the_shares_against_a_loan_of_their_first_price():
    interest = 0.04 * 91 / 360 * (discount("2024-04-16") + discount(EXPIRY))
    assert value_to_a(return_swap()) == pytest.approx(30_000 - 28_500 * (discount(EXPIRY) + interest))


def test_a_swap_whose_notional_resets_pays_its_later_margin_on_the_forward_price():
    product = return_swap(TERM_RATE, resets=True)
    first = 28_500 * (1 + (0.03 + 0.01) * 91 / 360) * discount("2024-04-16")
    later_margin = 30_000 * 0.01 * 91 / 360 * math.exp(-0.03 * 91 / 365)
    assert value_to_a(product) == pytest.approx(30_000 - first - later_margin)
    assert confirmed(product).trade["projection_curve"] == "USD-LIBOR-3M"


def test_a_swap_that_has_reset_lacks_its_price():
    assert_refused(return_swap(TERM_RATE, resets=True), "initialPrice has been reset", as_of="2024-05-01")


@pytest.mark.parametrize(
    ("product", "cause"),
    [
        (changed(OPTION, "Acme currency=USD", "Acme currency=EUR"), "currency 'EUR' is not USD"),
        (with_terms("fxFeature{referenceCurrency=EUR quanto}"), "quanto needs a correlation"),
        (with_terms("multiplier=5"), "multiplier and optionEntitlement both"),
        (with_terms("equityEffectiveDate=2024-03-01"), "equityEffectiveDate is still to come"),
        (with_terms("feature{asian{averagingInOut=Out}}"), "asian is not understood"),
        (changed(OPTION, SHARE, f"{SHARE} openUnits=31"), "openUnits '31' is not the number"),
        (changed(OPTION, "singleUnderlyer", "basket"), "basket is not supported"),
        (changed(OPTION, "periodMultiplier=2", "periodMultiplier=40"), "settlementDate is 2024-09-10"),
        (changed(FORWARD, "Cash", "Cash prePayment{prePayment=true}"), "prePayment is not understood"),
        (changed(return_swap(), "Total", "Price"), "returnType 'Price' is not supported"),
        (
            changed(return_swap(), "=300", "=300 dividendPayout{dividendPayoutRatio=0.85}"),
            "dividendPayoutRatio",
        ),
        (changed(return_swap(), A_PAYS, B_PAYS), "interestLeg has the same payer"),
        (return_swap(changed(TERM_RATE, "=3", "=1")), "floatingRateCalculation is not of the swap's own"),
    ],
)
def test_a_term_that_we_cannot_state_refuses_the_trade(product, cause):
    assert_refused(product, cause)


def in_cents(product):
    """The trade in dollars on a share that is quoted in cents."""
    return changed(product, "Acme currency=USD", "Acme currency=USd")


@pytest.mark.parametrize("strike", ["strikePrice=9500 currency=USd", "strikePrice=95 currency=USD"])
def test_a_share_in_a_minor_unit_is_no_quanto(strike):
    product = changed(in_cents(FORWARD), "strikePrice=95", strike)
    assert value_to_a(product, {"ACME": 10_000}) == pytest.approx(300 * (100 - 95 * discount(EXPIRY)))


def test_a_swaps_first_price_in_a_minor_unit_is_converted():
    trade = confirmed(changed(in_cents(return_swap()), "amount=95 ", "amount=9500 currency=USd ")).trade
    assert (trade["strike"], trade["quantity"]) == ("95", "300")


KNOCK = "feature{knock{knockOut{trigger{level=80 triggerType=EqualOrLess}}}}"


@pytest.mark.parametrize(
    ("product", "cause"),
    [
        (in_cents(OPTION), "strike does not say whether its price is in USd or in USD"),
        (in_cents(return_swap()), "netPrice does not say"),
        (changed(in_cents(with_terms(KNOCK)), "=95", "=95 currency=USD"), "trigger does not say"),
        (changed(with_terms(KNOCK), "=95", "=9500 currency=USd"), "trigger does not say"),
        (changed(OPTION, "equity{", "future{"), "future is not supported"),
    ],
)
def test_a_price_of_doubtful_unit_or_another_kind_of_asset_is_refused(product, cause):
    assert_refused(product, cause)


def test_a_listed_fund_is_a_share():
    assert confirmed(changed(OPTION, "equity{", "exchangeTradedFund{")).trade == confirmed(OPTION).trade


def test_a_barrier_with_no_time_is_watched_at_all_times_and_said_to_be():
    book = confirmed(with_terms(KNOCK))
    assert book.trade["barrier_monitoring"] == "continuous"
    assert any("no triggerTimeType" in each for each in book.assumptions)
