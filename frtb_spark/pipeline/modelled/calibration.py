"""A calibration of `bafin-2012`, computed where the history is."""

from datetime import date

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import Dates
from frtb_spark.engine.frames import map_groups
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.calibration.estimates import ESTIMATES, class_estimates, rulebook_text
from frtb_spark.modelled.calibration.moves import (
    MOVES_OR_ERROR,
    calibration_days,
    curve_moves_or_error,
    hierarchy_places,
)
from frtb_spark.pipeline.modelled.histories import map_histories


def _estimates(market: DataFrame, days: Dates, horizon: int, context: Context) -> pa.Table:
    """Give `ESTIMATES`, from each curve's moves and then each class's and measure's."""
    curves = {" ".join(key): (key, place) for key, place in hierarchy_places(context).items()}
    factors = {name: context.catalogue.curves[key].factors for name, (key, _) in curves.items()}

    def kernel(name: str, history: pa.Table) -> pa.Table:
        return curve_moves_or_error(*curves[name], history, days, horizon, context)

    moves = map_histories(market, factors, kernel, MOVES_OR_ERROR)
    return to_arrow(map_groups(moves, ["risk_class", "measure"], class_estimates, ESTIMATES))


def calibrated_rulebook(
    market: DataFrame, context: Context, first: date | None, horizon: int
) -> tuple[str, list[str]]:
    """Give a rulebook file's text, and warnings, from changes over `horizon` business days since `first`."""
    days = calibration_days(first, horizon, context)
    return rulebook_text(_estimates(market, days, horizon, context), days, horizon, context)
