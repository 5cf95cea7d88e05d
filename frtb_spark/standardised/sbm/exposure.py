"""What ties legs to the risk factors that they read, and their deltas to those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    build_table,
)
from frtb_spark.conventions.tenors import grid_weights
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.sbm.labels import SENSITIVITIES


@dataclass(frozen=True)
class Exposure:
    """Legs, and the risk factor that each reads through one role."""

    risk_class: str
    role: str
    leg_rows: Ints
    factor: pa.Table  # rows of `sensitivities` that lack only type, tenor and amount
    weight: Floats  # how far the leg's curve moves when the factor moves by one
    grid: Sequence[float] = ()
    flat_label: str | None = None  # `label1` where there is no grid
    relative: bool = False
    has_delta: bool = True
    has_curvature: bool = True
    member: Ints | None = None  # for legs on a pool, as in `Legs.member`

    def where(self, mask: Bools) -> "Exposure":
        """Keep the legs that a mask along `leg_rows` picks."""
        return replace(
            self,
            leg_rows=self.leg_rows[mask],
            factor=self.factor.filter(mask),
            weight=self.weight[mask],
            member=None if self.member is None else self.member[mask],
        )


def factor_rows(
    book: Book, leg_rows: Ints, qualifier: Column, bucket: Any, label2: Any = None, quality: Any = None
) -> pa.Table:
    """Give a row of `sensitivities` for each leg, with its factor's labels and no type, tenor or amount."""
    return build_table(
        SENSITIVITIES,
        book.rows(leg_rows),
        qualifier=qualifier,
        bucket=bucket,
        label2=label2,
        credit_quality=quality,
        standalone_fund=book.mandate.take(leg_rows),
    )


def rows_by_label(
    factor: pa.Table, type_name: str, amounts: Floats, labels: Sequence[str | None], keep_zeros: bool = False
) -> pa.Table:
    """Give a row of `sensitivities` for each item of `amounts`, which is (factors, labels)."""
    row, place = np.nonzero((amounts != 0) | keep_zeros)
    return build_table(
        SENSITIVITIES,
        factor.take(row),
        risk_type=type_name,
        label1=pa.array(labels, pa.string()).take(place),
        amount=amounts[row, place],
    )


def deltas(book: Book, exposure: Exposure, rules: SbmRules, whole_currency: bool = False) -> Floats:
    """Give deltas as (legs, tenors) (MAR21.19-24). A tenor's bump falls off linearly to its neighbours."""
    step = rules.price_bump if exposure.relative else rules.rate_bump
    size = (lambda tenor: step * grid_weights(tenor, exposure.grid)) if exposure.grid else parallel(step)
    bump = Bump(exposure.role, size, exposure.relative, whole_currency=whole_currency)
    return book.value_change(exposure.leg_rows, bump, scale=exposure.weight, member=exposure.member) / step
