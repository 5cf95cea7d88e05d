"""A non-modellable factor's downward and upward shocks, from its returns (Regulation 2024/397)."""

from typing import NamedTuple, Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints, ratio_or_zero
from frtb_spark.rules.models import PrescribedMeasure

METHODS = ("historical", "asymmetrical_sigma", "standardised_weight", "similar_factor")
HISTORICAL, SIGMA, STANDARDISED, SIMILAR = range(len(METHODS))


class Calibration(NamedTuple):
    """These have the shape (periods,). Shocks are in the factor's own terms: returns, or differences."""

    first_period: Floats  # An entry holds from this period until the next entry's.
    method: Floats  # a position in `METHODS`
    returns: Floats  # their count, N
    down: Floats  # the size of the fall; NaN where the returns are too few
    up: Floats
    phi_down: Floats
    phi_up: Floats

    @classmethod
    def from_vector(cls, vector: Floats) -> Self:
        """Read what `as_vector` gave."""
        return cls(*vector.reshape(len(cls._fields), -1))

    def as_vector(self) -> Floats:
        """Give the fields end to end, to travel in one list column."""
        return np.concatenate(self)

    def without_repeats(self) -> "Calibration":
        """Keep the periods that differ from the one before, since only those need revaluing."""
        terms = np.array(self)
        is_new = np.append(True, (terms[1:, 1:] != terms[1:, :-1]).any(axis=0))
        return Calibration(*terms[:, is_new])

    def entry_of_periods(self, period_count: int) -> Ints:
        """Give the entry that holds in each period."""
        return np.searchsorted(self.first_period, np.arange(period_count), side="right") - 1


class _Side(NamedTuple):
    """This is one direction's estimate in each period, before the allowance for its uncertainty."""

    size: Floats
    sample: Floats  # the count of returns that it stands on
    phi: Floats


def _tail(moves: Floats, confidence: float, rules: PrescribedMeasure) -> _Side:
    """Give the mean of the largest `moves`, (periods, days). The one on the tail's edge counts in part."""
    count = (~np.isnan(moves)).sum(axis=1).astype(float)
    tail = np.round(count * (1 - confidence), 9)[:, None]
    width = int(np.ceil(tail.max()))
    largest = np.nan_to_num(-np.sort(-moves, axis=1)[:, :width])
    weights = ratio_or_zero(np.clip(tail - np.arange(width), 0, 1), tail)
    mean, mean_square = (weights * largest).sum(axis=1), (weights * largest**2).sum(axis=1)
    return _Side(mean, count, np.where(mean != 0, ratio_or_zero(mean_square, mean**2), rules.usual_phi))


def _half(moves: Floats, in_half: Bools, rules: PrescribedMeasure) -> _Side:
    """Give the mean of one half of `moves` plus its deviations, or NaN where it is too small to have any."""
    count = in_half.sum(axis=1).astype(float)
    count[count <= rules.count_offset] = np.nan
    mean = np.where(in_half, moves, 0.0).sum(axis=1) / count
    squares = np.where(in_half, (moves - mean[:, None]) ** 2, 0.0).sum(axis=1)
    size = mean + rules.deviations * np.sqrt(squares / (count - rules.count_offset))
    return _Side(size, count, np.full(len(size), rules.usual_phi))


def calibrate(
    returns: Floats, confidence: float, rules: PrescribedMeasure, multiplier: float | None = None
) -> Calibration:
    """Calibrate every period of `returns_by_period`. A `multiplier` replaces the uncertainty factor."""
    ordered, count = np.sort(returns, axis=1), (~np.isnan(returns)).sum(axis=1)
    middle = np.column_stack([np.maximum(count - 1, 0) // 2, count // 2])
    median = np.take_along_axis(ordered, middle, axis=1).mean(axis=1, keepdims=True)
    is_historical = count >= rules.historical_from
    sizes, phis = [], []
    for moves, in_half in ((-ordered, ordered <= median), (ordered, ordered > median)):
        tail, half = np.array(_tail(moves, confidence, rules)), np.array(_half(moves, in_half, rules))
        side = _Side(*np.where(is_historical, tail, half))
        uncertainty = rules.uncertainty_floor + 1 / np.sqrt(side.sample - rules.count_offset)
        sizes.append(side.size * (multiplier or uncertainty))
        phis.append(side.phi)
    # Ties at the median can leave the upper half empty. Such a period is treated as one of too few returns.
    down, up = np.where((count < rules.sigma_from) | np.isnan(sizes).any(axis=0), np.nan, sizes)
    method = np.where(is_historical, float(HISTORICAL), float(SIGMA))
    return Calibration(np.arange(len(count), dtype=float), method, count.astype(float), down, up, *phis)


def with_fall_back(own: Calibration, method: int, down: Floats | float, up: Floats | float) -> Calibration:
    """Give those shocks to the periods that have none of their own."""
    lacks = np.isnan(own.down)
    return own._replace(
        method=np.where(lacks, method, own.method),
        down=np.where(lacks, down, own.down),
        up=np.where(lacks, up, own.up),
    )


def unobserved(shock: float, rules: PrescribedMeasure) -> Calibration:
    """Give the calibration of a factor that has no return in any period, from its standardised shock."""
    terms = [0, STANDARDISED, 0, shock, shock, rules.usual_phi, rules.usual_phi]
    return Calibration.from_vector(np.array(terms, dtype=float))
