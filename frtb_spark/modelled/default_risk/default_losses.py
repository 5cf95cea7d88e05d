"""What a default costs, given its day and the state of the economy (MAR33.28, 33.38)."""

from collections.abc import Sequence
from math import sqrt

import numpy as np
import pyarrow as pa
from scipy.special import ndtr, ndtri

from frtb_spark.common.arrays import Floats, Ints, as_floats, expand_rows, group_sum, map_values
from frtb_spark.conventions.ratings import DEFAULTED
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.modelled.default_risk.exposures import YEAR
from frtb_spark.modelled.default_risk.obligors import obligor_positions
from frtb_spark.rules.models import DefaultModel

_PAIRS_AT_ONCE = 1 << 19  # of a default and an exposure: this bounds a task's memory


class DefaultLosses:
    """The rows of `EXPOSURES`, in order of obligor."""

    def __init__(self, issuers: Sequence[Issuer], exposures: pa.Table, rules: DefaultModel) -> None:
        obligor = obligor_positions(exposures, issuers)
        order = np.argsort(obligor, kind="stable")
        rows = exposures.take(order)
        self._row_counts = np.bincount(obligor, minlength=len(issuers))
        self._loss, self._face, self._price = (as_floats(rows[name]) for name in ("loss", "face", "price"))
        # Nothing of an obligor that is in default already is repaid at maturity.
        is_in_default = np.array([issuer.rating == DEFAULTED for issuer in issuers])
        self._days = np.where(is_in_default[obligor[order]], YEAR, np.asarray(rows["days"]))
        self._recovery_loading = rules.recovery_loading
        mean_recovery = map_values(
            lambda seniority: rules.mean_recovery.get(seniority, 0.0), rows["seniority"]
        )
        # This intercept gives recovery its mean over all states of the factors.
        self._intercept = ndtri(mean_recovery) * sqrt(1 + self._recovery_loading**2)

    def _of_slice(self, obligor: Ints, day: Floats, economy: Floats) -> Floats:
        default, row = expand_rows(self._row_counts, obligor)
        recovery = ndtr(self._intercept[row] + self._recovery_loading * economy[default])
        loss = self._loss[row] - np.minimum(recovery, self._price[row]) * self._face[row]
        return group_sum(default, loss * (day[default] < self._days[row]), len(obligor))

    def of(self, obligor: Ints, day: Floats, economy: Floats) -> Floats:
        """Give each default's loss, from the trades that are still held. All arrays are (defaults,).

        `day` counts from the run date. `economy` is the obligor's systematic part, with a deviation of 1.
        """
        slices = self._row_counts[obligor].sum() // _PAIRS_AT_ONCE + 1
        parts = zip(*(np.array_split(values, slices) for values in (obligor, day, economy)), strict=True)
        return np.concatenate([self._of_slice(*part) for part in parts])
