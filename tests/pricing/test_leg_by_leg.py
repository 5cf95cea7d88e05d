"""Seeded random swaps, stated leg by leg, against QuantLib's legs on the same curves."""

from itertools import chain

import numpy as np
import pytest
import QuantLib as ql

from tests import quantlib as q
from tests.support import TODAY, Bank, total

RATES = {"USD": q.USD_RATES, "EUR": q.EUR_RATES, "GBP": {1: 0.045, 10: 0.035}}
INDICES = {f"{code}-IBOR": {tenor: r + 0.002 for tenor, r in RATES[code].items()} for code in RATES}
BASIS = {"USD": 0.0, "EUR": -0.002, "GBP": 0.001}
SPOT = {"USD": 1.0, "EUR": 1.1, "GBP": 1.3}
NOTIONAL = 1e6
# Each bump, with the rows of `sensitivities` that add up to the slope under it.
BUMPS = {
    "nothing": None,
    "USD": {"risk_type": "GIRR_DELTA", "qualifier": "USD", "label2": "USD"},
    "EUR": {"risk_type": "GIRR_DELTA", "qualifier": "EUR", "label2": "EUR"},
    "USD-IBOR": {"risk_type": "GIRR_DELTA", "label2": "USD-IBOR"},
    "EUR-IBOR": {"risk_type": "GIRR_DELTA", "label2": "EUR-IBOR"},
    "EUR basis": {"risk_type": "GIRR_DELTA", "qualifier": "EUR", "label1": "XCCY"},
    "EUR spot": {"risk_type": "FX_DELTA", "qualifier": "EUR"},
}


def new_bank():
    bank = Bank({"rules": {"sbm": {"rate_bump": 1e-7}}})
    for code in RATES:
        bank.curve(code, RATES[code]).curve(f"{code}-IBOR", INDICES[f"{code}-IBOR"])
        bank.factor("fixing", f"{code}-IBOR", dict(list(q.FIXINGS.items())[:205]))
        if code != "USD":
            bank.fx(code, SPOT[code]).factor("basis_spread", code, BASIS[code])
    return bank


class Market:
    """QuantLib's curves, with one of `BUMPS` moved by `size`."""

    def __init__(self, bump, size=1e-7):
        def moved(name, level=0.0):
            return {1: level + size * (bump == name)}

        self.discount = {
            code: q.curve(RATES[code], moved(code), moved(f"{code} basis", BASIS[code])) for code in RATES
        }
        self.projection = {name: q.curve(rates, moved(name)) for name, rates in INDICES.items()}
        self.spot = {code: rate * (1 + size * (bump == f"{code} spot")) for code, rate in SPOT.items()}

    def worth(self, code, flows):
        return ql.CashFlows.npv(flows, self.discount[code], False) * self.spot[code]


@pytest.fixture(scope="module")
def markets():
    return {bump: Market(bump) for bump in BUMPS}


def dates_of(leg):
    return q.schedule(leg["start_date"], leg["maturity"], leg["frequency"], "modified_following")


def coupons(leg, notionals, market):
    dates, lag = dates_of(leg), leg["payment_lag"]
    common = {"paymentCalendar": q.TARGET, "paymentLag": lag}
    if leg["leg_type"] == "fixed":
        return ql.FixedRateLeg(dates, q.DAY_COUNTS[leg["day_count"]], notionals, [leg["coupon"]], **common)
    # With no fixing lag, a rate is for exactly the period that it accrues over.
    conventions = 0, ql.USDCurrency(), q.TARGET, ql.ModifiedFollowing, False, ql.Actual360()
    projection = market.projection[leg["projection_curve"]]
    index = ql.IborIndex("Stated", ql.Period(leg["frequency"]), *conventions, projection)
    for day in (day for day in dates if day < q.day(TODAY)):
        index.addFixing(day, q.FIXINGS[day.to_date()])
    return ql.IborLeg(notionals, dates, index, ql.Actual360(), spreads=[leg["margin"]], **common)


def loan(leg, notionals, market):
    """The coupons and exchanges of one who receives the leg."""
    flows = list(coupons(leg, notionals, market))
    exchanges = [(-notionals[0] * leg["initial_exchange"], dates_of(leg)[0])]
    for flow, before, after in zip(flows, notionals, [*notionals[1:], None], strict=True):
        is_paid = leg["interim_exchange"] if after else leg["final_exchange"]
        exchanges.append(((before - (after or 0)) * is_paid, flow.date()))
    return [*flows, *(ql.SimpleCashFlow(amount, day) for amount, day in exchanges)]


def random_leg(rng, name, currency, leg_type, start, years):
    leg = {
        "leg": name,
        "leg_type": leg_type,
        "side": str(rng.choice(["pay", "receive"])),
        "currency": currency,
        "notional": round(NOTIONAL * rng.uniform(0.5, 1)),
        "start_date": start.to_date(),
        "maturity": (start + ql.Period(int(years), ql.Years)).to_date(),
        "frequency": str(rng.choice(["3M", "6M"])),
        "calendar": "ECB",
        "payment_lag": int(rng.choice([0, 2])),
    } | {f"{when}_exchange": bool(rng.integers(2)) for when in ("initial", "interim", "final")}
    if leg_type == "fixed":
        return leg | {"coupon": round(rng.uniform(-0.01, 0.06), 4), "day_count": "30E/360"}
    margin = round(rng.uniform(-0.01, 0.01), 4)
    terms = {"margin": margin, "day_count": "ACT/360", "fixing_lag": 0}
    return leg | terms | {"projection_curve": f"{currency}-IBOR"}


def random_notionals(rng, leg):
    """A notional for each period, and the steps that state them."""
    starts = list(q.schedule(leg["start_date"], leg["maturity"], leg["frequency"]))[:-1]
    notionals = [leg["notional"], *(leg["notional"] * rng.uniform(0.2, 1.2, len(starts) - 1)).round()]
    steps = [
        {"leg": leg["leg"], "date": day.to_date(), "notional": notional}
        for day, notional in zip(starts[1:], notionals[1:], strict=True)
    ]
    return [float(notional) for notional in notionals], steps


def random_start(rng):
    """A day from 200 before the run date to 200 after, on which both calendars fix."""
    while True:
        start = q.day(TODAY) + int(rng.integers(-200, 200))
        edges = [q.TARGET.adjust(start + ql.Period(3 * n, ql.Months), ql.ModifiedFollowing) for n in range(4)]
        calendars = (q.SOFR, ql.UnitedKingdom(), ql.UnitedStates(ql.UnitedStates.Settlement))
        if start.dayOfMonth() != 16 and all(one.isBusinessDay(day) for one in calendars for day in edges):
            return start


def sign(leg):
    return 1 if leg["side"] == "receive" else -1


def deal(bank, legs, steps=()):
    dates = {"start_date": legs[0]["start_date"], "maturity": max(leg["maturity"] for leg in legs)}
    return bank.trade("swap", **dates, trade_legs=legs, term_steps=steps)


def assert_agrees(bank, valuers, markets):
    """Values agree to 1e-10 of notional, and slopes to what a difference of 1e-7 can resolve."""
    legs, risk = bank.legs().to_pylist(), bank.risk()
    for trade_id, value_in in valuers.items():
        expected = value_in(markets["nothing"])
        own = (leg for leg in legs if leg["trade_id"] == trade_id)
        found = sum(leg["present_value"] * SPOT[leg["currency"]] for leg in own)
        assert found == pytest.approx(expected, abs=1e-10 * NOTIONAL)
        for bump, rows in list(BUMPS.items())[1:]:
            slope = (value_in(markets[bump]) - expected) / 1e-7
            assert total(risk, trade_id=trade_id, **rows) == pytest.approx(slope, abs=1e-5 * NOTIONAL), bump


def test_swaps_of_several_amortising_legs_in_several_currencies(markets):
    rng, bank, valuers = np.random.default_rng(1), new_bank(), {}
    for _ in range(8):
        currencies = ["EUR", "USD", *rng.choice(list(RATES), rng.integers(3))]
        legs = [
            random_leg(rng, name, str(code), str(rng.choice(["fixed", "floating"])), random_start(rng), years)
            for name, (code, years) in enumerate(zip(currencies, rng.integers(1, 9, 4), strict=False))
        ]
        notionals, steps = zip(*(random_notionals(rng, leg) for leg in legs), strict=True)
        valuers[deal(bank, legs, list(chain(*steps)))] = lambda market, pairs=(legs, notionals): sum(
            sign(leg) * market.worth(leg["currency"], loan(leg, amounts, market))
            for leg, amounts in zip(*pairs, strict=True)
        )
    assert_agrees(bank, valuers, markets)


def value_with_resets(constant, constant_notionals, resetting, market):
    """Each later notional is the other leg's at the forward FX rate, and the leg is then any loan."""
    ours, theirs = (market.discount[leg["currency"]] for leg in (resetting, constant))
    spot = market.spot[constant["currency"]] / market.spot[resetting["currency"]]
    starts = list(dates_of(resetting))[:-1]
    notionals = [
        other * spot * theirs.discount(start) / ours.discount(start)
        if start > q.day(TODAY) and number
        else resetting["notional"]
        for number, (start, other) in enumerate(zip(starts, constant_notionals, strict=True))
    ]
    return sum(
        sign(leg) * market.worth(leg["currency"], loan(leg, amounts, market))
        for leg, amounts in ((constant, constant_notionals), (resetting, notionals))
    )


def test_resetting_notionals(markets):
    rng, bank, valuers = np.random.default_rng(2), new_bank(), {}
    for pair in [("EUR", "USD"), ("USD", "EUR"), ("GBP", "EUR")] * 3:
        start, years = random_start(rng), rng.integers(1, 9)
        constant, resetting = (random_leg(rng, code, code, "floating", start, years) for code in pair)
        resetting |= {"resets_to_leg": pair[0], "frequency": constant["frequency"]}
        resetting |= {"interim_exchange": True, "final_exchange": True}
        notionals, steps = random_notionals(rng, constant)
        terms = constant, notionals, resetting
        valuers[deal(bank, [constant, resetting], steps)] = lambda market, t=terms: value_with_resets(
            *t, market
        )
    assert_agrees(bank, valuers, markets)


@pytest.mark.parametrize(("frequency", "growth"), [(None, 1.04**5), ("6M", 1.02**10)])
def test_a_zero_coupon_swap_with_a_fee(frequency, growth):
    bank, usd = new_bank(), q.curve(RATES["USD"])
    common = {"currency": "USD", "calendar": "ECB", "side": "pay", "notional": NOTIONAL}
    fixed = {"leg_type": "zero_coupon", "side": "receive", "coupon": 0.04, "frequency": frequency}
    legs = [
        common | fixed | {"leg": 1, "day_count": "30/360", "accrual_dates": "unadjusted"},
        common | {"leg": 2, "leg_type": "zero_coupon_overnight", "day_count": "ACT/360"},
        common | {"leg": 3, "leg_type": "single_payment", "notional": 500, "maturity": "2024-02-03"},
    ]
    bank.trade("swap", start_date="2024-02-15", maturity="2029-02-15", trade_legs=legs)
    start, end, monday = (usd.discount(q.day(day)) for day in ("2024-02-15", "2029-02-15", "2024-02-05"))
    assert bank.value() == pytest.approx(NOTIONAL * (growth * end - start) - 500 * monday, abs=1e-6)
