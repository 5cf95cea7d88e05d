"""Which of a table's replaced files a retention keeps.

Delta's own rule will not do. It goes by tombstones, which a checkpoint may have dropped, and it cannot know
that a run still stands when a later one has replaced some of its rows.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from frtb_spark.lake.run_log import Row, published_runs


class ReplacedFile(NamedTuple):
    """A file that the versions from `added_in` up to, but not including, `removed_in` hold."""

    name: str
    as_of: str | None  # its partition's date
    added_in: int | None  # None if the log no longer reaches back so far
    removed_in: int
    removed_at: datetime

    def is_held_by(self, version: int) -> bool:
        """Say whether that version of the table reads the file."""
        return (self.added_in or 0) <= version < self.removed_in


def _results_of(run: Row) -> set[tuple[str, str]]:
    return {(run["rulebook"], approach) for approach in run["approaches"]}


def _restating_run(run: Row, later: Sequence[Row]) -> Row | None:
    """Give the run that replaced the last of its capital figures, or its inputs if it has no figure."""
    if not (standing := _results_of(run)):
        return next((other for other in later if "ingest" in other["stages"]), None)
    for other in later:
        if not (standing := standing - _results_of(other)):
            return other
    return None


@dataclass(frozen=True)
class Retention:
    """The runs that must stay reproducible."""

    cutoff: datetime
    log: Sequence[Row]  # of `runs`
    standing: Sequence[Row]
    restated: Sequence[Row]  # since the cutoff

    @classmethod
    def since(cls, cutoff: datetime, log: Sequence[Row], capital: Sequence[ReplacedFile]) -> "Retention":
        """Give the retention that begins at `cutoff`. A run was restated when its capital was replaced."""
        replaced_at = {file.removed_in: file.removed_at for file in capital}
        of_date, standing, restated = defaultdict(list), [], []
        for run in published_runs(log):
            of_date[run["as_of"]].append(run)
        for runs in of_date.values():
            for place, run in enumerate(runs):
                if (other := _restating_run(run, runs[place + 1 :])) is None:
                    standing.append(run)
                elif run["approaches"]:
                    moment = replaced_at.get(other["table_versions"]["capital"]) or other["published_at"]
                    if moment >= cutoff:
                        restated.append(run)
        return cls(cutoff, log, standing, restated)

    def kept(self, table: str, files: Sequence[ReplacedFile]) -> set[str]:
        """Give the names of those `files` of the table that must not be deleted."""
        standing = defaultdict(list)
        for day, version in _versions(self.standing, table):
            standing[day].append(version)
        restated = _versions(self.restated, table)
        succeeded = [row for row in self.log if row["status"] != "failed"]
        published = {version for _, version in _versions(succeeded, table)}
        backtests = {
            version for _, version in _versions([r for r in succeeded if "backtest" in r["stages"]], table)
        }

        def is_needed(file: ReplacedFile) -> bool:
            is_of_a_standing_run = any(
                file.is_held_by(version) and file.added_in in (version, None)
                for version in standing[file.as_of or ""]
            )
            was_seen_by_a_restated_run = any(
                file.is_held_by(version) and (file.as_of or "") <= day for day, version in restated
            )
            # A backtest writes many dates under the last one. A run that died has not restated them.
            is_of_a_standing_backtest = file.added_in in backtests and file.removed_in not in published
            return is_of_a_standing_run or was_seen_by_a_restated_run or is_of_a_standing_backtest

        return {file.name for file in files if file.removed_at >= self.cutoff or is_needed(file)}


def _versions(runs: Sequence[Row], table: str) -> list[tuple[str, int]]:
    """Give the date and the recorded version of each run that wrote the table."""
    recorded = ((str(run["as_of"]), dict(run["table_versions"])) for run in runs)
    return [(day, versions[table]) for day, versions in recorded if table in versions]
