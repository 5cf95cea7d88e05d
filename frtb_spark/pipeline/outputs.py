"""What a stage hands to the runner."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.engine.parcels import Parcels, Rows, as_frame


@dataclass(frozen=True)
class Outputs:
    """One approach's tables by name, in the order of writing. Every frame has been computed and kept."""

    frames: dict[str, DataFrame]
    summaries: dict[str, pa.Table] = field(default_factory=dict)  # a few rows for each node
    warnings: list[str] = field(default_factory=list)
    parcels: dict[str, Parcels] = field(default_factory=dict)  # what some of the `frames` are unpacked from

    @classmethod
    def of(cls, details: Mapping[str, Rows], summaries: dict[str, pa.Table], warnings: list[str]) -> Self:
        """Take tables that are each a frame or parcels."""
        parcels = {name: rows for name, rows in details.items() if isinstance(rows, Parcels)}
        return cls({name: as_frame(rows) for name, rows in details.items()}, summaries, warnings, parcels)
