"""Ten-day returns from irregular observations, in every stress period (Regulation 2024/397, Article 7)."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from frtb_spark.common.arrays import Floats, Ints


class Returns(NamedTuple):
    """These run along the observations but the last. Days are positions among the business days."""

    day: Ints
    next_day: Ints  # of the next observation
    end_day: Ints  # of the observation that is nearest to the length of a shock
    value: Floats  # the return up to `end_day`, scaled to that length
    shorter: Floats  # the same up to the last observation within that length, or else up to the next


def nearest_returns(level: Floats, shock_days: int, *, relative: bool) -> Returns:
    """Give the return from each observation. `level` is (business days,), with NaN where there is none."""
    observed = np.flatnonzero(~np.isnan(level))
    day, following = observed[:-1], np.arange(1, len(observed))
    beyond = np.searchsorted(observed, day + shock_days, side="right")
    early, late = observed[np.maximum(beyond - 1, following)], observed[np.minimum(beyond, len(day))]
    # This compares abs(shock_days / gap - 1) in whole numbers, so that a tie goes to the later exactly.
    early_gap, late_gap = early - day, late - day
    is_late = np.abs(shock_days - late_gap) * early_gap <= np.abs(shock_days - early_gap) * late_gap

    def scaled(end: Ints) -> Floats:
        move = level[end] / level[day] - 1 if relative else level[end] - level[day]
        return np.asarray(move * np.sqrt(shock_days / (end - day)))

    end_day = np.where(is_late, late, early)
    return Returns(day, observed[1:], end_day, scaled(end_day), scaled(early))


def returns_by_period(returns: Returns, day_count: int, window: int, days_past: int) -> Floats:
    """Give each period's returns, as (periods, `window`) with NaN for none. Period i starts on day i.

    A period's last observation starts no return, and none ends more than `days_past` after the period.
    """

    def by_period(values: Floats | Ints) -> Floats:
        by_day = np.full(day_count, np.nan)
        by_day[returns.day] = values
        return sliding_window_view(by_day, window)

    last_day = np.arange(window - 1, day_count)[:, None]
    is_in_reach = by_period(returns.end_day) <= last_day + days_past
    chosen = np.where(is_in_reach, by_period(returns.value), by_period(returns.shorter))
    return np.where(by_period(returns.next_day) <= last_day, chosen, np.nan)
