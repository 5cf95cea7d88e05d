"""A calibration of `bafin-2012`, computed where the history is."""

from datetime import date

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import Dates
from frtb_spark.engine.frames import from_arrow, map_groups
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.calibration.estimates import ESTIMATES, class_estimates, rulebook_text
from frtb_spark.modelled.calibration.moves import (
    MOVES_OR_ERROR,
    calibration_days,
    curve_moves_or_error,
    hierarchy_places,
)
from frtb_spark.pipeline.modelled.shocks import factor_histories

_CURVE_FACTORS = pa.schema([("curve", pa.int64()), ("risk_factor", pa.string())])


def _estimates(market: DataFrame, days: Dates, horizon: int, context: Context) -> pa.Table:
    """Give `ESTIMATES`, from one task for each curve and then one for each class and measure."""
    curves = list(hierarchy_places(context).items())
    numbered_factors = [
        (number, factor)
        for number, (key, _) in enumerate(curves)
        for factor in context.catalogue.curves[key].factors
    ]
    links = pa.Table.from_pylist(
        [{"curve": number, "risk_factor": factor.factor_id} for number, factor in numbered_factors],
        _CURVE_FACTORS,
    )
    histories = factor_histories(market, (factor for _, factor in numbered_factors)).join(
        F.broadcast(from_arrow(market.sparkSession, links)), "risk_factor", "inner"
    )

    def kernel(history: pa.Table) -> pa.Table:
        key, place = curves[history["curve"][0].as_py()]
        return curve_moves_or_error(key, place, history, days, horizon, context)

    moves = map_groups(histories, ["curve"], kernel, MOVES_OR_ERROR)
    return to_arrow(map_groups(moves, ["risk_class", "measure"], class_estimates, ESTIMATES))


def calibrated_rulebook(
    market: DataFrame, context: Context, first: date | None, horizon: int
) -> tuple[str, list[str]]:
    """Give a rulebook file's text, and warnings, from changes over `horizon` business days since `first`."""
    days = calibration_days(first, horizon, context)
    return rulebook_text(_estimates(market, days, horizon, context), days, horizon, context)
