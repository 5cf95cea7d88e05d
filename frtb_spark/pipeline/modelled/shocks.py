"""Each risk factor's shocks, computed where its history is."""

from functools import reduce
from operator import or_

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.engine.cache import Cache
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.shock_table import HISTORY_COLUMNS, SHOCK_ROWS, check_history, shock_row
from frtb_spark.modelled.scenarios.shocks import series_ids, spans_needed
from frtb_spark.modelled.scenarios.stress_tests import written_shocks
from frtb_spark.pipeline.modelled.histories import each_alone, map_histories


def shock_rows(market: DataFrame, plan: Plan, context: Context) -> DataFrame:
    """Give the `SHOCK_ROWS` of the plan's factors. One whose history is unusable has an `error`."""
    settings = context.settings
    written = written_shocks(settings, context.catalogue)

    def kernel(factor_id: str, history: pa.Table) -> pa.Table:
        return shock_row(plan.factors[factor_id], history, plan, written, settings)

    if plan.stress_start:  # Most of the history is then not needed.
        in_spans = (F.col("date").between(first, last) for first, last in spans_needed(plan, settings))
        read_whole = (
            plan.factors[name]
            for name in (*plan.non_modellable, *plan.shared_spreads)
            if name in plan.factors
        )
        needs_all = F.col("factor_id").isin([name for factor in read_whole for name in series_ids(factor)])
        market = market.filter(reduce(or_, in_spans, needs_all))
    return map_histories(market, each_alone(plan.factors.values()), kernel, SHOCK_ROWS)


def checked_shocks(
    market: DataFrame, plan: Plan, context: Context, cache: Cache
) -> tuple[DataFrame, list[str]]:
    """Give the `SHOCK_ROWS` of the plan's factors, and warnings. Unusable history is refused."""
    shocks = cache.keep(shock_rows(market, plan, context))
    return shocks, check_history(to_arrow(shocks.select(*HISTORY_COLUMNS)))
