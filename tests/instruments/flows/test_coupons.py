"""Level bond coupons, and periods in days and weeks."""

from datetime import date

import pytest

from frtb_spark.common.problems import Problems
from frtb_spark.instruments.flows.schedule import check_period_counts
from tests.support import Bank, messages, select, typed

N = 1e6
BOND = {"notional": N, "coupon": 0.06, "frequency": "6M", "issuer": "GOV", "seniority": "senior"}
HELD = {"start_date": "2023-08-31", "maturity": "2026-08-31"}
UNDERLYING = {"underlying_start": "2023-08-31", "underlying_maturity": "2026-08-31", "maturity": "2024-02-01"}


def new_bank(**settings):
    return Bank(settings).curve("USD", 0.04).issuer("GOV", spread_curve="none")


def coupons(bank):
    return [leg["amount"] for leg in select(bank.legs(), issuer="GOV", face=None) if leg["kind"] != "option"]


@pytest.mark.parametrize("day_count", ["30/360", "ACT/360", "ACT/365F", "ACT/ACT-ISDA"])
@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("fixed_bond", HELD),
        ("inflation_linked_bond", HELD | {"underlying": "CPI", "index_ratio": 1}),
        ("convertible_bond", HELD | {"underlying": "GOV", "strike": 100}),
        ("bond_forward", UNDERLYING | {"strike": 1}),
        ("bond_future", UNDERLYING | {"strike": 1, "conversion_factor": 1}),
        ("repo", UNDERLYING | {"start_date": "2024-01-02", "repurchase_amount": N}),
    ],
)
def test_a_regular_bond_coupon_is_the_rate_over_the_frequency(kind, terms, day_count):
    bank = new_bank().curve("CPI", 0.02, "USD", kind="inflation_rate")
    bank.factor("equity_price", "GOV", 100, currency="USD").factor("equity_volatility", "GOV", 0.2, tenor=1)
    bank.trade(kind, day_count=day_count, **BOND, **terms)
    assert coupons(bank) == pytest.approx([30_000] * 6)


def test_an_amortising_bond_pays_a_level_rate_on_what_is_outstanding():
    bank = new_bank()
    bank.trade("amortising_bond", day_count="ACT/365F", **BOND, **HELD)
    assert coupons(bank) == pytest.approx([30_000, 25_000, 20_000, 15_000, 10_000, 5_000])


def test_a_stub_and_accrued_interest_follow_the_day_count():
    bank = new_bank()
    bank.trade("fixed_bond", day_count="ACT/360", price=1, **BOND, **HELD | {"start_date": "2023-12-01"})
    assert coupons(bank) == pytest.approx([60_000 * 90 / 360, *[30_000] * 5])
    assert bank.value() == pytest.approx(N + 60_000 * 46 / 360)


def test_a_coupon_that_waits_for_a_business_day_has_accrued_in_full():
    bank = new_bank(as_of=date(2024, 9, 1))
    bank.trade("fixed_bond", day_count="ACT/360", price=1, **BOND, **HELD)
    assert bank.value() == pytest.approx(N + 30_000 + 60_000 / 360)


@pytest.mark.parametrize(
    ("frequency", "day_count", "maturity", "expected"),
    [
        ("182D", "ACT/360", "2025-01-09", [60_000 * 182 / 360] * 2),
        ("26W", "ACT/ACT-ICMA", "2025-01-09", [30_000] * 2),
        ("28D", "ACT/ACT-ICMA", "2024-03-14", [60_000 / 13 * 7 / 28, 60_000 / 13, 60_000 / 13]),
        ("100D", "ACT/ACT-ICMA", "2024-04-20", [60_000 * 100 / 365]),
        ("1W", "ACT/365F", "2024-02-01", [60_000 * 7 / 365] * 3),
    ],
)
def test_a_period_in_days_accrues_by_the_day_count(frequency, day_count, maturity, expected):
    bank, terms = new_bank(), BOND | {"frequency": frequency, "day_count": day_count}
    bank.trade("fixed_bond", start_date="2024-01-11", maturity=maturity, **terms)
    assert coupons(bank) == pytest.approx(expected)


def test_too_many_periods_are_refused():
    bank = new_bank()
    for frequency in ("1D", "1W", "1M"):
        bank.trade("fixed_bond", **BOND | {"frequency": frequency}, **HELD | {"maturity": "2100-01-01"})
    problems = Problems(typed("trades", bank.rows["trades"]))
    check_period_counts(problems)
    assert problems.bad.tolist() == [True, False, False]
    assert "gives more than 20,000 periods" in messages(problems.table())[0]
