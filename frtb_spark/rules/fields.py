"""Field types and bucket tables that the rulebooks share."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from frtb_spark.common.resources import Model

Fraction = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
Bucket = Annotated[str, BeforeValidator(str)]  # YAML reads a bucket's number as an integer


def _correlation_matrix(rows: list[list[float]]) -> list[list[float]]:
    if any(len(row) != len(rows) for row in rows):
        raise ValueError("a correlation matrix must be square")
    matrix = np.array(rows)
    if not (matrix == matrix.T).all() or not (matrix.diagonal() == 1).all():
        raise ValueError("a correlation matrix must be symmetric, with 1 on its diagonal")
    return rows


def _rising(points: list[float]) -> list[float]:
    if not (np.diff(points) > 0).all():
        raise ValueError("the points must rise")
    return points


Matrix = Annotated[list[list[Fraction]], AfterValidator(_correlation_matrix)]
Grid = Annotated[list[float], AfterValidator(_rising)]


def require(condition: bool, message: str) -> None:
    """Refuse a rulebook or a setting, from inside its validator, unless the condition holds."""
    if not condition:
        raise ValueError(message)


class Money(Model):
    """An amount that the rules state in a currency of their own."""

    amount: Positive
    currency: str

    def __str__(self) -> str:
        """Write it as the rules do."""
        return f"{self.currency} {self.amount:,.0f}"


class EquityBuckets(Model):
    """The table of equity buckets by size, economy and sector (MAR21.72; BCBS 265, 126).

    Each pair has the bucket of emerging markets, then that of advanced economies.
    """

    large_cap_usd: Positive
    large_cap: Money | None = None  # At the day's FX rate it replaces `large_cap_usd`.
    large_above_threshold: bool = False  # A company exactly at the threshold is small.
    main_index_is_large: bool = False
    advanced_countries: list[str]
    sectors: dict[str, tuple[Bucket, Bucket]]
    small: tuple[Bucket, Bucket]
