from datetime import date

import pytest

from tests.importers.fpml.markets.support import (
    A_BUYS,
    A_PAYS,
    B_BUYS,
    assert_refused,
    changed,
    confirmed,
    discount,
    on,
    value_to_a,
)

NAME = """referenceInformation{referenceEntity{entityName=Acme_plc entityId=ACME}
    referenceObligation{bond{instrumentId=XS1 couponRate=0.04}}}"""
INDEX = "indexReferenceInformation{indexName=Main indexSeries=40}"
RISKLESS = {"credit_spread": 0.0}


def swap(reference=NAME, start="2024-01-17", dates="firstPaymentDate=2024-03-20", fee="", sides=B_BUYS):
    return f"""creditDefaultSwap{{
        generalTerms{{effectiveDate{{unadjustedDate={start}}} {sides} {reference}
            scheduledTerminationDate{{unadjustedDate=2024-12-20}}}}
        feeLeg{{{fee} periodicPayment{{paymentFrequency{{periodMultiplier=3 period=M}} {dates}
            rollConvention=20 fixedAmountCalculation{{fixedRate=0.05}}}}}}
        protectionTerms{{calculationAmount{{currency=USD amount=1000000}}
            creditEvents#events{{bankruptcy=true}}}}
    }}"""


def option(reference=NAME, sides=A_BUYS, more="", strike="spread=0.05"):
    underlying = swap(reference, "2024-03-20", "firstPaymentDate=2024-06-20", sides=sides)
    exercise = f"europeanExercise{{expirationDate{{{on('2024-03-20')}}}}}"
    return f"creditDefaultSwapOption{{{A_BUYS} {more} {exercise} strike{{{strike}}} {underlying}}}"


def premiums(*days_by_date):
    return sum(50_000 * days / 360 * discount(day) for day, days in days_by_date)


# The last period accrues on its last day too.
LATER = (("2024-09-20", 92), ("2024-12-20", 92))


def test_the_seller_of_protection_on_a_riskless_name_earns_the_premiums_and_pays_the_upfront():
    fee = (
        f"initialPayment{{{A_PAYS} adjustedPaymentDate=2024-01-19 paymentAmount{{currency=USD amount=900}}}}"
    )
    product = swap(dates="firstPeriodStartDate=2023-12-20 firstPaymentDate=2024-03-20", fee=fee)
    expected = premiums(("2024-03-20", 91), ("2024-06-20", 92), *LATER) - 900 * discount("2024-01-19")
    assert value_to_a(product, **RISKLESS) == pytest.approx(expected)


def test_a_late_first_payment_makes_a_long_first_period():
    product = swap(dates="firstPaymentDate=2024-06-20")
    assert value_to_a(product, **RISKLESS) == pytest.approx(premiums(("2024-06-20", 155), *LATER))


def test_the_buyer_of_protection_pays_a_single_payment():
    fee = "singlePayment{adjustablePaymentDate=2024-02-01 fixedAmount{currency=USD amount=900}}"
    assert float(confirmed(swap(fee=fee), "B").trade["fee_received"]) == -900


def test_a_name_keeps_its_id_and_takes_the_rank_of_its_obligation():
    book = confirmed(changed(swap(), "couponRate=0.04", "seniority=SubLowerTier2"))
    found = [book.trade[column] for column in ("type", "issuer", "security_id", "seniority", "recovery")]
    assert found == ["cds", "ACME", "XS1", "non_senior", "0.2"]
    assert book.rows["issuers"][0]["name"] == "Acme plc"


def test_an_index_is_named_with_its_series_and_is_net_of_its_defaults():
    book = confirmed(swap(changed(INDEX, "40", "40 indexFactor=0.98")))
    assert (book.trade["type"], book.trade["issuer"]) == ("cds_index", "Main S40")
    assert float(book.trade["notional"]) == 980_000
    assert book.rows["issuers"][0]["sector"] == "index"


def test_dates_a_little_off_our_schedule_are_moved_and_said_to_be():
    book = confirmed(changed(swap(), "2024-12-20", "2024-12-23"))
    assert {flow[0] for flow in book.flows() if flow[2] == "fixed"} >= {date(2024, 9, 23), date(2024, 12, 23)}
    assert any("onto a regular schedule" in sentence for sentence in book.assumptions)


def test_a_receiver_on_a_safe_name_is_worth_the_premiums_that_it_will_earn():
    value = value_to_a(option(sides=B_BUYS, more="optionType=Receiver"), credit_spread=1e-9)
    assert value == pytest.approx(premiums(("2024-06-20", 92), *LATER), rel=1e-5)


def test_a_payer_has_front_end_protection_unless_it_knocks_out():
    knock = "feature{knock{knockOut{trigger{creditEventsReference@events}}}}"
    plain, knocked = confirmed(option()).trade, confirmed(option(more=knock)).trade
    assert (plain["option_type"], plain["front_end_protection"]) == ("call", "true")
    assert knocked["front_end_protection"] == "false"
    assert any("default before its expiry" in each for each in confirmed(option()).assumptions)


def test_an_index_option_keeps_its_coupon_apart_from_its_strike():
    trade = confirmed(option(INDEX, strike="spread=0.04"), "B").trade
    assert (trade["type"], trade["option_type"]) == ("cds_index_option", "call")
    assert [float(trade[column]) for column in ("notional", "coupon", "strike")] == [-1e6, 0.05, 0.04]


@pytest.mark.parametrize(
    ("product", "cause"),
    [
        (swap(changed(INDEX, "40", "40 tranche{attachmentPoint=0}")), "tranche needs a correlation"),
        (
            swap("basketReferenceInformation{nthToDefault=1}"),
            "basketReferenceInformation needs a correlation",
        ),
        (swap(changed(INDEX, "40", "40 excludedReferenceEntity{entityName=X}")), "excludedReferenceEntity"),
        (swap(changed(INDEX, "Main", "CMBX.NA.AAA")), "indexName .* loans or securitisations"),
        (swap(changed(NAME, "bond", "loan")), "loan makes it a swap on secured loans"),
        (
            changed(swap(), "protectionTerms", "cashSettlementTerms{recoveryFactor=0.5} protectionTerms"),
            "recov",
        ),
        (changed(swap(), "bankruptcy", "writedown"), "creditEvents is not understood"),
        (changed(swap(), "2024-12-20", "2024-11-05"), "feeLeg has dates that are over a week"),
        (option(more="optionType=Receiver"), "optionType 'Receiver' contradicts"),
        (option(strike="spread=0.04"), "fixedRate '0.05' is not the strike"),
        (option(INDEX, strike="price=1.02"), "price is not supported as a strike"),
    ],
)
def test_a_term_that_we_cannot_state_refuses_the_trade(product, cause):
    assert_refused(product, cause)


@pytest.mark.parametrize(("party", "fee"), [("A", 120_000), ("B", -120_000)])
def test_points_with_no_payment_are_paid_by_the_buyer_of_protection(party, fee):
    trade = confirmed(swap(fee="initialPoints=0.12"), party).trade
    assert (float(trade["fee_received"]), trade["fee_date"]) == (fee, "2024-01-19")


def test_points_beside_a_payment_only_explain_it():
    fee = f"initialPoints=0.12 initialPayment{{{A_PAYS} paymentAmount{{currency=USD amount=900}}}}"
    assert confirmed(swap(fee=fee)).trade["fee_received"] == "-900"


@pytest.mark.parametrize(
    ("quote", "is_told"),
    [("marketFixedRate=0.07", True), ("marketPrice=97", True), ("marketFixedRate=0.05", False)],
)
def test_a_quote_off_the_coupon_with_no_payment_is_pointed_out(quote, is_told):
    assert any("has no upfront fee" in each for each in confirmed(swap(fee=quote)).assumptions) == is_told


@pytest.mark.parametrize(
    ("term", "recovery"),
    [
        ("seniority=SeniorLossAbsorbingCapacity", "0.4"),
        ("description=Senior_Non-Preferred_Notes", "0.4"),
        ("description=Subordinated_Notes", "0.2"),
    ],
)
def test_debt_below_senior_is_booked_so_and_never_said_to_be_senior(term, recovery):
    book = confirmed(changed(swap(), "couponRate=0.04", term))
    assert (book.trade["seniority"], book.trade["recovery"]) == ("non_senior", recovery)
    assert not any(each.startswith("Debt is senior") for each in book.assumptions)


def test_cash_settlement_is_refused_only_for_a_fixed_amount():
    def settled(terms):
        return changed(swap(), "protectionTerms", f"cashSettlementTerms{{{terms}}} protectionTerms")

    assert confirmed(settled("quotationMethod=Bid valuationMethod=Highest")).trade == confirmed(swap()).trade
    assert_refused(settled("cashSettlementAmount{currency=USD amount=1}"), "cashSettlementAmount is not")
