"""Everything that the page shows, read from the lake. Every list in it is bounded."""

import re
from dataclasses import dataclass, replace

from frtb_spark.analysis.overview.limits import LimitsOverview, limits_of
from frtb_spark.analysis.overview.listing import Listing, first_of
from frtb_spark.analysis.overview.modelled import ModelledOverview, modelled_overview
from frtb_spark.analysis.overview.moves import Moves, NoMoves, moves_of
from frtb_spark.analysis.overview.quality import DataQuality, quality_of
from frtb_spark.analysis.overview.standardised import StandardisedOverview, standardised_overview
from frtb_spark.analysis.overview.tree.branch import Breakdown
from frtb_spark.analysis.overview.tree.breakdowns import modelled_breakdowns, standardised_breakdowns
from frtb_spark.analysis.overview.trend import APPROACHES, Trend, trend_up_to
from frtb_spark.analysis.runs import ReportedRuns, distinct
from frtb_spark.analysis.stamp import Stamp, stamp_of
from frtb_spark.lake.published import Published, PublishedRun

MOST_WARNINGS = 50
_ON_A_ROW = re.compile(r", (line|row) \d+:")


@dataclass(frozen=True)
class Overview:
    """One date and rulebook under both approaches. At least one of them is there."""

    stamp: Stamp
    run_id: str
    engine_version: str
    label: str | None
    cautions: tuple[str, ...]
    warnings: Listing[str]
    trend: Trend
    moves: dict[str, Moves | NoMoves]  # by approach
    limits: LimitsOverview
    breakdowns: list[Breakdown]
    standardised: StandardisedOverview | None
    modelled: ModelledOverview | None
    quality: DataQuality


def _runs_of_date(published: Published, stamp: Stamp) -> list[PublishedRun]:
    """Give the current run under each approach, since a limit may bind one that the page does not lay out."""
    return [
        published.latest(stamp.as_of, stamp.rulebook, approach)
        for approach in APPROACHES
        if published.matching(stamp.as_of, stamp.rulebook, approach)
    ]


def _warnings(runs: ReportedRuns) -> Listing[str]:
    """Put the warnings on a whole run before those on rows of input. Breaches have a notice of their own."""
    texts = distinct(text for run in runs.present for text in run.row["warnings"])
    others = (text for text in texts if not text.startswith("LIMIT BREACHED"))
    return first_of(sorted(others, key=lambda text: bool(_ON_A_ROW.search(text))), MOST_WARNINGS)


def overview_of(published: Published, runs: ReportedRuns) -> Overview:
    """Read from the lake all that the page shows. A run in another currency than the first's is left out."""
    first = runs.present[0]
    stamp, of_date = stamp_of(first.row), _runs_of_date(published, stamp_of(first.row))
    foreign = [run for run in of_date if run.row["currency"] != stamp.currency]
    left_out = [
        f"the {run.approach} run is in {run.row['currency']}, and is not on this page" for run in foreign
    ]
    if runs.modelled and runs.modelled.row["currency"] != stamp.currency:
        runs = replace(runs, modelled=None)
    of_other_books = [
        f"the figures and limits under {run.approach} are of another run, whose book may differ"
        for run in of_date
        if run.approach == "ssa" and run.row["run_id"] != first.row["run_id"] and run not in foreign
    ]
    standardised, modelled = runs.standardised, runs.modelled
    return Overview(
        stamp=stamp,
        run_id=first.row["run_id"],
        engine_version=first.row["engine_version"],
        label=first.settings.label,
        cautions=(*runs.cautions, *left_out, *of_other_books),
        warnings=_warnings(runs),
        trend=trend_up_to(published, stamp),
        # Both approaches have the same trades, so one list of those that changed is enough.
        moves={str(run.approach): moves_of(published, run, by_trade=run is first) for run in runs.present},
        limits=limits_of([run for run in of_date if run.row["currency"] == stamp.currency]),
        breakdowns=[
            *(standardised_breakdowns(standardised) if standardised else []),
            *(modelled_breakdowns(modelled) if modelled else []),
        ],
        standardised=standardised_overview(standardised) if standardised else None,
        modelled=modelled_overview(modelled) if modelled else None,
        quality=quality_of(first),
    )
