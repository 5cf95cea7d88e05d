"""A calibration of `bafin-2012`, computed where the history is."""

from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import yaml
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import SHOWN
from frtb_spark.engine.frames import from_arrow, map_groups
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.calibration import MOVES, curve_moves, deviations, places
from frtb_spark.pipeline.modelled.shocks import histories_of

_USUAL_CHANGES = 250
_FEWEST_CHANGES = 20
_FOUND = pa.schema(
    [
        *((name, pa.string()) for name in ("risk_class", "measure", "level", "error")),
        ("deviation", pa.float64()),
    ]
)


def _estimates(market: DataFrame, context: Context, days: Any, horizon: int) -> list[Any]:
    curves, with_error = list(places(context).items()), MOVES.append(pa.field("error", pa.string()))
    factors = [(n, f) for n, (key, _) in enumerate(curves) for f in context.catalogue.curves[key].factors]
    links = pa.table(
        [[n for n, _ in factors], [f.factor_id for _, f in factors]],
        schema=pa.schema([("curve", pa.int64()), ("risk_factor", pa.string())]),
    )
    history = histories_of(market, (f for _, f in factors)).join(
        F.broadcast(from_arrow(market.sparkSession, links)), "risk_factor", "inner"
    )

    def of_curve(table: pa.Table) -> pa.Table:
        key, place = curves[table["curve"][0].as_py()]
        try:
            return build_table(with_error, curve_moves(key, place, table, days, horizon, context))
        except InputError as error:
            return build_table(with_error, table.slice(0, 1), error=str(error))

    def of_class(table: pa.Table) -> pa.Table:
        if table["error"].null_count < len(table):
            return build_table(_FOUND, table)
        rows = [
            dict(zip(("risk_class", "measure", "level", "deviation"), row, strict=True))
            for row in deviations(table)
        ]
        return pa.Table.from_pylist(rows, _FOUND)

    moves = map_groups(history, ["curve"], of_curve, with_error)
    return map_groups(moves, ["risk_class", "measure"], of_class, _FOUND).collect()


def calibrated_rulebook(
    market: DataFrame, context: Context, first: date | None, horizon: int
) -> tuple[str, list[str]]:
    """A rulebook file's text, and warnings."""
    settings, rules = context.settings, context.rulebook.fuller
    assert rules
    usual = np.busday_offset(
        context.today, 1 - _USUAL_CHANGES - horizon, "preceding", busdaycal=settings.business_days()
    )
    days = settings.days_between(first or usual, context.today)
    if len(days) - horizon < _FEWEST_CHANGES:
        raise InputError(
            f"fewer than {_FEWEST_CHANGES} changes of {horizon} day(s) lie between {first} and the run date"
        )
    found = _estimates(market, context, days, horizon)
    if errors := sorted(row["error"] for row in found if row["error"]):
        raise InputError("\n  ".join([f"the history of {len(errors)} curve(s) is unusable", *errors[:SHOWN]]))
    fuller, estimated = (
        rules.model_dump(mode="json"),
        {(r["measure"], r["risk_class"], r["level"]): r for r in found},
    )
    kept = []
    for measure, section in (("delta", "deviations"), ("vega", "volatility_deviations")):
        for risk_class, levels in fuller[section].items():
            for level in levels:
                if row := estimated.get((measure, risk_class, level)):
                    levels[level] = float(f"{row['deviation']:.4g}")
                else:
                    kept.append(f"{section}.{risk_class}.{level}")
    content = {"extends": "bafin-2012", "fuller": fuller | {"illustrative": False}}
    comments = [
        f"Deviations of {horizon}-day relative changes from {days[0]} to {days[-1]}. The "
        "scalar is not estimated."
    ]
    comments += [f"The history does not identify these, which are unchanged: {', '.join(kept)}"] * bool(kept)
    text = "".join(f"# {line}\n" for line in comments) + yaml.safe_dump(
        content, sort_keys=False, default_flow_style=None
    )
    return text, comments[1:]
