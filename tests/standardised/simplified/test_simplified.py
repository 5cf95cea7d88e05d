"""The simplified approach from trades: the published examples, and each rule by hand."""

from datetime import date
from math import exp, log

import numpy as np
import pytest
import QuantLib as ql
from scipy.stats import norm

from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.shared.tracing import Traced
from frtb_spark.standardised.simplified.ladders import commodity_ladder, rate_ladder
from tests.support import TODAY, Bank, select, total

RULES = load_rulebook("basel-2019").simplified
PLAIN = {"business_day": "unadjusted"}
YEARLY = PLAIN | {"frequency": "1Y", "day_count": "30/360"}


def new_bank(currency="USD", rate=0.0, **rules):
    bank = Bank({"approach": "ssa", "reporting_currency": currency, "rules": {"simplified": rules}})
    return bank.curve("USD", rate).issuer("GOV", "sovereign", "AAA", spread_curve="none")


def charge(bank, **which):
    return total(bank.results()["charges"], scope="firm", **which)


def steps(bank, **which):
    return {row["step"]: row["k_b"] for row in select(bank.results()["buckets"], scope="firm", **which)}


def zero(bank, notional, maturity, issuer="GOV", **terms):
    terms = PLAIN | {"seniority": "senior"} | terms
    bank.trade("zero_coupon_bond", notional=notional, maturity=maturity, issuer=issuer, **terms)


def share(bank, name, price=1, **facts):
    return bank.issuer(name, **facts).factor("equity_price", name, price, currency="USD")


def years(day):
    return (date.fromisoformat(day) - TODAY).days / 365


@pytest.mark.parametrize(
    ("positions", "expected"),
    [({"A": 100}, 56), ({"A": 100, "B": 100, "C": -50}, 112), ({"A": 100, "B": 100, "ABROAD": -50}, 140)],
)
def test_best_equity(positions, expected):
    bank = new_bank()
    for name, quantity in positions.items():
        share(bank, name, country="DE" if name == "ABROAD" else "US").trade(
            "equity", underlying=name, quantity=quantity
        )
    assert charge(bank) == pytest.approx(expected)


def test_a_diversified_index_pays_two_per_cent_and_an_arbitrage_pays_it_on_one_side():
    bank = share(share(new_bank(), "A"), "B").index("WIDE", {"A": 0.5, "B": 0.5}, diversified=True)
    bank.index("SECTOR", {"A": 0.5, "B": 0.5})
    for name in ("WIDE", "SECTOR"):
        bank.factor("equity_price", name, 1, currency="USD")
        bank.trade("equity_future", name, underlying=name, quantity=100, strike=0, maturity="2024-03-15")
        bank.trade("equity_future", name, underlying=name, quantity=-60, strike=0, maturity="2024-06-14")
    charges = bank.results()["charges"]
    assert total(charges, node="WIDE") == pytest.approx(3.5 * (0.02 * 100 + 0.08 * 40))
    assert total(charges, node="SECTOR") == pytest.approx(3.5 * 0.16 * 40)


@pytest.mark.parametrize(
    ("currencies", "gold", "expected"),
    [
        ({"USD": 100, "JPY": 50, "CHF": -60, "GBP": -40}, 100, 24),  # Best, 2.3
        ({"JPY": 50, "CAD": 100, "GBP": 150, "CHF": -20, "USD": -180}, -35, 1.2 * 26.8),  # MAR40.61
    ],
)
def test_fx_shorthand_with_gold(currencies, gold, expected):
    bank = (
        new_bank("EUR")
        .fx("EUR", 1)
        .factor("commodity_price", "XAU", 1, currency="USD", commodity_group="gold")
    )
    for code, amount in currencies.items():
        (bank if code == "USD" else bank.fx(code, 1)).trade("fx_cash", currency=code, notional=amount)
    bank.trade("commodity_spot", underlying="XAU", quantity=gold)
    assert charge(bank) == pytest.approx(expected) == charge(bank, risk_class="fx")


def test_gold_listed_as_another_precious_metal_gets_a_warning():
    bank = new_bank().factor(
        "commodity_price", "Gold bars", 1, currency="USD", commodity_group="precious_metals"
    )
    bank.trade("commodity_spot", underlying="Gold bars", quantity=1)
    assert "give it the commodity_group gold" in bank.faults()[0]


A11 = {"2024-01-25": 600, "2024-02-09": -300, "2024-03-01": 100, "2024-04-02": -275}
BASEL_1996 = {"2024-05-16": 800, "2024-06-17": -1000, "2025-06-16": 600, "2028-01-17": -600}


@pytest.mark.parametrize(
    ("method", "futures", "expected"),
    [("ladder", A11, 37.8), ("simplified", A11, 57), ("ladder", BASEL_1996, 79.2)],
)
def test_commodity_methods_at_spot_prices(method, futures, expected):
    bank = new_bank(commodity={"method": method}).curve(
        "OIL", {0: 1, 1: 3}, "USD", "commodity_price", commodity_group="crude_oil"
    )
    for maturity, quantity in futures.items():
        bank.trade("commodity_future", underlying="OIL", quantity=quantity, strike=0, maturity=maturity)
    assert charge(bank) == pytest.approx(1.9 * expected)


def test_a_commodity_is_not_carried_towards_a_position_of_its_own_sign():
    longs, shorts = Traced(np.array([[100.0, 0, 0, 0, 0, 0, 50]])), Traced(np.zeros((1, 7)))
    found = commodity_ladder(longs, shorts, RULES.commodity)
    assert {step: x.value[0] for step, x in found.items()} == pytest.approx(
        {"spread": 0, "carry": 0, "net": 22.5}
    )


def call(spot, volatility=0.1, strike=100):
    d1 = log(spot / strike) / volatility + volatility / 2
    return spot * norm.cdf(d1) - strike * norm.cdf(d1 - volatility)


def with_option(method, quantity, spot=99.5, strike=100, kind="call", maturity="2025-01-15", **rules):
    bank = share(new_bank(options={"method": method}, **rules), "A", spot).factor(
        "equity_volatility", "A", 0.1
    )
    bank.trade(
        "equity_option", underlying="A", quantity=quantity, strike=strike, option_type=kind, maturity=maturity
    )
    return bank


@pytest.mark.parametrize(
    ("method", "quantity", "expected"),
    [
        ("delta_plus", 1, 31.3305),
        ("delta_plus", -1, 35.7763),
        ("scenario", 1, 25.5220),
        ("scenario", -1, 34.9235),
    ],
)
def test_best_call(method, quantity, expected):
    bank = with_option(method, quantity)
    assert bank.value() == pytest.approx(quantity * 3.7328, abs=5e-5)
    assert charge(bank) == pytest.approx(expected, abs=5e-5)


def test_a_designated_hedge_joins_the_scenario_matrix_and_keeps_its_specific_risk():
    bank = with_option("scenario", -1)
    bank.trade("equity", underlying="A", quantity=0.3, option_hedge="equity")
    worst = max(
        call(99.5 * (1 + move), 0.1 * way) - call(99.5) - 0.3 * 99.5 * move
        for move in np.linspace(-0.08, 0.08, 7)
        for way in (0.75, 1, 1.25)
    )
    delta = norm.cdf(log(0.995) / 0.1 + 0.05)
    assert charge(bank) == pytest.approx(3.5 * (worst + 0.08 * 99.5 * (delta - 0.3)))
    assert [row["direction"] for row in select(bank.results()["buckets"], scope="firm", step="scenario")] == [
        "+100%/up"
    ]


@pytest.mark.parametrize(
    ("shares", "hedged", "left_over"), [(100, 1, 0), (130, 1, 30), (25, 0.25, 0), (0, 0, 0), (-100, 0, 100)]
)
def test_bought_options_with_their_hedges(shares, hedged, left_over):
    bank = with_option("simplified", 100, spot=10, strike=11, kind="put", maturity="2024-04-16")
    alone = min(160, bank.value())
    if shares:
        bank.trade("equity", underlying="A", quantity=shares, option_hedge="equity")
    assert charge(bank) == pytest.approx(3.5 * (hedged * 60 + (1 - hedged) * alone + 1.6 * left_over))


def test_the_simplified_method_refuses_a_written_option():
    assert "is a written option" in with_option("simplified", -1).faults()[0]


@pytest.mark.parametrize("method", ["delta_plus", "scenario"])
def test_an_fx_option_costs_the_same_in_either_order_of_its_pair(method):
    def cost(**terms):
        bank = (
            new_bank(options={"method": method})
            .curve("EUR", 0.0)
            .fx("EUR", 1.25)
            .factor("fx_volatility", "EURUSD", 0.1)
        )
        bank.trade("fx_option", maturity="2025-01-15", **terms)
        return charge(bank)

    d1 = 0.05
    expected = {
        "delta_plus": 125 * (0.08 * norm.cdf(d1) + norm.pdf(d1) * (0.5 * 0.08**2 / 0.1 + 0.25 * 0.1)),
        "scenario": call(135, 0.125, 125) - call(125, 0.1, 125),
    }[method]
    assert cost(underlying="EUR", quantity=-100, strike=1.25, option_type="call") == pytest.approx(
        1.2 * expected
    )
    assert cost(
        currency="EUR", underlying="USD", quantity=-125, strike=0.8, option_type="put"
    ) == pytest.approx(1.2 * expected)


def test_basels_maturity_method_example():
    """Rates are zero for a year, so that every notional position is worth its stated amount."""
    curve = {1: 0.0, 8: 0.05}
    bank = new_bank(rate=curve).factor("fixing", "USD", {date(2023, 10, 12): 0.0, TODAY: 0.0})

    def discount(day):
        return exp(-years(day) * np.interp(years(day), *zip(*curve.items(), strict=True)))

    bond = YEARLY | {"issuer": "GOV", "seniority": "senior", "coupon": 0.07}
    bank.trade(
        "fixed_bond", notional=13.33e6, price=1, start_date="2024-01-16", maturity="2032-01-16", **bond
    )
    bank.trade("fixed_bond", notional=75e6 / 1.07, start_date="2023-03-16", maturity="2024-03-16", **bond)
    dates = [f"{year}-10-16" for year in range(2024, 2032)]
    bank.trade(
        "interest_rate_swap",
        notional=-150e6,
        coupon=(1 - discount(dates[-1])) / sum(map(discount, dates)),
        start_date="2023-10-16",
        maturity=dates[-1],
        float_frequency="1Y",
        float_day_count="30/360",
        **YEARLY,
    )
    underlying = {"underlying_start": "2024-01-16", "underlying_maturity": "2028-01-16", "price": 1}
    bank.trade(
        "bond_future",
        notional=50e6,
        strike=0.965,
        conversion_factor=1,
        maturity="2024-07-16",
        **underlying,
        **bond,
    )
    expected = {"vertical": 50_000, "within_zones": 80_000, "between_zones": 1_450_000, "net": 3_000_000}
    assert steps(bank, risk_class="girr") == pytest.approx(expected, abs=500)
    assert charge(bank) / 1.3 == pytest.approx(4_580_000, abs=500)


def test_zones_are_matched_one_with_two_then_two_with_three_then_one_with_three():
    longs, shorts = np.zeros((2, 1, 15))
    longs[0, 2], shorts[0, 5], shorts[0, 9] = 10, 3, 4
    found = rate_ladder(Traced(longs), Traced(shorts), RULES.general)
    assert (found["between_zones"].value[0], found["net"].value[0]) == pytest.approx((0.4 * 3 + 4, 3))


@pytest.mark.parametrize(("method", "weight"), [("maturity", 0.0225), ("duration", 0.024)])
def test_bests_zero_bond_of_3_2_years(method, weight):
    bank = new_bank(general={"method": method})
    zero(bank, 100, "2027-03-29")
    assert charge(bank) == pytest.approx(1.3 * 100 * weight)


def test_the_duration_method_uses_modified_duration_at_the_bonds_own_yield():
    bank = new_bank(rate={1: 0.02, 10: 0.06}, general={"method": "duration"})
    terms = YEARLY | {"issuer": "GOV", "seniority": "senior", "coupon": 0.05, "price": 0.93}
    bank.trade("fixed_bond", notional=100, start_date="2024-01-16", maturity="2034-01-16", **terms)
    flows = [ql.SimpleCashFlow(5 + 100 * (year == 2034), ql.Date(16, 1, year)) for year in range(2025, 2035)]
    today, quote = ql.Date(16, 1, 2024), (ql.Actual365Fixed(), ql.Compounded, ql.Annual)
    rate = ql.CashFlows.yieldRate(flows, 93, *quote, False, today, today, 1e-13)
    duration = ql.CashFlows.duration(flows, ql.InterestRate(rate, *quote), ql.Duration.Modified, False, today)
    assert 7.3 < duration < 9.3
    assert charge(bank) == pytest.approx(1.3 * 93 * duration * 0.006, rel=1e-9)


def ladder(bank):
    return sorted(
        (row["bucket"], row["band"], round(row["amount"], 6))
        for row in select(bank.risk(), risk_class="girr", component="general")
    )


def test_derivatives_are_two_notional_positions():
    future = new_bank()
    future.trade(
        "rate_future",
        notional=100,
        coupon=0,
        start_date="2024-03-20",
        maturity="2024-06-20",
        day_count="ACT/360",
    )
    assert ladder(future) == [("USD", 2, -100), ("USD", 3, 100)]
    forward = new_bank().curve("EUR", 0.0).fx("EUR", 1.1)
    forward.trade("fx_forward", underlying="EUR", quantity=100, strike=1.2, maturity="2026-01-16")
    assert ladder(forward) == [("EUR", 6, 110), ("USD", 6, -120)]  # a zero coupon is under 3%
    note = new_bank().factor("fixing", "USD", 0.0).issuer("X", spread_curve="none")
    terms = {"frequency": "6M", "day_count": "ACT/360", "fixing_lag": 0, "issuer": "X", "seniority": "senior"}
    note.trade("floating_bond", notional=100, start_date="2024-01-16", maturity="2034-01-16", **terms)
    assert ladder(note) == [("USD", 3, 100)]
    assert charge(note, component="specific") == pytest.approx(1.3 * 1.6)  # to final maturity


def test_minor_currencies_share_a_ladder_with_no_offsets():
    bank = new_bank(general={"minor_currencies": ["EUR", "GBP"]})
    for code, amount in (("EUR", 100), ("GBP", -100)):
        zero(bank.curve(code, 0.0).fx(code, 1), amount, "2025-01-16", currency=code)
    assert charge(bank, risk_class="girr") == pytest.approx(1.3 * 200 * 0.007)


def test_a_written_caplet_under_delta_plus():
    bank = new_bank(rate=0.04).factor("rate_volatility", "USD", 0.01, model="normal")
    terms = PLAIN | {"frequency": "1Y", "day_count": "ACT/365F", "fixing_lag": 0}
    bank.trade("cap", notional=-1e6, strike=0.04, start_date="2025-01-15", maturity="2026-01-15", **terms)
    d, annuity = (exp(0.04) - 1.04) / 0.01, 1e6 * exp(-0.08)
    gamma, vega = annuity * norm.pdf(d) / 0.01, annuity * norm.pdf(d)
    assert steps(bank, component="options") == pytest.approx(
        {"gamma": 0.5 * gamma * 0.008**2, "vega": 0.25 * 0.01 * vega}
    )
    legs = [norm.cdf(d) * x for x in (-1e6 * exp(-0.04), 1.04 * annuity)]
    assert [row[1:] for row in ladder(bank)] == [(4, pytest.approx(legs[0])), (6, pytest.approx(legs[1]))]


def test_a_bond_options_delta_nets_with_the_bond_and_its_gamma_uses_the_band_weight():
    bank = new_bank().issuer("X", spread_curve="none").factor("bond_volatility", "X", 0.1, model="lognormal")
    bond = YEARLY | {"issuer": "X", "seniority": "senior", "coupon": 0}
    bank.trade("fixed_bond", notional=100, start_date="2024-01-16", maturity="2029-01-16", **bond)
    underlying = {"underlying_start": "2024-01-16", "underlying_maturity": "2029-01-16"}
    bank.trade(
        "bond_option",
        notional=-100,
        strike=1,
        option_type="call",
        maturity="2025-01-15",
        **underlying,
        **bond,
    )
    assert charge(bank, component="specific") == pytest.approx(1.3 * 1.6 * (1 - norm.cdf(0.05)))
    assert steps(bank, component="options")["gamma"] == pytest.approx(50 * norm.pdf(0.05) / 0.1 * 0.0325**2)


@pytest.mark.parametrize(
    ("sector", "rating", "maturity", "more", "weight"),
    [
        ("sovereign", "AA-", "2030-01-16", {}, 0),
        ("sovereign", "A+", "2024-07-16", {}, 0.0025),
        ("sovereign", "BBB-", "2026-01-16", {}, 0.01),
        ("sovereign", "B-", "2026-01-16", {}, 0.08),
        ("sovereign", "CCC+", "2026-01-16", {}, 0.12),
        ("sovereign", "BB", "2026-01-16", {"specific_risk": "exempt"}, 0),
        ("energy", "AAA", "2026-01-19", {}, 0.016),
        ("energy", "BB-", "2026-01-16", {}, 0.08),
        ("energy", "B+", "2026-01-16", {}, 0.12),
        ("energy", "UNRATED", "2026-01-16", {}, 0.08),
        ("energy", "UNRATED", "2026-01-16", {"specific_risk": "qualifying"}, 0.01),
    ],
)
def test_specific_risk_weights(sector, rating, maturity, more, weight):
    bank = new_bank().issuer("X", sector, rating, spread_curve="none", **more)
    zero(bank, -100, maturity, "X")
    assert charge(bank, component="specific") == pytest.approx(1.3 * 100 * weight)


def test_only_identical_issues_net():
    bank = new_bank().issuer("X", rating="BB", spread_curve="none")
    for notional, maturity in ((100, "2030-01-16"), (-70, "2030-01-16"), (-50, "2031-01-16")):
        zero(bank, notional, maturity, "X")
    assert charge(bank, component="specific") == pytest.approx(1.3 * 0.08 * 80)


@pytest.mark.parametrize(
    ("cds", "charged"),
    [
        ({}, 0.2 * 100),
        ({"notional": -40}, 0.2 * 40 + 60),
        ({"security_id": "OTHER"}, 100),
        ({"security_id": None}, 100),
        ({"maturity": "2028-01-16"}, 100),
        ({"seniority": "non_senior"}, 100),
        ({"seniority": "covered"}, 200),
        ({"issuer": "Y"}, 200),
        ({"notional": 100}, 200),
    ],
)
def test_credit_derivative_offsets(cds, charged):
    bank = new_bank(specific={"maximum_loss": False})
    for name in "XY":
        bank.issuer(name, rating="BB").curve(name, 0.0, kind="credit_spread")
    zero(bank, 100, "2029-01-16", "X", security_id="ISIN")
    terms = {
        "issuer": "X",
        "seniority": "senior",
        "security_id": "ISIN",
        "notional": -100,
        "maturity": "2029-01-16",
    }
    bank.trade("cds", coupon=0, recovery=0.4, start_date="2024-01-16", **YEARLY, **terms | cds)
    assert charge(bank, component="specific") == pytest.approx(1.3 * 0.08 * charged)


def test_charges_do_not_depend_on_the_order_of_trades():
    rng, bank = (
        np.random.default_rng(0),
        new_bank().issuer("X", rating="BB").curve("X", 0.03, kind="credit_spread"),
    )
    for _ in range(30):
        terms = {
            "seniority": rng.choice(["covered", "senior", "non_senior"]),
            "security_id": rng.choice(["P", "Q"]),
        }
        zero(bank, rng.normal(), f"{rng.integers(2027, 2030)}-01-16", "X", **terms)
        terms |= YEARLY | {"notional": rng.normal(), "maturity": f"{rng.integers(2027, 2030)}-01-16"}
        bank.trade("cds", issuer="X", coupon=0.01, recovery=0.4, start_date="2024-01-16", **terms)
    before = charge(bank)
    bank.rows["trades"].reverse()
    assert charge(bank) == pytest.approx(before, rel=1e-12)
