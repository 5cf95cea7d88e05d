"""Curves given as discount factors, and log-linear interpolation."""

import numpy as np
import pytest
import QuantLib as ql

from frtb_spark import InputError
from frtb_spark.inputs.market.plausibility import history_warnings
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.levels import Bump, Levels, parallel
from tests.inputs.market.episodes import END, START, faults_of_catalogue, moved_levels, moving
from tests.quantlib import ACT365, day
from tests.support import TODAY, Bank, messages, typed

DAYS = np.array([73, 365, 730, 1825, 3650])
FACTORS = np.array([1.0004, 0.97, 0.93, 0.85, 0.66])
READ_ON = np.array([1, *DAYS, *np.random.default_rng(1).integers(1, 9000, 30)])


def bank_of(levels, kind="discount_factor", tenors=DAYS / 365, **more):
    bank = Bank().curve("USD", dict(zip(tenors, levels, strict=True)), kind=kind, **more)
    bank.trade(
        "fra", notional=1, start_date="2024-03-18", maturity="2024-06-18", coupon=0.04, day_count="ACT/360"
    )
    return bank


def todays(bank):
    legs, market = bind(bank.legs(), bank.context().catalogue)
    return legs, Levels(market)


def read(legs, levels, times=READ_ON / 365):
    return discount_factor(legs.take(np.zeros(len(times), int)), levels, times)[:, 0]


def quantlibs(factors):
    curve = ql.DiscountCurve([day(TODAY) + int(days) for days in (0, *DAYS)], [1, *factors], ACT365)
    curve.enableExtrapolation()
    return np.array([curve.discount(day(TODAY) + int(days)) for days in READ_ON])


@pytest.mark.parametrize(
    ("kind", "levels"), [("discount_factor", FACTORS), ("zero_rate", -np.log(FACTORS) * 365 / DAYS)]
)
def test_log_linear_curves_are_quantlibs_before_between_and_beyond_their_points(kind, levels):
    found = read(*todays(bank_of(levels, kind, interpolation="log_linear")))
    assert found == pytest.approx(quantlibs(FACTORS), abs=1e-13)


def test_discount_factors_are_otherwise_linear_in_the_zero_rate_and_may_be_in_per_cent():
    rates = np.interp(READ_ON, DAYS, -np.log(FACTORS) / DAYS)
    assert read(*todays(bank_of(100 * FACTORS, unit="percent"))) == pytest.approx(np.exp(-rates * READ_ON))


def test_history_moves_their_zero_rates_by_differences():
    start, end = FACTORS**0.5, FACTORS**0.5 * [0.999, 0.99, 0.985, 0.95, 0.92]
    history = [{START: a, END: b, TODAY: now} for a, b, now in zip(start, end, FACTORS, strict=True)]
    found = read(*moved_levels(bank_of(history, interpolation="log_linear")))
    assert found == pytest.approx(quantlibs(FACTORS * end / start), abs=1e-13)


def test_a_bump_moves_the_zero_rate():
    legs, levels = todays(bank_of(FACTORS, interpolation="log_linear"))
    found = read(legs, Levels(levels.market, [Bump("discount", parallel(0.01))]))
    assert found == pytest.approx(quantlibs(FACTORS) * np.exp(-0.01 * READ_ON / 365), abs=1e-13)


def test_par_bonds_are_at_par_on_a_log_linear_curve_after_a_shock():
    history = [moving(0.05, -0.004), moving(0.04, 0.01), moving(0.045, 0.03)]
    bank = bank_of(history, "par_yield", (1, 3, 10), coupons_per_year=1, interpolation="log_linear")
    factors = read(*moved_levels(bank), np.arange(1.0, 11))
    prices = [
        rate * factors[:years].sum() + factors[years - 1]
        for years, rate in ((1, -0.004), (3, 0.01), (10, 0.03))
    ]
    assert prices == pytest.approx([1, 1, 1], abs=1e-12)
    assert np.diff(np.log(factors[2:]), 2) == pytest.approx(0, abs=1e-13)


@pytest.mark.parametrize(
    ("levels", "more"), [(100 * FACTORS, {}), (FACTORS, {"unit": "percent"}), (0 * FACTORS, {})]
)
def test_discount_factors_in_the_wrong_unit_are_refused(levels, more):
    (fault,) = bank_of(levels, **more).faults()
    assert "is a discount factor of" in fault
    assert "check its unit (risk_factors.csv, line " in fault


def test_one_in_the_wrong_unit_in_history_is_refused_and_warned_of():
    bank = bank_of([moving(0.66, 66.0)], tenors=[10])
    with pytest.raises(InputError, match=r"line 2: .* is no possible discount factor on 2023-03-15"):
        moved_levels(bank)
    factors = {row["factor_id"]: row for row in typed("risk_factors", bank.rows["risk_factors"]).to_pylist()}
    assert "jumps" in messages(history_warnings(typed("market", bank.rows["market"]), factors))[0]
    usual = bank_of([moving(0.66, 0.62)], tenors=[10])
    assert not len(history_warnings(typed("market", usual.rows["market"]), factors))


def test_faults_of_the_catalogue():
    bank = Bank().curve("USD", {0: 1.0}, kind="discount_factor")
    bank.curve("EUR", {0: 0.01}, interpolation="log_linear").curve("EUR", {1: 0.01})
    bank.factor("dividend_yield", "A", 0.01, tenor=1, interpolation="log_linear")
    expected = [
        "line 2: tenor '0.0' must be above zero for a discount factor",
        "line 3: tenor '0.0' must be above zero on a log_linear curve",
        "line 4: interpolation disagrees with line 3",
        "line 5: interpolation 'log_linear' does not apply",
    ]
    for fault, words in zip(faults_of_catalogue(bank), expected, strict=True):
        assert words in fault
