"""A non-modellable factor's rows of `market` into its calibration in every stress period."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.nonmodellable.calibration import (
    SIMILAR,
    STANDARDISED,
    Calibration,
    calibrate,
    with_fall_back,
)
from frtb_spark.modelled.nonmodellable.returns import Returns, nearest_returns, returns_by_period
from frtb_spark.modelled.scenarios.padding import is_carried, is_padded
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.shocks import Shocks, UnusableSeries, observed_levels


class CalibratedHistory(NamedTuple):
    """These are a factor's returns, dated by their start, and the shocks that follow from them."""

    dates: Dates
    returns: Shocks
    calibration: Calibration


def _calibrated(
    level: Floats, factor: RiskFactor, plan: Plan, multiplier: float | None = None
) -> tuple[Returns, Calibration]:
    assert plan.ses and plan.ses.prescribed and plan.ses.shock_days
    rules = plan.ses.prescribed
    returns = nearest_returns(level, plan.ses.shock_days, relative=factor.relative)
    by_period = returns_by_period(returns, len(level), plan.rules.window, rules.days_past_period)
    return returns, calibrate(by_period, plan.rules.confidence, rules, multiplier)


def calibrated_history(
    factor: RiskFactor, history: pa.Table, plan: Plan, settings: Settings
) -> CalibratedHistory:
    """Calibrate on the days that have a value of their own, since a filled day is no observation.

    A period with too few returns takes the standardised shock, or failing that the proxy's, or is refused.
    """
    assert plan.prescribed
    days, series = plan.searched_dates, factor.series[0][0]
    level = observed_levels(factor, history, days, settings)
    returns, calibration = _calibrated(level, factor, plan)
    if (shock := plan.standardised_shocks.get(factor.factor_id)) is not None:
        calibration = with_fall_back(calibration, STANDARDISED, shock, shock)
    elif series.proxy and np.isnan(calibration.down).any():
        proxy_level = observed_levels(factor._replace(series=((series.proxy, 1),)), history, days, settings)
        _, similar = _calibrated(proxy_level, factor, plan, plan.prescribed.similar_multiplier)
        calibration = with_fall_back(calibration, SIMILAR, similar.down, similar.up)
    if (lacks := np.isnan(calibration.down)).any():
        raise UnusableSeries(
            series,
            f"has no standardised weight, and fewer than {plan.prescribed.sigma_from} usable returns in the "
            f"twelve months from {plan.window_starts[lacks][0]}: give it a proxy that has them",
        )
    observations = level[~np.isnan(level)]
    padded_days = int((is_padded(observations, factor.relative) | is_carried(observations)).sum())
    return CalibratedHistory(
        days[returns.day], Shocks(returns.value, padded_days=padded_days), calibration.without_repeats()
    )
