"""Volatility by moneyness and by delta, and the smile's rule under a shock."""

from datetime import timedelta

import numpy as np
import pytest
import QuantLib as ql

from frtb_spark import InputError
from frtb_spark.modelled.nonmodellable.buckets import Buckets
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value
from tests.inputs.market.episodes import faults_of_catalogue, finished, moved_values, moving
from tests.quantlib import SWAP_TERMS
from tests.support import TODAY, Bank, total

RULES = ("sticky_strike", "sticky_delta")
USD, EUR = 0.05, 0.02
DELTA_TYPES = {
    "forward_delta": ql.DeltaVolQuote.Fwd,
    "spot_delta": ql.DeltaVolQuote.Spot,
    "forward_delta_premium_adjusted": ql.DeltaVolQuote.PaFwd,
    "spot_delta_premium_adjusted": ql.DeltaVolQuote.PaSpot,
}
ATM_TYPES = {"atm_forward": ql.DeltaVolQuote.AtmFwd, "atm_delta_neutral": ql.DeltaVolQuote.AtmDeltaNeutral}
DELTAS = (-0.1, -0.25, None, 0.25, 0.1)
FX_SMILE = np.array([0.14, 0.12, 0.1, 0.105, 0.115])
MONEYNESS, SMILE = np.array([0.7, 0.9, 1.0, 1.1, 1.4]), np.array([0.36, 0.28, 0.25, 0.235, 0.24])
SMILE_MOVE = np.array([1.5, 1.3, 1.2, 1.25, 1.1])


def black(strike, forward, volatility, years=1.0):
    return ql.blackFormula(ql.Option.Call, strike, forward, volatility * years**0.5, np.exp(-USD * years))


def buy_calls(bank, kind, underlying, strikes, days=365):
    terms = {"quantity": 1, "option_type": "call", "maturity": TODAY + timedelta(days)}
    for strike in strikes:
        bank.trade(kind, f"Desk {len(bank.rows['trades'])}", underlying=underlying, strike=strike, **terms)
    return bank


def values(bank):
    return bank.legs().sort_by("row")["present_value"].to_pylist()


def fx_bank(delta_type="spot_delta", atm="atm_delta_neutral", pair="EURUSD", rule=RULES[0], tenors=(1,)):
    bank = Bank({"smile_rule": rule}).fx("EUR", moving(1.1, 1.02))
    bank.curve("USD", {1: moving(USD, USD)}).curve("EUR", {1: moving(EUR, EUR)})
    for tenor in tenors:
        for delta, now, then in zip(DELTAS, FX_SMILE, FX_SMILE * SMILE_MOVE, strict=True):
            strike_type = delta_type if delta else atm
            bank.factor(
                "fx_volatility", pair, moving(now, then), tenor=tenor, strike=delta, strike_type=strike_type
            )
    return bank


def strikes_of_deltas(spot, smile, delta_type, atm, pair="EURUSD", years=1.0):
    spot, rates = (spot, (USD, EUR)) if pair == "EURUSD" else (1 / spot, (EUR, USD))
    for delta, volatility in zip(DELTAS, smile, strict=True):
        side = ql.Option.Put if (delta or 0) < 0 else ql.Option.Call
        calculator = ql.BlackDeltaCalculator(
            side, DELTA_TYPES[delta_type], spot, *np.exp(-np.array(rates) * years), volatility * years**0.5
        )
        yield calculator.strikeFromDelta(delta) if delta else calculator.atmStrike(ATM_TYPES[atm])


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("delta_type", "atm", "pair"),
    [
        ("forward_delta", "atm_forward", "EURUSD"),
        ("spot_delta", "atm_delta_neutral", "EURUSD"),
        ("forward_delta_premium_adjusted", "atm_delta_neutral", "EURUSD"),
        ("spot_delta_premium_adjusted", "atm_delta_neutral", "USDEUR"),
    ],
)
def test_fx_options_by_delta_are_quantlibs_today_and_after_a_move(delta_type, atm, pair, rule):
    strikes = np.random.default_rng(2).uniform(0.8, 1.45, 12)
    bank = finished(buy_calls(fx_bank(delta_type, atm, pair, rule), "fx_option", "EUR", strikes))

    def expected(spot, smile, knots):
        volatilities = np.interp(strikes if pair == "EURUSD" else 1 / strikes, list(knots), smile)
        return [black(k, spot * np.exp(USD - EUR), v) for k, v in zip(strikes, volatilities, strict=True)]

    todays = list(strikes_of_deltas(1.1, FX_SMILE, delta_type, atm, pair))
    assert values(bank) == pytest.approx(expected(1.1, FX_SMILE, todays), abs=1e-9)
    moved = FX_SMILE * SMILE_MOVE
    knots = todays if rule == "sticky_strike" else strikes_of_deltas(1.02, moved, delta_type, atm, pair)
    assert moved_values(bank) == pytest.approx(expected(1.02, moved, knots), abs=1e-9)


@pytest.mark.parametrize("days", [7, 270, 900])
def test_between_and_beyond_expiries_a_point_stays_near_its_delta(days):
    years = days / 365
    strikes = strikes_of_deltas(1.1, FX_SMILE, "forward_delta", "atm_delta_neutral", years=years)
    strikes, forward = list(strikes), 1.1 * np.exp((USD - EUR) * years)
    bank = buy_calls(fx_bank("forward_delta", tenors=(1 / 12, 0.5, 1, 2)), "fx_option", "EUR", strikes, days)
    implied = [
        ql.blackFormulaImpliedStdDev(ql.Option.Call, k, forward, price, np.exp(-USD * years), 0, 0.1, 1e-12)
        for k, price in zip(strikes, values(bank), strict=True)
    ]
    assert np.array(implied) / years**0.5 == pytest.approx(FX_SMILE, abs=5e-4)


def share_bank(strike_type, rule, name="A", bank=None, **settings):
    bank = bank or Bank({"smile_rule": rule} | settings).curve("USD", {1: moving(USD, USD)})
    bank.issuer(name).factor("equity_price", name, moving(100, 80), currency="USD")
    unit = {"absolute": 100 * np.exp(USD), "spot_moneyness": np.exp(USD), "forward_moneyness": 1}[strike_type]
    for strike, now, then in zip(MONEYNESS * unit, SMILE, SMILE * SMILE_MOVE, strict=True):
        bank.factor("equity_volatility", name, moving(now, then), strike=strike, strike_type=strike_type)
    return bank


def share_call(strike, spot, rule, smile=SMILE):
    moneyness = strike / ((spot if rule == "sticky_delta" else 100) * np.exp(USD))
    return black(strike, spot * np.exp(USD), np.interp(moneyness, MONEYNESS, smile))


@pytest.mark.parametrize("rule", RULES)
def test_one_smile_quoted_in_three_ways_in_one_book_follows_the_rule_in_history_and_under_bumps(rule):
    bank, strikes = None, [50, 80, 97, 103, 120, 170]
    for name in ("absolute", "spot_moneyness", "forward_moneyness"):
        bank = buy_calls(share_bank(name, rule, name, bank), "equity_option", name, strikes)
    assert values(finished(bank)) == pytest.approx([share_call(k, 100, rule) for k in strikes] * 3, abs=1e-10)
    after = [share_call(k, 80, rule, SMILE * SMILE_MOVE) for k in strikes]
    assert moved_values(bank) == pytest.approx(after * 3, abs=1e-10)

    legs, market = bind(bank.legs().sort_by("row"), bank.context().catalogue)
    for moves in ([0.01], [-0.7, -0.1, 0.7]):
        bumps = [Bump("price", parallel(*moves), relative=True), Bump("volatility", parallel(0.02))]
        expected = [[share_call(k, 100 * (1 + move), rule, SMILE + 0.02) for move in moves] for k in strikes]
        assert value(legs, Levels(market, bumps)) == pytest.approx(np.array(expected * 3), abs=1e-10)
    assert not value(legs, Levels(market, [Bump("price", parallel(-1), relative=True)])).any()


@pytest.mark.parametrize(("rulebook", "rule"), [("uk-pra", "sticky_strike"), ("basel-2013", "sticky_delta")])
def test_capital_does_not_depend_on_how_the_smile_is_quoted(rulebook, rule):
    banks = [share_bank(name, rule, rulebook=rulebook) for name in ("absolute", "forward_moneyness")]
    by_strike, by_moneyness = (
        finished(buy_calls(bank, "equity_option", "A", [85, 110])).results()["capital"] for bank in banks
    )
    assert total(by_moneyness, "capital") == pytest.approx(total(by_strike, "capital"), rel=1e-8)


def swaption_bank(rule, points, rate, **settings):
    bank = Bank({"smile_rule": rule} | settings).curve("USD", {1: rate})
    for point, volatility in points:
        bank.factor("rate_volatility", "USD", moving(volatility, volatility), model="normal", **point)
    dates = {"maturity": "2025-01-16", "underlying_start": "2025-01-20", "underlying_maturity": "2026-01-20"}
    bank.trade("swaption", notional=1e4, strike=0.004, option_type="call", **dates, **SWAP_TERMS)
    return finished(bank)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("strike_type", ["absolute", "forward_offset"])
def test_a_rates_smile_is_shifted_and_not_scaled(strike_type, rule):
    offsets, smile = np.array([-0.02, 0, 0.01, 0.03]), [0.012, 0.008, 0.009, 0.013]
    today, then = (np.expm1(rate) for rate in (0.001, -0.008))  # The swap's one period has 365 days.
    strikes = offsets + today * (strike_type == "absolute")
    points = [({"strike": k, "strike_type": strike_type}, v) for k, v in zip(strikes, smile, strict=True)]
    (found,) = moved_values(swaption_bank(rule, points, moving(0.001, -0.008)))
    volatility = np.interp(0.004 - (then if rule == "sticky_delta" else today), offsets, smile)
    annuity = 1e4 * np.exp(0.008 * 735 / 365)
    expected = ql.bachelierBlackFormula(ql.Option.Call, 0.004, then, volatility * (366 / 365) ** 0.5, annuity)
    assert found == pytest.approx(expected, abs=1e-8)


def test_the_simplified_approach_moves_a_swaptions_forward_under_the_same_rule():
    def capital(strike_type, forward):
        smile = {-0.02: 0.012, 0.03: 0.006}
        points = [({"strike": x + forward, "strike_type": strike_type}, v) for x, v in smile.items()]
        bank = swaption_bank("sticky_strike", points, 0.001, approach="ssa")
        bank.rows["trades"][0]["notional"] *= -1  # Only a seller is charged for gamma.
        return total(bank.results()["capital"], "capital")

    assert capital("forward_offset", 0) == pytest.approx(capital("absolute", np.expm1(0.001)), rel=1e-6)


def test_a_surface_by_delta_has_its_regulatory_buckets_and_one_by_moneyness_states_them():
    def buckets(bank, bucketing):
        context = bank.context()
        rules = context.rulebook.models.modellability.model_copy(update={"bucketing": bucketing})
        found = Buckets(context.catalogue, rules).of_series()
        return [found[row["factor_id"]] for row in bank.rows["risk_factors"] if "volatility" in row["kind"]]

    assert len(set(buckets(fx_bank(), "own"))) == len(DELTAS)
    bands = [name.split("delta ")[1] for name in buckets(fx_bank(), "regulatory")]
    assert bands == ["0.7 to 0.95", "0.7 to 0.95", "0.3 to 0.7", "0.05 to 0.3", "0.05 to 0.3"]
    bank = share_bank("forward_moneyness", "sticky_strike")
    with pytest.raises(InputError, match="needs a delta for its regulatory bucket"):
        buckets(bank, "regulatory")
    for row, delta in zip(bank.rows["risk_factors"][2:], (0.96, 0.71, 0.5, 0.29, 0.04), strict=True):
        row["delta"] = delta
    assert len(set(buckets(bank, "regulatory"))) == len(MONEYNESS)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"strike": 25}, "line 8: strike '25.0' is no delta: write 0.25"),
        ({"strike": None}, "line 8: strike is blank, and the strike_type spot_delta needs it"),
        ({"strike": -0.25}, "line 8: name 'EURUSD' repeats the point that line 6 gives"),
        ({"strike_type": None}, "line 8: strike_type disagrees with line 5, whose strikes are delta"),
        ({"strike_type": "forward_delta"}, "line 8: strike_type 'forward_delta' disagrees with line 5"),
        ({"strike_type": "atm_forward"}, "line 8: strike '0.25' does not apply"),
        ({"strike_type": "spot_moneyness"}, "is not possible for a fx_volatility"),
        ({"tenor": 2}, "line 5: tenor '1.0' lacks the delta that line 8 has"),
        ({"tenor": None}, "line 8: tenor must be above zero on a surface by delta"),
        (
            {"name": "GBPUSD", "strike": 90, "strike_type": "forward_moneyness"},
            "write a strike of 90% as 0.9",
        ),
        ({"name": "GBPUSD", "strike": -0.25, "strike_type": None}, "if it is a put's delta"),
        (
            {"kind": "rate_volatility", "model": "normal", "strike": 50, "strike_type": "forward_offset"},
            "-0.005",
        ),
    ],
)
def test_faults_of_the_catalogue(change, expected):
    bank = fx_bank()
    bank.rows["risk_factors"][6] |= change
    assert expected in "\n".join(faults_of_catalogue(bank))


def test_a_surface_that_gives_no_strikes_today_names_its_row():
    def fault(bank):
        (found,) = buy_calls(bank, "fx_option", "EUR", [1.1]).faults()
        return found

    unreachable = fx_bank("spot_delta_premium_adjusted")
    unreachable.rows["risk_factors"][3]["strike"] = 0.95
    assert "(risk_factors.csv, line 5), which has a delta that no strike gives" in fault(unreachable)
    assert "stands for a strike no higher than that of" in fault(fx_bank(tenors=(40,)))


def test_moneyness_that_is_not_said_to_be_so_is_warned_of():
    bank = share_bank("forward_moneyness", "sticky_strike")
    assert bank.context().catalogue.warnings == []
    for row in bank.rows["risk_factors"]:
        row.pop("strike_type", None)
    (warning,) = bank.context().catalogue.warnings
    assert warning.startswith("risk_factors.csv, line 4: the strikes of the equity_volatility 'A' are far")


def test_moneyness_is_not_restated_for_a_price_in_pence():
    bank = Bank().factor("equity_price", "A", 250, currency="GBp")
    bank.factor("equity_volatility", "A", 0.2, strike=0.9, strike_type="spot_moneyness")
    curve = bank.context().catalogue.curves["equity_volatility", "A"]
    assert curve.factors[0].strike * curve.strike_unit == pytest.approx(2.25)
