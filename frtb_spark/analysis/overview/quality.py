"""How much input a run had, and what was wrong with it."""

from dataclasses import dataclass

import numpy as np

from frtb_spark.analysis.overview.listing import Listing
from frtb_spark.analysis.stamp import Row
from frtb_spark.common.arrays import is_one_of
from frtb_spark.lake.published import PublishedRun

_MOST_REJECTS = 20


@dataclass(frozen=True)
class DataQuality:
    """A run's counts of input, and the first rows that it refused."""

    trades: int
    supplied_sensitivities: int
    rejected_rows: int
    rejects: Listing[Row]  # A refused row may have several faults.
    expectations_met: int
    expectations: int


def quality_of(run: PublishedRun) -> DataQuality:
    """Count a run's input, its faults and its expectations."""
    validations = run.table("validations")
    (counts,) = run.query(
        """SELECT (SELECT count(*) FROM trades) AS trades, (SELECT count(*) FROM rejects) AS faults,
            (SELECT count(*) FROM supplied_sensitivities) AS supplied""",
        "trades",
        "rejects",
        "supplied_sensitivities",
    ).to_pylist()
    rejects = run.query(
        f"SELECT * FROM rejects ORDER BY source_file, source_line LIMIT {_MOST_REJECTS}", "rejects"
    ).to_pylist()
    return DataQuality(
        trades=counts["trades"],
        supplied_sensitivities=counts["supplied"],
        rejected_rows=run.row["rejected_rows"],
        rejects=Listing(rejects, counts["faults"] - len(rejects)),
        expectations_met=int(np.sum(is_one_of(validations["success"], True))),
        expectations=len(validations),
    )
