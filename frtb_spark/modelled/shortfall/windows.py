"""Expected shortfall from P&L vectors: every window, the stress period, and IMCC. Losses are positive."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pyarrow as pa
from numpy.lib.stride_tricks import sliding_window_view

from frtb_spark.common.arrays import Floats, Ints, as_floats, build_table, is_one_of
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.scenarios.plan import (
    ALL,
    ANTITHETIC,
    FACTOR_CLASSES,
    FULL,
    REDUCED,
    TRIAL,
    Plan,
    RunType,
)
from frtb_spark.modelled.scenarios.revaluation import RUN_KEYS, add_vectors
from frtb_spark.rules.models import ShortfallRules

CLASSES = (ALL, *FACTOR_CLASSES)
_TIE = 1e-11  # relative; far above rounding, far below a cent


def tail_weights(window: int, confidence: float) -> Floats:
    """Of the worst scenarios, from the worst. The one on the tail's edge counts in part."""
    tail = round(window * (1 - confidence), 9)
    return np.minimum(tail - np.arange(np.ceil(tail)), 1) / tail


def step_weights(rules: ShortfallRules) -> Floats:
    """Of each step's squared ES (MAR33.4)."""
    return np.diff(rules.cascade, prepend=0) / rules.cascade[0] if rules.method == "cascade" else np.ones(1)


def sliding_shortfall(pnl: Floats, window: int, confidence: float) -> Floats:
    """ES of each `window` consecutive scenarios."""
    weights = tail_weights(window, confidence)
    worst = np.partition(sliding_window_view(pnl, window), len(weights) - 1, axis=1)[:, : len(weights)]
    # A tail of gains is no negative risk, and the cascade would square it into a loss.
    return np.maximum(-(np.sort(worst, axis=1) * weights).sum(axis=1), 0.0)


def tail_quantile(pnl: Floats, confidence: float) -> Floats:
    """VaR along the last axis. At 99% of 250 it lies half-way between the second and third worst."""
    place = max(round(pnl.shape[-1] * (1 - confidence), 9), 1) - 1
    lower, upper = int(place), int(np.ceil(place))
    worst = np.partition(pnl, [lower, upper], axis=-1)
    return np.maximum(-(worst[..., lower] + (place - lower) * (worst[..., upper] - worst[..., lower])), 0.0)


def _class_shortfalls(
    table: pa.Table, plan: Plan, factor_set: str, span: slice = slice(None), names: Sequence[str] = CLASSES
) -> Floats:
    """(names, windows) over the scenarios of `span`, scaled up by liquidity horizon (MAR33.4)."""
    rules, summed = plan.rules, add_vectors(table)
    runs = (RunType(**row) for row in summed.select(RUN_KEYS).to_pylist())
    vectors = {run: np.asarray(pnl.values)[span] for run, pnl in zip(runs, summed["pnl"], strict=True)}

    def measure(run: RunType) -> Floats:
        if rules.measure == "es":
            return sliding_shortfall(vectors[run], rules.window, rules.confidence)
        both_ways = (
            [run, run._replace(factor_set=ANTITHETIC)]
            if rules.antithetic and factor_set == REDUCED
            else [run]
        )
        return tail_quantile(
            np.hstack([sliding_window_view(vectors[one], rules.window) for one in both_ways]),
            rules.confidence,
        )

    squares = np.zeros((len(names), len(plan.dates(factor_set)[span]) - rules.window + 1))
    for place, name in enumerate(names):
        for step, weight in zip(plan.steps, step_weights(rules), strict=True):
            if (run := RunType(factor_set, name, step)) in vectors:
                squares[place] += weight * measure(run) ** 2
    return np.sqrt(squares)


def trial_shortfalls(table: pa.Table, plan: Plan) -> dict[str, float]:
    return dict(
        zip(plan.trials, _class_shortfalls(table, plan, TRIAL, names=list(plan.trials))[:, 0], strict=True)
    )


def _tie_groups(values: Floats) -> Ints:
    """0 for the largest values, 1 for the next, and so on."""
    order = np.argsort(-values)
    groups = np.empty(len(values), dtype=np.int64)
    groups[order] = np.cumsum(-np.diff(values[order], prepend=values.max()) > _TIE * values.max())
    return groups


def rank_windows(shortfalls: Floats) -> Ints:
    """From 1: by ES, then by the sum of class ES, then latest first. Many windows share one tail."""
    count = shortfalls.shape[1]
    order = np.lexsort(
        (-np.arange(count), _tie_groups(shortfalls[1:].sum(axis=0)), _tie_groups(shortfalls[0]))
    )
    return np.argsort(order) + 1


def every_window(table: pa.Table, plan: Plan) -> pa.Table:
    """`table` has the vectors of one node's desks."""
    shortfalls, days, window = (
        _class_shortfalls(table, plan, REDUCED),
        plan.dates(REDUCED),
        plan.rules.window,
    )
    return build_table(
        schema_of("es_windows"),
        table.select(["scope", "node"]).take(np.zeros(shortfalls.shape[1], dtype=np.int64)),
        window_start=days[: len(days) - window + 1],
        window_end=days[window - 1 :],
        es=shortfalls[0],
        rank=rank_windows(shortfalls),
        **{f"es_{name}": row for name, row in zip(FACTOR_CLASSES, shortfalls[1:], strict=True)},
    )


def node_shortfall(table: pa.Table, plan: Plan, stress_start: date) -> pa.Table:
    """MAR33.6; BCBS 265, 181(d) and 189. Every node and class takes the firm's stress period."""
    rules, days = plan.rules, plan.dates(REDUCED)
    first = int(np.searchsorted(days, np.datetime64(stress_start)))
    full = _class_shortfalls(table, plan, FULL)[:, 0]
    current = _class_shortfalls(table, plan, REDUCED, slice(-rules.window, None))[:, 0]
    stressed = _class_shortfalls(table, plan, REDUCED, slice(first, first + rules.window))[:, 0]
    # Stressed VaR is not scaled.
    ratio = np.divide(full, current, out=np.ones(len(CLASSES)), where=(current > 0) & (rules.measure == "es"))
    share = np.divide(current, full, out=np.ones(len(CLASSES)), where=full > 0)
    tested = np.array(
        [name == ALL and table["scope"][0].as_py() == "firm" and rules.measure == "es" for name in CLASSES]
    )
    return build_table(
        schema_of("shortfall"),
        table.select(["scope", "node"]).take([0] * len(CLASSES)),
        factor_class=list(CLASSES),
        es_full_current=full,
        es_reduced_current=current,
        es_reduced_stressed=stressed,
        scaled_es=stressed * np.maximum(ratio, rules.ratio_floor),
        reduced_share=pa.array(share, mask=full == 0),
        reduced_set_passes=pa.array(share >= rules.reduced_share, mask=~tested),
        stress_start=stress_start,
        stress_end=days[first + rules.window - 1].item(),
    )


def reduced_set_warnings(shortfall: pa.Table, rules: ShortfallRules) -> list[str]:
    warnings = []
    for row in shortfall.filter(is_one_of(shortfall["scope"], "firm")).to_pylist():
        if row["reduced_set_passes"] is False:
            warnings.append(
                f"the reduced set explains {row['reduced_share']:.1%} of current ES, less than "
                f"{rules.reduced_share:.0%}"
            )
        if row["reduced_share"] == 0:
            warnings.append(
                f"IMCC misses the current ES of '{row['factor_class']}': the reduced set "
                "has none of that risk"
            )
    return warnings


def imcc(shortfall: pa.Table, rules: ShortfallRules) -> pa.Table:
    """MAR33.15; BCBS 265, 189: as `charges` rows."""
    weight = np.where(np.asarray(shortfall["factor_class"]) == ALL, rules.rho, 1 - rules.rho)
    weighted = shortfall.append_column("amount", pa.array(weight * as_floats(shortfall["scaled_es"])))
    totals = weighted.group_by(["scope", "node"], use_threads=False).aggregate([("amount", "sum")])
    return build_table(
        schema_of("charges"),
        totals,
        component="imcc" if rules.measure == "es" else "latest_stressed_var",
        amount=totals["amount_sum"],
        binding=False,
    )
