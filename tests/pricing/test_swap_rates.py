"""Swaptions in cash, constant-maturity coupons and options on futures, beside QuantLib."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate, stats

from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value
from frtb_spark.standardised.sbm.labels import tenor_label
from tests import quantlib as q
from tests.support import TODAY, Bank, select, total

MILLION = 1e6
DISCOUNT = {0.2: 0.034, 1: 0.031, 5: 0.027, 10: 0.029, 30: 0.031}
PROJECTION = {0.2: 0.036, 1: 0.034, 5: 0.03, 10: 0.033, 30: 0.034}
VOLATILITY = {"normal": 0.009, "lognormal": 0.2}
EURO = {"currency": "EUR", "projection_curve": "EUR-6M"}
SWAP_RATE = {"swap_frequency": "12M", "swap_day_count": "30/360", "swap_float_frequency": "6M"}
# A different rate on every day, so that a wrong fixing date shows.
FIXINGS = {
    years: {TODAY - timedelta(n): 0.025 + years / 1000 + n * 1e-5 for n in range(1, 63)}
    for years in (2, 5, 8)
}


def new_bank(model="normal", shift=0.0, volatility=None, **settings):
    bank = Bank({"reporting_currency": "EUR"} | settings)
    for name, rates in (("EUR", DISCOUNT), ("EUR-6M", PROJECTION)):
        bank.curve(name, {tenor: rate + shift for tenor, rate in rates.items()})
    for years, history in FIXINGS.items():
        bank.factor("fixing", f"EUR-6M-CMS-{years}Y", history)
    for point, level in volatility or [({}, VOLATILITY[model])]:
        bank.factor("rate_volatility", "EUR-6M", level, model=model, **point)
    return bank


def values(bank):
    legs = bank.legs().select(["trade_id", "present_value"])
    return [total(legs, "present_value", trade_id=row["trade_id"]) for row in bank.rows["trades"]]


@cache
def curve(role, shift, bump=0.0):
    """`bump` moves the rule's vertex at five years."""
    return q.curve(DISCOUNT if role == "discount" else PROJECTION, {1: shift}, {3: 0, 5: bump, 10: 0})


def delta_and_vega(bank):
    """By trade: the change for a basis point at five years of the projection curve, and the whole vega."""
    risk = bank.risk().select(["trade_id", "risk_type", "label1", "label2", "amount"])
    at_vertex = {"risk_type": "GIRR_DELTA", "label1": tenor_label(5), "label2": "EUR-6M"}
    return (
        np.array([unit * total(risk, trade_id=row["trade_id"], **labels) for row in bank.rows["trades"]])
        for unit, labels in ((1e-4, at_vertex), (1, {"risk_type": "GIRR_VEGA"}))
    )


class Market:
    """The market of `new_bank` in QuantLib."""

    def __init__(self, model="normal", shift=0.0, scale=1.0, bump=0.0):
        self.discount, self.projection = curve("discount", shift), curve("projection", shift, bump)
        self.ibor = q.ibor("6M", self.projection, {})
        self.model, self.volatility = model, VOLATILITY[model] * scale
        kind = ql.Normal if model == "normal" else ql.ShiftedLognormal
        surface = ql.ConstantSwaptionVolatility(
            q.day(TODAY), q.TARGET, ql.Following, self.volatility, q.ACT365, kind
        )
        self.surface = ql.SwaptionVolatilityStructureHandle(surface)
        # QuantLib replicates between two strikes, which must hold all of the distribution.
        bounds = ql.LinearTsrPricerSettings()
        bounds.withRateBound(*((-0.3, 0.3) if model == "normal" else (1e-8, 2.0)))
        self.pricer = ql.LinearTsrPricer(self.surface, ql.makeQuoteHandle(0.0), self.discount, bounds)

    def swap_index(self, years):
        index = ql.SwapIndex(
            *("Test", ql.Period(years, ql.Years), 2, ql.EURCurrency(), q.TARGET, ql.Period("1Y")),
            *(ql.ModifiedFollowing, q.DAY_COUNTS["30/360"], self.ibor, self.discount),
        )
        for when, rate in FIXINGS[years].items():
            if index.isValidFixingDate(q.day(when)):
                index.addFixing(q.day(when), rate, True)
        return index

    def coupons(self, terms, gearing=1.0, margin=0.0, cap=None, floor=None):
        """The value of a leg on the swap rate or spread of `terms`."""
        dates = q.schedule(terms["start_date"], terms["maturity"], terms["frequency"], "modified_following")
        index, build, pricer = self.swap_index(terms["swap_tenor"]), ql.CmsLeg, self.pricer
        if "less_swap_tenor" in terms:
            index = ql.SwapSpreadIndex("Spread", index, self.swap_index(terms["less_swap_tenor"]))
            correlation = ql.makeQuoteHandle(terms.get("correlation", 0.0))
            build, pricer = (
                ql.CmsSpreadLeg,
                ql.LognormalCmsSpreadPricer(pricer, correlation, self.discount, 32),
            )
        bounds = ([] if bound is None else [bound] for bound in (cap, floor))
        leg = build(
            [terms["notional"]],
            dates,
            index,
            ql.Actual360(),
            ql.ModifiedFollowing,
            [2],
            [gearing],
            [margin],
            *bounds,
            terms.get("in_arrears", False),
        )
        ql.setCouponPricer(leg, pricer)
        return ql.CashFlows.npv(leg, self.discount, False)

    def price(self, kind, terms):
        if kind.endswith("swap"):
            return self.coupons(
                terms, *(terms[name] for name in ("gearing", "margin", "cap_rate", "floor_rate"))
            )
        if kind.endswith("cap"):
            return self.coupons(terms) - self.coupons(terms, cap=terms["strike"])
        return self.coupons(terms, floor=terms["strike"]) - self.coupons(terms)


def random_terms(rng, kind):
    start = TODAY + timedelta(int(rng.choice([rng.integers(-55, 0), rng.integers(3, 700)])))
    start = start.replace(day=min(start.day, 28))
    tenors = [int(years) for years in rng.permutation(list(FIXINGS))]
    terms = {
        "notional": float(rng.choice([-MILLION, MILLION])),
        "start_date": start,
        "maturity": start.replace(year=start.year + int(rng.integers(1, 5))),
        "frequency": str(rng.choice(["6M", "12M"])),
        "day_count": "ACT/360",
        "swap_tenor": tenors[0],
        "in_arrears": bool(rng.random() < 0.3),
    }
    centre = 0.032
    if "spread" in kind:
        centre = 0.0
        terms |= {"less_swap_tenor": tenors[1], "correlation": rng.uniform(0.3, 0.9)}
    if not kind.endswith("swap"):
        return terms | {"strike": centre + rng.uniform(-0.01, 0.01)}
    gearing, margin = rng.choice([-1, 1]) * rng.uniform(0.5, 2), rng.uniform(0, 0.01)
    middle = gearing * centre + margin
    bounds = {"cap_rate": middle + rng.uniform(0, 0.01), "floor_rate": middle - rng.uniform(0, 0.01)}
    return terms | bounds | {"gearing": gearing, "margin": margin}


def deal(bank, kind, terms):
    unpaid = {"other_coupon": 0.0, "other_frequency": "12M", "other_day_count": "30/360"}
    return bank.trade(kind, **EURO | SWAP_RATE | (unpaid if kind.endswith("swap") else {}) | terms)


CMS_TYPES = [f"cms_{on}{what}" for on in ("", "spread_") for what in ("swap", "cap", "floor")]
FORWARD_START = {
    "notional": MILLION,
    "start_date": date(2026, 3, 18),
    "maturity": date(2027, 3, 18),
    "frequency": "12M",
    "day_count": "ACT/360",
    "swap_tenor": 8,
}


def random_book(seed, each):
    rng = np.random.default_rng(seed)
    return [(kind, random_terms(rng, kind)) for kind in CMS_TYPES for _ in range(each)]


def bank_with(book, *market, **settings):
    bank = new_bank(*market, **settings)
    for kind, terms in book:
        deal(bank, kind, terms)
    return bank


@pytest.mark.parametrize(("model", "shift"), [("normal", 0.0), ("normal", -0.04), ("lognormal", 0.0)])
def test_constant_maturity_prices(model, shift):
    book, market = random_book(1, 3), Market(model, shift)
    expected = [market.price(*trade) for trade in book]
    assert values(bank_with(book, model, shift)) == pytest.approx(expected, abs=1e-8 * MILLION, rel=0)


def test_constant_maturity_sensitivities():
    book = random_book(2, 1)
    delta, vega = delta_and_vega(bank_with(book))

    def prices(**move):
        market = Market(**move)
        return np.array([market.price(*trade) for trade in book])

    assert delta == pytest.approx(prices(bump=1e-4) - prices(), abs=1e-8 * MILLION)
    assert vega == pytest.approx((prices(scale=1.001) - prices(scale=0.999)) / 0.002, abs=1e-8 * MILLION)


def test_each_rate_of_a_spread_reads_its_own_tenor_and_has_vega_there():
    surface = [({"underlying_tenor": 3}, 0.012), ({"underlying_tenor": 4}, 0.008)]
    terms = FORWARD_START | {"less_swap_tenor": 2, "correlation": 0.7, "strike": 0.002}
    bank = bank_with([("cms_spread_cap", terms)], "normal", 0.0, surface)
    unit = MILLION * 365 / 360 * Market().discount.discount(q.day(terms["maturity"]))
    longer = Market(scale=0.008 / 0.009).coupons(FORWARD_START) / unit
    shorter = Market(scale=0.012 / 0.009).coupons(FORWARD_START | {"swap_tenor": 2}) / unit
    years = (date(2026, 3, 16) - TODAY).days / 365
    spread = stats.norm(longer - shorter, np.sqrt((0.008**2 + 0.012**2 - 1.4 * 0.008 * 0.012) * years))
    payoff = integrate.quad(lambda x: (x - 0.002) * spread.pdf(x), 0.002, 0.2)[0]
    assert bank.value() == pytest.approx(unit * payoff, abs=1e-8 * MILLION)
    tenors = {row["label2"] for row in select(bank.risk(), risk_type="GIRR_VEGA") if abs(row["amount"]) > 1}
    assert len(tenors) == 4


@pytest.mark.parametrize("model", VOLATILITY)
def test_a_cap_less_a_floor_is_a_swap_on_a_smile(model):
    smile = [({"strike": 0.01}, VOLATILITY[model]), ({"strike": 0.06}, 1.5 * VOLATILITY[model])]
    book = [(kind, FORWARD_START | {"strike": 0.045}) for kind in ("cms_cap", "cms_floor")]
    bank = bank_with([*book, ("cms_swap", FORWARD_START | {"margin": -0.045})], model, 0.0, smile)
    cap, floor, swap = values(bank)
    assert cap - floor == pytest.approx(swap, abs=1e-6)
    assert ["leaves out the smile" in fault for fault in bank.faults()] == [True] * 3


@pytest.mark.parametrize("model", VOLATILITY)
def test_large_shocks_give_bounded_values_that_do_not_depend_on_the_other_legs(model):
    bank = bank_with(random_book(3, 2), model)
    legs, market = bind(bank.legs(), bank.context().catalogue)
    legs = legs.scaled(1 + np.arange(len(legs)) % 2 / 2)
    rates = Bump("discount", parallel(-0.05, 0.02, 0, 0), whole_currency=True)
    levels = Levels(market, [rates, Bump("volatility", parallel(0, 1, 1, -1), relative=True, scaled=False)])
    together = value(legs, levels)
    assert np.abs(together).max() < 1.5 * MILLION
    for place in range(0, len(legs), 9):
        assert value(legs.take(np.array([place])), levels)[0] == pytest.approx(together[place], abs=1e-7)


def test_a_coupon_with_no_gearing_is_fixed_and_a_step_changes_the_notional():
    steps = [{"date": "2027-03-18", "notional": 0.4 * MILLION}]
    later = {"start_date": date(2027, 3, 18), "maturity": date(2028, 3, 18), "notional": 0.4 * MILLION}
    stepped = FORWARD_START | {"maturity": later["maturity"], "term_steps": steps}
    fixed = FORWARD_START | {"gearing": 0, "margin": 0.05, "cap_rate": 0.04}
    bank, market = bank_with([("cms_swap", stepped), ("cms_swap", fixed)]), Market()
    expected = [
        market.coupons(FORWARD_START) + market.coupons(FORWARD_START | later),
        0.04 * MILLION * 365 / 360 * market.discount.discount(q.day("2027-03-18")),
    ]
    assert values(bank) == pytest.approx(expected, abs=1e-8 * MILLION, rel=0)


def test_the_convexity_reads_a_smile_by_offset_at_the_money():
    points = {-0.01: 0.012, 0: VOLATILITY["normal"], 0.01: 0.011}
    smile = [({"strike": offset, "strike_type": "forward_offset"}, level) for offset, level in points.items()]
    bank = bank_with([("cms_swap", FORWARD_START)], "normal", 0.0, smile, smile_rule="sticky_delta")
    (delta,), _ = delta_and_vega(bank)
    moved, today = (Market(bump=bump).coupons(FORWARD_START) for bump in (1e-4, 0.0))
    assert delta == pytest.approx(moved - today, abs=1e-8 * MILLION)


def test_residual_risk_lasts_until_the_last_fixing():
    last = FORWARD_START | {"start_date": date(2023, 12, 18), "maturity": date(2024, 12, 18)}
    collared = FORWARD_START | {"notional": -2 * MILLION, "cap_rate": 0.05, "floor_rate": 0.0}
    legs = bank_with([("cms_swap", collared), ("cms_swap", last)]).legs()
    assert [(leg["trade_id"], leg["amount"]) for leg in select(legs, residual_risk="other")] == [("T1", -2e6)]


def test_faults_of_constant_maturity_terms():
    bank = new_bank()
    cases = [
        ("cms_swap", {"term_steps": [{"date": "2026-03-18", "margin": 0.01}]}, "which it cannot use"),
        ("cms_swap", {"cap_rate": 0.01, "floor_rate": 0.02}, "above its cap_rate"),
        ("cms_swap", {"swap_tenor": 2.3}, "no whole number of months"),
        (
            "cms_swap",
            {"start_date": "2023-12-18", "swap_tenor": 7},
            "fixing of 'EUR-6M-CMS-7Y' on 2023-12-14",
        ),
        ("cms_spread_swap", {"less_swap_tenor": 8}, "is the same as swap_tenor"),
        ("cms_spread_swap", {"less_swap_tenor": 1.5}, "does not divide"),
        ("cms_spread_swap", {"less_swap_tenor": 2, "floor_rate": 0}, "an option on a spread needs it"),
        ("cms_spread_swap", {"less_swap_tenor": 2, "correlation": 0.5}, "is not used"),
        ("cms_cap", {"strike": 4}, "is no rate"),
        ("cms_cap", {"strike": 0.04, "start_date": "2020-01-01", "maturity": "2021-01-01"}, "has matured"),
    ]
    for kind, terms, _ in cases:
        deal(bank, kind, FORWARD_START | terms)
    found = bank.faults()
    for line, (*_, fault) in enumerate(cases, 2):
        (message,) = (message for message in found if f"line {line}:" in message)
        assert fault in message


@pytest.mark.parametrize(("shift", "volatility"), [(-0.04, 0.2), (0.0, 1.5)])
def test_a_lognormal_volatility_that_cannot_describe_the_rate_is_refused(shift, volatility):
    (found,) = bank_with([("cms_swap", FORWARD_START)], "lognormal", shift, [({}, volatility)]).faults()
    assert "give a normal volatility" in found


def swaption_price(market, terms):
    dates = [
        q.schedule(terms["underlying_start"], terms["underlying_maturity"], terms[name], "modified_following")
        for name in ("frequency", "float_frequency")
    ]
    side = ql.Swap.Payer if terms["option_type"] == "call" else ql.Swap.Receiver
    fixed = dates[0], terms["strike"], q.DAY_COUNTS[terms["day_count"]]
    swap = ql.VanillaSwap(side, MILLION, *fixed, dates[1], market.ibor, terms["margin"], ql.Actual360())
    settlement = {
        "physical": (ql.Settlement.Physical, ql.Settlement.PhysicalOTC),
        "cash": (ql.Settlement.Cash, ql.Settlement.CollateralizedCashPrice),
        "cash_par_yield": (ql.Settlement.Cash, ql.Settlement.ParYieldCurve),
    }[terms["settlement"]]
    swaption = ql.Swaption(swap, ql.EuropeanExercise(q.day(terms["maturity"])), *settlement)
    engine = ql.BachelierSwaptionEngine if market.model == "normal" else ql.BlackSwaptionEngine
    swaption.setPricingEngine(engine(market.discount, market.surface))
    return swaption.NPV()


def random_swaption(rng):
    start = date(int(rng.integers(2025, 2029)), int(rng.integers(1, 13)), int(rng.integers(3, 26)))
    return {
        "notional": MILLION,
        "maturity": start - timedelta(6),
        "underlying_start": start,
        "underlying_maturity": start.replace(year=start.year + int(rng.integers(1, 10))),
        "strike": rng.uniform(0.02, 0.045),
        "option_type": str(rng.choice(["call", "put"])),
        "frequency": str(rng.choice(["6M", "12M"])),
        "day_count": str(rng.choice(["30/360", "ACT/360"])),
        "float_frequency": "6M",
        "float_day_count": "ACT/360",
        "margin": float(rng.choice([0, rng.uniform(-0.005, 0.005)])),
        "settlement": str(rng.choice(["physical", "cash", "cash_par_yield", "cash_par_yield"])),
    }


@pytest.mark.parametrize(("model", "shift"), [("normal", -0.04), ("lognormal", 0.0)])
def test_swaptions_with_every_settlement_and_a_margin(model, shift):
    rng, bank = np.random.default_rng(4), new_bank(model, shift)
    book = [random_swaption(rng) for _ in range(20)]
    for terms in book:
        bank.trade("swaption", **EURO, **terms)

    def prices(**move):
        market = Market(model, shift, **move)
        return np.array([swaption_price(market, terms) for terms in book])

    assert values(bank) == pytest.approx(prices(), abs=1e-8 * MILLION, rel=0)
    delta, vega = delta_and_vega(bank)
    assert delta == pytest.approx(prices(bump=1e-4) - prices(), abs=1e-8 * MILLION)
    assert vega == pytest.approx((prices(scale=1.0001) - prices(scale=0.9999)) / 2e-4, abs=1e-8 * MILLION)


def test_a_swaption_that_states_its_defaults_is_the_same_instrument():
    bank, terms = new_bank(), random_swaption(np.random.default_rng(5))
    for margin, settlement in ((None, None), (0, "physical"), (None, "cash_par_yield")):
        bank.trade("swaption", **EURO | terms | {"margin": margin, "settlement": settlement})
    blank, stated, cash = bank.legs()["instrument"].to_pylist()
    assert blank == stated != cash


RATE_FUTURE_OPTION = {
    "notional": MILLION,
    "maturity": "2024-09-16",
    "underlying_start": "2025-09-17",
    "underlying_maturity": "2025-12-17",
    "day_count": "ACT/360",
    "strike": 0.965,
    "option_type": "call",
    "margined": False,
}
BOND_FUTURE_OPTION = {
    "notional": -MILLION,
    "maturity": "2024-05-24",
    "delivery_date": "2024-06-10",
    "conversion_factor": 0.75,
    "issuer": "BUND",
    "seniority": "senior",
    "underlying_start": "2023-02-15",
    "underlying_maturity": "2033-02-15",
    "coupon": 0.023,
    "frequency": "12M",
    "day_count": "ACT/ACT-ICMA",
    "strike": 1.25,
    "option_type": "call",
    "margined": False,
}


def deal_both_styles(bank, kind, terms):
    """Deal the option with its premium paid, and margined from a price of 0.001."""
    bank.trade(kind, **terms)
    bank.trade(kind, **terms | {"margined": True, "option_price": 0.001, "exercise_style": "american"})


@pytest.mark.parametrize(("model", "side"), [("normal", "call"), ("lognormal", "put")])
def test_options_on_a_rate_future(model, side):
    bank, market, terms = new_bank(model), Market(model), RATE_FUTURE_OPTION | {"option_type": side}
    deal_both_styles(bank, "rate_future_option", EURO | terms)
    expiry, start, end = (
        q.day(terms[name]) for name in ("maturity", "underlying_start", "underlying_maturity")
    )
    rate = market.projection.forwardRate(start, end, ql.Actual360(), ql.Simple).rate()
    deviation = market.volatility * np.sqrt((expiry - q.day(TODAY)) / 365)
    if model == "normal":
        price = ql.bachelierBlackFormula(1 if side == "call" else -1, 0.965, 1 - rate, deviation)
    else:
        price = ql.blackFormula(-1 if side == "call" else 1, 0.035, rate, deviation)
    expected = MILLION * 91 / 360 * np.array([price * market.discount.discount(expiry), price - 0.001])
    assert values(bank) == pytest.approx(expected, abs=1e-8 * MILLION, rel=0)


@pytest.mark.parametrize("side", ["call", "put"])
def test_options_on_a_bond_future(side):
    bank = new_bank().issuer("BUND", "sovereign", "AAA", "DE").curve("BUND", 0.001, kind="credit_spread")
    bank.factor("bond_volatility", "BUND", 0.08, model="lognormal")
    terms = BOND_FUTURE_OPTION | {"option_type": side, "currency": "EUR"}
    deal_both_styles(bank, "bond_future_option", terms)
    dates = q.schedule("2023-02-15", "2033-02-15", "12M")
    bond = ql.FixedRateBond(0, 1.0, dates, [0.023], q.DAY_COUNTS["ACT/ACT-ICMA"], ql.Following)
    expiry, delivery = q.day(terms["maturity"]), q.day(terms["delivery_date"])
    risky, discount = q.curve(DISCOUNT, {1: 0.001}), q.curve(DISCOUNT)
    flows = sum(f.amount() * risky.discount(f.date()) for f in bond.cashflows() if f.date() > delivery)
    strike = 1.25 * 0.75 + bond.accruedAmount(delivery) / 100
    deviation = 0.08 * np.sqrt((expiry - q.day(TODAY)) / 365)
    sign = 1 if side == "call" else -1
    price = ql.blackFormula(sign, strike, flows / discount.discount(delivery), deviation) / 0.75
    expected = -MILLION * np.array([price * discount.discount(expiry), price - 0.001])
    assert values(bank) == pytest.approx(expected, abs=1e-8 * MILLION, rel=0)


def test_faults_of_an_option_on_a_future():
    bank = new_bank()
    cases = [
        ({"strike": 96.5}, "is no futures price"),
        ({"strike": 0.035}, "is no futures price"),
        ({"underlying_start": "2024-09-01"}, "has begun to accrue"),
        ({"exercise_style": "bermudan"}, "must be european or american"),
        ({"exercise_style": "american"}, "is valued as European"),
        ({"margined": True}, "is blank, and the option is margined"),
        ({"option_price": 0.001}, "is not used"),
        ({"maturity": "2024-01-16"}, "has matured"),
    ]
    for terms, _ in cases:
        bank.trade("rate_future_option", **EURO | RATE_FUTURE_OPTION | terms)
    found = bank.faults()
    for line, (*_, fault) in enumerate(cases, 2):
        (message,) = (message for message in found if f"line {line}:" in message)
        assert fault in message
