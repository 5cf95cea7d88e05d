"""A right on a swap whose notional steps, or that is geared, is worth the plain swaption that it equals."""

import pytest

from tests.support import Bank, select, total

SWAP = {"start_date": "2027-01-16", "maturity": "2034-01-16", "business_day": "unadjusted"}
SWAP |= {"frequency": "12M", "day_count": "30/360", "float_frequency": "6M", "float_day_count": "ACT/360"}
PAYER = SWAP | {"option_type": "call", "strike": 0.055, "notional": 1e7}
ONE_DATE = {"exercise_style": "european", "first_exercise": "2027-01-16"}


def bank_on(surface):
    bank = Bank().curve("USD", 0.04)
    if surface == "lognormal":
        return bank.factor("rate_volatility", "USD", 0.25, model="lognormal")
    for strike, level in ((0, 0.008), (0.04, 0.01), (0.08, 0.016)):
        for tenor in (1, 10):
            point = {"tenor": 3, "strike": strike, "underlying_tenor": tenor, "model": "normal"}
            bank.factor("rate_volatility", "USD", level + tenor * 0.0003, **point)
    return bank


def stepping(original, then, on="2027-01-16"):
    steps = [{"date": on, "notional": then}]
    return {"start_date": "2022-01-16", "notional": original, "term_steps": steps}


@pytest.mark.parametrize("surface", ["lognormal", "smile"])
@pytest.mark.parametrize(
    ("terms", "plain"),
    [
        (stepping(5e7, 1e7, on="2023-01-16"), {}),
        (stepping(2e6, 1e7, on="2023-01-16"), {}),
        (stepping(2e7, 1e7), {}),
        ({"gearing": 2, "strike": 0.11}, {"notional": 2e7}),
        ({"gearing": 0.5, "strike": 0.0275}, {"notional": 5e6}),
        (stepping(1e7, 0, on="2029-01-16"), {"maturity": "2029-01-16"}),
    ],
)
def test_one_date_gives_the_european_swaption_on_what_is_live(surface, terms, plain):
    bank = bank_on(surface)
    bank.trade("bermudan_swaption", **PAYER | ONE_DATE | terms)
    bank.trade("swaption", **PAYER | plain | {"start_date": None, "maturity": "2027-01-16"},
               underlying_start="2027-01-16", underlying_maturity=(PAYER | plain)["maturity"])  # fmt: skip
    assert bank.value("T1") == pytest.approx(bank.value("T2"), abs=1e-7 * 1e7)


@pytest.mark.parametrize("original", [2e6, 5e7])
def test_past_steps_change_no_value_risk_or_add_on(original):
    stepped, level = bank_on("smile"), bank_on("smile")
    exercise = {"first_exercise": "2027-01-16"}
    stepped.trade("bermudan_swaption", **PAYER | exercise | stepping(original, 1e7, on="2023-01-16"))
    level.trade("bermudan_swaption", **PAYER | exercise)
    assert stepped.value() == pytest.approx(level.value(), rel=1e-9)
    assert total(stepped.legs(), kind="residual") == pytest.approx(1e7)
    firm = [select(bank.results()["capital"], scope="firm")[0]["capital"] for bank in (stepped, level)]
    assert firm[0] == pytest.approx(firm[1], rel=1e-6)


def test_the_add_on_is_on_the_largest_notional_that_can_be_cancelled():
    bank = bank_on("lognormal")
    terms = {
        "coupon": 0.04,
        "cancelled_by": "fixed_receiver",
        "first_exercise": "2028-01-16",
        "notional": 1e6,
    }
    bank.trade("cancellable_swap", **SWAP, **terms, term_steps=[{"date": "2028-01-16", "notional": 1e8}])
    assert total(bank.legs(), kind="residual") == pytest.approx(1e8)


def test_a_gearing_below_zero_is_warned_of():
    bank = bank_on("lognormal")
    bank.trade("bermudan_swaption", **PAYER, gearing=-1)
    assert ["gearing of zero or below" in fault for fault in bank.faults()] == [True]


def test_a_swap_that_is_repaid_early_may_keep_its_later_exercise_dates():
    bank = bank_on("lognormal")
    bank.trade("bermudan_swaption", **PAYER, term_steps=[{"date": "2030-01-16", "notional": 0}])
    bank.trade("bermudan_swaption", **PAYER | {"maturity": "2030-01-16"})
    assert bank.value("T1") == pytest.approx(bank.value("T2"), abs=1e-5 * 1e7)  # the series' stated error
