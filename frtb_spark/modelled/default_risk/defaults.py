"""One-year losses from default (MAR33.18-39; BCBS 265, 186)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.special import ndtr, ndtri

from frtb_spark.common.arrays import Floats, Ints, as_flags, group_codes, group_count, group_sum
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import FAULTS_SHOWN
from frtb_spark.conventions.ratings import DEFAULTED
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.modelled.default_risk.default_losses import DefaultLosses
from frtb_spark.modelled.default_risk.exposures import YEAR
from frtb_spark.modelled.default_risk.obligors import Obligors, lacks_pd, obligor_positions
from frtb_spark.rules.models import DefaultModel

_GRID_REACH, _GRID_STEPS = 9, 64  # deviations either side of zero, and points in each; ndtr(9) rounds to 1
_NDTR_GRID: Floats = ndtr(np.arange(-_GRID_REACH * _GRID_STEPS, _GRID_REACH * _GRID_STEPS + 1) / _GRID_STEPS)
_THRESHOLD, _COUNTRY, _SECTOR = range(3)  # the rows of an obligor's terms


def _at_least_ndtr(z: Floats) -> Floats:
    """Give the normal distribution at the next point of a grid above `z`, at a fraction of the cost."""
    return _NDTR_GRID[np.clip((z + _GRID_REACH) * _GRID_STEPS + 1, 0, len(_NDTR_GRID) - 1).astype(np.intp)]


def _pd_floors(issuers: Sequence[Issuer], exposures: pa.Table, rules: DefaultModel) -> Floats:
    """Give each obligor's floor. It defaults as a whole, so the lower needs all its exposures to qualify."""
    floors = np.full(len(issuers), rules.pd_floor)
    if rules.lower_pd_floor:
        with_other_exposure = obligor_positions(exposures, issuers)[~as_flags(exposures["has_lower_floor"])]
        floors[~np.isin(np.arange(len(issuers)), with_other_exposure)] = rules.lower_pd_floor.floor
    return floors


def default_probabilities(issuers: Sequence[Issuer], exposures: pa.Table, rules: DefaultModel) -> Floats:
    """Give the floored one-year probability of default of each obligor of `EXPOSURES`."""
    lacking = [issuer.issuer_id for issuer in issuers if lacks_pd(issuer)]
    if lacking:
        raise InputError(f"issuers: {', '.join(lacking[:FAULTS_SHOWN])} need a pd for the default model")
    pd = [1.0 if issuer.rating == DEFAULTED else issuer.pd or 0.0 for issuer in issuers]
    return np.asarray(np.clip(pd, _pd_floors(issuers, exposures, rules), 1 - 1e-15))


class Drawn(NamedTuple):
    """These are the defaults on some paths, as `DefaultLosses.of` takes them. All arrays are (defaults,)."""

    path: Ints
    obligor: Ints
    day: Floats
    economy: Floats


class Defaults:
    """This simulates defaults under two factors, with recoveries that fall when defaults are many."""

    def __init__(
        self, obligors: Obligors, issuers: Sequence[Issuer], exposures: pa.Table, rules: DefaultModel
    ) -> None:
        self.obligors = obligors
        self._losses = DefaultLosses(issuers, exposures, rules)
        # Given the factors, an obligor defaults with probability ndtr(threshold - country x C - sector x S).
        threshold = ndtri(default_probabilities(issuers, exposures, rules))
        self._terms = (
            np.array([threshold, obligors.country_loading, obligors.sector_loading]) / obligors.idiosyncratic
        )
        # A cell holds like obligors, and has the highest and the lowest of each of their terms.
        whole_threshold = np.floor(self._terms[_THRESHOLD]).astype(np.int64)
        self._cell = group_codes(obligors.country, obligors.sector, whole_threshold)
        self._highest = np.full((3, group_count(self._cell)), -np.inf)
        self._lowest = np.full((3, group_count(self._cell)), np.inf)
        np.maximum.at(self._highest.T, self._cell, self._terms.T)
        np.minimum.at(self._lowest.T, self._cell, self._terms.T)
        self._first_of_cell = np.unique(self._cell, return_index=True)[1]

    def _cell_bounds(self, factors: Floats) -> Floats:
        """Give, as (cells, paths), a probability of default that no obligor of the cell exceeds."""
        bound = self._highest[_THRESHOLD][:, None] + np.zeros(factors.shape[1])
        for term, factor_of_obligor in ((_COUNTRY, self.obligors.country), (_SECTOR, self.obligors.sector)):
            factor = factors[factor_of_obligor[self._first_of_cell]]
            bound -= np.minimum(self._highest[term][:, None] * factor, self._lowest[term][:, None] * factor)
        return _at_least_ndtr(bound)

    def draw(self, rng: np.random.Generator, paths: int) -> Drawn:
        """Draw who defaults, and when, on that many paths."""
        obligors = self.obligors
        factors = obligors.draw_factors(rng, paths)
        draws = rng.random((len(self._cell), paths))
        # The cells' bounds rule most obligors out, so the exact test runs on few.
        obligor, path = np.divmod(np.flatnonzero(draws < self._cell_bounds(factors)[self._cell]), paths)
        systematic = (
            self._terms[_COUNTRY, obligor] * factors[obligors.country[obligor], path]
            + self._terms[_SECTOR, obligor] * factors[obligors.sector[obligor], path]
        )
        draw = draws[obligor, path]
        probability = ndtr(self._terms[_THRESHOLD, obligor] - systematic)
        defaults = draw < probability
        obligor, path = obligor[defaults], path[defaults]
        # Given a default, the same draw is uniform again, and dates it.
        day = YEAR * draw[defaults] / probability[defaults]
        to_unit_deviation = obligors.idiosyncratic / np.maximum(obligors.systematic, 1e-12)
        economy = systematic[defaults] * to_unit_deviation[obligor]
        return Drawn(path, obligor, day, economy)

    def losses(self, rng: np.random.Generator, paths: int) -> Floats:
        """Draw the portfolio's loss on each of that many paths."""
        drawn = self.draw(rng, paths)
        return group_sum(drawn.path, self._losses.of(drawn.obligor, drawn.day, drawn.economy), paths)
