"""The simplified approach of the CRR and of the PRA, by hand. Rates are zero, and every FX rate is one."""

import pyarrow as pa
import pytest

from frtb_spark.common.arrays import with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.shared.approximations import CheckedLegs
from tests.standardised.sbm.books import BOND, bank_under
from tests.standardised.simplified.test_simplified import YEARLY, charge, share, steps, years, zero
from tests.standardised.test_tranches import hold
from tests.support import Bank, select, total

approx = pytest.approx
BOTH = pytest.mark.parametrize("rulebook", ["eu-crr", "uk-pra"])


def new_bank(rulebook="eu-crr", own_funds=None, **rules):
    bank = Bank(
        {"rulebook": rulebook, "approach": "ssa", "own_funds": own_funds, "rules": {"simplified": rules}}
    )
    for code in ("EUR", "GBP", "DKK", "CHF"):
        bank.curve(code, 0.0).fx(code, 1)
    return bank.curve("USD", 0.0).issuer("GOV", "sovereign", "AAA", spread_curve="none")


def warnings(bank):
    return " ".join(bank.faults())


@pytest.mark.parametrize(
    ("rulebook", "issuer", "terms", "percent"),
    [
        ("eu-crr", {"sector": "sovereign", "rating": "AA-"}, {"currency": "EUR"}, 0),
        ("eu-crr", {"sector": "sovereign", "rating": "BB", "country": "IT"}, {"currency": "EUR"}, 0),
        ("eu-crr", {"sector": "sovereign", "rating": "BB", "country": "IT"}, {}, 8),
        ("eu-crr", {"sector": "sovereign", "rating": "BBB", "country": "PL"}, {"currency": "EUR"}, 1.6),
        ("uk-pra", {"sector": "sovereign", "rating": "BBB", "country": "IT"}, {"currency": "EUR"}, 1.6),
        ("uk-pra", {"sector": "sovereign", "rating": "A", "country": "GB"}, {"currency": "GBP"}, 0),
        ("eu-crr", {"sector": "sovereign", "rating": "AAA", "zero_default_weight": False}, {}, 1.6),
        ("eu-crr", {"sector": "local_government", "zero_default_weight": True}, {}, 0),
        ("eu-crr", {"sector": "local_government", "rating": "BB"}, {}, 8),
        ("eu-crr", {"rating": "A"}, {"maturity": "2024-07-16"}, 0.25),
        ("eu-crr", {"rating": "A"}, {"maturity": "2026-01-16"}, 1),
        ("eu-crr", {"rating": "BBB"}, {}, 8),  # 75%
        ("uk-pra", {"rating": "BBB"}, {}, 8),
        ("eu-crr", {"rating": "BBB", "specific_risk": "qualifying"}, {}, 1.6),
        ("eu-crr", {"rating": "AA", "specific_risk": "other"}, {}, 8),
        ("eu-crr", {"rating": "B"}, {}, 12),
        ("eu-crr", {"sector": "financial", "rating": "BBB"}, {}, 1.6),
        ("eu-crr", {"sector": "financial", "rating": "A"}, {"seniority": "non_senior"}, 12),
        ("eu-crr", {"country": "DE", "covered_bond_rating": "AAA"}, {"seniority": "covered"}, 0.8),
        ("eu-crr", {"country": "DE", "covered_bond_rating": "A"}, {"seniority": "covered"}, 1.6),
        ("eu-crr", {"country": "GB", "covered_bond_rating": "AAA"}, {"seniority": "covered"}, 1.6),
        ("uk-pra", {"country": "GB", "covered_bond_rating": "AAA"}, {"seniority": "covered"}, 0.8),
    ],
)
def test_336_specific_risk_by_credit_risk_weight(rulebook, issuer, terms, percent):
    bank = new_bank(rulebook).issuer("X", spread_curve="none", **issuer)
    zero(bank, 100, **{"maturity": "2029-01-16", "issuer": "X"} | terms)
    assert charge(bank, component="specific") == approx(1.3 * percent)
    is_derived = percent > 0 and issuer.get("specific_risk") != "qualifying"
    assert ("from memory" in warnings(bank)) == is_derived


@pytest.mark.parametrize(("rulebook", "scaling"), [("eu-crr", 1), ("uk-pra", 1.3), ("basel-2019", 1.3)])
def test_325_securitisations_are_not_scaled_in_the_eu_but_baskets_are(rulebook, scaling):
    bank = (
        new_bank(rulebook).tranche("T", "auto", senior=True).issuer("X", rating="BB").index("POOL", {"X": 1})
    )
    bank.tranche("N", rating="UNRATED", nth=1, attachment=None, detachment=None)
    hold(bank, "T")
    hold(bank, "N", kind="nth_to_default")
    assert charge(bank, component="specific") == approx(scaling * 8 * 0.65 + 1.3 * 8)


@BOTH
def test_339_zone_1_against_zone_3(rulebook):
    bank = new_bank(rulebook)
    zero(bank, 1000, "2024-12-16")  # 0.7%
    zero(bank, -400, "2029-01-16")  # 3.25%
    assert charge(bank) == approx(1.3 * (1.5 * 7 + 6))


@BOTH
def test_340_three_zones_of_duration(rulebook):
    bank = new_bank(rulebook, general={"method": "duration"})
    held = {"2024-04-16": -1000, "2024-12-16": 3000, "2027-01-16": -200, "2034-01-16": -1000}
    for maturity, notional in held.items():
        zero(bank, notional, maturity)
    short_1, long_1, short_2, short_3 = (
        abs(notional) * years(day) * change
        for (day, notional), change in zip(held.items(), (0.01, 0.01, 0.0085, 0.007), strict=True)
    )
    outer = long_1 - short_1 - short_2
    assert steps(bank, risk_class="girr") == approx(
        {"within_zones": 0.02 * short_1, "between_zones": 0.4 * short_2 + 1.5 * outer, "net": short_3 - outer}
    )


@BOTH
@pytest.mark.parametrize(("kind", "percent"), [("equity_future", 8), ("equity_forward", 16)])
def test_344_only_a_future_on_a_diversified_index_has_no_specific_risk(rulebook, kind, percent):
    bank = share(share(new_bank(rulebook), "A"), "B").index("WIDE", {"A": 0.5, "B": 0.5}, diversified=True)
    bank.factor("equity_price", "WIDE", 1, currency="USD")
    bank.trade(kind, underlying="WIDE", quantity=100, strike=1, maturity="2024-03-15")
    assert charge(bank, risk_class="equity") == approx(3.5 * percent)


def charges_of(bank, legs):
    context = bank.context()
    rows = method_of(context.rulebook, "ssa").from_legs(legs, context)
    charges = select(aggregate(rows, context.rulebook, {}, "ssa")["charges"], scope="firm")
    return {
        (row["component"], row["risk_class"], row["measure"]): row["amount"]
        for row in charges
        if row["amount"]
    }


def as_fund(legs, **columns):
    return with_columns(legs, fund=legs["issuer"], fund_route="fall_back", **columns)


def fund_bank(rulebook="eu-crr", currency="USD", **rules):
    bank = new_bank(rulebook, **rules).issuer("F").factor("equity_price", "F", 1, currency=currency)
    for quantity in (150, -50):
        bank.trade("equity", currency=currency, underlying="F", quantity=quantity)
    return bank


@BOTH
@pytest.mark.parametrize(
    ("currency", "stated", "percent"),
    [("USD", {}, 32), ("USD", {"F": False}, 32), ("USD", {"F": True}, 40), ("EUR", {}, 40)],
)
def test_348_a_fund_pays_one_charge_and_its_residual_legs_none(rulebook, currency, stated, percent):
    bank = fund_bank(rulebook, currency, funds={"has_fx_risk": stated})
    legs = as_fund(bank.legs())
    residual = with_columns(
        legs, kind="residual", residual_risk="exotic", asset_class=None, issuer=None, seniority=None
    )
    assert charges_of(bank, pa.concat_tables([legs, residual])) == approx(
        {("specific", "equity", None): 3.5 * percent}
    )
    context = bank.context()
    found = method_of(context.rulebook, "ssa").find_approximations(CheckedLegs(legs, None, context))
    assert any(touches.any() and "has_fx_risk" in text for touches, text in found) == (
        percent == 32 and not stated
    )


@pytest.mark.parametrize(("currency", "percent"), [("USD", 32), ("EUR", 40)])
def test_348_from_a_trade_in_a_fund(currency, percent):
    bank = new_bank().fund("F", 50, currency, max_exotic=0.1)
    bank.trade("fund", currency=currency, underlying="F", quantity=2)
    assert charge(bank) == approx(3.5 * percent)


def test_a_fund_is_a_share_under_basel_and_in_the_banking_book_bears_only_fx_risk():
    bank = fund_bank("basel-2019")
    assert sum(charges_of(bank, as_fund(bank.legs())).values()) == approx(3.5 * 16)
    bank = fund_bank(currency="EUR")
    assert charges_of(bank, as_fund(bank.legs(), banking_book=True)) == approx(
        {("general", "fx", None): 1.2 * 8}
    )


def test_an_option_on_a_fund_moves_by_the_funds_charge():
    bank = share(new_bank(), "F", 100).factor("equity_volatility", "F", 0.2, tenor=1)
    bank.trade(
        "equity_option", underlying="F", quantity=-1, strike=100, option_type="call", maturity="2025-01-16"
    )
    on_share, on_fund = charges_of(bank, bank.legs()), charges_of(bank, as_fund(bank.legs()))
    for key, ratio in {
        ("specific", "equity", None): 4,
        ("options", "equity", "curvature"): 16,
        ("options", "equity", "vega"): 1,
    }.items():
        assert on_fund[key] == approx(ratio * on_share[key], rel=1e-5)
    assert ("general", "equity", None) not in on_fund
    assert "528/2014" in warnings(bank)


def test_the_holdings_of_one_fund_are_instruments_of_their_own():
    bank = new_bank().issuer("X", spread_curve="none").issuer("Y", rating="B", spread_curve="none")
    for issuer, coupon in (("X", 0.01), ("Y", 0.08)):
        terms = {"start_date": "2024-01-16", "maturity": "2028-01-16", "seniority": "senior"}
        bank.trade("fixed_bond", issuer=issuer, notional=100, coupon=coupon, **YEARLY | terms)
    legs = bank.legs()
    through = with_columns(legs, holding=legs["trade_id"], trade_id="T", fund="F", fund_route="look_through")
    expected = {
        ("specific", "csr_ns", None): 1.3 * (104 * 0.016 + 132 * 0.12),
        ("general", "girr", None): 1.3 * (104 * 0.0275 + 132 * 0.0225),
    }
    assert charges_of(bank, through) == approx(expected)


def with_cash(bank, **amounts):
    for code, amount in amounts.items():
        bank.trade("fx_cash", currency=code, notional=amount)
    return bank


@BOTH
@pytest.mark.parametrize(("own_funds", "percent"), [(6000, 0), (5999, 8), (None, 8)])
def test_351_the_firm_pays_nothing_up_to_two_per_cent_of_own_funds(rulebook, own_funds, percent):
    bank = with_cash(new_bank(rulebook, own_funds), EUR=100, GBP=-60)
    bank.factor("commodity_price", "AU", 1, currency="USD", commodity_group="gold")
    bank.trade("commodity_spot", underlying="AU", quantity=-20)
    charges = bank.results()["charges"]
    assert total(charges, scope="firm") == approx(1.2 * 1.2 * percent)
    assert total(charges, scope="desk") == total(charges, scope="entity") == approx(1.2 * 1.2 * 8)
    assert ("set own_funds" in warnings(bank)) == (own_funds is None)


def test_351_entities_that_stand_alone_share_one_threshold():
    bank = new_bank(own_funds=6000)
    for desk in ("One", "Two"):
        bank.trade("fx_cash", desk, "EUR", notional=100)
    entities = {"One": "Parent", "Two": "Subsidiary"}
    tables = aggregate(bank.risk(), bank.context().rulebook, entities, "ssa", alone={"Two": "Subsidiary"})
    assert total(tables["capital"], "capital", scope="firm") == approx(1.2 * 16)


@pytest.mark.parametrize(
    ("rulebook", "pairs", "cash", "expected"),
    [
        ("eu-crr", [], {"EUR": 100, "DKK": -80}, 0.016 * 80 + 0.08 * 20),
        ("uk-pra", [], {"EUR": 100, "DKK": -80}, 8),
        ("eu-crr", [], {"EUR": 100, "DKK": 80}, 0.08 * 180),
        ("uk-pra", [["CHF", "EUR"]], {"EUR": 100, "CHF": -80, "GBP": -50}, 0.04 * 80 + 0.08 * 50),
        (
            "eu-crr",
            [["CHF", "EUR"]],
            {"EUR": 100, "CHF": -80, "DKK": -50},
            0.016 * 50 + 0.04 * 50 + 0.08 * 30,
        ),
    ],
)
def test_354_matched_positions(rulebook, pairs, cash, expected):
    bank = with_cash(new_bank(rulebook, fx_reliefs={"correlated_pairs": pairs}), **cash)
    assert charge(bank) == approx(1.2 * expected)


@BOTH
def test_361_each_group_has_its_own_rates_on_the_extended_ladder(rulebook):
    rates = {
        "precious_metals": (1, 0.3, 8),
        "metals": (1.2, 0.5, 10),
        "softs": (1.5, 0.6, 12),
        "coal": (1.5, 0.6, 15),
    }
    bank = new_bank(rulebook, commodity={"method": "extended"})
    for group in rates:
        bank.factor("commodity_price", group, 1, currency="USD", commodity_group=group)
        bank.trade("commodity_spot", underlying=group, quantity=100)
        bank.trade("commodity_future", underlying=group, quantity=-60, strike=1, maturity="2024-03-15")
    for group, (spread, carry, outright) in rates.items():
        assert steps(bank, bucket=group) == approx(
            {"spread": 1.2 * spread, "carry": carry, "net": 0.4 * outright}
        )


@pytest.mark.parametrize(
    ("rulebook", "rules", "message"),
    [
        ("basel-2019", {"commodity": {"method": "extended"}}, "no extended ladder"),
        ("basel-2019", {"fx_reliefs": {"correlated_pairs": [["EUR", "CHF"]]}}, "needs correlated"),
        ("eu-crr", {"fx_reliefs": {"correlated_pairs": [["EUR", "gold"]]}}, "not two currencies"),
        ("eu-crr", {"general": {"method": "duration", "minor_currencies": ["CHF"]}}, "needs bands"),
    ],
)
def test_an_election_that_cannot_apply_is_refused(rulebook, rules, message):
    with pytest.raises(InputError, match=message):
        load_rulebook(rulebook, {"simplified": rules})


def test_an_unrated_covered_bond_pays_what_its_issuers_senior_debt_does():
    bank = bank_under("eu-crr", approach="ssa")
    bank.issuer("X", "financial", "A", "FR", covered_bond_rating="UNRATED", spread_curve="none")
    bank.trade("fixed_bond", currency="EUR", issuer="X", price=1.0, **BOND | {"seniority": "covered"})
    assert total(bank.results()["charges"], scope="firm", component="specific") == pytest.approx(
        1.3 * 0.016e6
    )


@pytest.mark.parametrize(
    ("issuer", "terms", "said"),
    [
        ({"own_debt": True}, {}, "is on the bank's own debt"),
        ({}, {"underwriting_date": "2024-01-16"}, "has an underwriting_date"),
        ({"sector": "sovereign", "country": "XS"}, {}, "set its zero_default_weight"),
    ],
)
def test_a_relief_that_is_not_applied_is_named(issuer, terms, said):
    bank = bank_under("eu-crr", approach="ssa").issuer(
        "X", market_cap_usd=None, spread_curve="none", **issuer
    )
    bank.trade("fixed_bond", currency="EUR", issuer="X", **BOND | terms)
    assert any(said in text for text in bank.faults())
