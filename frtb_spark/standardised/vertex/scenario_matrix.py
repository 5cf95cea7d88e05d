"""Options' non-delta risk (163-175): each option's scenarios, each underlying's worst, and their sum."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    group_codes,
    group_count,
    group_sum,
    map_text,
    map_values,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.vertex import VertexOptions, VertexRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.quadratic import grid_products
from frtb_spark.standardised.results import BUCKETS, groups_of
from frtb_spark.standardised.vertex.buckets import credit_bucket, credit_weights, equity_bucket
from frtb_spark.standardised.vertex.extended import CURVATURE_SCENARIOS

_MOVES = {"unchanged": 0, "up": 1, "down": -1}
# 165: (underlying, volatility). The first is the central scenario, which wins when nothing loses (174).
SCENARIOS = [("unchanged", "unchanged"), *product(_MOVES, ("up", "down"))]
_LABELS = ["/".join(scenario) for scenario in SCENARIOS]
_LEAST_VEGA = 1e-9  # of an option's value: well above the rounding of a difference, and far below any charge


class _Underlyings(NamedTuple):
    """Options of one risk class, and how their underlyings move (167)."""

    risk_class: str
    at: Ints
    name: Column
    bucket: Column
    shift: Floats
    role: str = "price"
    by_tenor: Callable[[Floats], Floats] | None = None  # shapes an absolute shift; without it, a relative one

    def bump(self, *moves: float) -> Bump:
        shape = self.by_tenor or np.ones_like
        return Bump(
            self.role, lambda tenor: np.outer(shape(tenor), moves), self.by_tenor is None, whole_currency=True
        )


def _prices(book: Book, rules: VertexRules, plain: Bools) -> Iterator[_Underlyings]:
    context = book.context
    buckets = {
        "equity": (lambda name: equity_bucket(name, context.reference, rules), rules.equity.risk_weights),
        "commodity": (
            lambda name: rules.commodity.groups[context.catalogue.commodities[name].group],
            rules.commodity.risk_weights,
        ),
    }
    for risk_class, (bucket_of, weights) in buckets.items():
        at = np.flatnonzero(plain & book.where("asset_class", risk_class))
        name = book.column("underlying", at)
        bucket = map_text(bucket_of, name)
        yield _Underlyings(risk_class, at, name, bucket, map_values(weights.__getitem__, bucket))

    # A pair is one underlying in either order. Its first currency moves.
    at = np.flatnonzero(plain & book.where("asset_class", "fx"))
    pair, as_dealt = book.fx_pairs(at)
    for role, chosen in (("price", as_dealt), ("fx", ~as_dealt)):
        name = pair.filter(chosen)
        bucket = map_text(lambda pair: pair[:3], name) if rules.options.method == "extended" else name
        yield _Underlyings("fx", at[chosen], name, bucket, np.full(len(name), rules.fx.risk_weight), role)


def _rates_and_spreads(book: Book, rules: VertexRules) -> Iterator[_Underlyings]:
    """A rate moves by its risk weight over its tenor. A bond option stands in both matrices."""
    at, girr = np.flatnonzero(book.where("kind", "rate_option", "bond_option")), rules.girr
    currency, shifts = book.column("currency", at), np.divide(girr.risk_weights, girr.vertices)
    yield _Underlyings(
        "girr",
        at,
        currency,
        currency,
        np.ones(len(at)),
        "discount",
        lambda tenor: np.interp(tenor, girr.vertices, shifts),
    )

    at = np.flatnonzero(book.where("kind", "bond_option"))
    issuer, tenor = book.column("issuer", at), book.tenors(as_dates(book.column("end_date", at)))
    bucket = map_text(lambda name: credit_bucket(name, book.context.reference, rules), issuer)
    shift = credit_weights(bucket, tenor, rules) / np.maximum(tenor, girr.vertices[0])
    yield _Underlyings("csr_ns", at, issuer, bucket, shift, "spread", np.ones_like)


def _signed_vega(book: Book, at: Ints) -> Floats:
    """Give vega times volatility. Far from the strike it is lost in rounding, but keeps its sign (168)."""
    amount = book.legs.amount[at]
    least = _LEAST_VEGA * (np.abs(book.value[at]) + _LEAST_VEGA * np.abs(amount))
    return np.sign(amount) * np.maximum(np.abs(book.elasticity(at, "volatility")), least)


def _scenario_rows(book: Book, rules: VertexRules, found: _Underlyings) -> Iterator[pa.Table]:
    """168-170. The volatility shift depends on the sign of a node's net vega, so both are kept."""
    at, table = found.at, rules.options.volatility_shifts[found.risk_class]
    scenarios = CURVATURE_SCENARIOS if rules.options.method == "extended" else SCENARIOS[1:]
    moves = [_MOVES[move] for move, _ in scenarios]
    delta_effect = np.outer(book.derivative(at, found.bump, found.shift), moves)

    def pnl(short: int) -> Floats:
        shifts = (abs(_MOVES[way]) * table[move][2 * (way == "down") + short] for move, way in scenarios)
        volatility = Bump("volatility", parallel(*shifts), relative=True, scaled=False)
        return book.change(at, found.bump(*moves), volatility, scale=found.shift) - delta_effect

    terms = book.rows(
        at,
        name=found.name,
        bucket=found.bucket,
        instrument=book.column("instrument", at),
        vega=_signed_vega(book, at),
    )
    for scenario, if_long, if_short in zip(scenarios, pnl(0).T, pnl(1).T, strict=True):
        yield build_table(
            schema_of("positions"),
            terms,
            component="options",
            risk_class=found.risk_class,
            label="/".join(scenario),
            amount=if_long,
            amount_if_short=if_short,
        )


def option_scenarios(book: Book, rules: VertexRules) -> Iterator[pa.Table]:
    plain = book.is_option & ~as_flags(book.table["convertible"])
    for found in (*_prices(book, rules, plain), *_rates_and_spreads(book, rules)):
        yield from _scenario_rows(book, rules, found)


def worst_scenarios(rows: pa.Table) -> pa.Table:
    """172-174, from rows netted by contract."""
    group, heads = groups_of(rows, "name")
    pnl = np.where(as_floats(rows["vega"]) > 0, as_floats(rows["amount"]), as_floats(rows["amount_if_short"]))
    cell = group * len(_LABELS) + map_values(_LABELS.index, rows["label"], dtype=np.int64)
    losses = -group_sum(cell, pnl, group_count(group) * len(_LABELS)).reshape(-1, len(_LABELS))
    k_b = losses.max(axis=1) + 0.0
    return build_table(
        BUCKETS,
        heads,
        underlying=heads["name"],
        k_b=k_b,
        s_b=k_b,
        floored=False,
        direction=pa.array(_LABELS).take(losses.argmax(axis=1)),
    )


def option_products(group: Ints, buckets: pa.Table, rules: VertexOptions) -> Floats:
    """175: times K_b, these add up to the sum under the root."""
    agreeing = np.array([[(a[0] == b[0]) + (a[1] == b[1]) for b in SCENARIOS] for a in SCENARIOS])
    gamma = np.array([rules.different_buckets, rules.same_bucket])[:, agreeing]
    k_b, cell = as_floats(buckets["k_b"]), map_values(_LABELS.index, buckets["direction"], dtype=np.int64)
    products = grid_products(group, k_b, cell, [group_codes(buckets["bucket"])], gamma[:, None])[:, 0]
    return products + (1 - rules.same_bucket[2]) * k_b
