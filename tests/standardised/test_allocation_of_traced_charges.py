"""The simplified, BaFin and banking-book contributions: sums, central differences, and kinks by hand."""

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.arrays import as_floats, net_rows, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.demo import world
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.allocation import allocated
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import NODE, with_pools
from tests.standardised.random_positions import DESKS, random_positions
from tests.support import Bank, select

STEP = 1e-7
ALONE = {desk: entity for desk, entity in DESKS.items() if entity == "Branch"}
PAIRS = {"correlated_pairs": [["GBP", "CHF"], ["CHF", "EUR"]]}


def ssa(rulebook="basel-2019", **rules):
    return {"rulebook": rulebook, "approach": "ssa", "rules": {"simplified": rules}}


ELECTIONS = {
    "basel-2019": ssa(),
    "basel-2.5": {"rulebook": "basel-2.5"},
    "scenario": ssa(options={"method": "scenario"}, commodity={"method": "simplified"}),
    "bought": ssa(options={"method": "simplified"}, specific={"hedge_offsets": False}),
    "eu-crr": ssa(
        "eu-crr", general={"method": "duration"}, commodity={"method": "extended"}, fx_reliefs=PAIRS
    ),
    "exempt": ssa("uk-pra", fx_reliefs=PAIRS) | {"own_funds": 1e9},
    "bafin-2012": {"rulebook": "bafin-2012"},
    "diversified": {"rulebook": "bafin-2012", "rules": {"fuller": {"class_correlation": 0.4}}},
    "banking-book": {"rulebook": "banking-book"},
}


class Case:
    """A method with its settings, for desks in two entities of which one is capitalised alone."""

    def __init__(self, settings, entities=DESKS, alone=ALONE):
        context = Bank(settings).context()
        self.rulebook, self.approach = context.rulebook, context.approaches[0]
        self.method, self.entities, self.alone = method_of(self.rulebook, self.approach), entities, alone

    def results(self, rows, scale=1.0):
        scaled = with_columns(rows, **{x: as_floats(rows[x], 0.0) * scale for x in self.method.amounts})
        return aggregate(scaled, self.rulebook, self.entities, self.approach, alone=self.alone)

    def capital(self, rows, scale=1.0):
        return sums(self.results(rows, scale)["capital"], "capital")

    def contributions(self, rows):
        pooled = with_pools(with_columns(rows, row=np.arange(len(rows))), self.entities, self.alone)
        return allocated(pooled, self.results(rows)["buckets"], self.method)

    def check(self, rows, rng):
        """Each trade is scaled by its own random amount, so that an error in any one shows."""
        found, whole = self.contributions(rows), self.capital(rows)
        size = max(whole.values())
        assert sums(found) == pytest.approx(whole, rel=1e-10, abs=1e-13 * size)
        trade = np.unique(np.asarray(rows["trade_id"]), return_inverse=True)[1]
        weights = rng.normal(size=trade.max() + 1)[trade]
        up, down = (self.capital(rows, 1 + way * STEP * weights) for way in (1, -1))
        along = as_floats(found["contribution"]) * weights[np.asarray(found["row"])]
        assert sums(with_columns(found, contribution=along)) == pytest.approx(
            {node: (up[node] - down[node]) / (2 * STEP) for node in whole}, rel=1e-5, abs=1e-7 * size
        )


def sums(table, column="contribution", *keys):
    """Give the totals by node and `keys`, but for those that are zero."""
    keys = (*NODE, *keys)
    rows = net_rows(table, keys, [column]).to_pylist()
    return {tuple(row[key] for key in keys): row[column] for row in rows if abs(row[column]) > 1e-12}


@pytest.mark.parametrize("name", ELECTIONS)
@pytest.mark.parametrize("trades", [25, 200])
def test_contributions_add_up_to_capital_and_are_its_central_differences(name, trades):
    case, rng = Case(ELECTIONS[name]), np.random.default_rng(trades)
    case.check(random_positions(rng, case.rulebook, case.method.table, trades), rng)


@pytest.mark.parametrize("name", [name for name in ELECTIONS if name != "diversified"])
def test_contributions_add_up_to_each_charge_where_whole_amounts_make_ties(name):
    case = Case(ELECTIONS[name])
    rows = random_positions(np.random.default_rng(1), case.rulebook, case.method.table, 80)
    rows = with_columns(rows, **{x: np.sign(as_floats(rows[x], 0.0)) for x in case.method.amounts})
    keys = ["component", "risk_class", *([] if case.rulebook.fuller else ["measure"])]
    charges = case.results(rows)["charges"]
    assert sums(case.contributions(rows), "contribution", *keys) == pytest.approx(
        sums(charges, "amount", *keys), rel=1e-10
    )


@pytest.mark.parametrize("name", ["scenario", "eu-crr", "bafin-2012", "banking-book"])
def test_every_trade_type_of_the_demo(demo_rows, name):
    bank, rng = Bank({"as_of": world.AS_OF} | ELECTIONS[name], demo_rows), np.random.default_rng(0)
    case, rows = Case(ELECTIONS[name], {}, {}), bank.risk()
    # The demo's hedges are exact, so each trade is moved off its kink.
    trade = np.unique(np.asarray(rows["trade_id"]), return_inverse=True)[1]
    away = rng.uniform(0.9, 1.1, trade.max() + 1)[trade]
    case.check(with_columns(rows, **{x: as_floats(rows[x], 0.0) * away for x in case.method.amounts}), rng)


def of_firm(settings, *rows):
    """Give each row's contribution to the firm."""
    case = Case(settings, {}, {})
    table = pa.Table.from_pylist([row | {"desk": "A"} for row in rows], schema_of(case.method.table))
    return [row["contribution"] for row in select(case.contributions(table), scope="firm")]


def currency(code, amount):
    return {"component": "general", "risk_class": "fx", "bucket": code, "weighted": 0.08 * amount}


def debt(label, face):
    place = {"component": "specific", "risk_class": "csr_ns", "bucket": "other", "name": "X"}
    charges = dict.fromkeys(("weighted", "weighted_if_short"), 0.08 * face)
    return place | charges | {"label": label, "security_id": "ISIN", "face": face}


BASEL = ELECTIONS["basel-2.5"]


def test_only_the_larger_side_of_currencies_contributes_and_gold_always_does():
    rows = currency("EUR", 300), currency("EUR", -100), currency("JPY", -150), currency("gold", -50)
    assert of_firm(BASEL, *rows) == pytest.approx([24, -8, 0, 4])


def test_sides_that_tie_share_the_charge():
    assert of_firm(BASEL, currency("EUR", 100), currency("JPY", -100)) == pytest.approx([4, 4])


def test_a_perfect_hedge_contributes_nothing():
    rows = currency("EUR", 100), currency("EUR", -100), debt("cash", 100), debt("cash", -100)
    assert of_firm(BASEL, *rows) == [0, 0, 0, 0]


def test_a_currency_that_is_matched_in_full_is_a_hedge():
    # Each krone takes a euro off the charge of 8%, and puts it on that of 1.6%.
    found = of_firm(ssa("eu-crr"), currency("EUR", 300), currency("DKK", -100))
    assert found == pytest.approx([1.2 * 24, 1.2 * (1.6 - 8)])


@pytest.mark.parametrize(("own_funds", "expected"), [(5001, 0), (4999, 1.2 * 8)])
def test_currencies_contribute_nothing_below_the_threshold_and_in_full_above_it(own_funds, expected):
    assert of_firm(ssa("eu-crr") | {"own_funds": own_funds}, currency("JPY", 100)) == pytest.approx(
        [expected]
    )


@pytest.mark.parametrize(
    ("protection", "expected"), [(50, [8, -0.8 * 4]), (100, [0.8, 0.8]), (150, [-6.4, 12])]
)
def test_the_smaller_side_of_a_credit_hedge_saves_four_fifths(protection, expected):
    assert of_firm(BASEL, debt("cash", 100), debt("derivative", -protection)) == pytest.approx(expected)


def test_a_short_hedge_saves_what_bafin_recognises_of_it():
    place = {"component": "drc", "risk_class": "csr_ns", "bucket": "corporate", "name": "X"}
    bond, hedge = (
        place | {"years": t, "amount": x, "weighted": 0.08 * x} for t, x in ((4.25, 100), (1.25, -60))
    )
    assert of_firm(ELECTIONS["bafin-2012"], bond, hedge) == pytest.approx([8, -0.08 * 60 * (1 / 4)])


def test_diversification_is_allocated_with_the_classes_that_it_reduces():
    # Each class's charge is 4 x 10% of its size, so they are 30 and 40, and uncorrelated they make 50.
    settings = {"rulebook": "bafin-2012", "rules": {"fuller": {"class_correlation": 0}}}
    rows = [
        {"component": "fuller", "risk_class": risk_class, "measure": "delta", "bucket": "I"}
        | {f"size_{number}": size for number in range(1, 7)}
        for risk_class, size in (("equity", 75), ("fx", -100))
    ]
    assert of_firm(settings, *rows) == pytest.approx([30**2 / 50, 40**2 / 50])


def test_contributions_take_the_eus_multiplier():
    settings = {"rulebook": "eu-crr", "approach": "ssa", "rules": {"multipliers": {"simplified": 0.9}}}
    assert of_firm(settings, currency("JPY", 100)) == pytest.approx([0.9 * 1.2 * 8])


@pytest.mark.parametrize("name", ["basel-2019", "eu-crr", "diversified", "banking-book"])
def test_an_empty_book_has_no_contributions(name):
    assert of_firm(ELECTIONS[name]) == []
