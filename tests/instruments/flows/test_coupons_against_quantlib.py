"""Seeded random trades with every term of one leg, against QuantLib. Errors are shares of the notional."""

from datetime import timedelta
from random import Random

import numpy as np
import pytest
import QuantLib as ql

from tests.instruments.flows.coupon_market import (
    HELD,
    NOTIONAL,
    ON_SOFR,
    ON_TERM_RATE,
    caplet_volatility,
    curves,
    new_bank,
    sofr,
    values,
    worth,
)
from tests.quantlib import DAY_COUNTS, FIXINGS, SOFR, day, ibor
from tests.support import TODAY, select, total

ACT360, MOVED = ql.Actual360(), ql.ModifiedFollowing
EXACT = 1e-12


def error(found, expected):
    return np.abs(np.array(found) - expected).max() / NOTIONAL


def dates(start, maturity, frequency, rule=MOVED, first=None, last=None):
    edges = first or ql.Date(), last or ql.Date()
    tenor = ql.Period(frequency)
    return ql.Schedule(start, maturity, tenor, SOFR, rule, rule, ql.DateGeneration.Backward, False, *edges)


class Life:
    """A random schedule, with or without a stub at each end, and terms that step on its dates."""

    def __init__(self, random, frequencies=("3M", "6M"), rule=MOVED):
        self.random, self.steps = random, {}
        frequency = random.choice(frequencies)
        first = day(TODAY + timedelta(random.randint(-200, 25)))
        first -= max(first.dayOfMonth() - 28, 0)
        last = first + ql.Period(random.randint(1, 6), ql.Years)
        before, after = (random.choice([0, random.randint(10, 120)]) for _ in range(2))
        start, maturity = first - before, last + after
        regular = (first if before else None), (last if after else None)
        self.dates = dates(start, maturity, frequency, rule, *regular)
        self.starts = list(dates(start, maturity, frequency, ql.Unadjusted, *regular))[:-1]
        self.terms = {"start_date": start.ISO(), "maturity": maturity.ISO(), "frequency": frequency}
        self.terms |= {
            "first_regular_date": regular[0] and first.ISO(),
            "last_regular_date": regular[1] and last.ISO(),
        }

    def stepped(self, term, low, high, column=None):
        """The term in each period."""
        by_period = [self.random.uniform(low, high)]
        self.terms[column or term] = by_period[0]
        for start in self.starts[1:]:
            by_period.append(self.random.uniform(low, high) if self.random.random() < 0.3 else by_period[-1])
            if by_period[-1] != by_period[-2]:
                self.steps.setdefault(start.ISO(), {})[term] = by_period[-1]
        return by_period

    def notionals(self):
        return self.stepped("notional", NOTIONAL / 5, NOTIONAL)

    def deal(self, bank, kind, **terms):
        steps = [{"date": when} | step for when, step in self.steps.items()]
        return bank.trade(kind, **self.terms | terms, term_steps=steps)


def with_principal(leg, notionals):
    repaid = -np.diff(notionals, append=0)
    return [*leg, *(ql.SimpleCashFlow(amount, flow.date()) for flow, amount in zip(leg, repaid, strict=True))]


def fixed_bond(bank, random, **terms):
    life, count = Life(random, rule=ql.Unadjusted), random.choice(["30/360", "ACT/ACT-ICMA"])
    notionals, rates = life.notionals(), life.stepped("coupon", 0.0, 0.07)
    lag, ex_days = random.choice([0, 2]), random.choice([0, 7, 30])
    calendar = ON_TERM_RATE["calendar"]
    life.deal(
        bank,
        "fixed_bond",
        day_count=count,
        calendar=calendar,
        payment_lag=lag,
        ex_coupon_days=ex_days,
        **HELD,
        **terms,
    )
    leg = ql.FixedRateLeg(
        life.dates,
        DAY_COUNTS[count],
        notionals,
        rates,
        exCouponPeriod=ql.Period(ex_days, ql.Days),
        exCouponCalendar=SOFR,
        paymentCalendar=SOFR,
        paymentLag=lag,
    )
    return leg, notionals


def test_fixed_bonds_with_steps_stubs_lags_and_ex_coupon_periods():
    bank, random = new_bank(), Random(1)
    bonds = [fixed_bond(bank, random) for _ in range(60)]
    expected = [worth(with_principal(*bond), curves()[1]) for bond in bonds]
    assert error(values(bank.legs()), expected) < EXACT


def test_a_price_is_for_what_is_outstanding_and_ex_coupon_interest_is_negative():
    bank, random = new_bank(), Random(2)
    bonds = [fixed_bond(bank, random, price=0.97) for _ in range(60)]
    # Under a payment lag, two periods can have accrued at once.
    accrued = [sum(ql.as_coupon(flow).accruedAmount(day(TODAY)) for flow in leg) for leg, _ in bonds]
    assert min(accrued) < 0
    outstanding = [
        next(notional for flow, notional in zip(*bond, strict=True) if flow.date() > day(TODAY))
        for bond in bonds
    ]
    legs = bank.legs()
    assert error(values(legs), 0.97 * np.array(outstanding) + accrued) < EXACT
    faces = [sum(leg["face"] or 0 for leg in select(legs.select(["row", "face"]), row=n)) for n in range(60)]
    assert faces == pytest.approx(outstanding)


def term_leg(life, notionals, model, market=None, scale=1.0, **terms):
    index = ibor(life.terms["frequency"], (market or curves())[2], FIXINGS, SOFR)
    leg = ql.IborLeg(notionals, life.dates, index, ACT360, MOVED, withIndexedCoupons=False, **terms)
    ql.setCouponPricer(leg, ql.BlackIborCouponPricer(caplet_volatility(model, scale)))
    return leg


def collared(life, random, side):
    """A rate of about 4%, geared either way, with a margin that keeps every strike above zero."""
    margins = (-0.005, 0.005) if side > 0 else (0.08, 0.09)
    terms = {
        "gearings": life.stepped("gearing", *sorted((0.7 * side, 1.3 * side))),
        "spreads": life.stepped("margin", *margins),
    }
    if random.random() < 0.7:
        terms["caps"] = life.stepped("cap_rate", 0.045, 0.06)
    if random.random() < 0.7:
        terms["floors"] = life.stepped("floor_rate", 0.02, 0.045)
    return terms


@pytest.mark.parametrize("model", ["normal", "lognormal"])
@pytest.mark.parametrize("in_arrears", [False, True])
def test_geared_and_collared_bonds_on_a_term_rate(model, in_arrears):
    bank, random, expected = new_bank(model), Random(3), []
    for _ in range(25):
        life, lag = Life(random), random.choice([0, 0, 5])
        notionals, terms = life.notionals(), collared(life, random, random.choice([1, -1]))
        life.deal(bank, "floating_bond", in_arrears=in_arrears, payment_lag=lag, **ON_TERM_RATE, **HELD)
        leg = term_leg(life, notionals, model, isInArrears=in_arrears, paymentLag=lag, **terms)
        expected.append(worth(with_principal(leg, notionals), curves()[1]))
    assert error(values(bank.legs()), expected) < EXACT


def overnight_leg(life, notionals, conventions, model="normal", **terms):
    is_averaged = conventions.get("overnight_averaging", False)
    leg = ql.OvernightLeg(
        notionals,
        life.dates,
        sofr(curves()[2]),
        ACT360,
        MOVED,
        averagingMethod=ql.RateAveraging.Simple if is_averaged else ql.RateAveraging.Compound,
        paymentLag=conventions.get("payment_lag", 0),
        lookbackDays=conventions.get("lookback_days", 0),
        lockoutDays=conventions.get("lockout_days", 0),
        applyObservationShift=conventions.get("observation_shift", False),
        **terms,
    )
    if "caps" in terms or "floors" in terms:
        pricer = (
            ql.BlackAveragingOvernightIndexedCouponPricer
            if is_averaged
            else ql.BlackCompoundingOvernightIndexedCouponPricer
        )
        ql.setCouponPricer(leg, pricer(caplet_volatility(model)))
    return leg


@pytest.mark.parametrize(
    ("conventions", "tolerance"),
    [
        ({"payment_lag": 2}, EXACT),
        ({"lookback_days": 5, "observation_shift": True}, EXACT),
        # The curve is read on three dates and not daily. These drop terms in the square of a day's interest.
        ({"lockout_days": 2}, 1e-6),
        ({"lookback_days": 2, "observation_shift": True, "lockout_days": 2}, 1e-6),
        ({"overnight_averaging": True}, 1e-6),
        # A weekend's weight is up to two days from where it belongs, on a forward curve that falls by 1.5%.
        ({"lookback_days": 5}, 2 / 360 * 0.015),
        ({"lookback_days": 2}, 2 / 360 * 0.015),
    ],
)
def test_amortising_overnight_swaps(conventions, tolerance):
    bank, random, expected = new_bank(), Random(4), []
    for _ in range(12):
        life = Life(random)
        notionals, rates = life.notionals(), life.stepped("coupon", 0.03, 0.05)
        terms = {"gearings": life.stepped("gearing", 0.5, 1.2), "spreads": life.stepped("margin", 0, 0.01)}
        life.deal(bank, "overnight_index_swap", **ON_SOFR | conventions | {"fixing_type": None})
        lag = conventions.get("payment_lag", 0)
        fixed = ql.FixedRateLeg(life.dates, ACT360, notionals, rates, MOVED, paymentLag=lag)
        floating = overnight_leg(life, notionals, conventions, **terms)
        expected.append(worth(fixed, curves()[0]) - worth(floating, curves()[0]))
    assert error(values(bank.legs()), expected) < tolerance


@pytest.mark.parametrize(
    ("conventions", "model", "tolerance"),
    [
        ({}, "normal", EXACT),
        ({}, "lognormal", EXACT),
        ({"lookback_days": 5, "observation_shift": True, "payment_lag": 2}, "normal", EXACT),
        ({"overnight_averaging": True}, "normal", 1e-6),
    ],
)
def test_collared_bonds_on_an_overnight_rate(conventions, model, tolerance):
    bank, random, expected = new_bank(model), Random(5), []
    for _ in range(12):
        life = Life(random)
        notionals, terms = life.notionals(), collared(life, random, 1)
        life.deal(bank, "floating_bond", **ON_SOFR, **HELD, **conventions)
        leg = overnight_leg(life, notionals, conventions, model, **terms)
        expected.append(worth(with_principal(leg, notionals), curves()[1]))
    assert error(values(bank.legs()), expected) < tolerance


@pytest.mark.parametrize("rate", [ON_TERM_RATE, ON_TERM_RATE | {"in_arrears": True}, ON_SOFR])
def test_caps_and_floors_with_stepped_strikes(rate):
    bank, random, expected = new_bank(), Random(6), []
    for kind, side in [("cap", -1), ("floor", 1)] * 6:
        life, lag = Life(random), random.choice([0, 2])
        notionals, strikes = life.notionals(), life.stepped(f"{kind}_rate", 0.03, 0.06, "strike")
        life.deal(bank, kind, payment_lag=lag, **rate)

        def leg(life=life, notionals=notionals, lag=lag, **terms):
            if rate is ON_SOFR:
                return overnight_leg(life, notionals, {"payment_lag": lag}, **terms)
            return term_leg(
                life, notionals, "normal", isInArrears="in_arrears" in rate, paymentLag=lag, **terms
            )

        expected.append(side * (worth(leg(**{f"{kind}s": strikes}), curves()[0]) - worth(leg(), curves()[0])))
    assert error(values(bank.legs()), expected) < EXACT


@pytest.mark.parametrize("float_start", ["2023-06-15", "2024-01-15", "2026-06-15"])
def test_a_fixed_to_floating_bond(float_start):
    start, switch, maturity = day("2021-03-10"), day(float_start), day(float_start) + ql.Period("4Y")
    bank = new_bank()
    bank.trade(
        "fixed_to_floating_bond",
        notional=NOTIONAL,
        start_date=start.ISO(),
        maturity=maturity.ISO(),
        float_start=float_start,
        **ON_TERM_RATE | HELD | {"day_count": "30/360", "frequency": "6M", "coupon": 0.03},
        **{"float_frequency": "3M", "float_day_count": "ACT/360", "margin": 0.012, "floor_rate": 0.04},
        term_steps=[{"date": (switch + ql.Period("2Y")).ISO(), "notional": NOTIONAL / 2}],
    )
    fixed = ql.FixedRateLeg(
        dates(start, switch, "6M", ql.Unadjusted), DAY_COUNTS["30/360"], [NOTIONAL], [0.03]
    )
    life, notionals = Life(Random(0), ("3M",)), [NOTIONAL] * 8 + [NOTIONAL / 2] * 8
    life.dates = dates(switch, maturity, "3M", ql.Following)
    floating = term_leg(life, notionals, "normal", spreads=[0.012], floors=[0.04])
    assert error([bank.value()], worth([*fixed, *with_principal(floating, notionals)], curves()[1])) < EXACT


@pytest.mark.parametrize("in_arrears", [False, True])
def test_delta_and_vega_of_a_collared_inverse_floater(in_arrears):
    bank, random = new_bank(), Random(8)
    life = Life(random)
    notionals, terms = life.notionals(), collared(life, random, -1)
    life.deal(bank, "floating_bond", in_arrears=in_arrears, **ON_TERM_RATE, **HELD)

    def value(shift=0.0, scale=1.0):
        leg = term_leg(life, notionals, "normal", curves(shift), scale, isInArrears=in_arrears, **terms)
        return worth(with_principal(leg, notionals), curves(shift)[1])

    risk = bank.risk()
    # The rule bumps one tenor at a time by a basis point, which leaves out the cross terms of convexity.
    assert total(risk, risk_type="GIRR_DELTA") == pytest.approx((value(1e-4) - value()) / 1e-4, rel=2e-3)
    vega = (value(scale=1.0001) - value(scale=0.9999)) / 0.0002
    assert total(risk, risk_type="GIRR_VEGA") == pytest.approx(vega, rel=1e-6)
