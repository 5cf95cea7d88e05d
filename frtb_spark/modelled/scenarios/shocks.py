"""One risk factor's history into its shocks."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Dates, Floats, Ints, as_dates, as_floats, is_one_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.market.catalogue import RiskFactor, Series
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.scenarios.plan import Plan


class Aligned(NamedTuple):
    """A series on the calendar's days; NaN where the last value is too old."""

    level: Floats
    filled: Bools


class Shocks(NamedTuple):
    values: Floats
    filled_days: int
    proxied_scenarios: int


def align(history: pa.Table, series: Series, days: Dates, settings: Settings) -> Aligned:
    calendar, max_fill_days = settings.business_days(), settings.max_fill_days
    own = history.filter(is_one_of(history["factor_id"], series.factor_id)).sort_by("date")
    if not len(own):
        return Aligned(np.full(len(days), np.nan), np.zeros(len(days), dtype=bool))
    seen = as_dates(own["date"])
    last = np.searchsorted(seen, days, side="right") - 1
    age = np.busday_count(seen[last] + 1, days + 1, busdaycal=calendar)
    usable = (last >= 0) & (age <= max_fill_days)
    return Aligned(np.where(usable, series.levels(as_floats(own["value"]))[last], np.nan), usable & (age > 0))


def _moves(series: Series, level: Floats, start: Ints, end: Ints, relative: bool, days: Dates) -> Floats:
    """Ratios or differences; NaN where either end is missing."""
    if not relative:
        return level[end] - level[start]
    used = np.union1d(start, end)
    if (unusable := (level[used] <= 0) | np.isinf(level[used])).any():
        day = days[used[unusable]][0]
        raise InputError(
            f"{series.place}: {series.factor_id} is zero or below on {day}, where a relative "
            "shock has no meaning: "
            "correct the value, or for a price set the factor's shock to absolute"
        )
    return level[end] / level[start]


def shocks_between(
    factor: RiskFactor, history: pa.Table, days: Dates, start: Ints, end: Ints, settings: Settings
) -> Shocks:
    """From `days[start]` to `days[end]`. `history` has the factor's series and their proxies."""
    total = np.full(len(start), float(factor.relative))
    filled, proxied = np.zeros(len(days), dtype=bool), np.zeros(len(start), dtype=bool)
    for series, power in factor.series:
        own = align(history, series, days, settings)
        moves = _moves(series, own.level, start, end, factor.relative, days)
        filled |= own.filled
        if series.proxy and (gap := np.isnan(moves)).any():
            level = align(history, series.proxy, days, settings).level
            moves[gap] = _moves(series.proxy, level, start[gap], end[gap], factor.relative, days)
            proxied |= gap
        if (gap := np.isnan(moves)).any():
            ends = np.union1d(start[gap], end[gap])
            missing = days[ends[np.isnan(own.level[ends])]]
            raise InputError(
                f"{series.place}: {series.factor_id} has no value within max_fill_days "
                f"({settings.max_fill_days}) of "
                f"{len(missing)} business day(s) from {missing[0]} to {missing[-1]}: give it a proxy that has"
                + (", or take it out of the reduced set" if factor.reduced_set else "")
            )
        total = total * moves**power if factor.relative else total + moves
    return Shocks(total - factor.relative, int(filled[start[0] : end[-1] + 1].sum()), int(proxied.sum()))


def factor_shocks(factor: RiskFactor, history: pa.Table, plan: Plan, settings: Settings) -> Shocks:
    if not factor.in_risk_model:
        return Shocks(np.zeros(plan.rules.window), 0, 0)
    return shocks_between(factor, history, plan.days, *plan.shock_days(factor), settings)


def stressed_shocks(factor: RiskFactor, history: pa.Table, plan: Plan, settings: Settings) -> Floats | None:
    """Where stressed VaR takes differences in place of returns: those differences, over the level."""
    is_spread = factor.factor_class in ("rates", "credit") and "volatility" not in factor.kind
    if not (plan.rules.absolute_spreads and factor.relative and factor.in_risk_model and is_spread):
        return None
    return factor_shocks(factor._replace(relative=False), history, plan, settings).values / factor.level
