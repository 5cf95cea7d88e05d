"""BaFin's fuller risk factor approach: its Annex 2, and its formulas against integrals."""

from datetime import timedelta
from itertools import pairwise
from math import exp, log, sqrt

import numpy as np
import pyarrow as pa
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from frtb_spark import InputError
from frtb_spark.common.arrays import build_table
from frtb_spark.modelled.calibration.estimates import pooled_deviations
from frtb_spark.modelled.calibration.moves import MOVES, curve_moves, hierarchy_places
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.fuller.sizing import POSITIONS
from frtb_spark.standardised.fuller.variance import SIZES, shock_intervals
from tests.support import TODAY, Bank, select, total, typed

EDGES = [-12, -2.19, -1.1, 0, 1.1, 2.19, 12]
PLAIN = {"business_day": "unadjusted"}


def new_bank(currency="USD", **rules):
    return Bank({"rulebook": "bafin-2012", "reporting_currency": currency, "rules": {"fuller": rules}})


def charge(bank, risk_class, component="fuller"):
    return total(bank.results()["charges"], scope="firm", component=component, risk_class=risk_class)


def after(days):
    return TODAY + timedelta(days)


def lognormal(z):
    width = sqrt(log(1.01))
    return exp(width * z - width**2 / 2) - 1


def moments(shock):
    """Each interval's probability, and the shock's mean and mean square there."""
    for low, high in pairwise(EDGES):
        q, first, second = (
            quad(lambda z, n=n: shock(z) ** n * norm.pdf(z), low, high, epsabs=1e-14)[0] for n in range(3)
        )
        yield q, first / q, second / q


def variance(change, shock=lambda z: 0.1 * z):
    parts = [(q, c, d, change(c) / c) for q, c, d in moments(shock)]
    return sum(q * d * size**2 for q, _, d, size in parts) - sum(q * c * size for q, c, _, size in parts) ** 2


@pytest.mark.parametrize(("skewed", "shock"), [(False, lambda z: 0.1 * z), (True, lognormal)])
def test_interval_moments(skewed, shock):
    found = shock_intervals(EDGES[1:-1], 0.1, skewed=skewed)
    assert pytest.approx(np.array(list(moments(shock))), rel=1e-9) == np.array(found).T
    assert found.square @ found.probability == pytest.approx(0.01)


def example_1():
    bank = new_bank().curve("USD", 0.0)
    for name, price in (("DAIMLER", 101), ("VW", 20)):
        bank.issuer(name, "consumer").factor("equity_price", name, price, currency="USD")
    bank.trade("equity", underlying="DAIMLER", quantity=1000)
    bank.trade("equity_forward", underlying="VW", quantity=-500, strike=20, maturity=after(365))
    return bank


def test_example_1():
    assert charge(example_1(), "equity") == pytest.approx(65_681.66, abs=0.005)


def test_example_1a_from_the_printed_secant_slopes():
    put = 2000 * 101 * np.array([-0.9, -0.6, -0.5, -0.4, -0.3, -0.1])
    factors = [("I", "world"), ("II", "non_bank"), ("III", "DAIMLER"), ("non_hedgeable", "DAIMLER")]
    rows = [
        {"desk": "Desk", "measure": measure, "bucket": level, "name": name}
        | dict(zip(SIZES, sizes, strict=True))
        for measure, sizes in (("delta", put), ("vega", [100.0] * 6))
        for level, name in factors
    ]
    option = build_table(POSITIONS, pa.Table.from_pylist(rows), component="fuller", risk_class="equity")
    charges = aggregate(pa.concat_tables([example_1().risk(), option]), load_rulebook("bafin-2012"), {})[
        "charges"
    ]
    assert total(charges, scope="firm") == pytest.approx(47_874, abs=0.5)


def test_an_option_is_revalued_at_six_shifts_and_linearised_in_volatility():
    bank = example_1().factor("equity_volatility", "DAIMLER", 0.25)
    bank.trade(
        "equity_option",
        underlying="DAIMLER",
        quantity=2000,
        strike=100,
        option_type="put",
        maturity=after(365),
    )

    def put(shift):
        d1 = log(1.01 * (1 + shift)) / 0.25 + 0.125
        return 2000 * (100 * norm.cdf(0.25 - d1) - 101 * (1 + shift) * norm.cdf(-d1))

    vega = 2000 * 101 * norm.pdf(log(1.01) / 0.25 + 0.125) * 0.25
    hedged = [
        variance(lambda c, size=size: put(c) - put(0) + size * c) for size in (91_000, 91_000, 101_000, 0)
    ]
    assert charge(bank, "equity") == pytest.approx(
        4 * sqrt(sum(hedged) + 2e6 + vega**2 * 2 * (0.05**2 + 0.1**2))
    )


def example_2(deposit_years, **rules):
    """The dollar rate is such that over the deposit's whole days it accrues as 1% does over those years."""
    rate = 0.01 * deposit_years * 365 / 274
    bank = new_bank("BRL", **rules).fx("BRL", 1).fx("GBP", 1).curve("USD", rate)
    bank.curve("GBP", {1: 0.02, 4: 0.095 / 4, 6: 0.155 / 6}).curve("UK", 0.01, kind="credit_spread").issuer(
        "UK", "sovereign", "AAA"
    )
    bank.trade(
        "deposit",
        notional=-172 * exp(0.01 * deposit_years),
        coupon=0,
        start_date=TODAY,
        maturity=after(274),
        day_count="ACT/360",
        **PLAIN,
    )
    bank.trade(
        "zero_coupon_bond",
        currency="GBP",
        notional=172 * exp(0.222),
        price=exp(-0.222),
        maturity=after(2190),
        issuer="UK",
        seniority="senior",
        **PLAIN,
    )
    return bank


@pytest.mark.parametrize(("deposit_years", "rates"), [(0.9, 17.744), (0.75, 17.789)])
def test_example_2(deposit_years, rates):
    bank = example_2(deposit_years)
    assert charge(bank, "fx") == pytest.approx(97.298, abs=5e-4)
    assert charge(bank, "girr") == pytest.approx(rates, abs=5e-4)
    assert [
        row["amount"] for row in select(bank.risk(), component="fuller", risk_class="csr_ns")
    ] == pytest.approx([-10.320] * 4)
    assert charge(bank, "csr_ns", "drc") == 0


def test_credit_spreads_take_skewed_shocks():
    expected = 4 * sqrt(4 * variance(lambda c: 172 * (exp(-0.06 * c) - 1), lognormal))
    assert charge(example_2(0.75), "csr_ns") == pytest.approx(expected)


def test_a_swap_adds_non_hedgeable_fx_factors_and_a_cross_rate_has_none_at_level_one():
    bank = example_2(0.75)
    bank.trade(
        "fx_forward",
        underlying="GBP",
        quantity=-172 * exp(0.02),
        strike=exp(0.01 * 0.75 * 365 / 274 - 0.02),
        maturity=after(365),
    )
    assert charge(bank, "fx") == pytest.approx(4 * 0.1 * 172 * sqrt(2))


def test_a_floor_sizes_a_position_and_leaves_its_value():
    bank = example_2(0.75, rate_floor=0.028, spread_floor=0.02)
    sizes = {(row["bucket"], row["name"]): row["amount"] for row in select(bank.risk(), trade_id="T2")}
    assert [sizes["IV", f"GBP {span}"] for span in ("0-1y", "1-4y", "4y+")] == pytest.approx(
        [-172 * x for x in (0.028, 0.084, 0.06)]
    )
    assert (sizes["III", "UK"], bank.value("T2")) == pytest.approx((-172 * 0.12, 172))


def test_default_risk_is_of_net_longs_name_by_name_and_own_credit_is_ignored():
    bank = new_bank(own_issuers=["OWN"]).curve("USD", 0.0)
    for name in ("A", "B", "OWN"):
        bank.issuer(name, rating="BBB")
    for name, notional, maturity in (("A", 100, 900), ("A", -30, 1000), ("B", -500, 900), ("OWN", 80, 900)):
        bank.trade(
            "zero_coupon_bond",
            issuer=name,
            seniority="senior",
            notional=notional,
            price=0.9,
            maturity=after(maturity),
        )
    assert charge(bank, "csr_ns", "drc") == pytest.approx(0.08 * 63)
    sizes = {row["name"]: row["amount"] for row in select(bank.risk(), bucket="III", risk_class="csr_ns")}
    assert (sizes.keys(), sizes["B"]) == (
        {"A", "B"},
        pytest.approx(-450 * log(0.9)),
    )  # the price implies the spread


def test_commodities_and_a_correlation_between_classes():
    bank = new_bank(class_correlation=0.5).fx("EUR", 1)
    for name, group, quantity in (
        ("BRENT", "crude_oil", 100),
        ("WTI", "crude_oil", -60),
        ("WHEAT", "grains", 30),
    ):
        bank.factor("commodity_price", name, 1, currency="USD", commodity_group=group).trade(
            "commodity_spot", underlying=name, quantity=quantity
        )
    bank.trade("fx_cash", currency="EUR", notional=50)
    goods, fx = 0.4 * np.linalg.norm([70, 40, 30, 40, 30, 100, 60, 30]), 0.4 * 50 * sqrt(2)
    assert charge(bank, "commodity") == pytest.approx(goods)
    assert total(bank.results()["capital"], "capital", scope="firm") == pytest.approx(
        sqrt(goods**2 + fx**2 + goods * fx)
    )


def test_calibration_recovers_the_deviations_of_a_simulated_hierarchy():
    rng, days = np.random.default_rng(1), 2000
    world, industries = rng.normal(0, 0.05, days), rng.normal(0, 0.02, (40, days))
    rows = [
        ("equity", "delta", f"I{i}", f"N{i}-{n}", 0, world + industries[i] + rng.normal(0, 0.03, days))
        for i in range(40)
        for n in range(60)
    ]
    found = {
        level: size
        for *_, level, size in pooled_deviations(pa.table(list(zip(*rows, strict=True)), schema=MOVES))
    }
    assert found == pytest.approx({"I": 0.05, "II": 0.02, "III": 0.03, "non_hedgeable": 0.03}, rel=0.04)


def rate_moves(short, **rules):
    days = np.array([after(-4), TODAY], dtype="datetime64[D]")
    history = {1: (short, 0.022), 4: (0.03, 0.03), 10: (0.03, 0.036)}
    bank = new_bank(**rules).curve(
        "USD", {tenor: dict(zip(days.tolist(), rates, strict=True)) for tenor, rates in history.items()}
    )
    ((key, place),) = hierarchy_places(context := bank.context()).items()
    return curve_moves(key, place, typed("market", bank.rows["market"]), days, 1, context)


def test_rates_are_calibrated_on_forward_rates():
    assert np.ravel(rate_moves(0.02)["moves"].to_pylist()) == pytest.approx([0.1, -0.02, 1 / 3])
    assert rate_moves(-0.001, rate_floor=0.01)["moves"][0].as_py() == pytest.approx([2.3])
    with pytest.raises(InputError, match=r"zero or below on 2024-01-12.*rate_floor"):
        rate_moves(-0.001)
