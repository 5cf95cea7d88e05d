"""One risk factor's history into its shocks."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Dates, Floats, Ints, as_dates, as_floats, is_one_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.market.curves import RiskFactor, Series, is_discount_factor
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.scenarios.padding import is_padded
from frtb_spark.modelled.scenarios.plan import REDUCED, Plan
from frtb_spark.modelled.shortfall.windows import sliding_shortfall


class UnusableSeries(InputError):
    """A series' history cannot give the shocks that are asked of it."""

    def __init__(self, series: Series, reason: str) -> None:
        super().__init__(series, reason)
        self.series, self.reason = series, reason

    def __str__(self) -> str:
        return f"{self.series.place}: {self.series.factor_id} {self.reason}"


class _Aligned(NamedTuple):
    """This is a series on the calendar's days, with NaN where the last value is too old."""

    level: Floats
    is_filled: Bools


class Shocks(NamedTuple):
    """These are a factor's shocks, with the counts of what stood in for missing history."""

    values: Floats  # (scenarios,): returns for a relative factor, and else differences
    filled_days: int = 0
    proxied_scenarios: int = 0
    padded_days: int = 0


def series_ids(factor: RiskFactor) -> set[str]:
    """Give the ids of the series that the factor is made of, and of their proxies."""
    return {source.factor_id for series, _ in factor.series for source in (series, series.proxy) if source}


def _align(history: pa.Table, series: Series, days: Dates, settings: Settings) -> _Aligned:
    observations = history.filter(is_one_of(history["factor_id"], series.factor_id)).sort_by("date")
    if not len(observations):
        return _Aligned(np.full(len(days), np.nan), np.zeros(len(days), dtype=bool))
    dates = as_dates(observations["date"])
    latest = np.searchsorted(dates, days, side="right") - 1
    age = np.busday_count(dates[latest] + 1, days + 1, busdaycal=settings.business_days())
    is_usable = (latest >= 0) & (age <= settings.max_fill_days)
    levels = series.levels(as_floats(observations["value"]))[latest]
    return _Aligned(np.where(is_usable, levels, np.nan), is_usable & (age > 0))


def _require_positive(series: Series, level: Floats, days: Dates) -> None:
    is_unusable = (level <= 0) | np.isinf(level)
    if is_unusable.any():
        day = days[is_unusable][0]
        raise UnusableSeries(
            series,
            f"is zero or below on {day}, where a relative shock has no meaning: "
            "correct the value, or for a price set the factor's shock to absolute",
        )


def _require_discount_factors(series: Series, zero_rate: Floats, used: Bools, days: Dates) -> None:
    assert series.discount_years
    is_unusable = ~is_discount_factor(zero_rate[used], series.discount_years) & ~np.isnan(zero_rate[used])
    if is_unusable.any():
        day = days[used][is_unusable][0]
        raise UnusableSeries(series, f"is no possible discount factor on {day}: check the value and its unit")


def _moves(series: Series, level: Floats, start: Ints, end: Ints, relative: bool, days: Dates) -> Floats:
    """Give ratios or differences, with NaN where either end is missing."""
    used = np.zeros(len(days), dtype=bool)
    used[start] = used[end] = True
    if series.discount_years:
        _require_discount_factors(series, level, used, days)
    if not relative:
        return level[end] - level[start]
    _require_positive(series, level[used], days[used])
    return level[end] / level[start]


def observed_levels(factor: RiskFactor, history: pa.Table, days: Dates, settings: Settings) -> Floats:
    """Give the factor's level on each of `days`, with NaN unless all its series have a value of that day."""
    levels = np.ones(len(days))
    for series, power in factor.series:
        aligned = _align(history, series, days, settings)
        own = np.where(aligned.is_filled, np.nan, aligned.level)
        if series.discount_years:
            _require_discount_factors(series, own, ~aligned.is_filled, days)
        if factor.relative:
            _require_positive(series, own, days)
        levels *= own**power
    return levels


def _with_proxy(
    series: Series,
    moves: Floats,
    history: pa.Table,
    span: tuple[Dates, Ints, Ints],
    relative: bool,
    settings: Settings,
) -> Floats:
    """Give `moves` with the proxy's in their gaps. `span` has the days, and each move's start and end."""
    (days, start, end), is_gap = span, np.isnan(moves)
    if not (series.proxy and is_gap.any()):
        return moves
    filled, proxy_level = moves.copy(), _align(history, series.proxy, days, settings).level
    filled[is_gap] = _moves(series.proxy, proxy_level, start[is_gap], end[is_gap], relative, days)
    return filled


def shocks_between(
    factor: RiskFactor, history: pa.Table, days: Dates, start: Ints, end: Ints, settings: Settings
) -> Shocks:
    """Give the factor's move from each of `days[start]` to its `days[end]`, and refuse a gap in history.

    `history` has the rows of `market` for the factor's series and their proxies.
    """
    no_move = 1.0 if factor.relative else 0.0
    total = np.full(len(start), no_move)
    is_filled, looks_padded = np.zeros((2, len(days)), dtype=bool)
    is_proxied = np.zeros(len(start), dtype=bool)
    for series, power in factor.series:
        aligned = _align(history, series, days, settings)
        own_moves = _moves(series, aligned.level, start, end, factor.relative, days)
        moves = _with_proxy(series, own_moves, history, (days, start, end), factor.relative, settings)
        is_filled |= aligned.is_filled
        is_proxied |= np.isnan(own_moves)
        looks_padded |= is_padded(aligned.level, factor.relative)
        if (is_gap := np.isnan(moves)).any():
            ends = np.union1d(start[is_gap], end[is_gap])
            missing = days[ends[np.isnan(aligned.level[ends])]]
            raise UnusableSeries(
                series,
                f"has no value within max_fill_days ({settings.max_fill_days}) of "
                f"{len(missing)} business day(s) from {missing[0]} to {missing[-1]}: give it a proxy that has"
                + (", or take it out of the reduced set" if factor.reduced_set else ""),
            )
        total = total * moves**power if factor.relative else total + moves
    starting, ended = (np.bincount(edge, minlength=len(days) + 1)[:-1] for edge in (start, end + 1))
    is_used = (starting - ended).cumsum() > 0
    filled_days, padded_days = (int((marked & is_used).sum()) for marked in (is_filled, looks_padded))
    return Shocks(total - no_move, filled_days, int(is_proxied.sum()), padded_days)


def stress_moves(factor: RiskFactor, history: pa.Table, plan: Plan, settings: Settings) -> Floats | None:
    """Give the fall and the rise that stand for an issuer's own move, or None if the curve is not shared.

    Each is the expected shortfall of the point's moves, in the worst twelve months that its history has.
    """
    if factor.factor_id not in plan.shared_spreads or plan.prescribed:
        return None
    ((series, _),), horizon = factor.series, plan.stress_shock_days(plan.shared_spreads[factor.factor_id])
    end = np.arange(horizon, len(plan.days))
    level = _align(history, series, plan.days, settings).level
    moves = _moves(series, level, end - horizon, end, factor.relative, plan.days)
    moves = _with_proxy(series, moves, history, (plan.days, end - horizon, end), factor.relative, settings)
    moves = moves[~np.isnan(moves)] - factor.relative
    if not len(moves):
        raise UnusableSeries(series, f"has no move of {horizon} days, which its issuers' own risk needs")
    window = min(plan.rules.window, len(moves))
    return np.array(
        [sign * sliding_shortfall(-sign * moves, window, plan.rules.confidence).max() for sign in (-1, 1)]
    )


def factor_shocks(factor: RiskFactor, history: pa.Table, plan: Plan, settings: Settings) -> Shocks:
    """Give the factor's shock in each of its scenarios, which is zero if it is not in the risk model."""
    if not factor.in_risk_model:
        return Shocks(np.zeros(plan.rules.window))
    return shocks_between(factor, history, plan.days, *plan.shock_days(factor), settings)


def absolute_spread_shocks(
    factor: RiskFactor, history: pa.Table, plan: Plan, settings: Settings
) -> Floats | None:
    """Give differences over the level, where stressed VaR takes them in place of returns, and else None."""
    is_spread = factor.factor_class in ("rates", "credit") and "volatility" not in factor.kind
    if not (plan.rules.absolute_spreads and factor.relative and factor.in_risk_model and is_spread):
        return None
    return factor_shocks(factor._replace(relative=False), history, plan, settings).values / factor.level


def first_days_needed(plan: Plan) -> dict[str, np.datetime64]:
    """Give the day on which the first shock of each series starts, by the series' id."""
    needed: dict[str, np.datetime64] = {}
    for factor in (factor for factor in plan.factors.values() if factor.in_risk_model):
        if plan.is_calibrated(factor):  # It has a fall-back for the years that its history lacks.
            continue
        day = plan.days[plan.shock_days(factor)[0][0]]
        for series, _ in factor.series:
            needed[series.factor_id] = min(day, needed.get(series.factor_id, day))
    return needed


def spans_needed(plan: Plan, settings: Settings) -> list[tuple[date, date]]:
    """Give the first and last date of each stretch of history that the modellable factors' shocks read."""
    longest = max(plan.horizons.values(), default=0) if plan.rules.method == "own_horizon" else plan.steps[0]
    starts = plan.scenario_numbers(REDUCED)
    stretches = np.split(starts, np.flatnonzero(np.diff(starts) > 1) + 1)
    ends = [
        plan.days[[one[0], min(one[-1] + (longest or 0), len(plan.days) - 1)]].tolist() for one in stretches
    ]
    episodes = (test for test in settings.stress_tests.values() if test.start and test.end)
    ends += [[day, day] for test in episodes for day in (test.start, test.end)]
    # A day with no value takes one of the days before it.
    back, calendar = -settings.max_fill_days - 1, settings.business_days()
    return [
        (np.busday_offset(first, back, "preceding", busdaycal=calendar).item(), last) for first, last in ends
    ]
