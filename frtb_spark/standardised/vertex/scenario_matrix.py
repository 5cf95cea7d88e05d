"""Options' non-delta risk (163-175): each option's scenarios, each underlying's worst, and their sum."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Floats,
    Ints,
    floats,
    group_codes,
    group_count,
    group_sum,
    map_text,
    map_values,
    shaped,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.vertex import VertexOptions, VertexRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.quadratic import grid_squares
from frtb_spark.standardised.results import BUCKETS, groups_of
from frtb_spark.standardised.vertex.buckets import equity_bucket

_MOVES = {"unchanged": 0, "up": 1, "down": -1}
# 165: (underlying, volatility). The first is the central scenario, which wins when nothing loses (174).
SCENARIOS = [("unchanged", "unchanged"), *product(_MOVES, ("up", "down"))]
_LABELS = ["/".join(scenario) for scenario in SCENARIOS]


def _scenario_rows(
    book: Book,
    rules: VertexRules,
    risk_class: str,
    at: Ints,
    role: str,
    name: Column,
    bucket: Column,
    weight: Floats,
) -> Iterator[pa.Table]:
    """167-170. The volatility shift depends on the sign of a node's net vega, so both are kept."""
    shifts = rules.options.volatility_shifts[risk_class]
    moves = [_MOVES[move] for move, _ in SCENARIOS[1:]]
    delta_effect = np.outer(book.elasticity(at, role) * weight, moves)
    pnl = [
        book.change(
            at,
            Bump(role, parallel(*moves), relative=True),
            Bump(
                "volatility",
                parallel(*(shifts[move][2 * (way == "down") + short] for move, way in SCENARIOS[1:])),
                relative=True,
                scaled=False,
            ),
            scale=weight,
        )
        - delta_effect
        for short in (0, 1)
    ]
    terms = book.rows(
        at,
        name=name,
        bucket=bucket,
        risk_weight=weight,
        instrument=book.column("instrument", at),
        vega=book.elasticity(at, "volatility"),
    )
    for place, label in enumerate(_LABELS[1:]):
        yield shaped(
            schema_of("positions"),
            terms,
            component="options",
            risk_class=risk_class,
            label=label,
            amount=pnl[0][:, place],
            amount_if_short=pnl[1][:, place],
        )


def option_scenarios(book: Book, rules: VertexRules) -> Iterator[pa.Table]:
    context = book.context
    buckets = {
        "equity": (lambda name: equity_bucket(name, context.reference, rules), rules.equity.risk_weights),
        "commodity": (
            lambda name: rules.commodity.groups[context.catalogue.commodities[name].group],
            rules.commodity.risk_weights,
        ),
    }
    for risk_class, (bucket_of, weights) in buckets.items():
        at = np.flatnonzero(book.is_option & book.where("asset_class", risk_class))
        name = book.column("underlying", at)
        bucket = map_text(bucket_of, name)
        yield from _scenario_rows(
            book, rules, risk_class, at, "price", name, bucket, map_values(weights.__getitem__, bucket)
        )

    # A pair is one underlying in either order. Its first currency moves, and the reporting one comes last.
    at = np.flatnonzero(book.is_option & book.where("asset_class", "fx"))
    sides = book.column("underlying", at), book.column("currency", at)
    pair = map_text(
        lambda *codes: "".join(sorted(codes, key=lambda c: (c == context.reporting_currency, c))), *sides
    )
    as_dealt = map_values(str.startswith, pair, sides[0], dtype=bool)
    for role, chosen in (("price", as_dealt), ("fx", ~as_dealt)):
        name = pair.filter(chosen)
        yield from _scenario_rows(
            book, rules, "fx", at[chosen], role, name, name, np.full(len(name), rules.fx.risk_weight)
        )


def worst_scenarios(rows: pa.Table) -> pa.Table:
    """172-174, from rows netted by contract."""
    group, heads = groups_of(rows, "name")
    pnl = np.where(floats(rows["vega"]) > 0, floats(rows["amount"]), floats(rows["amount_if_short"]))
    cell = group * len(_LABELS) + map_values(_LABELS.index, rows["label"], dtype=np.int64)
    losses = -group_sum(cell, pnl, group_count(group) * len(_LABELS)).reshape(-1, len(_LABELS))
    k_b = losses.max(axis=1) + 0.0
    return shaped(
        BUCKETS,
        heads,
        underlying=heads["name"],
        k_b=k_b,
        s_b=k_b,
        floored=False,
        direction=pa.array(_LABELS).take(losses.argmax(axis=1)),
    )


def option_squares(group: Ints, buckets: pa.Table, rules: VertexOptions) -> Floats:
    """175: the sum under the root."""
    agreeing = np.array([[(a[0] == b[0]) + (a[1] == b[1]) for b in SCENARIOS] for a in SCENARIOS])
    gamma = np.array([rules.different_buckets, rules.same_bucket])[:, agreeing]
    k_b, cell = floats(buckets["k_b"]), map_values(_LABELS.index, buckets["direction"], dtype=np.int64)
    squares = grid_squares(group, k_b, cell, [group_codes(buckets["bucket"])], gamma[:, None])[:, 0]
    return squares + (1 - rules.same_bucket[2]) * group_sum(group, k_b**2)
