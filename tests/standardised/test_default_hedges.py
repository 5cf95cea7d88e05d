"""Which positions offset in default risk, under each rulebook. Rates and spreads are zero."""

import numpy as np
import pytest

from frtb_spark.modelled.default_risk.exposures import default_exposures
from tests.support import Bank, select, total

approx = pytest.approx
N = 1e6
DEBT = {"issuer": "NAME", "seniority": "senior", "business_day": "unadjusted"}
CDS = DEBT | {"frequency": "3M", "day_count": "30/360", "coupon": 0, "recovery": 0.4}


def new_bank(rulebook="basel-2019", **settings):
    bank = Bank({"rulebook": rulebook} | settings).curve("USD", 0.0).issuer("NAME", rating="BB")
    return bank.curve("NAME", 0.0, kind="credit_spread").factor("equity_price", "NAME", 100, currency="USD")


def firm(bank, component, risk_class="csr_ns"):
    return total(
        bank.results()["charges"], scope="firm", component=component, risk_class=risk_class, binding=True
    )


def hedged_bond(bank, start="2023-10-16", end="2029-01-16"):
    bank.trade("zero_coupon_bond", notional=N, maturity="2029-01-16", **DEBT)
    bank.trade("cds", notional=-N, start_date=start, maturity=end, **CDS)
    return bank


@pytest.mark.parametrize(
    ("rulebook", "component", "unhedged", "hedged"),
    [
        ("basel-2019", "drc", 0.15 * 0.75 * N, 0),
        ("basel-2013", "drc", 0.15 * 0.75 * N, 0),
        ("bafin-2012", "drc", 0.08 * N, 0),
        ("basel-2.5", "specific", 2 * 0.08 * N, 0.08 * N),
    ],
)
def test_protection_that_starts_in_two_years_hedges_nothing_and_one_that_starts_tomorrow_does(
    rulebook, component, unhedged, hedged
):
    # With no spread, bought protection has nothing to lose, and MAR40.15 would cap its charge at that.
    uncapped = {"simplified": {"specific": {"maximum_loss": False}}} if component == "specific" else {}
    deferred, spot = (
        hedged_bond(new_bank(rulebook, rules=uncapped), start) for start in ("2026-01-16", "2024-01-17")
    )
    assert firm(deferred, component) == approx(unhedged)
    assert firm(spot, component) == approx(hedged, abs=1e-3)


def test_protection_that_starts_within_the_year_counts_for_the_rest_of_it():
    assert firm(hedged_bond(new_bank(), "2024-07-16"), "drc") == approx(0.15 * 0.75 * N * 182 / 365)


@pytest.mark.parametrize(
    ("start", "end", "weight"),
    [
        ("2024-01-31", "2024-04-10", 0.25),
        ("2024-01-24", "2029-01-16", 357 / 365),
        ("2024-12-16", "2029-01-16", 30 / 365),
        ("2025-02-16", "2029-01-16", 0),
    ],
)
def test_sold_protection_counts_for_its_time_in_force_with_the_floor_from_its_start(start, end, weight):
    bank = new_bank()
    bank.trade("cds", notional=N, start_date=start, maturity=end, **CDS)
    assert firm(bank, "drc") == approx(0.15 * 0.75 * N * weight)


def test_in_2013_deferred_protection_is_a_short_for_its_time_in_force():
    alone = new_bank("basel-2013")
    alone.trade("cds", notional=-N, start_date="2024-01-31", maturity="2024-04-10", **CDS)
    assert firm(alone, "drc") == 0
    half_a_year = hedged_bond(new_bank("basel-2013"), "2024-04-16", "2024-10-16")
    assert firm(half_a_year, "drc") == approx(0.15 * 0.75 * N / 2)
    chain = hedged_bond(new_bank("basel-2013"), end="2024-09-16")
    chain.trade("cds", notional=-N, start_date="2024-09-16", maturity="2029-01-16", **CDS)
    assert firm(chain, "drc") == approx(0, abs=1e-3)


def test_a_deferred_start_is_an_opposite_position_in_credit_spreads():
    bank = new_bank("basel-2013")
    bank.trade("cds", notional=N, start_date="2026-01-16", maturity="2029-01-16", **CDS)
    rows = select(bank.risk(), component="vertex", risk_class="csr_ns")
    assert {row["tenor"]: row["amount"] for row in rows} == approx({2: -N, 5: N})


def test_the_default_model_holds_deferred_protection_from_its_start():
    bank = hedged_bond(new_bank(), "2024-07-16")
    exposures = default_exposures(bank.legs(), bank.context()).to_pylist()
    at_risk = [sum(row["face"] for row in exposures if row["days"] >= day) for day in (1, 182, 183, 365)]
    assert at_risk == approx([N, N, 0, 0])


@pytest.mark.parametrize(
    ("end", "share"), [("2024-02-16", 0), ("2024-04-16", 0), ("2026-01-16", 1.75 / 4.75), ("2031-01-16", 1)]
)
def test_bafin_counts_a_shorter_hedge_as_the_banking_book_does(end, share):
    bank = hedged_bond(new_bank("bafin-2012"), end=end)
    assert firm(bank, "drc") == approx(0.08 * N * (1 - share), abs=1e-3)


def unhedged_by_hand(years, sizes):
    """Hedges cover in full the longest claims that they outlast; the rest cover the shortest in part."""
    claims = sorted([t, size] for t, size in zip(years, sizes, strict=True) if size > 0)
    hedges = sorted([t, -size] for t, size in zip(years, sizes, strict=True) if size < 0)
    pairs = [(hedge, claim, 1) for hedge in hedges for claim in claims[::-1] if hedge[0] >= claim[0]]
    pairs += [
        (hedge, claim, (hedge[0] - 0.25) / (claim[0] - 0.25))
        for hedge in hedges
        for claim in claims
        if 0.25 < hedge[0] < claim[0]
    ]
    for hedge, claim, cover in pairs:
        used = min(hedge[1], claim[1] / cover)
        hedge[1] -= used
        claim[1] -= used * cover
    return sum(size for _, size in claims)


def test_bafin_uses_each_hedge_once_among_several_claims():
    rng, bank, expected = np.random.default_rng(3), new_bank("bafin-2012"), 0
    for number in range(25):
        bank.issuer(name := f"N{number}", rating="BB", spread_curve="none")
        months, sizes = rng.choice(np.arange(1, 84), 6, replace=False), rng.normal(0, N, 6).round()
        for month, size in zip(months, sizes, strict=True):
            maturity = f"{2024 + month // 12}-{month % 12 + 1:02}-16"
            bank.trade("zero_coupon_bond", notional=size, maturity=maturity, **DEBT | {"issuer": name})
        expected += unhedged_by_hand(np.minimum(months / 12, 5), sizes)
    assert firm(bank, "drc") == approx(0.08 * expected)


@pytest.mark.parametrize("kind", ["equity_future", "equity_forward"])
def test_a_closed_out_contract_nets_before_its_short_is_scaled(kind):
    bank = new_bank("basel-2013")
    for quantity, strike in ((1e4, 100), (-1e4, 101)):
        bank.trade(kind, underlying="NAME", quantity=quantity, strike=strike, maturity="2024-04-16")
    assert firm(bank, "drc") == 0


@pytest.mark.parametrize(("short", "expected"), [("CITY", 0.06 * 0.75 * N), ("TREASURY", 0.03 * 0.75 * N)])
def test_a_state_and_its_cities_are_two_categories(short, expected):
    bank = new_bank("basel-2013")
    for name, sector in {"STATE": "sovereign", "TREASURY": "sovereign", "CITY": "local_government"}.items():
        bank.issuer(name, sector, "BBB", "IT", spread_curve="none")
    for name, notional in (("STATE", N), (short, -N)):
        bank.trade("zero_coupon_bond", notional=notional, maturity="2029-01-16", **DEBT | {"issuer": name})
    assert firm(bank, "drc") == approx(expected)


@pytest.mark.parametrize(
    ("rulebook", "component", "weight"),
    [
        ("basel-2013", "drc", 0.15 * 0.75),
        ("bafin-2012", "drc", 0.08),
        ("banking-book", "credit", 0.08),
        ("basel-2.5", "specific", 0.08),
        ("basel-2019", "drc", 0),  # MAR22.7 leaves it to the supervisor
    ],
)
def test_a_governments_relief_is_for_its_own_currency(rulebook, component, weight):
    bank = new_bank(rulebook).curve("BRL", 0.0).fx("BRL", 0.2)
    bank.issuer(
        "HOME", "sovereign", "BB", "BR", spread_curve="none", zero_default_weight=True, specific_risk="exempt"
    )
    for currency in ("BRL", "USD"):
        bank.trade(
            "zero_coupon_bond",
            currency=currency,
            notional=N,
            maturity="2029-01-16",
            **DEBT | {"issuer": "HOME"},
        )
    assert firm(bank, component) == approx(weight * N)
    (warning,) = bank.faults()
    assert "'T2'" in warning and "currency" in warning


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("option_type", ["call", "put"])
def test_an_option_struck_below_the_recovery_follows_the_table_of_22_14(side, option_type):
    bank = new_bank().factor("bond_volatility", "NAME", 0.4, model="lognormal")
    bond = {"underlying_start": "2023-01-16", "underlying_maturity": "2040-01-16", "coupon": 0}
    terms = DEBT | bond | {"seniority": "covered", "frequency": "12M", "day_count": "30/360"}
    bank.trade(
        "bond_option", notional=side * N, maturity="2025-01-16", strike=0.6, option_type=option_type, **terms
    )
    jump = total(bank.risk(), risk_type="DRC_NS")
    assert jump == approx(bank.value() if option_type == "call" else 0)
