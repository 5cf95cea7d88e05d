"""Callable bonds, Bermudan swaptions and cancellable swaps, beside QuantLib and beside arithmetic."""

import subprocess
import sys
from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.models.early_exercise.lattice import lattice_value
from frtb_spark.pricing.valuation import value
from tests import hull_white as hw
from tests.quantlib import EUR_RATES, FIXINGS, SPREADS, USD_RATES, curve, day
from tests.support import ROOT, TODAY, Bank, select, total

BP = 1e-4
PROJECTED = {tenor: rate + 0.003 for tenor, rate in USD_RATES.items()}
SWAP = {"notional": 1, "frequency": "12M", "day_count": "30/360", "business_day": "unadjusted"}
SWAP |= {"float_frequency": "6M", "float_day_count": "ACT/360"}
SWAPTION = SWAP | {
    "start_date": "2025-01-16",
    "maturity": "2035-01-16",
    "strike": 0.04,
    "option_type": "call",
}
STRAIGHT = {"notional": 1, "issuer": "ACME", "seniority": "senior", "coupon": 0.055, "frequency": "6M"}
STRAIGHT |= {"day_count": "30/360", "business_day": "unadjusted"}
STRAIGHT |= {"start_date": "2023-06-15", "maturity": "2033-06-15"}
BOND = STRAIGHT | {"first_exercise": "2028-06-15"}
FLOATS = {"float_start": "2028-06-15", "float_frequency": "3M", "float_day_count": "ACT/360", "margin": 0.02}


def new_bank(volatility=0.01, model="normal", rates=USD_RATES, spreads=SPREADS, name="USD"):
    bank = Bank().curve("USD", rates).curve("USD-6M", PROJECTED).issuer("ACME")
    for expiry, level in (volatility if isinstance(volatility, dict) else {1: volatility}).items():
        bank.factor("rate_volatility", name, level, tenor=expiry, model=model)
    return bank.curve("ACME", spreads, kind="credit_spread")


def values(bank):
    legs = bank.legs()
    return np.array([total(legs, "present_value", trade_id=row["trade_id"]) for row in bank.rows["trades"]])


def bumped(bank, role, sizes, **how):
    legs, market = bind(bank.legs(), bank.context().catalogue)
    return value(legs, Levels(market, [Bump(role, parallel(*sizes), whole_currency=True, **how)])).sum(axis=0)


def right(bank, trade_id="T1"):
    (leg,) = select(bank.legs(), trade_id=trade_id, model="lattice")
    return leg


def shifted(rates, shift):
    return curve(rates, lambda _: shift)


@pytest.mark.parametrize(("model", "volatility"), [("normal", 0.011), ("lognormal", 0.3)])
def test_one_date_gives_the_european_swaption(model, volatility):
    rng, bank, expected = np.random.default_rng(1), new_bank(volatility, model, name="USD-6M"), []
    discount, projection = curve(USD_RATES), curve(PROJECTED)
    formula = ql.BachelierSwaptionEngine if model == "normal" else ql.BlackSwaptionEngine
    engine = formula(discount, ql.QuoteHandle(ql.SimpleQuote(volatility)))
    for days in (1, *rng.integers(2, 1800, 30)):
        start = day(TODAY) + int(days)
        start -= max(start.dayOfMonth() - 28, 0)
        end = start + ql.Period(int(rng.integers(1, 11)), ql.Years)
        terms = {"strike": rng.uniform(0.01, 0.08), "option_type": rng.choice(["call", "put"])}
        expected.append(hw.priced(hw.swaption(*reversed(terms.values()), [start], end, projection), engine))
        terms |= {"start_date": start.to_date(), "maturity": end.to_date(), "projection_curve": "USD-6M"}
        terms |= {"exercise_style": "european", "mean_reversion": rng.choice([0, 0.03, 0.3])}
        bank.trade("bermudan_swaption", **SWAP, **terms)
    assert values(bank) == pytest.approx(expected, abs=1e-8)
    assert not select(bank.legs(), kind="residual")


@pytest.mark.parametrize("seed", range(4))
def test_a_bermudan_swaption_and_its_risk_agree_with_finite_differences(seed):
    """QuantLib's grid is itself out by up to 0.1 basis points, and our series by as much."""
    rng = np.random.default_rng(seed)
    rates, side = (USD_RATES, EUR_RATES)[seed % 2], ("call", "put")[seed // 2]
    strike, reversion = rates[10] + rng.uniform(-0.01, 0.01), rng.uniform(0.01, 0.1)
    start = ql.Date(int(rng.integers(1, 29)), int(rng.integers(3, 13)), int(rng.integers(2024, 2028)))
    *exercises, maturity = hw.dates(start, start + ql.Period(int(rng.integers(5, 11)), ql.Years), "12M")
    terms = SWAP | {"start_date": start.to_date(), "maturity": maturity.to_date(), "strike": strike}
    ours, theirs = [], []
    for shift, sigma in ((0, 0.01), (10 * BP, 0.01), (0, 0.011)):
        discount = shifted(rates, shift)
        model = ql.HullWhite(discount, reversion, sigma)
        quotes = hw.normal_volatilities(
            ql.JamshidianSwaptionEngine(model), discount, discount, strike, exercises, maturity
        )
        bank = new_bank(quotes, rates={tenor: rate + shift for tenor, rate in rates.items()})
        bank.trade("bermudan_swaption", **terms, option_type=side, mean_reversion=reversion)
        ours.append(bank.value())
        contract = hw.swaption(side, strike, exercises, maturity, discount)
        theirs.append(hw.priced(contract, ql.FdHullWhiteSwaptionEngine(model, 300, 300)))
    assert ours == pytest.approx(theirs, abs=0.2 * BP)
    assert np.array(ours[1:]) - ours[0] == pytest.approx(np.array(theirs[1:]) - theirs[0], rel=0.002)


def test_a_cancellable_swap_on_two_curves_agrees_with_finite_differences():
    discount, projection = curve(USD_RATES), curve(PROJECTED)
    *exercises, maturity = hw.dates(day("2026-03-10"), day("2031-03-10"), "12M")
    engine = ql.FdHullWhiteSwaptionEngine(ql.HullWhite(discount, 0.03, 0.01), 100, 300)
    bank = new_bank(
        hw.normal_volatilities(engine, discount, projection, 0.043, exercises, maturity), name="USD-6M"
    )
    terms = SWAP | {"start_date": "2024-03-10", "maturity": "2031-03-10", "projection_curve": "USD-6M"}
    bank.trade("interest_rate_swap", **terms, coupon=0.043)
    for side in ("fixed_payer", "fixed_receiver"):
        bank.trade("cancellable_swap", **terms, coupon=0.043, first_exercise="2026-03-10", cancelled_by=side)
    swap, sold, held = values(bank)
    payer, receiver = (
        hw.priced(hw.swaption(side, 0.043, exercises, maturity, projection), engine)
        for side in ("call", "put")
    )
    assert [sold, held] == pytest.approx([swap - receiver, swap + payer], abs=0.2 * BP)


def bond_beside_tree(kind, coupon, prices, steps, **terms):
    """Our value and the tree's. The tree's short rate includes the spread."""
    schedule, risk_free = hw.dates(day(BOND["start_date"]), day(BOND["maturity"]), "6M"), curve(USD_RATES)
    engine = ql.JamshidianSwaptionEngine(ql.HullWhite(risk_free, 0.03, 0.01))
    expiries = [when for when in list(schedule)[:-1] if when >= min(prices)]
    quotes = hw.normal_volatilities(
        engine, risk_free, risk_free, coupon - 0.018, expiries, schedule[20], "6M"
    )
    bank = new_bank(quotes)
    bank.trade(kind, **BOND | {"coupon": coupon, "first_exercise": min(prices).to_date()} | terms)
    contract = hw.bond_with_rights(coupon, schedule, prices, is_callable=kind == "callable_bond")
    tree = ql.TreeCallableFixedRateBondEngine(ql.HullWhite(curve(USD_RATES, SPREADS), 0.03, 0.01), steps)
    return bank.value(), hw.priced(contract, tree) / 100


@pytest.mark.parametrize("seed", range(4))
def test_a_bond_with_stepped_prices_agrees_with_the_tree(seed):
    """The tree of 800 steps is itself out by up to half a basis point."""
    rng, kind = np.random.default_rng(seed), ("callable_bond", "puttable_bond")[seed % 2]
    *exercises, _ = hw.dates(ql.Date(15, 6, int(rng.integers(2025, 2030))), day(BOND["maturity"]), "6M")
    premium = rng.uniform(0, 0.03)
    prices = {when: 1 + premium * max(2 - number // 2, 0) / 2 for number, when in enumerate(exercises)}
    steps = [{"date": when.to_date(), "exercise_price": prices[when]} for when in exercises[2:5:2]]
    ours, theirs = bond_beside_tree(
        kind, rng.uniform(0.045, 0.07), prices, 800, exercise_price=1 + premium, term_steps=steps
    )
    assert ours == pytest.approx(theirs, abs=BP)


def test_an_american_call_is_near_one_on_every_tenth_day():
    prices = {
        ql.Date(n, month, year): 1
        for year in range(2026, 2034)
        for month in range(1, 13)
        for n in (5, 15, 25)
    }
    prices = {when: 1 for when in prices if day("2026-06-15") <= when < day(BOND["maturity"])}
    ours, theirs = bond_beside_tree(
        "callable_bond", 0.06, prices, 800, exercise_style="american", notice_days=0
    )
    assert ours == pytest.approx(theirs, abs=3 * BP)


def test_with_no_volatility_a_call_between_coupons_pays_its_price_and_accrued_interest():
    bank, discount = new_bank(1e-9), curve(USD_RATES, SPREADS).discount
    calls = [{"date": "2024-09-15", "exercise_date": True}, {"date": "2025-03-15", "exercise_date": True}]
    calls[1]["exercise_price"] = 1.0
    bank.trade("callable_bond", **STRAIGHT | {"coupon": 0.09}, exercise_price=1.05, term_steps=calls)
    coupons = 0.045 * (discount(day("2024-06-15")) + discount(day("2024-12-15")))
    assert bank.value() == pytest.approx(coupons + 1.0225 * discount(day("2025-03-15")), abs=1e-12)


@pytest.mark.parametrize("fixing", [{}, {"fixing_type": "overnight"}])
@pytest.mark.parametrize("call", ["2024-03-15", "2028-06-15"])
def test_a_bank_bond_is_called_if_its_margin_is_over_its_spread(call, fixing):
    bank = new_bank().factor("fixing", "USD", FIXINGS)
    terms = STRAIGHT | FLOATS | fixing | {"float_start": "2023-09-15" if call < "2025" else call}
    bank.trade("callable_bond", **terms | {"margin": 0.05}, first_exercise=call)
    if call < "2025":
        bank.trade("fixed_to_floating_bond", **terms | {"margin": 0.05, "maturity": call})
    else:
        bank.trade("fixed_bond", **STRAIGHT | {"maturity": call})
    bank.trade("callable_bond", **terms | {"margin": 0.0}, first_exercise=call)
    bank.trade("fixed_to_floating_bond", **terms | {"margin": 0.0})
    dear, to_call, cheap, to_maturity = values(bank)
    assert [dear, cheap] == pytest.approx([to_call, to_maturity], abs=1e-7)


def test_a_lookback_hardly_changes_the_call():
    bank = new_bank()
    for more in ({}, {"lookback_days": 2}, {"lookback_days": 2, "observation_shift": True}):
        terms = BOND | FLOATS | {"margin": 0.05, "business_day": "modified_following"}
        bank.trade("callable_bond", **terms, fixing_type="overnight", **more)
    plain, *others = values(bank)
    assert others == pytest.approx([plain, plain], abs=0.5 * BP)


def test_steps_of_notional_coupon_and_margin_reach_the_right():
    bank = new_bank(1e-9)
    steps = [{"date": "2027-01-16", "notional": 0.6, "coupon": 0.09}, {"date": "2030-01-16", "margin": 0.002}]
    terms = SWAP | {"start_date": "2025-01-16", "maturity": "2035-01-16", "term_steps": steps, "gearing": 0.9}
    bank.trade("bermudan_swaption", **terms, strike=0.08, option_type="put")
    bank.trade("interest_rate_swap", **terms, coupon=0.08)
    bank.trade(
        "cancellable_swap", **terms, coupon=0.08, cancelled_by="fixed_payer", first_exercise="2025-01-16"
    )
    swaption, swap, cancellable = values(bank)
    assert [swaption, cancellable] == pytest.approx([swap, 0], abs=1e-12)


def test_notice_is_in_business_days_for_a_swap_and_calendar_days_for_a_bond():
    bank = new_bank()
    terms = SWAP | {"strike": 0.04, "option_type": "put", "calendar": "ECB"}
    once = {"start_date": "2029-01-16", "maturity": "2034-01-16", "exercise_style": "european"}
    bank.trade("bermudan_swaption", **terms, **once, notice_days=20)
    bank.trade(
        "swaption",
        **terms,
        maturity="2028-12-14",
        underlying_start="2029-01-16",
        underlying_maturity="2034-01-16",
    )
    bank.trade("callable_bond", **BOND, notice_days=30)
    bank.trade("callable_bond", **BOND | {"first_exercise": "2023-06-15"}, exercise_style="american")
    assert values(bank)[0] == pytest.approx(values(bank)[1], abs=1e-10)
    assert right(bank, "T3")["pay_date"] == date(2028, 5, 16)
    assert right(bank, "T4")["exercise_dates"][:2] == [date(2024, 2, 16), date(2024, 3, 18)]


def test_a_priced_bond_has_one_spread_whatever_the_slope_of_its_curve():
    flat = new_bank(spreads=0.02)
    flat.trade("callable_bond", **BOND)
    sloped = new_bank(spreads={1: 0.001, 10: 0.06})
    sloped.trade("callable_bond", **BOND, price=flat.value() - 0.055 * 31 / 360)
    assert right(sloped)["present_value"] == pytest.approx(right(flat)["present_value"], abs=1e-11)
    moves = (-0.01, 0, 0.01)
    assert bumped(sloped, "spread", moves) == pytest.approx(bumped(flat, "spread", moves), abs=1e-11)
    wider = new_bank(spreads=0.03)
    wider.trade("callable_bond", **BOND)
    assert bumped(flat, "spread", [0.01]) == pytest.approx(wider.value(), abs=1e-12)
    assert right(wider)["present_value"] > 0.7 * right(flat)["present_value"]


def test_a_spread_is_found_for_rights_far_in_and_out_of_the_money():
    rng, bank, expected = np.random.default_rng(3), new_bank().factor("fixing", "USD", FIXINGS), []
    for number in range(30):
        coupon, size = rng.uniform(0, 0.15), rng.normal(0, 1e6)
        terms = BOND | {"coupon": coupon, "notional": size, "price": rng.uniform(0.2, 1.6)}
        if number % 3 == 1:
            terms |= FLOATS
        elif number % 3 == 2:
            terms |= {"first_exercise": "2023-06-15", "exercise_style": "american"}
            terms["price"] = rng.uniform(0.9, 1.015)
        bank.trade(("callable_bond", "puttable_bond")[number % 2], **terms)
        expected.append(size * (terms["price"] + coupon * 31 / 360))
    assert values(bank) == pytest.approx(expected, rel=1e-9)


@pytest.fixture(scope="module")
def mixed():
    bank = new_bank()
    bank.trade("bermudan_swaption", **SWAPTION)
    bank.trade("bermudan_swaption", **SWAPTION | {"start_date": "2024-01-17", "option_type": "put"})
    bank.trade("callable_bond", **BOND, price=0.99)
    bank.trade("puttable_bond", **BOND | {"maturity": "2053-06-15"}, exercise_frequency="12M")
    bank.trade("callable_bond", **BOND | {"first_exercise": "2023-06-15"}, exercise_style="american")
    bank.trade("callable_bond", **BOND | FLOATS | {"first_exercise": "2026-06-15"})
    legs = bank.legs()
    return bank, legs.filter(np.array([model == "lattice" for model in legs["model"].to_pylist()]))


@pytest.mark.parametrize("role", ["discount", "spread", "volatility"])
def test_sensitivities_are_stable_as_the_series_is_refined(mixed, role):
    bank, table = mixed
    legs, market = bind(table, bank.context().catalogue)
    around = np.linspace(-0.005, 0.005, 21)
    sizes = np.concatenate([around + step for step in (0, -1e-5, 1e-5, -BP, BP)])
    levels = Levels(market, [Bump(role, parallel(*sizes), whole_currency=True)])

    def risk(refinement):
        worth = np.broadcast_to(lattice_value(legs, levels, refinement), (len(legs), len(sizes)))
        base, down, up, far_down, far_up = np.split(worth, 5, axis=1)
        return base, (up - down) / 2e-5, (far_up + far_down - 2 * base) / BP**2

    (price, slope, bend), fine = risk(1), risk(3)
    assert price == pytest.approx(fine[0], abs=0.25 * BP)
    for ours, finer, share in ((slope, fine[1], 0.002), (bend, fine[2], 0.02)):
        assert (np.abs(ours - finer) <= share * np.abs(finer).max(axis=1, keepdims=True)).all()


@pytest.mark.parametrize(("model", "volatility"), [("normal", 0.01), ("lognormal", 0.25)])
def test_large_shocks_leave_a_right_worth_no_less_than_nothing(mixed, model, volatility):
    legs, market = bind(mixed[1], new_bank(volatility, model).context().catalogue)
    rates, spreads, scale = (
        axis.ravel() for axis in np.meshgrid([-0.06, -0.04, 0.02], [-0.12, 0, 0.12], [-1, 0, 1])
    )
    bumps = [Bump("discount", parallel(*rates), whole_currency=True), Bump("spread", parallel(*spreads))]
    worth = value(legs, Levels(market, [*bumps, Bump("volatility", parallel(*scale), relative=True)]))
    worth /= legs.amount[:, None]
    assert (worth > -0.01 * BP).all()
    assert (np.diff(worth.reshape(len(legs), -1, 3)) > -0.01 * BP).all()  # It gains with volatility.


def test_vega_falls_on_the_co_terminal_swaptions():
    bank = new_bank()
    bank.trade("bermudan_swaption", **SWAPTION | {"notional": 1e6})
    rows = select(bank.risk(), risk_type="GIRR_VEGA")
    whole = sum(row["amount"] for row in rows)
    assert whole == pytest.approx(
        np.diff(bumped(bank, "volatility", [-1e-4, 1e-4], relative=True))[0] / 2e-4, rel=1e-3
    )
    vega = {(row["label1"], row["label2"]) for row in rows if row["amount"] > whole / 1000}
    assert {("1", "10"), ("5", "5"), ("10", "1")} <= vega
    assert not {("1", "1"), ("10", "10")} & vega


def test_several_dates_bear_the_residual_risk_add_on():
    bank = new_bank()
    bank.trade("callable_bond", **BOND | {"notional": -5e6})
    bank.trade("callable_bond", **BOND, exercise_style="european")
    bank.trade("callable_bond", **BOND | {"first_exercise": "2023-06-15", "last_exercise": "2024-06-15"})
    assert [(leg["trade_id"], abs(leg["amount"])) for leg in select(bank.legs(), kind="residual")] == [
        ("T1", 5e6)
    ]
    assert (right(bank)["issuer"], right(bank)["face"]) == ("ACME", None)


def test_a_right_that_has_lapsed_leaves_the_plain_trade():
    bank = new_bank()
    bank.trade("fixed_bond", **STRAIGHT)
    bank.trade("callable_bond", **STRAIGHT, first_exercise=TODAY, exercise_style="european")
    bank.trade(
        "callable_bond", **STRAIGHT, first_exercise="2024-02-01", exercise_style="european", notice_days=30
    )
    bank.trade("callable_bond", **STRAIGHT | {"maturity": "2024-01-10"}, first_exercise="2023-12-15")
    bank.trade("bermudan_swaption", **SWAPTION | {"start_date": "2020-01-16"}, last_exercise="2023-01-16")
    # A seasoned swaption needs no fixings.
    bank.trade("bermudan_swaption", **SWAPTION | {"start_date": "2020-01-16"})
    bank.trade("bermudan_swaption", **SWAPTION)
    worth = values(bank)
    assert list(worth[1:6]) == pytest.approx([worth[0], worth[0], 0, 0, worth[6]], abs=1e-12)
    assert [fault.split(": ")[1].split()[0] for fault in bank.faults()] == [
        "notice_days",
        "trade_id",
        "trade_id",
    ]


def listed(*days):
    return {"first_exercise": None, "term_steps": [{"date": when, "exercise_date": True} for when in days]}


FAULTS = [
    ({"first_exercise": "2034-01-01"}, "first_exercise '2034-01-01' is not before maturity"),
    ({"first_exercise": "2020-01-01"}, "is before start_date"),
    ({"first_exercise": None}, "term_steps has no exercise date"),
    ({"last_exercise": "2034-01-01"}, "last_exercise '2034-01-01' is after maturity"),
    ({"last_exercise": "2027-01-01"}, "is before the first"),
    (listed("2030-06-15", "2034-06-15"), "has an exercise date after maturity in term_steps: 2034-06-15"),
    (listed("2030-06-15") | {"first_exercise": "2028-06-15"}, "cannot go with exercise dates"),
    (listed("2030-06-15", "2031-06-15") | {"exercise_style": "european"}, "allows one exercise date"),
    ({"exercise_style": "american", "exercise_frequency": "3M"}, "is only for a bermudan right"),
    ({"exercise_frequency": "1D"}, "enter it as american"),
    (FLOATS | {"cap_rate": 0.07}, "cap_rate '0.07' does not apply"),
    (FLOATS | {"term_steps": [{"date": "2030-06-15", "floor_rate": 0}]}, "has floor_rate in term_steps"),
    (FLOATS | {"float_frequency": None}, "float_frequency"),
    (FLOATS | {"float_start": "2040-01-01"}, "is not between start_date and maturity"),
    ({"term_steps": [{"date": "2030-06-15", "notional": 0.5}]}, "has notional in term_steps"),
    ({"margin": 0.01}, "needs a float_start"),
    ({"first_exercise": "2024-01-17", "price": 1.2}, "has a price that no spread gives"),
    ({"maturity": "2123-06-15", "mean_reversion": 0}, "has a rate volatility too high"),
]


def test_an_impossible_term_is_a_fault_that_names_its_row():
    bank = new_bank()
    for terms, _ in [*FAULTS, ({}, None)]:
        bank.trade("callable_bond", **BOND | terms)
    legs, problems = bank.checked()
    assert list(problems.bad) == [True] * len(FAULTS) + [False]
    assert np.isfinite(legs["present_value"]).all()
    faults = bank.faults()
    for line, (_, reason) in enumerate(FAULTS, 2):
        assert any(f"line {line}:" in fault and reason in fault for fault in faults), reason


def test_a_price_far_above_a_near_call_is_named():
    bank = new_bank()
    bank.trade("callable_bond", **BOND | {"first_exercise": "2024-02-16"}, price=1.015)
    (warning,) = bank.faults()
    assert "so its spread is far below zero" in warning
    assert bank.value() == pytest.approx(1.015 + 0.055 * 31 / 360, abs=1e-10)


def test_listed_dates_on_closed_days_enter_the_periods_that_follow():
    bank = new_bank()
    terms = SWAPTION | {"start_date": "2028-10-01", "maturity": "2038-10-01", "calendar": "ECB"}
    terms |= {"business_day": "modified_following", "float_frequency": "3M", "day_count": "ACT/ACT-ISDA"}
    bank.trade("bermudan_swaption", **terms, **listed(*(f"{year}-10-01" for year in range(2028, 2034))))
    bank.trade("bermudan_swaption", **terms, last_exercise="2033-10-01")
    by_list, by_rule = values(bank)
    assert by_list == by_rule
    assert right(bank)["exercise_amounts"] == [0] * 6


def test_negative_rates_need_a_normal_volatility():
    bank = new_bank(0.3, "lognormal", rates=-0.005)
    bank.trade("callable_bond", **BOND)
    assert "needs a normal volatility" in bank.faults()[0]


def test_numba_is_imported_only_for_a_lattice_and_needs_nowhere_to_write(tmp_path):
    script = f"""
import sys, zipfile
import frtb_spark.pricing.book
assert "numba" not in sys.modules
with zipfile.ZipFile(r"{tmp_path}/code.zip", "w") as archive:
    archive.writestr("zipped.py", "def twice(x):\\n    return 2 * x\\n")
sys.path.append(r"{tmp_path}/code.zip")
from frtb_spark.pricing.compiling import compiled
from zipped import twice
assert compiled(twice).stats.cache_path is None
"""
    (tmp_path / "file").touch()
    nowhere = {name: str(tmp_path / "file" / "below") for name in ("HOME", "XDG_CACHE_HOME")}
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT, env=nowhere)


def by_quadrature(sign, exercises, maturity, reversion, sigma):
    """A Bermudan at 4% on a flat curve of 4%, summed over a fine grid in the measure of its first date."""
    times = np.array([(when - day(TODAY)) / 365 for when in hw.dates(exercises[0], maturity, "12M")])
    loading = (np.exp(-reversion * times[0]) - np.exp(-reversion * times)) / reversion
    z, later = np.linspace(-16, 8, 1201), None
    for when in reversed(exercises):
        first = int(np.searchsorted(times, (when - day(TODAY)) / 365))
        variance = sigma**2 * np.expm1(2 * reversion * times[first]) / (2 * reversion)
        x, h = z * np.sqrt(variance), loading[first:]
        bonds = np.exp(-0.04 * times[first:] - np.outer(x, h) - h**2 * variance / 2)
        worth = np.maximum(sign * (0.04 * bonds[:, 1:].sum(axis=1) + bonds[:, -1] - bonds[:, 0]), 0)
        if later:
            weights = np.exp(-((later[0] - x[:, None]) ** 2) / (2 * (later[1] - variance)))
            worth = np.maximum(worth, weights @ later[2] / weights.sum(axis=1))
        later = x, variance, worth
    return np.average(worth, weights=np.exp(-(z**2) / 2))


@pytest.mark.parametrize("side", ["call", "put"])
@pytest.mark.parametrize(("year", "reversion", "sigma"), [(2074, 0.001, 0.009), (2099, 0.03, 0.018)])
def test_a_very_long_swaption_agrees_with_quadrature(side, year, reversion, sigma):
    """QuantLib's finite differences break down over so many years."""
    flat = ql.YieldTermStructureHandle(ql.FlatForward(day(TODAY), 0.04, ql.Actual365Fixed()))
    *starts, maturity = hw.dates(day("2029-01-16"), ql.Date(16, 1, year), "12M")
    exercises, engine = starts[::5], ql.JamshidianSwaptionEngine(ql.HullWhite(flat, reversion, sigma))
    bank = new_bank(hw.normal_volatilities(engine, flat, flat, 0.04, exercises, maturity), rates=0.04)
    terms = SWAPTION | {"start_date": "2029-01-16", "maturity": maturity.to_date(), "option_type": side}
    bank.trade(
        "bermudan_swaption",
        **terms,
        mean_reversion=reversion,
        **listed(*(when.to_date() for when in exercises)),
    )
    expected = by_quadrature(1 if side == "put" else -1, exercises, maturity, reversion, sigma)
    assert bank.value() == pytest.approx(expected, abs=0.2 * BP)
