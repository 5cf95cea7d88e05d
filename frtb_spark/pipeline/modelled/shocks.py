"""Each risk factor's shocks, computed where its history is."""

from collections.abc import Iterable
from functools import reduce
from operator import or_

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow, map_groups
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.shock_table import HISTORY_COLUMNS, SHOCK_ROWS, check_history, shock_row
from frtb_spark.modelled.scenarios.shocks import series_ids, spans_needed
from frtb_spark.modelled.scenarios.stress_tests import written_shocks

_FACTOR_SERIES = pa.schema([("risk_factor", pa.string()), ("factor_id", pa.string())])


def factor_histories(market: DataFrame, factors: Iterable[RiskFactor]) -> DataFrame:
    """Give each `risk_factor` the rows of `market` for its series and their proxies."""
    pairs = {(factor.factor_id, series_id) for factor in factors for series_id in series_ids(factor)}
    links = pa.Table.from_pylist(
        [{"risk_factor": factor_id, "factor_id": series_id} for factor_id, series_id in pairs], _FACTOR_SERIES
    )
    observations = market.select("factor_id", "date", "value")
    return observations.join(F.broadcast(from_arrow(market.sparkSession, links)), "factor_id", "inner")


def shock_rows(market: DataFrame, plan: Plan, context: Context) -> DataFrame:
    """Give the `SHOCK_ROWS` of the plan's factors. One whose history is unusable has an `error`."""
    settings = context.settings
    written = written_shocks(settings, context.catalogue)

    def kernel(history: pa.Table) -> pa.Table:
        return shock_row(plan.factors[history["risk_factor"][0].as_py()], history, plan, written, settings)

    histories = factor_histories(market, plan.factors.values())
    if plan.stress_start:  # Most of the history is then not needed, and grouping it is the larger cost.
        in_spans = (F.col("date").between(first, last) for first, last in spans_needed(plan, settings))
        needs_all = F.col("risk_factor").isin([*plan.non_modellable, *plan.shared_spreads])
        histories = histories.filter(reduce(or_, in_spans, needs_all))
    return map_groups(histories, ["risk_factor"], kernel, SHOCK_ROWS)


def checked_shocks(
    market: DataFrame, plan: Plan, context: Context, cache: Cache
) -> tuple[DataFrame, list[str]]:
    """Give the `SHOCK_ROWS` of the plan's factors, and warnings. Unusable history is refused."""
    shocks = cache.keep(shock_rows(market, plan, context))
    return shocks, check_history(to_arrow(shocks.select(*HISTORY_COLUMNS)))
