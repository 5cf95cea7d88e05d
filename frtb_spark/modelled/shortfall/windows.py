"""Expected shortfall and VaR from P&L vectors, over windows of scenarios. Losses are positive."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np
import pyarrow as pa
from numpy.lib.stride_tricks import sliding_window_view

from frtb_spark.common.arrays import Floats, as_floats, build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.scenarios.plan import ALL, ANTITHETIC, FACTOR_CLASSES, FULL, REDUCED, Plan, RunType
from frtb_spark.modelled.scenarios.revaluation import RUN_KEYS
from frtb_spark.rules.models import ShortfallRules
from frtb_spark.standardised.results import FIRM, NODE

CLASSES = (ALL, *FACTOR_CLASSES)
_WINDOWS_AT_ONCE = 16  # about the root of a window's length, which leaves the least to sort


def tail_weights(window: int, confidence: float) -> Floats:
    """Give the weights in ES of the worst scenarios, worst first. The one on the edge counts in part."""
    tail = round(window * (1 - confidence), 9)
    return np.asarray(np.minimum(tail - np.arange(np.ceil(tail)), 1) / tail)


def step_weights(rules: ShortfallRules) -> Floats:
    """Give the weight of each liquidity horizon's squared ES (MAR33.4)."""
    return np.diff(rules.cascade, prepend=0) / rules.cascade[0] if rules.method == "cascade" else np.ones(1)


def _tail_candidates(pnl: Floats, window: int, tail: int) -> Floats:
    """Give, as (windows, candidates), scenarios of each window among which are its `tail` worst.

    Neighbouring windows share all but their edges, so the worst of the shared part are found once.
    """
    windows, edge = len(pnl) - window + 1, _WINDOWS_AT_ONCE - 1
    if windows < _WINDOWS_AT_ONCE or window - edge < tail:
        return sliding_window_view(pnl, window)
    padded = np.append(pnl, np.zeros(-windows % _WINDOWS_AT_ONCE))
    spans = sliding_window_view(padded, window + edge)[::_WINDOWS_AT_ONCE]
    shared = np.partition(spans[:, edge:window], tail - 1, axis=1)[:, :tail]
    # Each slice of this width has the shared scenarios, and the two edges of one window.
    lined_up = np.hstack([spans[:, :edge], shared, spans[:, window:]])
    return sliding_window_view(lined_up, edge + tail, axis=1).reshape(-1, edge + tail)[:windows]


def sliding_shortfall(pnl: Floats, window: int, confidence: float) -> Floats:
    """Give the ES of each `window` consecutive scenarios: (scenarios,) into (scenarios - window + 1,)."""
    weights = tail_weights(window, confidence)
    worst = np.sort(_tail_candidates(pnl, window, len(weights)), axis=1)[:, : len(weights)]
    # A tail of gains is no negative risk, and the cascade would square it into a loss.
    return np.asarray(np.maximum(-(worst * weights).sum(axis=1), 0.0))


def value_at_risk(pnl: Floats, confidence: float) -> Floats:
    """Give VaR along the last axis. At 99% of 250 it lies half-way between the second and third worst."""
    rank = max(round(pnl.shape[-1] * (1 - confidence), 9), 1) - 1
    lower, upper = int(rank), int(np.ceil(rank))
    worst = np.partition(pnl, [lower, upper], axis=-1)
    return np.maximum(-(worst[..., lower] + (rank - lower) * (worst[..., upper] - worst[..., lower])), 0.0)


def _summed_by_run(vectors: pa.Table, span: slice) -> dict[RunType, Floats]:
    """Sum `VECTORS` by run type, over the scenarios of `span`."""
    sums: dict[RunType, Floats] = {}
    for batch in vectors.to_batches():
        runs = map(RunType, *(batch[name].to_pylist() for name in RUN_KEYS))
        values, edges = as_floats(batch["pnl"].values), batch["pnl"].offsets.to_pylist()
        for run, (first, end) in zip(runs, pairwise(edges), strict=True):
            sums[run] = sums.get(run, 0.0) + values[first:end][span]
    return sums


def class_shortfalls(
    vectors: pa.Table,
    plan: Plan,
    factor_set: str,
    span: slice = slice(None),
    classes: Sequence[str] = CLASSES,
) -> Floats:
    """Give the rulebook's measure of the summed `VECTORS`, scaled up by liquidity horizon (MAR33.4).

    The shape is (classes, windows), over the scenarios of `span`.
    """
    rules, pnl_by_run = plan.rules, _summed_by_run(vectors, span)

    def measure(run: RunType) -> Floats:
        if rules.is_expected_shortfall:
            return sliding_shortfall(pnl_by_run[run], rules.window, rules.confidence)
        directions = [run]
        if rules.antithetic and factor_set == REDUCED:
            directions.append(run._replace(factor_set=ANTITHETIC))
        windows = [sliding_window_view(pnl_by_run[direction], rules.window) for direction in directions]
        return value_at_risk(np.hstack(windows), rules.confidence)

    squares = np.zeros((len(classes), len(plan.dates(factor_set)[span]) - rules.window + 1))
    for position, factor_class in enumerate(classes):
        for horizon, weight in zip(plan.steps, step_weights(rules), strict=True):
            run = RunType(factor_set, factor_class, horizon)
            if run in pnl_by_run:
                squares[position] += weight * measure(run) ** 2
    return np.sqrt(squares)


def node_shortfall(vectors: pa.Table, plan: Plan, stress_start: date) -> pa.Table:
    """Turn the `VECTORS` of one node's desks, with `scope` and `node`, into its rows of `shortfall`.

    This is MAR33.6, and BCBS 265, 181(d) and 189. Every node and class takes the firm's stress period.
    """
    rules, days = plan.rules, plan.dates(REDUCED)
    first = int(np.searchsorted(days, np.datetime64(stress_start)))
    full = class_shortfalls(vectors, plan, FULL)[:, 0]
    current = class_shortfalls(vectors, plan, REDUCED, slice(-rules.window, None))[:, 0]
    stressed = class_shortfalls(vectors, plan, REDUCED, slice(first, first + rules.window))[:, 0]
    is_scaled = (current > 0) & rules.is_expected_shortfall  # stressed VaR is not
    ratio = np.divide(full, current, out=np.ones(len(CLASSES)), where=is_scaled)
    share = np.divide(current, full, out=np.ones(len(CLASSES)), where=full > 0)
    has_test = vectors["scope"][0].as_py() == FIRM and rules.is_expected_shortfall
    is_tested = np.array([has_test and name == ALL for name in CLASSES])
    return build_table(
        schema_of("shortfall"),
        vectors.select(NODE).take([0] * len(CLASSES)),
        factor_class=list(CLASSES),
        es_full_current=full,
        es_reduced_current=current,
        es_reduced_stressed=stressed,
        scaled_es=stressed * np.maximum(ratio, rules.ratio_floor),
        reduced_share=pa.array(share, mask=full == 0),
        reduced_set_passes=pa.array(share >= rules.reduced_share, mask=~is_tested),
        stress_start=stress_start,
        stress_end=days[first + rules.window - 1].item(),
    )
