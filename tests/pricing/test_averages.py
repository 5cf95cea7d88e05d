"""Average-price options and averaging swaps, beside QuantLib."""

from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from tests.pricing import asset_market as market
from tests.pricing.asset_market import MOVES, NAMES, SIDES, SPOTS, Move, on
from tests.quantlib import TARGET, day
from tests.support import TODAY, select, total

SEASONAL = {month / 12: 80 + 12 * np.sin(month * np.pi / 6) for month in range(37)}


def fixing_dates(terms):
    start, end = day(terms["start_date"]), day(terms["maturity"])
    if terms["averaging_frequency"] == "1D":
        return list(TARGET.businessDayList(start, end))
    dates = [end - n * ql.Period(terms["averaging_frequency"]) for n in range(200)]
    return [TARGET.adjust(each) for each in reversed(dates) if each >= start]


def random_option(rng, asset_class, frequency, life, **more):
    spot, end = SPOTS[asset_class], TARGET.adjust(day(on(rng.integers(*life)))).to_date()
    terms = {
        "underlying": NAMES[asset_class],
        "quantity": rng.choice([-1, 1]) / spot,
        "strike": spot * rng.uniform(0.85, 1.15),
        "option_type": rng.choice(["call", "put"]),
        "start_date": on(rng.integers(-life[0], life[0] // 2)),
        "maturity": end,
        "averaging_frequency": frequency,
        "calendar": "ECB",
    } | more
    return terms | (
        {"average_so_far": spot * rng.uniform(0.9, 1.1)} if fixing_dates(terms)[0] <= day(TODAY) else {}
    )


def in_quantlib(terms, process):
    dates = fixing_dates(terms)
    to_come = [each for each in dates if each > day(TODAY)]
    past, average = len(dates) - len(to_come), terms.get("average_so_far", 1.0)
    if terms.get("average_type") == "geometric":
        so_far = ql.Average.Geometric, average**past
        engine = ql.AnalyticDiscreteGeometricAveragePriceAsianEngine(process)
    else:
        so_far, engine = (ql.Average.Arithmetic, average * past), ql.TurnbullWakemanAsianEngine(process)
    payoff = ql.PlainVanillaPayoff(SIDES[terms["option_type"]], terms["strike"])
    option = ql.DiscreteAveragingAsianOption(*so_far, past, to_come, payoff, ql.EuropeanExercise(dates[-1]))
    option.setPricingEngine(engine)
    return terms["quantity"] * option.NPV()


def worst_error(asset_class, trades, moves=MOVES, **levels):
    bank = market.new_bank(**levels)
    for terms in trades:
        bank.trade(f"{asset_class}_average_option", **terms)
    processes = [market.process(asset_class, move, **levels) for move in moves]
    expected = [[in_quantlib(terms, process) for process in processes] for terms in trades]
    return np.abs(market.values(bank, moves) - expected).max()


@pytest.mark.parametrize("asset_class", SPOTS)
def test_arithmetic_averages_match_turnbull_and_wakeman(asset_class):
    rng = np.random.default_rng(1)
    shapes = [("1D", (10, 30)), ("1W", (40, 150)), ("1M", (200, 700)), ("3M", (400, 1500))] * 6
    assert worst_error(asset_class, [random_option(rng, asset_class, *shape) for shape in shapes]) < 1e-8


@pytest.mark.parametrize(
    ("asset_class", "levels", "tolerance"),
    [("equity", {}, 2e-5), ("commodity", {}, 5e-5), ("commodity", {"oil": SEASONAL}, 2e-4)],
)
def test_grouping_daily_dates_costs_little(asset_class, levels, tolerance):
    """A group misses only the bend of the curves within it, so a seasonal curve is the worst case."""
    rng = np.random.default_rng(2)
    trades = [random_option(rng, asset_class, "1D", life) for life in [(40, 300), (300, 730)] * 5]
    assert worst_error(asset_class, trades, MOVES[:2], **levels) < tolerance


def test_geometric_averages_match_the_closed_form():
    """QuantLib's engine takes one rate and one volatility, so the market is flat."""
    rng = np.random.default_rng(3)
    shapes = [("1D", (10, 30)), ("1M", (200, 700)), ("1D", (40, 120))] * 6
    trades = [random_option(rng, "equity", *shape, average_type="geometric") for shape in shapes]
    assert worst_error("equity", trades, volatilities={1: 0.3}, rates={1: 0.04}) < 1e-8


USUAL = {"underlying": "ACME", "quantity": 10, "strike": 100, "option_type": "call", "average_so_far": 104}
USUAL |= {
    "start_date": "2023-11-15",
    "maturity": "2024-02-15",
    "averaging_frequency": "1M",
    "calendar": "ECB",
}


def one_option(**terms):
    bank = market.new_bank()
    bank.trade("equity_average_option", **USUAL | terms)
    return bank


def test_a_call_that_is_sure_to_pay_is_a_forward_and_its_put_is_nothing():
    process = market.process("equity", Move())
    average = (3 * 150 + market.forward(process, "2024-02-15")) / 4
    expected = 10 * (average - 100) * process.riskFreeRate().discount(day("2024-02-15"))
    assert one_option(average_so_far=150).value() == pytest.approx(expected, abs=1e-8)
    assert one_option(average_so_far=150, option_type="put").value() == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(("side", "payoff"), [("call", 40), ("put", 0)])
def test_an_average_that_has_wholly_fixed_is_cash(side, payoff):
    bank = one_option(maturity="2024-01-13", averaging_frequency="1D", option_type=side)
    bank.settings["as_of"] = date(2024, 1, 12)
    bank.rows["market"] = [row | {"date": "2024-01-12"} for row in bank.rows["market"]]
    assert [(leg["kind"], leg["amount"]) for leg in select(bank.legs())] == [("fixed", payoff)] * (payoff > 0)


@pytest.mark.parametrize(("average_type", "average"), [("arithmetic", 78), ("geometric", 0)])
def test_a_default_leaves_what_has_fixed(average_type, average):
    bank = one_option(option_type="put", average_type=average_type)
    discount = market.dollars(Move()).discount(day("2024-02-15"))
    assert market.values(bank, [Move(price=-1)])[0, 0] == pytest.approx(10 * (100 - average) * discount)


def test_vega_is_spread_over_the_dates_and_the_add_on_is_on_the_contract_price():
    risk = one_option(maturity="2027-01-15").risk()
    assert {row["label1"] for row in select(risk, risk_type="EQ_VEGA")} == {"0.5", "1", "3"}
    assert total(risk, risk_type="RRAO_01_PERCENT") == 1000


def test_doubtful_terms_are_named():
    cases = [
        ({"average_so_far": None}, "some of the prices have fixed"),
        ({"start_date": "2024-01-17"}, "is not used: no price has fixed"),
        ({"average_so_far": 0, "average_type": "geometric"}, "must be above zero"),
        ({"average_so_far": 10400}, "is far from the strike"),
        ({"strike": 0}, "must be above zero"),
        ({"maturity": "2024-01-16"}, "has matured"),
        (
            {"start_date": "2024-01-20", "maturity": "2024-01-21", "averaging_frequency": "1D"},
            "no business day",
        ),
    ]
    options = [("equity_average_option", USUAL | terms, words) for terms, words in cases]
    swap = USUAL | {"underlying": "OIL", "option_type": None, "frequency": "1M", "average_so_far": None}
    swaps = [
        ("commodity_swap", swap | {"averaging_frequency": "1D"}, "some of the prices have fixed"),
        (
            "commodity_swap",
            swap | {"averaging_frequency": "3M", "maturity": "2024-06-14"},
            "no price to average",
        ),
    ]
    assert market.unsaid(market.new_bank(), options + swaps) == []


@pytest.mark.parametrize(("first_month", "so_far"), [(-2, 77.0), (0, 77.0), (1, None)])
def test_a_swap_averages_the_business_days_of_each_month(first_month, so_far):
    start, bank = day("2024-01-01") + ql.Period(first_month, ql.Months), market.new_bank(oil=SEASONAL)
    terms = {"underlying": "OIL", "strike": 81, "frequency": "1M", "end_of_month": True, "calendar": "ECB"}
    terms |= {"start_date": start.to_date(), "maturity": "2024-12-31", "averaging_frequency": "1D"}
    for quantity in (1, -3):
        bank.trade(
            "commodity_swap", quantity=quantity, **terms, **{"average_so_far": so_far} if so_far else {}
        )

    def expected(process):
        for month in range(max(first_month, 0) + 1, 13):
            first = ql.Date(1, month, 2024)
            days = TARGET.businessDayList(first, ql.Date.endOfMonth(first))
            prices = [market.forward(process, d.to_date()) if d > day(TODAY) else so_far for d in days]
            paid = TARGET.adjust(ql.Date.endOfMonth(first))
            yield (np.mean(prices) - 81) * process.riskFreeRate().discount(paid)

    one = [sum(expected(market.process("commodity", move, oil=SEASONAL))) for move in MOVES]
    assert market.values(bank) == pytest.approx(np.outer([1, -3], one), abs=1e-8)
    assert bank.faults() == []
