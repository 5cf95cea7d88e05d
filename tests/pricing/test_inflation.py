"""Swaps and options on inflation, beside QuantLib's instruments or its formulas."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
import QuantLib as ql

from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value
from frtb_spark.standardised.sbm.labels import INFLATION as INFLATION_LABEL
from tests import quantlib as q
from tests.support import TODAY, Bank, select, total

MILLION = 1e6
INFLATION = {1: 0.031, 3: 0.024, 10: 0.021}
VOLATILITY = {"CPI": {1: 0.012, 10: 0.03}, "CPI-YOY": {1: 0.008, 10: 0.012}}
ON_CPI = {"underlying": "CPI", "calendar": "ECB"}
ANNUAL = {"frequency": "12M", "day_count": "30/360"}
YEARLY_LEG = {"other_frequency": "12M", "other_day_count": "30/360"}
DISCOUNT = q.curve(q.USD_RATES)


def new_bank(model="normal", inflation=INFLATION, volatility=VOLATILITY):
    bank = Bank().curve("USD", q.USD_RATES).curve("CPI", inflation, "USD", "inflation_rate")
    for name, by_expiry in volatility.items():
        for tenor, level in by_expiry.items():
            bank.factor("inflation_volatility", name, level, tenor=tenor, model=model)
    return bank


def values(bank):
    legs = bank.legs().select(["trade_id", "present_value"])
    return [total(legs, "present_value", trade_id=row["trade_id"]) for row in bank.rows["trades"]]


def years_to(day):
    return (day - q.day(TODAY)) / 365


def price(kind, terms, model, shift=0.0, scale=1.0):
    """Value the flows of QuantLib's schedule, with its formulas on the forward index."""

    def index(day):
        return (1 + q.interpolated(INFLATION)(years_to(day)) + shift) ** years_to(day)

    def option(sign, strike, forward, day, name):
        deviation = scale * q.interpolated(VOLATILITY[name])(years_to(day)) * np.sqrt(years_to(day))
        formula = ql.bachelierBlackFormula if model == "normal" else ql.blackFormula
        return formula(sign, strike, forward, deviation)

    sign, accrual = 1 if kind.endswith("cap") else -1, q.DAY_COUNTS["30/360"].yearFraction
    if not kind.startswith("yoy"):
        day, ratio = q.TARGET.adjust(q.day(terms["maturity"])), terms["index_ratio"]
        strike = (1 + terms["strike"]) ** accrual(q.day(terms["start_date"]), q.day(terms["maturity"]))
        payoff = ratio * option(sign, strike / ratio, index(day), day, "CPI")
        return terms["notional"] * payoff * DISCOUNT.discount(day)
    dates, worth = list(q.schedule(terms["start_date"], terms["maturity"], "12M", "modified_following")), 0
    periods = [(start, end) for start, end in pairwise(dates) if end > q.day(TODAY)]
    for number, (start, end) in enumerate(periods):
        has_base = number == 0 and terms["index_ratio"]
        growth = index(end) * (terms["index_ratio"] if has_base else 1 / index(end - ql.Period("1Y")))
        if kind.endswith("swap"):
            gearing, margin = terms["gearing"], terms["other_margin"]
            cap, floor = (
                option(side, 1 + (terms[name] - margin) / gearing, growth, end, "CPI-YOY")
                for side, name in ((1, "cap_rate"), (-1, "floor_rate"))
            )
            rate = terms["coupon"] - margin - gearing * (growth - 1 - cap + floor)
        else:
            rate = option(sign, 1 + terms["strike"], growth, end, "CPI-YOY")
        worth += terms["notional"] * rate * accrual(start, end) * DISCOUNT.discount(end)
    return worth


def random_terms(rng, kind):
    is_yearly = kind.startswith("yoy")
    start = TODAY + timedelta(int(rng.integers(-900, 500 if is_yearly else 0)))
    start = start.replace(day=min(start.day, 28))
    terms = {
        "notional": float(rng.choice([-MILLION, MILLION])),
        "start_date": start,
        "maturity": start.replace(year=start.year + int(rng.integers(3, 13))),
        "index_ratio": rng.uniform(0.99, 1.04) if start < TODAY + timedelta(5) else None,
        **(ANNUAL if is_yearly else {"day_count": "30/360"}),
    }
    if not kind.endswith("swap"):
        return terms | {"strike": rng.uniform(-0.01, 0.05)}
    formula = {"gearing": rng.uniform(0.5, 2), "other_margin": rng.uniform(-0.005, 0.005)}
    return terms | YEARLY_LEG | formula | {"coupon": 0.025, "cap_rate": 0.05, "floor_rate": 0.0}


def random_bank(model):
    rng, bank = np.random.default_rng(6), new_bank(model)
    kinds = ["inflation_cap", "inflation_floor", *(f"yoy_inflation_{x}" for x in ("swap", "cap", "floor"))]
    book = [(kind, random_terms(rng, kind)) for kind in kinds for _ in range(6)]
    for kind, terms in book:
        bank.trade(kind, **ON_CPI, **terms)
    return bank, book


@pytest.mark.parametrize("model", ["normal", "lognormal"])
def test_prices_and_sensitivities(model):
    bank, book = random_bank(model)

    def prices(**move):
        return np.array([price(*trade, model, **move) for trade in book])

    assert values(bank) == pytest.approx(prices(), abs=1e-8 * MILLION, rel=0)
    risk = bank.risk().select(["trade_id", "risk_type", "label1", "amount"])
    delta, vega = (
        np.array([total(risk, trade_id=f"T{n + 1}", **labels) for n in range(len(book))])
        for labels in ({"risk_type": "GIRR_DELTA", "label1": INFLATION_LABEL}, {"risk_type": "GIRR_VEGA"})
    )
    assert delta * 1e-4 == pytest.approx(prices(shift=1e-4) - prices(), abs=1e-8 * MILLION)
    assert vega == pytest.approx((prices(scale=1.0001) - prices(scale=0.9999)) / 2e-4, abs=1e-8 * MILLION)
    assert not select(bank.legs(), kind="residual")


@pytest.mark.parametrize("model", ["normal", "lognormal"])
def test_a_year_on_year_cap_beside_quantlib_s_own(model):
    # From the first of a month with no lag, QuantLib's monthly index has the same dates as this one.
    today, start, maturity = date(2024, 3, 1), date(2025, 3, 1), date(2027, 3, 1)
    bank = Bank({"as_of": today}).curve("USD", 0.04).curve("CPI", 0.025, "USD", "inflation_rate")
    bank.factor("inflation_volatility", "CPI-YOY", 0.01, model=model)
    terms = {"notional": MILLION, "start_date": start, "maturity": maturity, "strike": 0.03}
    bank.trade("yoy_inflation_cap", **ON_CPI | ANNUAL | terms, business_day="unadjusted")
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = now = q.day(today)
        no_lag, calendar = ql.Period(0, ql.Months), ql.NullCalendar()
        curve = ql.YoYInflationCurve(now, [now, now + 3650], [0.025, 0.025], ql.Monthly, q.ACT365)
        index = ql.YYUSCPI(ql.YoYInflationTermStructureHandle(curve))
        dates = q.schedule(start, maturity, "12M")
        leg = ql.yoyInflationLeg(
            dates, calendar, index, no_lag, ql.CPI.Flat, [MILLION], q.DAY_COUNTS["30/360"], ql.Unadjusted
        )
        surface = ql.ConstantYoYOptionletVolatility(
            0.01, 0, calendar, ql.Unadjusted, q.ACT365, no_lag, ql.Monthly, False
        )
        is_normal = model == "normal"
        engine = (
            ql.YoYInflationBachelierCapFloorEngine
            if is_normal
            else ql.YoYInflationUnitDisplacedBlackCapFloorEngine
        )
        cap = ql.YoYInflationCap(leg, [0.03])
        discount = ql.YieldTermStructureHandle(ql.FlatForward(now, 0.04, q.ACT365))
        cap.setPricingEngine(engine(index, ql.YoYOptionletVolatilitySurfaceHandle(surface), discount))
        assert bank.value() == pytest.approx(cap.NPV(), abs=1e-8 * MILLION)


SEASONED = {"notional": MILLION, "start_date": "2021-06-15", "maturity": "2029-06-15", "index_ratio": 1.15}


def test_a_zero_coupon_cap_less_its_floor_is_the_swap():
    bank, terms = new_bank("lognormal"), ON_CPI | SEASONED | {"day_count": "30/360"}
    bank.trade("inflation_cap", **terms, strike=0.03)
    bank.trade("inflation_floor", **terms, strike=0.03)
    bank.trade("inflation_swap", **terms, coupon=0.03)
    cap, floor, swap = values(bank)
    assert cap - floor == pytest.approx(-swap, abs=1e-6)


def test_a_seasoned_option_reads_its_smile_at_the_inflation_that_is_left_to_its_strike():
    years = years_to(q.day("2029-06-15"))
    left = (1.03**8 / 1.15) ** (1 / years) - 1
    flat, smiling = new_bank(volatility={"CPI": {1: 0.01 + left / 2}}), new_bank(volatility={})
    for strike in (0.0, 0.04):
        smiling.factor("inflation_volatility", "CPI", 0.01 + strike / 2, strike=strike, model="normal")
    for bank in (flat, smiling):
        bank.trade("inflation_cap", **ON_CPI, **SEASONED, day_count="30/360", strike=0.03)
    assert smiling.value() == pytest.approx(flat.value(), abs=1e-6)


def test_indexed_coupons_against_floating_ones():
    bank, start, maturity = new_bank(), "2024-07-18", "2029-07-18"
    terms = {"start_date": start, "maturity": maturity, "frequency": "6M", "day_count": "ACT/360"}
    bank.trade("indexed_coupon_swap", **ON_CPI | YEARLY_LEG | SEASONED | terms, other_coupon=0.02)
    dates = q.schedule(start, maturity, "12M", "modified_following")
    real = sum(
        flow.amount()
        * (1 + q.interpolated(INFLATION)(years_to(flow.date()))) ** years_to(flow.date())
        * DISCOUNT.discount(flow.date())
        for flow in ql.FixedRateLeg(dates, q.DAY_COUNTS["30/360"], [1.15 * MILLION], [0.02])
    )
    floating = MILLION * (DISCOUNT.discount(dates[0]) - DISCOUNT.discount(dates[5]))
    assert bank.value() == pytest.approx(floating - real, abs=1e-8 * MILLION)


@pytest.mark.parametrize("model", ["normal", "lognormal"])
def test_large_shocks_and_an_expiry_tomorrow_give_bounded_values(model):
    bank, _ = random_bank(model)
    last_day = {"start_date": "2004-01-17", "maturity": "2024-01-17", "index_ratio": 0.2}
    bank.trade("inflation_floor", **ON_CPI | SEASONED | last_day, day_count="30/360", strike=0.02)
    legs, market = bind(bank.legs(), bank.context().catalogue)
    bumps = [
        Bump("projection", parallel(-0.05, 0.05, 0)),
        Bump("volatility", parallel(1, 1, -1), relative=True),
    ]
    assert np.abs(value(legs, Levels(market, bumps))).max() < 3 * MILLION


def test_faults():
    bank = new_bank()
    cases = [
        ("yoy_inflation_cap", {"index_ratio": None}, "the year of the next coupon has begun"),
        ("yoy_inflation_cap", {"start_date": "2025-06-15"}, "is not used"),
        ("yoy_inflation_cap", {"index_ratio": 1.25}, "is far from 1"),
        (
            "yoy_inflation_cap",
            {"frequency": "3M", "index_ratio": 1.01},
            "several coupons whose years have begun",
        ),
        ("yoy_inflation_cap", {"strike": 2, "index_ratio": 1.01}, "is no rate"),
        ("yoy_inflation_cap", {"maturity": "2023-06-15"}, "has matured"),
        ("inflation_floor", {"frequency": None, "strike": -2}, "is no rate"),
        ("inflation_floor", {"frequency": None, "start_date": "2025-06-15"}, "the base index is unknown"),
    ]
    for kind, terms, _ in cases:
        bank.trade(kind, **ON_CPI | ANNUAL | SEASONED | {"strike": 0.02} | terms)
    found = bank.faults()
    for line, (*_, fault) in enumerate(cases, 2):
        (message,) = (message for message in found if f"line {line}:" in message)
        assert fault in message


def test_the_lognormal_volatility_of_the_rate_itself_is_refused():
    bank = new_bank("lognormal", volatility={"CPI-YOY": {1: 0.45}})
    bank.trade("yoy_inflation_cap", **ON_CPI | ANNUAL | SEASONED | {"index_ratio": 1.01}, strike=0.02)
    (found,) = bank.faults()
    assert "growth factor" in found


def test_a_bond_s_deflation_floor_is_a_put_at_par_with_the_issuer_s_credit():
    bank = new_bank("lognormal").issuer("ACME").curve("ACME", 0.01, kind="credit_spread")
    terms = (
        ON_CPI
        | ANNUAL
        | SEASONED
        | {"index_ratio": 0.9, "coupon": 0.01, "issuer": "ACME", "seniority": "senior"}
    )
    for has_floor, quote in ((True, None), (False, None), (True, 0.95), (False, 0.95)):
        bank.trade("inflation_linked_bond", **terms, deflation_floor=has_floor, price=quote)
    floored, plain, *priced = values(bank)
    put = price("inflation_floor", terms | {"strike": 0.0}, "lognormal")
    assert floored - plain == pytest.approx(put * np.exp(-0.01 * years_to(q.day("2029-06-15"))), abs=1e-6)
    assert priced[0] == pytest.approx(priced[1], abs=1e-4)
