"""Sensitivities, curvature and jump to default from trades, against bumped QuantLib prices."""

from math import sqrt

import numpy as np
import pytest
import QuantLib as ql

from tests import quantlib
from tests.quantlib import CDS_TERMS, EUR_RATES, FIXINGS, SPREADS, SWAP_TERMS, USD_RATES, curve
from tests.support import Bank, select, total

N, BP = 1e6, 1e-4
RATE_GRID, CREDIT_GRID = [0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30], [0.5, 1, 3, 5, 10]
LIBOR, DIVIDENDS = {0.2: 0.055, 2: 0.046, 10: 0.0425}, {1: 0.02}
OPTION = {"quantity": -1000, "strike": 95, "maturity": "2026-01-15", "option_type": "put"}


@pytest.fixture
def bank():
    bank = (
        Bank()
        .curve("USD", USD_RATES)
        .curve("EUR", EUR_RATES)
        .curve("USD-6M", LIBOR)
        .fx("EUR", 1.1)
        .issuer("ACME")
    )
    bank.curve("ACME", SPREADS, kind="credit_spread").factor("fixing", "USD-6M", FIXINGS).factor(
        "fixing", "USD", FIXINGS
    )
    bank.factor("equity_price", "ACME", 100, currency="USD").factor("dividend_yield", "ACME", 0.02)
    return bank.factor("equity_volatility", "ACME", 0.25)


def flat(size):
    return lambda years: size + 0 * years


def bumped(price, grid):
    """`price` takes a function of time to add to a curve."""
    base = price(flat(0))
    return {
        f"{t:g}": (price(lambda years, t=t: BP * np.interp(years, grid, np.equal(grid, t))) - base) / BP
        for t in grid
    }


def by_label(rows, risk_type, labels=(), **equal):
    return dict.fromkeys(labels, 0) | {
        row["label1"]: row["amount"] for row in select(rows, risk_type=risk_type, **equal)
    }


def check(rows, risk_type, expected, **equal):
    assert by_label(rows, risk_type, expected, **equal) == pytest.approx(expected, rel=1e-7, abs=1e-8 * N)


def test_foreign_bond(bank):
    bank.trade(
        "fixed_bond",
        currency="EUR",
        notional=N,
        coupon=0.03,
        issuer="ACME",
        seniority="senior",
        start_date="2022-08-15",
        maturity="2036-08-15",
        frequency="12M",
        day_count="30/360",
    )
    bond = ql.FixedRateBond(
        0, N, quantlib.schedule("2022-08-15", "2036-08-15", "12M"), [0.03], quantlib.DAY_COUNTS["30/360"]
    )

    def price(bump):
        bond.setPricingEngine(ql.DiscountingBondEngine(curve(EUR_RATES, SPREADS, bump)))
        return 1.1 * bond.NPV()

    rows = bank.risk()
    check(rows, "GIRR_DELTA", bumped(price, RATE_GRID), qualifier="EUR")
    check(rows, "CSR_NS_DELTA", bumped(price, CREDIT_GRID), qualifier="ACME", bucket="4", label2="BOND")
    check(rows, "FX_DELTA", {None: price(flat(0))}, qualifier="EUR")
    check(rows, "DRC_NS", {None: price(flat(0)) - 0.25 * 1.1 * N}, label2="SENIOR", credit_quality="A")
    assert {row["risk_type"] for row in rows.to_pylist()} == {
        "GIRR_DELTA",
        "CSR_NS_DELTA",
        "FX_DELTA",
        "DRC_NS",
    }


def test_swaps_on_one_curve_and_on_two(bank):
    terms = {"notional": N, "start_date": "2023-03-15", "maturity": "2031-03-15", "coupon": 0.04} | SWAP_TERMS
    bank.trade("interest_rate_swap", **terms)
    bank.trade("interest_rate_swap", projection_curve="USD-6M", **terms)

    def price(projection, discount):
        return quantlib.swap(
            N, "2023-03-15", "2031-03-15", 0.04, 0, quantlib.ibor("6M", projection, FIXINGS), discount
        ).NPV()

    rows, usd, libor = bank.risk(), curve(USD_RATES), curve(LIBOR)
    check(rows, "GIRR_DELTA", bumped(lambda b: price(*[curve(USD_RATES, b)] * 2), RATE_GRID), trade_id="T1")
    check(
        rows,
        "GIRR_DELTA",
        bumped(lambda b: price(libor, curve(USD_RATES, b)), RATE_GRID),
        trade_id="T2",
        label2="USD",
    )
    check(
        rows,
        "GIRR_DELTA",
        bumped(lambda b: price(curve(LIBOR, b), usd), RATE_GRID),
        trade_id="T2",
        label2="USD-6M",
    )


def test_bought_cds(bank):
    bank.trade(
        "cds",
        notional=-N,
        issuer="ACME",
        start_date="2023-12-20",
        maturity="2028-12-20",
        coupon=0.01,
        **CDS_TERMS,
    )
    contract, usd = quantlib.cds(-N, "2023-12-20", "2028-12-20", 0.01), curve(USD_RATES)

    def price(bump):
        contract.setPricingEngine(ql.MidPointCdsEngine(quantlib.hazard(SPREADS, 0.4, bump), 0.4, usd))
        return contract.NPV()

    check(bank.risk(), "CSR_NS_DELTA", bumped(price, CREDIT_GRID), label2="CDS")
    check(bank.risk(), "DRC_NS", {None: -0.75 * N + price(flat(0))})


def curvatures(up, down, base, delta, shock):
    return {"1": -(up - base - shock * delta), "-1": -(down - base + shock * delta)}


def test_sold_equity_put(bank):
    bank.trade("equity_option", underlying="ACME", **OPTION)

    def option(spot=100, rates=None, repo=0):
        return quantlib.option(
            "put",
            95,
            "2026-01-15",
            spot,
            curve(USD_RATES, rates or flat(0)),
            curve(DIVIDENDS, flat(repo)),
            0.25,
        )

    def price(**moves):
        return -1000 * option(**moves).NPV()

    rows, base, shock = bank.risk(), price(), 0.017 / sqrt(2)
    delta, rate_deltas, vega = (
        (price(spot=101) - base) / 0.01,
        bumped(lambda b: price(rates=b), RATE_GRID),
        -1000 * option().vega() * 0.25,
    )
    check(rows, "EQ_DELTA", {None: delta}, label2="SPOT", bucket="6")
    check(rows, "EQ_DELTA", {None: (price(repo=BP) - base) / BP}, label2="REPO")
    check(rows, "EQ_VEGA", {"1": vega / 2, "3": vega / 2})
    check(rows, "EQ_CURV", curvatures(price(spot=135), price(spot=65), base, delta, 0.35))
    check(rows, "GIRR_DELTA", rate_deltas)
    check(
        rows,
        "GIRR_CURV",
        curvatures(
            price(rates=flat(shock)), price(rates=flat(-shock)), base, sum(rate_deltas.values()), shock
        ),
    )
    check(rows, "DRC_NS", {None: base - price(spot=1e-12)}, label2="EQUITY")


@pytest.mark.parametrize(("setting", "divisor"), [("none", 1), ("crosses", 1.5), ("all", 1.5)])
def test_fx_option_on_a_cross(bank, setting, divisor):
    bank.settings["rules"] = {"sbm": {"fx": {"divide_curvature": setting}}}
    bank.curve("PLN", 0.05).fx("PLN", 0.25).factor("fx_volatility", "EURPLN", 0.08)
    bank.trade("fx_option", currency="PLN", underlying="EUR", **OPTION | {"strike": 4.5})

    def price(eur=1, pln=1, eur_rates=None):
        rates = curve({1: 0.05}), curve(EUR_RATES, eur_rates or flat(0))
        return (
            -1000
            * 0.25
            * pln
            * quantlib.option("put", 4.5, "2026-01-15", 4.4 * eur / pln, *rates, 0.08).NPV()
        )

    rows, base = bank.risk(), price()
    check(rows, "GIRR_DELTA", bumped(lambda b: price(eur_rates=b), RATE_GRID), qualifier="EUR")
    for code, shock in (("EUR", 0.15 / sqrt(2)), ("PLN", 0.15)):
        up, down, one_percent = (price(**{code.lower(): 1 + move}) for move in (shock, -shock, 0.01))
        expected = curvatures(up, down, base, (one_percent - base) / 0.01, shock)
        check(rows, "FX_DELTA", {None: (one_percent - base) / 0.01}, qualifier=code)
        check(rows, "FX_CURV", expected, qualifier=code)
        assert total(rows, "weighted", risk_type="FX_CURV", qualifier=code, label1="1") == pytest.approx(
            expected["1"] / divisor
        )
    assert {row["bucket"] for row in select(rows, risk_type="FX_VEGA")} == {"EURPLN"}


def test_dividing_all_fx_curvature_adds_the_shock_of_the_reporting_currency(bank):
    bank.settings["rules"] = {"sbm": {"fx": {"divide_curvature": "all"}}}
    bank.factor("fx_volatility", "EURUSD", 0.08).trade(
        "fx_option", underlying="EUR", **OPTION | {"strike": 1.1}
    )
    euro = by_label(bank.risk(), "FX_CURV", qualifier="EUR")
    assert by_label(bank.risk(), "FX_CURV", qualifier="USD") == {"1": euro["-1"], "-1": euro["1"]}


def test_commodities_go_to_their_own_tenor(bank):
    bank.factor("commodity_price", "WTI", 80, currency="USD", commodity_group="crude_oil", location="Cushing")
    bank.trade("commodity_spot", underlying="WTI", quantity=10)
    bank.trade(
        "commodity_future", underlying="WTI", quantity=10, strike=70, maturity="2025-03-29"
    )  # 1.2 years
    check(
        bank.risk(),
        "COMM_DELTA",
        {"0": 800, "1": 0.8 * 800, "2": 0.2 * 800},
        bucket="2",
        label2="Cushing",
    )


@pytest.mark.parametrize(
    ("issuer", "seniority", "credit", "equity", "default"),
    [
        ({"sector": "technology", "rating": "Baa3"}, "senior", "6", "8", "Corporate"),
        ({"sector": "technology", "rating": "BBB-/Ba1", "country": "BR"}, "senior", "14", "4", "Corporate"),
        (
            {"sector": "utilities", "rating": "NR", "market_cap_usd": 1.99e9},
            "senior",
            "15",
            "10",
            "Corporate",
        ),
        ({"sector": "energy", "country": "IN", "market_cap_usd": 1e9}, "senior", "4", "9", "Corporate"),
        ({"sector": "other", "market_cap_usd": 1e9}, "senior", "16", "11", "Corporate"),
        (
            {"sector": "financial", "rating": "BB", "covered_bond_rating": "AA (low)", "market_cap_usd": 2e9},
            "covered",
            "8",
            "8",
            "Corporate",
        ),
        ({"sector": "financial", "rating": "BB"}, "covered", "11", "8", "Corporate"),
        ({"sector": "local_government"}, "senior", "2", "11", "Municipal"),
        ({"sector": "sovereign", "rating": "B"}, "senior", "9", "11", "Sovereign"),
    ],
)
def test_buckets_follow_from_issuer_data(bank, issuer, seniority, credit, equity, default):
    bank.issuer("X", spread_curve="ACME", **issuer).factor("equity_price", "X", 1, currency="USD")
    bank.trade("zero_coupon_bond", notional=100, maturity="2030-01-15", issuer="X", seniority=seniority)
    bank.trade("equity", underlying="X", quantity=1)
    found = {row["risk_type"]: row["bucket"] for row in bank.risk().to_pylist()}
    assert (found["CSR_NS_DELTA"], found["EQ_DELTA"], found["DRC_NS"]) == (credit, equity, default)


def test_a_bond_below_its_recovery_has_no_jump_to_default(bank):
    bank.trade(
        "zero_coupon_bond", notional=100, maturity="2030-01-15", issuer="ACME", seniority="senior", price=0.2
    )
    assert select(bank.risk(), risk_type="DRC_NS") == []


def test_a_looked_through_index_nets_with_its_names(bank):
    bank.issuer("BANK", "financial").index("IDX", {"ACME": 0.4, "BANK": 0.6}).factor(
        "equity_price", "IDX", 1000, currency="USD"
    )
    bank.trade("equity", underlying="IDX", quantity=1)
    bank.trade("equity", underlying="ACME", quantity=-4)
    assert total(bank.results()["capital"], "capital", node="firm") == pytest.approx(600 * 0.5 + 600 * 0.03)


def test_an_index_option_moves_with_one_name_at_a_time(bank):
    bank.issuer("BANK", "financial").index("IDX", {"ACME": 0.4, "BANK": 0.6}).factor(
        "equity_price", "IDX", 100, currency="USD"
    )
    bank.factor("equity_volatility", "IDX", 0.2).trade("equity_option", underlying="IDX", **OPTION)

    def price(move):
        return (
            -1000
            * quantlib.option(
                "put", 95, "2026-01-15", 100 * (1 + 0.6 * move), curve(USD_RATES), curve({1: 0}), 0.2
            ).NPV()
        )

    rows = bank.risk()
    check(
        rows,
        "EQ_CURV",
        curvatures(price(0.5), price(-0.5), price(0), (price(0.01) - price(0)) / 0.01, 0.5),
        qualifier="BANK",
    )
    check(rows, "DRC_NS", {None: price(0) - price(-1)}, qualifier="BANK")
    assert {(row["qualifier"], row["bucket"]) for row in select(rows, risk_type="EQ_VEGA")} == {("IDX", "12")}


@pytest.mark.parametrize(
    ("banks", "emerging", "bucket"),
    [(10, 0, "12"), (10, 5, "12"), (10, 6, "13"), (15, 0, "12"), (16, 0, "8")],
)
def test_an_index_kept_whole_takes_its_bucket_from_its_names(bank, banks, emerging, bucket):
    for n in range(20):
        bank.issuer(
            f"N{n}", "financial" if n < banks else "energy", country="BR" if n >= 20 - emerging else "US"
        )
    bank.index("IDX", {f"N{n}": 0.05 for n in range(20)}, look_through=False).factor(
        "equity_price", "IDX", 100, currency="USD"
    )
    bank.trade("equity", underlying="IDX", quantity=1)
    assert [(row["qualifier"], row["bucket"]) for row in select(bank.risk(), risk_type="EQ_DELTA")] == [
        ("IDX", bucket)
    ]
    assert len(select(bank.risk(), risk_type="DRC_NS")) == 20


def test_a_narrow_index_cannot_be_kept_whole(bank):
    bank.index("IDX", {"ACME": 1}, look_through=False).factor("equity_price", "IDX", 100, currency="USD")
    bank.trade("equity", underlying="IDX", quantity=1)
    assert "cannot be kept whole (MAR21.31): it has fewer than 20 names" in bank.faults()[0]


def test_swaption(bank):
    bank.factor("rate_volatility", "USD-6M", 0.01, model="normal")
    dates = {"maturity": "2026-01-15", "underlying_start": "2026-01-19", "underlying_maturity": "2030-01-14"}
    bank.trade(
        "swaption",
        notional=-N,
        strike=0.04,
        option_type="call",
        projection_curve="USD-6M",
        **dates,
        **SWAP_TERMS,
    )

    def price(projection=None, discount=None, volatility=0.01):
        rates, index = (
            curve(USD_RATES, discount or flat(0)),
            quantlib.ibor("6M", curve(LIBOR, projection or flat(0)), FIXINGS),
        )
        swaption = ql.Swaption(
            quantlib.swap(-N, "2026-01-19", "2030-01-14", 0.04, 0, index, rates),
            ql.EuropeanExercise(quantlib.day("2026-01-15")),
        )
        swaption.setPricingEngine(
            ql.BachelierSwaptionEngine(rates, ql.QuoteHandle(ql.SimpleQuote(volatility)))
        )
        return -swaption.NPV()

    rows, shock = bank.risk(), 0.017 / sqrt(2)
    vega = (price(volatility=0.0100001) - price(volatility=0.0099999)) / 2e-5
    check(rows, "GIRR_DELTA", bumped(price, RATE_GRID), label2="USD-6M")
    check(rows, "GIRR_DELTA", bumped(lambda b: price(discount=b), RATE_GRID), label2="USD")
    for underlying in ("3", "5"):  # two years into four
        check(rows, "GIRR_VEGA", {"1": vega / 4, "3": vega / 4}, label2=underlying)
    delta = sum(bumped(lambda b: price(b, b), RATE_GRID).values())
    check(rows, "GIRR_CURV", curvatures(*(price(flat(x), flat(x)) for x in (shock, -shock, 0)), delta, shock))


def test_inflation_and_cross_currency_basis_are_flat_factors(bank):
    bank.factor("inflation_rate", "CPI", 0.02, currency="USD").factor("basis_spread", "EUR", 0.0)
    bank.trade(
        "inflation_swap",
        notional=N,
        start_date="2023-01-16",
        maturity="2026-01-15",
        coupon=0.02,
        day_count="30/360",
        underlying="CPI",
        index_ratio=1.03,
    )
    bank.trade("fx_forward", underlying="EUR", quantity=N, strike=1.1, maturity="2026-01-15")
    inflation = -N * 1.03 * (1.0201**2 - 1.02**2) / BP * curve(USD_RATES).discount(2.0)
    basis = 1.1 * N * (curve(EUR_RATES, flat(BP)).discount(2.0) - curve(EUR_RATES).discount(2.0)) / BP
    check(bank.risk(), "GIRR_DELTA", {"INFL": inflation}, qualifier="USD", label2="CPI")
    check(bank.risk(), "GIRR_DELTA", {"XCCY": basis}, qualifier="EUR", label2="USD")


def test_a_sold_bond_put_has_every_measure_and_jumps_to_its_payoff(bank):
    bond = {
        "underlying_start": "2023-01-15",
        "underlying_maturity": "2030-01-15",
        "coupon": 0.05,
        "frequency": "12M",
        "day_count": "30/360",
    }
    bank.factor("bond_volatility", "ACME", 0.06, model="lognormal")
    bank.trade(
        "bond_option",
        notional=-N,
        maturity="2025-01-15",
        strike=0.95,
        option_type="put",
        issuer="ACME",
        seniority="senior",
        **bond,
    )
    rows = bank.risk()
    assert {row["risk_type"] for row in rows.to_pylist()} == {
        f"{name}_{measure}" for name in ("GIRR", "CSR_NS") for measure in ("DELTA", "VEGA", "CURV")
    } | {"DRC_NS"}
    check(rows, "DRC_NS", {None: 0.75 * N + (0.95 * N - abs(bank.value()) - N)})  # the table of MAR22.14
