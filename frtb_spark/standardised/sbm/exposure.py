"""What ties legs to the risk factors that they read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    build_table,
)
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
    has_curvature: bool = True

    def where(self, mask: Bools) -> "Exposure":
        """Keep the legs that a mask along `leg_rows` picks."""
        return replace(
            self, leg_rows=self.leg_rows[mask], factor=self.factor.filter(mask), weight=self.weight[mask]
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
    )
