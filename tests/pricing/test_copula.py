"""Tranches and baskets beside a count of every set of defaults, and beside the swaps that they add up to.

QuantLib's Python has neither product. Its schedules and discount factors are used.
"""

from datetime import date
from itertools import pairwise, product

import numpy as np
import pytest
import QuantLib as ql
from scipy import special, stats

from frtb_spark.conventions.tenors import grid_weights
from frtb_spark.pricing.book import is_modelled
from frtb_spark.pricing.models.credit import copula
from tests import quantlib as q
from tests.instruments.every_type import METHODS
from tests.support import TODAY, Bank, select, total

approx = pytest.approx
N, COUPON, START, END = 1e6, 0.05, "2023-12-20", "2026-12-20"
RATES = q.curve(q.USD_RATES)
SPREADS = {"A": {1: 0.008, 5: 0.014}, "B": {1: 0.03, 5: 0.02}, "C": {1: 0.06}, "D": {1: 0.01}}
WEIGHTS = {"A": 0.1, "B": 0.25, "C": 0.3, "D": 0.35}
EQUAL = dict.fromkeys(SPREADS, 0.25)
GRID = [0.5, 1, 3, 5, 10]
SWAP = {"start_date": START, "maturity": END, "coupon": COUPON} | q.CDS_TERMS
# Gauss-Legendre on many short panels, which shares nothing with the engine's rule.
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(12)
FACTOR = (np.arange(-8, 8, 0.25)[:, None] + (_NODES + 1) / 8).ravel()
DENSITY = np.tile(_NODE_WEIGHTS / 8, 64) * stats.norm.pdf(FACTOR)


def market(weights=WEIGHTS, settings=None, spreads=SPREADS):
    bank = Bank(dict(settings or {})).curve("USD", q.USD_RATES).index("POOL", weights, rating="A")
    for name in weights:
        bank.issuer(name)
    for name, curve in spreads.items():
        bank.curve(name, curve, kind="credit_spread")
    return bank


def deal(bank, edges=None, nth=None, row=None, **terms):
    name = f"TRANCHE-{len(bank.rows['tranches'])}"
    place = dict(
        zip(
            ("attachment", "detachment", "nth", "last_nth"),
            (*(edges or [None] * 2), *(nth or [None] * 2)),
            strict=True,
        )
    )
    bank.tranche(name, **{"correlation_trading": True} | place | (row or {}))
    usual = SWAP | {"notional": N, "tranche": name, "correlation": 0.3, "seniority": None}
    return bank.trade("default_basket" if nth else "synthetic_tranche", **usual | terms)


def given_factor(spread, years, correlation, recovery):
    chance = 1 - np.exp(-max(spread, 0) * years / (1 - recovery))
    return special.ndtr((special.ndtri(chance) - np.sqrt(correlation) * FACTOR) / np.sqrt(1 - correlation))


def enumerated(weights, recovery=0.4, bumps=None):
    """A function from a date and a correlation to the share in default, and its chance, for every set."""
    defaults = np.array(list(product([0, 1], repeat=len(weights))))

    def outcomes(years, correlation):
        spreads = [
            q.interpolated(SPREADS[name])(years) + (bumps or {}).get(name, lambda _: 0)(years)
            for name in weights
        ]
        chances = np.array([given_factor(spread, years, correlation, recovery) for spread in spreads])
        joint = np.where(defaults[:, :, None], chances, 1 - chances).prod(axis=1)
        return defaults @ list(weights.values()), joint @ DENSITY

    return outcomes


def homogeneous(names, bump=0.0):
    def outcomes(years, correlation):
        chance = given_factor(q.interpolated(q.SPREADS)(years) + bump, years, correlation, 0.4)
        count = np.arange(names + 1)
        logs = special.xlogy(count[:, None], chance) + special.xlog1py(names - count[:, None], -chance)
        return count / names, special.comb(names, count) * (np.exp(logs) @ DENSITY)

    return outcomes


def swap_value(erosion):
    """`erosion` gives the expected loss and write-down of one of notional, by so many years."""
    today, value = q.day(TODAY), 0.0
    dates = [*list(q.schedule(START, END, "3M", "following"))[:-1], q.day(END)]
    by = {day: erosion(max(day - today, 0) / 365) for day in {*dates, q.TARGET.adjust(dates[-1])}}
    for start, end in pairwise(dates):
        extra, pay, first = end == dates[-1], q.TARGET.adjust(end), max(start, today)
        middle = first + (end - first) // 2
        lost, written_down = by[end] - by[start]
        value += COUPON * (end - start + extra) / 360 * (1 - by[pay][1]) * RATES.discount(pay)
        value += (COUPON * (middle - start + extra) / 360 * written_down - lost) * RATES.discount(middle)
    return N * value


def tranche_value(outcomes, edges, correlations=(0.3, 0.3), recovery=0.4):
    def base(years, edge, correlation):
        share, chance = outcomes(years, correlation)
        left = np.maximum(np.minimum(edge, 1 - recovery * share) - (1 - recovery) * share, 0)
        return np.array([np.minimum((1 - recovery) * share, edge) @ chance, edge - left @ chance])

    lower, upper = zip(edges, correlations, strict=True)
    return swap_value(lambda years: (base(years, *upper) - base(years, *lower)) / (edges[1] - edges[0]))


def test_random_tranches_agree_with_enumeration():
    bank, rng, expected = market(), np.random.default_rng(20), []
    for _ in range(15):
        edges = [(0, 0.05), (0.05, 0.2), (0.12, 0.45), (0.3, 0.85), (0.7, 1)][rng.integers(5)]
        lower, recovery, size = rng.uniform(0, 0.9), rng.choice([0, 0.25, 0.4, 0.7]), rng.uniform(-3, 3)
        upper = lower + rng.uniform(0, 0.05)
        terms = {"attachment_correlation": lower, "correlation": upper, "recovery": recovery}
        deal(bank, edges, notional=size * N, **terms)
        expected.append(size * tranche_value(enumerated(WEIGHTS, recovery), edges, (lower, upper), recovery))
    legs = bank.legs()
    found = [total(legs.select(["row", "present_value"]), "present_value", row=row) for row in range(15)]
    assert found == approx(expected, abs=1e-8 * N)


def test_weights_with_no_common_unit_are_close_to_enumeration():
    """A weight is split between two of 256 points below the edge, which blurs a loss by under one."""
    weights = {"A": 0.1037, "B": 0.2411, "C": 0.3119, "D": 0.3433}
    for edges in ((0.05, 0.2), (0.21, 0.39)):
        bank = market(weights)
        deal(bank, edges)
        assert bank.value() == approx(tranche_value(enumerated(weights), edges), abs=1e-4 * N)


@pytest.mark.parametrize(("nth", "correlation"), [((1, 1), 0), ((2, 2), 0.5), ((2, 4), 0.3), ((1, 1), 0.99)])
def test_a_basket_agrees_with_enumeration(nth, correlation):
    bank = market(EQUAL)
    deal(bank, nth=nth, correlation=correlation)

    def erosion(years):
        share, chance = enumerated(EQUAL)(years, correlation)
        triggered = np.mean([(4 * share >= n) @ chance for n in range(nth[0], nth[1] + 1)])
        return np.array([0.6 * triggered, triggered])

    assert bank.value() == approx(swap_value(erosion), abs=1e-8 * N)


def index_bank(settings=None):
    return market({f"N{n}": 1 / 125 for n in range(125)}, settings, {"POOL": q.SPREADS})


def test_an_index_tranche_agrees_with_the_binomial_and_has_its_risk_in_the_whole_index():
    bank, edges, correlations = index_bank(), (0.03, 0.07), (0.5, 0.62)
    deal(bank, edges, row={"index_family": "MAIN"}, attachment_correlation=0.5, correlation=0.62)
    value, wider = (tranche_value(homogeneous(125, bump), edges, correlations) for bump in (0, 0.05))
    assert bank.value() == approx(value, abs=1e-8 * N)
    rows = bank.risk()
    assert {row["qualifier"] for row in rows.to_pylist() if "CSR" in row["risk_type"]} == {"POOL"}
    up = 0.05 * total(rows, risk_type="CSR_SC_DELTA") - (wider - value)
    assert select(rows, risk_type="CSR_SC_CURV")[0]["amount"] == approx(up, abs=1e-8 * N)


@pytest.mark.parametrize("on_index", [True, False])
def test_a_whole_capital_structure_adds_up_to_the_index(on_index):
    bank, row = (index_bank(), {"index_family": "MAIN"}) if on_index else (market(), None)
    edges, correlations = [0, 0.03, 0.07, 0.15, 0.7, 1], [0.3, 0.3, 0.4, 0.55, 0.8, 0.8]
    for (lower, upper), (below, above) in zip(pairwise(edges), pairwise(correlations), strict=True):
        terms = {"notional": N * (upper - lower), "attachment_correlation": below, "correlation": above}
        deal(bank, (lower, upper), row=row, **terms)
    expected = 0.0
    for spreads, weight in (
        [(q.SPREADS, 1)] if on_index else zip(SPREADS.values(), WEIGHTS.values(), strict=True)
    ):
        swap = q.cds(weight * N, START, END, COUPON)
        swap.setPricingEngine(ql.MidPointCdsEngine(q.hazard(spreads, 0.4), 0.4, RATES))
        expected += swap.NPV()
    assert total(bank.legs(), "present_value") == approx(expected, abs=1e-8 * N)


@pytest.mark.parametrize("edges", [(0.05, 0.2), (0.3, 1)])
def test_each_name_has_its_own_delta_and_curvature_and_the_jump_is_the_market_value(edges):
    bank = market()
    deal(bank, edges)
    rows, value = bank.risk(), tranche_value(enumerated(WEIGHTS), edges)
    for name in ("A", "C"):

        def change(bump, name=name):
            return tranche_value(enumerated(WEIGHTS, bumps={name: bump}), edges) - value

        deltas = [
            change(lambda t, k=k: 1e-4 * grid_weights(np.array([t]), GRID)[0, k]) / 1e-4 for k in range(3)
        ]
        found = select(rows, risk_type="CSR_SC_DELTA", qualifier=name, label2="CDS")
        assert [row["amount"] for row in found[:3]] == approx(deltas, abs=1e-7 * N)
        # The weight of 5% would take A's spread below zero, so it falls only that far.
        fall = np.minimum(q.interpolated(SPREADS[name])(GRID[:3]), 0.05)
        curvature = [0.05 * sum(deltas) - change(lambda _: 0.05), -fall @ deltas - change(lambda _: -0.05)]
        found = select(rows, risk_type="CSR_SC_CURV", qualifier=name)
        assert [row["amount"] for row in found] == approx(curvature, abs=1e-8 * N)
    assert total(rows, risk_type="DRC_SC") == approx(N + value)
    assert total(rows, risk_type="RRAO_01_PERCENT") == N
    assert not is_modelled(bank.legs()).any()


@pytest.mark.parametrize("method", ["2013", "ssa", "ssa by duration and scenarios", "bafin", "banking book"])
def test_other_methods_charge_about_what_they_do_for_a_securitisation_at_the_same_price(method):
    """Only the charges on market value agree closely. A securitisation has one flat spread and no recovery,
    and that spread is in the yield that shortens its modified duration.
    """
    bank, last = market(EQUAL, METHODS[method]), date(2026, 12, 21)
    deal(bank, (0.05, 0.2), desk="Model")
    deal(bank, nth=(1, 1), desk="Model", notional=-N / 2)
    legs = bank.legs()
    for kind, trade in zip(("securitisation", "nth_to_default"), bank.rows["trades"][:2], strict=True):
        own, notional = select(legs, trade_id=trade["trade_id"]), trade["notional"]
        premiums = [(leg["pay_date"], abs(leg["amount"])) for leg in own if leg["kind"] == "fixed"]
        flows = [(day, abs(notional) * (day == last), premium) for day, premium in premiums]
        price = 1 + sum(leg["present_value"] for leg in own) / notional
        terms = {"tranche": trade["tranche"], "funded": False, "leverage": 1, "flows": flows}
        bank.trade(kind, "Priced", notional=notional, maturity=last, price=price, **terms)
    charges = bank.results()["charges"]
    components = {row["component"] for row in select(charges, node="Priced") if row["amount"]}
    assert components
    for component in components:
        model, priced = (total(charges, node=desk, component=component) for desk in ("Model", "Priced"))
        assert model == approx(priced, rel=0.002 if component in ("drc", "specific", "credit") else 0.25)


def test_a_large_uneven_pool_keeps_its_deltas_as_the_grid_is_refined(monkeypatch):
    rng = np.random.default_rng(1)
    weights, chances = rng.uniform(0.5, 1.5, 125), rng.uniform(0.01, 0.2, (125, 1))
    name, moved = np.arange(125), chances + 1e-3

    def value_and_deltas():
        pool = copula.CappedDefaults(weights / weights.sum(), 0.12, 0.4)
        value = pool.expected(chances)
        return value, pool.expected_with_one_moved(chances, name, 0 * name, moved) - value

    value, deltas = value_and_deltas()
    monkeypatch.setattr(copula, "SHARE_POINTS", 768)
    monkeypatch.setattr(copula, "_WIDEST_STEP", 0.08)
    finer_value, finer_deltas = value_and_deltas()
    assert value == approx(finer_value, abs=1e-5 * 0.12)
    assert deltas == approx(finer_deltas, rel=1e-4)


DOUBTS = [
    ({"row": {"correlation_trading": False}}, "is outside the correlation portfolio"),
    ({"row": {"index_family": "MAIN"}}, "needs a credit_spread named 'POOL'"),
    ({"row": {"index_family": "MAIN", "pool_id": "BARE"}}, "whose constituents the copula needs"),
    ({"row": {"nth": 1}, "edges": None}, "is a basket: use the type default_basket"),
    ({"correlation": -0.1}, "is not between 0 and 0.99"),
    ({"start_date": "2024-06-20"}, "has no forward start"),
    ({"edges": (0.1, 0.11), "attachment_correlation": 0, "correlation": 0.9}, "expected loss below zero"),
    ({"edges": (0, 0.1), "attachment_correlation": 0.2}, "is not used: the tranche attaches at zero"),
    ({"edges": None, "nth": (1, 1)}, "has names of unequal weight"),
    ({"start_date": "2020-12-20", "maturity": "2023-12-20"}, "has matured or settled"),
]


def test_each_doubtful_term_is_named_once():
    bank = market().index("BARE", {})
    for terms, _ in DOUBTS:
        deal(bank, **{"edges": (0.05, 0.2)} | terms)
    faults = bank.faults()
    for line, (_, words) in enumerate(DOUBTS, 2):
        (found,) = [fault for fault in faults if fault.startswith(f"trades.csv, line {line}:")]
        assert words in found
