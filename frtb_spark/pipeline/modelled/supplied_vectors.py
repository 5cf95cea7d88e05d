"""The bank's own scenario P&L, checked against the engine's scenarios."""

from collections import defaultdict

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import map_groups
from frtb_spark.modelled.scenarios.plan import ALL, FULL, REDUCED, Plan, RunType
from frtb_spark.modelled.scenarios.revaluation import RUN_KEYS, VECTORS

_CHECKED = pa.schema([*(VECTORS.field(name) for name in ("desk", *RUN_KEYS)), ("error", pa.string())])


def _misalignment(rows: pa.Table, plan: Plan) -> pa.Table:
    first = rows.slice(0, 1).to_pylist()[0]
    run, given = RunType(*(first[name] for name in RUN_KEYS)), np.sort(np.asarray(rows["date"]))
    wanted, error = plan.dates(run.factor_set), None
    if run not in plan.run_types(run.factor_set):
        error = "is no run type of this rulebook: check factor_class and horizon"
    elif len(extra := np.setdiff1d(given, wanted)):
        error = f"has {extra[0]}, which is no scenario date"
    elif len(given) != len(wanted):
        error = (
            f"has {len(given)} of the {len(wanted)} scenario dates from {wanted[0]} to "
            f"{wanted[-1]}; it lacks {min(np.setdiff1d(wanted, given), default='none')}"
        )
    place = f"{first['source_file']}: desk {first['desk']}, {', '.join(map(str, run))},"
    return pa.Table.from_pylist([first | {"error": error and f"{place} {error}"}], _CHECKED)


def supplied_vectors(scenario_pnl: DataFrame, plan: Plan) -> tuple[DataFrame, list[str]]:
    """As `VECTORS`, and the desks that have any."""
    keys = ("desk", *RUN_KEYS)
    found = map_groups(scenario_pnl, keys, lambda rows: _misalignment(rows, plan), _CHECKED).collect()
    errors = sorted(row["error"] for row in found if row["error"])
    by_desk: dict[str, set[RunType]] = defaultdict(set)
    for row in found:
        by_desk[row["desk"]].add(RunType(*(row[name] for name in RUN_KEYS)))
    for desk, runs in sorted(by_desk.items()):
        # A run type that is absent is taken to move nothing, which these cannot be.
        if not {RunType(name, ALL, plan.steps[0]) for name in (REDUCED, FULL)} <= runs:
            errors.append(
                f"scenario_pnl: desk {desk} needs its 'all' vector for both the reduced and the full set"
            )
        elif plan.rules.measure == "es" and all(run.factor_class == ALL for run in runs):
            errors.append(f"scenario_pnl: desk {desk} needs the vectors of its factor classes too")
    if errors:
        raise InputError(
            "\n  ".join(["supplied scenario P&L does not match the engine's scenarios", *errors[:10]])
        )
    ordered = F.sort_array(F.collect_list(F.struct("date", "pnl")))
    return scenario_pnl.groupBy(*keys).agg(ordered["pnl"].alias("pnl")), sorted(by_desk)
