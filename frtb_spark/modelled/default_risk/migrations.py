"""One-year losses from default and migration, which are Basel 2.5's incremental risk charge."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from scipy.special import ndtri, stdtrit

from frtb_spark.common.arrays import Floats, as_floats, group_sum, is_filled, map_values
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import FAULTS_SHOWN
from frtb_spark.conventions.ratings import letter_grade
from frtb_spark.inputs.model_settings import IncrementalRisk
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.modelled.default_risk.obligors import Obligors, obligor_positions
from frtb_spark.rules.models import DefaultModel


def period_transitions(incremental: IncrementalRisk) -> Floats:
    """Give the transitions over one liquidity horizon, as (grades, grades + 1).

    They are the yearly matrix's root, with negatives cut off.
    """
    from scipy.linalg import fractional_matrix_power  # slow to import

    stays_in_default = np.eye(len(incremental.transitions) + 1)[-1]
    yearly = np.array([*incremental.transitions.values(), stays_in_default])
    root = np.maximum(np.real(fractional_matrix_power(yearly, incremental.horizon_months / 12)), 0)[:-1]
    return np.asarray(root / root.sum(axis=1, keepdims=True))


def _grade_thresholds(incremental: IncrementalRisk) -> Floats:
    """Give each grade's thresholds. A draw under k of them ends in state k, and the last state is default."""
    state_or_worse = np.clip(period_transitions(incremental)[:, :0:-1].cumsum(axis=1)[:, ::-1], 0, 1)
    probability = np.clip(state_or_worse, 1e-300, 1 - 1e-16)
    if incremental.student_t:
        thresholds = stdtrit(incremental.student_t, np.maximum(probability, 1e-30))
    else:
        thresholds = ndtri(probability)
    return np.where(state_or_worse == 0, -np.inf, thresholds)


class Migrations:
    """This holds the level of risk constant: after each liquidity horizon the book is as at the start."""

    def __init__(
        self,
        obligors: Obligors,
        issuers: Sequence[Issuer],
        exposures: pa.Table,
        rules: DefaultModel,
        incremental: IncrementalRisk,
    ) -> None:
        grades = list(incremental.transitions)
        lacking = [
            f"{issuer.issuer_id} ({issuer.rating})"
            for issuer in issuers
            if letter_grade(issuer.rating) not in grades
        ]
        if lacking:
            raise InputError(
                f"incremental_risk.transitions has no row for {', '.join(lacking[:FAULTS_SHOWN])}"
            )
        self.obligors = obligors
        self._incremental = incremental
        current_grades = [grades.index(letter_grade(issuer.rating)) for issuer in issuers]
        self._thresholds = _grade_thresholds(incremental)[current_grades]

        state = map_values(
            lambda grade: grades.index(grade) if grade else len(grades), exposures["grade"], dtype=np.int64
        )
        mean_recovery = map_values(
            lambda seniority: rules.mean_recovery.get(seniority, 0.0), exposures["seniority"]
        )
        recovery = np.minimum(mean_recovery, as_floats(exposures["price"]))
        is_default = ~is_filled(exposures["grade"])
        loss = as_floats(exposures["loss"]) - recovery * as_floats(exposures["face"]) * is_default
        state_count = len(grades) + 1
        obligor_state = obligor_positions(exposures, issuers) * state_count + state
        self._loss = group_sum(obligor_state, loss, len(issuers) * state_count).reshape(-1, state_count)

    def losses(self, rng: np.random.Generator, paths: int) -> Floats:
        """Draw the portfolio's loss over a year, on each of that many paths."""
        obligors, total = self.obligors, np.zeros(paths)
        for _ in range(12 // self._incremental.horizon_months):
            factors = obligors.draw_factors(rng, paths)
            draws = obligors.idiosyncratic[:, None] * rng.standard_normal((len(self._loss), paths))
            draws += (
                obligors.country_loading[:, None] * factors[obligors.country]
                + obligors.sector_loading[:, None] * factors[obligors.sector]
            )
            if freedom := self._incremental.student_t:
                draws *= np.sqrt(freedom / rng.chisquare(freedom, paths))
            state = sum(draws < threshold[:, None] for threshold in self._thresholds.T)
            total += np.take_along_axis(self._loss, np.asarray(state), axis=1).sum(axis=0)
        return total
