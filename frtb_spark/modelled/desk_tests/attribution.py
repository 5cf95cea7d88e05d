"""Backtesting counts and P&L attribution statistics, on daily series in which NaN is a missing day."""

import numpy as np
from scipy.special import bdtr

from frtb_spark.common.arrays import Bools, Dates, Floats
from frtb_spark.rules.models import RankTests, RatioTests

GREEN, AMBER, RED = "green", "amber", "red"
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


def spearman(first: Floats, second: Floats) -> float:
    """Give the rank correlation (MAR32.36). A constant series agrees with an equal one, and with no other."""
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return float(np.array_equal(first, second))
    return float(np.corrcoef(_ranks(first), _ranks(second))[0, 1])


def kolmogorov_smirnov(first: Floats, second: Floats) -> float:
    """Give the largest gap between the distributions of two series of one length (MAR32.39).

    It is found in whole counts, so that it meets a threshold exactly.
    """
    points = np.concatenate([first, second])
    first_below = np.searchsorted(np.sort(first), points, "right")
    second_below = np.searchsorted(np.sort(second), points, "right")
    return int(np.abs(first_below - second_below).max()) / len(first)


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
