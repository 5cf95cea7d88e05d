"""ORE's credit default swaps and their options, beside QuantLib's."""

import pytest
import QuantLib as ql

from tests.importers.ore.markets.trades import (
    TODAY,
    discount,
    fixed_leg,
    flat_curve,
    imported,
    option,
    rules,
    to_ql,
    xml,
)

NOTIONAL, COUPON = 1e6, 0.008


def swap(buys=True, start=TODAY, rule="CDS2015", **more):
    schedule = rules(
        start, "2028-11-01", "3M", Calendar="WeekendsOnly", Convention="F", TermConvention="U", Rule=rule
    )
    return {"CreditCurveId": "ACME", "LegData": fixed_leg(buys, NOTIONAL, COUPON, schedule), **more}


def quantlib_swap(buys, start):
    """A swap to the next 20th after its stated end, on the flat market."""
    rolls = ql.WeekendsOnly(), ql.Following, ql.Unadjusted, ql.DateGeneration.Backward, False
    schedule = ql.Schedule(to_ql(start), to_ql("2028-12-20"), ql.Period("3M"), *rolls)
    side = ql.Protection.Buyer if buys else ql.Protection.Seller
    terms = (
        ql.Following,
        ql.Actual360(),
        True,
        True,
        to_ql(start),
        ql.FaceValueClaim(),
        ql.Actual360(True),
        False,
    )
    contract, curve = ql.CreditDefaultSwap(side, NOTIONAL, COUPON, schedule, *terms), flat_curve()
    hazard = ql.FlatHazardRate(to_ql(TODAY), ql.QuoteHandle(ql.SimpleQuote(0.01 / 0.6)), ql.Actual365Fixed())
    chances = ql.DefaultProbabilityTermStructureHandle(hazard)
    contract.setPricingEngine(ql.MidPointCdsEngine(chances, 0.4, curve))
    return contract


@pytest.mark.parametrize(("buys", "sign"), [(True, 1), (False, -1)])
def test_the_buyer_of_a_new_standard_swap_pays_the_upfront_fee_and_gets_the_accrued_premium_back(buys, sign):
    book = imported(
        "CreditDefaultSwap", swap(buys, TradeDate=TODAY, UpfrontFee=0.02, UpfrontDate="2024-01-19")
    )
    rebate = NOTIONAL * COUPON * 28 / 360  # from 20 December to 17 January
    opening = sign * (rebate - 0.02 * NOTIONAL) * discount("2024-01-19")
    assert book.value() == pytest.approx(quantlib_swap(buys, "2023-12-20").NPV() + opening, abs=0.01)


@pytest.mark.parametrize("more", [{"TradeDate": "2024-01-02"}, {"TradeDate": TODAY, "RebatesAccrual": "N"}])
def test_a_rebate_that_is_settled_or_waived_is_not_booked(more):
    assert "fee_received" not in imported("CreditDefaultSwap", swap(**more)).trade


def test_protection_that_starts_later_is_not_held_today():
    book = imported("CreditDefaultSwap", swap(start="2024-03-01", ProtectionStart="2024-03-01"))
    assert book.value() == pytest.approx(quantlib_swap(True, "2024-03-01").NPV(), abs=0.01)


def test_a_subordinated_tier_gives_the_seniority():
    parts = {"ReferenceEntityId": "RED:1", "Tier": "SUBLT2", "Currency": "USD", "DocClause": "XR14"}
    trade = imported("CreditDefaultSwap", swap(CreditCurveId=None, ReferenceInformation=parts)).trade
    assert (trade["issuer"], trade["seniority"], trade["recovery"]) == (
        "RED:1|SUBLT2|USD|XR14",
        "non_senior",
        "0.2",
    )


@pytest.mark.parametrize(
    ("side", "sign", "buys"), [("Long", 1, True), ("Long", 1, False), ("Short", -1, True)]
)
def test_an_option_takes_its_direction_from_the_premium_leg_of_its_holder(side, sign, buys):
    terms = {
        "OptionData": option(side, "Put", "2024-07-01"),
        "CreditDefaultSwapData": swap(buys, "2024-07-01"),
    }
    contract = quantlib_swap(buys, "2024-07-01")
    annuity, years = abs(contract.couponLegNPV()) / COUPON, 167 / 365
    kind = ql.Option.Call if buys else ql.Option.Put
    expected = annuity * ql.blackFormula(kind, COUPON, contract.fairSpread(), 0.4 * years**0.5)
    assert imported("CreditDefaultSwapOption", terms).value() == pytest.approx(sign * expected, abs=0.01)


def weights(book):
    return {row["issuer_id"]: float(row["weight"]) for row in book.rows["constituents"]}


def test_a_basket_is_an_index_of_its_own_on_the_stated_curve():
    names = [
        {"CreditCurveId": name, "Notional": size, "Currency": "USD"} for name, size in (("A", 1), ("B", 3))
    ]
    book = imported("IndexCreditDefaultSwap", swap(BasketData={"Name": names}))
    (index,) = (row for row in book.rows["issuers"] if row.get("sector") == "index")
    assert (index["issuer_id"], index["spread_curve"]) == (book.trade["issuer"], "ACME")
    assert weights(book) == {"A": 0.25, "B": 0.75}


def index_reference(**more):
    names = [{"Name": "A", "Weight": 0.4}, {"Name": "B", "Weight": 0.6, **more}]
    datum = xml(Type="CreditIndex", CreditIndexReferenceData={"Underlying": names})
    return {"index.xml": f"<ReferenceData><ReferenceDatum id='ACME'>{datum}</ReferenceDatum></ReferenceData>"}


def test_an_index_takes_its_names_from_reference_data_unless_one_has_defaulted():
    assert weights(imported("IndexCreditDefaultSwap", swap(), references=index_reference())) == {
        "A": 0.4,
        "B": 0.6,
    }
    defaulted = imported("IndexCreditDefaultSwap", swap(), references=index_reference(PriorWeight=0.1))
    assert "PriorWeight is not understood" in defaulted.reason


def index_option(**strike):
    return {
        "OptionData": option(expiry="2024-07-01"),
        "IndexCreditDefaultSwapData": swap(start="2024-07-01"),
        **strike,
    }


@pytest.mark.parametrize(
    ("stated", "spread"), [({"Strike": 0.006}, 0.006), ({"Strike": 1, "StrikeType": "Price"}, COUPON)]
)
def test_an_index_option_is_struck_at_a_spread_and_par_is_the_coupon(stated, spread):
    trade = imported("IndexCreditDefaultSwapOption", index_option(**stated)).trade
    assert (trade["option_type"], float(trade["strike"]), float(trade["coupon"])) == ("call", spread, COUPON)


ON_ONE_NAME = {"OptionData": option(expiry="2024-07-01"), "CreditDefaultSwapData": swap(start="2024-07-01")}


@pytest.mark.parametrize(
    ("product", "data", "reason"),
    [
        ("CreditDefaultSwap", swap(SettlesAccrual="N"), "SettlesAccrual 'N'"),
        ("CreditDefaultSwap", swap(PaysAtDefaultTime="N"), "PaysAtDefaultTime is false"),
        ("CreditDefaultSwap", swap(FixedRecoveryRate=0.1), "FixedRecoveryRate is not understood"),
        (
            "CreditDefaultSwap",
            swap(start="2024-09-02", rule="Backward", ProtectionStart=TODAY),
            "over a week from",
        ),
        ("CreditDefaultSwapOption", ON_ONE_NAME | {"Strike": 0.02}, "is not the swap's premium"),
        (
            "CreditDefaultSwapOption",
            ON_ONE_NAME | {"OptionData": option(expiry="2024-02-01")},
            "within a week",
        ),
        ("IndexCreditDefaultSwapOption", index_option(Strike=1.02, StrikeType="Price"), "Strike is a price"),
    ],
)
def test_a_credit_term_that_we_cannot_state_is_refused(product, data, reason):
    assert reason in imported(product, data).reason


def test_a_tranche_is_refused_for_the_correlations_that_it_lacks():
    assert "base correlations" in imported("SyntheticCDO", {"AttachmentPoint": 0.03}, holder="CdoData").reason
