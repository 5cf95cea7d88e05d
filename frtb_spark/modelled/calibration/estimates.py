"""BaFin's deviations: level I is a class's average, and each lower level a residual."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import yaml

from frtb_spark.common.arrays import Dates, Floats, Ints, build_table, group_codes, group_count, split_by
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import FAULTS_SHOWN
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.rules.fuller import NON_HEDGEABLE

ESTIMATES = pa.schema(
    [
        *((name, pa.string()) for name in ("risk_class", "measure", "level", "error")),
        ("deviation", pa.float64()),
    ]
)
_SECTION_OF_MEASURE = {"delta": "deviations", "vega": "volatility_deviations"}


class Deviation(NamedTuple):
    """This is the standard deviation of relative changes, pooled over the factors of one level."""

    risk_class: str
    measure: str
    level: str
    deviation: float


def _group_means(moves: Floats, group: Ints) -> Floats:
    sums = np.zeros((group_count(group), moves.shape[1]))
    np.add.at(sums, group, moves)
    return sums / np.bincount(group)[:, None]


def _level_factors(moves: pa.Table) -> Iterator[tuple[str, Floats]]:
    """Give each level's factors, as (factors, days), from the `MOVES` of one class and measure."""
    residual = as_matrix(moves["moves"])
    is_rates = (moves["risk_class"][0].as_py(), moves["measure"][0].as_py()) == ("girr", "delta")
    second = group_codes(moves["second"])
    groups = {"I": np.zeros(len(moves), dtype=np.int64), "II": second}
    if not is_rates and not moves["third"].null_count:
        groups["III"] = group_codes(second, moves["third"])
    for level, group in groups.items():
        means = _group_means(residual, group)
        residual = residual - means[group]
        yield level, means
    if is_rates:
        tilt = np.asarray(moves["span"])[:, None] - 1  # the short span falls, and the long one rises
        slope = 1.5 * _group_means(residual * tilt, second)
        yield "III", slope
        yield "IV", residual - slope[second] * tilt


def pooled_deviations(moves: pa.Table) -> list[Deviation]:
    """Estimate the deviation of each class, measure and level from `MOVES`.

    A level is left out where it has no residual, as under one factor. History says nothing of non-hedgeable
    factors, which take the lowest level's figure.
    """
    deviations = []
    for (risk_class, measure), rows in split_by(moves, "risk_class", "measure"):
        by_level = {
            level: float(np.sqrt(factors.var(axis=1, ddof=1).mean()))
            for level, factors in _level_factors(rows)
        }
        by_level[NON_HEDGEABLE] = list(by_level.values())[-1]
        deviations += [
            Deviation(risk_class, measure, level, size) for level, size in by_level.items() if size > 1e-9
        ]
    return deviations


def class_estimates(moves: pa.Table) -> pa.Table:
    """Turn the `MOVES_OR_ERROR` of one class and measure into `ESTIMATES`, passing any errors on."""
    if moves["error"].null_count < len(moves):
        return build_table(ESTIMATES, moves)
    return pa.Table.from_pylist([deviation._asdict() for deviation in pooled_deviations(moves)], ESTIMATES)


def rulebook_text(estimates: pa.Table, days: Dates, horizon: int, context: Context) -> tuple[str, list[str]]:
    """Write `ESTIMATES` as a rulebook file, with a warning of the figures that history does not identify."""
    if errors := sorted(filter(None, estimates["error"].to_pylist())):
        raise InputError(
            "\n  ".join([f"the history of {len(errors)} curve(s) is unusable", *errors[:FAULTS_SHOWN]])
        )
    assert context.rulebook.fuller
    fuller = context.rulebook.fuller.model_dump(mode="json")
    estimated = {
        (row["measure"], row["risk_class"], row["level"]): row["deviation"] for row in estimates.to_pylist()
    }
    unchanged = []
    for measure, section in _SECTION_OF_MEASURE.items():
        for risk_class, levels in fuller[section].items():
            for level in levels:
                if (measure, risk_class, level) in estimated:
                    levels[level] = float(f"{estimated[measure, risk_class, level]:.4g}")
                else:
                    unchanged.append(f"{section}.{risk_class}.{level}")

    warnings = []
    if unchanged:
        warnings.append(f"The history does not identify these, which are unchanged: {', '.join(unchanged)}")
    heading = (
        f"Deviations of {horizon}-day relative changes from {days[0]} to {days[-1]}. The "
        "scalar is not estimated."
    )
    comments = "".join(f"# {line}\n" for line in (heading, *warnings))
    content = {"extends": "bafin-2012", "fuller": fuller | {"illustrative": False}}
    return comments + yaml.safe_dump(content, sort_keys=False, default_flow_style=None), warnings
