"""What moved since the day before: `diff`'s answer, cut to fit a page."""

from dataclasses import dataclass
from datetime import date

from frtb_spark.analysis.diff import Change, difference
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.runs import runs_to_diff
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import Published, PublishedRun
from frtb_spark.standardised.results import FIRM

_MOST_OF_A_LEVEL = 10
_FIRM = Question(FIRM, FIRM, top=3)


@dataclass(frozen=True)
class Moves:
    """The change in the firm's capital under one approach, from the latest earlier date."""

    since: date
    total: Change
    # By `Change.level`. A last change with no name and a `count` sums those that are left out.
    levels: dict[str, list[Change]]
    cautions: tuple[str, ...]  # of the earlier run
    warnings: tuple[str, ...]  # of the causes: what they hold fixed, or why there are none


@dataclass(frozen=True)
class NoMoves:
    """Why there is no change to show."""

    reason: str


def _largest(changes: list[Change]) -> list[Change]:
    shown, rest = changes[:_MOST_OF_A_LEVEL], changes[_MOST_OF_A_LEVEL:]
    if len(rest) < 2:
        return changes
    before, after = (sum(getattr(change, side) for change in rest) for side in ("before", "after"))
    return [*shown, Change(rest[0].level, None, before, after, after - before, count=len(rest))]


def moves_of(published: Published, run: PublishedRun) -> Moves | NoMoves:
    """Ask `diff` why the run's capital moved. What it cannot answer does not stop the page."""
    as_of = run.row["as_of"]
    if all(row["as_of"] >= as_of for row in published.matching(None, run.row["rulebook"], run.approach)):
        return NoMoves(
            "There is no day before: this is the lake's first date under this rulebook and approach."
        )
    try:
        runs = runs_to_diff(published, run, None, None, None)
        total, *changes = difference(runs, _FIRM).changes
    except InputError as error:
        return NoMoves(f"The day before cannot be compared: {error}.")
    levels: dict[str, list[Change]] = {}
    for change in changes:
        levels.setdefault(change.level, []).append(change)
    for level in levels.keys() & {"desk", "desk_alone"}:
        levels[level] = _largest(levels[level])
    return Moves(runs.before.row["as_of"], total, levels, runs.before.cautions, ())
