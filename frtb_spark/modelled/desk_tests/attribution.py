"""Backtesting counts and P&L attribution statistics, on daily series in which NaN is a missing day."""

import numpy as np
from scipy.special import bdtr

from frtb_spark.common.arrays import Dates, Floats
from frtb_spark.rules.models import RankTests, RatioTests

GREEN, AMBER, RED = "green", "amber", "red"
_AMBER_FROM, _RED_FROM = 0.95, 0.9999  # BCBS 265, Appendix B: cumulative probabilities


def exceptions(pnl: Floats, var: Floats) -> int:
    """MAR32.5: a loss strictly above VaR, or a day on which either is missing."""
    return int((~(-pnl <= var)).sum())


def cumulative_probability(count: int, days: int) -> float:
    """Of at most `count` exceptions, for a model that is right at 99%."""
    return float(bdtr(min(count, days), days, 0.01))


def backtest_zone(count: int, days: int) -> str:
    probability = cumulative_probability(count, days)
    return RED if probability >= _RED_FROM else AMBER if probability >= _AMBER_FROM else GREEN


def _ranks(values: Floats) -> Floats:
    """Ties share their mean rank."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / 2


def spearman(first: Floats, second: Floats) -> float:
    """MAR32.36. A constant series agrees with an equal one, and with no other."""
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return float(np.array_equal(first, second))
    return float(np.corrcoef(_ranks(first), _ranks(second))[0, 1])


def kolmogorov_smirnov(first: Floats, second: Floats) -> float:
    """MAR32.39. It is found in whole counts, so that it meets a threshold exactly."""
    points = np.concatenate([first, second])
    below = [np.searchsorted(np.sort(series), points, "right") for series in (first, second)]
    return int(np.abs(below[0] - below[1]).max()) / len(first)


def rank_zone(correlation: float, distance: float, rules: RankTests) -> str:
    """MAR32.42."""
    if correlation < rules.red_spearman or distance > rules.red_ks:
        return RED
    return GREEN if correlation > rules.green_spearman and distance < rules.green_ks else AMBER


def monthly_ratios(days: Dates, pnl: Floats, theoretical: Floats) -> Floats:
    """BCBS 265, 183(b): (months, 2), the mean and the variance ratio. NaN for a month with a day missing."""
    month, ratios = days.astype("datetime64[M]"), []
    for one in np.unique(month):
        own, unexplained = pnl[month == one], (theoretical - pnl)[month == one]
        with np.errstate(all="ignore"):
            found = unexplained.mean() / own.std(ddof=1), unexplained.var(ddof=1) / own.var(ddof=1)
        ratios.append(found if unexplained.any() else (0.0, 0.0))
    return np.array(ratios).reshape(-1, 2)


def breached(ratios: Floats, rules: RatioTests) -> Floats:
    return np.asarray(~((np.abs(ratios[:, 0]) <= rules.mean) & (ratios[:, 1] <= rules.variance)))
