"""Returns and shocks of the prescribed measure against plain loops, and the standardised fall-back."""

from math import sqrt

import numpy as np
import pytest

from frtb_spark import InputError
from frtb_spark.modelled.nonmodellable.calibration import METHODS, calibrate
from frtb_spark.modelled.nonmodellable.history import calibrated_history
from frtb_spark.modelled.nonmodellable.returns import nearest_returns, returns_by_period
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.rules.rulebook import load_rulebook
from tests.modelled.nonmodellable.by_hand import returns_of, shocks_of
from tests.support import TODAY, Bank, typed

RULES = load_rulebook("eu-crr").models.ses.prescribed
SETTINGS = {"rulebook": "eu-crr", "rules": {"shortfall": {"search_from": "2022-06-01"}}}
DAYS = Bank().context().settings.days_between(np.datetime64("2022-06-01"), TODAY).tolist()


def on_days(levels, count):
    return np.array([levels.get(day, np.nan) for day in range(count)])


def walk(share, count=330, seed=0):
    rng = np.random.default_rng(seed)
    levels = np.exp(rng.standard_t(4, count).cumsum() / 100)
    return {day: levels[day] for day in range(count) if rng.random() < share}


@pytest.mark.parametrize(
    ("later", "gap"), [((9, 11), 11), ((9, 12), 9), ((6, 30), 30), ((6, 31), 6), ((1, 90), 90)]
)
def test_a_return_ends_nearest_to_ten_days_and_later_on_a_tie(later, gap):
    levels = {0: 0.0} | {day: float(day) for day in later}
    assert nearest_returns(on_days(levels, 100), 10, relative=False).value[0] == pytest.approx(
        gap * sqrt(10 / gap)
    )


@pytest.mark.parametrize(("beyond", "gap"), [(269, 21), (270, 1)])
def test_a_return_reaches_twenty_days_past_the_period_and_the_last_observation_starts_none(beyond, gap):
    returns = nearest_returns(
        on_days({day: float(day) for day in (248, 249, beyond)}, 300), 10, relative=False
    )
    first = returns_by_period(returns, 300, 250, 20)[0]
    assert first[~np.isnan(first)] == pytest.approx([sqrt(10 * gap)])


@pytest.mark.parametrize("share", [1, 0.81, 0.3, 0.05, 0.004, 0])
@pytest.mark.parametrize("relative", [True, False])
def test_every_period_agrees_with_a_loop(share, relative):
    levels = walk(share)
    returns = nearest_returns(on_days(levels, 330), 10, relative=relative)
    found = calibrate(returns_by_period(returns, 330, 250, 20), 0.975, RULES)
    assert len(found.down) == 81
    for first in range(0, 81, 5):
        own = returns_of(levels, first, relative)
        (down, phi_down), (up, phi_up) = shocks_of(own) or [(np.nan, 1.04)] * 2
        assert [field[first] for field in found[2:]] == pytest.approx(
            [len(own), down, up, phi_down, phi_up], nan_ok=True
        )


@pytest.mark.parametrize("count", [11, 12, 13, 199, 200])
def test_the_method_changes_at_12_and_at_200_returns(count):
    returns = np.random.default_rng(count).normal(size=count).round(1)  # so that some tie at the median
    found = calibrate(np.append(returns, [np.nan] * (250 - count))[None], 0.975, RULES)
    (down, _), (up, _) = shocks_of(list(returns)) or [(np.nan, 0)] * 2
    assert (found.down[0], found.up[0]) == pytest.approx((down, up), nan_ok=True)


def test_a_period_with_no_upper_half_has_no_shocks_of_its_own():
    assert np.isnan(calibrate(np.array([[-1.0] + [0.0] * 20]), 0.975, RULES).down).all()


def calibrated(bank, kind):
    context = bank.context()
    ((key, factor),) = [
        (key, one)
        for key, curve in context.catalogue.curves.items()
        for one in curve.factors
        if one.kind == kind and key[1] in ("X", "EUR", "PLN")
    ]
    plan = make_plan([key], context, {series.factor_id: 99 for series, _ in factor.series})
    return calibrated_history(factor, typed("market", bank.rows["market"]), plan, context.settings)


@pytest.mark.parametrize(
    ("kind", "name", "columns", "weight", "horizon"),
    [
        ("zero_rate", "X", {"currency": "USD", "tenor": 2.4}, 0.013 / sqrt(2), 10),
        ("zero_rate", "X", {"currency": "PLN", "tenor": 40}, 0.011, 20),
        ("zero_rate", "X", {"currency": "PLN", "tenor": 40, "shock": "relative"}, 0.011 / 0.04, 20),
        ("inflation_rate", "X", {"currency": "PLN"}, 0.016, 20),
        ("basis_spread", "PLN", {}, 0.016, 20),
        ("rate_volatility", "X", {"model": "lognormal"}, 1, 60),
        ("credit_spread", "X", {}, 0.03, 40),
        ("equity_price", "X", {"currency": "USD"}, 0.35, 10),
        ("equity_price", "X", {"currency": "USD", "shock": "absolute"}, 0.35 * 0.04, 10),
        ("equity_volatility", "X", {}, 0.7778, 20),
        ("commodity_price", "X", {"currency": "USD", "commodity_group": "freight"}, 0.8, 60),
        ("commodity_price", "X", {"currency": "USD", "commodity_group": "carbon"}, 0.6, 20),
        (
            "commodity_price",
            "X",
            {"currency": "USD", "commodity_group": "carbon", "carbon_scheme": "eu_ets"},
            0.4,
            20,
        ),
        ("fx_rate", "PLN", {"currency": "USD", "quote": "direct"}, 0.15, 20),
        ("fx_rate", "EUR", {"currency": "USD", "quote": "direct"}, 0.15 / sqrt(2), 10),
    ],
)
def test_a_factor_with_no_history_takes_its_standardised_weight(kind, name, columns, weight, horizon):
    bank = Bank(SETTINGS).issuer("X").factor(kind, name, 0.04, reduced_set=False, **columns)
    found = calibrated(bank, kind).calibration
    shock = weight * 1.15 * sqrt(10 / horizon)
    assert (METHODS[int(found.method[0])], *found.returns) == ("standardised_weight", 0)
    assert (*found.down, *found.up) == pytest.approx((shock, shock))


def dated(levels, scale=1):
    return {DAYS[day]: level * scale for day, level in levels.items()} | {TODAY: scale}


def test_a_factor_with_no_weight_takes_its_proxys_shocks_or_is_refused():
    levels = walk(0.3, len(DAYS) - 1)
    bank = Bank(SETTINGS).factor("dividend_yield", "Y", dated(levels, 0.02), reduced_set=False)
    bank.factor("dividend_yield", "X", 0.02, reduced_set=False)
    with pytest.raises(InputError, match=r"line 3: dividend_yield-X has no standardised weight.* 2022-06-01"):
        calibrated(bank, "dividend_yield")
    bank.rows["risk_factors"][-1]["proxy"] = "dividend_yield-Y"
    found = calibrated(bank, "dividend_yield").calibration
    (down, _), (up, _) = shocks_of(returns_of(levels, 0, relative=False), lambda _: 1.35)
    assert (METHODS[int(found.method[0])], found.returns[0]) == ("similar_factor", 0)
    assert (found.down[0], found.up[0]) == pytest.approx((0.02 * down, 0.02 * up))


def test_a_filled_day_is_no_observation_and_a_carried_value_is_counted_as_padding():
    levels = walk(1, len(DAYS) - 1)
    weekly = {day: level for day, level in levels.items() if day % 5 == 0}
    carried = {day: levels[day - day % 5] for day in levels}
    sparse, padded = (
        calibrated(
            Bank(SETTINGS)
            .issuer("X")
            .factor("equity_price", "X", dated(one), currency="USD", reduced_set=False),
            "equity_price",
        )
        for one in (weekly, carried)
    )
    assert (sparse.calibration.returns[0], sparse.returns.padded_days) == (49, 0)
    assert (padded.calibration.returns[0], padded.returns.padded_days) == (249, len(carried) - len(weekly))
