"""Curves of CDS par spreads, beside QuantLib's bootstrap."""

from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from frtb_spark.inputs.market.stripping import bootstrap_cds
from frtb_spark.modelled.scenarios.horizons import LiquidityHorizons
from frtb_spark.pricing.curves import Market
from tests.inputs.market.episodes import faults_of_catalogue, finished, moved_values, moving
from tests.quantlib import ACT365, CDS_TERMS, USD_RATES, cds, curve, day, interpolated
from tests.support import TODAY, Bank, total

MATURITIES = [date(2024 + years, 1, 16) for years in (1, 3, 5, 7, 10)]
TENORS = [(maturity - TODAY).days / 365 for maturity in MATURITIES]
CURVES = {
    "rising": [0.004, 0.008, 0.013, 0.016, 0.018],
    "high_yield": [0.03, 0.045, 0.055, 0.058, 0.06],
    "distressed": [0.24, 0.2, 0.18, 0.172, 0.167],
}
HIGHER_RATES = {tenor: rate + 0.02 for tenor, rate in USD_RATES.items()}


def bank_of(spreads, tenors=TENORS, **more):
    rates = {tenor: moving(rate, HIGHER_RATES[tenor]) for tenor, rate in USD_RATES.items()}
    terms = {"currency": "USD", "kind": "cds_spread", "recovery": 0.4} | more
    return Bank().issuer("A").curve("USD", rates).curve("A", dict(zip(tenors, spreads, strict=True)), **terms)


def sell_protection(bank, maturities, coupons):
    for maturity, coupon in zip(maturities, coupons, strict=True):
        terms = {"start_date": TODAY, "maturity": maturity, "coupon": coupon}
        bank.trade("cds", f"Desk {maturity}", issuer="A", notional=1, **terms, **CDS_TERMS)
    return finished(bank)


def tolerance(spreads):
    """Half a day's premium: a trade's periods end on business days, and the curve's are exact quarters."""
    return max(spreads) / 720


def values(bank):
    legs = bank.legs()
    return [total(legs, "present_value", trade_id=row["trade_id"]) for row in bank.rows["trades"]]


def quantlibs(spreads, rates, maturities, coupon):
    """On flat hazard rates, bootstrapped from swaps that start today."""
    discount = curve(rates)
    conventions = ql.TARGET(), ql.Quarterly, ql.Following, ql.DateGeneration.Backward, ql.Actual360(), 0.4
    helpers = [
        ql.SpreadCdsHelper(
            spread, ql.Period(maturity.year - 2024, ql.Years), 0, *conventions, discount,
            True, True, day(TODAY), ql.Actual360(True), False,
        )
        for maturity, spread in zip(MATURITIES, spreads, strict=True)
    ]  # fmt: skip
    hazard = ql.PiecewiseFlatHazardRate(day(TODAY), helpers, ACT365)
    hazard.enableExtrapolation()
    engine = ql.MidPointCdsEngine(ql.DefaultProbabilityTermStructureHandle(hazard), 0.4, discount)
    contracts = [cds(1, TODAY, maturity, coupon) for maturity in maturities]
    for contract in contracts:
        contract.setPricingEngine(engine)
    return [contract.NPV() for contract in contracts]


def test_on_exact_quarters_a_swap_at_the_quoted_spread_is_worth_nothing():
    tenors, spreads = (1, 3, 5, 7, 10), CURVES["high_yield"]
    zero_spreads = bank_of(spreads, tenors).context().catalogue.curves["spread", "A"].zero_spreads
    for tenor, spread in zip(tenors, spreads, strict=True):
        times = np.arange(8 * tenor + 1) / 8  # each quarter's start, middle and end
        discount = np.exp(-times * interpolated(USD_RATES)(times))
        alive = np.exp(-times * np.interp(times, tenors, zero_spreads) / 0.6)[::2]
        last_day = np.eye(4 * tenor)[-1]
        premiums = spread * (91.25 + last_day) / 360 * discount[2::2] @ alive[1:]
        on_default = (0.6 - spread * (91.25 / 2 + last_day) / 360) * discount[1::2] @ -np.diff(alive)
        assert premiums == pytest.approx(on_default, abs=1e-12)


@pytest.mark.parametrize("interpolation", ["linear", "log_linear"])
@pytest.mark.parametrize("name", CURVES)
def test_a_swap_at_the_quoted_spread_is_worth_about_nothing(name, interpolation):
    spreads = CURVES[name]
    bank = sell_protection(bank_of(spreads, interpolation=interpolation), MATURITIES, spreads)
    assert values(bank) == pytest.approx([0] * len(spreads), abs=tolerance(spreads))


@pytest.mark.parametrize("name", CURVES)
def test_other_swaps_are_quantlibs_today_and_when_spreads_or_rates_move(name):
    spreads = CURVES[name]
    wider = np.add(spreads, [0.03, 0.025, 0.02, 0.02, 0.02])
    maturities = ["2024-06-20", "2026-03-20", "2028-12-20", "2032-09-20", "2036-06-20"]
    bank = bank_of(list(map(moving, spreads, wider)), interpolation="log_linear")
    sell_protection(bank, maturities, [0.01] * len(maturities))
    for found, market in (
        (values(bank), (spreads, USD_RATES)),
        (moved_values(bank), (wider, HIGHER_RATES)),
        (moved_values(bank, lambda factor, _: factor.factor_class == "rates"), (spreads, HIGHER_RATES)),
    ):
        assert found == pytest.approx(quantlibs(*market, maturities, 0.01), abs=tolerance(market[0]))


def test_a_shock_that_takes_spreads_below_zero_has_a_value():
    spreads = CURVES["rising"]
    lower = np.array(spreads) - 0.02
    bank = sell_protection(bank_of(list(map(moving, spreads, lower))), MATURITIES[2:3], [0.01])
    (found,) = moved_values(bank)
    assert 0.017 * 4 < found < 0.017 * 5  # the coupon over the spread, for a little under five years


@pytest.mark.parametrize("log_linear", [False, True])
def test_every_shock_to_one_point_or_to_all_gives_a_curve(log_linear):
    tenors, rates = np.array([1.0, 3, 5, 7, 10]), lambda times: np.full((len(times), 1), 0.04)
    shocks = np.kron(np.column_stack([np.eye(5), np.ones(5)]), np.linspace(-0.15, 0.15, 31))
    for spreads in (*CURVES.values(), [1.5] * 5):
        found, is_fair = bootstrap_cds(tenors, np.c_[spreads] + shocks, 0.6, rates, log_linear=log_linear)
        assert np.isfinite(found).all()
        assert is_fair[:, -16].all()  # no shock
        # A higher quote never gives its own tenor a lower spread, even past the highest that can be fair.
        assert all((np.diff(found[point].reshape(6, -1)[point]) >= 0).all() for point in range(5))


def test_a_curve_in_another_currency_than_the_bond_is_stripped_on_its_own():
    def bond_values(euro_rate):
        bank = bank_of([moving(x, x) for x in CURVES["high_yield"]], currency="EUR")
        bank.curve("EUR", {1: euro_rate})
        terms = {"frequency": "12M", "day_count": "30/360", "seniority": "senior", "start_date": TODAY}
        bank.trade("fixed_bond", issuer="A", notional=1, coupon=0.05, maturity="2031-01-16", **terms)
        return bank

    moved = moved_values(bond_values(moving(0.01, 0.04)), lambda factor, _: factor.name == "EUR")
    assert moved == pytest.approx(values(bond_values(0.04)), abs=1e-12)
    assert moved != pytest.approx(values(bond_values(0.01)), abs=1e-4)


def test_a_market_without_its_rate_curve_strips_it_on_todays_rates():
    market = Market(bank_of(CURVES["rising"]).context().catalogue, [("spread", "A")], [False])
    assert market.zero_spreads(0, market.quotes[:, None]) == pytest.approx(market.levels, abs=1e-13)


def test_its_points_have_the_horizon_of_a_credit_spread():
    context = bank_of(CURVES["rising"]).context()
    factor = context.catalogue.curves["spread", "A"].factors[0]
    assert (factor.kind, LiquidityHorizons(context).of(factor, ("spread", "A"))) == ("credit_spread", 40)


@pytest.mark.parametrize(
    ("spreads", "more", "expected"),
    [
        (
            [0.05, 0.005],
            {},
            "line 9), which cannot be bootstrapped: after the shorter tenors, so low a spread",
        ),
        ([0.001, 0.3], {}, "line 9), which cannot be bootstrapped: after the shorter tenors, no chance"),
        ([0.01, 0.02], {"currency": "EUR"}, "line 8), which is bootstrapped on the risk-free curve of EUR"),
        ([100, 120], {}, "check its unit"),
    ],
)
def test_a_curve_that_cannot_be_bootstrapped_names_its_row(spreads, more, expected):
    (fault,) = sell_protection(bank_of(spreads, (5, 10), **more), MATURITIES[:1], [0.01]).faults()
    assert expected in fault


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"recovery": None}, "recovery is blank, and a cds_spread needs it"),
        ({"recovery": 1}, "must be below 1"),
        ({"recovery": 0.25}, "recovery '0.25' disagrees with line 8"),
        ({"tenor": 0}, "must be above zero"),
        ({"kind": "credit_spread"}, "recovery '0.4' does not apply to a credit_spread"),
    ],
)
def test_faults_of_the_catalogue(change, expected):
    bank = bank_of([0.01, 0.02], (5, 10))
    bank.rows["risk_factors"][-1] |= change
    assert any("line 9: " in fault and expected in fault for fault in faults_of_catalogue(bank))
