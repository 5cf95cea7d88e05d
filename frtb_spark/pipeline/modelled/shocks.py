"""Each risk factor's shocks, computed where its history is."""

from collections.abc import Callable
from functools import reduce
from operator import or_

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import Bools, is_one_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.shock_table import HISTORY_COLUMNS, SHOCK_ROWS, check_history, shock_row
from frtb_spark.modelled.scenarios.shocks import series_ids, spans_needed
from frtb_spark.modelled.scenarios.stress_tests import written_shocks
from frtb_spark.pipeline.modelled.histories import each_alone, map_histories
from frtb_spark.pipeline.series import is_between


def _within_two_windows(plan: Plan, settings: Settings) -> Callable[[pa.Table], Bools]:
    """Give the test of the few rows of history that a plan reads when its stress period is known."""
    spans = spans_needed(plan, settings)
    read_whole = plan.factors.keys() & {*plan.non_modellable, *plan.shared_spreads}
    whole_series = [name for factor_id in read_whole for name in series_ids(plan.factors[factor_id])]

    def is_needed(rows: pa.Table) -> Bools:
        in_spans = (is_between(rows, first, last) for first, last in spans)
        return reduce(or_, in_spans, is_one_of(rows["factor_id"], *whole_series))

    return is_needed


def shock_rows(market: DataFrame, plan: Plan, context: Context) -> DataFrame:
    """Give the `SHOCK_ROWS` of the plan's factors. One whose history is unusable has an `error`."""
    settings = context.settings
    written = written_shocks(settings, context.catalogue)

    def kernel(factor_id: str, history: pa.Table) -> pa.Table:
        return shock_row(plan.factors[factor_id], history, plan, written, settings)

    is_needed = _within_two_windows(plan, settings) if plan.stress_start else None
    return map_histories(market, each_alone(plan.factors.values()), kernel, SHOCK_ROWS, is_needed)


def checked_shocks(
    market: DataFrame, plan: Plan, context: Context, cache: Cache
) -> tuple[DataFrame, list[str]]:
    """Give the `SHOCK_ROWS` of the plan's factors, and warnings. Unusable history is refused."""
    shocks = cache.keep(shock_rows(market, plan, context))
    return shocks, check_history(to_arrow(shocks.select(*HISTORY_COLUMNS)))
