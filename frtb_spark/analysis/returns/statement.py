"""A table of a return or a disclosure, with what its reader must be told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from frtb_spark.analysis.stamp import Row, Stamp
from frtb_spark.lake.published import PublishedRun

NOT_A_FILING = (
    "This is not a filing: the official grid, its validation rules and its taxonomy are not applied."
)


@dataclass(frozen=True, kw_only=True)
class Statement:
    """Rows under named columns. A row has no entry for a cell that does not apply."""

    name: str  # short enough for a sheet's tab
    title: str
    stamp: Stamp
    source: str  # the run's label and id
    columns: Mapping[str, str]  # each heading, with its meaning if it is a code
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    shares: Sequence[str] = ()  # the columns that hold fractions


def source_of(run: PublishedRun) -> str:
    """Give the run's label, if it has one, and its id."""
    return f"{run.settings.label or ''} Run {run.row['run_id']}".strip()
