"""Digital, touch and barrier options beside QuantLib, and beside quadrature where it has no engine."""

from dataclasses import replace
from functools import partial
from itertools import cycle, product

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx
from scipy.integrate import quad
from scipy.stats import norm

from tests.pricing.barriers.books import (
    SIDES,
    SPOT,
    Market,
    deal,
    moves,
    new_bank,
    prices_and_bumps,
    random_markets,
    shocked,
)

TOLERANCE = 1e-10 * SPOT  # a hundredth of what is promised, so that it binds the sensitivities too
KNOCKS = ("knock_in", "knock_out")


def agree(draw, cases, count, **more):
    """`draw` gives a payoff, its terms, and its price in any market."""
    bank, expected = new_bank(), []
    for (rng, market), case in zip(random_markets(count, 1, **more), cycle(cases)):
        # From just outside the bump for delta to three deviations away.
        reach = 0.011 + market.volatility * np.sqrt(market.years) * rng.uniform(0, 1.7, 2) ** 2
        lower, upper = SPOT * np.exp(reach * (-1, 1))
        strike = SPOT * np.exp(rng.normal() * reach.mean())
        payoff, terms, price = draw(float(lower), float(strike), float(upper), *case)
        deal(bank, payoff, market, **terms)
        expected.append([price(bumped) for bumped in market.bumped()])
    assert prices_and_bumps(bank) == approx(np.array(expected), abs=TOLERANCE, rel=0)


def binary(paid_in, side, strike):
    if paid_in == "cash":
        return ql.CashOrNothingPayoff(SIDES[side], strike, 70), {"payout": 70}
    return ql.AssetOrNothingPayoff(SIDES[side], strike), {"paid_in": "underlying"}


def test_digitals():
    def draw(_lower, strike, _upper, side, paid_in):
        payoff, terms = binary(paid_in, side, strike)
        return (
            "digital_option",
            terms | {"strike": strike, "option_type": side},
            lambda market: market.price(ql.VanillaOption(payoff, market.european), ql.AnalyticEuropeanEngine),
        )

    agree(draw, list(product(SIDES, ("cash", "underlying"))), 24)


def single_barrier(market, terms):
    is_up = "upper_barrier" in terms
    kind = getattr(ql.Barrier, ("Up" if is_up else "Down") + terms["barrier_type"][6:].title())
    barrier = terms["upper_barrier" if is_up else "lower_barrier"]
    payoff = ql.PlainVanillaPayoff(SIDES[terms["option_type"]], terms["strike"])
    contract = ql.BarrierOption(kind, barrier, terms.get("rebate", 0), payoff, market.european)
    return market.price(contract, ql.AnalyticBarrierEngine)


def one_barrier(lower, upper, is_up):
    return {"upper_barrier": upper} if is_up else {"lower_barrier": lower}


@pytest.mark.parametrize("rebate", [0, 4])
def test_single_barriers(rebate):
    def draw(lower, strike, upper, side, knock, is_up):
        terms = {"strike": strike, "option_type": side, "barrier_type": knock, "rebate": rebate}
        terms |= one_barrier(lower, upper, is_up) | {"paid_at": "hit" if knock == "knock_out" else None}
        return "barrier_option", terms, partial(single_barrier, terms=terms)

    # QuantLib has no rebate at the hit under some negative rates.
    agree(draw, list(product(SIDES, KNOCKS, (True, False))), 64, lowest_rate=0 if rebate else -0.02)


def test_double_barriers():
    def draw(lower, strike, upper, side, knock):
        strike = min(max(strike, lower), upper)  # QuantLib's formula holds only there.
        kind = ql.DoubleBarrier.KnockIn if knock == "knock_in" else ql.DoubleBarrier.KnockOut
        payoff = ql.PlainVanillaPayoff(SIDES[side], strike)
        terms = {"strike": strike, "option_type": side, "barrier_type": knock}
        return (
            "barrier_option",
            terms | {"lower_barrier": lower, "upper_barrier": upper},
            lambda market: market.price(
                ql.DoubleBarrierOption(kind, lower, upper, 0, payoff, market.european),
                lambda process: ql.AnalyticDoubleBarrierEngine(process, 60),
            ),
        )

    agree(draw, list(product(SIDES, KNOCKS)), 48)


def test_single_touches():
    def draw(lower, _strike, upper, is_up, paid_in, touch):
        payoff, terms = binary(paid_in, "call" if is_up else "put", upper if is_up else lower)
        kind, paid_at = touch

        def price(market):
            contract = ql.VanillaOption(payoff, market.american(paid_at == "expiry"))
            one_touch = market.price(contract, ql.AnalyticDigitalAmericanEngine)
            if paid_in == "underlying" and paid_at == "hit":
                # At the hit the asset is worth the barrier.
                cash = ql.CashOrNothingPayoff(payoff.optionType(), payoff.strike(), payoff.strike())
                return market.price(
                    ql.VanillaOption(cash, market.american()), ql.AnalyticDigitalAmericanEngine
                )
            if kind == "one_touch":
                return one_touch
            size, rate = (70, market.rate) if paid_in == "cash" else (market.spot, market.carry)
            return size * np.exp(-rate * market.years) - one_touch

        terms |= one_barrier(lower, upper, is_up) | {"barrier_type": kind, "paid_at": paid_at}
        return "touch_option", terms, price

    touches = [("one_touch", "hit"), ("one_touch", "expiry"), ("no_touch", "expiry")]
    agree(draw, list(product((True, False), ("cash", "underlying"), touches)), 48, lowest_rate=0)


def test_double_touches_paid_at_expiry():
    def draw(lower, _strike, upper, touch):
        kind = ql.DoubleBarrier.KnockIn if touch == "one_touch" else ql.DoubleBarrier.KnockOut
        payoff = ql.CashOrNothingPayoff(ql.Option.Call, 1, 70)
        return (
            "touch_option",
            {"payout": 70, "barrier_type": touch, "lower_barrier": lower, "upper_barrier": upper},
            lambda market: market.price(
                ql.DoubleBarrierOption(kind, lower, upper, 0, payoff, market.european),
                ql.AnalyticDoubleBarrierBinaryEngine,
            ),
        )

    agree(draw, [("one_touch",), ("no_touch",)], 40)


def corridor_modes(market, lower, upper):
    """The sine series of the density of paths that stay in a corridor, in the log of price over `lower`."""
    width, start = np.log(upper / lower), np.log(market.spot / lower)
    variance = market.volatility**2
    tilt = (market.rate - market.carry) / variance - 0.5
    waves = np.arange(1, 400) * np.pi / width
    weights = 2 / width * np.sin(waves * start) * np.exp(-tilt * start)
    return width, tilt, waves, weights, variance / 2 * (waves**2 + tilt**2) + market.rate


CORRIDORS = [
    (Market(400, 0.05, 0.01, 0.2), 85, 120),
    (Market(30, 0.03, 0.06, 0.2), 88, 125),
    (Market(1500, 0.02, 0.0, 0.4), 95, 104),
    (Market(700, -0.02, -0.021, 0.06), 90, 115),  # The closed form's root is imaginary.
]


@pytest.mark.parametrize(("market", "lower", "upper"), CORRIDORS)
def test_what_quantlib_lacks_between_two_barriers(market, lower, upper):
    width, tilt, waves, weights, decay = corridor_modes(market, lower, upper)
    weights = weights * np.exp(-decay * market.years)

    def at_expiry(payoff):
        def integrand(y):
            return payoff(lower * np.exp(y)) * np.exp(tilt * y) * (weights @ np.sin(waves * y))

        return quad(integrand, 0, width, epsabs=1e-11)[0]

    def at_hit(at_lower, at_upper):
        """What never expires, less what would still be waiting at expiry."""
        root = np.sqrt(complex(tilt**2 + 2 * market.rate / market.volatility**2))

        def perpetual(price):
            y = np.log(price / lower)
            below = at_lower * np.exp(-tilt * y) * np.sinh(root * (width - y))
            above = at_upper * np.exp(tilt * (width - y)) * np.sinh(root * y)
            return ((below + above) / np.sinh(root * width)).real

        return perpetual(market.spot) - at_expiry(perpetual)

    bank, both = new_bank(), {"lower_barrier": lower, "upper_barrier": upper}
    touch, barrier = (
        partial(deal, bank, payoff, market, **both) for payoff in ("touch_option", "barrier_option")
    )
    touch(barrier_type="one_touch", paid_at="hit", payout=70)
    touch(barrier_type="one_touch", paid_at="hit", paid_in="underlying")
    touch(barrier_type="no_touch", paid_in="underlying")
    barrier(barrier_type="knock_out", option_type="call", strike=70, rebate=3, paid_at="hit")
    barrier(barrier_type="knock_out", option_type="put", strike=140, rebate=3)
    barrier(barrier_type="knock_in", option_type="call", strike=140, rebate=3)
    expected = [
        at_hit(70, 70),
        at_hit(lower, upper),
        at_expiry(lambda price: price),
        at_expiry(lambda price: price - 70) + at_hit(3, 3),
        at_expiry(lambda price: 140 - price - 3) + 3 * np.exp(-market.rate * market.years),
        market.vanilla(140, "call") + at_expiry(lambda _: 3),
    ]
    assert shocked(bank)()[:, 0] == approx(expected, abs=TOLERANCE, rel=0)


@pytest.mark.parametrize(
    ("market", "barrier"),
    [
        (Market(700, -0.02, -0.021, 0.06), 92),  # The root is imaginary.
        (Market(365, 0.12, 0.01, 0.004), 111.5),  # A pegged rate: an image's weight overflows.
    ],
)
def test_a_one_touch_at_the_edges_of_its_formula(market, barrier):
    distance, drift = np.log(barrier / SPOT), market.rate - market.carry - market.volatility**2 / 2

    def paid(time, paid_at):
        density = abs(distance) / time * norm.pdf(distance, drift * time, market.volatility * np.sqrt(time))
        return density * np.exp(-market.rate * (time if paid_at == "hit" else market.years))

    bank, expected, terms = new_bank(), [], one_barrier(barrier, barrier, barrier > SPOT)
    for paid_at in ("hit", "expiry"):
        deal(bank, "touch_option", market, barrier_type="one_touch", paid_at=paid_at, payout=1, **terms)
        expected.append(quad(paid, 0, market.years, (paid_at,), points=[0.8])[0])
    assert shocked(bank)()[:, 0] == approx(expected, abs=1e-9, rel=0)


SMILE = {60: 0.4, 90: 0.3, 110: 0.24, 150: 0.28}


def vanilla_on_smile(strike, side):
    return Market(volatility=np.interp(strike, list(SMILE), list(SMILE.values()))).vanilla(strike, side)


def digital_on_smile(strike, side):
    spread = vanilla_on_smile(strike - 1e-3, side) - vanilla_on_smile(strike + 1e-3, side)
    return spread / 2e-3 * (1 if side == "call" else -1)


def test_a_digital_is_a_tight_spread_of_the_vanilla_options_on_a_smile():
    bank, expected = new_bank(), []
    for strike, side in product((50, 75, 100, 130), SIDES):
        digital = partial(
            deal, bank, "digital_option", Market(volatility=SMILE), strike=strike, option_type=side
        )
        digital(payout=1)
        digital(paid_in="underlying")
        cash = digital_on_smile(strike, side)
        expected += [cash, strike * cash + vanilla_on_smile(strike, side) * (1 if side == "call" else -1)]
    assert shocked(bank)()[:, 0] == approx(expected, rel=1e-7)


def test_barriers_at_expiry_pay_what_the_density_of_the_price_says():
    market, bank, expected = Market(), new_bank(), []
    deviation = market.volatility
    mean = np.log(SPOT) + market.rate - market.carry - deviation**2 / 2
    for barriers, strike, side, knock in product(
        [(105, None), (None, 120), (85, 120)], (80, 110, 130), SIDES, KNOCKS
    ):
        lower, upper = barriers
        terms = {"lower_barrier": lower, "upper_barrier": upper, "barrier_monitoring": "expiry", "rebate": 2}
        deal(bank, "barrier_option", market, strike=strike, option_type=side, barrier_type=knock, **terms)
        edges = np.log(sorted({1, 85, 105, 120, strike, 5000}))
        nodes, weights = np.polynomial.legendre.leggauss(60)
        half = np.diff(edges)[:, None] / 2
        price = np.exp(edges[:-1, None] + half * (nodes + 1))
        is_inside = (price > (lower or 0)) & (price < (upper or np.inf))
        payoff = np.maximum((price - strike) * (1 if side == "call" else -1), 0)
        payoff = np.where(is_inside == (knock == "knock_out"), payoff, 2)
        expected.append((half * weights * payoff * norm.pdf(np.log(price), mean, deviation)).sum())
    assert shocked(bank)()[:, 0] == approx(np.exp(-market.rate) * np.array(expected), abs=TOLERANCE)


@pytest.mark.parametrize(("lower", "upper"), [(90, None), (None, 115), (88, 118)])
def test_daily_monitoring_is_close_to_stepping_through_each_day(lower, upper):
    market, closes = Market(days=146), 101  # 252 closes a year
    edges = np.linspace(np.log(lower or 35), np.log(upper or 280), 901)
    points, step = (edges[1:] + edges[:-1]) / 2, market.years / closes
    drift = (market.rate - market.carry - market.volatility**2 / 2) * step

    def one_day(start):
        return norm.pdf(points, start + drift, market.volatility * np.sqrt(step)) * (edges[1] - edges[0])

    density, move = one_day(np.log(SPOT)), one_day(points[:, None])
    for _ in range(closes - 1):
        density = density @ move
    expected = np.exp(-market.rate * market.years) * density @ np.maximum(np.exp(points) - 100, 0)
    bank, terms = new_bank(), {"lower_barrier": lower, "upper_barrier": upper, "barrier_type": "knock_out"}
    for monitoring in ("daily", "continuous"):
        deal(
            bank,
            "barrier_option",
            market,
            strike=100,
            option_type="call",
            barrier_monitoring=monitoring,
            **terms,
        )
    daily, continuous = shocked(bank)()[:, 0]
    assert abs(daily - expected) < min(2e-4 * SPOT, 0.1 * abs(continuous - expected))


def test_deltas_near_a_barrier_are_quantlibs():
    bank, expected, market = new_bank(), [], Market(days=60)
    for gap, side, knock, is_up in product((0.02, 0.005, 1e-4), SIDES, KNOCKS, (True, False)):
        terms = {"strike": 95 if side == "call" else 105, "option_type": side, "barrier_type": knock}
        terms |= one_barrier(SPOT * (1 - gap), SPOT * (1 + gap), is_up)
        deal(bank, "barrier_option", market, **terms)
        down, today, up = (
            single_barrier(replace(market, spot=SPOT * x), terms) for x in (1 - 1e-5, 1, 1 + 1e-5)
        )
        bumped = replace(market, spot=SPOT * 1.01)
        if is_up and gap < 0.01:
            after = bumped.vanilla(terms["strike"], side) * (knock == "knock_in")
        else:
            after = single_barrier(bumped, terms)
        expected.append([(up - down) / 2e-5, (after - today) / 0.01])
    down, up = shocked(bank)(moves("price", -1e-5, 1e-5)).T
    rows = [
        row for row in bank.risk().to_pylist() if row["risk_type"] == "EQ_DELTA" and row["label2"] == "SPOT"
    ]
    by_rule = {row["trade_id"]: row["amount"] for row in rows}
    found = [[slope, by_rule.get(f"T{n}", 0)] for n, slope in enumerate((up - down) / 2e-5, 1)]
    assert np.array(found) == approx(np.array(expected), abs=1e-8 * SPOT)
