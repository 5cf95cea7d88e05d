"""The tail dates of expected shortfall and IMCC, each a weighted sum of the losses on those few dates."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    build_table,
    is_one_of,
    matching_rows,
    net_rows,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.scenarios.plan import ALL, FULL, REDUCED, RISK_CLASSES, Plan
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.scaling import SHORTFALLS
from frtb_spark.modelled.shortfall.windows import step_weights, tail_weights
from frtb_spark.standardised.results import NODE

IMCC = "imcc"
TAIL_LOSSES = schema_of("tail_losses")
# The tail dates of every figure that is allocated, each with the run type that it is a scenario of.
TAILS = pa.schema([*TAIL_LOSSES, ("factor_set", pa.string()), ("factor_class", pa.string())])
# The column of `shortfall` that each allocated ES adds up to, in the order that `explain` shows them.
SHORTFALL_OF_COMPONENT = {"es_stressed": "es_reduced_stressed", "es_current": "es_full_current"}


class _HorizonTail(NamedTuple):
    desks: pa.Table  # their vectors under this liquidity horizon
    worst: Ints  # (tail dates,): positions in the window
    pnl: Floats  # (desks, tail dates)
    step_weight: float
    shortfall: float


def _horizon_tails(vectors: pa.Table, first: int, plan: Plan) -> Iterator[_HorizonTail]:
    """Give the tail of each horizon that has a loss, in the window that starts at scenario `first`."""
    date_weights = tail_weights(plan.rules.window, plan.rules.confidence)
    weight_of_step = dict(zip(plan.steps, step_weights(plan.rules), strict=True))
    for (horizon,), desks in split_by(vectors, "horizon"):
        pnl = as_matrix(desks["pnl"])[:, first : first + plan.rules.window]
        worst = np.argsort(pnl.sum(axis=0), kind="stable")[: len(date_weights)]
        shortfall = -pnl.sum(axis=0)[worst] @ date_weights
        if shortfall > 0:
            yield _HorizonTail(desks, worst, pnl[:, worst], weight_of_step[horizon], shortfall)


def _terms(slopes: pa.Table) -> Iterator[tuple[str, str, str, float]]:
    """Give each figure as a sum of shortfalls: its component, then a term's class, column and slope."""
    for component, column in SHORTFALL_OF_COMPONENT.items():
        yield component, ALL, column, 1.0
    for row in slopes.to_pylist():
        yield from ((IMCC, row["factor_class"], column, row[column]) for column in SHORTFALLS if row[column])


def node_tails(vectors: pa.Table, slopes: pa.Table, plan: Plan, stress_start: date) -> pa.Table:
    """Turn one node's `VECTORS`, with `scope` and `node`, into `TAILS` by desk.

    Each row has a desk's P&L on a tail date, and as `weight` the derivative of its component in a loss on
    that date. `slopes` has the `imcc_slopes` of this node, among others.
    """
    date_weights = tail_weights(plan.rules.window, plan.rules.confidence)
    stressed = int(np.searchsorted(plan.dates(REDUCED), np.datetime64(stress_start)))
    windows = {
        "es_full_current": (FULL, 0),
        "es_reduced_current": (REDUCED, len(plan.dates(REDUCED)) - plan.rules.window),
        "es_reduced_stressed": (REDUCED, stressed),
    }
    own_slopes = slopes.filter(matching_rows(vectors.slice(0, 1), slopes, NODE) >= 0)
    tables = []
    for component, factor_class, column, slope in _terms(own_slopes):
        factor_set, first = windows[column]
        is_used = is_one_of(vectors["factor_set"], factor_set) & is_one_of(
            vectors["factor_class"], factor_class
        )
        tails = list(_horizon_tails(vectors.filter(is_used), first, plan))
        total = np.sqrt(sum(tail.step_weight * tail.shortfall**2 for tail in tails))
        for tail in tails:
            desk, rank = np.divmod(np.arange(tail.pnl.size), len(tail.worst))
            tables.append(
                build_table(
                    TAILS,
                    tail.desks.drop_columns("pnl").take(desk),
                    component=component,
                    risk_class=RISK_CLASSES.get(factor_class),
                    date=plan.dates(factor_set)[first + tail.worst[rank]],
                    weight=slope * date_weights[rank] * tail.step_weight * tail.shortfall / total,
                    pnl=tail.pnl.ravel(),
                )
            )
    return stack_tables(TAILS, tables)


def tail_contributions(tails: pa.Table) -> pa.Table:
    """Add up `TAILS` into each desk's `contribution` to each component and class of each node."""
    contribution = -as_floats(tails["pnl"]) * as_floats(tails["weight"])
    keys = (*NODE, "desk", "component", "risk_class")
    return net_rows(with_columns(tails, contribution=contribution), keys, ["contribution"])
