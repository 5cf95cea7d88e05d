"""Legs into notional positions: cash flows at vertices, bucket rows and default exposures."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    choose_text,
    is_filled,
    map_text,
    map_values,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.conventions.ratings import letter_grade
from frtb_spark.conventions.tenors import spread_on_grid
from frtb_spark.inputs.context import Context
from frtb_spark.pricing.legs.arrays import KINDS
from frtb_spark.pricing.valuation import value
from frtb_spark.rules.vertex import RESIDUAL, VertexRules
from frtb_spark.standardised.equivalents import delta_equivalents
from frtb_spark.standardised.exposures import Book, Names, as_forwards, is_domestic
from frtb_spark.standardised.securitisation import default_risk_weight
from frtb_spark.standardised.vertex import tranches
from frtb_spark.standardised.vertex.buckets import (
    credit_bucket,
    credit_weights,
    default_category,
    equity_bucket,
)
from frtb_spark.standardised.vertex.scenario_matrix import option_scenarios

POSITIONS = schema_of("positions")
KEYS = (
    "component",
    "risk_class",
    "bucket",
    "name",
    "location",
    "instrument",
    "tenor",
    "label",
    "risk_weight",
)
AMOUNTS = ("amount", "amount_if_short", "vega")


class _Positions:
    def __init__(self, book: Book, rules: VertexRules) -> None:
        self.book, self.rules, self.context = book, rules, book.context
        table, legs = book.table, book.legs
        # A CDS is long or short its notional at maturity, and its flows are discounted like a bond's (103).
        protection = book.where("kind", "protection")
        self.flow_tenor = book.tenors(
            np.where(protection, as_dates(table["end_date"]), as_dates(table["pay_date"]))
        )
        as_bond = replace(
            legs,
            kind=np.where(protection, KINDS.index("fixed"), legs.kind),
            amount=np.where(protection, as_floats(table["face"], 0.0), legs.amount),
            time=np.where(protection, legs.end, legs.time),
            loss_rate=np.ones(len(legs)),
        )
        self.flow = book.value.copy()
        cds = np.flatnonzero(is_filled(table["recovery"]))
        self.flow[cds] = value(as_bond.take(cds), book.levels)[:, 0]
        self.remaining = book.tenors(as_dates(table["maturity"]))
        # 49: units times today's price; 164: for an option, times delta.
        self.notional = legs.amount * book.levels.at(legs, "price", legs.time)[:, 0] * book.fx_rate
        # 70: a convertible is the shares that it converts into, and neither a bond nor an option.
        self.convertible = as_flags(table["convertible"])
        options = np.flatnonzero(book.is_option & ~self.convertible)
        self.notional[options] = book.elasticity(options, "price")
        self.is_debt = book.is_debt & ~self.convertible & ~book.where("kind", "bond_option")

    def _rows(self, at: Ints, risk_class: str, component: str = "vertex", **columns: Any) -> pa.Table:
        return build_table(
            POSITIONS, self.book.rows(at, **columns), component=component, risk_class=risk_class
        )

    def _buckets(self, names: Names, bucket_of: Callable[..., str]) -> Column:
        return map_text(lambda name: bucket_of(name, self.context.reference, self.rules), names.name)

    def girr(self) -> Iterator[pa.Table]:
        """94, 95; 60: an inflation-linked bond's flows count as fixed."""
        book, rules = self.book, self.rules.girr
        is_fixed = book.where("kind", "fixed") | (
            book.where("kind", "indexed") & ~as_flags(book.table["floating_rate"])
        )
        is_paid = book.has("pay_date") & ~as_flags(book.table["notional_only"])  # 83
        known = np.flatnonzero(is_fixed & is_paid & ~self.convertible)
        row, vertex, share = spread_on_grid(self.flow_tenor[known], rules.vertices)
        at, amount = known[row], self.flow[known][row] * share
        yield self._rows(
            at,
            "girr",
            bucket=book.column("currency", at),
            tenor=np.array(rules.vertices)[vertex],
            label=choose_text(amount > 0, "long", "short"),
            risk_weight=np.array(rules.risk_weights)[vertex],
            amount=amount,
        )

    def csr(self) -> Iterator[pa.Table]:
        """102-107."""
        names = self.book.looked_through(self.is_debt)
        bucket, tenor = self._buckets(names, credit_bucket), self.flow_tenor[names.at]
        yield self._rows(
            names.at,
            "csr_ns",
            bucket=bucket,
            name=names.name,
            instrument=self.book.column("instrument", names.at),
            tenor=tenor,
            risk_weight=credit_weights(bucket, tenor, self.rules),
            amount=self.flow[names.at] * names.weight,
        )

    def equity(self) -> Iterator[pa.Table]:
        """125-127."""
        names = self.book.looked_through(self.book.where("asset_class", "equity"))
        bucket = self._buckets(names, equity_bucket)
        weight = map_values(self.rules.equity.risk_weights.__getitem__, bucket)
        yield self._rows(
            names.at,
            "equity",
            bucket=bucket,
            name=names.name,
            risk_weight=weight,
            amount=self.notional[names.at] * names.weight,
        )

    def commodity(self) -> Iterator[pa.Table]:
        """132, 133. Only identical instruments offset."""
        book, rules, facts = self.book, self.rules.commodity, self.context.catalogue.commodities
        at = np.flatnonzero(book.where("asset_class", "commodity"))
        name = book.column("underlying", at)
        bucket = map_text(lambda name: rules.groups[facts[name].group], name)
        yield self._rows(
            at,
            "commodity",
            bucket=bucket,
            name=map_text(lambda name: facts[name].grade, name),
            location=map_text(lambda name: facts[name].location, name),
            instrument=book.column("instrument", at),
            tenor=self.flow_tenor[at],
            risk_weight=map_values(rules.risk_weights.__getitem__, bucket),
            amount=self.notional[at],
        )

    def fx(self) -> Iterator[pa.Table]:
        """140, 141, 87. A floating-rate leg counts whole at its maturity."""
        book, rules = self.book, self.rules.fx
        tenor = np.where(as_flags(book.table["floating_rate"]), self.remaining, self.flow_tenor)
        term = 1 + (tenor >= rules.term_edges[0]) + (tenor > rules.term_edges[1])
        foreign = np.where(book.where("asset_class", "fx"), self.notional, 0.0)
        in_index = book.index_currencies()
        positions = [(in_index.at, in_index.name, self.notional[in_index.at] * in_index.weight)]
        for column, amount in (("currency", book.value - foreign), ("underlying", foreign)):
            at = np.flatnonzero((amount != 0) & ~book.where(column, self.context.reporting_currency))
            positions.append((at, book.column(column, at), amount[at]))
        for at, currency, amount in positions:
            label = pa.array(term[at]).cast(pa.string())
            yield self._rows(
                at, "fx", bucket=currency, label=label, risk_weight=rules.risk_weight, amount=amount
            )

    def default(self) -> Iterator[pa.Table]:
        """147, 152, 153."""
        book, rules, reference = self.book, self.rules.default, self.context.reference

        def weight(name: str, currency: str) -> float:
            issuer = reference.issuers[name]
            if issuer.zero_default_weight and is_domestic(issuer, currency):
                return 0.0
            return rules.risk_weights[letter_grade(issuer.rating)]

        # Deferred protection counts from its start, so a short is scaled by its time in force (150).
        start = book.tenors(book.protection_start)
        in_force = np.where(
            start > 0, np.minimum(self.remaining, rules.horizon_years) - start, self.remaining
        )
        shares = book.names(np.flatnonzero(book.where("asset_class", "equity")), reference.members)
        for names, jtd in (
            book.debt_jumps(self.is_debt & (start < rules.horizon_years), rules.lgd),
            (shares, rules.lgd["equity"] * self.notional[shares.at] * shares.weight),
        ):
            yield self._rows(
                names.at,
                "csr_ns",
                "drc",
                bucket=self._buckets(names, default_category),
                name=names.name,
                instrument=book.column("instrument", names.at),
                tenor=pa.array(in_force[names.at], mask=~is_filled(book.column("maturity", names.at))),
                label=book.column("seniority", names.at),
                risk_weight=map_values(weight, names.name, book.column("currency", names.at)),
                amount=jtd,
            )

    def securitisations(self) -> Iterator[pa.Table]:
        """112-120, 156-161."""
        book, rules, reference = self.book, self.rules, self.context.reference

        def of_tranche(fact: Callable[..., Any], at: Ints, *more: Any) -> Column:
            return map_text(lambda name: fact(reference.tranches[name], *more), book.column("tranche", at))

        at = np.flatnonzero(book.has("tranche"))
        yield self._rows(
            at,
            "csr_snc",
            bucket=of_tranche(tranches.tranche_bucket, at, reference, rules),
            name=of_tranche(lambda tranche: tranche.pool_id, at),
            instrument=book.column("instrument", at),
            tenor=self.flow_tenor[at],
            risk_weight=tranches.tranche_weights(
                book.column("tranche", at), self.flow_tenor[at], reference, rules
            ),
            amount=self.flow[at],
        )
        lgd = map_values(
            rules.default_securitisation.lgd.__getitem__, of_tranche(tranches.tranche_group, at, rules)
        )
        at, jtd = book.jumps(at, lgd)
        banking_book = self.context.rulebook.securitisation
        yield self._rows(
            at,
            "csr_snc",
            "drc",
            bucket=of_tranche(tranches.hedging_category, at, rules),
            name=of_tranche(tranches.offsetting_name, at, rules),
            instrument=book.column("instrument", at),
            tenor=self.remaining[at],
            label=of_tranche(tranches.tranche_group, at, rules),
            risk_weight=map_values(
                lambda name: default_risk_weight(reference.tranches[name], banking_book),
                book.column("tranche", at),
            ),
            amount=jtd,
        )

    def others(self) -> Iterator[pa.Table]:
        """61: untraded underlyings. 70: the loss on converting, or as a negative amount the profit."""
        book, at = self.book, np.flatnonzero(self.book.where("residual_risk", "exotic"))
        yield self._rows(
            at,
            "commodity",
            bucket=RESIDUAL,
            name=book.column("underlying", at),
            instrument=book.column("instrument", at),
            tenor=self.flow_tenor[at],
            risk_weight=self.rules.commodity.risk_weights[RESIDUAL],
            amount=(book.legs.amount * book.fx_rate)[at],
        )
        at = np.flatnonzero(self.convertible)
        yield self._rows(at, "equity", "convertibles", amount=(book.value - self.notional)[at])


def positions(legs: pa.Table, context: Context) -> pa.Table:
    """`legs` holds whole trades."""
    rules = context.rulebook.vertex
    assert rules is not None
    book = Book(as_forwards(legs), context)
    own, equivalent = _Positions(book, rules), _Positions(delta_equivalents(book), rules)
    steps = [own.equity, own.commodity, own.fx, own.securitisations, own.others]
    steps += [step for one in (own, equivalent) for step in (one.girr, one.csr, one.default)]
    parts = [*(part for step in steps for part in step()), *option_scenarios(book, rules)]
    return book.finished(parts, POSITIONS, AMOUNTS)
