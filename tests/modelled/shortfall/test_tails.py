"""Contributions to expected shortfall and IMCC, against finite differences of them."""

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.arrays import as_floats, is_filled, is_one_of, with_columns
from frtb_spark.demo import world
from frtb_spark.modelled.scenarios.plan import REDUCED, make_plan
from frtb_spark.modelled.scenarios.revaluation import revalue
from frtb_spark.modelled.shortfall.contributions import tail_parts
from frtb_spark.modelled.shortfall.node_risk import imcc_charges
from frtb_spark.modelled.shortfall.scaling import imcc_slopes, with_missed_classes
from frtb_spark.modelled.shortfall.tails import node_tails
from frtb_spark.modelled.shortfall.windows import node_shortfall
from frtb_spark.pricing.book import is_modelled
from frtb_spark.standardised.results import with_nodes
from tests.support import Bank, select, total

COLUMNS = {"es_current": "es_full_current", "es_stressed": "es_reduced_stressed"}


class Simulated:
    def __init__(self, bank):
        self.context, self.legs, rng = bank.context(), bank.legs(), np.random.default_rng(0)
        self.legs = self.legs.filter(is_modelled(self.legs))  # as in a run, where tranches stay standardised
        self.plan = make_plan(self.context.catalogue.curves, self.context)
        sizes = {name: 0.05 if f.relative else 0.002 for name, f in self.plan.factors.items()}
        self.shocks = {name: rng.normal(0, size, self.plan.scenarios) for name, size in sizes.items()}
        self.start = self.plan.dates(REDUCED)[3].item()

    def vectors(self, scale=1.0):
        legs = with_columns(
            self.legs, **{name: as_floats(self.legs[name], 0.0) * scale for name in ("amount", "margin")}
        )
        rows = with_nodes(revalue(legs, self.shocks, self.plan, self.context.catalogue), {})
        return {node: rows.filter(is_one_of(rows["node"], node)) for node in ("firm", "Equity")}

    def shortfall(self, scale=1.0):
        rows = (node_shortfall(own, self.plan, self.start) for own in self.vectors(scale).values())
        return with_missed_classes(pa.concat_tables(rows), self.plan.rules)

    def shortfalls(self, scale=1.0):
        table = self.shortfall(scale)
        found = {(row["node"], "imcc"): row["amount"] for row in select(imcc_charges(table, self.plan.rules))}
        rows = select(table, factor_class="all")
        return found | {(row["node"], name): row[column] for row in rows for name, column in COLUMNS.items()}

    def parts(self):
        slopes = imcc_slopes(self.shortfall(), self.plan.rules)
        tails = pa.concat_tables(
            node_tails(own, slopes, self.plan, self.start) for own in self.vectors().values()
        )
        return tail_parts(self.legs, self.shocks, tails, self.plan, self.context.catalogue)


def settings(rulebook):
    return {
        "as_of": world.AS_OF,
        "approach": "ima",
        "rulebook": rulebook,
        "rules": {"shortfall": {"search_from": "2023-12-01"}},
    }


@pytest.mark.parametrize("rulebook", ["basel-2019", "basel-2013"])
def test_contributions_add_up_and_are_the_slopes(demo_rows, rulebook):
    book = Simulated(Bank(settings(rulebook), demo_rows))
    parts, whole = book.parts(), book.shortfalls()
    names = sorted(set(book.legs["trade_id"].to_pylist()))
    way = dict(zip(names, np.random.default_rng(1).normal(size=len(names)), strict=True))
    along = np.array([way[name] for name in book.legs["trade_id"].to_pylist()])
    up, down = book.shortfalls(1 + 1e-6 * along), book.shortfalls(1 - 1e-6 * along)
    for (node, name), shortfall in whole.items():
        trades = select(parts.filter(is_filled(parts["trade_id"])), node=node, component=name)
        losses = select(parts, node=node, component=name, trade_id=None)
        assert sum(row["contribution"] for row in trades) == pytest.approx(shortfall, rel=1e-9)
        if name != "imcc":
            assert -sum(row["pnl"] * row["weight"] for row in losses) == pytest.approx(shortfall, rel=1e-9)
        slope = (up[node, name] - down[node, name]) / 2e-6
        assert sum(row["contribution"] * way[row["trade_id"]] for row in trades) == pytest.approx(
            slope, rel=1e-6
        )


def test_a_foreign_share_loses_on_its_price_on_its_currency_and_on_their_product():
    history = {"reduced_set": True}
    bank = Bank(settings("basel-2019")).issuer("A").fx("EUR", 1, horizon_category="fx", **history)
    bank.factor("equity_price", "A", 1, currency="EUR", horizon_category="large_cap", **history)
    bank.trade("equity", "Equity", "EUR", underlying="A", quantity=100)
    book = Simulated(bank)
    price, rate = (book.shocks[name][-250:] for name in ("equity_price-A", "EUR/USD"))
    worst, weights = np.argsort((1 + price) * (1 + rate))[:7], np.array([1] * 6 + [0.25]) / 6.25
    losses = with_columns(parts := book.parts(), loss=-as_floats(parts["pnl"]) * as_floats(parts["weight"]))
    found = {
        name: total(losses, "loss", node="firm", component="es_current", risk_factor=name)
        for name in ("equity A", "fx EUR", "cross effects")
    }
    assert list(found.values()) == pytest.approx(
        [-100 * moves[worst] @ weights for moves in (price, rate, price * rate)]
    )
