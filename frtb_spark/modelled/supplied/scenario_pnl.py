"""The bank's own scenario P&L, checked against the engine's scenarios."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, as_dates, as_flags, as_floats, is_one_of, net_rows, with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import FAULTS_SHOWN, first_names
from frtb_spark.modelled.nodes import DESK
from frtb_spark.modelled.scenarios.padding import is_flat
from frtb_spark.modelled.scenarios.plan import ALL, FULL, REDUCED, Plan, RunType
from frtb_spark.modelled.scenarios.revaluation import RUN_KEYS, VECTORS

VECTOR_KEYS = ("desk", *RUN_KEYS)
# `moves` is false for a vector of zeros, which covers no risk.
CHECKED_VECTORS = pa.schema(
    [*VECTORS, ("moves", pa.bool_()), ("is_padded", pa.bool_()), ("error", pa.string())]
)
_MOST_OVER_CLASSES = 1.1  # ES of all classes is at most the sum of theirs, but for effects between them
MovingRuns = dict[str, set[RunType]]  # by desk: the run types whose supplied vectors are not all zero


def why_misaligned(dates: Dates, scenario_dates: Dates) -> str | None:
    """Say how a vector's sorted `dates` differ from the scenarios', if they do."""
    extra = np.setdiff1d(dates, scenario_dates)
    if len(extra):
        return f"has {extra[0]}, which is no scenario date"
    if len(dates) != len(scenario_dates):
        return (
            f"has {len(dates)} of the {len(scenario_dates)} scenario dates from {scenario_dates[0]} to "
            f"{scenario_dates[-1]}; it lacks {min(np.setdiff1d(scenario_dates, dates), default='none')}"
        )
    return None


def check_vector(scenario_pnl: pa.Table, plan: Plan) -> pa.Table:
    """Turn the `scenario_pnl` rows of one desk and run type into one row of `CHECKED_VECTORS`.

    A run that does not search may be given the whole search's scenarios, and takes those that it needs.
    """
    row = scenario_pnl.slice(0, 1).to_pylist()[0]
    run = RunType(*(row[name] for name in RUN_KEYS))
    needed = plan.dates(run.factor_set)
    not_needed = np.setdiff1d(replace(plan, stress_start=None).dates(run.factor_set), needed)
    rows = scenario_pnl.filter(~np.isin(as_dates(scenario_pnl["date"]), not_needed)).sort_by("date")
    reason = why_misaligned(as_dates(rows["date"]), needed)
    if run not in plan.run_types(run.factor_set):
        reason = "is no run type of this rulebook: check factor_class and horizon"
    if reason:
        row["error"] = f"{row['source_file']}: desk {row['desk']}, {', '.join(map(str, run))}, {reason}"
    pnl = as_floats(rows["pnl"])
    row |= {"pnl": pnl, "moves": bool(pnl.any()), "is_padded": bool(pnl.any() and is_flat(pnl).any())}
    return pa.Table.from_pylist([row], CHECKED_VECTORS)


def _implied_runs(run: RunType, steps: Sequence[int | None]) -> Iterator[RunType]:
    """Give the run types that move every factor which `run` does, and so cannot be absent beside it."""
    for horizon in steps[: steps.index(run.horizon) + 1]:
        for factor_set in (run.factor_set, FULL):
            yield from (RunType(factor_set, name, horizon) for name in (ALL, run.factor_class))


def _why_incomplete(given: Set[RunType], moving: Set[RunType], plan: Plan) -> str | None:
    """Name a run type that is absent, and cannot be taken to move nothing."""
    if not {RunType(factor_set, ALL, plan.steps[0]) for factor_set in (REDUCED, FULL)} <= given:
        return "needs its 'all' vector for both the reduced and the full set"
    for run in sorted(moving, key=str):
        if lacking := [other for other in _implied_runs(run, plan.steps) if other not in given]:
            return f"has {', '.join(map(str, run))}, so it needs {', '.join(map(str, lacking[0]))} too"
        of_classes = (other for other in given if other._replace(factor_class=ALL) == run != other)
        if run.factor_class == ALL and plan.rules.is_expected_shortfall and not any(of_classes):
            return f"has {', '.join(map(str, run))}, so it needs the vectors of its factor classes too"
    return None


def accept_vectors(checked: pa.Table, plan: Plan) -> MovingRuns:
    """Give each desk's moving run types, and refuse `CHECKED_VECTORS` that are misaligned or incomplete."""
    errors = sorted(filter(None, checked["error"].to_pylist()))
    given: MovingRuns = defaultdict(set)
    moving: MovingRuns = defaultdict(set)
    for row in checked.to_pylist():
        run = RunType(*(row[name] for name in RUN_KEYS))
        given[row["desk"]].add(run)
        moving[row["desk"]].update([run] if row["moves"] and not row["error"] else [])
    for desk in sorted(given):
        if reason := _why_incomplete(given[desk], moving[desk], plan):
            errors.append(f"scenario_pnl: desk {desk} {reason}")
    if errors:
        raise InputError(
            "\n  ".join(
                ["supplied scenario P&L does not match the engine's scenarios", *errors[:FAULTS_SHOWN]]
            )
        )
    return dict(moving)


def padding_warnings(checked: pa.Table) -> list[str]:
    """Name the `CHECKED_VECTORS` that move, and yet stand still over a long stretch of scenarios."""
    padded = checked.filter(as_flags(checked["is_padded"])).to_pylist()
    if not (names := sorted({f"{row['desk']} {row['factor_set']} {row['factor_class']}" for row in padded})):
        return []
    return [f"supplied scenario P&L looks padded, and shows too little risk: {first_names(names)}"]


def class_warnings(shortfall: pa.Table, supplying_desks: Sequence[str]) -> list[str]:
    """Name the desks in rows of `shortfall` whose classes are far short of their whole (MAR33.15)."""
    rows = shortfall.filter(
        is_one_of(shortfall["scope"], DESK) & is_one_of(shortfall["node"], *supplying_desks)
    )
    is_all, names = is_one_of(rows["factor_class"], ALL), set()
    for column in ("es_full_current", "es_reduced_stressed"):
        excess = as_floats(rows[column]) * np.where(is_all, 1, -_MOST_OVER_CLASSES)
        by_desk = net_rows(with_columns(rows, excess=excess), ["node"], ["excess"])
        names |= set(by_desk["node"].filter(as_floats(by_desk["excess"]) > 0).to_pylist())
    if not names:
        return []
    return [
        "supplied scenario P&L has more risk in 'all' than in its classes together, so IMCC lacks a class: "
        + first_names(sorted(names))
    ]
