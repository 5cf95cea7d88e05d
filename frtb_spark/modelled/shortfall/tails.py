"""The tail dates of expected shortfall, which is a weighted sum of the losses on those few dates."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, build_table, is_one_of, split_by, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.scenarios.plan import ALL, FULL, REDUCED, Plan
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import step_weights, tail_weights

FACTOR_SET_OF_COMPONENT = {"es_current": FULL, "es_stressed": REDUCED}
TAIL_LOSSES = schema_of("tail_losses")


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


def node_tails(vectors: pa.Table, plan: Plan, stress_start: date) -> pa.Table:
    """Turn one node's `VECTORS`, with `scope` and `node`, into `TAIL_LOSSES` by desk.

    Each row has a desk's P&L on a tail date, and as `weight` the derivative of ES in a loss on that date.
    """
    date_weights = tail_weights(plan.rules.window, plan.rules.confidence)
    tables = []
    for component, factor_set in FACTOR_SET_OF_COMPONENT.items():
        days = plan.dates(factor_set)
        first = int(np.searchsorted(days, np.datetime64(stress_start))) if factor_set == REDUCED else 0
        is_used = is_one_of(vectors["factor_set"], factor_set) & is_one_of(vectors["factor_class"], ALL)
        tails = list(_horizon_tails(vectors.filter(is_used), first, plan))
        total = np.sqrt(sum(tail.step_weight * tail.shortfall**2 for tail in tails))
        for tail in tails:
            desk, rank = np.divmod(np.arange(tail.pnl.size), len(tail.worst))
            tables.append(
                build_table(
                    TAIL_LOSSES,
                    tail.desks.select(["scope", "node", "desk", "horizon"]).take(desk),
                    component=component,
                    date=days[first + tail.worst[rank]],
                    weight=date_weights[rank] * tail.step_weight * tail.shortfall / total,
                    pnl=tail.pnl.ravel(),
                )
            )
    return stack_tables(TAIL_LOSSES, tables)
