"""Where a model meets a surface or a term that it values poorly, the run says so."""

import pytest

from tests.support import Bank, select

YEAR = {"underlying": "ACME", "maturity": "2025-01-16"}


def share_with(*volatilities):
    bank = Bank().curve("USD", 0.05).issuer("ACME").factor("equity_price", "ACME", 100, currency="USD")
    for level, point in volatilities:
        bank.factor("equity_volatility", "ACME", level, **point)
    return bank


def warnings(bank, words):
    return sum(words in fault for fault in bank.faults())


@pytest.mark.parametrize(("at_90", "count"), [(0.45, 2), (0.27, 0)])
def test_a_smile_that_implies_a_chance_below_zero(at_90, count):
    bank = share_with((at_90, {"strike": 90}), (0.25, {"strike": 100}), (0.2, {"strike": 110}))
    put = YEAR | {"quantity": 1000, "option_type": "put"}
    bank.trade("equity_digital_option", **put, strike=95, payout=1000)
    barrier = {"lower_barrier": 95, "barrier_type": "knock_in", "barrier_monitoring": "expiry"}
    bank.trade("equity_barrier_option", **put, **barrier, strike=110)
    assert warnings(bank, "a chance outside 0 to 1") == count


@pytest.mark.parametrize(("at_six_months", "count"), [(0.6, 1), (0.35, 0)])
def test_a_forward_variance_below_zero(at_six_months, count):
    bank = share_with((at_six_months, {"tenor": 0.5}), (0.3, {"tenor": 1}))
    for start in ("2024-07-17", "2024-01-16"):
        bank.trade("equity_variance_swap", **YEAR, notional=1e4, start_date=start, volatility_strike=0.2)
    assert warnings(bank, "variance falls") == count


@pytest.mark.parametrize(("expiry", "count"), [("2024-01-17", 1), ("2024-03-15", 0)])
def test_a_daily_barrier_with_few_closes_left(expiry, count):
    bank = share_with((0.25, {}))
    touch = {"upper_barrier": 101.5, "barrier_type": "one_touch", "barrier_monitoring": "daily"}
    bank.trade("equity_touch_option", **YEAR | {"maturity": expiry}, **touch, quantity=1, payout=1e6)
    assert warnings(bank, "few daily closes") == count


@pytest.mark.parametrize(("pair", "count"), [("JPYEUR", 1), ("EURJPY", 0)])
def test_an_fx_surface_whose_strikes_are_the_other_way_up(pair, count):
    bank = Bank().fx("EUR", 1.1).fx("JPY", 1 / 150)
    for strike in (150, 165, 180):
        bank.factor("fx_volatility", pair, 0.1, strike=strike)
    assert sum("reverse its name" in warning for warning in bank.context().catalogue.warnings) == count


@pytest.mark.parametrize(
    ("kind", "size", "terms"),
    [
        ("equity_variance_swap", "notional", {"volatility_strike": 0.2, "realised_volatility": 0.2}),
        (
            "equity_average_option",
            "quantity",
            {"strike": 100, "option_type": "call", "averaging_frequency": "1M", "average_so_far": 100},
        ),
    ],
)
@pytest.mark.parametrize(("other_start", "instruments"), [("2023-12-16", 1), ("2021-01-16", 2)])
def test_a_past_start_tells_averages_and_variances_apart(kind, size, terms, other_start, instruments):
    bank = share_with((0.25, {}))
    bank.trade(kind, **YEAR, **terms, **{size: 1e4}, start_date="2023-12-16")
    bank.trade(kind, **YEAR, **terms, **{size: -1e4}, start_date=other_start)
    assert len({leg["instrument"] for leg in select(bank.legs(), kind="residual")}) == instruments


def test_a_margined_option_deep_in_the_money_is_its_future_on_the_commodity_ladder():
    bank = Bank(settings={"approach": ["ssa"]}).curve("USD", 0.05)
    bank.factor("commodity_price", "OIL", 80, currency="USD", commodity_group="crude_oil")
    bank.factor("commodity_volatility", "OIL", 0.2)
    call = {
        "underlying": "OIL",
        "quantity": 1e4,
        "strike": 8,
        "option_type": "call",
        "maturity": "2026-01-15",
    }
    bank.trade(
        "commodity_future_option", **call, underlying_maturity="2026-01-15", margined=True, option_price=72
    )
    rows = [row for row in select(bank.risk(), risk_class="commodity") if abs(row["amount"]) > 1]
    assert [row["amount"] for row in rows] == pytest.approx([1e4 * 80])
