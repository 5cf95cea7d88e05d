"""The use of a date's limits, the breaches first."""

from collections.abc import Sequence
from dataclasses import dataclass

from frtb_spark.analysis.overview.listing import Listing
from frtb_spark.analysis.stamp import Row
from frtb_spark.lake.published import PublishedRun

MOST_LIMITS = 100
# Breaches come first, then limits that have no figure, then the highest use. A limit of zero has no use.
_RANKED = f"""SELECT *, count(*) OVER () AS limits,
        sum(CASE WHEN concern = 2 THEN 1 ELSE 0 END) OVER () AS breaches,
        sum(CASE WHEN concern = 1 THEN 1 ELSE 0 END) OVER () AS unchecked
    FROM (
        SELECT *, CASE WHEN breached THEN 2 WHEN breached IS NULL THEN 1 ELSE 0 END AS concern,
            coalesce(utilisation, CASE WHEN breached THEN 1e300 ELSE 0e0 END) AS pressure
        FROM limit_use)
    ORDER BY concern DESC, pressure DESC, node LIMIT {MOST_LIMITS}"""


@dataclass(frozen=True)
class LimitsOverview:
    """The rows of `limit_use` that are of most concern, and counts over all of them."""

    rows: Listing[Row]
    breaches: int
    unchecked: int  # Their nodes have no capital under the approach.


def limits_of(runs: Sequence[PublishedRun]) -> LimitsOverview:
    """Give the limits of runs of one date, each under its own approach."""
    by_run = [run.query(_RANKED, "limit_use").to_pylist() for run in runs if run.has("limit_use")]
    counts = [rows[0] for rows in by_run if rows]
    ranked = sorted(
        (row for rows in by_run for row in rows),
        key=lambda row: (-row["concern"], -row["pressure"], row["node"]),
    )
    shown = ranked[:MOST_LIMITS]
    return LimitsOverview(
        rows=Listing(shown, sum(row["limits"] for row in counts) - len(shown)),
        breaches=sum(row["breaches"] for row in counts),
        unchecked=sum(row["unchecked"] for row in counts),
    )
