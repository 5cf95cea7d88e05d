"""The checks of the bank's own scenario P&L against the engine's scenarios."""

from collections import defaultdict

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import FAULTS_SHOWN
from frtb_spark.modelled.scenarios.plan import ALL, FULL, REDUCED, Plan, RunType
from frtb_spark.modelled.scenarios.revaluation import RUN_KEYS, VECTORS

VECTOR_KEYS = ("desk", *RUN_KEYS)
CHECKED_VECTORS = pa.schema([*(VECTORS.field(name) for name in VECTOR_KEYS), ("error", pa.string())])
SUPPLIED_WARNING = (
    "supplied scenario P&L is in expected shortfall, but not in daily VaR, stress capital, "
    "default risk or stress tests"
)


def _why_misaligned(run: RunType, dates: Dates, plan: Plan) -> str | None:
    scenario_dates = plan.dates(run.factor_set)
    if run not in plan.run_types(run.factor_set):
        return "is no run type of this rulebook: check factor_class and horizon"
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
    """Turn the `scenario_pnl` rows of one desk and run type into one row of `CHECKED_VECTORS`."""
    row = scenario_pnl.slice(0, 1).to_pylist()[0]
    run = RunType(*(row[name] for name in RUN_KEYS))
    if reason := _why_misaligned(run, np.sort(np.asarray(scenario_pnl["date"])), plan):
        row["error"] = f"{row['source_file']}: desk {row['desk']}, {', '.join(map(str, run))}, {reason}"
    return pa.Table.from_pylist([row], CHECKED_VECTORS)


def accept_supplied_desks(checked: pa.Table, plan: Plan) -> list[str]:
    """Give the sorted desks of `CHECKED_VECTORS`, and refuse a vector that is misaligned or missing."""
    errors = sorted(filter(None, checked["error"].to_pylist()))
    runs_by_desk: dict[str, set[RunType]] = defaultdict(set)
    for row in checked.to_pylist():
        runs_by_desk[row["desk"]].add(RunType(*(row[name] for name in RUN_KEYS)))
    # A run type that is absent is taken to move nothing, which these cannot be.
    required = {RunType(factor_set, ALL, plan.steps[0]) for factor_set in (REDUCED, FULL)}
    for desk, runs in sorted(runs_by_desk.items()):
        if not required <= runs:
            errors.append(
                f"scenario_pnl: desk {desk} needs its 'all' vector for both the reduced and the full set"
            )
        elif plan.rules.is_expected_shortfall and all(run.factor_class == ALL for run in runs):
            errors.append(f"scenario_pnl: desk {desk} needs the vectors of its factor classes too")
    if errors:
        raise InputError(
            "\n  ".join(
                ["supplied scenario P&L does not match the engine's scenarios", *errors[:FAULTS_SHOWN]]
            )
        )
    return sorted(runs_by_desk)
