"""Curves given as discount factors, and log-linear interpolation."""

import numpy as np
import pytest
import QuantLib as ql

from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.levels import Levels
from tests.support import TODAY, Bank

DAYS = (73, 365, 730, 1825, 3650)
FACTORS = (1.0004, 0.97, 0.93, 0.85, 0.66)


def _bank(**more):
    points = {days / 365: factor for days, factor in zip(DAYS, FACTORS, strict=True)}
    return Bank().curve("USD", points, kind="discount_factor", **more)


def _discount_factors(bank, days):
    bank.trade(
        "fra", notional=1, start_date="2024-03-18", maturity="2024-06-18", coupon=0.04, day_count="ACT/360"
    )
    legs, market = bind(bank.legs(), bank.context().catalogue)
    return discount_factor(legs.take(np.zeros(len(days), int)), Levels(market), np.array(days) / 365)[:, 0]


def test_log_linear_discount_factors_are_quantlibs_before_between_and_beyond_the_points():
    today = ql.Date.from_date(TODAY)
    curve = ql.DiscountCurve([today + days for days in (0, *DAYS)], [1, *FACTORS], ql.Actual365Fixed())
    curve.enableExtrapolation()
    days = [1, *DAYS, *np.random.default_rng(1).integers(1, 9000, 30)]
    expected = [curve.discount(today + int(day)) for day in days]
    assert _discount_factors(_bank(interpolation="log_linear"), days) == pytest.approx(expected, abs=1e-14)
