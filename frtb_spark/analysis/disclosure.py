"""The disclosure tables of BCBS 265 that a date's runs wrote."""

from dataclasses import dataclass

import pyarrow as pa

from frtb_spark.analysis.runs import ReportedRuns
from frtb_spark.analysis.stamp import Stamp, stamp_of
from frtb_spark.standardised.results import in_order


@dataclass(frozen=True)
class Disclosure:
    """The rows of one `disclosure_*` table, with the run that they come from."""

    name: str
    rows: pa.Table
    stamp: Stamp
    run_id: str
    label: str | None


def disclosures(runs: ReportedRuns) -> list[Disclosure]:
    """Give each disclosure table that the runs wrote, with the firm's rows first."""
    writers = {
        "disclosure_standardised": runs.standardised,
        "disclosure_models": runs.modelled,
        "disclosure_desks": runs.modelled,
    }
    return [
        Disclosure(
            name=name,
            rows=in_order(run.table(name)),
            stamp=stamp_of(run.row, run.approach),
            run_id=run.row["run_id"],
            label=run.settings.label,
        )
        for name, run in writers.items()
        if run and run.has(name)
    ]
