"""Backtesting counts and P&L attribution statistics, on daily series in which NaN is a missing day."""

import numpy as np
from scipy.special import bdtr

from frtb_spark.common.arrays import Bools, Dates, Floats
from frtb_spark.modelled.desk_tests.zones import AMBER, GREEN, RED
from frtb_spark.rules.models import RankTests, RatioTests

_AMBER_FROM, _RED_FROM = 0.95, 0.9999  # BCBS 265, Appendix B: cumulative probabilities


def count_exceptions(pnl: Floats, var: Floats) -> int:
    """Count the days with a loss strictly above VaR, or on which either is missing (MAR32.5)."""
    return int((~(-pnl <= var)).sum())


def cumulative_probability(exceptions: int, days: int) -> float:
    """Give the probability of at most that many exceptions, for a model that is right at 99%."""
    return float(bdtr(min(exceptions, days), days, 0.01))


def backtest_zone(exceptions: int, days: int) -> str:
    """Give the zone of a count of exceptions at 99%."""
    probability = cumulative_probability(exceptions, days)
    if probability >= _RED_FROM:
        return RED
    return AMBER if probability >= _AMBER_FROM else GREEN


def _ranks(values: Floats) -> Floats:
    """Rank the values, giving ties their mean rank."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / 2


def _gaps_at_odds(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Give each missing figure the extreme rank that is further from the other series' on that day."""

    def filled(own: Floats, other: Floats, if_both_missing: Floats) -> Floats:
        is_low = _ranks(other) < (~np.isnan(other)).sum() / 2
        extreme = np.where(np.isnan(other), if_both_missing, np.where(is_low, np.inf, -np.inf))
        return np.where(np.isnan(own), extreme, own)

    by_turns = np.where(np.isnan(first + second).cumsum() % 2, np.inf, -np.inf)
    return filled(first, second, by_turns), filled(second, first, -by_turns)


def spearman(first: Floats, second: Floats) -> float:
    """Give the rank correlation (MAR32.36). A constant series agrees with an equal one, and with no other.

    A missing day counts as a disagreement, so that leaving out a bad day cannot help.
    """
    first, second = _gaps_at_odds(first, second)
    if (first == first[0]).all() or (second == second[0]).all():
        return float(np.array_equal(first, second))
    return float(np.corrcoef(_ranks(first), _ranks(second))[0, 1])


def kolmogorov_smirnov(first: Floats, second: Floats) -> float:
    """Give the largest gap between the distributions of two series of one length (MAR32.39).

    It is found in whole counts, so that it meets a threshold exactly. Each missing day widens it by one.
    """
    has_both = ~np.isnan(first + second)
    points = np.concatenate([first[has_both], second[has_both]])
    first_below = np.searchsorted(np.sort(first[has_both]), points, "right")
    second_below = np.searchsorted(np.sort(second[has_both]), points, "right")
    return int(np.abs(first_below - second_below).max(initial=0) + (~has_both).sum()) / len(first)


def rank_zone(correlation: float, distance: float, rules: RankTests) -> str:
    """Give the zone of a Spearman correlation and a Kolmogorov-Smirnov distance (MAR32.42)."""
    if correlation < rules.red_spearman or distance > rules.red_ks:
        return RED
    return GREEN if correlation > rules.green_spearman and distance < rules.green_ks else AMBER


def monthly_ratios(days: Dates, hypothetical: Floats, risk_theoretical: Floats) -> Floats:
    """Give each month's mean ratio and variance ratio of unexplained P&L (BCBS 265, 183(b)).

    The shape is (months, 2). A month with a day missing has NaN.
    """
    months, ratios = days.astype("datetime64[M]"), []
    for month in np.unique(months):
        pnl = hypothetical[months == month]
        unexplained = risk_theoretical[months == month] - pnl
        with np.errstate(all="ignore"):
            mean_ratio = unexplained.mean() / pnl.std(ddof=1)
            variance_ratio = unexplained.var(ddof=1) / pnl.var(ddof=1)
        ratios.append((mean_ratio, variance_ratio) if unexplained.any() else (0.0, 0.0))
    return np.array(ratios).reshape(-1, 2)


def breached_months(ratios: Floats, rules: RatioTests) -> Bools:
    """Say, for each month of `monthly_ratios`, whether either ratio is out of bounds or missing."""
    return np.asarray(~((np.abs(ratios[:, 0]) <= rules.mean) & (ratios[:, 1] <= rules.variance)))
