"""Options on futures, quantos and non-deliverable forwards, beside QuantLib."""

import numpy as np
import pytest
import QuantLib as ql

from tests import quantlib
from tests.pricing import asset_market as market
from tests.pricing.asset_market import MOVES, NAMES, SIDES, SPOTS, VOLATILITIES, Move, on
from tests.quantlib import day
from tests.support import select, total

ASSETS = ("equity", "commodity")
PAIR_VOLATILITIES = {0.2: 0.08, 5: 0.12}


def random_terms(rng, asset_class):
    return {
        "underlying": NAMES[asset_class],
        "quantity": rng.choice([-1, 1]) / SPOTS[asset_class],
        "strike": SPOTS[asset_class] * rng.uniform(0.7, 1.3),
        "option_type": rng.choice(["call", "put"]),
        "maturity": on(rng.choice([1, *rng.integers(2, 1000, 7)])),
    }


def payoff(terms):
    return ql.PlainVanillaPayoff(SIDES[terms["option_type"]], terms["strike"])


def on_future(terms, process):
    expiry, future = day(terms["maturity"]), market.forward(process, terms["underlying_maturity"])
    rate = process.riskFreeRate().zeroRate(expiry, quantlib.ACT365, ql.Continuous).rate() * (
        not terms["margined"]
    )
    rates = ql.YieldTermStructureHandle(ql.FlatForward(day(on(0)), rate, quantlib.ACT365))
    volatility = process.blackVolatility().blackVol(expiry, terms["strike"])
    flat = ql.BlackConstantVol(day(on(0)), quantlib.TARGET, volatility, quantlib.ACT365)
    black = ql.BlackProcess(
        ql.QuoteHandle(ql.SimpleQuote(future)), rates, ql.BlackVolTermStructureHandle(flat)
    )
    if terms["exercise_style"] == "american":
        option = ql.VanillaOption(payoff(terms), ql.AmericanExercise(day(on(0)), expiry))
        option.setPricingEngine(ql.QdFpAmericanEngine(black, ql.QdFpAmericanEngine.accurateScheme()))
    else:
        option = ql.VanillaOption(payoff(terms), ql.EuropeanExercise(expiry))
        option.setPricingEngine(ql.AnalyticEuropeanEngine(black))
    return terms["quantity"] * (option.NPV() - terms.get("option_price", 0))


@pytest.mark.parametrize("asset_class", ASSETS)
def test_options_on_futures(asset_class):
    """Early exercise is solved on a small fixed grid, whose error is under a tenth of a basis point."""
    rng, bank, trades = np.random.default_rng(4), market.new_bank(), []
    for style, margined in [(s, m) for s in ("european", "american") for m in (False, True)] * 6:
        terms = random_terms(rng, asset_class) | {"exercise_style": style, "margined": margined}
        terms["underlying_maturity"] = terms["maturity"] + (on(rng.integers(0, 200)) - on(0))
        trades.append(terms | ({"option_price": 4} if margined else {}))
        bank.trade(f"{asset_class}_future_option", **trades[-1])
    processes = [market.process(asset_class, move) for move in MOVES]
    error = np.abs(market.values(bank) - [[on_future(terms, p) for p in processes] for terms in trades])
    is_numerical = np.array([t["exercise_style"] == "american" and not t["margined"] for t in trades])
    assert error[~is_numerical].max() < 1e-8
    assert error[is_numerical].max() < 1e-5
    assert not select(bank.legs(), kind="residual")


def quanto_bank(pair="EURUSD", **settings):
    bank = market.new_bank(**settings)
    for table in ("risk_factors", "market"):
        bank.rows[table] = [row for row in bank.rows[table] if "fx_volatility" not in row["factor_id"]]
    for tenor, volatility in PAIR_VOLATILITIES.items():
        bank.factor("fx_volatility", pair, volatility, tenor=tenor)
    return bank


def quanto_values(trades, asset_class, move, pair_scale=1.0):
    """Paid in euros, whose curve is the one that moves. A forward is a call less a put."""
    process = market.process(asset_class, move._replace(rate=0))
    euros, pair = (
        quantlib.curve(quantlib.EUR_RATES, {1: move.rate}),
        market.surface(PAIR_VOLATILITIES, pair_scale),
    )
    own = ql.BlackScholesMertonProcess(
        process.stateVariable(), process.dividendYield(), euros, process.blackVolatility()
    )

    def worth(terms):
        if "option_type" not in terms:
            return worth(terms | {"option_type": "call"}) - worth(terms | {"option_type": "put"})
        correlation = ql.QuoteHandle(ql.SimpleQuote(terms["correlation"]))
        option = ql.QuantoVanillaOption(payoff(terms), ql.EuropeanExercise(day(terms["maturity"])))
        option.setPricingEngine(ql.QuantoEuropeanEngine(own, process.riskFreeRate(), pair, correlation))
        return terms["quantity"] * terms["quanto_fx_rate"] * option.NPV()

    return [*map(worth, trades)]


@pytest.mark.parametrize(("asset_class", "pair"), [("equity", "EURUSD"), ("commodity", "USDEUR")])
def test_quantos(asset_class, pair):
    rng, bank, trades = np.random.default_rng(5), quanto_bank(pair), []
    for contract in ("option", "forward") * 8:
        terms = random_terms(rng, asset_class)
        terms |= {"correlation": rng.uniform(-0.9, 0.9), "quanto_fx_rate": rng.uniform(0.5, 1.5)}
        if contract == "forward":
            del terms["option_type"]
        trades.append(terms)
        bank.trade(f"{asset_class}_quanto_{contract}", currency="EUR", **terms)
    expected = [quanto_values(trades, asset_class, move) for move in MOVES]
    assert market.values(bank) == pytest.approx(np.array(expected).T, abs=1e-8)
    moved = market.values(bank, [Move(volatility=0.5)], "quanto_volatility")[:, 0]
    assert moved == pytest.approx(quanto_values(trades, asset_class, Move(), 1.5), abs=1e-8)


QUANTO = {"currency": "EUR", "underlying": "ACME", "quantity": 1000, "strike": 100, "maturity": on(365)}


def test_a_share_that_rises_with_its_currency_has_a_lower_quanto_forward():
    bank = quanto_bank()
    bank.trade("equity_quanto_forward", **QUANTO, correlation=0.5)
    drift = 0.048 - market.DIVIDEND - 0.5 * VOLATILITIES[1] * quantlib.interpolated(PAIR_VOLATILITIES)(1)
    value = 1.1 * 1000 * 100 * np.expm1(drift) * np.exp(0.005)
    assert bank.value() == pytest.approx(value)
    risk = bank.risk()
    # Only its value is in euros, it loses as either volatility rises, and it grows at the dollar's rate.
    assert total(risk, risk_type="FX_DELTA") == pytest.approx(value)
    assert total(risk, risk_type="FX_VEGA") == pytest.approx(total(risk, risk_type="EQ_VEGA"))
    assert total(risk, risk_type="FX_VEGA") < 0 < total(risk, risk_type="GIRR_DELTA", qualifier="USD")
    assert total(risk, risk_type="RRAO_01_PERCENT") == pytest.approx(110_000)


NDF = {"underlying": "EUR", "quantity": 1e6, "strike": 1.08}
ON_FUTURE = {"underlying": "OIL", "quantity": 1, "strike": 80, "option_type": "put", "margined": False}
ON_FUTURE |= {"maturity": on(30), "underlying_maturity": on(40)}


@pytest.mark.parametrize(
    ("fixes_in", "fixing", "has_fixed"),
    [(90, None, False), (0, None, False), (0, 1.09, True), (-1, 1.09, True)],
)
def test_a_non_deliverable_forward_has_fx_risk_until_it_fixes(fixes_in, fixing, has_fixed):
    bank, settlement, process = market.new_bank(), on(fixes_in + 2), market.process("fx", Move())
    given = {"fx_fixing": fixing} if fixing else {}
    bank.trade("ndf", **NDF, fixing_date=on(fixes_in), maturity=settlement, **given)
    rate = fixing if has_fixed else market.forward(process, settlement)
    expected = 1e6 * (rate - 1.08) * process.riskFreeRate().discount(day(settlement))
    assert bank.value() == pytest.approx(expected, abs=1e-2)
    assert bool(select(bank.risk(), risk_type="FX_DELTA")) != has_fixed


def test_doubtful_terms_are_named():
    cases = [
        ("ndf", NDF | {"fixing_date": on(-1), "maturity": on(1)}, "fixing_date has passed"),
        ("ndf", NDF | {"fixing_date": on(3), "maturity": on(1)}, "is after maturity"),
        ("ndf", NDF | {"fixing_date": on(3), "maturity": on(5), "fx_fixing": 1.1}, "is not used"),
        ("ndf", NDF | {"fixing_date": on(3), "maturity": on(50)}, "over a week"),
        ("ndf", NDF | {"fixing_date": on(-1), "maturity": on(1), "fx_fixing": 110}, "same way up"),
        ("ndf", NDF | {"fixing_date": on(-3), "maturity": on(-1)}, "has matured"),
        ("commodity_future_option", ON_FUTURE | {"underlying_maturity": on(29)}, "is before the option's"),
        ("commodity_future_option", ON_FUTURE | {"margined": True}, "the option is margined"),
        ("commodity_future_option", ON_FUTURE | {"exercise_style": "bermudan"}, "european or american"),
        ("equity_quanto_forward", QUANTO | {"correlation": 0, "currency": "USD"}, "no quanto"),
        ("equity_quanto_forward", QUANTO | {"correlation": 0, "currency": "GBp"}, "minor unit"),
        ("equity_quanto_forward", QUANTO | {"correlation": 0, "currency": "GBP"}, "fx_volatility"),
        ("commodity_quanto_forward", QUANTO | {"correlation": 0, "underlying": "TIN"}, "TIN"),
    ]
    assert market.unsaid(market.new_bank().fx("GBP", 1.3).curve("GBP", 0.04), cases) == []
