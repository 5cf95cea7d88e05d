"""One-year losses from default (MAR33.18-39; BCBS 265, 186), and with migration the incremental risk charge.

Paths come in numbered blocks, each with its own random stream, so no result depends on who runs which.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, floor, sqrt
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.special import ndtr, ndtri, stdtrit

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    group_codes,
    group_count,
    group_sum,
    is_filled,
    is_one_of,
    map_values,
)
from frtb_spark.common.errors import InputError
from frtb_spark.conventions.ratings import DEFAULTED, letter_grade
from frtb_spark.inputs.model_settings import IncrementalRisk
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.modelled.default_risk.exposures import MONTHS
from frtb_spark.modelled.default_risk.obligors import Obligors
from frtb_spark.rules.models import DefaultModel

_BLOCK_CELLS = 1 << 19  # obligors times paths: this bounds a task's memory
_LARGEST_BLOCK = 1 << 15
_LARGE_ARRAY_BYTES = 30 << 20
_Z_95 = 1.959964
_GRID_REACH, _GRID_STEPS = 9, 64  # deviations either side of zero, and points in each; ndtr(9) rounds to 1
_NDTR_GRID: Floats = ndtr(np.arange(-_GRID_REACH * _GRID_STEPS, _GRID_REACH * _GRID_STEPS + 1) / _GRID_STEPS)


def _at_least_ndtr(z: Floats) -> Floats:
    """The normal distribution at the next point of a grid above `z`, at a fraction of the cost."""
    return _NDTR_GRID[np.clip((z + _GRID_REACH) * _GRID_STEPS + 1, 0, len(_NDTR_GRID) - 1).astype(np.intp)]


class LossModel(Protocol):
    @property
    def obligors(self) -> Obligors: ...

    def losses(self, rng: np.random.Generator, paths: int) -> Floats: ...


def _places(exposures: pa.Table, issuers: Sequence[Issuer]) -> Ints:
    return np.asarray(
        pc.index_in(exposures["obligor"], pa.array([one.issuer_id for one in issuers])), dtype=np.int64
    )


class Defaults:
    def __init__(
        self, obligors: Obligors, issuers: Sequence[Issuer], exposures: pa.Table, rules: DefaultModel
    ) -> None:
        if lacking := [one.issuer_id for one in issuers if one.pd is None and one.rating != DEFAULTED]:
            raise InputError(f"issuers: {', '.join(lacking[:10])} need a pd for the default model")
        self.obligors, self._loading = obligors, rules.recovery_loading
        pd = np.clip(
            [1.0 if one.rating == DEFAULTED else one.pd or 0.0 for one in issuers], rules.pd_floor, 1 - 1e-15
        )
        # Given the factors, an obligor defaults with probability ndtr(level - country x C - sector x S).
        self._terms = np.array([ndtri(pd), obligors.country_loading, obligors.sector_loading]) / obligors.own
        self._cell = group_codes(obligors.country, obligors.sector, np.floor(self._terms[0]).astype(np.int64))
        self._highest, self._lowest = (
            np.full((3, group_count(self._cell)), -np.inf),
            np.full((3, group_count(self._cell)), np.inf),
        )
        np.maximum.at(self._highest.T, self._cell, self._terms.T)
        np.minimum.at(self._lowest.T, self._cell, self._terms.T)
        self._first = np.unique(self._cell, return_index=True)[1]

        # (obligors, months): what is still held if default comes in that month.
        place = _places(exposures, issuers) * MONTHS + np.asarray(exposures["months"]) - 1

        def held(amounts: Floats) -> Floats:
            return (
                group_sum(place, amounts, len(issuers) * MONTHS)
                .reshape(-1, MONTHS)[:, ::-1]
                .cumsum(axis=1)[:, ::-1]
            )

        self._loss = held(as_floats(exposures["loss"]))
        faces = {
            rank: held(as_floats(exposures["face"]) * is_one_of(exposures["seniority"], rank))
            for rank in rules.mean_recovery
        }
        # This intercept gives recovery its mean over all states of the factors.
        self._recoveries = [
            (ndtri(mean) * sqrt(1 + self._loading**2), faces[rank])
            for rank, mean in rules.mean_recovery.items()
            if mean and faces[rank].any()
        ]

    def losses(self, rng: np.random.Generator, paths: int) -> Floats:
        obligors, factors = self.obligors, self.obligors.draw_factors(rng, paths)
        # An upper bound for each cell of like obligors rules most out, so the exact test runs on few.
        bound = self._highest[0][:, None] + np.zeros(paths)
        for term, place in ((1, obligors.country), (2, obligors.sector)):
            factor = factors[place[self._first]]
            bound -= np.minimum(self._highest[term][:, None] * factor, self._lowest[term][:, None] * factor)
        draws = rng.random((len(self._cell), paths))
        who, path = np.divmod(np.flatnonzero(draws < _at_least_ndtr(bound)[self._cell]), paths)
        moved = (
            self._terms[1, who] * factors[obligors.country[who], path]
            + self._terms[2, who] * factors[obligors.sector[who], path]
        )
        draw, chance = draws[who, path], ndtr(self._terms[0, who] - moved)
        hit = draw < chance
        # Given a default, the same draw is uniform again, and dates it.
        who, path, month = (
            who[hit],
            path[hit],
            np.minimum(MONTHS * draw[hit] / chance[hit], MONTHS - 1).astype(np.int64),
        )
        state = moved[hit] * (obligors.own / np.maximum(obligors.systematic, 1e-12))[who]
        loss = self._loss[who, month]
        for intercept, face in self._recoveries:
            loss -= ndtr(intercept + self._loading * state) * face[who, month]
        return group_sum(path, loss, paths)


def period_transitions(rules: IncrementalRisk) -> Floats:
    """(grades, grades + 1) over one liquidity horizon: the yearly matrix's root, with negatives cut off."""
    from scipy.linalg import fractional_matrix_power  # slow to import

    yearly = np.array([*rules.transitions.values(), np.eye(len(rules.transitions) + 1)[-1]])
    root = np.maximum(np.real(fractional_matrix_power(yearly, rules.horizon_months / 12)), 0)[:-1]
    return np.asarray(root / root.sum(axis=1, keepdims=True))


class Migrations:
    """At a constant level of risk: after each liquidity horizon the book is as it was at the start."""

    def __init__(
        self,
        obligors: Obligors,
        issuers: Sequence[Issuer],
        exposures: pa.Table,
        rules: DefaultModel,
        risk: IncrementalRisk,
    ) -> None:
        grades = list(risk.transitions)
        if lacking := [
            f"{one.issuer_id} ({one.rating})" for one in issuers if letter_grade(one.rating) not in grades
        ]:
            raise InputError(f"incremental_risk.transitions has no row for {', '.join(lacking[:10])}")
        self.obligors, self._risk = obligors, risk
        # An obligor whose draw is under k of its thresholds ends in state k: the last is default.
        worse = np.clip(period_transitions(risk)[:, :0:-1].cumsum(axis=1)[:, ::-1], 0, 1)
        inner = np.clip(worse, 1e-300, 1 - 1e-16)
        thresholds = np.where(
            worse == 0,
            -np.inf,
            stdtrit(risk.student_t, np.maximum(inner, 1e-30)) if risk.student_t else ndtri(inner),
        )
        self._thresholds = thresholds[[grades.index(letter_grade(one.rating)) for one in issuers]]
        state = map_values(
            lambda grade: grades.index(grade) if grade else len(grades), exposures["grade"], dtype=np.int64
        )
        recovery = map_values(lambda rank: rules.mean_recovery.get(rank, 0.0), exposures["seniority"])
        loss = as_floats(exposures["loss"]) - recovery * as_floats(exposures["face"]) * ~is_filled(
            exposures["grade"]
        )
        states = len(grades) + 1
        self._loss = group_sum(
            _places(exposures, issuers) * states + state, loss, len(issuers) * states
        ).reshape(-1, states)

    def losses(self, rng: np.random.Generator, paths: int) -> Floats:
        obligors, total = self.obligors, np.zeros(paths)
        for _ in range(12 // self._risk.horizon_months):
            factors = obligors.draw_factors(rng, paths)
            draws = obligors.own[:, None] * rng.standard_normal((len(self._loss), paths))
            draws += (
                obligors.country_loading[:, None] * factors[obligors.country]
                + obligors.sector_loading[:, None] * factors[obligors.sector]
            )
            if freedom := self._risk.student_t:
                draws *= np.sqrt(freedom / rng.chisquare(freedom, paths))
            state = sum(draws < threshold[:, None] for threshold in self._thresholds.T)
            total += np.take_along_axis(self._loss, np.asarray(state), axis=1).sum(axis=0)
        return total


class Quantile(NamedTuple):
    value: float
    low: float  # the ends of a 95% confidence interval
    high: float


@dataclass(frozen=True)
class Paths:
    model: LossModel
    rules: DefaultModel

    @property
    def block_size(self) -> int:
        return min(max(_BLOCK_CELLS // len(self.model.obligors.country), 16), _LARGEST_BLOCK)

    @property
    def blocks(self) -> int:
        return ceil(self.rules.paths / self.block_size)

    @property
    def _ranks(self) -> tuple[int, int, int]:
        """Of the quantile and its interval's ends, from the worst. The count beyond it is binomial."""
        beyond = round(self.rules.paths * (1 - self.rules.confidence), 6)
        margin = _Z_95 * sqrt(beyond * self.rules.confidence)
        return max(floor(beyond), 1), ceil(beyond + margin) + 1, max(floor(beyond - margin), 1)

    def worst(self, blocks: Iterable[int]) -> Floats:
        """As many of these blocks' largest losses as `quantile` can need."""
        kept, most = np.empty(0), self._ranks[1]
        # Once glibc has freed an array this large it keeps smaller ones for reuse, instead of handing each
        # block's back to the system and faulting them in again.
        np.empty(_LARGE_ARRAY_BYTES, dtype=np.uint8)
        for block in blocks:
            size = min(self.block_size, self.rules.paths - block * self.block_size)
            losses = self.model.losses(np.random.default_rng([self.rules.seed, block]), size)
            kept = np.sort(
                np.concatenate([kept, losses[losses >= kept[0]] if len(kept) == most else losses])
            )[-most:]
        return kept

    def quantile(self, worst: Floats) -> Quantile:
        ordered = np.sort(worst)[::-1]
        return Quantile(*(max(float(ordered[rank - 1]), 0.0) for rank in self._ranks))
