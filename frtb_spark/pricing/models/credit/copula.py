"""The one-factor Gaussian copula of a finite pool.

Name i has defaulted if sqrt(rho) M + sqrt(1 - rho) Z_i is below the normal quantile of its chance of default.
Given the factor M the names are independent, so the share in default is built up one name at a time, as
Andersen, Sidenius and Basu did. A case is one date in one scenario, and a column is a case at one point of M.
"""

from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from math import ceil, sqrt

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.formulas import ndtr

_FACTOR_RANGE = 7.0  # in standard deviations, beyond which lies a chance of 3e-12
_WIDEST_STEP = 0.5
SHARE_POINTS = 256  # below the cap, where the names' weights have no larger common unit
_MOST_EXACT_POINTS = 1024  # where the smallest weight is that unit
_CELLS = 1 << 17  # names times shares times columns that are worked on at once
# Each measure of risk asks again for today's pool at the same dates, so the latest answers are kept.
_VALUES_KEPT = 4096
_SLOPES_KEPT = 256  # of some 100 kB each for 125 names
_ROUNDING = 1e-9


def factor_grid(correlation: float, names: int) -> tuple[Floats, Floats]:
    """Give even points of the factor, and their weights.

    Given the factor, a large pool's loss is nearly certain, so a tranche's has a sharp corner that
    Gauss-Hermite's points miss. The trapezoid rule converges exponentially once its step is as narrow.
    """
    step = min(_WIDEST_STEP, 1 / sqrt(1 + max(names, 4) * correlation / (1 - correlation)))
    count = ceil(_FACTOR_RANGE / step)
    points = np.linspace(-count * step, count * step, 2 * count + 1, dtype=np.float64)
    density = np.exp(-(points**2) / 2)
    return points, density / density.sum()


def _unit(weights: Floats, cap: float) -> float:
    """Give the step of the grid of shares: one that divides every weight, unless that is too fine."""
    smallest = float(weights.min())
    for divisor in range(1, SHARE_POINTS + 1):
        unit = smallest / divisor
        if cap / unit > (_MOST_EXACT_POINTS if divisor == 1 else SHARE_POINTS):
            break
        if np.abs(weights / unit - np.rint(weights / unit)).max() < _ROUNDING:
            return unit
    return cap / SHARE_POINTS


class CappedDefaults:
    """The share of a pool's notional that is in default, counted up to a cap between zero and one."""

    def __init__(self, weights: Floats, cap: float, correlation: float) -> None:
        self._cap, self._correlation = cap, correlation
        self._factor, self._factor_weights = factor_grid(correlation, len(weights))
        unit = _unit(weights, cap)
        # Only the shares below the cap need their chances. This is the room that each leaves under it.
        self._room = cap - unit * np.arange(max(ceil(cap / unit - _ROUNDING), 1))
        # A weight between two points goes to both, in the proportions that keep its mean.
        self._steps = np.floor(weights / unit + _ROUNDING).astype(np.int64)
        excess = weights / unit - self._steps
        self._excess = np.where(excess > _ROUNDING, excess, 0.0)
        self._is_one_step_each = bool((self._steps == 1).all() and not self._excess.any())
        self._identity = (weights.tobytes(), cap, correlation, unit, len(self._factor))

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CappedDefaults) and self._identity == other._identity

    def _given_factor(self, chances: Floats) -> Floats:
        """Give chances of default at each point of the factor, along a new last axis."""
        from scipy.special import ndtri  # slow to import

        loading = sqrt(self._correlation)
        return ndtr((ndtri(chances)[..., None] - loading * self._factor) / sqrt(1 - self._correlation))

    def _change_on_default(self, by_share: Floats, name: int) -> Floats:
        """Give how a function of the share, (shares, columns), changes when that name's weight is added."""
        change = -by_share
        for step, part in self._landings(name):
            change[: len(change) - step] += part * by_share[step:]
        return change

    def _landings(self, name: int) -> list[tuple[int, float]]:
        """Give how many points a name's default moves the share, and how often, if it stays below the cap."""
        step, excess = int(self._steps[name]), float(self._excess[name])
        landings = ((step, 1 - excess), (step + 1, excess))
        return [(points, part) for points, part in landings if part and points < len(self._room)]

    def _distributions(self, chances: Floats) -> Iterator[Floats]:
        """Give the chance of each share, (shares, columns), with no names and after each one more."""
        distribution = np.zeros((len(self._room), chances.shape[1]))
        distribution[0] = 1
        yield distribution
        for name, chance in enumerate(chances):
            defaults = distribution * chance
            distribution = distribution - defaults
            for step, part in self._landings(name):
                distribution[step:] += part * defaults[: len(defaults) - step]
            yield distribution

    def _binomial(self, chance: Floats) -> Floats:
        """Give the last of `_distributions` at once, for equal names."""
        from scipy.special import gammaln

        names, count = len(self._steps), np.arange(len(self._room))[:, None]
        ways = gammaln(names + 1) - gammaln(count + 1) - gammaln(names - count + 1)
        log_defaults, log_survives = (np.log(np.maximum(p, 1e-300)) for p in (chance, 1 - chance))
        return np.asarray(np.exp(ways + count * log_defaults + (names - count) * log_survives))

    def _runs(self, cases: int, names: int) -> list[Ints]:
        """Cut the cases into runs that stay in the processor's cache, or else into single ones."""
        cells = cases * names * len(self._room) * len(self._factor)
        return np.array_split(np.arange(cases), min(ceil(cells / _CELLS), cases))

    def _over_factor(self, distribution: Floats) -> Floats:
        """Give the expected room under the cap, (cases,), from the chance of each share."""
        return np.asarray((self._room @ distribution).reshape(-1, len(self._factor)) @ self._factor_weights)

    @lru_cache(maxsize=_VALUES_KEPT)  # noqa: B019 - equal pools share their results
    def _expected_room(self, chances: bytes) -> Floats:
        given = self._given_factor(np.frombuffer(chances)).reshape(len(self._steps), -1)
        return self._over_factor(deque(self._distributions(given), maxlen=1)[0])

    def expected(self, chances: Floats) -> Floats:
        """Give its expectation, (cases,), from the names' chances of default, (names, cases)."""
        names, cases = chances.shape
        if self._is_one_step_each and (chances == chances[0]).all():
            given = (self._given_factor(chances[0, run]).ravel() for run in self._runs(cases, 1))
            rooms = [self._over_factor(self._binomial(chance)) for chance in given]
        else:
            rooms = [self._expected_room(chances[:, run].tobytes()) for run in self._runs(cases, names)]
        return self._cap - np.concatenate(rooms)

    @lru_cache(maxsize=_SLOPES_KEPT)  # noqa: B019
    def _room_and_slopes(self, chances: bytes) -> tuple[Floats, Floats]:
        """Give the expected room given the factor, (cases, points), and its slope in each name's chance.

        A pass forward gives the distribution over the names before each one. A pass back gives the room
        that those after it are expected to leave. So all the slopes cost about as much as two values.
        """
        names, points = len(self._steps), len(self._factor)
        given = self._given_factor(np.frombuffer(chances)).reshape(names, -1)
        before = list(self._distributions(given))
        room = np.repeat(self._room[:, None], given.shape[1], axis=1)
        slopes = np.empty_like(given)
        for name in reversed(range(names)):
            change = self._change_on_default(room, name)
            slopes[name] = np.einsum("pc,pc->c", before[name], change)
            change *= given[name]
            room += change
        return room[0].reshape(-1, points).copy(), slopes.reshape(names, -1, points)

    def expected_with_one_moved(self, chances: Floats, name: Ints, case: Ints, moved: Floats) -> Floats:
        """Give `expected` in each `case`, with the chance of that `name` alone `moved`, (rows, scenarios).

        Given the factor, the expectation is linear in one name's chance, so this is exact for any move.
        """
        result = np.empty(moved.shape)
        for run in self._runs(chances.shape[1], len(chances)):
            room, slopes = self._room_and_slopes(chances[:, run].tobytes())
            rows = np.flatnonzero((case >= run[0]) & (case <= run[-1]))
            today = chances[name[rows], case[rows], None]
            shift = self._given_factor(moved[rows]) - self._given_factor(today)
            place = case[rows] - run[0]
            rooms = room[place, None] + shift * slopes[name[rows], place, None]
            result[rows] = self._cap - rooms @ self._factor_weights
        return result
