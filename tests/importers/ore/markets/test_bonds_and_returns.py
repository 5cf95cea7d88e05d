"""ORE's contracts on bonds, and its total return swaps, beside flows worked here."""

import pytest

from tests.importers.ore.markets.trades import (
    EXPIRY,
    TODAY,
    black,
    discount,
    fixed_leg,
    imported,
    option,
    rules,
)

RISKLESS = {"credit_spread": 0.0}


def bond(day_count="30E/360", convention="U", face=1000, held=None):
    """It pays 6% on 15 June, which in 2024 is a Saturday."""
    schedule = rules("2023-06-15", "2026-06-15", "1Y", Calendar="USD", Convention=convention)
    leg = fixed_leg(False, face, 0.06, schedule, DayCounter=day_count)
    return {"CreditCurveId": "ACME", "BondNotional": held, "LegData": leg}


AFTER_EXPIRY = 60 * discount("2025-06-16") + 1060 * discount("2026-06-15")
ACCRUED_AT_EXPIRY = 60 * 210 / 360


def forward(is_long=True, on=None, **settlement):
    return {
        "BondData": on or bond(),
        "SettlementData": {"ForwardMaturityDate": EXPIRY, "Amount": 1020, **settlement},
        "LongInForward": is_long,
    }


@pytest.mark.parametrize("convention", ["U", "F"])
@pytest.mark.parametrize("day_count", ["30E/360", "A360", "ACT/ACT", "ActActISMA"])
def test_a_bond_forward_pays_just_its_dirty_amount(day_count, convention):
    flows = imported("ForwardBond", forward(on=bond(day_count, convention))).flows()
    assert [amount for day, *_, amount in flows if day == EXPIRY] == [pytest.approx(-1020)]


def test_the_seller_of_a_clean_forward_gets_the_accrued_interest_and_the_premium():
    terms = forward(False, SettlementDirty="false") | {"PremiumData": {"Amount": 4, "Date": "2024-02-01"}}
    expected = (1020 + ACCRUED_AT_EXPIRY) * discount(EXPIRY) + 4 * discount("2024-02-01") - AFTER_EXPIRY
    assert imported("ForwardBond", terms).value(**RISKLESS) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("on", "strike", "price_type", "paid"),
    [(bond(face=1, held=1000), 1.04, "Clean", 1040 + ACCRUED_AT_EXPIRY), (bond(), 1040, "Dirty", 1040)],
)
def test_a_bond_option_s_strike_is_for_each_bond(on, strike, price_type, paid):
    terms = {"OptionData": option("Short", "Put"), "Strike": strike, "PriceType": price_type, "BondData": on}
    expected = -black("Put", paid, AFTER_EXPIRY / discount(EXPIRY), 0.05)
    assert imported("BondOption", terms).value(**RISKLESS) == pytest.approx(expected)


@pytest.mark.parametrize(("pays", "sign"), [(True, -1), (False, 1)])
def test_the_payer_of_a_repo_s_interest_repays_the_cash(pays, sign):
    leg = fixed_leg(pays, 900, 0.04, rules("2024-01-02", "2024-04-01", "1Y"))
    book = imported("BondRepo", {"BondData": {"SecurityId": "X"}, "RepoData": {"LegData": leg}})
    assert book.value() == pytest.approx(sign * 909 * discount("2024-04-01"))


YEAR = rules(TODAY, EXPIRY, "1Y")
HALVES = rules(TODAY, "2025-01-16", "6M")
ON_THE_ASSET = {"Indexings": {"FromAssetLeg": "true"}}


@pytest.mark.parametrize(("notional", "more", "funded"), [(1000, {}, 1000), (None, ON_THE_ASSET, 1050)])
def test_a_bond_s_total_return_is_the_bond_against_its_dirty_price_and_the_interest(notional, more, funded):
    terms = {
        "BondData": bond(),
        "TotalReturnData": {"Payer": "true", "InitialPrice": 105, "PriceType": "Dirty", "ScheduleData": YEAR},
        "FundingData": {"LegData": fixed_leg(False, notional, 0.036, YEAR, **more)},
    }
    expected = (1050 + funded * 0.0365) * discount(EXPIRY) - 60 * discount("2024-06-17") - AFTER_EXPIRY
    assert imported("BondTRS", terms).value(**RISKLESS) == pytest.approx(expected)


def equity_swap(schedule=YEAR, funding=None, **more):
    data = {"Name": "ACME", "ReturnType": "Total", "Quantity": 10, "InitialPrice": 90, **more}
    leg = {
        "LegType": "Equity",
        "Payer": "true",
        "Currency": "USD",
        "ScheduleData": schedule,
        "EquityLegData": data,
    }
    return {"LegData": [funding or fixed_leg(False, 900, 0.036, schedule), leg]}


def test_the_payer_of_a_share_s_return_is_short_of_it():
    assert imported("EquitySwap", equity_swap()).value() == pytest.approx(
        900 * 1.0365 * discount(EXPIRY) - 1000
    )


def test_a_swap_that_does_not_reset_its_notional_resets_its_units():
    book = imported("EquitySwap", equity_swap(HALVES, NotionalReset="false"))
    interest = 900 * (0.0182 * discount("2024-07-16") + 0.0184 * discount("2025-01-16"))
    assert book.trade["held_constant"] == "notional"
    assert book.value() == pytest.approx(interest + 900 * discount("2025-01-16") - 1000)


def on_shares(schedule=YEAR, **more):
    position = {"Quantity": 10, "Underlying": {"Type": "Equity", "Name": "ACME"}}
    return {
        "UnderlyingData": {"SubTrade": {"SubTradeType": "EquityPosition", "EquityPositionData": position}},
        "ReturnData": {"Payer": "false", "Currency": "USD", "ScheduleData": schedule, "InitialPrice": 90},
        **more,
    }


def test_a_contract_for_difference_owes_its_initial_price_at_its_end():
    assert imported("ContractForDifference", on_shares()).value() == pytest.approx(
        1000 - 900 * discount(EXPIRY)
    )


def test_funding_with_no_notional_follows_the_price_of_constant_units():
    rate = {"LegType": "Floating", "FixedLegData": None, "FloatingLegData": {"Index": "USD-SOFR"}}
    book = imported(
        "TotalReturnSwap",
        on_shares(HALVES, FundingData={"LegData": fixed_leg(True, None, 0, HALVES, **rate)}),
    )
    assert book.trade["held_constant"] == "units"
    # Interest at the rate of the discount curve is worth its notional.
    assert book.value() == pytest.approx(1000 - 900, abs=0.01)


STEPPED = bond(face=[1000, 500])


@pytest.mark.parametrize(
    ("product", "data", "reason"),
    [
        ("ForwardBond", forward(on=STEPPED), "only on a plain fixed bond"),
        ("ForwardBond", forward(Amount=None, LockRate=0.04), "forward on a yield"),
        ("BondOption", {"OptionData": option(), "BondData": bond(), "KnocksOut": "true"}, "KnocksOut 'true'"),
        ("BondRepo", {"RepoData": {"LegData": fixed_leg(True, 900, 0.04, HALVES)}}, "one repurchase amount"),
        ("EquitySwap", equity_swap(ReturnType="Price"), "ReturnType 'Price'"),
        ("EquitySwap", equity_swap(DividendFactor=0.85), "DividendFactor '0.85'"),
        ("EquitySwap", equity_swap(InitialPrice=None), "has no InitialPrice"),
        ("EquitySwap", equity_swap(HALVES), "keeps its notional"),
        ("EquitySwap", equity_swap(rules("2023-01-16", "2025-01-16", "6M")), "has reset its price"),
        ("EquitySwap", equity_swap(rules("2024-06-17", EXPIRY, "1Y")), "starts over a week ahead"),
        (
            "EquitySwap",
            equity_swap(funding=fixed_leg(False, 900, 0.036, HALVES)),
            "other dates than the return",
        ),
        (
            "TotalReturnSwap",
            on_shares(FundingData={"LegData": fixed_leg(False, 900, 0.036, YEAR)}),
            "the same way",
        ),
    ],
)
def test_a_contract_that_we_cannot_state_is_refused(product, data, reason):
    assert reason in imported(product, data).reason
