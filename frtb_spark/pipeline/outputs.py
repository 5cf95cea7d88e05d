"""What a stage hands to the runner."""

from dataclasses import dataclass, field

import pyarrow as pa
from pyspark.sql import DataFrame


@dataclass(frozen=True)
class Outputs:
    """One approach's tables by name, in the order of writing. Every frame has been computed and kept."""

    frames: dict[str, DataFrame]
    summaries: dict[str, pa.Table] = field(default_factory=dict)  # a few rows for each node
    warnings: list[str] = field(default_factory=list)
