"""Where the EU and the UK differ from Basel, from trades. Expected values are those of the rule text."""

from math import exp, sqrt

import pytest
from scipy.stats import norm

from frtb_spark import InputError
from frtb_spark.rules.rulebook import load_rulebook
from tests.standardised.sbm.books import BOND, bank_under, calculated, capital, charge, share
from tests.support import Bank, select, total

RULEBOOKS = ("basel-2019", "eu-crr", "uk-pra")


def bond_rows(rulebook, issuer, currency="EUR", **terms):
    bank = (
        bank_under(rulebook).issuer("X", market_cap_usd=None, **issuer).curve("X", 0.01, kind="credit_spread")
    )
    bank.trade("fixed_bond", currency=currency, issuer="X", **BOND | terms)
    return bank.risk()


def only(rows, risk_type, column):
    (value,) = {row[column] for row in select(rows, risk_type=risk_type)}
    return value


def test_the_printed_checks_of_credit_gammas():
    eu, uk = (load_rulebook(name).sbm for name in ("eu-crr", "uk-pra"))
    expected = {(1, 2): 1, (9, 10): 1, (1, 11): 0.5, (11, 19): 0.225, (4, 20): 0.225, (19, 20): 0.375}
    assert {pair: eu.csr_ns.gamma[pair[0] - 1][pair[1] - 1] for pair in expected} == expected
    assert eu.csr_sc.gamma == [row[:18] for row in eu.csr_ns.gamma[:18]]
    expected = {(17, 9): 0.225, (18, 8): 0.225, (17, 18): 0.375, (17, 8): 0.45, (18, 9): 0.45}
    assert {pair: uk.csr_ns.gamma[pair[0] - 1][pair[1] - 1] for pair in expected} == expected


@pytest.mark.parametrize(
    ("issuer", "seniority", "expected"),
    [
        ({"sector": "sovereign", "country": "GR", "rating": "BB"}, "senior", ("9 2", "1 0.5", "9 2")),
        ({"sector": "sovereign", "country": "GB", "rating": "BB"}, "senior", ("9 2", "11 2", "1 0.5")),
        ({"sector": "sovereign", "country": "EU", "rating": "AAA"}, "senior", ("1 0.5", "2 0.5", "1 0.5")),
        ({"sector": "financial", "country": "DE", "rating": "A"}, "covered", ("8 2.5", "9 1", "8 2.5")),
        ({"sector": "financial", "country": "CA", "rating": "AA-"}, "covered", ("8 1.5", "10 1.5", "8 1.5")),
        ({"sector": "financial", "country": "CA", "rating": "A+"}, "covered", ("8 2.5", "10 2.5", "8 2.5")),
        ({"sector": "financial", "country": "DE", "rating": "BB"}, "covered", ("11 12", "13 12", "11 12")),
        ({"sector": "financial", "covered_bond_rating": "UNRATED"}, "covered", ("11 12", "4 5", "11 12")),
        ({"sector": "energy", "rating": "BBB-/Ba1"}, "senior", ("12 7", "14 7", "12 7")),
        ({"sector": "energy", "rating": "BBB-/Ba1/BBB"}, "senior", ("4 3", "5 3", "4 3")),
    ],
)
def test_credit_buckets_follow_country_and_rating(issuer, seniority, expected):
    found = [bond_rows(name, issuer, seniority=seniority) for name in RULEBOOKS]
    places = [
        (only(rows, "CSR_NS_DELTA", "bucket"), only(rows, "CSR_NS_DELTA", "risk_weight")) for rows in found
    ]
    assert tuple(f"{bucket} {100 * weight:g}" for bucket, weight in places) == expected


@pytest.mark.parametrize(
    ("issuer", "currency", "expected"),
    [
        ({"country": "US", "rating": "AA"}, "EUR", (0.02, 0, 0)),
        ({"country": "IT", "rating": "BBB"}, "EUR", (0.06, 0, 0.06)),
        ({"country": "IT", "rating": "BBB"}, "USD", (0.06, 0.06, 0.06)),
        ({"country": "PL", "rating": "A"}, "EUR", (0.03, 0.03, 0.03)),
        ({"country": "GB", "rating": "A"}, "GBP", (0.03, 0.03, 0)),
        ({"country": "DE", "rating": "AAA", "zero_default_weight": False}, "EUR", (0.005, 0.005, 0.005)),
        ({"country": "BR", "rating": "BB", "zero_default_weight": True}, "EUR", (0, 0, 0)),
        ({"country": "XS", "rating": "AA"}, "EUR", (0.02, 0.005, 0.02)),
        ({"sector": "utilities", "country": "FR", "rating": "AA"}, "EUR", (0.02, 0.005, 0.02)),
    ],
)
def test_default_weights_follow_country_currency_and_rating(issuer, currency, expected):
    found = [bond_rows(name, {"sector": "sovereign"} | issuer, currency) for name in RULEBOOKS]
    assert tuple(only(rows, "DRC_NS", "risk_weight") for rows in found) == expected


def test_an_obligor_with_two_weights_nets_within_each():
    bank = bank_under("eu-crr").issuer("IT", "sovereign", "BBB", "IT", spread_curve="none")
    bank.trade("fixed_bond", currency="USD", issuer="IT", price=1.0, **BOND | {"notional": 1.25e6})
    bank.trade("fixed_bond", currency="EUR", issuer="IT", price=1.0, **BOND | {"notional": -1e6})
    assert charge(bank.results(), "drc") == pytest.approx(0.06 * 0.75e6)


@pytest.mark.parametrize(
    ("issuer", "expected"),
    [
        ({"market_cap_usd": 2.1e9}, ("5", "10", "10")),  # EUR 1.68 billion, GBP 1.31 billion
        ({"market_cap_usd": 2.1875e9}, ("5", "10", "10")),  # EUR 1.75 billion is not above it
        ({"market_cap_usd": 2.3e9}, ("5", "5", "10")),
        ({"market_cap_usd": 2.6e9}, ("5", "5", "5")),
        ({"market_cap_usd": 1e8, "main_index": True}, ("10", "5", "10")),
        ({"country": "PL"}, ("1", "5", "1")),
    ],
)
def test_equity_buckets_follow_each_threshold_in_its_own_currency(issuer, expected):
    banks = [bank_under(name) for name in RULEBOOKS]
    for bank in banks:
        share(bank, "X", 100, **issuer)
    assert tuple(only(bank.risk(), "EQ_DELTA", "bucket") for bank in banks) == expected


def test_without_a_dollar_rate_only_a_size_near_the_threshold_is_refused():
    bank = Bank({"rulebook": "eu-crr", "reporting_currency": "EUR"})
    share(bank, "BIG", 100, market_cap_usd=9e9)
    share(bank, "NEAR", 100, market_cap_usd=2.1e9)
    (fault,) = bank.faults()[:1]
    assert "'T2' is on NEAR, whose market_cap_usd is near EUR 1,750,000,000: give the FX rate" in fault
    bank.settings["fx_rates"] = {"USD": 0.9}
    assert {row["bucket"] for row in select(bank.risk(), risk_type="EQ_DELTA")} == {"5"}


@pytest.mark.parametrize(("reporting", "weight"), [("EUR", 0.0225), ("USD", 0.15 / sqrt(2)), ("SEK", 0.15)])
def test_the_weight_of_the_krone_belongs_to_the_pair(reporting, weight):
    bank = bank_under("eu-crr", reporting).fx("SEK", 0.1)
    bank.trade("fx_cash", currency="DKK", notional=1e6)
    assert capital(bank.results()) == pytest.approx(weight * bank.value())


@pytest.mark.parametrize(("rulebook", "bucket"), [("basel-2019", "18"), ("eu-crr", "19"), ("uk-pra", "17")])
def test_a_credit_index_goes_by_the_majority_of_its_names(rulebook, bucket):
    bank = bank_under(rulebook).index("I", {f"N{n}": 0.05 for n in range(20)}, look_through=False)
    for n in range(20):
        bank.issuer(f"N{n}", ("energy", "consumer")[n % 2], "A" if n < 11 else "BB")
    terms = {name: BOND[name] for name in ("notional", "start_date", "maturity", "seniority")}
    bank.curve("I", 0.01, kind="credit_spread")
    bank.trade(
        "cds_index", issuer="I", coupon=0.01, recovery=0.4, frequency="3M", day_count="ACT/360", **terms
    )
    assert only(bank.risk(), "CSR_NS_DELTA", "bucket") == bucket


def carbon_bank(rulebook, **settings):
    bank = bank_under(rulebook, **settings)
    for name, terms in {
        "EUA": {"carbon_scheme": "eu_ets"},
        "POWER": {"commodity_group": "electricity"},
    }.items():
        bank.factor("commodity_price", name, 100, currency="EUR", **{"commodity_group": "carbon"} | terms)
        bank.trade("commodity_spot", currency="EUR", underlying=name, quantity=1)
    return bank


@pytest.mark.parametrize(
    ("rulebook", "tenor", "expected"),
    [
        ("basel-2019", "0", sqrt(60**2 + 60**2 + 2 * 0.4 * 0.999 * 60 * 60)),
        ("eu-crr", "0.25", sqrt(40**2 + 60**2 + 2 * 0.4 * 0.999 * 40 * 60)),
        ("uk-pra", "0", sqrt(60**2 + 60**2 + 2 * 0.2 * 60 * 60)),
    ],
)
def test_carbon_and_electricity(rulebook, tenor, expected):
    bank = carbon_bank(rulebook)
    assert only(bank.risk(), "COMM_DELTA", "label1") == tenor
    assert total(bank.results()["charges"], scope="firm", scenario="medium") == pytest.approx(expected)


def test_the_uk_refuses_a_plain_bucket_3(tmp_path):
    row = {"RiskType": "COMM_DELTA", "Qualifier": "POWER", "Bucket": 3, "Label1": 1, "Amount": 1}
    with pytest.raises(InputError, match="from 1 to 11, with 3a and 3b"):
        calculated(tmp_path, [row], rulebook="uk-pra")


def test_the_eu_has_one_basis_over_each_of_two_currencies(tmp_path):
    basis = {"RiskType": "GIRR_DELTA", "Qualifier": "PLN", "Label1": "XCCY", "Amount": 1000}
    rows = [basis | {"Label2": name} for name in ("USD", "PLN/USD offshore", "EUR")]
    assert capital(calculated(tmp_path, rows, rulebook="eu-crr")) == pytest.approx(sqrt(32**2 + 16**2))
    with pytest.raises(InputError, match="must name the currency that the basis is over: EUR or USD"):
        calculated(tmp_path, [basis | {"Label2": "GBP"}], rulebook="eu-crr")


def call(volatility):
    """Black and Scholes, at the money, for 366 days at 3%."""
    years = 366 / 365
    deviation = volatility * sqrt(years)
    d1 = 0.03 * years / deviation + deviation / 2
    return 100 * norm.cdf(d1) - 100 * exp(-0.03 * years) * norm.cdf(d1 - deviation)


@pytest.mark.parametrize(
    ("rulebook", "expected"),
    [("eu-crr", (call(0.202) - call(0.2)) / 0.01), ("uk-pra", (call(0.21) - call(0.2)) / 0.01 * 0.2)],
)
def test_vega_is_found_by_the_bump_that_the_law_states(rulebook, expected):
    bank = bank_under(rulebook).issuer("X", "consumer").factor("equity_price", "X", 100, currency="EUR")
    bank.factor("equity_volatility", "X", 0.2)
    terms = {"underlying": "X", "quantity": 1, "strike": 100, "maturity": "2025-01-16", "option_type": "call"}
    bank.trade("equity_option", currency="EUR", **terms)
    assert total(bank.risk(), risk_type="EQ_VEGA") == pytest.approx(expected, rel=1e-9)
    assert only(bank.risk(), "EQ_VEGA", "risk_weight") == 0.7778


@pytest.mark.parametrize(("rulebook", "is_charged"), [("basel-2019", True), ("eu-crr", False)])
def test_own_debt_bears_only_interest_rate_risk(rulebook, is_charged):
    types = set(bond_rows(rulebook, {"sector": "financial", "own_debt": True})["risk_type"].to_pylist())
    assert types == {"GIRR_DELTA"} | ({"CSR_NS_DELTA", "DRC_NS"} if is_charged else set())


@pytest.mark.parametrize(
    ("committed", "counted"),
    [("16", 0), ("15", 0.1), ("12", 0.25), ("11", 0.25), ("10", 0.5), ("09", 0.75), ("08", 1)],
)
def test_underwriting_counts_by_the_business_day(committed, counted):
    bank = bank_under("eu-crr")
    share(bank, "X", 1000, terms={"underwriting_date": f"2024-01-{committed}"})
    results = bank.results()
    assert (charge(results, "sbm"), charge(results, "drc")) == pytest.approx((300 * counted, 60))
    bank.settings["rulebook"] = "basel-2019"
    assert charge(bank.results(), "sbm") == pytest.approx(300)
    assert "basel-2019 gives no relief" in bank.faults()[0]


def test_underwriting_leaves_fx_risk_whole():
    bank = bank_under("eu-crr")
    share(bank, "X", 1250, "USD", terms={"underwriting_date": "2024-01-16"})
    assert charge(bank.results(), "sbm") == pytest.approx(1000 * 0.15 / sqrt(2))
